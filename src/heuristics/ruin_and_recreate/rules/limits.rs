//! Turns the problem's resources, budgets and tour lengths into what each route has to keep.

use super::gauge::Gauge;
use super::shift::Shift;
use crate::graph::ArcValues;
use crate::routing::resource::{Kind, MayWait};
use crate::routing::{Cost, Depot, Extension, Layout, Objective, Problem, Resource, Window};

/// A resource for which the order of the visits makes no difference, so a sum is all it takes.
pub struct Load {
    /// By node, and never negative.
    pub demand: Vec<i64>,
    /// By vehicle.
    pub capacity: Vec<i64>,
}

#[derive(Default)]
pub struct Limits {
    pub loads: Vec<Load>,
    /// The limits on sums come first, since the search rations the first gauge.
    pub gauges: Vec<Gauge>,
    pub shifts: Vec<Shift>,
    /// Some gauge has costs.
    pub has_value_costs: bool,
}

/// What the search knows of the nodes.
struct Nodes<'a> {
    problem: &'a Problem,
    depots: &'a [Depot],
    is_start: Vec<bool>,
}

impl Limits {
    pub fn of(problem: &Problem, depots: &[Depot]) -> Self {
        let mut is_start = vec![false; problem.len()];
        for depot in depots {
            is_start[depot.start] = true;
        }
        let nodes = Nodes {
            problem,
            depots,
            is_start,
        };
        let mut limits = Self::default();
        for sum in nodes.limited_sums() {
            let may_fall = nodes.may_fall(&sum);
            limits
                .gauges
                .push(Gauge::rising(&sum, sum.extension.clone(), may_fall));
        }
        for resource in &problem.resources {
            // The longest route is measured by the first cost alone.
            if problem.objective == Objective::LongestRoute {
                limits.add(
                    &nodes,
                    &Resource {
                        costs: Vec::new(),
                        ..resource.clone()
                    },
                );
            } else {
                limits.add(&nodes, resource);
            }
        }
        limits.has_value_costs = limits.gauges.iter().any(Gauge::has_costs);
        limits
    }

    /// A limit has an index among all: first the loads, then the gauges, and then the shifts.
    pub fn len(&self) -> usize {
        self.loads.len() + self.gauges.len() + self.shifts.len()
    }

    fn add(&mut self, nodes: &Nodes, resource: &Resource) {
        let finishes_elsewhere = resource.finish.is_some() && !nodes.is_start[resource.starts[0]];
        if finishes_elsewhere || nodes.numbers_vehicles(resource) {
            return;
        }
        self.shifts.extend(Shift::of(resource, nodes.depots));
        let waits = nodes.may_wait(resource);
        if !waits
            && resource.costs.is_empty()
            && let Some(load) = nodes.as_load(resource)
        {
            return self.loads.push(load);
        }
        let may_fall = nodes.may_fall(resource);
        self.gauges.push(Gauge::rising(
            resource,
            resource.extension.clone(),
            may_fall,
        ));
        // Unless the rising side waits, it has the exact values already.
        let negative: Option<Kind> = resource.extension.negative().filter(|_| waits);
        self.gauges
            .extend(negative.map(|negative| Gauge::falling(resource, negative)));
    }
}

