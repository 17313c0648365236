//! `floor`, `ceil` and `round`, as look-ups or rows.

use super::function::{FloatId, Function};
use super::numbers::noise;
use super::plan::Plan;
use super::stated::{Comparison, FloatConstraint, FloatModel, Rounding, Row};
use super::table::Table;
use crate::model::{Condition, Constraint, IntSet, Literal, MAX_VALUE, Model, VarId};

pub fn restate(stated: &FloatModel, plan: &mut Plan, model: &mut Model) {
    for (source, constraint) in stated.constraints.iter().enumerate() {
        let &FloatConstraint::Rounded {
            rounding,
            var,
            result,
        } = constraint
        else {
            continue;
        };
        let whole = plan.add(Function::Integer(result), var);
        let rows = match rounded_lookup(plan, var, rounding) {
            Some(lookup) => vec![Row::between(plan.add(lookup, var), Comparison::Eq, whole)],
            None => rows(model, rounding, var, (whole, result)),
        };
        for row in rows {
            plan.add_row(row, source);
        }
    }
}

/// Noise does not carry a value across the point where its rounding changes.
fn rounded(value: f64, rounding: Rounding) -> f64 {
    match rounding {
        Rounding::Floor => (value + noise(value)).floor(),
        Rounding::Ceil => (value - noise(value)).ceil(),
        Rounding::Nearest => (value + noise(value).copysign(value)).round(),
    }
}

fn rounded_lookup(plan: &Plan, var: FloatId, rounding: Rounding) -> Option<Function> {
    let Function::Lookup { index, table } = plan.definition(var)? else {
        return None;
    };
    let values = table.values.iter().map(|&value| rounded(value, rounding));
    Some(Function::Lookup {
        index: *index,
        table: Table::new(values.collect()),
    })
}

/// The result comes as a float and as an integer.
fn rows(model: &mut Model, rounding: Rounding, var: FloatId, result: (FloatId, VarId)) -> Vec<Row> {
    use Comparison::{Le, Lt};
    let (whole, integer) = result;
    let offsets = rounding.offsets();
    let above = |comparison| Row {
        rhs: -offsets.min,
        ..Row::between(whole, comparison, var)
    };
    let below = |comparison| Row {
        rhs: offsets.max,
        ..Row::between(var, comparison, whole)
    };
    match rounding {
        Rounding::Floor => vec![above(Le), below(Lt)],
        Rounding::Ceil => vec![above(Lt), below(Le)],
        Rounding::Nearest => vec![
            above(Le),
            below(Le),
            Row {
                condition: if_within(model, integer, IntSet::range(-MAX_VALUE, 0)),
                ..above(Lt)
            },
            Row {
                condition: if_within(model, integer, IntSet::range(0, MAX_VALUE)),
                ..below(Lt)
            },
        ],
    }
}

fn if_within(model: &mut Model, var: VarId, set: IntSet) -> Condition {
    let flag = Literal::positive(model.add_auxiliary(IntSet::range(0, 1)));
    model.constraints.push(Constraint::Member {
        var,
        set,
        condition: Condition::Iff(flag),
    });
    Condition::If(flag)
}

#[cfg(test)]
mod tests {
    use super::{Rounding, rounded};

    #[test]
    fn noise_does_not_change_a_rounding() {
        assert_eq!(rounded(2.9999999999999996, Rounding::Floor), 3.0);
        assert_eq!(rounded(3.0000000000000004, Rounding::Ceil), 3.0);
        assert_eq!(rounded(-2.4999999999999996, Rounding::Nearest), -3.0);
        assert_eq!(rounded(2.999999, Rounding::Floor), 2.0);
    }
}
