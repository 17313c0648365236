//! Work that is done beside the search, on the root's domains: heuristics that propose routes, and
//! a dynamic program that also proves bounds.

use crate::engine::{Atom, State};
use crate::heuristics::Effort;
use crate::model::VarId;

/// Routes to try. They go through the engine like any other assignment.
#[derive(Default)]
pub struct Proposal {
    pub arcs: Vec<Atom>,
    /// Of the model's variables: values that probably go with those arcs.
    pub values: Vec<(VarId, i64)>,
    /// If the arcs fail: the routes alone, with their vehicles left to the engine.
    pub outline: Option<Vec<Atom>>,
}

#[derive(Default)]
pub struct Findings {
    pub proposal: Option<Proposal>,
    /// It found routes, but they break a rule of the problem.
    pub is_refused: bool,
    /// Atoms that hold in every solution within the root's domains.
    pub facts: Vec<Atom>,
    /// In the units of `State::work`.
    pub work: u64,
    /// It has nothing more to try.
    pub is_finished: bool,
}

pub trait RootTask {
    /// What its solutions are said to come from.
    fn title(&self) -> &'static str;

    fn effort(&self) -> Effort;

    /// Whether it can prove bounds, so that it is worth running even if its proposals are refused.
    fn proves(&self) -> bool {
        false
    }

    /// Its last findings led to no better solution.
    fn note_refusal(&mut self) {}

    /// Works for about `budget` steps. `incumbent` has a value for each variable.
    fn work(&mut self, state: &State, incumbent: Option<&[i64]>, budget: u64) -> Findings;
}
