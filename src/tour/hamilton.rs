//! A Hamiltonian cycle of an undirected graph by Pósa's rotations: a path grows while it can, and when its end is
//! stuck, an edge back into the path gives it another end.

use crate::graph::Adjacency;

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
