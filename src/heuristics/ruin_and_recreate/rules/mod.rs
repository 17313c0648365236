//! The routing problem, laid out for the search's inner loops.

mod arc_table;
mod depots;
mod gauge;
mod limits;
mod requests;
mod shift;

use arc_table::ArcTable;
pub use gauge::{Gauge, Mark, Reading};
pub use limits::Limits;
pub use requests::{Request, Ties};
pub use shift::ShiftMark;

use crate::graph::ArcValues;
use crate::routing::{Depot, Extension, Objective, Problem, Role, Vehicle};

/// A missing arc or visit costs so many of the dearest arc, which is more than one node can save.
const BREACH_IN_ARCS: f64 = 4.0;
/// A ruin finds its few routes among the nearest customers.
const MAX_NEIGHBOURS: usize = 100;

pub struct Rules {
    pub n: usize,
    pub costs: ArcTable,
    /// The cost of an arc that may not be used, and of leaving out a node that is required.
    pub breach: f64,
    pub vehicles: Vec<Vehicle>,
    /// By vehicle.
    pub depots: Vec<Depot>,
    /// Vehicles that are alike, so that only one idle vehicle of each class is tried.
    pub classes: Vec<Vec<usize>>,
    /// By vehicle.
    pub class_of: Vec<usize>,
    /// Vehicles that are alike but for the nodes that they may serve, which a constraint against
    /// symmetry can make differ.
    pub twins: Vec<Vec<usize>>,
    pub customers: Vec<u32>,
    /// By node: its successor if no route leaves it.
    pub unrouted: Vec<u32>,
    /// By node: the customers near it, itself first.
    pub neighbours: Vec<Vec<u32>>,
    pub requests: Vec<Request>,
    /// By customer.
    pub request_of: Vec<u32>,
    /// By request: what it costs to leave it out.
    pub omission: Vec<f64>,
    /// By node.
    pub ties: Vec<Ties>,
    /// By node: it has ties, or some vehicle may not serve it.
    pub is_restricted: Vec<bool>,
    pub limits: Limits,
    pub minimises_longest: bool,
    /// The steps of the first gauge, if the costs are prizes, so that nothing else tells a short
    /// route from a long one. That gauge is then *rationed*.
    pub ration: Option<ArcTable>,
    /// Otherwise it is one tour, which need not visit any particular node.
    pub has_fixed_depot: bool,
    pub pays_to_leave_late: bool,
}

impl Rules {
    /// `anchor` is where a tour starts if no node is known to be on it.
    pub fn new(problem: &Problem, anchor: usize) -> Self {
        let n = problem.len();
        let known_depots = depots::known(problem);
        let has_fixed_depot = known_depots.is_some();
        let depots = known_depots.unwrap_or(vec![Depot::at(anchor)]);
        let customers = depots::customers(problem, &depots);
        let ties = requests::ties(problem);
        let requests = requests::requests(problem, &customers, &ties);
        let mut request_of = vec![u32::MAX; n];
        for (index, request) in requests.iter().enumerate() {
            for &node in request.nodes() {
                request_of[node as usize] = index as u32;
            }
        }
        let (costs, breach) = arc_costs(problem);
        let classes = problem.vehicle_classes();
        let class_of = |vehicle| classes.iter().position(|class| class.contains(&vehicle));
        let mut unbarred = problem.clone();
        for vehicle in &mut unbarred.fleet.vehicles {
            vehicle.barred.clear();
        }
        let is_restricted = |node: usize| {
            let mut vehicles = problem.fleet.vehicles.iter();
            !ties[node].is_empty() || vehicles.any(|vehicle| !vehicle.may_serve(node))
        };
        let mut hinges = problem
            .resources
            .iter()
            .flat_map(|resource| &resource.costs);
        let mut rules = Self {
            is_restricted: (0..n).map(is_restricted).collect(),
            n,
            costs: ArcTable::new(n, costs),
            breach,
            vehicles: problem.fleet.vehicles.clone(),
            class_of: (0..depots.len()).filter_map(class_of).collect(),
            classes,
            twins: unbarred.vehicle_classes(),
            unrouted: depots::unrouted(problem, &depots, &customers),
            neighbours: neighbours(problem, &customers),
            customers,
            omission: requests
                .iter()
                .map(|request| omission(problem, request, breach))
                .collect(),
            requests,
            request_of,
            ties,
            limits: Limits::of(problem, &depots),
            depots,
            has_fixed_depot,
            pays_to_leave_late: hinges.any(|hinge| hinge.slope < 0),
            ration: None,
            minimises_longest: problem.objective == Objective::LongestRoute,
        };
        let is_rationed = problem.has_optional_nodes()
            && !rules.minimises_longest
            && !rules.limits.gauges.is_empty()
            && rules.customers.iter().all(|&node| rules.is_prize(node));
        let step = |at: usize| rules.limits.gauges[0].least_step((at / n) as u32, (at % n) as u32);
        rules.ration = is_rationed.then(|| ArcTable::new(n, (0..n * n).map(step).collect()));
        rules
    }

