//! Inequalities over links, described by sets of nodes, so that they apply to links that are not
//! yet columns.

use crate::graph::ArcValues;

/// A set of links, with one coefficient.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Block {
    /// The links with one end in the set. Between arcs, those that leave the set count twice
    /// instead, which is the same for every solution and needs half the entries.
    Cut(Vec<u32>),
    /// The links that are written from one of `tails` to one of `heads`. An edge may be written
    /// either way.
    Between {
        tails: Vec<u32>,
        heads: Vec<u32>,
        coefficient: i32,
    },
}

impl Block {
    pub fn arc(tail: u32, head: u32, coefficient: i32) -> Self {
        Self::Between {
            tails: vec![tail],
            heads: vec![head],
            coefficient,
        }
    }

    pub fn edge(a: u32, b: u32, coefficient: i32) -> Self {
        let ends = vec![a.min(b), a.max(b)];
        Self::Between {
            tails: ends.clone(),
            heads: ends,
            coefficient,
        }
    }
}

/// The sum over the blocks is at least `least`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cut {
    pub blocks: Vec<Block>,
    pub least: i32,
}

impl Cut {
    /// Makes equal cuts equal: each set is sorted, and is the smaller side of its cut among `n`
    /// nodes.
    pub fn normalised(mut self, n: usize) -> Self {
        for block in &mut self.blocks {
            if let Block::Cut(set) = block {
                set.sort_unstable();
                if 2 * set.len() > n || (2 * set.len() == n && set[0] == 0) {
                    *set = (0..n as u32)
                        .filter(|node| set.binary_search(node).is_err())
                        .collect();
                }
            }
        }
        self.blocks.sort_unstable();
        self
    }

    /// More than the sum can ever be, where a solution has at most `links` links.
    pub fn ceiling(&self, links: usize) -> f64 {
        let largest = |block: &Block| match block {
            Block::Cut(_) => 2,
            Block::Between { coefficient, .. } => (*coefficient).max(0),
        };
        let per_link: i32 = self.blocks.iter().map(largest).sum();
        f64::from(per_link.max(self.least.abs()) + 1) * links as f64
    }
}

/// The sum of the matrix's entries over the links used is at most `limit`.
#[derive(Clone)]
pub struct Budget {
    pub costs: ArcValues,
    pub limit: i64,
}
