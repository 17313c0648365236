//! From a `Model` to a routing problem for each of its circuits.
//!
//! `encodings` give successor variables to tours that are written in other ways. `predicates` fills
//! in what wcircuit's own predicates state, and `facts` what the other constraints imply for the
//! successors. All of it is implied, so a miss is slow and never wrong.

mod draft;
mod encodings;
mod facts;
mod predicates;
mod reading;
mod roles;
mod whole;

use crate::model::{Model, VarId};
use crate::presolve::{Presolved, Usage, presolve, tighten};
use crate::routing::RoutedCircuit;
use draft::{Draft, Survey};

pub struct Recognised {
    /// With the implied constraints that tie the problems to it.
    pub model: Model,
    /// For each variable of the original model, the variable that has its value. The variables of
    /// added circuits follow.
    pub representative: Vec<VarId>,
    pub circuits: Vec<RoutedCircuit>,
    pub usage: Usage,
}

/// `None` if the model has no solution. Without `uses_recognisers`, only the predicates are read.
pub fn recognise(original: &Model, uses_recognisers: bool) -> Option<Recognised> {
    let Presolved {
        mut model,
        mut representative,
    } = presolve(original)?;
    if uses_recognisers && encodings::add_circuits(&mut model) {
        representative.extend(model.var_ids().skip(representative.len()));
        tighten(&mut model)?;
    }
    let stated = predicates::split(&mut model)?;
    let as_stated = (!stated.is_empty()).then(|| model.constraints.clone());
    let mut survey = Survey::of(&model);
    let mut circuits = Vec::new();
    let mut predecessor_arrays: Vec<Vec<VarId>> = Vec::new();
    for stated in stated {
        // A second circuit over the predecessors is the same tour, and has nothing more to offer.
        let is_mirror = predecessor_arrays.contains(&stated.circuit.succ);
        let is_examined = uses_recognisers && !is_mirror && stated.circuit.succ.len() > 2;
        let mut draft = Draft::new(&mut model, &mut survey, &stated.circuit);
        predicates::fill(&mut draft, stated);
        if is_examined {
            facts::find_all(&mut draft);
            predecessor_arrays.extend(draft.functions.predecessors.clone());
        }
        circuits.push(draft.finish());
    }
    if let Some((first, others)) = circuits.split_first_mut()
        && let Some(as_stated) = as_stated
        && first.problem.needs_whole_model()
        && others
            .iter()
            .all(|other| predecessor_arrays.contains(&other.variables.circuit.succ))
    {
        let mut whole = model.clone();
        whole.constraints = as_stated;
        first.problem.whole = Some(whole::prepare(whole, first).into());
    }
    let is_feasible = model
        .variables
        .iter()
        .all(|variable| !variable.domain.is_empty());
    is_feasible.then_some(Recognised {
        model,
        representative,
        circuits,
        usage: survey.usage,
    })
}
