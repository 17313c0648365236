//! Chained Lin-Kernighan with 3-opt steps on candidate lists, and double-bridge kicks. For
//! asymmetric weights it keeps to the one 3-opt move that reverses nothing, which includes Or-opt.

mod chain;
mod kick;

use std::collections::VecDeque;

use super::Weights;
use super::order::Order;

/// The work of taking up a tour, for each node.
const STEPS_PER_NODE: u64 = 10;

/// A tail that is worth joining to some node. The weight is at hand to spare a cache miss.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    weight: i32,
    tail: u32,
}

pub struct LinKernighan {
    pub weights: Weights,
    /// For each node, by rising weight.
    candidates: Vec<Vec<Candidate>>,
    order: Order,
    weight: i64,
    /// The nodes whose edges have changed since a chain last started from them.
    pending: VecDeque<u32>,
    is_pending: Vec<bool>,
    /// The ends of the edges that the current chain has added, which it may not take out again.
    added: Vec<[u32; 2]>,
    /// The nodes whose edges the current chain has changed.
    touched: Vec<u32>,
    random: fastrand::Rng,
    steps: u64,
}

impl LinKernighan {
    pub fn new(weights: Weights, seed: u64) -> Self {
        Self {
            is_pending: vec![false; weights.len()],
            weights,
            candidates: Vec::new(),
            order: Order::default(),
            weight: 0,
            pending: VecDeque::new(),
            added: Vec::new(),
            touched: Vec::new(),
            random: fastrand::Rng::with_seed(seed),
            steps: 0,
        }
    }

    /// For each node, the tails worth joining it to, in any order.
    pub fn set_candidates(&mut self, lists: Vec<Vec<u32>>) {
        self.candidates.clear();
        for (head, tails) in (0..).zip(lists) {
            let candidate = |tail| Candidate {
                weight: self.weights.at(tail, head) as i32,
                tail,
            };
            let mut list: Vec<Candidate> = tails.into_iter().map(candidate).collect();
            list.sort_unstable();
            list.dedup();
            self.candidates.push(list);
        }
    }

    pub fn weight(&self) -> i64 {
        self.weight
    }

    pub fn tour(&self) -> Vec<u32> {
        self.order.nodes()
    }

    /// Starts from this tour. With `improve`, takes it to a local optimum.
    pub fn start(&mut self, tour: Vec<u32>, improve: bool) {
        self.weight = self.weights.of_tour(&tour);
        self.steps += self.order.steps + STEPS_PER_NODE * tour.len() as u64;
        if improve {
            tour.iter().for_each(|&node| self.wake(node));
        }
        self.order = Order::new(tour);
        self.descend();
        self.order.commit();
    }

    pub fn take_steps(&mut self) -> u64 {
        std::mem::take(&mut self.steps) + std::mem::take(&mut self.order.steps)
    }

    fn wake(&mut self, node: u32) {
        if !self.is_pending[node as usize] {
            self.is_pending[node as usize] = true;
            self.pending.push_back(node);
        }
    }

    /// Tries a chain from each pending node, until none is left.
    fn descend(&mut self) {
        while let Some(node) = self.pending.pop_front() {
            self.is_pending[node as usize] = false;
            let has_gained = self.try_chain(node, true)
                || (self.weights.is_symmetric && self.try_chain(node, false));
            if has_gained {
                while let Some(touched) = self.touched.pop() {
                    self.wake(touched);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::routing::{order_from, successors_of};

    /// Nodes on a ring, which may be one-way. Only the tour round the ring weighs nothing.
    pub fn search_on_ring(n: usize, is_symmetric: bool) -> LinKernighan {
        let weights = Weights::new(n, is_symmetric, |a, b| {
            let ahead = (b + n - a) % n;
            let distance = if is_symmetric {
                ahead.min(n - ahead)
            } else {
                ahead
            };
            (a != b).then_some(distance as i64)
        });
        let candidates = weights.nearest(n, &mut fastrand::Rng::with_seed(0));
        let mut search = LinKernighan::new(weights, 0);
        search.set_candidates(candidates);
        search
    }

    pub fn tour_from_0(search: &LinKernighan) -> Vec<u32> {
        order_from(&successors_of(&search.tour()), 0)
    }

    #[test]
    fn a_start_improves_the_tour_only_if_asked() {
        let tangled = vec![0, 1, 4, 5, 2, 3, 6, 7];
        let mut search = search_on_ring(8, false);
        search.start(tangled.clone(), false);
        assert_eq!(search.tour(), tangled);
        assert_eq!(search.weight(), 8);
        search.start(tangled, true);
        assert_eq!(tour_from_0(&search), [0, 1, 2, 3, 4, 5, 6, 7]);
        assert_eq!(search.weight(), 0);
    }
}
