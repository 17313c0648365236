//! From a solution of the integer model back to doubles.

use super::check::{Check, Tolerances};
use super::function::FloatId;
use super::grid::Twin;
use super::lowering::Lowered;
use super::plan::Plan;
use super::settling::Settling;
use super::stated::FloatModel;
use crate::model::VarId;

/// The float part of a model, once the integer part stands for it.
#[derive(Debug)]
pub struct Floats {
    stated: FloatModel,
    plan: Plan,
    twins: Vec<Option<Twin>>,
    /// By row of the plan.
    row_tolerances: Vec<f64>,
    tolerances: Tolerances,
}

/// Converts values of the integer objective to the model's units.
#[derive(Clone, Copy, Debug)]
pub struct ObjectiveUnits {
    twin: Twin,
    maximize: bool,
}

impl ObjectiveUnits {
    pub fn value(self, units: i64) -> f64 {
        units as f64 / self.twin.scale
    }

    /// No real solution is better than this, if none on the grid is better than `units`.
    pub fn bound(self, units: i64) -> f64 {
        let reach = self.twin.error.reach();
        let error = if self.maximize { reach.min } else { reach.max };
        (units as f64 - error) / self.twin.scale
    }

    /// By how much a real solution may beat one that is proved optimal.
    pub fn tolerance(self) -> f64 {
        self.twin.error.reach().width() / self.twin.scale
    }
}

impl Floats {
    pub(super) fn new(stated: FloatModel, plan: Plan, lowered: Lowered) -> Self {
        let of_twin =
            |twin: &Option<Twin>| twin.map_or(0.0, |twin| twin.error.tolerance(twin.scale));
        let mut tolerances = Tolerances {
            of_variables: lowered.twins.iter().map(of_twin).collect(),
            of_constraints: vec![0.0; stated.constraints.len()],
        };
        for (planned, tolerance) in plan.rows.iter().zip(&lowered.tolerances) {
            let known = &mut tolerances.of_constraints[planned.source];
            *known = known.max(*tolerance);
        }
        Self {
            stated,
            plan,
            twins: lowered.twins,
            row_tolerances: lowered.tolerances,
            tolerances,
        }
    }

    /// An integer variable that rises with the float, unless nothing rests on that float.
    pub fn twin(&self, var: FloatId) -> Option<VarId> {
        Some(self.twins.get(var.index())?.as_ref()?.var)
    }

    /// The floats to print in place of one of the model's outputs.
    pub fn output(&self, position: usize) -> Option<&[FloatId]> {
        let outputs = &self.stated.outputs;
        let at = outputs
            .binary_search_by_key(&position, |output| output.0)
            .ok()?;
        Some(&outputs[at].1)
    }

    pub fn objective(&self) -> Option<FloatId> {
        Some(self.stated.objective?.var)
    }

    pub fn objective_units(&self) -> Option<ObjectiveUnits> {
        let objective = self.stated.objective?;
        Some(ObjectiveUnits {
            twin: self.twins[objective.var.index()]?,
            maximize: objective.maximize,
        })
    }

    /// The most by which a comparison or a domain may fail in a solution.
    pub fn tolerance(&self) -> f64 {
        let is_limited = |&at: &usize| self.plan.nodes[at].has_limits();
        let limited = (0..self.plan.nodes.len()).filter(is_limited);
        let of_limits = limited.map(|at| &self.tolerances.of_variables[at]);
        of_limits
            .chain(&self.row_tolerances)
            .copied()
            .fold(0.0, f64::max)
    }

    /// A checked value for each float variable, or else what those values violate.
    pub fn values(&self, integers: &[i64]) -> Result<Vec<f64>, String> {
        let check =
            |floats: &[f64]| Check::new(&self.tolerances, integers, floats).run(&self.stated);
        let mut floats = vec![0.0; self.plan.nodes.len()];
        let mut is_rounded = false;
        for (at, node) in self.plan.nodes.iter().enumerate() {
            if let (None, Some(twin)) = (&node.definition, self.twins[at]) {
                let value = integers[twin.var.index()] as f64 / twin.scale;
                floats[at] = value.min(node.bounds().max).max(node.bounds().min);
                is_rounded |= !twin.error.is_exact();
            }
        }
        self.follow_definitions(integers, &mut floats);
        if is_rounded {
            let settled = self.settled(integers, &floats);
            if check(&settled).is_ok() {
                return Ok(settled);
            }
        }
        check(&floats).map(|()| floats)
    }

    fn follow_definitions(&self, integers: &[i64], floats: &mut [f64]) {
        for &var in &self.plan.order {
            let Some(function) = self.plan.definition(var) else {
                continue;
            };
            let twin = self.twins[var.index()].filter(|_| !self.plan.is_leaf(var));
            floats[var.index()] = match twin {
                // This is the same value with one rounding, and the check compares the two.
                Some(twin) if twin.error.is_exact() => {
                    integers[twin.var.index()] as f64 / twin.scale
                }
                _ => function.value(floats, |var| integers[var.index()]),
            };
        }
    }

    fn settled(&self, integers: &[i64], floats: &[f64]) -> Vec<f64> {
        let mut settling = Settling::new(&self.plan, integers, floats);
        for (planned, &tolerance) in self.plan.rows.iter().zip(&self.row_tolerances) {
            if tolerance > 0.0 {
                settling.read(&planned.row, tolerance);
            }
        }
        let mut settled = settling.settled();
        self.follow_definitions(integers, &mut settled);
        settled
    }
}
