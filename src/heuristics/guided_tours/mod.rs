//! Tours by Lin-Kernighan. It starts from nearest neighbours; once a bound has run, it takes its
//! candidates from that bound's reduced costs, and starts afresh from its relaxed solutions.
//! Budgets are priced into the weights, at rates that keep the tours near their limits.

mod budget;
mod guidance;
mod running;
mod twin;

use super::heuristic::MIN_NODES;
use super::{Heuristic, Search, timed};
use crate::routing::{Method, Problem};
use running::Running;

pub struct GuidedTours;

impl Method for GuidedTours {
    fn name(&self) -> &'static str {
        "lin-kernighan"
    }

    fn needs(&self) -> &'static str {
        "a circuit through all nodes, with a cost, and a search that takes heuristics"
    }

    fn applies(&self, problem: &Problem) -> bool {
        problem.is_hamiltonian() && !problem.costs.is_empty() && problem.len() >= MIN_NODES
    }

    /// It ignores resources, so its tours are of use only where those seldom stand in the way.
    fn is_default(&self, problem: &Problem) -> bool {
        problem.is_one_whole_tour()
            && !problem
                .tour_windows
                .as_deref()
                .is_some_and(timed::are_binding)
    }
}

impl Heuristic for GuidedTours {
    fn title(&self) -> &'static str {
        "Lin-Kernighan"
    }

    fn start(&self, problem: &Problem, seed: u64) -> Box<dyn Search> {
        Box::new(Running::new(problem, seed))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::methods::Bench;
    use crate::testing::papers::benchimol;

    #[test]
    fn it_finds_the_best_tour_of_benchimols_example() {
        assert_eq!(benchimol(99).cost_by_heuristic("lin-kernighan"), Some(24));
    }

    /// The ring is free, but each of its arcs takes 1 from a budget of 6.
    #[test]
    fn it_keeps_a_budget() {
        let is_on_ring = |tail: usize, head: usize| [1, 7].contains(&tail.abs_diff(head));
        let bench = Bench::complete(8)
            .with_cost(
                move |tail, head| if is_on_ring(tail, head) { 0 } else { 10 },
                999,
            )
            .with_budget(move |tail, head| i64::from(is_on_ring(tail, head)), 6);
        assert!(
            bench
                .cost_by_heuristic("lin-kernighan")
                .is_some_and(|cost| cost >= 20)
        );
    }
}
