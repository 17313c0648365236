//! A condition implies `x = y + offset`, value by value where the domains are small.

use crate::engine::{
    Atom, Domains, Engine, Events, Op, Outcome, Past, Priority, Propagator, Rule, Signed, State,
};

/// Wider domains are kept equal in their bounds only, because each run would read every value.
const MAX_WIDTH_BY_VALUE: u64 = 2048;

/// The number of lazy notes that `Equality::enforce` uses.
pub const BOUND_RULES: usize = 4;

pub fn post(engine: &mut Engine, x: Signed, y: Signed, offset: i128, condition: Atom) {
    let triggers = [
        x.var.on(Events::ANY),
        y.var.on(Events::ANY),
        condition.on_true(),
    ];
    let propagator = Conditional {
        equality: Equality { x, y, offset },
        condition,
    };
    engine.add(propagator, triggers);
}

/// `x = y + offset`. The element constraints use it too, for the cell that is chosen.
#[derive(Clone, Copy)]
pub struct Equality {
    pub x: Signed,
    pub y: Signed,
    pub offset: i128,
}

impl Equality {
    /// The equality as it is read in each direction.
    fn sides(self) -> [Self; 2] {
        [
            self,
            Self {
                x: self.y,
                y: self.x,
                offset: -self.offset,
            },
        ]
    }

    /// The four ways in which a lower bound carries over: to `x` from `y`.
    fn bound_rules(self) -> [Self; BOUND_RULES] {
        let negated = Self {
            x: -self.x,
            y: -self.y,
            offset: -self.offset,
        };
        let [a, b] = self.sides();
        let [c, d] = negated.sides();
        [a, b, c, d]
    }

    /// Two true atoms that rule the equality out, if bounds or a fixed value do.
    #[inline]
    pub fn refutation(self, state: &State) -> Option<[Atom; 2]> {
        for Self { x, y, offset } in self.sides() {
            let least = i128::from(state.min(y)) + offset;
            if least > state.max(x).into() {
                return Some([
                    y.at_least(i128::from(state.max(x)) + 1 - offset),
                    state.upper(x),
                ]);
            }
            if state.is_fixed(y.var) && state.is_false(x.is(least)) {
                return Some([y.is(state.min(y)), !x.is(least)]);
            }
        }
        None
    }

    /// Enforces the equality, which the true atoms `because` imply. Bounds are posted with the lazy
    /// notes `first_note..first_note + BOUND_RULES`, for `explain_bound`.
    pub fn enforce(self, state: &mut State, because: [Atom; 2], first_note: usize) -> Outcome {
        // A fixed side settles the other, with a shorter reason than two bounds.
        for Self { x, y, offset } in self.sides() {
            if state.is_fixed(y.var) {
                let value = state.min(y);
                return state.imply(
                    x.is(i128::from(value) + offset),
                    &[y.is(value), because[0], because[1]],
                );
            }
        }
        for (rule, Self { x, y, offset }) in self.bound_rules().into_iter().enumerate() {
            state.post(
                x.at_least(i128::from(state.min(y)) + offset),
                state.lazy(first_note + rule),
            )?;
        }
        // The bounds now agree. If either side has holes, carry those over too.
        let width = state.max(self.x).abs_diff(state.min(self.x));
        if width > MAX_WIDTH_BY_VALUE || state.size(self.x.var).min(state.size(self.y.var)) > width
        {
            return Ok(());
        }
        state.spend(width as usize);
        for Self { x, y, offset } in self.sides() {
            let mut from = state.min(x.var);
            while let Some(value) = state.next_value(x.var, from) {
                let missing = !y.is(i128::from(x.apply(value)) - offset);
                if state.is_true(missing) {
                    state.imply(x.var.is_not(value), &[missing, because[0], because[1]])?;
                }
                from = value + 1;
            }
        }
        Ok(())
    }

    pub fn explain_bound(self, atom: Atom, rule: usize) -> Atom {
        debug_assert!(matches!(atom.op, Op::Ge | Op::Le));
        let Self { x, y, offset } = self.bound_rules()[rule];
        y.at_least(i128::from(x.apply(atom.value)) - offset)
    }

    /// The rules for `term`, where the true atoms `because` imply the equality.
    pub fn rules(self, term: Signed, because: &[Atom]) -> Vec<Rule> {
        let raising = self.bound_rules().into_iter().filter(|side| side.x == term);
        raising
            .map(|side| Rule::reaches(side.y, side.offset, because.to_vec()))
            .collect()
    }
}

struct Conditional {
    equality: Equality,
    condition: Atom,
}

impl Propagator for Conditional {
    fn name(&self) -> &'static str {
        "equal"
    }

    fn priority(&self) -> Priority {
        Priority::Cheap
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        if state.is_false(self.condition) {
            Ok(())
        } else if let Some(refutation) = self.equality.refutation(state) {
            state.imply(!self.condition, &refutation)
        } else if state.is_true(self.condition) {
            self.equality
                .enforce(state, [self.condition, Atom::TRUE], 0)
        } else {
            Ok(())
        }
    }

    fn explain(&mut self, _past: Past, atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        reason.extend([
            self.condition,
            self.equality.explain_bound(atom, note as usize),
        ]);
    }

    fn rules(&self, domains: &Domains, term: Signed) -> Vec<Rule> {
        if domains.is_true(self.condition) {
            self.equality.rules(term, &[self.condition])
        } else {
            Vec::new()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    /// The variables are `x`, `y` and the condition of `x = y + 2`.
    fn equal() -> Fixture<3> {
        Fixture::new(["0..9", "0..9", "0..1"], |engine, [x, y, on]| {
            post(engine, x.into(), y.into(), 2, on.is(1));
            Ok(())
        })
    }

    #[test]
    fn a_fixed_side_fixes_the_other() {
        equal().prunes(["0..9", "3", "1"], ["5", "3", "1"]);
        equal().prunes(["3", "0..9", "1"], ["3", "1", "1"]);
    }

    #[test]
    fn bounds_carry_over_in_both_directions() {
        equal().prunes(["0..6", "1..9", "1"], ["3..6", "1..4", "1"]);
        equal().prunes(["4..9", "0..5", "1"], ["4..7", "2..5", "1"]);
        equal().keeps(["0..6", "1..9", "0..1"]);
    }

    #[test]
    fn holes_carry_over_in_both_directions() {
        equal().prunes(["2,4..9", "0..4,7", "1"], ["2,4..6,9", "0,2..4,7", "1"]);
    }

    #[test]
    fn sides_that_cannot_meet_refute_the_condition() {
        equal().prunes(["0..4", "3..9", "0..1"], ["0..4", "3..9", "0"]);
        equal().prunes(["4,6", "3", "0..1"], ["4,6", "3", "0"]);
        equal().fails(["4,6", "3", "1"]);
    }
}