    #[inline]
    pub fn cost(&self, tail: u32, head: u32) -> f64 {
        self.costs.at(tail, head)
    }

    /// Whether leaving the node for any other customer costs the same.
    fn is_prize(&self, node: u32) -> bool {
        let others = self.customers.iter().filter(|&&head| head != node);
        let mut costs = others
            .map(|&head| self.cost(node, head))
            .filter(|&cost| cost < self.breach);
        costs
            .next()
            .is_none_or(|first| costs.all(|cost| cost == first))
    }

    pub fn is_optional(&self, request: u32) -> bool {
        self.omission[request as usize] == 0.0
    }
}

fn omission(problem: &Problem, request: &Request, breach: f64) -> f64 {
    let is_optional = |&node: &u32| problem.is_optional(node as usize);
    match request {
        Request::OneOf(_) => breach,
        _ if request.nodes().iter().all(is_optional) => 0.0,
        _ => breach * request.nodes().len() as f64,
    }
}

/// The cost of each arc and of a breach. An arc from an optional node costs what it adds to that
/// node's loop, so that leaving the node out is free.
fn arc_costs(problem: &Problem) -> (Vec<f64>, f64) {
    let n = problem.len();
    let has_value_costs = problem
        .resources
        .iter()
        .any(|resource| !resource.costs.is_empty());
    let first = problem
        .costs
        .first()
        .filter(|cost| cost.role == Role::Minimised || !has_value_costs);
    let none = ArcValues::uniform(n, 0);
    let stand_in = problem.distances().filter(|_| !has_value_costs);
    let values = first.map(|cost| &cost.values).or(stand_in).unwrap_or(&none);
    let mut costs = vec![f64::INFINITY; n * n];
    let mut dearest: f64 = 1.0;
    for tail in 0..n {
        let left_out = if problem.is_optional(tail) {
            values.at(tail, tail)
        } else {
            0
        };
        for head in problem.arcs.heads(tail) {
            let cost = values.at(tail, head).saturating_sub(left_out) as f64;
            costs[tail * n + head] = cost;
            dearest = dearest.max(cost.abs());
        }
    }
    // One visit can move every value across its whole window.
    for resource in &problem.resources {
        let widest = resource
            .windows
            .iter()
            .chain(&resource.finish)
            .map(|window| window.width())
            .max();
        let slopes: f64 = resource
            .costs
            .iter()
            .map(|hinge| hinge.slope.unsigned_abs() as f64)
            .sum();
        let steps = resource.extension.least_steps();
        let longest = problem
            .arcs
            .iter()
            .map(|(tail, head)| steps.at(tail, head).max(0) as u64)
            .max();
        dearest += slopes
            * widest
                .min(longest.map(|step| step.saturating_mul(n as u64)))
                .unwrap_or(0) as f64;
    }
    let breach = BREACH_IN_ARCS * dearest;
    for cost in &mut costs {
        *cost = cost.min(breach);
    }
    (costs, breach)
}

fn neighbours(problem: &Problem, customers: &[u32]) -> Vec<Vec<u32>> {
    let none = ArcValues::uniform(problem.len(), 0);
    let distances = problem.distances().unwrap_or(&none);
    let mut neighbours = vec![Vec::new(); problem.len()];
    for &node in customers {
        let apart = |&other: &u32| {
            let (a, b) = (node as usize, other as usize);
            let distance = if a == b {
                i64::MIN
            } else {
                distances.at(a, b).min(distances.at(b, a))
            };
            (distance, other)
        };
        let mut others: Vec<(i64, u32)> = customers.iter().map(apart).collect();
        if others.len() > MAX_NEIGHBOURS {
            others.select_nth_unstable(MAX_NEIGHBOURS);
            others.truncate(MAX_NEIGHBOURS);
        }
        others.sort_unstable();
        neighbours[node as usize] = others.into_iter().map(|(_, other)| other).collect();
    }
    neighbours
}
