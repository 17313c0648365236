//! The ng-route relaxation: walks of exactly `n` arcs that keep the windows, and return to a node only after passing
//! one that does not have it among its neighbours. The backward direction is the same with time negated.

use std::rc::Rc;

use super::Step;
use crate::graph::windows::{NEVER, Windows};
use crate::relax::subgradient::Relaxation;
use crate::relax::{IMPOSSIBLE, Link};

/// The number of neighbours that a node remembers. One bit for each makes a `u8`.
const MEMORY: usize = 8;

#[derive(Clone, Copy)]
pub struct Label {
    pub time: i64,
    pub weight: i64,
    /// The neighbours of the node that the walk may not go to.
    pub memory: u8,
    node: u32,
    parent: u32,
}

pub struct Neighbours {
    n: usize,
    lists: Vec<Vec<u32>>,
    /// By `node * n + other`: the bit for `other` in the memory at `node`, or 0.
    bits: Vec<u8>,
}

impl Neighbours {
    /// The nearest nodes that can come both before and after: the others cannot be part of a cycle anyway.
    fn new(windows: &Windows, arcs: &[Link]) -> Self {
        let n = windows.len();
        let mut costs = vec![None; n * n];
        arcs.iter().for_each(|arc| {
            costs[arc.tail as usize * n + arc.head as usize] = Some(i128::from(arc.cost))
        });
        let (mut lists, mut bits) = (vec![Vec::new(); n], vec![0; n * n]);
        for node in windows.customers() {
            let mut others: Vec<usize> = windows
                .customers()
                .filter(|&other| {
                    other != node
                        && !windows.precedes(node, other)
                        && !windows.precedes(other, node)
                })
                .collect();
            others.sort_by_key(
                |&other| match (costs[node * n + other], costs[other * n + node]) {
                    (Some(there), Some(back)) => (false, there + back),
                    (Some(one), _) | (_, Some(one)) => (false, 2 * one + one.abs() / 2),
                    _ => (true, windows.shortest.at(node, other).into()),
                },
            );
            for (bit, &other) in others.iter().take(MEMORY).enumerate() {
                lists[node].push(other as u32);
                bits[node * n + other] = 1 << bit;
            }
        }
        Self { n, lists, bits }
    }

    #[inline]
    fn bit(&self, node: u32, other: u32) -> u8 {
        self.bits[node as usize * self.n + other as usize]
    }

    /// The memory at `node` that holds all its neighbours that pass the test.
    #[inline]
    pub fn memory_of(&self, node: usize, test: impl Fn(usize) -> bool) -> u8 {
        self.lists[node]
            .iter()
            .enumerate()
            .fold(0, |memory, (bit, &other)| {
                memory | u8::from(test(other as usize)) << bit
            })
    }

    /// What each bit of the memory at `from` becomes at `to`, as a table for each half of the byte.
    fn transfer(&self, from: u32, to: u32) -> [[u8; 16]; 2] {
        let mut tables = [[self.bit(to, from); 16]; 2];
        for (bit, &other) in self.lists[from as usize].iter().enumerate() {
            let (table, span, moved) = (&mut tables[bit / 4], 1 << (bit % 4), self.bit(to, other));
            (0..span).for_each(|lower| table[span + lower] = table[lower] | moved);
        }
        tables
    }
}

pub struct Walks {
    n: usize,
    depot: u32,
    early: Vec<i64>,
    /// By `position * n + node`.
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
    pub fn both_ways(windows: &Windows, arcs: &[Link], layers: Vec<Vec<Step>>) -> (Self, Self) {
        let neighbours = Rc::new(Neighbours::new(windows, arcs));
        let mirrored = layers
            .iter()
            .rev()
            .map(|layer| {
                layer
                    .iter()
                    .map(|&step| Step {
                        from: step.to,
                        to: step.from,
                        ..step
                    })
                    .collect()
            })
            .collect();
        let negated = |times: &[i64]| times.iter().map(|time| -time).collect::<Vec<_>>();
        let backward = Self::new(
            windows,
            (negated(&windows.late), negated(&windows.early)),
            |a, b| windows.shortest.at(b, a),
            mirrored,
            neighbours.clone(),
        );
        (
            Self::new(
                windows,
                (windows.early.clone(), windows.late.clone()),
                |a, b| windows.shortest.at(a, b),
                layers,
                neighbours,
            ),
            backward,
        )
    }

