//! A Hamiltonian cycle of an undirected graph by Pósa's rotations: a path grows while it can, and
//! when its end is stuck, an edge back into the path gives it another end.

use super::heuristic::MIN_NODES;
use super::{Effort, Heuristic, News, Search, Turn};
use crate::graph::Adjacency;
use crate::routing::{ArcSet, Method, Problem, successors_of};

pub struct HamiltonianCycles;

impl Method for HamiltonianCycles {
    fn name(&self) -> &'static str {
        "rotations"
    }

    fn needs(&self) -> &'static str {
        "a circuit through all nodes of an undirected graph, without a cost, and a search that takes heuristics"
    }

    fn applies(&self, problem: &Problem) -> bool {
        problem.costs.is_empty()
            && problem.is_hamiltonian()
            && problem.len() >= MIN_NODES
            && is_undirected(&problem.arcs)
    }

    fn is_default(&self, problem: &Problem) -> bool {
        problem.is_one_whole_tour() && problem.tour_windows.is_none()
    }
}

fn fixed_arcs(arcs: &ArcSet) -> impl Iterator<Item = (usize, usize)> {
    (0..arcs.len()).filter_map(|tail| Some((tail, arcs.fixed_head(tail)?)))
}

fn one_way_arcs(arcs: &ArcSet) -> impl Iterator<Item = (usize, usize)> {
    arcs.iter().filter(|&(tail, head)| !arcs.has(head, tail))
}

/// Whether each arc has its reverse, unless a fixed arc has displaced that.
fn is_undirected(arcs: &ArcSet) -> bool {
    let mut is_entered = vec![false; arcs.len()];
    for (_, head) in fixed_arcs(arcs) {
        is_entered[head] = true;
    }
    one_way_arcs(arcs).all(|(tail, head)| {
        arcs.fixed_head(tail).is_some() || arcs.fixed_head(head).is_some() || is_entered[tail]
    })
}

impl Heuristic for HamiltonianCycles {
    fn title(&self) -> &'static str {
        "rotations"
    }

    fn start(&self, problem: &Problem, seed: u64) -> Box<dyn Search> {
        let (arcs, mut edges) = (&problem.arcs, Adjacency::default());
        let both_ways: Vec<_> = arcs
            .iter()
            .chain(one_way_arcs(arcs).map(|(tail, head)| (head, tail)))
            .collect();
        edges.rebuild_from_arcs(arcs.len(), both_ways.into_iter());
        Box::new(Rotations::new(edges, fixed_arcs(arcs), seed))
    }
}

impl Search for Rotations {
    fn effort(&self) -> Effort {
        Effort {
            head_start: 20_000 * self.place.len() as u64,
            share: 2.0,
            stamina: 0,
        }
    }

    fn work(&mut self, news: &News, budget: u64) -> Turn {
        let successors = self.run(budget).map(|mut order| {
            // The fixed arcs may allow only the other direction.
            if !news.allows(&successors_of(&order)) {
                order.reverse();
            }
            successors_of(&order)
        });
        Turn {
            values: Vec::new(),
            successors,
            work: budget,
            is_finished: news.incumbent.is_some(),
        }
    }
}

const OFF_PATH: u32 = u32::MAX;

pub struct Rotations {
    graph: Adjacency,
    /// Edges that every cycle uses, which a rotation never breaks.
    forced: Vec<Vec<u32>>,
    path: Vec<u32>,
    place: Vec<u32>,
    /// Rotations since the path last grew.
    stuck: usize,
    random: fastrand::Rng,
}

