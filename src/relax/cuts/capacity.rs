//! Rounded capacity cuts: a set of customers is entered and left by as many routes as its demand
//! needs. Node 0 is the depot. The separation is exact for whole-numbered solutions and for plain
//! subtours, which are the cuts of a fleet without a capacity.

use super::family::{CutFamily, Round, Separator};
use super::{Effort, MIN_VIOLATION, Support};
use crate::graph::Flow;
use crate::relax::LinkLayout;
use crate::relax::lp::{Block, Cut};
use crate::routing::Capacity;
use crate::routing::{Method, Problem};

/// With fewer cuts than this, it also searches around the binding ones, for this many moves.
const ENOUGH_CUTS: usize = 5;
const QUICK_MOVES: usize = 10;
const THOROUGH_MOVES: usize = 30;
/// Ties between nodes are broken by up to this much at random.
const TIE_NOISE: f64 = 0.02;
/// More routes than this would not fit the cut's right-hand side.
const MAX_ROUTES: u64 = 1 << 20;

pub struct Capacities;

impl Method for Capacities {
    fn name(&self) -> &'static str {
        "capacity"
    }

    fn needs(&self) -> &'static str {
        "the lp bound on vehicles that serve all nodes"
    }

    fn applies(&self, problem: &Problem) -> bool {
        problem.fleet.depot_copies().is_some() && problem.is_hamiltonian()
    }
}

impl CutFamily for Capacities {
    fn separator(&self, problem: &Problem, layout: &LinkLayout) -> Option<Box<dyn Separator>> {
        let stated = problem.fleet.capacity.as_ref();
        let demand = layout
            .nodes
            .iter()
            .map(|&node| stated.map_or(0, |capacity| capacity.demand[node]))
            .collect();
        let capacity = Capacity {
            demand,
            limit: stated.map_or(1, |capacity| capacity.limit),
        };
        Some(Box::new(CapacityCuts {
            capacity,
            has_demands: stated.is_some(),
        }))
    }
}

struct CapacityCuts {
    /// By node of the LP.
    capacity: Capacity,
    has_demands: bool,
}

impl Separator for CapacityCuts {
    fn separate(&mut self, round: &mut Round) -> Vec<Cut> {
        let (support, n) = (round.support, round.support.len());
        let mut search = Search {
            support,
            capacity: &self.capacity,
            inside: Vec::new(),
            tie: Vec::new(),
            crossing: 0.0,
            load: 0,
            cuts: Vec::new(),
        };
        // Without the depot, each route and each subtour is a component.
        for component in support
            .components(|node| node != 0)
            .iter()
            .filter(|component| component[0] != 0)
        {
            search.start(component);
            search.record();
        }
        // A customer from which less than two units flow to the depot lies in a fractional subtour.
        let mut flow = Flow::new(n, support.graph.edges().map(|(a, b, x)| (a, b, x, x)));
        let mut is_covered = vec![false; n];
        for node in 1..n {
            if !is_covered[node] && flow.cut_below(node, 0, 2.0 - MIN_VIOLATION).is_some() {
                for &inside in flow.source_side() {
                    is_covered[inside as usize] = true;
                }
                search.start(flow.source_side());
                search.record();
            }
        }
        *round.steps += flow.steps;
        if self.has_demands && round.effort != Effort::Essential {
            search.look_further(round);
        }
        search.cuts
    }

    fn connects(&self) -> bool {
        true
    }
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
    /// Grows a set from each customer, and then varies the sets of the binding cuts.
    fn look_further(&mut self, round: &mut Round) {
        let n = self.support.len();
        for seed in 1..n as u32 {
            self.start(&[seed]);
            self.grow(round.random);
        }
        *round.steps += 2 * n * n * n;
        if self.cuts.len() >= ENOUGH_CUTS {
            return;
        }
        for cut in round.binding {
            let [Block::Cut(set)] = &cut.blocks[..] else {
                continue;
            };
            // A cut is stored by its smaller side, which may be the depot's.
            let customers: Vec<u32> = if set[0] == 0 {
                (0..n as u32).filter(|node| !set.contains(node)).collect()
            } else {
                set.clone()
            };
            self.start(&customers);
            self.wander(
                if round.effort == Effort::Thorough {
                    THOROUGH_MOVES
                } else {
                    QUICK_MOVES
                },
                round.random,
            );
            *round.steps += 100 * n;
        }
    }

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
            .clamp(1, MAX_ROUTES) as i64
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
                            TIE_NOISE * random.f64()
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

#[cfg(test)]
mod tests {
    use super::super::tests::{cuts_against, fleet};
    use super::*;

    /// Nodes 0 and 1 are the depot, so customers 2 to 4 are the LP's nodes 1 to 3.
    #[test]
    fn a_route_that_carries_too_much_needs_four_crossings() {
        let problem = fleet(Capacity {
            demand: vec![0, 0, 6, 6, 1],
            limit: 10,
        });
        let cut = Cut {
            blocks: vec![Block::Cut(vec![1, 2])],
            least: 4,
        };
        assert!(cuts_against(&Capacities, &problem, &[2, 4, 3, 1, 0]).contains(&cut));
        assert_eq!(cuts_against(&Capacities, &problem, &[2, 3, 1, 4, 0]), []);
    }
}
