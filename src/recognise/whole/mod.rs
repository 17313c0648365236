//! Prepares the model for the heuristics that evaluate it. Only they see the result, and the engine
//! checks what they find, so nothing here can make an answer wrong.

mod gaps;
mod guesses;
mod resources;
mod shared_cells;

use crate::model::{Model, VarId};
use crate::routing::{RoutedCircuit, WholeModel};

/// `model` has the variables of `routed`, and the constraints as they were before recognition.
pub fn prepare(mut model: Model, routed: &RoutedCircuit) -> WholeModel {
    let circuit = routed.variables.circuit.clone();
    let first_added = VarId(model.variables.len() as u32);
    let distances = guesses::distances(&model, &circuit);
    let anchors = guesses::anchors(&model, &circuit);
    gaps::move_into_domains(&mut model);
    resources::restate(&mut model, routed);
    shared_cells::part(&mut model, &circuit);
    WholeModel {
        model,
        circuit,
        first_added,
        distances,
        anchors,
    }
}
