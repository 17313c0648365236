//! Tests the doubles of a solution against the float constraints as they were read.

use super::function::FloatId;
use super::stated::{Comparison, FloatConstraint, FloatModel, Row};
use crate::model::{Condition, Literal};

/// The doubles themselves may be off by this share of the largest of them.
const ARITHMETIC: f64 = 1e-11;

/// How far rounding to the grids may carry a solution.
#[derive(Debug)]
pub struct Tolerances {
    pub of_variables: Vec<f64>,
    pub of_constraints: Vec<f64>,
}

pub struct Check<'a> {
    tolerances: &'a Tolerances,
    integers: &'a [i64],
    floats: &'a [f64],
    noise: f64,
}

impl<'a> Check<'a> {
    pub fn new(tolerances: &'a Tolerances, integers: &'a [i64], floats: &'a [f64]) -> Self {
        let largest = floats.iter().fold(0.0, |most, value| value.abs().max(most));
        Self {
            tolerances,
            integers,
            floats,
            noise: ARITHMETIC * largest,
        }
    }

    /// Says what the solution violates, if anything.
    pub fn run(&self, stated: &FloatModel) -> Result<(), String> {
        for (at, variable) in stated.variables.iter().enumerate() {
            let domain = variable
                .domain
                .widened(self.tolerances.of_variables[at] + self.noise);
            if !(self.floats[at].is_finite() && domain.contains(self.floats[at])) {
                return Err(format!("the domain of `{}`", variable.name));
            }
        }
        let tolerances = &self.tolerances.of_constraints;
        let mut constraints = stated.constraints.iter().zip(tolerances);
        match constraints.position(|(constraint, own)| !self.holds(constraint, own + self.noise)) {
            Some(at) => Err(format!("float constraint {}", at + 1)),
            None => Ok(()),
        }
    }

    fn value(&self, var: FloatId) -> f64 {
        self.floats[var.index()]
    }

    fn holds(&self, constraint: &FloatConstraint, tolerance: f64) -> bool {
        match *constraint {
            FloatConstraint::Row(ref row) => self.row_holds(row, tolerance),
            FloatConstraint::Function {
                ref function,
                result,
            } => {
                let value = function.value(self.floats, |var| self.integers[var.index()]);
                (value - self.value(result)).abs()
                    <= tolerance + self.tolerances.of_variables[result.index()]
            }
            FloatConstraint::Rounded {
                rounding,
                var,
                result,
            } => {
                let offset = self.value(var) - self.integers[result.index()] as f64;
                rounding.offsets().widened(tolerance).contains(offset)
            }
        }
    }

    /// Within the tolerance of a tie, a comparison may count as true or as false.
    fn row_holds(&self, row: &Row, mut tolerance: f64) -> bool {
        let mut excess = -row.rhs;
        for term in &row.terms {
            let value = term.weight * self.value(term.var);
            excess += value;
            tolerance += ARITHMETIC * value.abs();
            tolerance +=
                term.weight.abs() * (self.tolerances.of_variables[term.var.index()] + self.noise);
        }
        let is_tie = excess.abs() <= tolerance;
        let (may_hold, may_fail) = match row.comparison {
            Comparison::Le | Comparison::Lt => (excess <= tolerance, excess >= -tolerance),
            Comparison::Eq => (is_tie, true),
            Comparison::Ne => (true, is_tie),
        };
        let is_true = |flag: Literal| (self.integers[flag.var.index()] == 1) == flag.positive;
        match row.condition {
            Condition::If(flag) if !is_true(flag) => true,
            Condition::Iff(flag) if !is_true(flag) => may_fail,
            _ => may_hold,
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::floats::fixture::read;

    #[test]
    fn a_wrong_integer_solution_is_caught_in_doubles() {
        let parsed = read(
            "var 1..2: k; var float: a; var 0.0..9.0: t;
        constraint array_float_element(k, [1.0, 2.0], a); constraint float_le(a, t);
        solve satisfy;",
        );
        let floats = parsed.floats.unwrap();
        let mut values = vec![1; parsed.model.variables.len()];
        assert!(floats.values(&values).is_ok());
        values[0] = 2;
        assert_eq!(floats.values(&values), Err("float constraint 2".into()));
    }
}
