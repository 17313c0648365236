//! Domain consistency (Régin): a value stays only if some matching of variables to values uses it.

use crate::engine::{
    Atom, Engine, Events, Outcome, Past, Priority, Propagator, State, Throttle, Var,
};
use crate::graph::{Adjacency, Components, Matching};

/// A run reads each value in building two graphs, in matching, in finding components and in
/// pruning.
const STEPS_PER_VALUE: usize = 6;
/// Each variable also goes on and off the stacks of those searches.
const STEPS_PER_VAR: usize = 10;

/// The values must span a modest range. With a throttle, it runs only as often as it earns.
pub fn post(engine: &mut Engine, vars: &[Var], throttle: Option<Throttle>) {
    let base = vars
        .iter()
        .map(|&var| engine.state.min(var))
        .min()
        .unwrap_or(0);
    let width = vars
        .iter()
        .map(|&var| (engine.state.max(var) - base) as usize + 1)
        .max()
        .unwrap_or(0);
    let propagator = Regin {
        vars: vars.to_vec(),
        base,
        width,
        matching: Matching::new(vars.len(), width),
        values: Adjacency::default(),
        owners: Adjacency::default(),
        components: Components::default(),
    };
    engine.add_throttled(
        propagator,
        vars.iter().map(|var| var.on(Events::ANY)),
        throttle,
    );
}

struct Regin {
    vars: Vec<Var>,
    base: i64,
    width: usize,
    /// Complete after every run that did not fail. Domains only shrink, so it also fits every past
    /// still on the trail.
    matching: Matching,
    values: Adjacency,
    owners: Adjacency,
    components: Components,
}

impl Regin {
    /// The variables reached from `start` by way of their values' owners can take none but those
    /// owners' values.
    fn explain_closed_set(
        &self,
        past: Past,
        matching: &Matching,
        start: usize,
        reason: &mut Vec<Atom>,
    ) {
        // Collect the set by breadth-first search.
        let mut members = vec![start];
        let mut inside = vec![false; self.width];
        let mut next = 0;
        while let Some(&member) = members.get(next) {
            next += 1;
            let var = self.vars[member];
            for value in (past.min(var)..=past.max(var)).filter(|&value| past.contains(var, value))
            {
                let slot = (value - self.base) as usize;
                if !std::mem::replace(&mut inside[slot], true) {
                    members.extend(matching.owner(slot).filter(|&owner| owner != start));
                }
            }
        }
        // Each member is confined to the span of the set's values, without the gaps between them.
        let taken = || {
            (0..self.width)
                .filter(|&slot| inside[slot])
                .map(|slot| self.base + slot as i64)
        };
        let (min, max) = (
            taken().next().unwrap_or(0),
            taken().next_back().unwrap_or(0),
        );
        for var in members.into_iter().map(|member| self.vars[member]) {
            reason.extend([var.at_least(min), var.at_most(max)]);
            reason.extend(
                (min..max)
                    .filter(|value| !inside[(value - self.base) as usize])
                    .map(|value| var.is_not(value)),
            );
        }
    }
}

impl Propagator for Regin {
    fn name(&self) -> &'static str {
        "all different (domain)"
    }

    fn priority(&self) -> Priority {
        Priority::Structure
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let (n, base) = (self.vars.len(), self.base);
        self.values.rebuild(n, |i| {
            state
                .values(self.vars[i])
                .map(|value| (value - base) as usize)
        });
        state.spend(STEPS_PER_VALUE * self.values.arc_count() + STEPS_PER_VAR * n);
        // Repair a copy, because the explanations need a complete matching even after a failure.
        let mut matching = self.matching.clone();
        if let Err(unmatched) = matching.repair(&self.values) {
            let mut because = Vec::new();
            self.explain_closed_set(state.past(state.now()), &matching, unmatched, &mut because);
            return state.fail(&because);
        }
        self.matching = matching;
        // Node n stands for all free values; whoever reaches it can make room for anyone.
        let owner = |slot: usize| self.matching.owner(slot).unwrap_or(n);
        self.owners.rebuild(n + 1, |i| {
            let values = if i < n { self.values.heads(i) } else { &[] };
            values
                .iter()
                .map(|&slot| owner(slot as usize))
                .chain(if i < n { 0..0 } else { 0..n })
        });
        // A variable can take a value from its owner only if a cycle of such moves leads back.
        self.components.find(&self.owners);
        for (i, slot) in self.values.arcs() {
            if self.components.of(i) != self.components.of(owner(slot)) {
                state.post(self.vars[i].is_not(base + slot as i64), state.lazy(slot))?;
            }
        }
        Ok(())
    }

    fn explain(&mut self, past: Past, _atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        let owner = self
            .matching
            .owner(note as usize)
            .expect("a value that was taken away is in use");
        self.explain_closed_set(past, &self.matching, owner, reason);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    fn distinct() -> Fixture<4> {
        Fixture::new(["1..9"; 4], |engine, vars| {
            post(engine, &vars, None);
            Ok(())
        })
    }

    #[test]
    fn values_that_a_set_of_variables_needs_leave_the_others() {
        distinct().prunes(
            ["2,4", "4,7", "2,7", "1..9"],
            ["2,4", "4,7", "2,7", "1,3,5..6,8..9"],
        );
        distinct().keeps(["2,4", "4,7", "2,8", "1..9"]);
    }

    #[test]
    fn variables_without_a_matching_fail() {
        distinct().fails(["2,7", "2,7", "2,7", "1..9"]);
    }
}
