//! Turns functions of one or two integer variables into look-ups, which are computed in doubles and
//! rounded only once. A distance that the model computes from coordinates becomes a matrix so.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::function::{FloatId, Function};
use super::plan::Plan;
use super::table::{Axis, Index, Table};
use crate::model::{Model, VarId};

/// The most cells in a table that the model did not state.
const MAX_CELLS: usize = 1 << 20;
/// The most variables in the formula of a table.
const MAX_FORMULA: usize = 64;
/// The evaluations for all tables together, which take a few seconds.
const MAX_WORK: usize = 400_000_000;

pub fn tabulate(plan: &mut Plan, model: &Model) {
    let mut tabulator = Tabulator {
        model,
        keys: vec![None; plan.nodes.len()],
        ranks: vec![0; plan.nodes.len()],
        floats: vec![0.0; plan.nodes.len()],
        tables: HashMap::new(),
        legs: Vec::new(),
        work: 0,
    };
    for (rank, var) in plan.order.clone().into_iter().enumerate() {
        tabulator.ranks[var.index()] = rank;
        tabulator.keys[var.index()] = tabulator.keys_of(plan, var);
        if let Some(lookup) = tabulator.as_lookup(plan, var) {
            plan.nodes[var.index()].definition = Some(lookup);
        }
    }
    orient_legs(plan, tabulator.legs);
}

/// The keys of a new matrix are in the order of their declaration, which turns round the leg that
/// closes a tour. If the matrix is symmetric, this has each key select a row only once.
fn orient_legs(plan: &mut Plan, mut legs: Vec<Leg>) {
    legs.sort_by_key(|leg| (leg.row.var, leg.column.var));
    let mut tails = HashSet::new();
    for leg in legs {
        if let Some(Function::Lookup { index, table }) = &mut plan.nodes[leg.var.index()].definition
            && !tails.insert((Arc::as_ptr(table), leg.row.var))
            && is_symmetric(table, leg.row, leg.column)
        {
            *index = Index::Matrix {
                row: leg.column,
                column: leg.row,
            };
        }
    }
}

fn is_symmetric(table: &Table, row: Axis, column: Axis) -> bool {
    let side = row.len();
    let mirrored = |cell: usize| table.values[cell % side * side + cell / side];
    (row.first, row.last) == (column.first, column.last)
        && (0..side * side).all(|cell| table.values[cell] == mirrored(cell))
}

/// A variable that has become a look-up in a matrix.
struct Leg {
    var: FloatId,
    row: Axis,
    column: Axis,
}

struct Tabulator<'a> {
    model: &'a Model,
    /// By variable: the integer variables that determine it, if there are at most two.
    keys: Vec<Option<Vec<Axis>>>,
    /// By variable: its place in the order.
    ranks: Vec<usize>,
    floats: Vec<f64>,
    /// By a hash of their values, because each leg of a tour makes the same matrix.
    tables: HashMap<u64, Arc<Table>>,
    legs: Vec<Leg>,
    work: usize,
}

/// Integer constraints serve better where the recognisers look for sums, extremes and flags.
fn prefers_table(plan: &Plan, function: &Function, keys: usize) -> bool {
    let inputs = function.inputs();
    let reads_table = inputs.iter().any(|&var| plan.is_lookup(var));
    let stays_as_large = reads_table && (keys == 1 || inputs.len() == 1);
    match function {
        Function::Constant(_) => false,
        _ if keys == 0 => true,
        Function::Integer(_) | Function::Lookup { .. } => false,
        Function::Sum { .. } | Function::Extremum { .. } | Function::Abs(_) => stays_as_large,
        Function::Select { .. } | Function::Choice { .. } => keys == 1,
        Function::Times(a, b) if plan.is_integer(*a) || plan.is_integer(*b) => stays_as_large,
        _ => true,
    }
}

