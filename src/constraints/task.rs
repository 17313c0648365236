//! What the scheduling constraints arrange.

use crate::engine::Var;

/// A task of a scheduling constraint.
#[derive(Clone, Copy)]
pub struct Task {
    pub start: Var,
    pub duration: Var,
}
