//! Proposes tours that keep time windows and precedences, by local search.

use std::rc::Rc;

use super::{Findings, Helper};
use crate::circuit::Successors;
use crate::engine::State;
use crate::graph::Matrix;
use crate::graph::windows::Windows;
use crate::tour::timed::TimedSearch;
use crate::tour::{Weights, order_from, successors};

pub struct TimedHelper {
    graph: Rc<Successors>,
    depot: usize,
    search: TimedSearch,
    /// The last tour that was proposed or adopted, and the cost that the search gives its best.
    known: (Vec<usize>, f64),
}

impl TimedHelper {
    pub fn new(
        graph: Rc<Successors>,
        windows: Windows,
        costs: &Matrix,
        counts_time: bool,
        state: &State,
        seed: u64,
    ) -> Self {
        // An arc that is merely too late is left to the price of lateness, which gives the search a slope to follow.
        let is_too_late = |tail: usize, head: usize| {
            windows.early[tail] + windows.travel.at(tail, head) > windows.late[head]
        };
        let cost = |tail: usize, head: usize| {
            (graph.has(state, tail, head) || (tail != head && is_too_late(tail, head)))
                .then(|| costs.at(tail, head))
        };
        let (weights, depot) = (Weights::new(graph.len(), false, cost), windows.depot);
        Self {
            graph,
            depot,
            search: TimedSearch::new(Rc::new(windows), weights, counts_time, seed),
            known: (Vec::new(), f64::INFINITY),
        }
    }
}

impl Helper for TimedHelper {
    fn name(&self) -> &'static str {
        "local search with time windows"
    }

    fn appetite(&self) -> (u64, f64) {
        (100_000 * self.graph.len() as u64, 0.7)
    }

    fn work(&mut self, _state: &State, incumbent: Option<&[i64]>, budget: u64) -> Findings {
        let best_cost =
            |search: &TimedSearch| search.best.as_ref().map_or(f64::INFINITY, |best| best.0);
        if let Some(tour) = incumbent
            .map(|values| self.graph.tour_in(values))
            .filter(|tour| *tour != self.known.0)
        {
            self.search.adopt(order_from(&tour, self.depot));
            self.known.0 = tour;
        }
        let work = self.search.run(budget);
        let is_new =
            best_cost(&self.search) < std::mem::replace(&mut self.known.1, best_cost(&self.search));
        let proposal = self
            .search
            .best
            .as_ref()
            .filter(|_| is_new)
            .map(|(_, order)| self.graph.atoms_of(&successors(&order[1..])));
        Findings {
            proposal,
            work,
            ..Findings::default()
        }
    }
}
