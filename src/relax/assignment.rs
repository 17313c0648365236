//! The assignment bound: each node gets one successor and one predecessor, and cycles are allowed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{IMPOSSIBLE, Link};
use crate::graph::Adjacency;

const NONE: usize = usize::MAX;
/// Potentials only fall, so over many calls they would leave the range of their type. Below this
/// they start again from zero.
const MIN_POTENTIAL: i64 = -(1 << 48);

/// A head in the queue of the search, which takes the least first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Reached {
    distance: i64,
    /// Among equals, a free head ends the search soonest.
    is_taken: bool,
    head: usize,
}

/// Keeps its assignment and its potentials from one call to the next, and repairs only what has
/// changed.
pub struct Assignment {
    /// The arcs in the order of their tails, with weights as costs, and where those of each tail
    /// start.
    arcs: Vec<Link>,
    starts: Vec<usize>,
    /// `weight - tail_potential - head_potential` is never negative, and zero on the assignment.
    pub tail_potential: Vec<i64>,
    pub head_potential: Vec<i64>,
    pub successor: Vec<usize>,
    predecessor: Vec<usize>,
    /// By head, from the last search: how far it is, and the tail before it on the path.
    distance: Vec<i64>,
    reached_from: Vec<usize>,
    /// The heads that the last search went on from.
    settled: Vec<usize>,
    /// Arcs looked at so far.
    pub steps: usize,
}

impl Assignment {
    pub fn new(n: usize) -> Self {
        Self {
            arcs: Vec::new(),
            starts: Vec::new(),
            tail_potential: vec![0; n],
            head_potential: vec![0; n],
            successor: vec![NONE; n],
            predecessor: vec![NONE; n],
            distance: vec![IMPOSSIBLE; n],
            reached_from: vec![NONE; n],
            settled: Vec::new(),
            steps: 0,
        }
    }

    /// The least weight, or `None` if there is no assignment. The arcs must come in the order of
    /// their tails.
    pub fn solve(&mut self, arcs: impl Iterator<Item = Link>) -> Option<i64> {
        let n = self.successor.len();
        self.arcs.clear();
        self.arcs.extend(arcs);
        self.starts = (0..=n)
            .map(|node| self.arcs.partition_point(|arc| (arc.tail as usize) < node))
            .collect();
        self.steps += 3 * self.arcs.len();
        if self.head_potential.iter().any(|&own| own < MIN_POTENTIAL) {
            self.head_potential.fill(0);
        }
        // Sets each tail's potential as high as its arcs allow, and frees it if that leaves its
        // assigned arc with a reduced cost.
        for tail in 0..n {
            let slack = |arc: &Link| arc.cost - self.head_potential[arc.head as usize];
            let arcs = &self.arcs[self.starts[tail]..self.starts[tail + 1]];
            let least = arcs.iter().map(slack).min()?;
            self.tail_potential[tail] = least;
            let head = self.successor[tail];
            let is_still_best = |arc: &Link| arc.head as usize == head && slack(arc) == least;
            if head != NONE && !arcs.iter().any(is_still_best) {
                self.successor[tail] = NONE;
                self.predecessor[head] = NONE;
            }
        }
        for tail in 0..n {
            if self.successor[tail] == NONE {
                self.augment(tail)?;
            }
        }
        Some(self.tail_potential.iter().chain(&self.head_potential).sum())
    }

    #[inline]
    pub fn reduced_cost(&self, arc: Link) -> i64 {
        arc.cost - self.tail_potential[arc.tail as usize] - self.head_potential[arc.head as usize]
    }

    /// Dijkstra's algorithm over heads in the residual graph, up to distance `room`. Stops at a
    /// free head.
    fn explore(&mut self, start: usize, room: i64) -> Option<usize> {
        self.distance.fill(IMPOSSIBLE);
        self.settled.clear();
        let mut queue = BinaryHeap::new();
        let (mut tail, mut so_far) = (start, 0);
        loop {
            self.steps += 2 * (self.starts[tail + 1] - self.starts[tail]) + 20;
            for &arc in &self.arcs[self.starts[tail]..self.starts[tail + 1]] {
                let head = arc.head as usize;
                let distance = so_far + self.reduced_cost(arc);
                if distance < self.distance[head] && distance <= room {
                    self.distance[head] = distance;
                    self.reached_from[head] = tail;
                    let is_taken = self.predecessor[head] != NONE;
                    queue.push(Reverse(Reached {
                        distance,
                        is_taken,
                        head,
                    }));
                }
            }
            // An entry is out of date if its head has since been reached by a shorter path.
            let Reached { distance, head, .. } = loop {
                let Reverse(nearest) = queue.pop()?;
                if nearest.distance == self.distance[nearest.head] {
                    break nearest;
                }
            };
            if self.predecessor[head] == NONE {
                return Some(head);
            }
            self.settled.push(head);
            // The tail that has this head must look for another.
            tail = self.predecessor[head];
            so_far = distance;
        }
    }

    /// Assigns the free tail `start`, by a shortest path to a free head.
    fn augment(&mut self, start: usize) -> Option<()> {
        let mut head = self.explore(start, IMPOSSIBLE)?;
        let length = self.distance[head];
        // New potentials make the reduced costs along the path zero, and none negative.
        self.tail_potential[start] += length;
        for &settled in &self.settled {
            self.head_potential[settled] -= length - self.distance[settled];
            self.tail_potential[self.predecessor[settled]] += length - self.distance[settled];
        }
        // Back along the path, each tail takes the head that it reached, and gives up its own.
        while head != NONE {
            self.predecessor[head] = self.reached_from[head];
            head = std::mem::replace(&mut self.successor[self.reached_from[head]], head);
        }
        Some(())
    }

    /// For each arc of the last solution, what the best assignment that uses it adds to the weight:
    /// its reduced cost, and a shortest path that makes room for it. More than `room` is reported
    /// as impossible.
    pub fn exact_reduced_costs(&mut self, room: i64) -> Vec<i64> {
        let mut entering = Adjacency::default();
        entering.rebuild_from_arcs(
            self.successor.len(),
            self.arcs
                .iter()
                .enumerate()
                .map(|(index, arc)| (arc.head as usize, index)),
        );
        let mut exact = vec![0; self.arcs.len()];
        for head in 0..self.successor.len() {
            if entering.heads(head).len() > 1 {
                // An arc takes this head from its tail, which must then find its way to the head
                // that the tail of the arc gives up.
                self.explore(self.predecessor[head], room);
                for &index in entering.heads(head) {
                    let arc = self.arcs[index as usize];
                    let repair = self.distance[self.successor[arc.tail as usize]];
                    exact[index as usize] = (self.reduced_cost(arc) + repair).min(IMPOSSIBLE);
                }
            }
        }
        exact
    }
}
