//! States a comparison of floats on their twins.
//!
//! All integer sums that can stand for a tie count as a tie. So `<=` and `=` lose no real solution,
//! `<` and `!=` never accept a tie, and a reified comparison is still a function of its operands.
//! Free variables could use the play in other rows to break a tie, so a strict comparison of those
//! also keeps clear of their drift.

use super::twins::{Outcome, Scaled, Twins};
use crate::floats::function::Function;
use crate::floats::interval::Interval;
use crate::floats::numbers::noise;
use crate::floats::scales::Scale;
use crate::floats::stated::{Comparison, Row};
use crate::floats::table::{Axis, Index};
use crate::model::{Condition, Constraint, IntSet, Linear, Relation, VarId};

/// An integer sum, and its values that stand for a tie.
struct Sides {
    terms: Vec<(i64, VarId)>,
    least: i128,
    most: i128,
}

impl Sides {
    fn negated(&self) -> Self {
        Self {
            terms: self
                .terms
                .iter()
                .map(|&(weight, var)| (-weight, var))
                .collect(),
            least: self.most.saturating_neg(),
            most: self.least.saturating_neg(),
        }
    }
}

impl Twins<'_> {
    /// Returns by how much the row may fail in a solution.
    pub fn compare(&mut self, row: &Row, is_strict: bool, scale: &Scale) -> Outcome<f64> {
        if let Some(axis) = self.only_key(row) {
            self.compare_by_cases(row, axis);
            return Ok(0.0);
        }
        let grid = self.grid_for(&row.terms, scale);
        let Scaled { terms, error } = self.scaled(&row.terms, grid)?;
        let sides = |ties: Interval| Sides {
            terms: terms.clone(),
            least: grid.at_least(row.rhs, ties.min),
            most: grid.at_most(row.rhs, ties.max),
        };
        let is_strict_and_free = is_strict && error.drift > 0.0;
        // A disequality would refute the values of a free variable one by one.
        if is_strict_and_free && matches!(row.comparison, Comparison::Eq | Comparison::Ne) {
            self.post_band(sides(error.span), row.comparison, row.condition)?;
        } else {
            self.post_comparison(sides(error.span), row.comparison, row.condition)?;
        }
        if is_strict_and_free && !error.is_exact() {
            self.keep_clear(sides(error.reach()), row)?;
        }
        Ok(error.tolerance(grid.scale))
    }

    /// Where the row needs its sides to differ, they differ by more than these ties.
    fn keep_clear(&mut self, sides: Sides, row: &Row) -> Outcome<()> {
        use Comparison::{Eq, Le, Lt, Ne};
        let condition = match (row.comparison, row.condition) {
            (Le | Eq, Condition::Iff(flag)) => Condition::If(!flag),
            (_, Condition::Iff(flag)) => Condition::If(flag),
            (_, other) => other,
        };
        match row.comparison {
            Le => self.post_comparison(sides.negated(), Lt, condition),
            Lt => self.post_comparison(sides, Lt, condition),
            Eq | Ne => self.post_band(sides, Ne, condition),
        }
    }

    fn post_comparison(
        &mut self,
        sides: Sides,
        comparison: Comparison,
        condition: Condition,
    ) -> Outcome<()> {
        let (relation, rhs) = match comparison {
            Comparison::Le => (Relation::Le, sides.most),
            Comparison::Lt => (Relation::Le, sides.least.saturating_sub(1)),
            Comparison::Eq if sides.least == sides.most => (Relation::Eq, sides.most),
            Comparison::Ne if sides.least == sides.most => (Relation::Ne, sides.most),
            Comparison::Eq | Comparison::Ne => return self.post_band(sides, comparison, condition),
        };
        let linear = self.linear(sides.terms, relation, rhs)?;
        self.post(Constraint::Linear(Linear {
            condition,
            ..linear
        }));
        Ok(())
    }

    /// States `=` or `!=` by two inequalities.
    fn post_band(
        &mut self,
        sides: Sides,
        comparison: Comparison,
        condition: Condition,
    ) -> Outcome<()> {
        let halves = [sides.negated(), sides];
        let differs = match (comparison, condition) {
            (Comparison::Ne, _) => condition,
            (_, Condition::Iff(flag)) => Condition::Iff(!flag),
            _ => {
                let post = |half| self.post_comparison(half, Comparison::Le, condition);
                return halves.into_iter().try_for_each(post);
            }
        };
        let mut literals = Vec::new();
        for half in halves {
            let linear = self.linear(half.terms, Relation::Le, half.most)?;
            literals.push(!self.flag(linear, Condition::Iff));
        }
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
