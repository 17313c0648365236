//! The steps of a program, and how each works out its one value.

use std::sync::Arc;

use crate::graph::ArcValues;
use crate::model::{
    Cells, Circuit, Condition, Constraint, IntSet, Literal, Operator, Relation, VarId,
};

/// The index of a value: one of the model's variables, or after those a running sum.
pub type Slot = u32;

pub fn slot(var: VarId) -> Slot {
    var.0
}

/// A sum with more terms is kept running, as a value of its own.
pub const MAX_SHORT_SUM: usize = 3;

/// `constant + sum(weight * value)`. A term that is not needed has no weight.
#[derive(Clone, Copy, Debug, Default)]
pub struct ShortSum {
    pub constant: i64,
    pub weights: [i64; MAX_SHORT_SUM],
    pub slots: [Slot; MAX_SHORT_SUM],
}

impl ShortSum {
    #[inline]
    fn value(&self, values: &[i64]) -> i64 {
        let term = |at: usize| self.weights[at].wrapping_mul(values[self.slots[at] as usize]);
        (0..MAX_SHORT_SUM)
            .map(term)
            .fold(self.constant, i64::wrapping_add)
    }
}

/// `weight * variable + sum` stands in `relation` to zero, if the condition is true.
#[derive(Clone, Debug)]
pub struct Limit {
    pub weight: i64,
    pub sum: ShortSum,
    pub relation: Relation,
    pub condition: Option<Literal>,
}

#[derive(Clone, Debug)]
pub enum Formula {
    /// The value by which `weight * value + sum` is zero.
    Solved {
        weight: i64,
        sum: ShortSum,
    },
    /// By how much the sum misses its relation to zero.
    Shortfall {
        sum: ShortSum,
        relation: Relation,
    },
    /// 1 unless one of the literals is true.
    NoneOf(Vec<Literal>),
    /// 1 unless the variable is in the set.
    Outside(Slot, IntSet),
    /// 1 unless an odd number of the variables is true.
    Even(Vec<Slot>),
    /// The least value that the limits allow, or the greatest.
    Extreme {
        limits: Vec<Limit>,
        is_greatest: bool,
    },
    /// 1 if in one of the lists no literal is true.
    Needed(Vec<Vec<Literal>>),
    Arithmetic(Operator, Slot, Slot),
    Abs(Slot),
    Extremum {
        is_maximum: bool,
        of: Vec<Slot>,
    },
    Table {
        index: Slot,
        first: i64,
        cells: Arc<[i64]>,
    },
    Select {
        index: Slot,
        first: i64,
        cells: Vec<VarId>,
    },
    Matrix {
        row: (VarId, i64, i64),
        column: (VarId, i64, i64),
        cells: Cells,
    },
    ArcSum(Circuit, ArcValues),
    /// 1 unless the constraint holds.
    Broken(Box<Constraint>),
    Copy(Slot),
}

/// What becomes of a formula's value.
#[derive(Clone, Copy, Debug)]
pub enum Effect {
    Set(Slot),
    /// The literal is made true if the value is zero, and false otherwise.
    SetIfZero(Literal),
    /// The value should be that of the variable.
    Match(Slot),
    /// The value is a violation, as far as the condition asks for zero.
    Require(Condition),
    /// While the literal is true, the value should not be zero.
    Forbid(Literal),
    /// The value goes to the cell of the node's successor.
    HandOn {
        chain: usize,
        node: usize,
    },
    /// The value bounds that cell, whose value then goes to `result`. The limits are checked by later
    /// steps, unless it `checks`.
    Bound {
        chain: usize,
        node: usize,
        result: Slot,
        checks: bool,
    },
}

