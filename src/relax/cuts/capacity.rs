//! Rounded capacity cuts: a set of customers is entered and left by as many routes as its demand needs.
//! Node 0 is the depot. The separation is exact for whole-numbered solutions and for plain subtours.

use std::rc::Rc;

use super::{Effort, MIN_VIOLATION, Support};
use crate::graph::Flow;
use crate::model::Capacity;
use crate::relax::lp::{Block, Cut};

pub fn separate<'a>(
    support: &Support,
    capacity: Option<&Capacity>,
    binding: impl Iterator<Item = &'a Rc<Cut>>,
    effort: Effort,
    random: &mut fastrand::Rng,
    steps: &mut usize,
) -> Vec<Cut> {
    let n = support.len();
    let unlimited = Capacity {
        demand: vec![0; n],
        limit: 1,
    };
    let mut search = Search {
        support,
        capacity: capacity.unwrap_or(&unlimited),
        inside: Vec::new(),
        tie: Vec::new(),
        crossing: 0.0,
        load: 0,
        cuts: Vec::new(),
    };
    for component in support
        .components(|node| node != 0)
        .iter()
        .filter(|component| component[0] != 0)
    {
        search.start(component);
        search.record();
    }
    let mut flow = Flow::new(n, support.graph.edges().map(|(a, b, x)| (a, b, x, x)));
    let mut is_covered = vec![false; n];
    for node in 1..n {
        if !is_covered[node] && flow.cut_below(node, 0, 2.0 - MIN_VIOLATION).is_some() {
            flow.source_side()
                .iter()
                .for_each(|&inside| is_covered[inside as usize] = true);
            search.start(flow.source_side());
            search.record();
        }
    }
    *steps += flow.steps;
    if capacity.is_none() || effort == Effort::Essential {
        return search.cuts;
    }
    for seed in 1..n as u32 {
        search.start(&[seed]);
        search.grow(random);
    }
    *steps += 2 * n * n * n;
    if search.cuts.len() < 5 {
        for cut in binding {
            let [Block::Cut(set)] = &cut.blocks[..] else {
                continue;
            };
            let customers: Vec<u32> = if set[0] == 0 {
                (0..n as u32).filter(|node| !set.contains(node)).collect()
            } else {
                set.clone()
            };
            search.start(&customers);
            search.wander(if effort == Effort::Thorough { 30 } else { 10 }, random);
            *steps += 100 * n;
        }
    }
    search.cuts
}

/// A set of customers that changes one node at a time.
struct Search<'a> {
    support: &'a Support,
    capacity: &'a Capacity,
    inside: Vec<bool>,
    /// How much of each node's edges goes into the set.
    tie: Vec<f64>,
    crossing: f64,
    load: i64,
    cuts: Vec<Cut>,
}

impl Search<'_> {
    fn start(&mut self, set: &[u32]) {
        let n = self.support.len();
        (self.inside, self.tie, self.crossing, self.load) = (vec![false; n], vec![0.0; n], 0.0, 0);
        set.iter().for_each(|&node| self.toggle(node as usize));
    }

    /// The crossings and the load if `node` changed sides.
    fn after(&self, node: usize) -> (f64, i64) {
        let sign = if self.inside[node] { -1 } else { 1 };
        (
            self.crossing + sign as f64 * (2.0 - 2.0 * self.tie[node]),
            self.load + sign * self.capacity.demand[node],
        )
    }

    fn toggle(&mut self, node: usize) {
        (self.crossing, self.load) = self.after(node);
        self.inside[node] ^= true;
        let sign = if self.inside[node] { 1.0 } else { -1.0 };
        self.support.graph.neighbours[node]
            .iter()
            .for_each(|&(other, x)| self.tie[other as usize] += sign * x);
    }

    fn least_crossings(&self, load: i64) -> i64 {
        2 * (load as u64)
            .div_ceil(self.capacity.limit as u64)
            .clamp(1, 1 << 20) as i64
    }

    /// Keeps the cut if it is violated, and says whether it was.
    fn record(&mut self) -> bool {
        let least = self.least_crossings(self.load);
        let is_violated =
            self.crossing < least as f64 - MIN_VIOLATION && self.inside.contains(&true);
        if is_violated {
            let set = (0..)
                .zip(&self.inside)
                .filter(|(_, inside)| **inside)
                .map(|(node, _)| node)
                .collect();
            self.cuts.push(Cut {
                blocks: vec![Block::Cut(set)],
                least: least as i32,
            });
        }
        is_violated
    }

    /// Adds the most tightly tied customer again and again.
    fn grow(&mut self, random: &mut fastrand::Rng) {
        let mut last_recorded = (0, 0.0);
        loop {
            let outside = (1..self.inside.len()).filter(|&node| !self.inside[node]);
            let rated = outside.map(|node| {
                (
                    self.tie[node]
                        + if self.tie[node] > 0.0 {
                            0.02 * random.f64()
                        } else {
                            0.0
                        },
                    node,
                )
            });
            let Some((_, node)) = rated.max_by(|a, b| a.0.total_cmp(&b.0)) else {
                return;
            };
            self.toggle(node);
            let least = self.least_crossings(self.load);
            if (least > last_recorded.0 || self.crossing < last_recorded.1 - MIN_VIOLATION)
                && self.record()
            {
                last_recorded = (least, self.crossing);
            }
        }
    }

    /// A short tabu search for the set whose slack is least.
    fn wander(&mut self, moves: usize, random: &mut fastrand::Rng) {
        let mut frozen_until = vec![0; self.inside.len()];
        for time in 1..=moves {
            let slack = |node: usize| {
                let (crossing, load) = self.after(node);
                // Half the credit is for load that does not yet need another route.
                crossing
                    - 0.5 * self.least_crossings(load) as f64
                    - load as f64 / self.capacity.limit as f64
            };
            let near = (1..self.inside.len()).filter(|&node| {
                frozen_until[node] < time && (self.inside[node] || self.tie[node] > 1e-6)
            });
            let Some((_, node)) = near
                .map(|node| (slack(node), node))
                .min_by(|a, b| a.0.total_cmp(&b.0))
            else {
                return;
            };
            self.toggle(node);
            frozen_until[node] = time + random.usize(3..8);
            if self.record() {
                return;
            }
        }
    }
}
