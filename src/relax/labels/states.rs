//! Extends partial tours one node at a time. Of two with the same visited set and last node, one that is no later and
//! no heavier dominates the other. That ignores the rest of the model, so the result is a lower bound, and a tour that
//! is optimal if the rest of the model accepts it.

use super::Labelling;
use super::ng::Label;
use crate::graph::Adjacency;
use crate::graph::windows::NEVER;
use crate::relax::IMPOSSIBLE;

pub struct Found {
    /// The lightest tour found within the limit, as the successor of each node.
    pub tour: Option<Vec<usize>>,
    /// No tour weighs less.
    pub bound: i64,
    /// No partial tour was dropped for lack of room.
    pub is_complete: bool,
}

#[derive(Clone, Copy)]
struct Partial {
    time: i64,
    /// With the penalties of the nodes visited.
    weight: i64,
    /// A lower bound on any tour that it is the start of.
    estimate: i64,
    node: u32,
    parent: u32,
    /// The number of the visited set; while the layer is being built, that of its parent.
    set: u32,
}

/// The partial tours of one length, in the order of their sets.
#[derive(Default)]
struct Layer {
    partials: Vec<Partial>,
    bits: Vec<u64>,
    hashes: Vec<u64>,
}

#[inline]
fn has(bits: &[u64], node: usize) -> bool {
    bits[node / 64] >> (node % 64) & 1 == 1
}

impl Layer {
    /// Gives the new partial tours their sets, and groups them by those.
    fn from_partials(mut partials: Vec<Partial>, previous: &Self, keys: &[u64]) -> Self {
        let words = keys.len().div_ceil(64);
        let hash =
            |partial: &Partial| previous.hashes[partial.set as usize] ^ keys[partial.node as usize];
        partials.sort_by_cached_key(hash);
        let (mut layer, mut set) = (Self::default(), vec![0; words]);
        for partial in &mut partials {
            set.copy_from_slice(&previous.bits[partial.set as usize * words..][..words]);
            set[partial.node as usize / 64] |= 1 << (partial.node % 64);
            // Sets with the same hash may be interleaved, which only loses some dominance.
            if !layer.bits.ends_with(&set) {
                layer.bits.extend(&set);
                layer.hashes.push(hash(partial));
            }
            partial.set = layer.hashes.len() as u32 - 1;
        }
        Self { partials, ..layer }
    }
}

/// Keeps the `width` most promising, and returns the best estimate among the others.
fn truncate(partials: &mut Vec<Partial>, width: usize) -> i64 {
    if partials.len() <= width {
        return IMPOSSIBLE;
    }
    let dropped = partials
        .select_nth_unstable_by_key(width, |partial| (partial.estimate, partial.time))
        .1
        .estimate;
    partials.truncate(width);
    dropped
}

