//! An equation fails once the weights of its open variables share a factor that what is left of the constant lacks.
//! Bounds do not see that `2x + 2y` is never odd, and the search would try every value of `x`.

use super::{Sum, gcd, product};
use crate::engine::{Atom, Engine, Events, Outcome, Priority, Propagator, State};

/// Trying fewer values than this is cheaper than watching for the factor.
const MIN_SIZE: u64 = 64;

pub fn post(engine: &mut Engine, sum: &Sum, condition: Atom) {
    let wide = sum
        .terms
        .iter()
        .filter(|(weight, x)| *weight > 1 && engine.state.size(x.var) >= MIN_SIZE);
    if sum.terms.len() > 2 && wide.count() >= 2 {
        let triggers: Vec<_> = sum
            .terms
            .iter()
            .map(|term| term.1.var.on(Events::FIXED))
            .collect();
        engine.add(
            Divisibility {
                sum: sum.clone(),
                condition,
            },
            triggers,
        );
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

    /// At a later priority it would wait for the bounds, which creep towards each other step by step.
    fn priority(&self) -> Priority {
        self.sum.priority()
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let (mut rest, mut factor) = (self.sum.rhs, 0);
        for &(weight, x) in &self.sum.terms {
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
        let culprits = self.sum.terms.iter().filter(|term| term.0 % factor != 0);
        let because: Vec<Atom> = culprits.map(|&(_, x)| x.is(state.min(x))).collect();
        state.imply(!self.condition, &because)
    }
}
