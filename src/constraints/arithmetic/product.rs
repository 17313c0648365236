//! `x * y = z`, propagated in the bounds.

use super::magnitude::{absolute, magnitude};
use crate::constraints::linear;
use crate::engine::{
    Atom, Claim, Domains, Engine, Events, Outcome, Priority, Propagator, Rule, Scaled, Signed,
    State, Var,
};
use crate::model::Relation;

/// A weight nearer to the limit of values could overflow a linear sum.
const MAX_WEIGHT: i64 = 1 << 60;

pub fn post(engine: &mut Engine, x: Var, y: Var, z: Var) -> Outcome {
    // A factor with at most two values makes a linear equation for each.
    for (factor, other) in [(x, y), (y, x)] {
        if engine.state.size(factor) <= 2 && magnitude(&engine.state, factor) < MAX_WEIGHT {
            let (min, max) = engine.state.bounds(factor);
            post_multiple(engine, min, other, z, factor.at_most(min))?;
            if min == max {
                return Ok(());
            }
            post_multiple(engine, max, other, z, factor.at_least(max))?;
            break;
        }
    }
    // A square is that of the absolute value, whose sign is known.
    let (x, y) = if x == y {
        absolute(engine, x).map(|x| (x, x))?
    } else {
        (x, y)
    };
    engine.add(
        Product { x, y, z },
        [x, y, z].map(|var| var.on(Events::BOUNDS)),
    );
    Ok(())
}

/// `condition` implies `weight * x = z`.
fn post_multiple(engine: &mut Engine, weight: i64, x: Var, z: Var, condition: Atom) -> Outcome {
    linear::post_terms(engine, &[(weight, x), (-1, z)], Relation::Eq, 0, condition)
}

struct Product {
    x: Var,
    y: Var,
    z: Var,
}

/// The view of `var` that is never negative, if there is one.
fn non_negative(state: &State, var: Var) -> Option<Signed> {
    [var.into(), -Signed::from(var)]
        .into_iter()
        .find(|&x| state.min(x) >= 0)
}

/// The bounds in 128 bits, where their products fit.
fn wide_bounds(state: &State, x: impl Into<Signed> + Copy) -> (i128, i128) {
    (state.min(x).into(), state.max(x).into())
}

/// `x * y = z` where neither factor is negative, so that all three rise together.
fn propagate_non_negative(state: &mut State, x: Signed, y: Signed, z: Signed) -> Outcome {
    let (x_min, x_max) = wide_bounds(state, x);
    let (y_min, y_max) = wide_bounds(state, y);
    let because = [x.at_least(x_min), y.at_least(y_min)];
    state.imply(z.at_least(x_min * y_min), &because)?;
    let because = [
        x.at_most(x_max),
        y.at_most(y_max),
        x.at_least(0),
        y.at_least(0),
    ];
    state.imply(z.at_most(x_max * y_max), &because)?;
    let (z_min, z_max) = wide_bounds(state, z);
    // The factor of a square lies between the roots, rounded inwards.
    if x == y {
        let root = z_min.isqrt();
        let least = root + i128::from(root * root < z_min);
        state.imply(x.at_least(least), &[z.at_least(z_min), x.at_least(0)])?;
        return state.imply(x.at_most(z_max.isqrt()), &[z.at_most(z_max)]);
    }
    // Any other factor lies between the quotients, rounded inwards.
    for (factor, other) in [(x, y), (y, x)] {
        let (min, max) = wide_bounds(state, other);
        if max > 0 && z_min > 0 {
            let because = [z.at_least(z_min), other.at_most(max), other.at_least(0)];
            state.imply(factor.at_least((z_min + max - 1) / max), &because)?;
        }
        if min > 0 {
            let because = [z.at_most(z_max), other.at_least(min)];
            state.imply(factor.at_most(z_max / min), &because)?;
        }
    }
    Ok(())
}

/// Whatever the signs, the least and the greatest product are products of bounds.
fn bound_by_corners(state: &mut State, x: Var, y: Var, z: Var) -> Outcome {
    let (x_min, x_max) = wide_bounds(state, x);
    let (y_min, y_max) = wide_bounds(state, y);
    let mut corners = [x_min * y_min, x_min * y_max, x_max * y_min, x_max * y_max];
    corners.sort_unstable();
    let because = [
        state.lower(x),
        state.upper(x),
        state.lower(y),
        state.upper(y),
    ];
    state.imply(z.at_least(corners[0]), &because)?;
    state.imply(z.at_most(corners[3]), &because)?;
    Ok(())
}

/// Each factor of a product that is not zero is not zero, and no larger than the product.
fn bound_by_magnitude(state: &mut State, factor: Var, z: Var) -> Outcome {
    state.imply(factor.is_not(0), &[z.is_not(0)])?;
    let limit = magnitude(state, z);
    let because = [z.is_not(0), z.at_least(-limit), z.at_most(limit)];
    state.imply(factor.at_least(-limit), &because)?;
    state.imply(factor.at_most(limit), &because)
}

