//! Turns the variables and constraints of a model into the engine's variables, clauses and
//! propagators. Circuits are not among them: those are posted with their routing problems.

mod by_value;
mod homes;
mod poster;

pub use homes::Posted;

use crate::constraints::Flags;
use crate::engine::{Atom, Conflict, Engine};
use crate::model::{Condition, Constraint, IntSet, Linear, Model, VarId};
use crate::presolve::Usage;
use by_value::domains;
use homes::Home;
use poster::Poster;

pub fn post(engine: &mut Engine, model: &Model, usage: &Usage) -> Result<Posted, Conflict> {
    let mut is_viewed = vec![false; model.variables.len()];
    let is_view: Vec<bool> = (model.constraints.iter())
        .map(|constraint| {
            viewed_bool(model, constraint)
                .is_some_and(|var| !std::mem::replace(&mut is_viewed[var.index()], true))
        })
        .collect();
    let domains = domains(model, usage);
    if domains.iter().any(IntSet::is_empty) {
        return Err(Conflict);
    }
    let home = |(domain, &is_viewed): (&IntSet, &bool)| {
        if is_viewed {
            Home::Atom(Atom::TRUE)
        } else {
            Home::Var(engine.state.new_var(domain))
        }
    };
    let posted = Posted {
        homes: domains.iter().zip(&is_viewed).map(home).collect(),
        flags: Flags::default(),
    };
    let mut poster = Poster {
        engine,
        model,
        usage,
        posted,
    };
    for (constraint, _) in model
        .constraints
        .iter()
        .zip(&is_view)
        .filter(|(_, is_view)| **is_view)
    {
        poster.view(constraint)?;
    }
    for (index, constraint) in model
        .constraints
        .iter()
        .enumerate()
        .filter(|(index, _)| !is_view[*index])
    {
        poster.constraint(index, constraint)?;
    }
    Ok(poster.posted)
}

/// The Boolean that a constraint defines as a comparison of one integer variable with a constant.
fn viewed_bool(model: &Model, constraint: &Constraint) -> Option<VarId> {
    let Constraint::Linear(Linear {
        terms,
        condition: Condition::Iff(literal),
        ..
    }) = constraint
    else {
        return None;
    };
    let is_bool = |var: VarId| model.domain(var).bounds() == Some((0, 1));
    let mut open = terms
        .iter()
        .filter(|term| model.fixed_value(term.1).is_none());
    (open.next().is_some_and(|term| !is_bool(term.1))
        && open.next().is_none()
        && is_bool(literal.var))
    .then_some(literal.var)
}
