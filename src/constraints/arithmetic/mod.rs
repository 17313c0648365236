//! Products, quotients, remainders and powers.

mod division;
mod evaluate;
mod magnitude;
mod power;
mod product;

use super::table;
use crate::engine::{Engine, Outcome, Var};
use crate::model::Operator;

/// Up to this many pairs of arguments, an operation that bounds describe badly is posted as a
/// table.
const MAX_TABLE_ROWS: u64 = 400;

pub fn post(engine: &mut Engine, operator: Operator, x: Var, y: Var, z: Var) -> Outcome {
    let pairs = engine.state.size(x).saturating_mul(engine.state.size(y));
    match operator {
        Operator::Times => product::post(engine, x, y, z),
        _ if pairs <= MAX_TABLE_ROWS => post_table(engine, operator, x, y, z),
        Operator::Div => {
            let remainder = magnitude::bounded_by(engine, x);
            division::post(engine, x, y, z, remainder)
        }
        Operator::Mod => {
            let quotient = magnitude::bounded_by(engine, x);
            division::post(engine, x, y, quotient, z)
        }
        Operator::Pow => power::post(engine, x, y, z),
    }
}

fn post_table(engine: &mut Engine, operator: Operator, x: Var, y: Var, z: Var) -> Outcome {
    let mut cells = Vec::new();
    for a in engine.state.values(x) {
        for b in engine.state.values(y) {
            if let Some(result) = evaluate::apply(operator, a, b) {
                cells.extend([a, b, result]);
            }
        }
    }
    table::post(engine, &[x, y, z], &cells)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    fn operation(operator: Operator, declared: [&str; 3]) -> Fixture<3> {
        Fixture::new(declared, move |engine, [x, y, z]| {
            post(engine, operator, x, y, z)
        })
    }

    #[test]
    fn few_arguments_are_pruned_value_by_value() {
        let remainder = operation(Operator::Mod, ["0..9"; 3]);
        remainder.prunes(["0..9", "3", "1"], ["1,4,7", "3", "1"]);
        remainder.fails(["0..9", "0", "0..9"]);
    }

    #[test]
    fn each_operator_gives_its_result_on_wide_domains() {
        for (operator, result) in [
            (Operator::Times, "51"),
            (Operator::Div, "5"),
            (Operator::Mod, "2"),
            (Operator::Pow, "4913"),
        ] {
            let operation = operation(operator, ["0..99", "0..99", "0..9999"]);
            operation.prunes(["17", "3", "0..9999"], ["17", "3", result]);
            operation.fails(["17", "3", "4"]);
        }
    }
}
