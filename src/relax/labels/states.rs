//! Extends partial tours one node at a time. Of two with the same visited set and last node, one
//! that is no later and no heavier dominates the other. That ignores the rest of the model, so the
//! result is a lower bound, and a tour that is optimal if the rest of the model accepts it.

use super::layer::{Layer, Partial, truncate};
use super::ng::Label;
use super::{Labelling, Step};
use crate::graph::Adjacency;
use crate::relax::IMPOSSIBLE;
use crate::routing::tour_windows::{NEVER, TourWindows, holds};

/// Keeps sums of weights far from overflow, however long a wait is.
const MAX_WAITING_WEIGHT: f64 = 1e13;

pub struct Found {
    /// The lightest tour found within the limit, as the successor of each node.
    pub tour: Option<Vec<usize>>,
    /// No tour weighs less.
    pub bound: i64,
    /// No partial tour was dropped for lack of room.
    pub is_complete: bool,
}

/// When a node must be left to reach `customer` in time.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Deadline {
    time: i64,
    customer: usize,
}

/// Those of the customers that can come after `node`, the soonest first.
fn deadlines_at(windows: &TourWindows, node: usize) -> Vec<Deadline> {
    let can_come_later =
        |&other: &usize| node != windows.depot && other != node && !windows.precedes(other, node);
    let deadline = |customer: usize| {
        let travel = windows.shortest.at(node, customer);
        let time = if travel < NEVER {
            windows.late[customer] - travel
        } else {
            -NEVER
        };
        Deadline { time, customer }
    };
    let mut deadlines: Vec<_> = windows
        .customers()
        .filter(can_come_later)
        .map(deadline)
        .collect();
    deadlines.sort_unstable();
    deadlines
}

/// What is kept of a partial tour once its layer is done, to trace the best tour back.
struct Trace {
    node: u32,
    parent: u32,
}

/// The successors in the tour that has the index `at` in the last layer.
fn trace_back(history: &[Vec<Trace>], mut at: usize, depot: usize) -> Vec<usize> {
    let mut successors = vec![0; history.len()];
    let mut after = depot;
    for layer in history.iter().rev() {
        let Trace { node, parent } = layer[at];
        successors[node as usize] = after;
        after = node as usize;
        at = parent as usize;
    }
    successors[depot] = after;
    successors
}

struct Search<'a> {
    labelling: &'a Labelling,
    limit: i64,
    width: usize,
    refund: i64,
    /// By node.
    deadlines: Vec<Vec<Deadline>>,
    /// The best estimate among the partial tours that were dropped for lack of room.
    dropped: i64,
    steps: usize,
    /// Space that is reused from layer to layer.
    leaving: Adjacency,
    candidates: Vec<Partial>,
}

