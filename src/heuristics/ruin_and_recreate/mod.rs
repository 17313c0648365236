//! Routes for several vehicles, and tours through optional nodes, by ruin and recreate.

mod search;

use super::heuristic::MIN_NODES;
use super::{Effort, Heuristic, News, Search, Turn};
use crate::graph::ArcValues;
use crate::routing::resource::MayWait;
use crate::routing::{Cost, Depot, Layout, Method, Objective, Problem, Resource, Vehicle, Window};
use search::{Plan, RouteSearch, Task};

/// The head start grows with the square of the nodes, up to this many.
const NODES_FOR_FULL_HEAD_START: u64 = 100;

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

    /// One tour through all nodes has stronger heuristics, unless it has more resources than they
    /// see.
    fn is_default(&self, problem: &Problem) -> bool {
        let clocks = problem
            .resources
            .iter()
            .filter(|resource| resource.finish.is_some())
            .count();
        !problem.is_one_whole_tour() || (clocks > 1 && problem.has_side_rules())
    }
}

impl Heuristic for RuinAndRecreate {
    fn title(&self) -> &'static str {
        "ruin and recreate"
    }

    fn start(&self, problem: &Problem, seed: u64) -> Box<dyn Search> {
        let n = problem.len();
        let costs = problem
            .costs
            .first()
            .map(|cost| &cost.values)
            .or_else(|| problem.distances())
            .expect("it applies");
        let with_depot = |vehicle: &Vehicle| Vehicle {
            depot: vehicle
                .depot
                .or_else(|| Some(Depot::at(dearest_to_leave_out(costs)))),
            ..vehicle.clone()
        };
        let vehicles: Vec<Vehicle> = problem.fleet.vehicles.iter().map(with_depot).collect();
        let depots: Vec<Depot> = vehicles
            .iter()
            .filter_map(|vehicle| vehicle.depot)
            .collect();
        let is_customer = |&node: &usize| {
            depots
                .iter()
                .all(|depot| node != depot.start && node != depot.end)
        };
        let cost = |at: usize| {
            if problem.arcs.has(at / n, at % n) {
                costs.at(at / n, at % n) as f64
            } else {
                f64::INFINITY
            }
        };
        let task = Task {
            n,
            costs: (0..n * n).map(cost).collect(),
            customers: (0..n).filter(is_customer).map(|node| node as u32).collect(),
            resources: resources(problem, &depots),
            minimises_longest: problem.objective == Objective::LongestRoute,
            depots,
            vehicles,
        };
        // The arcs between one vehicle's end and the next one's start are fixed, and in no route.
        let fixed = (0..n)
            .map(|node| problem.arcs.heads(node).next().unwrap_or(node))
            .collect();
        Box::new(Running {
            search: RouteSearch::new(task, seed),
            fixed,
            offered: Vec::new(),
        })
    }
}

/// The node that gains most from a visit, to start a tour that has no depot.
fn dearest_to_leave_out(costs: &ArcValues) -> usize {
    let gain = |node: usize| {
        i128::from(costs.at(node, node)) - i128::from(costs.leaving(node).min().unwrap_or(0))
    };
    (0..costs.len()).max_by_key(|&node| gain(node)).unwrap_or(0)
}

/// A limit on the sum of the steps along each closed tour, as a resource.
fn limited_sum(steps: ArcValues, depots: &[Depot], limits: impl Iterator<Item = i64>) -> Resource {
    let mut windows = vec![Window::ANY; steps.len()];
    for (depot, limit) in depots.iter().zip(limits) {
        windows[depot.start] = Window::new(0, limit);
    }
    Resource::new(
        MayWait { steps },
        windows,
        depots.iter().map(|depot| depot.start).collect(),
    )
}

/// A budget of one tour. Each step is what a visit adds to leaving its node out.
fn budget_resource(problem: &Problem, budget: &Cost, depots: &[Depot]) -> Resource {
    let left_out = |node: usize| {
        if problem.is_optional(node) {
            budget.values.at(node, node)
        } else {
            0
        }
    };
    let limit = (0..problem.len()).fold(budget.limit, |limit, node| {
        limit.saturating_sub(left_out(node))
    });
    let steps = ArcValues::from_fn(problem.len(), |tail, head| {
        budget.values.at(tail, head).saturating_sub(left_out(tail))
    });
    limited_sum(steps, depots, std::iter::once(limit))
}

/// What each route has to keep on its own. The limits on sums come first, since the search rations
/// the first resource.
fn resources(problem: &Problem, depots: &[Depot]) -> Vec<Resource> {
    let mut resources = match &problem.fleet.layout {
        Layout::GiantTour { .. } => return problem.resources.clone(),
        Layout::OneTour => problem
            .budgets()
            .map(|budget| budget_resource(problem, budget, depots))
            .collect(),
        Layout::SeparateTours { lengths } => {
            vec![limited_sum(
                lengths.clone(),
                depots,
                problem
                    .fleet
                    .vehicles
                    .iter()
                    .map(|vehicle| vehicle.max_length),
            )]
        }
    };
    let starts_with_each_route =
        |resource: &&Resource| depots.iter().all(|depot| resource.starts_at(depot.start));
    resources.extend(
        problem
            .resources
            .iter()
            .filter(starts_with_each_route)
            .cloned(),
    );
    resources
}

struct Running {
    search: RouteSearch,
    /// For each node, a successor to keep if the plan gives it none.
    fixed: Vec<usize>,
    offered: Vec<usize>,
}

impl Running {
    fn successors(&self, plan: &Plan) -> Vec<usize> {
        let mut successors = self.fixed.clone();
        for &node in &plan.absent {
            successors[node as usize] = node as usize;
        }
        for leg in plan.routes.iter().flat_map(|route| route.windows(2)) {
            successors[leg[0] as usize] = leg[1] as usize;
        }
        successors
    }
}

impl Search for Running {
    fn effort(&self) -> Effort {
        Effort {
            head_start: 10_000
                * (self.fixed.len() as u64)
                    .min(NODES_FOR_FULL_HEAD_START)
                    .pow(2),
            share: 0.7,
        }
    }

    fn work(&mut self, _news: &News, budget: u64) -> Turn {
        let work = self.search.run(budget);
        let successors = self
            .search
            .best
            .as_ref()
            .map(|plan| self.successors(plan))
            .filter(|best| *best != self.offered);
        if let Some(successors) = &successors {
            self.offered.clone_from(successors);
        }
        Turn {
            successors,
            work,
            ..Turn::default()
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
