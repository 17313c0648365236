//! A condition implies that a weighted sum is not a constant. Nothing follows until at most one
//! variable is open.

use super::sum::{Sum, Term, product};
use crate::engine::{Atom, Engine, Outcome, Past, Priority, Propagator, State};

pub fn post(engine: &mut Engine, sum: Sum, condition: Atom) {
    let mut triggers = sum.on_fixed();
    triggers.push(condition.on_true());
    engine.add(Differs { sum, condition }, triggers);
}

/// A note is the index of the term that was pruned, or the number of terms for the condition.
struct Differs {
    sum: Sum,
    condition: Atom,
}

impl Propagator for Differs {
    fn name(&self) -> &'static str {
        "linear disequality"
    }

    fn priority(&self) -> Priority {
        Priority::Cheap
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let terms = &self.sum.terms;
        let mut rest = self.sum.rhs;
        let mut open = None;
        for (index, &Term { weight, x }) in terms.iter().enumerate() {
            if state.is_fixed(x.var) {
                rest -= product(weight, state.min(x));
            } else if open.is_some() {
                return Ok(());
            } else {
                open = Some(index);
            }
        }
        match open {
            None if rest == 0 => state.post(!self.condition, state.lazy(terms.len())),
            Some(index) if state.is_true(self.condition) => {
                match terms[index].value_that_makes(rest) {
                    Some(atom) => state.post(!atom, state.lazy(index)),
                    None => Ok(()),
                }
            }
            _ => Ok(()),
        }
    }

    fn explain(&mut self, past: Past, _atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        for (index, &Term { x, .. }) in self.sum.terms.iter().enumerate() {
            reason.push(if index == note as usize {
                self.condition
            } else {
                x.is(past.min(x))
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    /// The variables are `x`, `y` and the condition of `x + 2y != 7`.
    fn differs() -> Fixture<3> {
        Fixture::new(["0..9", "0..9", "0..1"], |engine, [x, y, on]| {
            let sum = Sum::new(&engine.state, &[(1, x), (2, y)], 7);
            post(engine, sum, on.is(1));
            Ok(())
        })
    }

    #[test]
    fn the_last_open_variable_loses_the_value_that_would_fit() {
        differs().prunes(["0..9", "2", "1"], ["0..2,4..9", "2", "1"]);
        differs().prunes(["3", "0..9", "1"], ["3", "0..1,3..9", "1"]);
        differs().keeps(["2", "0..9", "1"]);
        differs().keeps(["3", "0..9", "0..1"]);
    }

    #[test]
    fn an_equal_sum_refutes_the_condition() {
        differs().prunes(["3", "2", "0..1"], ["3", "2", "0"]);
        differs().fails(["3", "2", "1"]);
    }
}