    fn new(
        windows: &Windows,
        (early, late): (Vec<i64>, Vec<i64>),
        shortest: impl Fn(usize, usize) -> i64,
        mut layers: Vec<Vec<Step>>,
        neighbours: Rc<Neighbours>,
    ) -> Self {
        let n = early.len();
        let mut by_position = late.repeat(n + 1);
        for node in windows.customers() {
            // At position k, at most k - 1 customers can be out of reach, because they must have been served.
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
            (1..).zip(deadlines).for_each(|(position, deadline)| {
                by_position[position * n + node] = late[node].min(deadline)
            });
        }
        layers
            .iter_mut()
            .for_each(|layer| layer.sort_by_key(|step| step.to));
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

    /// Keeps a label unless another is no later, no heavier, and remembers no more.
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
        let (mut candidates, mut lightest) = (Vec::new(), [IMPOSSIBLE; 1 << MEMORY]);
        for (position, layer) in self.layers.iter().enumerate() {
            for steps in layer.chunk_by(|a, b| a.to == b.to) {
                let node = steps[0].to;
                let at = (position + 1) * n + node as usize;
                let (early, late) = (
                    if node == self.depot {
                        i64::MIN
                    } else {
                        self.early[node as usize]
                    },
                    self.late[at],
                );
                candidates.clear();
                for step in steps {
                    let (start, end) = self.ranges[position * n + step.from as usize];
                    if start == end || self.labels[start as usize].time + step.time > late {
                        continue;
                    }
                    let (barred, [low, high]) = (
                        self.neighbours.bit(step.from, node),
                        self.neighbours.transfer(step.from, node),
                    );
                    let labels = (start..)
                        .zip(&self.labels[start as usize..end as usize])
                        .take_while(|(_, label)| label.time + step.time <= late);
                    candidates.extend(labels.filter(|(_, label)| label.memory & barred == 0).map(
                        |(parent, label)| Label {
                            time: early.max(label.time + step.time),
                            weight: label.weight + step.weight + penalties[node as usize],
                            memory: low[usize::from(label.memory & 15)]
                                | high[usize::from(label.memory >> 4)],
                            node,
                            parent,
                        },
                    ));
                }
                self.steps += (12 * candidates.len() + 15 * steps.len() + 50) as u64;
                if candidates.is_empty() || early > late {
                    continue;
                }
                discard_heavy(&mut candidates);
                candidates.sort_unstable_by_key(|label| (label.time, label.weight));
                lightest.fill(IMPOSSIBLE);
                let start = self.labels.len() as u32;
                for label in &candidates {
                    if label.weight < lightest[usize::from(label.memory)] {
                        let mut superset = usize::from(label.memory);
                        while superset < lightest.len() {
                            lightest[superset] = lightest[superset].min(label.weight);
                            superset = (superset + 1) | usize::from(label.memory);
                        }
                        self.labels.push(*label);
                        self.steps += 30;
                    }
                }
                self.ranges[at] = (start, self.labels.len() as u32);
            }
        }
    }

    pub fn retain(&mut self, keep: &dyn Fn(usize, usize) -> bool) {
        self.layers
            .iter_mut()
            .for_each(|layer| layer.retain(|step| keep(step.from as usize, step.to as usize)));
    }

    /// Both directions must have been labelled with the same penalties.
    pub fn eliminate(forward: &mut Self, backward: &mut Self, limit: i64) {
        let (n, room) = (forward.n, limit + forward.refund());
        for position in 0..n {
            let mut layer = std::mem::take(&mut forward.layers[position]);
            layer.retain(|step| {
                let (barred_ahead, barred_behind) = (
                    forward.neighbours.bit(step.from, step.to),
                    forward.neighbours.bit(step.to, step.from),
                );
                let mut after = backward
                    .labels_at(n - position - 1, step.to as usize)
                    .iter()
                    .filter(|label| label.memory & barred_behind == 0)
                    .peekable();
                let mut lightest = IMPOSSIBLE;
                // Going back in time, more and more completions fit.
                forward
                    .labels_at(position, step.from as usize)
                    .iter()
                    .rev()
                    .filter(|label| label.memory & barred_ahead == 0)
                    .any(|before| {
                        while let Some(label) =
                            after.next_if(|label| -label.time >= before.time + step.time)
                        {
                            lightest = lightest.min(label.weight);
                        }
                        before.weight + step.weight + lightest <= room
                    })
            });
            let mirrored = &mut backward.layers[n - 1 - position];
            *mirrored = layer
                .iter()
                .map(|&step| Step {
                    from: step.to,
                    to: step.from,
                    ..step
                })
                .collect();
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

/// A quick first pass, which spares most candidates the sort: it divides the times into spans, and drops a label if
/// one from an earlier span is no heavier and remembers no more.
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
    // For each span: the lightest label before it, and the lightest among those that remember at most one node.
    let mut best = [[(IMPOSSIBLE, 0u8); 2]; SPANS + 1];
    for label in candidates.iter() {
        let slots = &mut best[if label.time == first {
            0
        } else {
            span(label) + 1
        }];
        let slot = &mut slots[usize::from(label.memory.count_ones() <= 1)];
        *slot = (label.weight, label.memory).min(*slot);
    }
    (1..=SPANS).for_each(|at| best[at] = [0, 1].map(|kind| best[at][kind].min(best[at - 1][kind])));
    candidates.retain(|label| {
        !best[span(label)]
            .iter()
            .any(|&(weight, memory)| weight < label.weight && memory & !label.memory == 0)
    });
}

impl Relaxation for Walks {
    fn solve(&mut self, penalties: &[i64], excess: &mut [i32]) -> Option<i64> {
        self.label(penalties);
        let best = *self
            .labels_at(self.n, self.depot as usize)
            .iter()
            .min_by_key(|label| label.weight)?;
        excess.fill(-1);
        let walk = std::iter::successors(Some(best), |label| {
            self.labels.get(label.parent as usize).copied()
        });
        walk.take(self.n)
            .for_each(|label| excess[label.node as usize] += 1);
        Some(best.weight - self.refund())
    }
}
