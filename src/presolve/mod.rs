//! `Model` to `Model`: merges aliases and tightens domains. It knows nothing of routing.

mod aliases;
mod domains;
mod logic;
mod minimised;
mod overflow;
mod usage;

pub use domains::{restrict_circuits, tighten, unary};
pub use minimised::{Minimised, Push};
pub use overflow::may_overflow;
pub use usage::Usage;

use crate::model::{Model, VarId};

pub struct Presolved {
    pub model: Model,
    /// For each variable of the original model, the variable that has its value.
    pub representative: Vec<VarId>,
}

/// `None` if the model has no solution.
pub fn presolve(original: &Model) -> Option<Presolved> {
    let mut model = original.clone();
    let representative = aliases::merge(&mut model);
    tighten(&mut model)?;
    Some(Presolved {
        model,
        representative,
    })
}
