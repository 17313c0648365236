//! What steers the moves: a guess at the distances and at the depots, and a tour to start from.

use crate::graph::ArcValues;
use crate::routing::{Depot, Problem};

/// Most moves bring a node next to one of this many neighbours.
const NEIGHBOURS: usize = 10;

pub struct Terrain {
    pub n: usize,
    /// By `tail * n + head`: an estimate of the arc's part in the objective, which is infinite if
    /// the arc may not be used.
    lengths: Vec<f32>,
    pub neighbours: Vec<Vec<u32>>,
    /// In the order of a giant tour, and empty if there is none.
    depots: Vec<Depot>,
    pub is_depot: Vec<bool>,
}

impl Terrain {
    pub fn of(problem: &Problem) -> Self {
        let n = problem.len();
        let none = ArcValues::uniform(n, 0);
        // Without a cost, the steps of a resource may be only what its domains imply.
        let whole = problem.whole.as_ref().filter(|_| problem.costs.is_empty());
        let guessed = whole.and_then(|whole| whole.distances.as_ref());
        let distances = guessed.or(problem.distances()).unwrap_or(&none);
        let mut lengths = vec![f32::INFINITY; n * n];
        for (tail, head) in problem.arcs.iter() {
            lengths[tail * n + head] = distances.at(tail, head) as f32;
        }
        let known = problem.fleet.depot_copies();
        let depots = known
            .and_then(|_| problem.fleet.depots())
            .or_else(|| linked_depots(problem, distances))
            .unwrap_or_else(|| anchored_depots(problem));
        let mut is_depot = known.map_or(vec![false; n], <[bool]>::to_vec);
        for depot in &depots {
            (is_depot[depot.start], is_depot[depot.end]) = (true, true);
        }
        let mut terrain = Self {
            n,
            lengths,
            neighbours: Vec::new(),
            depots,
            is_depot,
        };
        terrain.neighbours = (0..n as u32).map(|node| terrain.nearest(node)).collect();
        terrain
    }

    #[inline]
    pub fn length(&self, tail: u32, head: u32) -> f64 {
        self.lengths[tail as usize * self.n + head as usize].into()
    }

    fn nearest(&self, node: u32) -> Vec<u32> {
        let apart = |&other: &u32| self.length(node, other).min(self.length(other, node));
        let mut others: Vec<u32> = (0..self.n as u32)
            .filter(|&other| other != node && !self.is_depot[other as usize])
            .collect();
        if others.len() > NEIGHBOURS {
            others.select_nth_unstable_by(NEIGHBOURS, |a, b| apart(a).total_cmp(&apart(b)));
            others.truncate(NEIGHBOURS);
        }
        others
    }

    /// Each vehicle takes its share of the required customers, always the nearest next.
    pub fn first_tour(&self, problem: &Problem, root: u32) -> Vec<u32> {
        let starts = match self.depots.is_empty() {
            true => vec![root as usize],
            false => self.depots.iter().map(|depot| depot.start).collect(),
        };
        let is_open = |&node: &usize| {
            let is_required = !problem.is_optional(node) || node == root as usize;
            is_required && !self.is_depot[node] && !starts.contains(&node)
        };
        let mut open: Vec<u32> = (0..self.n)
            .filter(is_open)
            .map(|node| node as u32)
            .collect();
        let share = open.len().div_ceil(starts.len());
        let mut order = Vec::new();
        for (vehicle, &start) in starts.iter().enumerate() {
            order.push(start as u32);
            for _ in 0..share.min(open.len()) {
                let length = |at: &usize| self.length(order[order.len() - 1], open[*at]);
                let nearest = (0..open.len()).min_by(|a, b| length(a).total_cmp(&length(b)));
                order.extend(nearest.map(|at| open.swap_remove(at)));
            }
            // Fixed arcs lead from the vehicle's end to the next one's start.
            let end = self.depots.get(vehicle).map(|depot| depot.end);
            let links = std::iter::successors(end, |&node| problem.arcs.fixed_head(node));
            let links = links.take(self.n).take_while(|node| !starts.contains(node));
            order.extend(links.map(|node| node as u32));
        }
        let at_root = order.iter().position(|&node| node == root);
        order.rotate_left(at_root.unwrap_or(0));
        order
    }
}

/// Vehicles start at the nodes that a fixed arc enters, if each is in the same place as another.
fn linked_depots(problem: &Problem, distances: &ArcValues) -> Option<Vec<Depot>> {
    let link = |end: usize| {
        let start = problem.arcs.fixed_head(end)?;
        (problem.arcs.fixed_head(start).is_none()).then_some(Depot { start, end })
    };
    let mut links: Vec<Depot> = (0..problem.len()).filter_map(link).collect();
    links.sort_by_key(|link| link.start);
    let has_twin = |own: &Depot| {
        let is_twin = |other: &Depot| {
            distances
                .leaving(own.start)
                .eq(distances.leaving(other.start))
        };
        links.iter().any(|other| other != own && is_twin(other))
    };
    (!links.is_empty() && links.iter().all(has_twin)).then(|| vehicles_between(&links))
}

/// Each vehicle has one node, at which some value is set anew.
fn anchored_depots(problem: &Problem) -> Vec<Depot> {
    let anchors = problem.whole.iter().flat_map(|whole| &whole.anchors);
    let required = anchors.filter(|&&node| !problem.is_optional(node));
    let links: Vec<Depot> = required.map(|&node| Depot::at(node)).collect();
    match (2..=problem.len() / 2).contains(&links.len()) {
        true => vehicles_between(&links),
        false => Vec::new(),
    }
}

/// Each link has the start of one vehicle, and the end of the one before.
fn vehicles_between(links: &[Depot]) -> Vec<Depot> {
    let vehicle = |(own, next): (&Depot, &Depot)| Depot {
        start: own.start,
        end: next.end,
    };
    links
        .iter()
        .zip(links.iter().cycle().skip(1))
        .map(vehicle)
        .collect()
}
