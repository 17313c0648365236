//! Float variables, as scaled integers. The rest of the solver sees only the integer `Model`.
//!
//! | step | does |
//! |---|---|
//! | `definitions` | finds what determines each variable of the `stated` model; the others are *free* |
//! | `tabulation` | turns functions of one or two integer variables into look-ups |
//! | `continuity` | refuses free variables for which no grid will do |
//! | `scales` | gives each of the `groups` its `grid` |
//! | `lowering` | makes an integer *twin* for each variable, and widens each comparison by the twins' errors |
//! | `solution` | computes the doubles of a solution, and has them pass the `check` |

mod bounds;
mod check;
mod continuity;
mod definitions;
#[cfg(test)]
mod fixture;
mod function;
mod grid;
mod groups;
mod integer_formulas;
mod interval;
mod lowering;
mod numbers;
mod plan;
mod polarity;
mod rounding;
mod scales;
mod settling;
mod slope;
mod solution;
mod stated;
mod table;
mod tabulation;

pub use function::{FloatId, Function, Term};
pub use interval::Interval;
pub use solution::{Floats, ObjectiveUnits};
pub use stated::{
    Comparison, FloatConstraint, FloatModel, FloatObjective, FloatVariable, Rounding, Row,
};
pub use table::{Axis, Index, Table};

use crate::model::{Diagnostic, Model, Objective};
use groups::Groups;
use lowering::Lowering;
use slope::Slopes;

/// Adds what stands for the floats to `model`, which has all its own constraints and outputs.
pub fn lower(stated: FloatModel, model: &mut Model) -> Result<Floats, Diagnostic> {
    let mut plan = definitions::plan(&stated);
    integer_formulas::expand_roots(&mut plan, model);
    integer_formulas::unshift_keys(&mut plan, model);
    tabulation::tabulate(&mut plan, model);
    rounding::restate(&stated, &mut plan, model);
    bounds::derive(&mut plan, model);

    let demands = polarity::of_rows(&plan, model);
    let slopes = Slopes::new(&plan);
    let groups = Groups::new(&plan, &slopes);
    let freedoms = continuity::judge(&plan, &slopes, &groups, &demands)?;
    let scales = scales::choose(&plan, &slopes, &groups, &freedoms);

    // Solutions count as different if they differ in a float that the integers determine.
    let mut listed = stated.outputs.clone();
    for (_, vars) in &mut listed {
        let is_satisfaction = stated.objective.is_none() && model.objective.is_none();
        vars.retain(|&var| is_satisfaction && slopes.of(var).is_none());
    }
    let mut wanted = Vec::from_iter(stated.objective.map(|objective| objective.var));
    wanted.extend(listed.iter().flat_map(|(_, vars)| vars));
    let lowering = Lowering {
        plan: &plan,
        groups: &groups,
        scales: &scales,
        demands: &demands,
    };
    let lowered = lowering.post(&wanted, model)?;

    let twin = |var: &FloatId| Some(lowered.twins[var.index()]?.var);
    for (position, vars) in listed {
        model.outputs[position].vars = vars.iter().filter_map(twin).collect();
    }
    if let Some(FloatObjective { var, maximize }) = stated.objective {
        model.objective = twin(&var).map(|var| Objective { var, maximize });
    }
    Ok(Floats::new(stated, plan, lowered))
}
