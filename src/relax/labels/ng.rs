//! The ng-route relaxation: walks of exactly `n` arcs that keep the windows, and return to a node
//! only after passing one that does not have it among its neighbours. The backward direction is the
//! same with time negated.

use std::rc::Rc;

use super::Step;
use super::neighbours::{MEMORY, Neighbours};
use crate::relax::subgradient::Relaxation;
use crate::relax::{IMPOSSIBLE, Link};
use crate::routing::tour_windows::{NEVER, TourWindows};

/// A walk from the depot, as it stands at its last node.
#[derive(Clone, Copy)]
pub struct Label {
    pub time: i64,
    pub weight: i64,
    /// The neighbours of the node that the walk may not go to.
    pub memory: u8,
    node: u32,
    /// The index of the label that it extends.
    parent: u32,
}

/// When each node may be served, in the direction of the walks.
struct Times {
    early: Vec<i64>,
    late: Vec<i64>,
}

/// The walks in one direction.
pub struct Walks {
    n: usize,
    depot: u32,
    early: Vec<i64>,
    /// By `position * n + node`: the latest time that leaves enough customers within reach.
    late: Vec<i64>,
    /// The arcs from each position to the next, by the node that they lead to.
    pub layers: Vec<Vec<Step>>,
    pub neighbours: Rc<Neighbours>,
    pub penalties: Vec<i64>,
    labels: Vec<Label>,
    /// By `position * n + node`: its labels, which are in the order of time.
    ranges: Vec<(u32, u32)>,
    pub steps: u64,
}

impl Walks {
    pub fn both_ways(windows: &TourWindows, arcs: &[Link], layers: Vec<Vec<Step>>) -> (Self, Self) {
        let neighbours = Rc::new(Neighbours::new(windows, arcs));
        let reversed = |layer: &Vec<Step>| layer.iter().map(Step::reversed).collect();
        let mirrored = layers.iter().rev().map(reversed).collect();
        let negated = |times: &[i64]| times.iter().map(|time| -time).collect();
        let backward = Self::new(
            windows,
            Times {
                early: negated(&windows.late),
                late: negated(&windows.early),
            },
            |a, b| windows.shortest.at(b, a),
            mirrored,
            neighbours.clone(),
        );
        let forward = Self::new(
            windows,
            Times {
                early: windows.early.clone(),
                late: windows.late.clone(),
            },
            |a, b| windows.shortest.at(a, b),
            layers,
            neighbours,
        );
        (forward, backward)
    }

    fn new(
        windows: &TourWindows,
        Times { early, late }: Times,
        shortest: impl Fn(usize, usize) -> i64,
        mut layers: Vec<Vec<Step>>,
        neighbours: Rc<Neighbours>,
    ) -> Self {
        let n = early.len();
        let mut by_position = late.repeat(n + 1);
        for node in windows.customers() {
            // At position k, at most k - 1 customers can be out of reach, because they must have
            // been served.
            let deadline = |other: usize| {
                if shortest(node, other) < NEVER {
                    late[other] - shortest(node, other)
                } else {
                    -2 * NEVER
                }
            };
            let mut deadlines: Vec<i64> = windows
                .customers()
                .filter(|&other| other != node)
                .map(deadline)
                .collect();
            deadlines.sort_unstable();
            for (position, deadline) in (1..).zip(deadlines) {
                by_position[position * n + node] = late[node].min(deadline);
            }
        }
        for layer in &mut layers {
            layer.sort_by_key(|step| step.to);
        }
        Self {
            n,
            depot: windows.depot as u32,
            early,
            late: by_position,
            layers,
            neighbours,
            penalties: Vec::new(),
            labels: Vec::new(),
            ranges: Vec::new(),
            steps: 0,
        }
    }

    #[inline]
    pub fn labels_at(&self, position: usize, node: usize) -> &[Label] {
        let (start, end) = self.ranges[position * self.n + node];
        &self.labels[start as usize..end as usize]
    }

    /// Extends the walks one position at a time. Keeps a label unless another is no later, no
    /// heavier, and remembers no more.
    pub fn label(&mut self, penalties: &[i64]) {
        let n = self.n;
        self.penalties = penalties.to_vec();
        self.labels.clear();
        self.labels.push(Label {
            time: self.early[self.depot as usize],
            weight: 0,
            memory: 0,
            node: self.depot,
            parent: u32::MAX,
        });
        self.ranges = vec![(0, 0); n * (n + 1)];
        self.ranges[self.depot as usize] = (0, 1);
        let mut candidates = Vec::new();
        for (position, layer) in self.layers.iter().enumerate() {
            for steps in layer.chunk_by(|a, b| a.to == b.to) {
                let node = steps[0].to;
                let at = (position + 1) * n + node as usize;
                // The earliest time of the depot is for leaving it.
                let early = if node == self.depot {
                    i64::MIN
                } else {
                    self.early[node as usize]
                };
                let late = self.late[at];
                // Extends each walk that gets to `node` in time, and does not remember it.
                candidates.clear();
                for step in steps {
                    let (start, end) = self.ranges[position * n + step.from as usize];
                    if start == end || self.labels[start as usize].time + step.time > late {
                        continue;
                    }
                    let barred = self.neighbours.bit(step.from, node);
                    let transfer = self.neighbours.transfer(step.from, node);
                    for (parent, label) in (start..).zip(&self.labels[start as usize..end as usize])
                    {
                        let arrival = label.time + step.time;
                        if arrival > late {
                            break;
                        }
                        if label.memory & barred == 0 {
                            candidates.push(Label {
                                time: early.max(arrival),
                                weight: label.weight + step.weight + penalties[node as usize],
                                memory: transfer.of(label.memory),
                                node,
                                parent,
                            });
                        }
                    }
                }
                self.steps += (12 * candidates.len() + 15 * steps.len() + 50) as u64;
                if candidates.is_empty() || early > late {
                    continue;
                }
                let start = self.labels.len() as u32;
                push_undominated(&mut candidates, &mut self.labels);
                let end = self.labels.len() as u32;
                self.ranges[at] = (start, end);
                self.steps += 30 * u64::from(end - start);
            }
        }
    }