/// `factor * divisor.var = z`, where `divisor` is positive. Each bound of the factor is a bound of
/// the product divided by one of the divisor's.
fn bound_by_quotients(state: &mut State, factor: Var, divisor: Signed, z: Var) -> Outcome {
    for negated in [false, true] {
        let factor = Signed::new(factor, negated);
        let z = Signed::new(z, negated != divisor.negated);
        let (min, max) = wide_bounds(state, divisor);
        let z_max = i128::from(state.max(z));
        let most = z_max.div_euclid(min).max(z_max.div_euclid(max));
        let because = [state.upper(z), state.lower(divisor), state.upper(divisor)];
        state.imply(factor.at_most(most), &because)?;
    }
    Ok(())
}

impl Propagator for Product {
    fn name(&self) -> &'static str {
        "product"
    }

    fn priority(&self) -> Priority {
        Priority::Cheap
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let Self { x, y, z } = *self;
        if let (Some(x), Some(y)) = (non_negative(state, x), non_negative(state, y)) {
            let z = Signed::new(z, x.negated != y.negated);
            return propagate_non_negative(state, x, y, z);
        }
        bound_by_corners(state, x, y, z)?;
        for (factor, other) in [(x, y), (y, x)] {
            if !state.contains(z, 0) {
                bound_by_magnitude(state, factor, z)?;
            }
            if let Some(divisor) = non_negative(state, other)
                && state.min(divisor) > 0
            {
                bound_by_quotients(state, factor, divisor, z)?;
            }
        }
        Ok(())
    }

    /// `(x - min x) * (y - min y) >= 0` is linear in `x`, `y` and `z`, for either sign of each
    /// factor. Once a factor is fixed, these four inequalities say all that the product does.
    fn rules(&self, domains: &Domains, term: Signed) -> Vec<Rule> {
        let mut rules = Vec::new();
        for (x_negated, y_negated) in [(false, false), (false, true), (true, false), (true, true)] {
            let x = Signed::new(self.x, x_negated);
            let y = Signed::new(self.y, y_negated);
            let z = Signed::new(self.z, x_negated != y_negated);
            let (x_min, y_min) = (i128::from(domains.min(x)), i128::from(domains.min(y)));
            let mut terms = vec![
                Scaled::new(y_min, x),
                Scaled::new(x_min, y),
                Scaled::new(-1, z),
            ];
            terms.retain(|part| part.weight > 0);
            if terms.iter().any(|part| part.term == -term) {
                let claim = Claim::SumAtMost {
                    terms,
                    limit: x_min * y_min,
                };
                rules.push(Rule {
                    premises: vec![domains.lower(x), domains.lower(y)],
                    claim,
                });
            }
        }
        rules
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    const ANY: &str = "-99..99";

    fn product(x: &str) -> Fixture<3> {
        Fixture::new([x, ANY, ANY], |engine, [x, y, z]| post(engine, x, y, z))
    }

    #[test]
    fn factors_of_known_sign_bound_the_product() {
        product(ANY).prunes(["2..4", "3..5", ANY], ["2..4", "3..5", "6..20"]);
        product(ANY).prunes(["-4..-2", "3..5", ANY], ["-4..-2", "3..5", "-20..-6"]);
        product(ANY).fails(["2..4", "3..5", "21..99"]);
    }

    #[test]
    fn a_factor_of_known_sign_lies_between_the_quotients() {
        product(ANY).prunes(["0..9", "3..5", "13..20"], ["3..6", "3..5", "13..20"]);
    }

    #[test]
    fn factors_of_open_sign_bound_the_product() {
        product(ANY).prunes(["-2..3", "-4..5", ANY], ["-2..3", "-4..5", "-12..15"]);
    }

    #[test]
    fn a_factor_of_open_sign_lies_between_the_quotients() {
        product(ANY).prunes([ANY, "2..3", "-7..10"], ["-3..5", "2..3", "-7..10"]);
    }

    #[test]
    fn a_product_that_is_not_zero_bounds_both_factors() {
        product(ANY).prunes([ANY, ANY, "3..4"], ["-4..-1,1..4", "-4..-1,1..4", "3..4"]);
    }

    #[test]
    fn a_square_keeps_its_factor_between_the_roots() {
        let square = Fixture::new([ANY, ANY], |engine, [x, z]| post(engine, x, x, z));
        square.prunes(["0..99", "10..50"], ["4..7", "16..49"]);
        square.prunes([ANY, "-99..50"], ["-7..7", "0..49"]);
        square.fails([ANY, "17..24"]);
    }

    #[test]
    fn a_factor_with_few_values_gives_linear_equations() {
        product("3").prunes(["3", ANY, "1..10"], ["3", "1..3", "3..9"]);
        product("-1,1").prunes(["1", "2,5", ANY], ["1", "2,5", "2,5"]);
        product("-1,1").prunes(["-1", "2,5", ANY], ["-1", "2,5", "-5,-2"]);
    }
}