impl Rotations {
    /// `graph` must have each edge in both directions.
    pub fn new(
        graph: Adjacency,
        forced_edges: impl Iterator<Item = (usize, usize)>,
        seed: u64,
    ) -> Self {
        let n = graph.node_count();
        let mut forced = vec![Vec::new(); n];
        for (a, b) in graph
            .arcs()
            .filter(|&(a, _)| graph.heads(a).len() == 2)
            .chain(forced_edges)
        {
            forced[a].push(b as u32);
            forced[b].push(a as u32);
        }
        Self {
            graph,
            forced,
            path: Vec::new(),
            place: vec![OFF_PATH; n],
            stuck: 0,
            random: fastrand::Rng::with_seed(seed),
        }
    }

    /// Works for about `budget` steps, and returns a cycle if it has found one.
    pub fn run(&mut self, budget: u64) -> Option<Vec<u32>> {
        let (n, mut steps) = (self.place.len(), 0);
        while steps < budget {
            steps += 30;
            let Some(&end) = self.path.last().filter(|_| self.stuck < 50 * n) else {
                self.path
                    .drain(..)
                    .for_each(|node| self.place[node as usize] = OFF_PATH);
                let start = self.random.u32(..n as u32);
                self.append(start);
                continue;
            };
            let neighbours = self.graph.heads(end as usize);
            if self.path.len() == n && neighbours.contains(&self.path[0]) {
                self.stuck = usize::MAX;
                return Some(self.path.clone());
            }
            match self.extension(end) {
                Some(node) => self.append(node),
                None => steps += self.rotate(end) as u64 / 2,
            }
        }
        None
    }

    fn append(&mut self, node: u32) {
        self.place[node as usize] = self.path.len() as u32;
        self.path.push(node);
        self.stuck = 0;
    }

    fn open_neighbours(&self, node: u32) -> impl Iterator<Item = u32> + '_ {
        self.graph
            .heads(node as usize)
            .iter()
            .copied()
            .filter(|&other| self.place[other as usize] == OFF_PATH)
    }

    /// A forced neighbour, or else the one with the fewest ways on (Warnsdorff).
    fn extension(&self, end: u32) -> Option<u32> {
        self.open_neighbours(end).min_by_key(|&node| {
            (
                !self.forced[end as usize].contains(&node),
                self.open_neighbours(node).take(16).count(),
            )
        })
    }

    /// Returns the length of what it reversed.
    fn rotate(&mut self, end: u32) -> usize {
        self.stuck += 1;
        let last = self.path.len() - 1;
        let pivots = self
            .graph
            .heads(end as usize)
            .iter()
            .map(|&node| self.place[node as usize] as usize);
        let pivots: Vec<usize> = pivots
            .filter(|&at| {
                at + 1 < last && !self.forced[self.path[at] as usize].contains(&self.path[at + 1])
            })
            .collect();
        let is_promising = |&at: &usize| {
            let new_end = self.path[at + 1];
            self.open_neighbours(new_end).next().is_some()
                || (last + 1 == self.place.len()
                    && self.graph.heads(new_end as usize).contains(&self.path[0]))
        };
        let is_forced = |&at: &usize| self.forced[end as usize].contains(&self.path[at]);
        let chosen = pivots
            .iter()
            .copied()
            .find(is_forced)
            .or_else(|| pivots.iter().copied().find(is_promising));
        // Now and then the other end gets its turn.
        let from = chosen
            .or_else(|| {
                self.random
                    .choice(pivots)
                    .filter(|_| self.random.usize(..32) > 0)
            })
            .map_or(0, |at| at + 1);
        self.path[from..].reverse();
        (from..=last).for_each(|at| self.place[self.path[at] as usize] = at as u32);
        last - from
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::methods::Bench;

    /// The bench checks that a proposal is a cycle through all nodes.
    #[test]
    fn it_finds_a_cycle_along_the_edges_of_a_cube() {
        let corners = Vec::from_iter((0..8).map(|corner| vec![corner ^ 1, corner ^ 2, corner ^ 4]));
        let cube = Bench::with_heads(&corners);
        assert!(cube.cost_by_heuristic("none").is_none());
        assert!(cube.cost_by_heuristic("rotations").is_some());
    }
}
