//! What an encoding hands on to the recognisers.

use crate::model::{Circuit, VarId};
use crate::routing::Fleet;

/// A circuit that an encoding has added.
pub struct Encoded {
    pub circuit: Circuit,
    /// If there are several vehicles.
    pub fleet: Option<Fleet>,
    pub written: Written,
    /// The model's constraints that the circuit and those added with it say in full.
    pub read: Vec<usize>,
    /// Those of them that the heuristics need not evaluate.
    pub replaced: Vec<usize>,
    /// The added constraints, among them those that tie the successors to the model's variables.
    pub ties: Vec<usize>,
}

/// How the model writes its routes, for `-v`.
pub struct Written {
    pub style: &'static str,
    pub vars: Vec<VarId>,
    /// A variable of each array that accumulates along them.
    pub handed_on: Vec<VarId>,
}

impl Written {
    pub fn new(style: &'static str, vars: &[VarId]) -> Self {
        Self {
            style,
            vars: vars.to_vec(),
            handed_on: Vec::new(),
        }
    }
}