impl Search<'_> {
    /// The most promising partial tours that are one node longer than those of `layer`.
    fn extend_layer(&mut self, layer: &Layer, position: usize) -> Vec<Partial> {
        let Labelling {
            windows,
            forward,
            backward,
            ..
        } = self.labelling;
        let n = windows.len();
        let arcs = &forward.layers[position];
        let tails = arcs.iter().map(|step| step.from as usize);
        self.leaving.rebuild_from_arcs(n, tails.zip(0..arcs.len()));
        // The backward walks are the ways to finish from each node, the lightest first.
        let by_weight = |node: usize| {
            let mut labels = backward.labels_at(n - position - 1, node).to_vec();
            labels.sort_unstable_by_key(|label| label.weight);
            labels
        };
        let completions: Vec<Vec<Label>> = (0..n).map(by_weight).collect();
        self.steps += 10 * completions.iter().map(Vec::len).sum::<usize>() + 3 * arcs.len();
        let mut next = Vec::new();
        let mut parent = 0;
        let mut cutoff = self.limit;
        // Only partial tours with the same set can dominate each other.
        for group in layer.partials.chunk_by(|a, b| a.set == b.set) {
            let visited = layer.visited(group[0].set, n.div_ceil(64));
            for partial in group {
                self.add_candidates(partial, parent, visited, arcs);
                parent += 1;
            }
            self.keep_promising(visited, &completions, cutoff, &mut next);
            // Once some have been dropped, one that is worse than the best of those would be
            // dropped too.
            if next.len() > 2 * self.width {
                cutoff = truncate(&mut next, self.width);
                self.dropped = self.dropped.min(cutoff);
            }
        }
        self.dropped = self.dropped.min(truncate(&mut next, self.width));
        self.steps += 60 * next.len();
        next
    }

    /// Extends `partial`, whose index is `parent`, by each arc that the windows allow.
    #[inline]
    fn add_candidates(&mut self, partial: &Partial, parent: u32, visited: &[u64], arcs: &[Step]) {
        let Labelling {
            windows,
            forward,
            waiting_weight,
            ..
        } = self.labelling;
        let leaving = self.leaving.heads(partial.node as usize);
        for &index in leaving {
            let step = &arcs[index as usize];
            let node = step.to as usize;
            let arrival = partial.time + step.time;
            if arrival > windows.late[node] || !windows.may_follow(visited, node) {
                continue;
            }
            let time = if node == windows.depot {
                arrival
            } else {
                arrival.max(windows.early[node])
            };
            let waiting = ((time - arrival) as f64 * waiting_weight).min(MAX_WAITING_WEIGHT) as i64;
            self.candidates.push(Partial {
                time,
                weight: partial.weight + step.weight + forward.penalties[node] + waiting,
                node: step.to,
                parent,
                ..*partial
            });
        }
        self.steps += 3 * leaving.len();
    }

    /// Empties the candidates. Those go into `next` that are not dominated, can still reach every
    /// customer, and have a completion within `cutoff`.
    #[inline]
    fn keep_promising(
        &mut self,
        visited: &[u64],
        completions: &[Vec<Label>],
        cutoff: i64,
        next: &mut Vec<Partial>,
    ) {
        let forward = &self.labelling.forward;
        let mut steps = 25 * self.candidates.len();
        self.candidates
            .sort_unstable_by_key(|partial| (partial.node, partial.time, partial.weight));
        for rivals in self.candidates.chunk_by(|a, b| a.node == b.node) {
            let node = rivals[0].node as usize;
            let deadline = self.deadlines[node]
                .iter()
                .find(|deadline| !holds(visited, deadline.customer))
                .map_or(i64::MAX, |deadline| deadline.time);
            let barred = forward
                .neighbours
                .memory_of(node, |other| holds(visited, other));
            // In the order of time, each must be lighter than all before it.
            let mut lightest = IMPOSSIBLE;
            for partial in rivals.iter().take_while(|partial| partial.time <= deadline) {
                if partial.weight >= lightest {
                    continue;
                }
                lightest = partial.weight;
                // A completion counts its first node's penalty too, unless that is the depot, which
                // has none.
                let so_far = partial.weight - forward.penalties[node] - self.refund;
                for completion in &completions[node] {
                    steps += 1;
                    let estimate = so_far + completion.weight;
                    if estimate > cutoff {
                        break;
                    }
                    if -completion.time >= partial.time && completion.memory & barred == 0 {
                        next.push(Partial {
                            estimate,
                            ..*partial
                        });
                        break;
                    }
                }
            }
        }
        self.candidates.clear();
        self.steps += steps;
    }
}

pub fn search(labelling: &mut Labelling, limit: i64, width: usize) -> Found {
    let windows = &*labelling.windows;
    let n = windows.len();
    // A random key for each node, from which the sets are hashed.
    let mut random = fastrand::Rng::with_seed(0);
    let keys: Vec<u64> = (0..n).map(|_| random.u64(..)).collect();
    let mut search = Search {
        labelling,
        limit,
        width,
        refund: labelling.forward.refund(),
        deadlines: (0..n).map(|node| deadlines_at(windows, node)).collect(),
        dropped: IMPOSSIBLE,
        steps: 0,
        leaving: Adjacency::default(),
        candidates: Vec::new(),
    };
    let mut layer = Layer::at_depot(windows);
    let mut history: Vec<Vec<Trace>> = Vec::new();
    for position in 0..n {
        let partials = search.extend_layer(&layer, position);
        layer = Layer::from_partials(partials, &layer, &keys);
        let trace = |&Partial { node, parent, .. }: &Partial| Trace { node, parent };
        history.push(layer.partials.iter().map(trace).collect());
    }
    let Search { dropped, steps, .. } = search;
    let best = (0..layer.partials.len()).min_by_key(|&at| layer.partials[at].estimate);
    let bound = best.map_or(limit + 1, |at| layer.partials[at].estimate);
    let tour = best.map(|at| trace_back(&history, at, windows.depot));
    labelling.forward.steps += steps as u64;
    Found {
        tour,
        bound: bound.min(dropped),
        is_complete: dropped >= bound,
    }
}
