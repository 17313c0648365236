//! Which variable of the model stands for which part of a routing problem.

use super::Problem;
use crate::model::{Circuit, SignedVar, VarId};

/// One circuit of the model, as a routing problem.
#[derive(Clone, Debug)]
pub struct RoutedCircuit {
    pub problem: Problem,
    pub variables: Variables,
    /// The names of the recognisers that added to the problem.
    pub found_by: Vec<&'static str>,
    pub words: Words,
}

/// What a description needs of the model.
#[derive(Clone, Debug, Default)]
pub struct Words {
    /// The model has no circuit of its own for these routes.
    pub is_encoded: bool,
    /// The model has an objective.
    pub optimises: bool,
    /// Which of the model's variables stand for what, and what is left to the general search.
    pub sentences: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Variables {
    pub circuit: Circuit,
    /// By cost.
    pub totals: Vec<SignedVar>,
    /// By resource.
    pub resources: Vec<ResourceVariables>,
    /// By node: a number that is the same along a route, and differs between vehicles. Separate
    /// tours are numbered from 1, with 0 for a node that is left out.
    pub vehicle_numbers: Option<Vec<VarId>>,
    /// By vehicle, for separate tours.
    pub tour_lengths: Vec<VarId>,
}

#[derive(Clone, Debug)]
pub struct ResourceVariables {
    /// By node.
    pub values: Vec<SignedVar>,
    pub finish: Option<SignedVar>,
    /// A predicate states the resource, so its propagator is all that enforces it.
    pub is_stated: bool,
}

impl Variables {
    pub fn new(circuit: Circuit) -> Self {
        Self {
            circuit,
            totals: Vec::new(),
            resources: Vec::new(),
            vehicle_numbers: None,
            tour_lengths: Vec::new(),
        }
    }
}
