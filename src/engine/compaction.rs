//! Keeps memory bounded when a search goes through a wide domain in small steps. Each step leaves
//! an entry on the trail, and each failure a new literal, that nothing else would ever remove.

use super::atom::{Atom, Op};
use super::reason::{Cause, Reason};
use super::state::State;
use super::thresholds::Thresholds;

impl State {
    #[inline]
    pub(super) fn compact_trail_if_due(&mut self) {
        let size = self.history_size();
        if self.marks.last().is_some_and(|mark| size > mark.compact_at) {
            let Thresholds {
                short_trail,
                min_shrinkage,
                climb_shrinkage,
                ..
            } = self.thresholds;
            let shrinkage = if size > short_trail {
                min_shrinkage
            } else {
                climb_shrinkage
            };
            let kept = self.compact_level(shrinkage);
            // The room grows with what had to be kept, so that compacting takes linear time in all.
            let compact_at = self.history_size() + self.thresholds.level_room + kept;
            let level = self.level() as usize;
            self.marks[level - 1].compact_at = compact_at;
        }
    }

    /// If most entries of the current level are bounds that have since been passed, replaces the
    /// level by its decisions and its net effect, which blames the decisions. Returns the number of
    /// entries that matter.
    fn compact_level(&mut self, shrinkage: usize) -> usize {
        let Some(start) = self.marks.last().map(|mark| mark.trail) else {
            return 0;
        };
        let (mut decisions, mut effects) = (Vec::new(), Vec::<Atom>::new());
        for position in start..self.now() {
            let entry = &self.trail[position as usize];
            let bounds = &self.slots[entry.atom.var.index()].bounds;
            match (entry.reason.0, entry.atom.op) {
                (Cause::Decision, _) => decisions.push(entry.atom),
                // A later bound says more than each of these.
                (_, Op::Ge) if bounds.min_at != position => {}
                (_, Op::Le) if bounds.max_at != position => {}
                (_, Op::Ne) if !(bounds.min..=bounds.max).contains(&entry.atom.value) => {}
                _ => effects.push(entry.atom),
            }
        }
        let kept = decisions.len() + effects.len();
        if shrinkage * kept < (self.now() - start) as usize {
            // Posting the effects again also wakes every propagator that backtracking has set back.
            self.backtrack(self.level() - 1);
            self.open_level();
            for decision in decisions {
                self.post_decision(decision);
            }
            for effect in effects {
                self.post(effect, Reason::DECISIONS)
                    .expect("the effects held together before");
            }
        }
        kept
    }

    /// Frees the literals that are in no clause, each time that their number has doubled.
    pub(super) fn free_literals_if_due(&mut self) {
        if self.literals.in_use() <= 2 * self.literals_kept + self.thresholds.literal_room {
            return;
        }
        let mut is_used = vec![false; self.literals.len() / 2];
        self.clauses.visit_literals(|lit| is_used[lit.id()] = true);
        let level_starts = self.marks.iter_mut().map(|mark| &mut mark.assigned);
        self.literals.free_all_but(&is_used, level_starts);
        self.literals_kept = self.literals.in_use();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::{all_different, arithmetic, linear};
    use crate::engine::{Engine, Resolution, Var};
    use crate::model::{Consistency, IntSet, Operator, Relation};

    const SHORT_TRAIL: usize = Thresholds::USUAL.short_trail;

    fn at_most(engine: &mut Engine, x: Var, y: Var, rhs: i128, condition: Atom) {
        linear::post_terms(engine, &[(1, x), (-1, y)], Relation::Le, rhs, condition).unwrap();
    }

    /// No linear rule cuts short `x^3 < y^3` with `y <= x`, so it climbs through the whole domain.
    #[test]
    fn a_climb_without_rules_leaves_a_short_trail() {
        const WIDTH: i64 = 150_000;
        let mut engine = Engine::new();
        let [x, y] = [(); 2].map(|()| engine.state.new_var(&IntSet::range(0, WIDTH)));
        let [x_cubed, y_cubed] =
            [(); 2].map(|()| engine.state.new_var(&IntSet::range(0, WIDTH.pow(3))));
        let three = engine.state.new_var(&IntSet::range(3, 3));
        let on = engine.state.new_var(&IntSet::range(0, 1)).at_least(1);
        arithmetic::post(&mut engine, Operator::Pow, x, three, x_cubed).unwrap();
        arithmetic::post(&mut engine, Operator::Pow, y, three, y_cubed).unwrap();
        at_most(&mut engine, x_cubed, y_cubed, -1, on);
        at_most(&mut engine, y, x, 0, on);
        engine.propagate().unwrap();
        engine.decide(on);
        assert!(engine.propagate().is_err());
        assert!(engine.state.changes() > 2 * SHORT_TRAIL as u64);
        assert!(engine.state.history_size() < Thresholds::USUAL.level_room + 100);
        assert_eq!(engine.resolve(0), Resolution::Backjumped);
        assert!(engine.state.is_false(on) && engine.state.bounds(x) == (0, WIDTH));
    }

    /// `x <= y <= x` with `all_different` fails once for each value, and each failure learns a
    /// clause of two literals.
    #[test]
    fn a_search_through_every_value_keeps_few_literals() {
        const WIDTH: i64 = 400_000;
        let mut engine = Engine::new();
        let [x, y] = [(); 2].map(|()| engine.state.new_var(&IntSet::range(0, WIDTH)));
        let on = engine.state.new_var(&IntSet::range(0, 1)).at_least(1);
        all_different::post(&mut engine, &[x, y], Consistency::Bounds).unwrap();
        at_most(&mut engine, x, y, 0, on);
        at_most(&mut engine, y, x, 0, on);
        engine.propagate().unwrap();
        engine.decide(on);
        while engine.state.level() > 0 {
            match engine.propagate() {
                Ok(()) => engine.decide(x.at_most(engine.state.min(x))),
                Err(_) => assert_eq!(engine.resolve(0), Resolution::Backjumped),
            }
            assert!(engine.state.history_size() < 2 * SHORT_TRAIL);
        }
        assert!(engine.state.is_false(on));
        assert!(engine.nogoods() >= WIDTH as u64);
        assert!(engine.state.literals.in_use() < WIDTH as usize);
    }
}
