//! Routes under any mix of the routing problem's rules, by ruin and recreate.

mod partitioning;
mod rules;
mod search;

use std::rc::Rc;

use super::evaluation::Evaluator;
use super::heuristic::MIN_NODES;
use super::{Effort, Heuristic, News, Search, Turn};
use crate::routing::{Depot, Method, Problem};
use rules::{Request, Rules};
use search::RouteSearch;

/// The head start is this many steps for the square of the customers, up to so many of those.
const HEAD_START: u64 = 10_000;
const NODES_FOR_FULL_HEAD_START: u64 = 100;
const SHARE: f64 = 0.7;
/// The steps for the cube of the customers: a few seconds for 50, and half a minute for 100.
const STAMINA: u64 = 10_000;
/// What it takes to lay the rules out anew.
const SETUP_STEPS_PER_ARC: u64 = 20;

pub struct RuinAndRecreate;

impl Method for RuinAndRecreate {
    fn name(&self) -> &'static str {
        "ruin-and-recreate"
    }

    fn needs(&self) -> &'static str {
        "a cost or a resource, a known node on each of several tours, and a search that takes heuristics"
    }

    fn applies(&self, problem: &Problem) -> bool {
        let has_values = !problem.costs.is_empty()
            || !problem.resources.is_empty()
            || problem.fleet.tour_lengths().is_some();
        let vehicles = problem.fleet.vehicles.len();
        has_values
            && problem.len() >= MIN_NODES
            && (vehicles == 1 || (vehicles > 1 && problem.fleet.depots().is_some()))
    }

    /// One tour through all nodes has stronger heuristics, unless it has more than they see.
    fn is_default(&self, problem: &Problem) -> bool {
        let has_value_costs = problem
            .resources
            .iter()
            .any(|resource| resource.costs.len() > 2);
        let has_side_resources = problem.resources.len() > usize::from(problem.clock.is_some())
            && problem.has_side_rules()
            && (!problem.costs.is_empty() || problem.rest.is_empty());
        !problem.is_one_whole_tour() || has_value_costs || has_side_resources
    }
}

impl Heuristic for RuinAndRecreate {
    fn title(&self) -> &'static str {
        "ruin and recreate"
    }

    fn start(&self, problem: &Problem, seed: u64) -> Box<dyn Search> {
        Box::new(Running::new(problem.clone(), first_anchor(problem), seed))
    }
}

/// The node that gains most from a visit.
fn first_anchor(problem: &Problem) -> usize {
    let gain = |&node: &usize| {
        let costs = problem.costs.first().map(|cost| &cost.values)?;
        Some(i128::from(costs.at(node, node)) - i128::from(costs.leaving(node).min()?))
    };
    (0..problem.len()).max_by_key(gain).unwrap_or(0)
}

struct Running {
    problem: Problem,
    rules: Rc<Rules>,
    search: RouteSearch,
    /// The last incumbent that it has looked at.
    taken_up: Vec<usize>,
    random: fastrand::Rng,
}

impl Running {
    fn new(problem: Problem, anchor: usize, seed: u64) -> Self {
        let rules = Rc::new(Rules::new(&problem, anchor));
        let mut random = fastrand::Rng::with_seed(seed);
        Self {
            search: RouteSearch::new(rules.clone(), Evaluator::of(&problem), random.u64(..)),
            problem,
            rules,
            taken_up: Vec::new(),
            random,
        }
    }

    /// A tour that need not visit any particular node is held at one for a cycle, and then at
    /// another of the incumbent's, so that every node can be given up in turn.
    fn move_anchor(&mut self, incumbent: Option<&[usize]>) {
        let is_visited = |&node: &usize| incumbent.is_none_or(|next| next[node] != node);
        let visited: Vec<usize> = (0..self.problem.len()).filter(is_visited).collect();
        let anchor = self.random.choice(visited).unwrap_or(0);
        let moved = Self::new(self.problem.clone(), anchor, self.random.u64(..));
        let earlier = std::mem::replace(self, moved);
        self.search.succeed(earlier.search);
    }

    /// By vehicle. The search serves a request whole or not at all, so it leaves out a part of one.
    fn customers(&self, successors: &[usize]) -> Vec<Vec<u32>> {
        let rules = &self.rules;
        let is_customer = |&node: &usize| rules.request_of[node] != u32::MAX;
        let is_visited = |&node: &u32| successors[node as usize] != node as usize;
        let is_whole = |&node: &usize| match &rules.requests[rules.request_of[node] as usize] {
            Request::OneOf(_) => true,
            request => request.nodes().iter().all(is_visited),
        };
        let route = |depot: &Depot| {
            let next = |&node: &usize| Some(successors[node]);
            let onward = std::iter::successors(next(&depot.start), next);
            let customers = onward.take_while(is_customer).filter(is_whole);
            customers.map(|node| node as u32).collect()
        };
        rules.depots.iter().map(route).collect()
    }
}

impl Search for Running {
    fn effort(&self) -> Effort {
        let n = self.rules.customers.len() as u64;
        Effort {
            head_start: HEAD_START * n.min(NODES_FOR_FULL_HEAD_START).pow(2),
            share: SHARE,
            stamina: STAMINA.saturating_mul(n.saturating_pow(3)),
        }
    }

    fn work(&mut self, news: &News, budget: u64) -> Turn {
        let mut work = 0;
        if !self.rules.has_fixed_depot && self.search.cycles > 0 {
            self.move_anchor(news.incumbent);
            work += SETUP_STEPS_PER_ARC * (self.rules.n as u64).pow(2);
        }
        if self.search.heed_model(news.was_refused) {
            self.taken_up.clear();
        }
        if let Some(incumbent) = news.incumbent.filter(|&tour| tour != self.taken_up) {
            self.taken_up = incumbent.to_vec();
            self.search.take_up(&self.customers(incumbent));
        }
        work += self.search.run(budget);
        Turn {
            work,
            ..self.search.offer()
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::methods::Bench;

    /// Nodes on a line, of which 1 to 4 may be left out for 100 each. Node 4 is too far for the
    /// budget, and node 2 closes before anyone can reach it.
    #[test]
    fn it_keeps_a_budget_and_windows_on_a_tour_through_optional_nodes() {
        let distance = |tail: usize, head: usize| 10 * tail.abs_diff(head) as i64;
        let bench = Bench::new(&["1234", "01234", "01234", "01234", "01234"])
            .with_cost(
                move |tail, head| {
                    if tail == head {
                        100
                    } else {
                        distance(tail, head)
                    }
                },
                999,
            )
            .with_budget(distance, 70)
            .with_clock(distance, &[(0, 999), (0, 999), (0, 15), (0, 999), (0, 999)]);
        assert_eq!(bench.cost_by_heuristic("ruin-and-recreate"), Some(260));
    }
}
