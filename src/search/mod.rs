//! Posts a model and searches it: by its annotations or freely, on one thread or several.

mod branching;
mod episode;
mod events;
mod neighbourhood;
mod root_tasks;
mod shared;
mod strategy;
mod worker;

pub use events::{Event, Part, RootView, Statistics};

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::circuit::Settings;
use crate::model::Model;
use crate::recognise::recognise;
use shared::SharedSearch;
use worker::Worker;

#[derive(Clone, Debug)]
pub struct Options {
    /// For a satisfaction problem: how many solutions are wanted. For an optimisation problem it
    /// ends the search early.
    pub max_solutions: u64,
    pub free: bool,
    /// No heuristic may supply solutions, and an annotated search asks for no leaps.
    pub strict: bool,
    pub recognises: bool,
    pub seed: u64,
    pub threads: usize,
    /// The percentage of its arcs that each node keeps in the first phase.
    pub sparsify: Option<f64>,
    /// Measure each propagator.
    pub reports: bool,
    /// Say which links the root's relaxation uses, and which edges it leaves.
    pub shows_root: bool,
    pub circuit: Settings,
}

impl Options {
    fn lists_solutions(&self, model: &Model) -> bool {
        model.objective.is_none() && self.max_solutions > 1
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            max_solutions: u64::MAX,
            free: false,
            strict: false,
            recognises: true,
            seed: 0,
            threads: 1,
            sparsify: None,
            reports: false,
            shows_root: false,
            circuit: Settings::default(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// All solutions have been listed, or the last one is optimal.
    Complete,
    /// As many solutions were found as were wanted.
    Enough,
    /// The checker rejected a solution, which was therefore not reported. This names what it
    /// violates.
    Rejected(String),
}

/// Heuristics and neighbourhoods work on no more circuits than this.
const MAX_HELPED_CIRCUITS: usize = 4;
/// Deep models make for deep recursion in few places, but a worker should never be the one to run
/// out.
pub const STACK_SIZE: usize = 64 << 20;

pub fn solve(model: &Model, options: &Options, listener: &(dyn Fn(Event) + Sync)) -> Ending {
    let Some(recognised) = recognise(model, options.recognises) else {
        return Ending::Complete;
    };
    recognised
        .circuits
        .iter()
        .for_each(|circuit| listener(Event::Circuit(circuit)));
    if recognised.circuits.is_empty() && options.recognises {
        listener(Event::Note(
            "no routes were recognised, so the general search has the whole model".into(),
        ));
    }
    let shared = SharedSearch::new(model, recognised.circuits.len(), options, listener);
    let work = |number: usize| {
        // A worker that panics leaves its part unfinished, and the others would wait for it for
        // ever.
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            Worker::run(&recognised, options, &shared, number)
        }));
        outcome.unwrap_or_else(|panic| {
            shared.abandon();
            resume_unwind(panic)
        });
    };
    std::thread::scope(|scope| {
        for number in 1..options.threads {
            // A thread that cannot be had only means less help.
            let _ = std::thread::Builder::new()
                .stack_size(STACK_SIZE)
                .spawn_scoped(scope, move || work(number));
        }
        work(0);
    });
    shared.ending()
}

#[cfg(test)]
pub use worker::audit;
