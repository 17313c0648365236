//! An equation fails once the weights of its open variables share a factor that what is left of the
//! constant lacks. Bounds do not see that `2x + 2y` is never odd, and the search would try every
//! value of `x`.

use super::sum::{Sum, Term, product};
use crate::engine::{Atom, Engine, Outcome, Priority, Propagator, State, gcd};

/// Trying fewer values than this is cheaper than watching for the factor.
const MIN_SIZE: u64 = 64;

pub fn post(engine: &mut Engine, sum: &Sum, condition: Atom) {
    let is_wide = |term: &&Term| term.weight > 1 && engine.state.size(term.x.var) >= MIN_SIZE;
    // A factor needs two variables to share it, and a third whose weight hides it until it is
    // fixed.
    if sum.terms.len() > 2 && sum.terms.iter().filter(is_wide).count() >= 2 {
        let propagator = Divisibility {
            sum: sum.clone(),
            condition,
        };
        engine.add(propagator, sum.on_fixed());
    }
}

struct Divisibility {
    sum: Sum,
    condition: Atom,
}

impl Propagator for Divisibility {
    fn name(&self) -> &'static str {
        "divisibility"
    }

    /// At a later priority it would wait for the bounds, which approach each other step by step.
    fn priority(&self) -> Priority {
        self.sum.priority()
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let (mut rest, mut factor) = (self.sum.rhs, 0);
        for &Term { weight, x } in &self.sum.terms {
            state.spend(1);
            if state.is_fixed(x.var) {
                rest -= product(weight, state.min(x));
            } else {
                factor = gcd(weight, factor);
            }
            if factor == 1 {
                return Ok(());
            }
        }
        if factor == 0 || rest % i128::from(factor) == 0 {
            return Ok(());
        }
        // A weight that the factor does not divide belongs to a fixed variable.
        let culprits = self
            .sum
            .terms
            .iter()
            .filter(|term| term.weight % factor != 0);
        let because: Vec<Atom> = culprits.map(|&Term { x, .. }| x.is(state.min(x))).collect();
        state.imply(!self.condition, &because)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    #[test]
    fn an_odd_rest_refutes_an_equation_of_even_weights() {
        let equation = Fixture::new(
            ["0..99", "0..99", "0..9", "0..1"],
            |engine, [x, y, z, on]| {
                let sum = Sum::new(&engine.state, &[(2, x), (4, y), (1, z)], 101);
                post(engine, &sum, on.is(1));
                Ok(())
            },
        );
        equation.prunes(
            ["0..99", "0..99", "2", "0..1"],
            ["0..99", "0..99", "2", "0"],
        );
        equation.keeps(["0..99", "0..99", "3", "0..1"]);
        equation.fails(["0..99", "0..99", "2", "1"]);
    }
}
