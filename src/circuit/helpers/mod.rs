//! Work done beside the search, on the root's domains: heuristics that propose tours, and a dynamic program that also
//! proves bounds. A proposal goes through the engine like any other assignment.

mod cycle;
mod labels;
mod routes;
mod timed;
mod tours;

pub use cycle::CycleHelper;
pub use labels::LabelHelper;
pub use routes::RouteHelper;
pub use timed::TimedHelper;
pub use tours::TourHelper;

use crate::engine::{Atom, State};

#[derive(Default)]
pub struct Findings {
    pub proposal: Option<Vec<Atom>>,
    /// Atoms that hold in every solution within the root's domains.
    pub facts: Vec<Atom>,
    /// In the units of `State::work`.
    pub work: u64,
    /// It has nothing more to try.
    pub is_finished: bool,
}

pub trait Helper {
    fn name(&self) -> &'static str;

    /// The work that it should have before the bounds first run, and its share from then on, where the search has 1.
    fn appetite(&self) -> (u64, f64);

    /// Whether it can prove bounds, so that it is worth running even if its proposals are refused.
    fn proves(&self) -> bool {
        false
    }

    /// Works for about `budget` steps. `incumbent` has a value for each variable.
    fn work(&mut self, state: &State, incumbent: Option<&[i64]>, budget: u64) -> Findings;
}
