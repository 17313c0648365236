//! Lists the sets of nodes that one short tour can visit, by dynamic programming.

use hashbrown::HashMap;

use crate::relax::IMPOSSIBLE;

/// A set is a word of bits.
pub const MAX_NODES: usize = 64;
/// Sums over a tour of lengths or costs up to this size stay below `IMPOSSIBLE`.
pub const MAX_ENTRY: i128 = 1 << 54;
/// The length of the way back from a node that has none. A tour can be added without overflow.
const NO_RETURN: i64 = i64::MAX / 2;

#[derive(Clone, Copy)]
pub struct Step {
    pub head: usize,
    pub length: i64,
    pub cost: i64,
}

/// No tour through exactly these nodes is shorter, or costs less. The two need not be reached by
/// the same tour.
#[derive(Clone, Copy, Debug)]
pub struct Subset {
    pub nodes: u64,
    pub length: i64,
    pub cost: i64,
}

/// The least length and the least cost among some paths.
#[derive(Clone, Copy, Default)]
struct Least {
    length: i64,
    cost: i64,
}

impl Least {
    fn lower_to(&mut self, other: Self) {
        self.length = self.length.min(other.length);
        self.cost = self.cost.min(other.cost);
    }
}

/// For each node, no more than the length of any simple path from it to `end` (Bellman and Ford).
fn least_returns(steps: &[Vec<Step>], end: usize) -> Vec<i64> {
    let mut distance = vec![IMPOSSIBLE; steps.len()];
    distance[end] = 0;
    // Negative lengths count as zero here, so that no cycle makes a path shorter.
    for _ in steps {
        for (tail, row) in steps.iter().enumerate() {
            let through = row
                .iter()
                .map(|step| distance[step.head] + step.length.max(0));
            distance[tail] = through.fold(distance[tail], i64::min);
        }
    }
    // Instead, every path is given the most negative step of every node.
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
                NO_RETURN
            }
        })
        .collect()
}

/// All sets with a tour of length at most `limit` that passes `root`; without a root, also the
/// empty set. `steps` has no loops. Each partial tour is taken from `allowance`, and the answer is
/// `None` if that runs out.
pub fn enumerate(
    steps: &[Vec<Step>],
    root: Option<usize>,
    limit: i64,
    allowance: &mut usize,
) -> Option<Vec<Subset>> {
    let mut tours: HashMap<u64, Least> = HashMap::new();
    if root.is_none() {
        tours.insert(0, Least::default());
    }
    for start in root.map_or(0..steps.len(), |root| root..root + 1) {
        // Without a root, each tour starts at its least node.
        let barred = if root.is_some() { 0 } else { (1 << start) - 1 };
        let returns = least_returns(steps, start);
        // The paths from `start` with the same number of nodes, by their set and their last node.
        let mut layer: HashMap<(u64, usize), Least> =
            HashMap::from_iter([((1 << start, start), Least::default())]);
        while !layer.is_empty() {
            let mut next = HashMap::new();
            for (&(nodes, last), &path) in &layer {
                for step in &steps[last] {
                    let length = path.length + step.length;
                    if length + returns[step.head] > limit {
                        continue;
                    }
                    let longer = Least {
                        length,
                        cost: path.cost + step.cost,
                    };
                    if (nodes | barred) >> step.head & 1 == 0 {
                        let key = (nodes | 1 << step.head, step.head);
                        next.entry(key).or_insert(longer).lower_to(longer);
                    } else if step.head == start && length <= limit {
                        tours.entry(nodes).or_insert(longer).lower_to(longer);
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
        .map(|(nodes, Least { length, cost })| Subset {
            nodes,
            length,
            cost,
        })
        .collect();
    subsets.sort_unstable_by_key(|subset| subset.nodes);
    Some(subsets)
}