impl Nodes<'_> {
    /// The arcs that can lie on a route, but for those that close a tour.
    fn arcs(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.problem
            .arcs
            .without_loops()
            .filter(|&(_, head)| !self.is_start[head])
    }

    /// The vehicles' barred nodes and the pairs say all that such a resource does.
    fn numbers_vehicles(&self, resource: &Resource) -> bool {
        let steps = resource.extension.least_steps();
        self.depots.len() > 1
            && resource.extension.negative().is_some()
            && self
                .depots
                .iter()
                .all(|depot| resource.windows[depot.start].width() == 0)
            && self.arcs().all(|(tail, head)| steps.at(tail, head) == 0)
    }

    /// Whether a visit can lower it, as a delivery or a stop to reload does.
    fn may_fall(&self, resource: &Resource) -> bool {
        let steps = resource.extension.least_steps();
        let mut inner = self.arcs().filter(|&(tail, _)| !self.is_start[tail]);
        inner.any(|(tail, head)| steps.at(tail, head) < 0)
    }

    /// Whether some arc can arrive before the window opens.
    fn may_wait(&self, resource: &Resource) -> bool {
        self.arcs().any(|(tail, head)| {
            let departure = resource.windows[tail].earliest;
            let arrival = resource.extension.earliest_arrival(tail, head, departure);
            arrival < resource.windows[head].earliest
        })
    }

    /// A model may count a demand on leaving a node, or on reaching it.
    fn as_load(&self, resource: &Resource) -> Option<Load> {
        self.problem.fleet.depot_copies()?;
        let has_fixed_steps = matches!(resource.extension, Kind::MayWait(_) | Kind::Exact(_));
        let counted = |on_leaving: bool| self.counted_load(resource, on_leaving);
        has_fixed_steps.then(|| counted(true).or_else(|| counted(false)))?
    }

    fn counted_load(&self, resource: &Resource, on_leaving: bool) -> Option<Load> {
        let steps = resource.extension.least_steps();
        let mut known: Vec<Option<i64>> = vec![None; self.problem.len()];
        for (tail, head) in self.arcs() {
            let step = steps.at(tail, head);
            if step < 0 || *known[if on_leaving { tail } else { head }].get_or_insert(step) != step
            {
                return None;
            }
        }
        let demand: Vec<i64> = known.into_iter().map(Option::unwrap_or_default).collect();
        demand
            .iter()
            .try_fold(0i64, |sum, &own| sum.checked_add(own))?;
        let mut capacity = Vec::new();
        for (vehicle, depot) in self.problem.fleet.vehicles.iter().zip(self.depots) {
            let mut served = self.problem.customers();
            served.retain(|&node| {
                vehicle.may_serve(node) && !self.depots.iter().any(|own| own.end == node)
            });
            let still_to_add = |node: usize| if on_leaving { demand[node] } else { 0 };
            let own_most = |node: usize| {
                resource.windows[node]
                    .latest
                    .saturating_add(still_to_add(node))
            };
            // The most that a route may carry if it ends with the node.
            let most_as_last = |&node: &usize| {
                let closing = resource.on_arrival(depot.end).latest;
                let departure = resource
                    .extension
                    .latest_departure(node, depot.end, closing);
                own_most(node).min(departure.saturating_add(still_to_add(node)))
            };
            let lasts = served
                .iter()
                .filter(|&&node| self.problem.arcs.has(node, depot.end));
            let mut mosts = lasts.map(most_as_last);
            let most = mosts.next().unwrap_or(0);
            // No customer's own window may close before the route is full.
            let is_alike =
                mosts.all(|own| own == most) && served.iter().all(|&node| own_most(node) >= most);
            if depot.start == depot.end || !is_alike {
                return None;
            }
            let least = resource.windows[depot.start]
                .earliest
                .checked_add(demand[depot.start])?;
            capacity.push(most.checked_sub(least)?);
        }
        Some(Load { demand, capacity })
    }

    fn limited_sums(&self) -> Vec<Resource> {
        let fleet = &self.problem.fleet;
        match &fleet.layout {
            Layout::GiantTour { .. } => Vec::new(),
            Layout::OneTour => self
                .problem
                .budgets()
                .map(|budget| self.budget(budget))
                .collect(),
            Layout::SeparateTours { lengths } => {
                let limits = fleet.vehicles.iter().map(|vehicle| vehicle.max_length);
                vec![self.limited_sum(lengths.clone(), limits)]
            }
        }
    }

    /// A limit on the sum of the steps along each closed tour, as a resource. It has one finish for
    /// all tours, so each starts at minus its limit and must end by zero.
    fn limited_sum(&self, steps: ArcValues, limits: impl Iterator<Item = i64>) -> Resource {
        let mut windows = vec![Window::ANY; steps.len()];
        for (depot, limit) in self.depots.iter().zip(limits) {
            let first = limit.saturating_neg();
            windows[depot.start] = Window::new(first, first.max(0));
        }
        let starts = self.depots.iter().map(|depot| depot.start).collect();
        Resource {
            // A quota is a limit below zero, and so starts above the finish.
            finish: Some(Window::new(i64::MIN, 0)),
            ..Resource::new(MayWait { steps }, windows, starts)
        }
    }

    /// A budget of one tour. Each step is what a visit adds to leaving its node out.
    fn budget(&self, budget: &Cost) -> Resource {
        let (problem, values) = (self.problem, &budget.values);
        let left_out = |node: usize| {
            if problem.is_optional(node) {
                values.at(node, node)
            } else {
                0
            }
        };
        let limit = (0..problem.len())
            .map(left_out)
            .fold(budget.limit, i64::saturating_sub);
        let step = |tail: usize, head: usize| values.at(tail, head).saturating_sub(left_out(tail));
        self.limited_sum(
            ArcValues::from_fn(problem.len(), step),
            std::iter::once(limit),
        )
    }
}
