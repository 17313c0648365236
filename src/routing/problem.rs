//! The routing problem, and the questions that methods ask to see whether they apply.

use std::sync::Arc;

use super::resource::Place;
use super::{
    ArcSet, Cost, Depot, Extension, Fleet, Layout, Objective, Relations, Resource, Role,
    TourWindows, Vehicle,
};
use crate::graph::ArcValues;

/// Windows that are on average this share of the horizon wide hardly constrain a tour.
const LOOSE: f64 = 0.9;
/// From this share of pairs that can follow each other in one order only, telling the directions
/// apart gains a bound more than the doubled graph costs.
const MIN_ONE_WAY_SHARE: f64 = 0.02;

#[derive(Clone, Debug)]
pub struct Problem {
    /// A node with a loop is optional: it is left out by following itself.
    pub arcs: ArcSet,
    /// Sets of nodes, in rising order, of which exactly one is visited.
    pub groups: Vec<Vec<usize>>,
    pub fleet: Fleet,
    /// By falling role, so the first is the one that matters most.
    pub costs: Vec<Cost>,
    pub resources: Vec<Resource>,
    /// The index of the resource that says most about the order of one tour: see `best_clock`.
    pub clock: Option<usize>,
    pub relations: Relations,
    pub objective: Objective,
    /// The indices of the model's constraints that the parts above do not capture, as far as
    /// recognition can tell. It steers the effort; whatever drops solutions needs its own proof.
    pub rest: Vec<usize>,
    /// Present where it `needs_whole_model`, and the model has no other tour.
    pub whole: Option<Arc<super::WholeModel>>,
    /// What follows from the clock for the order of the nodes. That takes cubic time, so it is
    /// worked out once, when the problem is narrowed to the root of the search.
    pub tour_windows: Option<Arc<TourWindows>>,
}

impl Problem {
    /// One vehicle, and no rule but the arcs.
    pub fn new(arcs: ArcSet) -> Self {
        let required = (0..arcs.len()).find(|&node| !arcs.has(node, node));
        Self {
            arcs,
            groups: Vec::new(),
            fleet: Fleet::new(Layout::OneTour, vec![Vehicle::new(required.map(Depot::at))]),
            costs: Vec::new(),
            resources: Vec::new(),
            clock: None,
            relations: Relations::default(),
            objective: Objective::Sum,
            rest: Vec::new(),
            whole: None,
            tour_windows: None,
        }
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.arcs.len()
    }

    pub fn is_optional(&self, node: usize) -> bool {
        self.arcs.has(node, node)
    }

    pub fn has_optional_nodes(&self) -> bool {
        (0..self.len()).any(|node| self.is_optional(node))
    }

    /// Whether every solution is one circuit through all nodes, as a giant tour can be too.
    pub fn is_hamiltonian(&self) -> bool {
        self.fleet.tour_lengths().is_none() && !self.has_optional_nodes()
    }

    /// Whether one vehicle visits all nodes.
    pub fn is_one_whole_tour(&self) -> bool {
        matches!(self.fleet.layout, Layout::OneTour) && !self.has_optional_nodes()
    }

    /// The costs after the first that something is known to hold down.
    pub fn budgets(&self) -> impl Iterator<Item = &Cost> {
        self.costs
            .iter()
            .skip(1)
            .filter(|cost| cost.role != Role::Unknown)
    }

    /// The node at which the clock starts.
    pub fn clock_start(&self) -> Option<usize> {
        Some(self.resources[self.clock?].starts[0])
    }

    /// Of the resources that start at one node and never fall between the
    /// others, the one whose finish is minimised, or else the one with the narrowest windows.
    pub fn best_clock(&self) -> Option<usize> {
        let is_clock = |&index: &usize| {
            let resource = &self.resources[index];
            resource.finish.is_some() && resource.least_inner_step(&self.arcs) >= 0
        };
        let has_no_goal = |index: usize| self.minimised_end(&self.resources[index]).is_none();
        let looseness = |index: usize| self.resources[index].looseness();
        (0..self.resources.len()).filter(is_clock).min_by(|&a, &b| {
            has_no_goal(a)
                .cmp(&has_no_goal(b))
                .then(looseness(a).total_cmp(&looseness(b)))
        })
    }

    /// Where the objective is the value at the end of one tour, waiting included: that place, which
    /// is the finish or a fixed last node. If the departure is pushed later too, it is a duration.
    pub fn minimised_end(&self, resource: &Resource) -> Option<Place> {
        let depot = resource.finish.map(|_| resource.starts[0])?;
        let has_slope = |place: Place, sign: i64| {
            resource
                .costs
                .iter()
                .any(|hinge| hinge.place == place && hinge.slope.signum() == sign)
        };
        let last = (0..self.len()).find(|&node| self.arcs.fixed_head(node) == Some(depot));
        let mut ends = std::iter::once(Place::Finish).chain(last.map(Place::Node));
        ends.find(|&end| has_slope(end, 1))
            .filter(|_| !has_slope(Place::Node(depot), -1))
    }

    /// Where the objective is the end of the clock: the steps up to there as costs, and that end.
    pub fn time_as_cost(&self) -> Option<(ArcValues, Place)> {
        let clock = &self.resources[self.clock?];
        let end = self.minimised_end(clock)?;
        let travel = &self.tour_windows.as_ref()?.travel;
        let cost = |tail: usize, head: usize| {
            if end == Place::Node(tail) {
                0
            } else {
                travel.at(tail, head)
            }
        };
        Some((ArcValues::from_fn(self.len(), cost), end))
    }