impl Effect {
    pub fn target(self) -> Option<VarId> {
        match self {
            Self::Set(target) | Self::Bound { result: target, .. } => Some(VarId(target)),
            Self::SetIfZero(literal) => Some(literal.var),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Step {
    pub formula: Formula,
    pub effect: Effect,
}

#[inline]
pub fn is_true(literal: Literal, values: &[i64]) -> bool {
    (values[literal.var.index()] == 1) == literal.positive
}

#[inline]
fn position(value: i64, first: i64, count: usize) -> Option<usize> {
    Some(value.wrapping_sub(first) as usize).filter(|&index| index < count)
}

impl Formula {
    /// `None` where it is undefined. Nothing rests on the result, so sums may wrap round.
    #[inline(always)]
    pub fn value(&self, values: &[i64]) -> Option<i64> {
        let at = |slot: &Slot| values[*slot as usize];
        let none_of =
            |literals: &Vec<Literal>| !literals.iter().any(|&literal| is_true(literal, values));
        match self {
            Self::Solved { weight: -1, sum } => Some(sum.value(values)),
            Self::Solved { weight: 1, sum } => Some(sum.value(values).wrapping_neg()),
            Self::Solved { weight, sum } => {
                let is_whole = sum.value(values).checked_rem(*weight)? == 0;
                is_whole.then(|| (sum.value(values) / weight).wrapping_neg())
            }
            Self::Shortfall { sum, relation } => Some(match relation {
                Relation::Le => sum.value(values).max(0),
                Relation::Eq => sum.value(values).saturating_abs(),
                Relation::Ne => (sum.value(values) == 0).into(),
            }),
            Self::NoneOf(literals) => Some(none_of(literals).into()),
            Self::Outside(var, set) => Some((!set.contains(at(var))).into()),
            Self::Even(vars) => Some(1 - vars.iter().map(at).sum::<i64>() % 2),
            Self::Extreme {
                limits,
                is_greatest,
            } => Some(extreme(limits, *is_greatest, values)),
            Self::Needed(lists) => Some(lists.iter().any(none_of).into()),
            Self::Arithmetic(operator, left, right) => match operator {
                Operator::Times => at(left).checked_mul(at(right)),
                Operator::Div => at(left).checked_div(at(right)),
                Operator::Mod => at(left).checked_rem(at(right)),
                Operator::Pow => at(left).checked_pow(u32::try_from(at(right)).ok()?),
            },
            Self::Abs(var) => at(var).checked_abs(),
            Self::Extremum {
                is_maximum: true,
                of,
            } => of.iter().map(at).max(),
            Self::Extremum {
                is_maximum: false,
                of,
            } => of.iter().map(at).min(),
            Self::Table {
                index,
                first,
                cells,
            } => Some(cells[position(at(index), *first, cells.len())?]),
            Self::Select {
                index,
                first,
                cells,
            } => Some(values[cells[position(at(index), *first, cells.len())?].index()]),
            Self::Matrix { row, column, cells } => {
                let count = |axis: &(VarId, i64, i64)| (axis.2 - axis.1 + 1).max(0) as usize;
                let along = |axis: &(VarId, i64, i64)| {
                    position(values[axis.0.index()], axis.1, count(axis))
                };
                let index = along(row)? * count(column) + along(column)?;
                Some(match cells {
                    Cells::Fixed(cells) => cells[index],
                    Cells::Vars(cells) => values[cells[index].index()],
                })
            }
            Self::ArcSum(circuit, arc_values) => {
                let head = |var: &VarId| (values[var.index()] - circuit.first) as usize;
                let arcs = circuit.succ.iter().map(head).enumerate();
                Some(
                    arcs.map(|(tail, head)| arc_values.at(tail, head))
                        .fold(0, i64::wrapping_add),
                )
            }
            Self::Broken(constraint) => Some((!constraint.holds(values)).into()),
            Self::Copy(var) => Some(at(var)),
        }
    }

    /// For a formula that compares one variable with a constant: that variable and the constant.
    pub fn compared_value(&self) -> Option<(Slot, i64)> {
        let Self::Shortfall {
            sum,
            relation: Relation::Eq | Relation::Ne,
        } = self
        else {
            return None;
        };
        let [weight @ (1 | -1), 0, 0] = sum.weights else {
            return None;
        };
        Some((sum.slots[0], sum.constant.wrapping_mul(-weight)))
    }

    /// For a formula that only bounds its variable: whether it does so from above.
    #[inline]
    pub fn is_greatest(&self) -> Option<bool> {
        match self {
            Self::Extreme { is_greatest, .. } => Some(*is_greatest),
            _ => None,
        }
    }

    /// Roughly what one evaluation takes.
    pub fn steps(&self) -> u32 {
        let size = match self {
            Self::NoneOf(literals) => literals.len(),
            Self::Even(of) | Self::Extremum { of, .. } => of.len(),
            Self::Extreme { limits, .. } => 3 * limits.len(),
            Self::ArcSum(circuit, _) => 2 * circuit.succ.len(),
            Self::Broken(constraint) => 30 * constraint.vars().len(),
            _ => 0,
        };
        3 + size as u32
    }
}

/// Without any limit on that side, the result is beyond the variable's domain.
fn extreme(limits: &[Limit], is_greatest: bool, values: &[i64]) -> i64 {
    // The greatest value is the negative of the least of the negated variable.
    let sign = if is_greatest { -1 } else { 1 };
    let mut least = -i64::MAX;
    for limit in limits.iter().filter(|limit| {
        limit
            .condition
            .is_none_or(|literal| is_true(literal, values))
    }) {
        let (weight, sum) = (sign * limit.weight, limit.sum.value(values));
        if weight < 0 {
            least = least.max(sum.saturating_neg().div_euclid(-weight).saturating_neg());
        } else if limit.relation == Relation::Eq {
            least = least.max(sum.saturating_neg() / weight);
        }
    }
    sign * least.max(-i64::MAX)
}
