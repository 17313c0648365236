//! Finds the coefficients of a link in many cuts at once.

use super::row::{Block, Cut};
use crate::relax::Link;

/// Says quickly which blocks of some cuts a link lies in, from a bit for each node and block.
#[derive(Default)]
pub struct Incidence {
    /// The number of words that hold a bit for each block.
    words: usize,
    /// By `node * words + word`: the blocks that the node is a tail of, and a head of.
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
                for &node in nodes {
                    bits[node as usize * words + word] |= bit;
                }
            };
            let coefficient = match block {
                Block::Cut(set) => {
                    mark(&mut incidence.as_tail, set);
                    is_cut[word] |= bit;
                    if directed {
                        2
                    } else {
                        incidence.either_way[word] |= bit;
                        1
                    }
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
        // The heads of a cut are all the nodes that are not its tails.
        for (at, head) in incidence.as_head.iter_mut().enumerate() {
            *head |= !incidence.as_tail[at] & is_cut[at % words];
        }
        incidence
    }

    /// Visits the blocks that contain the link, in order.
    #[inline]
    pub fn visit(&self, link: Link, mut visit: impl FnMut(usize)) {
        let tail = link.tail as usize * self.words;
        let head = link.head as usize * self.words;
        for word in 0..self.words {
            let as_written = self.as_tail[tail + word] & self.as_head[head + word];
            let reversed = self.as_tail[head + word] & self.as_head[tail + word];
            let mut bits = as_written | (reversed & self.either_way[word]);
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
            // The blocks of one cut come one after the other.
            match entries[start..].last_mut() {
                Some((last, sum)) if *last == number => *sum += f64::from(coefficient),
                _ => entries.push((number, coefficient.into())),
            }
        });
    }
}
