//! The vehicles, and how their routes lie in the successor graph.

use crate::graph::ArcValues;

#[derive(Clone, Debug)]
pub struct Fleet {
    pub layout: Layout,
    /// One tour is one vehicle. `Problem::vehicle_classes` groups those that are alike.
    pub vehicles: Vec<Vehicle>,
    /// The tightest limit that all routes share. It follows from one of the resources.
    pub capacity: Option<Capacity>,
    /// It is proved that any two vehicles can swap their routes, also as the rest sees them.
    pub is_interchangeable: bool,
}

#[derive(Clone, Debug)]
pub enum Layout {
    /// One circuit, driven by one vehicle.
    OneTour,
    /// One circuit, which the depot nodes cut into routes. Those nodes are never left out.
    GiantTour { is_depot: Vec<bool> },
    /// A circuit for each vehicle, which may be empty.
    SeparateTours { lengths: ArcValues },
}

#[derive(Clone, Debug)]
pub struct Vehicle {
    /// `None` if no node is known to be on its route.
    pub depot: Option<Depot>,
    /// What it costs to use it at all. This is already part of the first cost, on the arcs from
    /// its start to the customers, where every bound and heuristic sees it.
    pub fixed_cost: i64,
    /// The nodes that it may not serve, in rising order.
    pub barred: Vec<usize>,
    /// For separate tours: the most that its tour may measure. Its other limits are the windows of
    /// the resources at its depot.
    pub max_length: i64,
}

/// The first and last node of a route. For a closed tour they are the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Depot {
    pub start: usize,
    pub end: usize,
}

/// The demands on one route, which are never negative, add up to at most `limit`.
#[derive(Clone, Debug)]
pub struct Capacity {
    pub demand: Vec<i64>,
    pub limit: i64,
}

impl Depot {
    pub fn at(node: usize) -> Self {
        Self {
            start: node,
            end: node,
        }
    }
}

impl Vehicle {
    pub fn new(depot: Option<Depot>) -> Self {
        Self {
            depot,
            fixed_cost: 0,
            barred: Vec::new(),
            max_length: i64::MAX,
        }
    }

    pub fn may_serve(&self, node: usize) -> bool {
        self.barred.binary_search(&node).is_err()
    }
}

impl Fleet {
    pub fn new(layout: Layout, vehicles: Vec<Vehicle>) -> Self {
        Self {
            layout,
            vehicles,
            capacity: None,
            is_interchangeable: false,
        }
    }

    /// For a giant tour: whether each node is a depot.
    pub fn depot_copies(&self) -> Option<&[bool]> {
        match &self.layout {
            Layout::GiantTour { is_depot } => Some(is_depot),
            _ => None,
        }
    }

    /// For separate tours: what each arc adds to the length of its tour.
    pub fn tour_lengths(&self) -> Option<&ArcValues> {
        match &self.layout {
            Layout::SeparateTours { lengths } => Some(lengths),
            _ => None,
        }
    }

    /// Hands the routes of a giant tour to the vehicles in the order of their first customers, so
    /// that the idle vehicles come last.
    pub fn sort_routes(&self, next: &mut [usize]) {
        let (Some(is_depot), Some(depots)) = (self.depot_copies(), self.depots()) else {
            return;
        };
        let customers = |depot: &Depot| -> Vec<usize> {
            let onward = std::iter::successors(Some(next[depot.start]), |&node| Some(next[node]));
            onward.take_while(|&node| !is_depot[node]).collect()
        };
        let mut routes: Vec<Vec<usize>> = depots.iter().map(customers).collect();
        routes.sort_by_key(|route| route.first().copied().unwrap_or(usize::MAX));
        for (depot, route) in depots.iter().zip(routes) {
            let mut tail = depot.start;
            for head in route.into_iter().chain([depot.end]) {
                next[tail] = head;
                tail = head;
            }
        }
    }

    /// The depot of each vehicle, if all are known.
    pub fn depots(&self) -> Option<Vec<Depot>> {
        self.vehicles.iter().map(|vehicle| vehicle.depot).collect()
    }
}