impl Tabulator<'_> {
    fn keys_of(&self, plan: &Plan, var: FloatId) -> Option<Vec<Axis>> {
        let function = plan.definition(var)?;
        let mut keys = match function {
            Function::Lookup { index, .. } | Function::Select { index, .. } => index.axes(),
            _ => {
                let integers = function.integer_inputs().into_iter();
                integers.map(|var| self.axis(var)).collect()
            }
        };
        for input in function.inputs() {
            keys.extend(self.keys[input.index()].as_ref()?);
        }
        keys.retain(|axis| self.model.fixed_value(axis.var).is_none());
        keys.sort_by_key(|axis| (axis.var, axis.len()));
        keys.dedup_by_key(|axis| axis.var);
        (keys.len() <= 2).then_some(keys)
    }

    fn axis(&self, var: VarId) -> Axis {
        let (first, last) = self.model.domain(var).bounds().unwrap_or_default();
        Axis { var, first, last }
    }

    fn as_lookup(&mut self, plan: &Plan, var: FloatId) -> Option<Function> {
        let keys = self.keys[var.index()].as_ref()?;
        if !prefers_table(plan, plan.definition(var)?, keys.len()) {
            return None;
        }
        let formula = self.formula(plan, var)?;
        let index = match keys[..] {
            [axis] => Index::List(axis),
            [row, column] => Index::Matrix { row, column },
            _ => return Some(Function::Constant(self.evaluate(&formula, |_| None))),
        };
        let work = index.len().saturating_mul(formula.len());
        if index.len() > MAX_CELLS || self.work + work > MAX_WORK {
            return None;
        }
        self.work += work;
        if let Index::Matrix { row, column } = index {
            self.legs.push(Leg { var, row, column });
        }
        let at = |cell| self.evaluate(&formula, |var| index.value_at(cell, var));
        let values = (0..index.len()).map(at).collect();
        let table = self.shared(values);
        Some(Function::Lookup { index, table })
    }

    /// The definitions that `var` rests on, in their order, and its own as the last.
    fn formula<'p>(&self, plan: &'p Plan, var: FloatId) -> Option<Vec<(FloatId, &'p Function)>> {
        let mut formula: Vec<(FloatId, &Function)> = Vec::new();
        let mut pending = vec![var];
        while let Some(next) = pending.pop() {
            if formula.iter().all(|&(known, _)| known != next) {
                let function = plan
                    .definition(next)
                    .filter(|_| formula.len() < MAX_FORMULA)?;
                formula.push((next, function));
                pending.extend(function.inputs());
            }
        }
        formula.sort_by_key(|(var, _)| self.ranks[var.index()]);
        Some(formula)
    }

    /// The integer variables for which `key` has no value are fixed.
    fn evaluate(
        &mut self,
        formula: &[(FloatId, &Function)],
        key: impl Fn(VarId) -> Option<i64>,
    ) -> f64 {
        let integer = |var| {
            key(var)
                .or_else(|| self.model.fixed_value(var))
                .unwrap_or(0)
        };
        let mut value = f64::NAN;
        for (var, function) in formula {
            value = function.value(&self.floats, integer);
            self.floats[var.index()] = value;
        }
        value
    }

    fn shared(&mut self, values: Vec<f64>) -> Arc<Table> {
        let bits = |values: &[f64]| Vec::from_iter(values.iter().map(|value| value.to_bits()));
        let mut hasher = DefaultHasher::new();
        bits(&values).hash(&mut hasher);
        let hash = hasher.finish();
        match self.tables.get(&hash) {
            Some(known) if bits(&known.values) == bits(&values) => known.clone(),
            _ => {
                let table = Table::new(values);
                self.tables.insert(hash, table.clone());
                table
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::floats::fixture::{solve, tables};

    #[test]
    fn a_distance_between_two_places_becomes_one_matrix() {
        let tables = tables(
            "var 1..2: i; var 1..2: j; var float: a; var float: b; var float: step;
        var float: square; var float: way;
        constraint array_float_element(i, [1.0, 3.5], a);
        constraint array_float_element(j, [1.0, 3.5], b);
        constraint float_lin_eq([1.0, -1.0, -1.0], [a, b, step], 0.0);
        constraint float_pow(step, 2.0, square);
        constraint float_sqrt(square, way);
        solve maximize way;",
        );
        assert_eq!(tables, [[0, 5, 5, 0]]);
    }

    #[test]
    fn a_function_rules_out_the_values_where_it_is_not_defined() {
        let found = solve(
            "var -1..2: k :: output_var; var float: x; var float: y :: output_var;
        constraint int2float(k, x); constraint float_log2(x, y); solve satisfy;",
        );
        assert_eq!(found, ["k = 1; y = 0.0;", "k = 2; y = 1.0;"]);
    }
}
