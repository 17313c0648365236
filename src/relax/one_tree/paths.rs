//! Two questions about the paths of a spanning forest: which edge on a path is the heaviest, and
//! which other edge could best replace each of the forest's.

use super::OneTree;
use crate::graph::{Adjacency, UnionFind};
use crate::relax::IMPOSSIBLE;

const NONE: usize = usize::MAX;

/// Lays the nodes out in the order in which Kruskal's algorithm joined them. The heaviest edge on
/// the path between two nodes is then the greatest gap between them, which a sparse table gives.
pub struct HeaviestOnPath {
    place: Vec<usize>,
    /// Row `k` has the greatest of each `2^k` gaps in a row.
    table: Vec<Vec<i64>>,
}

impl HeaviestOnPath {
    /// `joins` are the ends of the forest's edges with their weights, by rising weight.
    pub fn new(n: usize, joins: impl Iterator<Item = ([usize; 2], i64)>) -> Self {
        // Each component is a linked list from its root, and a join appends one list to the other.
        let (mut next, mut last, mut gap) =
            (vec![NONE; n], Vec::from_iter(0..n), vec![IMPOSSIBLE; n]);
        let mut sets = UnionFind::new(n);
        for (ends, weight) in joins {
            let [a, b] = ends.map(|end| sets.find(end));
            (next[last[a]], gap[last[a]]) = (b, weight);
            last[a] = last[b];
            sets.unite(a, b);
        }
        let (mut place, mut gaps) = (vec![0; n], Vec::with_capacity(n));
        for root in (0..n).filter(|&node| sets.find(node) == node) {
            for node in std::iter::successors(Some(root), |&node| {
                Some(next[node]).filter(|&next| next != NONE)
            }) {
                place[node] = gaps.len();
                gaps.push(gap[node]);
            }
        }
        let mut table = vec![gaps];
        for level in 0..n.ilog2() as usize {
            table.push(
                table[level]
                    .iter()
                    .zip(&table[level][1 << level..])
                    .map(|(a, b)| *a.max(b))
                    .collect(),
            );
        }
        Self { place, table }
    }

    /// The two nodes must differ.
    #[inline]
    pub fn between(&self, ends: [usize; 2]) -> i64 {
        let [a, b] = ends.map(|end| self.place[end]);
        let (from, to) = (a.min(b), a.max(b));
        let level = (to - from).ilog2() as usize;
        self.table[level][from].max(self.table[level][to - (1 << level)])
    }
}

/// A node's way up in the rooted forest.
#[derive(Clone, Copy)]
struct Upward {
    depth: usize,
    parent: usize,
    edge: usize,
}

impl OneTree {
    fn rooted_forest(&self) -> Vec<Upward> {
        let mut incident = Adjacency::default();
        incident.rebuild_from_arcs(
            self.n,
            self.parts[0]
                .chosen()
                .flat_map(|edge| self.ends(edge).map(|end| (end, edge as usize))),
        );
        let mut up = vec![
            Upward {
                depth: NONE,
                parent: 0,
                edge: 0
            };
            self.n
        ];
        for root in 0..self.n {
            if up[root].depth != NONE {
                continue;
            }
            up[root].depth = 0;
            let mut pending = vec![root];
            while let Some(node) = pending.pop() {
                for &edge in incident.heads(node) {
                    let [a, b] = self.ends(edge);
                    let other = if a == node { b } else { a };
                    if up[other].depth == NONE {
                        up[other] = Upward {
                            depth: up[node].depth + 1,
                            parent: node,
                            edge: edge as usize,
                        };
                        pending.push(other);
                    }
                }
            }
        }
        up
    }

    /// By edge of the forest: the weight of the lightest of `others` that could take its place.
    pub(super) fn replacement_weights(&self, mut others: Vec<u32>) -> Vec<Option<i64>> {
        let (up, mut weights) = (self.rooted_forest(), vec![None; self.edges.len()]);
        others.sort_unstable_by_key(|&edge| self.weight(edge));
        // Each edge replaces those on its cycle that have no replacement yet. The others have been
        // contracted, so the climb from its two ends skips them.
        let mut sets = UnionFind::new(self.n);
        for other in others {
            let [mut a, mut b] = self.ends(other).map(|end| sets.find(end));
            while a != b {
                if up[a].depth < up[b].depth {
                    (a, b) = (b, a);
                }
                let Upward { parent, edge, .. } = up[a];
                weights[edge] = Some(self.weight(other));
                sets.unite(parent, a);
                a = sets.find(parent);
            }
        }
        weights
    }
}
