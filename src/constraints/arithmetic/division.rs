//! Division that rounds towards zero, written as a product and a sum.

use super::magnitude::{absolute, bounded_by, magnitude};
use super::product;
use crate::constraints::linear;
use crate::engine::{Atom, Engine, Outcome, Var};
use crate::model::Relation;

/// `x = y * quotient + remainder`, where the remainder is smaller than `y` and has the sign of `x`.
pub fn post(engine: &mut Engine, x: Var, y: Var, quotient: Var, remainder: Var) -> Outcome {
    engine.require(y.is_not(0))?;
    let multiple = bounded_by(engine, x);
    // Both parts have the sign of `x`, which is what rounds towards zero.
    for part in [multiple, remainder] {
        engine.add_clause([x.at_most(-1), part.at_least(0)])?;
        engine.add_clause([x.at_least(1), part.at_most(0)])?;
    }
    // The product cannot bound the quotient while the signs are open.
    let limit = magnitude(&engine.state, x);
    engine.require(quotient.at_least(-limit))?;
    engine.require(quotient.at_most(limit))?;
    product::post(engine, y, quotient, multiple)?;
    let parts = [(1, multiple), (1, remainder), (-1, x)];
    linear::post_terms(engine, &parts, Relation::Eq, 0, Atom::TRUE)?;
    // `|remainder| < |y|`.
    let size = absolute(engine, y)?;
    for sign in [1, -1] {
        let excess = [(sign, remainder), (-1, size)];
        linear::post_terms(engine, &excess, Relation::Le, -1, Atom::TRUE)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    const ANY: &str = "-99..99";

    fn division() -> Fixture<4> {
        Fixture::new(
            ["-50..50", "-9..9", ANY, ANY],
            |engine, [x, y, quotient, remainder]| post(engine, x, y, quotient, remainder),
        )
    }

    #[test]
    fn the_arguments_bound_the_results_and_the_divisor_is_not_zero() {
        division().prunes(
            ["-50..50", "-9..9", ANY, ANY],
            ["-50..50", "-9..-1,1..9", "-50..50", "-8..8"],
        );
        division().fails(["-50..50", "0", ANY, ANY]);
    }

    #[test]
    fn the_quotient_rounds_towards_zero() {
        division().prunes(["17", "5", ANY, ANY], ["17", "5", "3", "2"]);
        division().prunes(["-17", "5", ANY, ANY], ["-17", "5", "-3", "-2"]);
        division().prunes(["17", "-5", ANY, ANY], ["17", "-5", "-3", "2"]);
        division().fails(["-17", "5", "-4", ANY]);
    }
}
