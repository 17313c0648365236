//! From a `Model` to a routing problem for each of its circuits.
//!
//! `encodings` give successor variables to tours that are written in other ways. `predicates` fills
//! in what wcircuit's own predicates state, and `facts` what the other constraints imply for the
//! successors. All of it is implied, so a miss is slow and never wrong.

mod draft;
mod encoded;
mod encodings;
mod facts;
mod predicates;
mod reading;
mod roles;
mod route_sums;
mod whole;
mod wording;

use crate::model::{Circuit, Constraint, Model, VarId};
use crate::presolve::{Presolved, Usage, presolve, restrict_circuits};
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
    predicates::split(&mut model)?;
    let mut survey = Survey::of(&model);
    let encoded = match uses_recognisers {
        true => encodings::add_circuits(&mut model, &survey.usage),
        false => Vec::new(),
    };
    if !encoded.is_empty() {
        representative.extend(model.var_ids().skip(representative.len()));
        restrict_circuits(&mut model)?;
        survey = Survey::of(&model);
    }
    let encoding_of = |circuit: &Circuit| encoded.iter().find(|own| own.circuit == *circuit);
    let mut stated = predicates::circuits(&model);
    // Where the model's own circuit runs backward, the added one leads.
    stated.sort_by_key(|own| {
        !encoding_of(&own.circuit).is_some_and(|encoded| encoded.ties.is_empty())
    });
    let as_stated = (!stated.is_empty()).then(|| model.constraints.clone());
    let mut circuits = Vec::new();
    let mut mirrors: Vec<Circuit> = Vec::new();
    for stated in stated {
        // A second circuit over the predecessors is the same tour, and has nothing more to offer.
        let is_mirror = mirrors.contains(&stated.circuit);
        if is_mirror && stated.is_plain(&model) {
            continue;
        }
        let is_examined = uses_recognisers && !is_mirror && stated.circuit.succ.len() > 2;
        let encoding = encoding_of(&stated.circuit);
        let mut draft = Draft::new(&mut model, &mut survey, &stated.circuit);
        encoding.inspect(|encoded| draft.take_over(encoded));
        predicates::fill(&mut draft, stated);
        if is_examined {
            facts::find_all(&mut draft);
            mirrors.extend(draft.mirror());
        }
        let mut routed = draft.finish();
        routed.words = wording::words(&model, &routed, encoding);
        circuits.push(routed);
    }
    if let Some((first, others)) = circuits.split_first_mut()
        && let Some(as_stated) = as_stated
        && first.problem.needs_whole_model()
        && others
            .iter()
            .all(|other| mirrors.contains(&other.variables.circuit))
    {
        let mut whole = model.with_constraints(as_stated);
        for &index in encoding_of(&first.variables.circuit)
            .iter()
            .flat_map(|own| &own.replaced)
        {
            whole.constraints[index] = Constraint::TRUE;
        }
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
