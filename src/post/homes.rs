//! Where the variables of the model are in the engine.

use crate::constraints::Flags;
use crate::engine::{Atom, Conflict, Engine, State, Var};
use crate::model::{Literal, VarId};

/// Where each variable of the model is in the engine.
#[derive(Clone, Copy)]
pub(super) enum Home {
    Var(Var),
    /// A Boolean that only says whether an atom holds needs no variable of its own.
    Atom(Atom),
}

pub struct Posted {
    pub(super) homes: Vec<Home>,
    pub(super) flags: Flags,
}

impl Posted {
    pub fn var(&mut self, engine: &mut Engine, id: VarId) -> Result<Var, Conflict> {
        let atom = match self.homes[id.index()] {
            Home::Var(var) => return Ok(var),
            Home::Atom(atom) => atom,
        };
        let flag = self.flags.of(engine, atom)?;
        self.homes[id.index()] = Home::Var(flag);
        Ok(flag)
    }

    pub fn vars(&mut self, engine: &mut Engine, ids: &[VarId]) -> Result<Vec<Var>, Conflict> {
        ids.iter().map(|&id| self.var(engine, id)).collect()
    }

    /// The engine variable that decides this one.
    pub fn decider(&self, id: VarId) -> Var {
        match self.homes[id.index()] {
            Home::Var(var) | Home::Atom(Atom { var, .. }) => var,
        }
    }

    pub fn atom(&self, literal: Literal) -> Atom {
        let atom = match self.homes[literal.var.index()] {
            Home::Var(var) => var.at_least(1),
            Home::Atom(atom) => atom,
        };
        if literal.positive { atom } else { !atom }
    }

    pub fn equals(&self, id: VarId, value: i64) -> Atom {
        match self.homes[id.index()] {
            Home::Var(var) => var.is(value),
            Home::Atom(_) => self.atom(Literal {
                var: id,
                positive: value == 1,
            }),
        }
    }

    /// All variables must be fixed.
    pub fn value(&self, state: &State, id: VarId) -> i64 {
        match self.homes[id.index()] {
            Home::Var(var) => state.min(var),
            Home::Atom(atom) => state.is_true(atom).into(),
        }
    }
}
