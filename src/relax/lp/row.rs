//! Inequalities over links, described by sets of nodes, so that they apply to links that are not yet columns.

use crate::graph::Matrix;
use crate::relax::Link;

/// A set of links, with one coefficient.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Block {
    /// The links with one end in the set. Between arcs, those that leave the set count twice instead, which is the
    /// same for every solution and needs half the entries.
    Cut(Vec<u32>),
    /// The links that are written from one of `tails` to one of `heads`. An edge may be written either way.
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
    /// Makes equal cuts equal: each set is sorted, and is the smaller side of its cut among `n` nodes.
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
        f64::from(
            self.blocks
                .iter()
                .map(largest)
                .sum::<i32>()
                .max(self.least.abs())
                + 1,
        ) * links as f64
    }
}

/// The sum of the matrix's entries over the links used is at most `limit`.
#[derive(Clone)]
pub struct Budget {
    pub costs: Matrix,
    pub limit: i64,
}

/// Says quickly which blocks of some cuts a link lies in, from a bit for each node and block.
#[derive(Default)]
pub struct Incidence {
    words: usize,
    as_tail: Vec<u64>,
    as_head: Vec<u64>,
    /// By block: the number of its cut, and its coefficient.
    pub blocks: Vec<(u32, i32)>,
    /// The blocks that count a link whichever way round it is written.
    either_way: Vec<u64>,
}

impl Incidence {
    pub fn new<'a>(n: usize, directed: bool, cuts: impl Iterator<Item = (usize, &'a Cut)>) -> Self {
        let all: Vec<(usize, &Block)> = cuts
            .flat_map(|(number, cut)| cut.blocks.iter().map(move |block| (number, block)))
            .collect();
        let words = all.len().div_ceil(64);
        let mut incidence = Self {
            words,
            as_tail: vec![0; n * words],
            as_head: vec![0; n * words],
            blocks: Vec::new(),
            either_way: vec![0; words],
        };
        let mut is_cut = vec![0; words];
        for (index, (number, block)) in all.into_iter().enumerate() {
            let (word, bit) = (index / 64, 1 << (index % 64));
            let mark = |bits: &mut [u64], nodes: &[u32]| {
                nodes
                    .iter()
                    .for_each(|&node| bits[node as usize * words + word] |= bit)
            };
            let coefficient = match block {
                Block::Cut(set) => {
                    mark(&mut incidence.as_tail, set);
                    is_cut[word] |= bit;
                    incidence.either_way[word] |= if directed { 0 } else { bit };
                    if directed { 2 } else { 1 }
                }
                Block::Between {
                    tails,
                    heads,
                    coefficient,
                } => {
                    mark(&mut incidence.as_tail, tails);
                    mark(&mut incidence.as_head, heads);
                    *coefficient
                }
            };
            incidence.blocks.push((number as u32, coefficient));
        }
        for (at, (head, tail)) in incidence
            .as_head
            .iter_mut()
            .zip(&incidence.as_tail)
            .enumerate()
        {
            *head |= !tail & is_cut[at % words];
        }
        incidence
    }

    /// Visits the blocks that contain the link, in order.
    #[inline]
    pub fn visit(&self, link: Link, mut visit: impl FnMut(usize)) {
        let (a, b) = (
            link.tail as usize * self.words,
            link.head as usize * self.words,
        );
        for word in 0..self.words {
            let reversed = self.as_tail[b + word] & self.as_head[a + word] & self.either_way[word];
            let mut bits = self.as_tail[a + word] & self.as_head[b + word] | reversed;
            while bits != 0 {
                visit(word * 64 + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }

    /// Appends the link's coefficient in each cut that it is part of.
    pub fn coefficients(&self, link: Link, entries: &mut Vec<(u32, f64)>) {
        let start = entries.len();
        self.visit(link, |block| {
            let (number, coefficient) = self.blocks[block];
            match entries[start..].last_mut().filter(|last| last.0 == number) {
                Some(last) => last.1 += f64::from(coefficient),
                None => entries.push((number, coefficient.into())),
            }
        });
    }
}
