//! The arcs that a solution may use.

use crate::model::IntSet;

/// Holds ranges of heads, so a complete graph takes no room for each arc.
#[derive(Clone, Debug)]
pub struct ArcSet {
    heads: Vec<IntSet>,
}

impl ArcSet {
    /// `heads` has, for each node, the nodes that may follow it.
    pub fn new(heads: Vec<IntSet>) -> Self {
        Self { heads }
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.heads.len()
    }

    #[inline]
    pub fn has(&self, tail: usize, head: usize) -> bool {
        self.heads[tail].contains(head as i64)
    }

    pub fn heads(&self, tail: usize) -> impl Iterator<Item = usize> + '_ {
        self.heads[tail].values().map(|head| head as usize)
    }

    /// The successor of a node that has only one choice.
    pub fn fixed_head(&self, tail: usize) -> Option<usize> {
        self.heads[tail].single().map(|head| head as usize)
    }

    /// Each arc as its tail and head, loops included.
    pub fn iter(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        (0..self.len()).flat_map(|tail| self.heads(tail).map(move |head| (tail, head)))
    }

    /// Each arc between two different nodes.
    pub fn without_loops(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.iter().filter(|(tail, head)| tail != head)
    }
}
