//! `x ^ y = z`. The bounds of the absolute values are propagated, and the signs where they are
//! known.

use super::evaluate::apply;
use super::magnitude::absolute;
use super::product;
use crate::constraints::linear;
use crate::engine::{Atom, Engine, Events, Outcome, Priority, Propagator, State, Var};
use crate::model::{MAX_VALUE, Operator, Relation};

pub fn post(engine: &mut Engine, x: Var, y: Var, z: Var) -> Outcome {
    match engine.state.value(y) {
        Some(0) => engine.require(z.is(1)),
        Some(1) => linear::post_terms(engine, &[(1, x), (-1, z)], Relation::Eq, 0, Atom::TRUE),
        Some(2) => product::post(engine, x, x, z),
        _ => {
            // A negative exponent divides 1 by the power, and rounds towards zero.
            engine.add_clause([y.at_least(0), x.is_not(0)])?;
            engine.add_clause([y.at_least(0), z.at_least(-1)])?;
            engine.add_clause([y.at_least(0), z.at_most(1)])?;
            // Only a negative base has a negative power.
            engine.add_clause([x.at_most(-1), z.at_least(0)])?;
            let base = absolute(engine, x)?;
            let size = absolute(engine, z)?;
            let triggers = [x, y, z, base, size].map(|var| var.on(Events::BOUNDS));
            engine.add(
                Power {
                    x,
                    y,
                    z,
                    base,
                    size,
                },
                triggers,
            );
            Ok(())
        }
    }
}

/// `x ^ y = z`, with `base = |x|` and `size = |z|`.
struct Power {
    x: Var,
    y: Var,
    z: Var,
    base: Var,
    size: Var,
}

/// Saturates just above all values.
fn capped_power(base: i64, exponent: i64) -> i128 {
    apply(Operator::Pow, base, exponent)
        .unwrap_or(i64::MAX)
        .into()
}

/// The largest argument in `min..=max` whose non-decreasing `power` is at most `limit`, or
/// `min - 1`.
fn last_within(mut min: i64, mut max: i64, limit: i128, power: impl Fn(i64) -> i128) -> i64 {
    while min <= max {
        let middle = min + (max - min) / 2;
        if power(middle) <= limit {
            min = middle + 1
        } else {
            max = middle - 1
        }
    }
    max
}

impl Power {
    /// An even power is never negative, and an odd one has the sign of its base.
    fn propagate_sign(&self, state: &mut State, exponent: i64) -> Outcome {
        let Self { x, y, z, .. } = *self;
        if exponent % 2 == 0 {
            state.imply(z.at_least(0), &[y.is(exponent)])?;
        } else if state.min(z) >= 1 {
            state.imply(x.at_least(1), &[y.is(exponent), z.at_least(1)])?;
        }
        Ok(())
    }

    /// `base ^ y = size`, which rises with each argument while the other is at least 1.
    fn propagate_sizes(&self, state: &mut State) -> Outcome {
        let Self { y, base, size, .. } = *self;
        let (base_min, base_max) = state.bounds(base);
        let (y_min, y_max) = state.bounds(y);
        let largest = capped_power(base_max.max(1), y_max.max(0));
        let because = [base.at_most(base_max), y.at_most(y_max)];
        state.imply(size.at_most(largest), &because)?;
        if y_min < 0 {
            return Ok(());
        }
        let size_min = i128::from(state.min(size));
        let size_max = i128::from(state.max(size));
        if base_min >= 1 {
            let because = [base.at_least(base_min), y.at_least(y_min)];
            state.imply(size.at_least(capped_power(base_min, y_min)), &because)?;
            // The exponent is at most a logarithm.
            let most = last_within(y_min, y_max, size_max, |y| capped_power(base_min, y));
            let because = [
                base.at_least(base_min),
                size.at_most(size_max),
                y.at_least(y_min),
                y.at_most(y_max),
            ];
            state.imply(y.at_most(most), &because)?;
        }
        if y_min >= 1 {
            // The base lies between two roots.
            let most = last_within(0, MAX_VALUE, size_max, |base| capped_power(base, y_min));
            let because = [y.at_least(y_min), size.at_most(size_max)];
            state.imply(base.at_most(most), &because)?;
            let too_small =
                last_within(0, MAX_VALUE, size_min - 1, |base| capped_power(base, y_max));
            let because = [y.at_least(1), y.at_most(y_max), size.at_least(size_min)];
            state.imply(base.at_least(i128::from(too_small) + 1), &because)?;
        }
        Ok(())
    }
}

impl Propagator for Power {
    fn name(&self) -> &'static str {
        "power"
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let Self { x, y, z, .. } = *self;
        if let Some(exponent) = state.value(y) {
            if let Some(base) = state.value(x) {
                let result = apply(Operator::Pow, base, exponent);
                let atom = result.map_or(Atom::FALSE, |value| z.is(value));
                return state.imply(atom, &[x.is(base), y.is(exponent)]);
            }
            self.propagate_sign(state, exponent)?;
        }
        self.propagate_sizes(state)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    const ANY: &str = "-999..999";

    fn power(exponent: &str) -> Fixture<3> {
        Fixture::new(["-9..9", exponent, ANY], |engine, [x, y, z]| {
            post(engine, x, y, z)
        })
    }

    #[test]
    fn small_constant_exponents_are_simpler_constraints() {
        power("0").prunes(["-9..9", "0", ANY], ["-9..9", "0", "1"]);
        power("1").prunes(["2,5", "1", ANY], ["2,5", "1", "2,5"]);
        power("2").prunes(["-3..2", "2", ANY], ["-3..2", "2", "0..9"]);
    }

    #[test]
    fn fixed_arguments_give_the_result() {
        power(ANY).prunes(["-2", "3", ANY], ["-2", "3", "-8"]);
        power(ANY).fails(["-2", "3", "8"]);
    }

    #[test]
    fn the_parity_of_the_exponent_gives_a_sign() {
        power(ANY).prunes(["-3..3", "4", ANY], ["-3..3", "4", "0..81"]);
        power(ANY).prunes(["-3..3", "3", "1..999"], ["1..3", "3", "1..27"]);
    }

    #[test]
    fn the_arguments_bound_the_result() {
        power(ANY).prunes(["2..3", "3..4", ANY], ["2..3", "3..4", "8..81"]);
    }

    #[test]
    fn the_result_bounds_the_arguments() {
        power(ANY).prunes(["2..3", "0..9", "1..40"], ["2..3", "0..5", "1..40"]);
        power(ANY).prunes(["0..9", "3..4", "17..130"], ["3..5", "3..4", "27..130"]);
    }

    #[test]
    fn a_negative_exponent_needs_a_base_and_a_small_result() {
        power(ANY).prunes(["0..9", "-3..-1", ANY], ["1..9", "-3..-1", "0..1"]);
        power(ANY).prunes(["-9..9", "-3..3", "2..9"], ["-9..9", "0..3", "2..9"]);
        power(ANY).prunes(["-9..9", "-3..3", "-9..-2"], ["-9..-1", "0..3", "-9..-2"]);
    }
}
