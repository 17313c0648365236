//! Draws what fixed variables imply through clauses and conditions. The compiler misses that where it
//! learns of a value late, and the leftovers would hide a sum's terms from the recognisers.

use super::domains::unary;
use crate::model::{Condition, Constraint, IntSet, Literal, Model, Operator};

/// Restricts domains by the constraint, and says whether that is all there is to it.
pub fn settle(model: &mut Model, constraint: &Constraint) -> bool {
    if let &Constraint::Arithmetic {
        operator: Operator::Times,
        left,
        right,
        result,
    } = constraint
        && [left, right]
            .map(|var| model.fixed_value(var))
            .contains(&Some(0))
    {
        model.restrict(result, &IntSet::range(0, 0));
        return true;
    }
    let Some(condition) = constraint.condition() else {
        return false;
    };
    match (condition, holds(model, constraint)) {
        (Condition::Always, Some(holds)) => holds,
        (Condition::If(_), Some(true)) => true,
        (Condition::If(literal) | Condition::Iff(literal), Some(holds)) => {
            make_true(model, if holds { literal } else { !literal });
            true
        }
        (Condition::Always, None) => enforce(model, constraint),
        (Condition::If(literal), None) => truth(model, literal) == Some(false),
        (Condition::Iff(literal), None) => {
            truth(model, literal) == Some(false) && deny(model, constraint)
        }
    }
}

fn truth(model: &Model, literal: Literal) -> Option<bool> {
    Some((model.fixed_value(literal.var)? == 1) == literal.positive)
}

fn make_true(model: &mut Model, literal: Literal) {
    let value = literal.positive.into();
    model.restrict(literal.var, &IntSet::range(value, value));
}

/// Apart from its condition, and as far as the fixed variables say.
fn holds(model: &Model, constraint: &Constraint) -> Option<bool> {
    match constraint {
        Constraint::Clause { literals, .. } => {
            let mut truths = literals.iter().map(|&literal| truth(model, literal));
            match truths.clone().any(|truth| truth == Some(true)) {
                true => Some(true),
                false => truths.all(|truth| truth.is_some()).then_some(false),
            }
        }
        Constraint::Member { var, set, .. } => Some(set.contains(model.fixed_value(*var)?)),
        Constraint::Linear(linear) => {
            let mut sum = 0i128;
            for &(weight, var) in &linear.terms {
                sum = sum.checked_add(i128::from(weight) * i128::from(model.fixed_value(var)?))?;
            }
            Some(linear.relation.holds(sum, linear.rhs))
        }
        _ => None,
    }
}

/// A clause with one open literal.
fn enforce(model: &mut Model, constraint: &Constraint) -> bool {
    let Constraint::Clause { literals, .. } = constraint else {
        return false;
    };
    let mut open = literals.iter().filter(|&&own| truth(model, own).is_none());
    let (Some(&literal), None) = (open.next(), open.next()) else {
        return false;
    };
    make_true(model, literal);
    true
}

/// Makes it false, if domains can say that.
fn deny(model: &mut Model, constraint: &Constraint) -> bool {
    match constraint {
        Constraint::Clause { literals, .. } => {
            literals.iter().for_each(|&own| make_true(model, !own));
        }
        Constraint::Member { var, set, .. } => model.restrict(*var, &set.complement()),
        Constraint::Linear(linear) => match unary(model, linear) {
            Some((var, allowed)) => model.restrict(var, &allowed.complement()),
            None => return false,
        },
        _ => return false,
    }
    true
}

#[cfg(test)]
mod tests {
    use crate::model::{Condition, Constraint, IntSet, Linear, Literal, Model, Relation};
    use crate::presolve::tighten;

    /// As `cost = if arc then 7 else 0 endif` is compiled, before `arc` is known to be false.
    #[test]
    fn the_branch_of_a_fixed_condition_is_taken() {
        let mut model = Model::default();
        let [arc, is_seven, is_zero] = [(); 3].map(|()| model.add_auxiliary(IntSet::range(0, 1)));
        let cost = model.add_auxiliary(IntSet::range(0, 7));
        for (flag, value) in [(is_seven, 7), (is_zero, 0)] {
            let mut test = Linear::new(vec![(1, cost)], Relation::Eq, value);
            test.condition = Condition::Iff(Literal::positive(flag));
            model.constraints.push(Constraint::Linear(test));
        }
        let [arc, is_seven, is_zero] = [arc, is_seven, is_zero].map(Literal::positive);
        for literals in [vec![!arc, is_seven], vec![arc, is_zero], vec![!arc]] {
            model.constraints.push(Constraint::Clause {
                literals,
                condition: Condition::Always,
            });
        }
        tighten(&mut model).unwrap();
        assert_eq!(model.fixed_value(cost), Some(0));
        assert_eq!(model.fixed_value(is_seven.var), Some(0));
        assert!(model.constraints.is_empty());
    }
}
