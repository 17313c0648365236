//! The ways in which a float variable can follow from others, and their values in doubles.

use std::sync::Arc;

use super::numbers::{LAST_DIGITS, MAX_NOISE};
use super::table::{Index, Table};
use crate::model::VarId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FloatId(pub u32);

impl FloatId {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn times(self, weight: f64) -> Term {
        Term { weight, var: self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Term {
    pub weight: f64,
    pub var: FloatId,
}

#[derive(Clone, Debug)]
pub enum Function {
    Constant(f64),
    Integer(VarId),
    Sum {
        terms: Vec<Term>,
        constant: f64,
    },
    Lookup {
        index: Index,
        table: Arc<Table>,
    },
    /// Like `Lookup`, among variables.
    Select {
        index: Index,
        cells: Vec<FloatId>,
    },
    /// The branch of the first condition that holds. One always does.
    Choice {
        conditions: Vec<VarId>,
        branches: Vec<FloatId>,
    },
    Extremum {
        maximum: bool,
        vars: Vec<FloatId>,
    },
    Abs(FloatId),
    Times(FloatId, FloatId),
    Divide(FloatId, FloatId),
    Power(FloatId, FloatId),
    /// The domain of the operand keeps it from being negative.
    Sqrt(FloatId),
    /// A logarithm, a sine or the like, which is NaN where it is not defined.
    Other(fn(f64) -> f64, FloatId),
}

impl Function {
    /// The float variables that it reads.
    pub fn inputs(&self) -> Vec<FloatId> {
        match self {
            Self::Constant(_) | Self::Integer(_) | Self::Lookup { .. } => Vec::new(),
            Self::Sum { terms, .. } => terms.iter().map(|term| term.var).collect(),
            Self::Select { cells: vars, .. }
            | Self::Choice { branches: vars, .. }
            | Self::Extremum { vars, .. } => vars.clone(),
            Self::Abs(var) | Self::Sqrt(var) | Self::Other(_, var) => vec![*var],
            Self::Times(a, b) | Self::Divide(a, b) | Self::Power(a, b) => vec![*a, *b],
        }
    }

    /// The integer variables that it reads.
    pub fn integer_inputs(&self) -> Vec<VarId> {
        match self {
            Self::Integer(var) => vec![*var],
            Self::Lookup { index, .. } | Self::Select { index, .. } => {
                index.axes().iter().map(|axis| axis.var).collect()
            }
            Self::Choice { conditions, .. } => conditions.clone(),
            _ => Vec::new(),
        }
    }

    /// The input whose value a `Select`, a `Choice` or an `Extremum` passes on.
    pub fn chosen(&self, floats: &[f64], integer: impl Fn(VarId) -> i64) -> Option<FloatId> {
        match self {
            Self::Select { index, cells } => Some(cells[index.position(integer)?]),
            Self::Choice {
                conditions,
                branches,
            } => Some(branches[conditions.iter().position(|&flag| integer(flag) == 1)?]),
            Self::Extremum { maximum, vars } => {
                let order =
                    |a: &FloatId, b: &FloatId| floats[a.index()].total_cmp(&floats[b.index()]);
                match maximum {
                    true => vars.iter().copied().max_by(order),
                    false => vars.iter().copied().min_by(order),
                }
            }
            _ => None,
        }
    }

    /// NaN or infinite where it is not defined. `floats` has a value for each float variable.
    pub fn value(&self, floats: &[f64], integer: impl Fn(VarId) -> i64) -> f64 {
        let of = |var: FloatId| floats[var.index()];
        match *self {
            Self::Constant(value) => value,
            Self::Integer(var) => integer(var) as f64,
            Self::Sum {
                ref terms,
                constant,
            } => sum(terms, constant, floats),
            Self::Lookup { index, ref table } => {
                let cell = index.position(integer);
                cell.map_or(f64::NAN, |cell| table.values[cell])
            }
            Self::Select { .. } | Self::Choice { .. } | Self::Extremum { .. } => {
                self.chosen(floats, integer).map_or(f64::NAN, of)
            }
            _ => self.of_operands(of),
        }
    }

    /// The value of a function of one or two floats. NaN for the other functions.
    pub fn of_operands(&self, of: impl Fn(FloatId) -> f64) -> f64 {
        match *self {
            Self::Abs(var) => of(var).abs(),
            Self::Times(a, b) => of(a) * of(b),
            Self::Divide(a, b) => of(a) / of(b),
            Self::Power(a, b) => of(a).powf(of(b)),
            Self::Sqrt(var) => of(var).max(0.0).sqrt(),
            Self::Other(function, var) => function(of(var)),
            _ => f64::NAN,
        }
    }

    /// Whether it may rule out some values of its inputs.
    pub fn is_partial(&self) -> bool {
        matches!(self, Self::Divide(..) | Self::Power(..) | Self::Other(..))
    }
}

/// Terms that cancel but for their last digits give zero, as `0.1 + 0.2 - 0.3` should.
fn sum(terms: &[Term], constant: f64, floats: &[f64]) -> f64 {
    let (mut total, mut largest) = (0.0, constant.abs());
    for term in terms {
        let value = term.weight * floats[term.var.index()];
        total += value;
        largest = largest.max(value.abs());
    }
    total += constant;
    if total.abs() <= (LAST_DIGITS * largest).min(MAX_NOISE) {
        0.0
    } else {
        total
    }
}

#[cfg(test)]
mod tests {
    use super::{FloatId, Function};

    #[test]
    fn a_sum_that_cancels_is_zero() {
        let sum = Function::Sum {
            terms: vec![FloatId(0).times(1.0), FloatId(1).times(1.0)],
            constant: -0.3,
        };
        assert_eq!(sum.value(&[0.1, 0.2], |_| 0), 0.0);
        assert!(sum.value(&[0.1, 0.2 + 1e-14], |_| 0) > 0.0);
    }
}