    pub fn retain(&mut self, keep: &dyn Fn(usize, usize) -> bool) {
        for layer in &mut self.layers {
            layer.retain(|step| keep(step.from as usize, step.to as usize));
        }
    }

    /// Whether a walk of at most the weight `room` takes `step` from `position`: one of these
    /// walks, joined by the step to one of the `backward` ones.
    fn can_take(&self, backward: &Self, position: usize, step: &Step, room: i64) -> bool {
        let barred_ahead = self.neighbours.bit(step.from, step.to);
        let barred_behind = self.neighbours.bit(step.to, step.from);
        let mut completions = backward
            .labels_at(self.n - position - 1, step.to as usize)
            .iter()
            .filter(|label| label.memory & barred_behind == 0)
            .peekable();
        let mut lightest = IMPOSSIBLE;
        // Going back in time, more and more completions fit.
        for before in self.labels_at(position, step.from as usize).iter().rev() {
            if before.memory & barred_ahead != 0 {
                continue;
            }
            let arrival = before.time + step.time;
            while let Some(after) = completions.next_if(|after| -after.time >= arrival) {
                lightest = lightest.min(after.weight);
            }
            if before.weight + step.weight + lightest <= room {
                return true;
            }
        }
        false
    }

    /// Drops the steps that no walk within `limit` takes. Both directions must have been labelled
    /// with the same penalties.
    pub fn eliminate(forward: &mut Self, backward: &mut Self, limit: i64) {
        let n = forward.n;
        let room = limit + forward.refund();
        for position in 0..n {
            let mut layer = std::mem::take(&mut forward.layers[position]);
            layer.retain(|step| forward.can_take(backward, position, step, room));
            let mirrored = &mut backward.layers[n - 1 - position];
            *mirrored = layer.iter().map(Step::reversed).collect();
            mirrored.sort_by_key(|step| step.to);
            forward.layers[position] = layer;
        }
        forward.steps += 20 * forward.labels.len() as u64;
    }

    /// What a tour pays in penalties.
    pub fn refund(&self) -> i64 {
        self.penalties.iter().sum()
    }
}

/// Appends, in the order of time, the candidates that no other dominates.
fn push_undominated(candidates: &mut Vec<Label>, labels: &mut Vec<Label>) {
    discard_heavy(candidates);
    candidates.sort_unstable_by_key(|label| (label.time, label.weight));
    // By memory: the least weight so far among the labels that remember no more than that.
    let mut lightest = [IMPOSSIBLE; 1 << MEMORY];
    for label in candidates.iter() {
        let memory = usize::from(label.memory);
        if label.weight < lightest[memory] {
            let mut superset = memory;
            while superset < lightest.len() {
                lightest[superset] = lightest[superset].min(label.weight);
                superset = (superset + 1) | memory;
            }
            labels.push(*label);
        }
    }
}

/// What is needed of a label to show that it dominates a later one. The lighter is the lesser.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rival {
    weight: i64,
    memory: u8,
}

impl Rival {
    const NONE: Self = Self {
        weight: IMPOSSIBLE,
        memory: 0,
    };

    fn beats(self, label: &Label) -> bool {
        self.weight < label.weight && self.memory & !label.memory == 0
    }
}

/// A quick first pass, which spares most candidates the sort: it divides the times into spans, and
/// drops a label if one from an earlier span is lighter and remembers no more.
fn discard_heavy(candidates: &mut Vec<Label>) {
    const SPANS: usize = 16;
    if candidates.len() < 4 * SPANS {
        return;
    }
    let (first, last) = candidates
        .iter()
        .fold((i64::MAX, i64::MIN), |(first, last), label| {
            (first.min(label.time), last.max(label.time))
        });
    let shift = (64 - last.abs_diff(first).leading_zeros()).saturating_sub(SPANS.ilog2());
    let span = |label: &Label| (label.time.abs_diff(first) >> shift) as usize;
    // For each span, the lightest labels before it: of those that remember several nodes, and of
    // those that remember at most one. A label at the very first time is before all spans.
    let mut rivals = [[Rival::NONE; 2]; SPANS + 1];
    for label in candidates.iter() {
        let next_span = if label.time == first {
            0
        } else {
            span(label) + 1
        };
        let kind = usize::from(label.memory.count_ones() <= 1);
        let own = Rival {
            weight: label.weight,
            memory: label.memory,
        };
        rivals[next_span][kind] = own.min(rivals[next_span][kind]);
    }
    for at in 1..=SPANS {
        rivals[at] = [0, 1].map(|kind| rivals[at][kind].min(rivals[at - 1][kind]));
    }
    candidates.retain(|label| !rivals[span(label)].iter().any(|rival| rival.beats(label)));
}

impl Relaxation for Walks {
    fn solve(&mut self, penalties: &[i64], excess: &mut [i32]) -> Option<i64> {
        self.label(penalties);
        let best = *self
            .labels_at(self.n, self.depot as usize)
            .iter()
            .min_by_key(|label| label.weight)?;
        // Follows the walk back, and counts the visits to each node beyond the one that is due.
        excess.fill(-1);
        let walk = std::iter::successors(Some(best), |label| {
            self.labels.get(label.parent as usize).copied()
        });
        for label in walk.take(self.n) {
            excess[label.node as usize] += 1;
        }
        Some(best.weight - self.refund())
    }
}
