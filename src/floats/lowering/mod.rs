//! Adds the integer variables and constraints that stand for a plan to the model.

mod curves;
mod linear;
mod rows;
mod twins;

use super::function::{FloatId, Function};
use super::grid::Twin;
use super::groups::Groups;
use super::plan::Plan;
use super::polarity::Demand;
use super::scales::Scale;
use crate::model::{Diagnostic, Model};
use curves::TOO_MANY_CASES;
use twins::{Outcome, TOO_WIDE, Twins};

/// With fewer units in a typical number, rounding would decide the answer.
const LEAST_UNITS: f64 = 1e5;

pub struct Lowered {
    /// By variable. One that is only printed has none.
    pub twins: Vec<Option<Twin>>,
    /// By row of the plan: how far it may fail in a solution.
    pub tolerances: Vec<f64>,
}

pub struct Lowering<'a> {
    pub plan: &'a Plan,
    pub groups: &'a Groups,
    /// By group.
    pub scales: &'a [Scale],
    /// By row.
    pub demands: &'a [Demand],
}

impl Lowering<'_> {
    /// The variables in `wanted` get twins even if no constraint needs them.
    pub fn post(&self, wanted: &[FloatId], model: &mut Model) -> Result<Lowered, Diagnostic> {
        let plan = self.plan;
        let mut twins = Twins::new(plan, model);
        let is_needed = self.needed(wanted);
        let needed = plan.order.iter().filter(|var| is_needed[var.index()]);
        let wanted_leaves = wanted.iter().filter(|&&var| plan.is_leaf(var));
        for &var in needed
            .filter(|&&var| !plan.is_leaf(var))
            .chain(wanted_leaves)
        {
            let twin = self.define(&mut twins, var);
            twins.own[var.index()] = Some(twin.map_err(|cause| plan.refusal(var, cause))?);
        }
        let mut tolerances = Vec::new();
        for (at, planned) in plan.rows.iter().enumerate() {
            let row = &planned.row;
            let is_strict = self.demands[at].is_strict(row);
            let scale = usable(&self.scales[self.groups.of_row(at)]);
            let tolerance = scale.and_then(|scale| twins.compare(row, is_strict, scale));
            // A row without terms cannot fail.
            tolerances.push(tolerance.map_err(|cause| plan.refusal(row.terms[0].var, cause))?);
        }
        Ok(Lowered {
            twins: twins.own,
            tolerances,
        })
    }

    /// By variable: something rests on its value, or its definition rules out some inputs.
    fn needed(&self, wanted: &[FloatId]) -> Vec<bool> {
        let plan = self.plan;
        let mut is_needed = vec![false; plan.nodes.len()];
        let compared = plan.rows.iter().flat_map(|planned| &planned.row.terms);
        for var in compared.map(|term| term.var).chain(wanted.iter().copied()) {
            is_needed[var.index()] = true;
        }
        for &var in plan.order.iter().rev() {
            let function = plan.definition(var);
            // Without a twin, nothing would keep its double from overflowing.
            let is_unbounded = !plan.bounds(var).width().is_finite();
            is_needed[var.index()] |= plan.node(var).has_limits()
                || is_unbounded
                || function.is_none_or(Function::is_partial);
            if let Some(function) = function.filter(|_| is_needed[var.index()]) {
                for input in function.inputs() {
                    is_needed[input.index()] = true;
                }
            }
        }
        is_needed
    }

    fn scale(&self, var: FloatId) -> Outcome<&Scale> {
        usable(&self.scales[self.groups.of_var(var)])
    }

    fn define(&self, twins: &mut Twins, var: FloatId) -> Outcome<Twin> {
        let plan = self.plan;
        let Some(function) = plan.definition(var) else {
            let scale = self.scale(var)?;
            return twins.declare(var, scale.grid, scale.free_error);
        };
        let operand = |twins: &Twins, var| Ok(twins.operand(var, self.scale(var)?));
        match *function {
            Function::Constant(_) | Function::Integer(_) | Function::Lookup { .. } => {
                twins.at(var, operand(twins, var)?.grid)
            }
            Function::Sum {
                ref terms,
                constant,
            } => twins.sum(var, terms, constant, self.scale(var)?),
            Function::Select { .. }
            | Function::Choice { .. }
            | Function::Extremum { .. }
            | Function::Abs(_) => twins.one_of(var, function, self.scale(var)?),
            Function::Times(a, b) if plan.is_integer(a) => {
                twins.multiple(var, a, b, self.scale(var)?)
            }
            Function::Times(a, b) if plan.is_integer(b) => {
                twins.multiple(var, b, a, self.scale(var)?)
            }
            Function::Times(a, b) => twins.product(var, operand(twins, a)?, operand(twins, b)?),
            Function::Divide(a, b) => twins
                .by_cases(var, function)
                .unwrap_or_else(|| twins.quotient(var, a, operand(twins, b)?)),
            Function::Sqrt(square) => twins
                .by_cases(var, function)
                .unwrap_or_else(|| twins.root(var, square)),
            Function::Power(..) | Function::Other(..) => {
                twins.by_cases(var, function).unwrap_or(Err(TOO_MANY_CASES))
            }
        }
    }
}

fn usable(scale: &Scale) -> Outcome<&Scale> {
    let is_fine = scale.grid.scale * scale.grid.typical >= LEAST_UNITS;
    (scale.grid.is_exact || is_fine)
        .then_some(scale)
        .ok_or(TOO_WIDE)
}