pub fn search(labelling: &mut Labelling, limit: i64, width: usize) -> Found {
    let Labelling {
        windows,
        forward,
        backward,
        waiting,
        ..
    } = &*labelling;
    let (n, depot, refund) = (windows.len(), windows.depot, forward.refund());
    let words = n.div_ceil(64);
    let mut random = fastrand::Rng::with_seed(0);
    let keys: Vec<u64> = (0..n).map(|_| random.u64(..)).collect();
    // For each node: when it must be left to reach each customer that can come later, the soonest first.
    let urgent: Vec<Vec<(i64, usize)>> = (0..n)
        .map(|node| {
            let later = windows
                .customers()
                .filter(|&other| node != depot && other != node && !windows.precedes(other, node));
            let deadline = |other: usize| {
                if windows.shortest.at(node, other) < NEVER {
                    windows.late[other] - windows.shortest.at(node, other)
                } else {
                    -NEVER
                }
            };
            let mut deadlines: Vec<_> = later.map(|other| (deadline(other), other)).collect();
            deadlines.sort_unstable();
            deadlines
        })
        .collect();
    let first = Partial {
        time: windows.early[depot],
        weight: 0,
        estimate: 0,
        node: depot as u32,
        parent: 0,
        set: 0,
    };
    let mut layer = Layer {
        partials: vec![first],
        bits: vec![0; words],
        hashes: vec![0],
    };
    let (mut history, mut dropped, mut steps) = (Vec::<Vec<(u32, u32)>>::new(), IMPOSSIBLE, 0);
    let (mut leaving, mut candidates) = (Adjacency::default(), Vec::new());
    for position in 0..n {
        let arcs = &forward.layers[position];
        leaving.rebuild_from_arcs(
            n,
            arcs.iter()
                .enumerate()
                .map(|(index, step)| (step.from as usize, index)),
        );
        let by_weight = |node: usize| {
            let mut labels = backward.labels_at(n - position - 1, node).to_vec();
            labels.sort_unstable_by_key(|label| label.weight);
            labels
        };
        let completions: Vec<Vec<Label>> = (0..n).map(by_weight).collect();
        steps += 10 * completions.iter().map(Vec::len).sum::<usize>() + 3 * arcs.len();
        // Once some have been dropped, one that is worse than the best of those would be dropped too.
        let (mut next, mut parent, mut cutoff) = (Vec::new(), 0, limit);
        for group in layer.partials.chunk_by(|a, b| a.set == b.set) {
            let visited = &layer.bits[group[0].set as usize * words..][..words];
            for partial in group {
                for step in leaving
                    .heads(partial.node as usize)
                    .iter()
                    .map(|&index| &arcs[index as usize])
                {
                    let (node, arrival) = (step.to as usize, partial.time + step.time);
                    if !has(visited, node)
                        && arrival <= windows.late[node]
                        && windows
                            .before(node)
                            .iter()
                            .zip(visited)
                            .all(|(before, visited)| before & !visited == 0)
                    {
                        let time = if node == depot {
                            arrival
                        } else {
                            arrival.max(windows.early[node])
                        };
                        let weight = partial.weight
                            + step.weight
                            + forward.penalties[node]
                            + ((time - arrival) as f64 * waiting).min(1e13) as i64;
                        candidates.push(Partial {
                            time,
                            weight,
                            node: step.to,
                            parent,
                            ..*partial
                        });
                    }
                }
                steps += 3 * leaving.heads(partial.node as usize).len();
                parent += 1;
            }
            steps += 25 * candidates.len();
            candidates.sort_unstable_by_key(|partial| (partial.node, partial.time, partial.weight));
            for rivals in candidates.chunk_by(|a, b| a.node == b.node) {
                let node = rivals[0].node as usize;
                let deadline = urgent[node]
                    .iter()
                    .find(|&&(_, other)| !has(visited, other))
                    .map_or(i64::MAX, |urgent| urgent.0);
                let barred = forward
                    .neighbours
                    .memory_of(node, |other| has(visited, other));
                let mut lightest = IMPOSSIBLE;
                for partial in rivals.iter().take_while(|partial| partial.time <= deadline) {
                    if partial.weight >= lightest {
                        continue;
                    }
                    lightest = partial.weight;
                    // A completion counts its first node's penalty too, unless that is the depot, which has none.
                    let so_far = partial.weight - forward.penalties[node] - refund;
                    let mut affordable = completions[node]
                        .iter()
                        .inspect(|_| steps += 1)
                        .take_while(|label| so_far + label.weight <= cutoff);
                    next.extend(
                        affordable
                            .find(|label| -label.time >= partial.time && label.memory & barred == 0)
                            .map(|label| Partial {
                                estimate: so_far + label.weight,
                                ..*partial
                            }),
                    );
                }
            }
            candidates.clear();
            if next.len() > 2 * width {
                cutoff = truncate(&mut next, width);
                dropped = dropped.min(cutoff);
            }
        }
        dropped = dropped.min(truncate(&mut next, width));
        steps += 60 * next.len();
        layer = Layer::from_partials(next, &layer, &keys);
        history.push(
            layer
                .partials
                .iter()
                .map(|partial| (partial.node, partial.parent))
                .collect(),
        );
    }
    let best = (0..layer.partials.len()).min_by_key(|&at| layer.partials[at].estimate);
    let bound = best.map_or(limit + 1, |at| layer.partials[at].estimate);
    let tour = best.map(|mut at| {
        let (mut successors, mut after) = (vec![0; n], depot);
        for nodes in history.iter().rev() {
            successors[nodes[at].0 as usize] = after;
            (after, at) = (nodes[at].0 as usize, nodes[at].1 as usize);
        }
        successors[depot] = after;
        successors
    });
    labelling.forward.steps += steps as u64;
    Found {
        tour,
        bound: bound.min(dropped),
        is_complete: dropped >= bound,
    }
}
