//! Gives successor variables and a circuit to tours that the model writes in another way.
//!
//! To add an encoding, implement [`Encoding`] in a file of its own, and name it in [`ENCODINGS`].

mod sequences;

use crate::model::Model;

pub trait Encoding: Sync {
    /// Adds only what the model implies, and says whether it added any circuit.
    fn add_circuits(&self, model: &mut Model) -> bool;
}

const ENCODINGS: &[&dyn Encoding] = &[&sequences::Sequences];

/// Says whether it added any. The domains must have been tightened.
pub fn add_circuits(model: &mut Model) -> bool {
    let mut has_added = false;
    for encoding in ENCODINGS {
        has_added |= encoding.add_circuits(model);
    }
    has_added
}
