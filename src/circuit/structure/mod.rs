//! What follows from the shape of the graph alone.

mod connected;
mod cutsets;
mod dominance;
mod no_cycle;
mod reduced_path;

pub use cutsets::post as post_cutsets;
pub use reduced_path::ReducedGraph;

use std::rc::Rc;

use super::{Filter, Settings, Successors};
use crate::constraints::all_different;
use crate::engine::{Atom, Engine, Outcome};
use crate::model::Consistency;

/// One circuit in the graph.
#[derive(Clone)]
pub struct Tour {
    pub graph: Rc<Successors>,
    /// For each node, the atom by which it lies on the circuit.
    pub members: Rc<[Atom]>,
    /// Every node does.
    pub is_whole: bool,
    /// Other tours run through the same graph.
    pub shares_graph: bool,
}

/// The successors form a permutation; without `optional`, one that has no loops.
pub fn post_permutation(engine: &mut Engine, graph: &Successors, optional: bool) -> Outcome {
    for node in 0..graph.len() {
        graph.of(node).confine(engine)?;
        if !optional {
            engine.require(!graph.arc(node, node))?;
        }
    }
    all_different::post(engine, &graph.vars, Consistency::Value)
}

/// The members of the tour form one cycle of the permutation.
pub fn post_tour(engine: &mut Engine, tour: &Tour, settings: &Settings, pays: bool) {
    no_cycle::post(engine, tour.clone());
    connected::post(engine, tour.clone());
    let dominators = settings.filter(Filter::Dominators, pays);
    if dominators.is_on() {
        dominance::post(engine, tour.clone(), dominators.throttle());
    }
    let reduced_path = settings.filter(Filter::ReducedPath, pays);
    if reduced_path.is_on() && tour.is_whole {
        reduced_path::post(engine, tour.graph.clone(), reduced_path.throttle());
    }
}
