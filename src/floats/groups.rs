//! Variables and rows that should share a scale, because they are compared. A sum that only goes
//! into the objective stays apart from its terms, so that exact loads stay exact beside a rounded
//! cost.

use super::function::{FloatId, Function};
use super::interval::Interval;
use super::plan::Plan;
use super::slope::Slopes;
use crate::graph::UnionFind;

/// Groups are numbered below `count`, with gaps.
pub struct Groups {
    of_var: Vec<usize>,
    of_row: Vec<usize>,
}

impl Groups {
    pub fn new(plan: &Plan, slopes: &Slopes) -> Self {
        let vars = plan.nodes.len();
        let mut sets = UnionFind::new(vars + plan.rows.len());
        let mut is_compared = vec![false; vars];
        for (at, planned) in plan.rows.iter().enumerate() {
            for term in planned
                .row
                .terms
                .iter()
                .filter(|term| !plan.is_leaf(term.var))
            {
                sets.unite(vars + at, term.var.index());
                is_compared[term.var.index()] = true;
            }
        }
        for &var in plan.order.iter().rev() {
            let Some(function) = plan.definition(var) else {
                continue;
            };
            if is_compared[var.index()]
                || compares(function)
                || binding_limits(plan, var) != Interval::ALL
            {
                for input in same_kind(plan, slopes, function) {
                    sets.unite(var.index(), input.index());
                    is_compared[input.index()] = true;
                }
            }
        }
        let mut of_var: Vec<usize> = (0..vars + plan.rows.len())
            .map(|at| sets.find(at))
            .collect();
        let of_row = of_var.split_off(vars);
        Self { of_var, of_row }
    }

    pub fn count(&self) -> usize {
        self.of_var.len() + self.of_row.len()
    }

    pub fn of_var(&self, var: FloatId) -> usize {
        self.of_var[var.index()]
    }

    pub fn of_row(&self, row: usize) -> usize {
        self.of_row[row]
    }
}

/// The limits of a variable, without the one that the objective moves away from.
pub fn binding_limits(plan: &Plan, var: FloatId) -> Interval {
    let mut limits = plan.node(var).limits();
    match plan.objective.filter(|objective| objective.var == var) {
        Some(objective) if objective.maximize => limits.min = f64::NEG_INFINITY,
        Some(_) => limits.max = f64::INFINITY,
        None => {}
    }
    limits
}

fn compares(function: &Function) -> bool {
    matches!(
        function,
        Function::Select { .. }
            | Function::Choice { .. }
            | Function::Extremum { .. }
            | Function::Abs(_)
    )
}

/// The inputs that go with the result: those in its units, and those that free variables move.
fn same_kind(plan: &Plan, slopes: &Slopes, function: &Function) -> Vec<FloatId> {
    let keeps_units = match *function {
        Function::Sum { .. } => true,
        Function::Times(a, b) => plan.is_integer(a) || plan.is_integer(b),
        _ => compares(function),
    };
    let mut inputs = function.inputs();
    inputs.retain(|&var| !plan.is_leaf(var) && (keeps_units || slopes.of(var).is_some()));
    inputs
}

#[cfg(test)]
mod tests {
    use crate::floats::fixture::tables;

    #[test]
    fn an_exact_load_stays_exact_beside_a_rounded_cost() {
        let tables = tables(
            "var 1..2: i; var float: demand; var float: way; var 0.0..9.0: load; var float: cost;
        constraint array_float_element(i, [0.1, 0.7], demand);
        constraint array_float_element(i, [1.414213562373095, 1.0], way);
        constraint float_le(demand, load);
        constraint float_lin_eq([1.0, 1.0, -1.0], [way, load, cost], 0.0);
        solve minimize cost;",
        );
        assert!(tables.contains(&vec![1, 7]), "{tables:?}");
    }
}
