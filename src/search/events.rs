//! What the search tells whoever is listening.

use std::time::Duration;

use super::Ending;
use crate::routing::RoutedCircuit;

pub enum Event<'a> {
    /// A checked solution, with a value for each variable of the model, and then of the circuits
    /// that recognition added. When optimising, each is better than the last. It comes with the
    /// name of what found it.
    Solution(&'a [i64], &'static str),
    /// What was recognised of one circuit.
    Circuit(&'a RoutedCircuit),
    /// The methods that run on one circuit, in words.
    Methods(String),
    /// A flag or an annotation has no effect.
    Warning(String),
    /// No solution is better than this objective value.
    Bound(i64),
    /// The totals so far of the worker with this number.
    Statistics(usize, Statistics),
    Root(RootView),
    /// A line for the account of the solve.
    Note(String),
    /// The answer is settled, though other threads may take a moment to notice.
    End(Ending),
}

#[derive(Clone, Debug, Default)]
pub struct Statistics {
    pub nodes: u64,
    pub failures: u64,
    pub restarts: u64,
    pub peak_depth: u64,
    pub variables: u64,
    pub propagators: u64,
    pub propagations: u64,
    pub nogoods: u64,
    /// The bound on the objective before the first decision.
    pub root_bound: Option<i64>,
    pub parts: Vec<Part>,
}

/// What all propagators of one kind, or one task, have cost and achieved.
#[derive(Clone, Debug, Default)]
pub struct Part {
    pub name: &'static str,
    pub runs: u64,
    /// Changes to domains; for a task, solutions found.
    pub prunings: u64,
    pub failures: u64,
    pub time: Duration,
}

/// The first circuit after the work at the root. Pairs are of nodes, counted from 0.
#[derive(Clone, Debug, Default)]
pub struct RootView {
    /// The links of the relaxed solution, with how much of each it uses.
    pub relaxed: Vec<(usize, usize, f64)>,
    pub arcs_before: usize,
    pub arcs_after: usize,
    /// The edges that are left in either direction, each with whether it is forced. Empty if there
    /// are very many.
    pub edges: Vec<(usize, usize, bool)>,
}
