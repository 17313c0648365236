//! States a comparison of floats on their twins.
//!
//! All integer sums that can stand for a tie count as a tie. So `<=` and `=` lose no real solution,
//! `<` and `!=` never accept a tie, and a reified comparison is still a function of its operands.

use super::twins::{Outcome, Twins};
use crate::floats::function::Function;
use crate::floats::numbers::noise;
use crate::floats::scales::Scale;
use crate::floats::stated::{Comparison, Row};
use crate::floats::table::{Axis, Index};
use crate::model::{Condition, Constraint, IntSet, Linear, Relation, VarId};

impl Twins<'_> {
    /// Returns by how much the row may fail in a solution.
    pub fn compare(&mut self, row: &Row, is_strict: bool, scale: &Scale) -> Outcome<f64> {
        if let Some(axis) = self.only_key(row) {
            self.compare_by_cases(row, axis);
            return Ok(0.0);
        }
        let grid = self.grid_for(&row.terms, scale);
        let sum = self.scaled(&row.terms, grid)?;
        // Drift must not break a tie either.
        let ties = match is_strict && !sum.error.is_exact() {
            true => sum.error.reach(),
            false => sum.error.span,
        };
        let least = grid.at_least(row.rhs, ties.min);
        let most = grid.at_most(row.rhs, ties.max);
        let (relation, rhs) = match row.comparison {
            Comparison::Le => (Relation::Le, most),
            Comparison::Lt => (Relation::Le, least.saturating_sub(1)),
            Comparison::Eq if least == most => (Relation::Eq, most),
            Comparison::Ne if least == most => (Relation::Ne, most),
            Comparison::Eq | Comparison::Ne => {
                self.compare_with_band(row, sum.terms, least, most)?;
                return Ok(sum.error.tolerance(grid.scale));
            }
        };
        let linear = self.linear(sum.terms, relation, rhs)?;
        self.post_if(linear, row.condition);
        Ok(sum.error.tolerance(grid.scale))
    }

    fn post_if(&mut self, linear: Linear, condition: Condition) {
        self.post(Constraint::Linear(Linear {
            condition,
            ..linear
        }));
    }

    /// The sides are equal if the sum is in `least..=most`.
    fn compare_with_band(
        &mut self,
        row: &Row,
        terms: Vec<(i64, VarId)>,
        least: i128,
        most: i128,
    ) -> Outcome<()> {
        let negated = terms.iter().map(|&(weight, var)| (-weight, var)).collect();
        let sides = [
            self.linear(terms, Relation::Le, most)?,
            self.linear(negated, Relation::Le, least.saturating_neg())?,
        ];
        let differs = match (row.comparison, row.condition) {
            (Comparison::Ne, condition) => condition,
            (_, Condition::Iff(flag)) => Condition::Iff(!flag),
            (_, condition) => {
                for side in sides {
                    self.post_if(side, condition);
                }
                return Ok(());
            }
        };
        let literals = sides.map(|side| !self.flag_of(side)).to_vec();
        self.post(Constraint::Clause {
            literals,
            condition: differs,
        });
        Ok(())
    }

    /// The integer variable that decides the row, if all terms are look-ups by the same one.
    fn only_key(&self, row: &Row) -> Option<Axis> {
        let mut axes = row
            .terms
            .iter()
            .map(|term| match self.plan.definition(term.var) {
                Some(Function::Lookup {
                    index: Index::List(axis),
                    ..
                }) => Some(*axis),
                _ => None,
            });
        let first = axes.next()??;
        axes.all(|axis| axis.is_some_and(|axis| axis.var == first.var))
            .then_some(first)
    }

    /// Needs no rounding.
    fn compare_by_cases(&mut self, row: &Row, axis: Axis) {
        let holds = |&key: &i64| {
            let (mut excess, mut size) = (-row.rhs, row.rhs.abs());
            for term in &row.terms {
                let lookup = self.plan.definition(term.var);
                let value = term.weight * lookup.map_or(0.0, |lookup| lookup.value(&[], |_| key));
                excess += value;
                size = size.max(value.abs());
            }
            let is_tie = excess.abs() <= noise(size);
            match row.comparison {
                Comparison::Le => excess < 0.0 || is_tie,
                Comparison::Lt => excess < 0.0 && !is_tie,
                Comparison::Eq => is_tie,
                Comparison::Ne => !is_tie,
            }
        };
        let set = IntSet::from_values((axis.first..=axis.last).filter(holds));
        self.post(Constraint::Member {
            var: axis.var,
            set,
            condition: row.condition,
        });
    }
}

#[cfg(test)]
mod tests {
    use crate::floats::fixture::solve;

    /// The pairs in which `root(2) + root(2)` or `1 + 1` compares so with `root(8)` or 2.
    fn pairs(comparison: &str) -> Vec<String> {
        let found = solve(&format!(
            "var 1..2: i :: output_var; var 1..2: j :: output_var; var float: a; var float: b;
        var float: c; var 1..2: k; constraint int_eq(i, k);
        constraint array_float_element(i, [1.414213562373095, 1.0], a);
        constraint array_float_element(k, [1.414213562373095, 1.0], b);
        constraint array_float_element(j, [2.82842712474619, 2.0], c);
        constraint float_lin_{comparison}([1.0, 1.0, -1.0], [a, b, c], 0.0); solve satisfy;"
        ));
        let digits = |line: &String| line.replace(|c: char| !c.is_ascii_digit(), "");
        found.iter().map(digits).collect()
    }

    #[test]
    fn rounded_sides_that_are_equal_count_as_equal() {
        assert_eq!(pairs("eq"), ["11", "22"]);
        assert_eq!(pairs("le"), ["11", "21", "22"]);
        assert_eq!(pairs("lt"), ["21"]);
        assert_eq!(pairs("ne"), ["12", "21"]);
    }

    #[test]
    fn free_variables_fit_between_neighbouring_data() {
        let found = solve(
            "var 0.0..1.0: x; var 0.0..1.0: y; var 1..1: k :: output_var;
        constraint float_lt(0.0, x); constraint float_lt(x, y); constraint float_lt(y, 1.0);
        solve satisfy;",
        );
        assert_eq!(found, ["k = 1;"]);
    }
}
