//! What makes the successors a circuit: a permutation, without an early cycle, and connected.

mod connected;
mod cycle_scan;
mod path_ends;
mod stages;
mod tour;

pub use stages::Stages;
pub use tour::{Tour, Unreached};

use super::{CycleCheck, Successors};
use crate::constraints::all_different;
use crate::engine::{Engine, Outcome};
use crate::model::Consistency;

/// The successors form a permutation; without `has_loops`, one that moves every node.
pub fn post_permutation(engine: &mut Engine, graph: &Successors, has_loops: bool) -> Outcome {
    for node in 0..graph.len() {
        graph.of(node).confine(engine)?;
        if !has_loops {
            engine.require(!graph.arc(node, node))?;
        }
    }
    all_different::post(engine, &graph.vars, Consistency::Value)
}

/// The members of the tour form one cycle of the permutation.
pub fn post_tour(engine: &mut Engine, tour: &Tour, cycle_check: CycleCheck) {
    if tour.is_whole && cycle_check == CycleCheck::Constant {
        path_ends::post(engine, tour.graph.clone());
    } else {
        cycle_scan::post(engine, tour.clone());
    }
    connected::post(engine, tour.clone());
}
