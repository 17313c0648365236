//! Lists the sets of nodes that one short tour can visit, by dynamic programming, and bounds a family of disjoint tours
//! by choosing one set for each, with penalties for the nodes that are chosen twice or not at all.

use hashbrown::HashMap;

use super::IMPOSSIBLE;
use super::subgradient::Relaxation;

/// A set is a word of bits.
pub const MAX_NODES: usize = 64;
/// Sums over a tour of lengths or costs up to this size stay below `IMPOSSIBLE`.
pub const MAX_ENTRY: i128 = 1 << 54;

#[derive(Clone, Copy)]
pub struct Step {
    pub head: usize,
    pub length: i64,
    pub cost: i64,
}

/// No tour through exactly these nodes is shorter, or costs less. The two need not be reached by the same tour.
#[derive(Clone, Copy, Debug)]
pub struct Subset {
    pub nodes: u64,
    pub length: i64,
    pub cost: i64,
}

/// For each node, no more than the length of any simple path from it to `end` (Bellman and Ford).
fn least_returns(steps: &[Vec<Step>], end: usize) -> Vec<i64> {
    let mut distance = vec![IMPOSSIBLE; steps.len()];
    distance[end] = 0;
    for _ in steps {
        for (tail, row) in steps.iter().enumerate() {
            let through = row
                .iter()
                .map(|step| distance[step.head] + step.length.max(0));
            distance[tail] = through.fold(distance[tail], i64::min);
        }
    }
    let gains: i64 = steps
        .iter()
        .map(|row| row.iter().map(|step| step.length).fold(0, i64::min))
        .sum();
    distance
        .into_iter()
        .map(|distance| {
            if distance < IMPOSSIBLE {
                distance + gains
            } else {
                i64::MAX / 2
            }
        })
        .collect()
}

/// All sets with a tour of length at most `limit` that passes `root`; without a root, also the empty set. `steps` has no
/// loops. Each partial tour is taken from `allowance`, and the answer is `None` if that runs out.
pub fn enumerate(
    steps: &[Vec<Step>],
    root: Option<usize>,
    limit: i64,
    allowance: &mut usize,
) -> Option<Vec<Subset>> {
    let lower =
        |known: &mut (i64, i64), new: (i64, i64)| *known = (known.0.min(new.0), known.1.min(new.1));
    let mut tours: HashMap<u64, (i64, i64)> =
        root.is_none().then_some((0, (0, 0))).into_iter().collect();
    for start in root.map_or(0..steps.len(), |root| root..root + 1) {
        // Without a root, each tour starts at its least node.
        let (barred, returns) = (
            if root.is_some() { 0 } else { (1 << start) - 1 },
            least_returns(steps, start),
        );
        let mut layer: HashMap<(u64, usize), (i64, i64)> =
            HashMap::from_iter([((1 << start, start), (0, 0))]);
        while !layer.is_empty() {
            let mut next = HashMap::new();
            for (&(nodes, last), &(length, cost)) in &layer {
                for step in steps[last]
                    .iter()
                    .filter(|step| length + step.length + returns[step.head] <= limit)
                {
                    let new = (length + step.length, cost + step.cost);
                    if (nodes | barred) >> step.head & 1 == 0 {
                        lower(
                            next.entry((nodes | 1 << step.head, step.head))
                                .or_insert(new),
                            new,
                        );
                    } else if step.head == start && new.0 <= limit {
                        lower(tours.entry(nodes).or_insert(new), new);
                    }
                }
                if next.len() > *allowance {
                    return None;
                }
            }
            *allowance -= next.len();
            layer = next;
        }
    }
    let mut subsets: Vec<Subset> = tours
        .into_iter()
        .map(|(nodes, (length, cost))| Subset {
            nodes,
            length,
            cost,
        })
        .collect();
    subsets.sort_unstable_by_key(|subset| subset.nodes);
    Some(subsets)
}

/// One set for each tour, whatever the others hold. The costs of the sets must have been scaled to weights.
pub struct Packing<'a> {
    choices: Vec<&'a [Subset]>,
    /// The nodes that may be on no tour, and those that must be.
    absent: [u64; 2],
    /// For each byte of a set, the sum of the penalties of its nodes.
    sums: Vec<[i64; 256]>,
    /// The choice of each tour, with its penalised weight.
    pub best: Vec<(i64, u64)>,
}

impl<'a> Packing<'a> {
    pub fn new(choices: Vec<&'a [Subset]>, may_be_absent: u64, are_absent: u64) -> Self {
        Self {
            choices,
            absent: [may_be_absent, are_absent],
            sums: Vec::new(),
            best: Vec::new(),
        }
    }

    /// The weights under the last penalties, for use once the sets are no longer borrowed.
    pub fn into_weights(self) -> impl Fn(&Subset) -> i64 + use<> {
        let sums = self.sums;
        move |subset| penalised(&sums, subset)
    }
}

#[inline]
fn penalised(sums: &[[i64; 256]], subset: &Subset) -> i64 {
    subset.cost
        + sums
            .iter()
            .zip(subset.nodes.to_le_bytes())
            .map(|(sums, byte)| sums[usize::from(byte)])
            .sum::<i64>()
}

impl Relaxation for Packing<'_> {
    fn solve(&mut self, penalties: &[i64], excess: &mut [i32]) -> Option<i64> {
        self.sums.resize(penalties.len().div_ceil(8), [0; 256]);
        for (sums, penalties) in self.sums.iter_mut().zip(penalties.chunks(8)) {
            (1..1usize << penalties.len()).for_each(|byte| {
                sums[byte] = sums[byte & (byte - 1)] + penalties[byte.trailing_zeros() as usize]
            });
        }
        let least = |all: &&[Subset]| {
            all.iter()
                .map(|subset| (penalised(&self.sums, subset), subset.nodes))
                .min()
        };
        self.best = self.choices.iter().map(least).collect::<Option<_>>()?;
        let mut bound: i64 = self.best.iter().map(|best| best.0).sum();
        for (node, (&penalty, excess)) in penalties.iter().zip(excess).enumerate() {
            let visits = self
                .best
                .iter()
                .filter(|best| best.1 >> node & 1 == 1)
                .count() as i32;
            let [may, must] = self.absent.map(|nodes| nodes >> node & 1 == 1);
            let is_absent = must || (may && (penalty < 0 || (penalty == 0 && visits == 0)));
            *excess = visits + i32::from(is_absent) - 1;
            bound -= if is_absent { 0 } else { penalty };
        }
        Some(bound)
    }
}