    /// Whether the resource lets many pairs of customers follow each other in one order only.
    pub fn is_ordered_by(&self, resource: &Resource) -> bool {
        let customers = self.customers();
        let (mut pairs, mut one_way) = (0.0, 0.0);
        for (at, &a) in customers.iter().enumerate() {
            for &b in &customers[..at] {
                pairs += 1.0;
                one_way += f64::from(u8::from(
                    resource.allows_arc(a, b) != resource.allows_arc(b, a),
                ));
            }
        }
        one_way > MIN_ONE_WAY_SHARE * pairs
    }

    /// Whether resources or precedences make it matter which way round a route is driven.
    pub fn has_direction(&self) -> bool {
        self.tour_windows
            .as_ref()
            .is_some_and(|windows| windows.ordered_share() > 0.0)
            || self
                .resources
                .iter()
                .any(|resource| self.is_ordered_by(resource))
    }

    /// The nodes at which no vehicle starts or ends.
    pub fn customers(&self) -> Vec<usize> {
        let mut is_depot = self
            .fleet
            .depot_copies()
            .map_or_else(|| vec![false; self.len()], <[bool]>::to_vec);
        for depot in self
            .fleet
            .vehicles
            .iter()
            .filter_map(|vehicle| vehicle.depot)
        {
            is_depot[depot.start] = true;
        }
        (0..self.len()).filter(|&node| !is_depot[node]).collect()
    }

    /// Whether there are rules that the leading bound and the heuristics see in part at best. The
    /// search then needs good reasons, and more than branching on arcs.
    pub fn has_side_rules(&self) -> bool {
        let Relations {
            same_vehicle,
            different_vehicles,
            exclusions,
            rows,
            ..
        } = &self.relations;
        let has_relations =
            same_vehicle.len() + different_vehicles.len() + exclusions.len() + rows.len() > 0;
        !self.rest.is_empty()
            || !self.groups.is_empty()
            || has_relations
            || self.has_side_resources()
    }

    /// Whether it has rules that the heuristics see only by evaluating the model.
    pub fn needs_whole_model(&self) -> bool {
        let is_giant_tour = self.fleet.depot_copies().is_some();
        let has_rules_on_arcs =
            !self.relations.rows.is_empty() || !self.relations.exclusions.is_empty();
        let has_budgets = is_giant_tour && self.budgets().next().is_some();
        // The evaluation follows one circuit.
        self.fleet.tour_lengths().is_none()
            && (!self.rest.is_empty() || has_rules_on_arcs || has_budgets)
    }

    fn has_side_resources(&self) -> bool {
        if !self.is_hamiltonian() {
            return self.fleet.tour_lengths().is_some() || !self.resources.is_empty();
        }
        if self.fleet.depot_copies().is_some() {
            let runs_through_depots = |resource: &Resource| resource.finish.is_some();
            return self.resources.iter().any(runs_through_depots);
        }
        let Some(clock) = self.clock else {
            return !self.resources.is_empty();
        };
        // A second resource with wide windows only carries precedences, which the clock takes over.
        let is_covered = |(index, resource): (usize, &Resource)| {
            index == clock
                || (resource.starts == self.resources[clock].starts
                    && resource.least_inner_step(&self.arcs) >= 0
                    && resource.looseness() >= LOOSE)
        };
        !self.resources.iter().enumerate().all(is_covered)
    }

    /// The values that say best which nodes are near each other. Prizes, which are the same on all
    /// arcs that leave a node, do not.
    pub fn distances(&self) -> Option<&ArcValues> {
        let n = self.len();
        let varies = |values: &&ArcValues| {
            (0..n).any(|tail| {
                let usual = values.at(tail, (tail + 1) % n);
                (0..n).any(|head| head != tail && values.at(tail, head) != usual)
            })
        };
        let costs = self.costs.iter().map(|cost| &cost.values);
        let steps = self
            .resources
            .iter()
            .map(|resource| resource.extension.least_steps());
        let mut all = costs.chain(self.fleet.tour_lengths()).chain(steps);
        all.clone().find(varies).or(all.next())
    }

    /// The indices of the vehicles, grouped by what this problem says of each: its price, the nodes
    /// it may serve, its limits, and the costs of the arcs at its depot.
    pub fn vehicle_classes(&self) -> Vec<Vec<usize>> {
        let (vehicles, customers) = (&self.fleet.vehicles, self.customers());
        let mut classes: Vec<Vec<usize>> = Vec::new();
        for (index, vehicle) in vehicles.iter().enumerate() {
            let is_alike =
                |class: &&mut Vec<usize>| self.are_alike(&vehicles[class[0]], vehicle, &customers);
            match classes.iter_mut().find(is_alike) {
                Some(class) => class.push(index),
                None => classes.push(vec![index]),
            }
        }
        classes
    }

    fn are_alike(&self, a: &Vehicle, b: &Vehicle, customers: &[usize]) -> bool {
        let serves_alike = customers
            .iter()
            .all(|&node| a.may_serve(node) == b.may_serve(node));
        if !serves_alike || a.fixed_cost != b.fixed_cost || a.max_length != b.max_length {
            return false;
        }
        let (Some(a), Some(b)) = (a.depot, b.depot) else {
            return a.depot == b.depot;
        };
        let costs_alike = |cost: &Cost| {
            customers.iter().all(|&node| {
                cost.values.at(a.start, node) == cost.values.at(b.start, node)
                    && cost.values.at(node, a.end) == cost.values.at(node, b.end)
            })
        };
        // A vehicle's number differs too, but leaves it the same room: none.
        let room = |resource: &Resource, depot: Depot| {
            resource
                .on_arrival(depot.end)
                .latest
                .saturating_sub(resource.windows[depot.start].earliest)
        };
        self.costs.iter().all(costs_alike)
            && self
                .resources
                .iter()
                .all(|resource| room(resource, a) == room(resource, b))
    }
}
