//! Tours that keep time windows and precedences, by local search.

mod search;

use super::heuristic::MIN_NODES;
use super::{Effort, Heuristic, News, Search, Turn, Weights};
use crate::routing::tour_windows::NEVER;
use crate::routing::{Method, Problem, TourWindows, order_from, successors_of};
use search::TimedSearch;

/// Up to this size, its moves reach the whole tour, so it is worth running even under wide windows.
const MAX_UNORDERED_NODES: usize = 45;

pub struct TimedTours;

/// Whether the windows order some nodes, or one of them is less than half the day.
pub fn are_binding(windows: &TourWindows) -> bool {
    let width = |node: usize| windows.late[node] - windows.early[node];
    let half_day = width(windows.depot).min(NEVER / 2) / 2;
    windows.ordered_share() > 0.0 || windows.customers().any(|node| width(node) < half_day)
}

impl Method for TimedTours {
    fn name(&self) -> &'static str {
        "timed-tours"
    }

    fn needs(&self) -> &'static str {
        "a time or a position that grows along a circuit through all nodes, and a search that takes heuristics"
    }

    fn applies(&self, problem: &Problem) -> bool {
        problem.tour_windows.is_some() && problem.len() >= MIN_NODES
    }

    fn is_default(&self, problem: &Problem) -> bool {
        problem.costs.is_empty()
            || problem.len() <= MAX_UNORDERED_NODES
            || problem.tour_windows.as_deref().is_some_and(are_binding)
    }
}

impl Heuristic for TimedTours {
    fn title(&self) -> &'static str {
        "local search with time windows"
    }

    fn start(&self, problem: &Problem, seed: u64) -> Box<dyn Search> {
        let windows = problem.tour_windows.clone().expect("it applies");
        let by_time = problem.time_as_cost().map(|(costs, _)| costs);
        let costs = by_time
            .as_ref()
            .or(problem.costs.first().map(|cost| &cost.values))
            .unwrap_or(&windows.travel);
        // An arc that is merely too late is left to the price of lateness, which gives the search a
        // slope to follow.
        let is_too_late = |tail: usize, head: usize| {
            tail != head && windows.early[tail] + windows.travel.at(tail, head) > windows.late[head]
        };
        let cost = |tail: usize, head: usize| {
            (problem.arcs.has(tail, head) || is_too_late(tail, head)).then(|| costs.at(tail, head))
        };
        let weights = Weights::new(problem.len(), false, cost);
        Box::new(Running {
            n: problem.len(),
            depot: windows.depot,
            search: TimedSearch::new(windows.clone(), weights, by_time.is_some(), seed),
            adopted: Vec::new(),
            offered_cost: f64::INFINITY,
        })
    }
}

struct Running {
    n: usize,
    depot: usize,
    search: TimedSearch,
    /// The last incumbent that it has taken up.
    adopted: Vec<usize>,
    offered_cost: f64,
}

impl Search for Running {
    fn effort(&self) -> Effort {
        Effort {
            head_start: 100_000 * self.n as u64,
            share: 0.7,
            stamina: 0,
        }
    }

    fn work(&mut self, news: &News, budget: u64) -> Turn {
        if let Some(tour) = news.incumbent.filter(|&tour| tour != self.adopted) {
            self.search.adopt(order_from(tour, self.depot));
            self.adopted = tour.to_vec();
        }
        let mut turn = Turn {
            work: self.search.run(budget),
            ..Turn::default()
        };
        if let Some((cost, order)) = self
            .search
            .best
            .as_ref()
            .filter(|(cost, _)| *cost < self.offered_cost)
        {
            self.offered_cost = *cost;
            turn.successors = Some(successors_of(&order[1..]));
        }
        turn
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::methods::Bench;

    /// Nodes on a line, where the windows send the tour to node 4 first and to node 1 next.
    #[test]
    fn it_finds_the_best_tour_in_time() {
        let distance = |tail: usize, head: usize| 10 * tail.abs_diff(head) as i64;
        let windows = [(0, 200), (60, 75), (0, 200), (0, 200), (0, 45), (100, 200)];
        let bench = Bench::complete(6)
            .with_cost(distance, 999)
            .with_clock(distance, &windows);
        assert_eq!(bench.cost_by_heuristic("timed-tours"), Some(160));
    }
}
