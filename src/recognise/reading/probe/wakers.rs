//! Which constraints a probe looks at when a variable becomes fixed.

use crate::model::{Cells, Condition, Constraint, Linear, Literal, Model, Relation, VarId};
use crate::presolve::Usage;

/// A longer sum or clause is about the whole tour. One term for each vehicle still fits.
const MAX_TERMS: usize = 32;
/// An element over so few variables is an `if`.
const MAX_BRANCHES: usize = 4;
/// A variable with a flag for each value would make every probe as long as its domain. Beyond this
/// many, a flag is only looked at for its own value.
const MAX_EAGER_FLAGS: usize = 8;

/// A Boolean that says whether a variable has one value.
#[derive(Clone, Copy)]
pub struct ValueFlag {
    pub value: i64,
    /// True exactly at that value.
    pub literal: Literal,
    pub constraint: u32,
}

#[derive(Default)]
pub struct Wakers {
    /// Indices of constraints.
    pub always: Vec<u32>,
    /// By rising value.
    pub lazy_flags: Vec<ValueFlag>,
}

impl Wakers {
    pub fn of(model: &Model, usage: &Usage, is_ignored: &[bool], var: VarId) -> Self {
        let mut wakers = Self::default();
        for index in usage.of_var(var).filter(|&index| !is_ignored[index]) {
            if let Some(flag) = value_flag(model, index, var) {
                wakers.lazy_flags.push(flag);
            } else if is_woken_by(&model.constraints[index], var) {
                wakers.always.push(index as u32);
            }
        }
        let are_few = wakers.lazy_flags.len() <= MAX_EAGER_FLAGS;
        let (eager, lazy): (Vec<ValueFlag>, _) = (wakers.lazy_flags.iter())
            .partition(|flag| are_few || acts_at_other_values(model, usage, flag));
        if eager.len() <= MAX_EAGER_FLAGS {
            wakers
                .always
                .extend(eager.iter().map(|flag| flag.constraint));
            wakers.lazy_flags = lazy;
        }
        wakers.lazy_flags.sort_by_key(|flag| flag.value);
        wakers
    }

    pub fn flags_at(&self, value: i64) -> impl Iterator<Item = &ValueFlag> {
        let first = self.lazy_flags.partition_point(|flag| flag.value < value);
        (self.lazy_flags[first..].iter()).take_while(move |flag| flag.value == value)
    }
}

fn value_flag(model: &Model, index: usize, var: VarId) -> Option<ValueFlag> {
    let Constraint::Linear(
        linear @ Linear {
            condition: Condition::Iff(literal),
            relation: Relation::Eq | Relation::Ne,
            ..
        },
    ) = &model.constraints[index]
    else {
        return None;
    };
    let (mut rhs, mut own_weight) = (linear.rhs, 0);
    for &(weight, other) in &linear.terms {
        match other == var {
            true => own_weight += i128::from(weight),
            false => rhs -= i128::from(weight) * i128::from(model.fixed_value(other)?),
        }
    }
    let is_equation = linear.relation == Relation::Eq;
    (own_weight.abs() == 1 && literal.var != var).then_some(ValueFlag {
        value: i64::try_from(rhs * own_weight).ok()?,
        literal: if is_equation { *literal } else { !*literal },
        constraint: index as u32,
    })
}

/// As `succ[i] != depot -> ...` does.
fn acts_at_other_values(model: &Model, usage: &Usage, flag: &ValueFlag) -> bool {
    let acts = |index: usize| match &model.constraints[index] {
        Constraint::Clause {
            literals,
            condition,
        } => {
            let is_falsified = literals.contains(&flag.literal) && literals.len() <= MAX_BRANCHES;
            is_falsified || *condition == Condition::Iff(flag.literal)
        }
        Constraint::Linear(linear) => {
            linear.condition != Condition::Always || linear.terms.len() == 2
        }
        _ => true,
    };
    let others = usage.of_var(flag.literal.var);
    others
        .filter(|&index| index != flag.constraint as usize)
        .any(acts)
}

fn is_woken_by(constraint: &Constraint, var: VarId) -> bool {
    let is_branching = |cells: &Cells| cells.len() <= MAX_BRANCHES;
    match constraint {
        Constraint::Linear(linear) => linear.terms.len() <= MAX_TERMS,
        Constraint::Clause { literals, .. } => literals.len() <= MAX_TERMS,
        Constraint::Extremum { vars, .. } => vars.len() <= MAX_BRANCHES,
        Constraint::Member { .. } | Constraint::Arithmetic { .. } | Constraint::Abs { .. } => true,
        Constraint::Element { index, cells, .. } => *index == var || is_branching(cells),
        Constraint::Element2d { row, column, .. } => row.0 == var || column.0 == var,
        Constraint::Table { vars, .. } => vars.len() <= MAX_BRANCHES,
        _ => false,
    }
}
