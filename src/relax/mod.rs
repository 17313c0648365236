//! Lower bounds on the cost of a tour: a graph in, numbers out. Nothing here knows the engine.

pub mod assignment;
pub mod cuts;
pub mod density;
pub mod labels;
pub mod lp;
pub mod n_path;
pub mod one_tree;
mod scale;
pub mod subgradient;
pub mod subsets;

pub use scale::Scale;

#[cfg(test)]
mod tests;

/// The extra cost of an alternative that does not exist. Sums with it do not overflow.
pub const IMPOSSIBLE: i64 = i64::MAX / 4;

/// An arc, or an edge that may be used in either direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub tail: u32,
    pub head: u32,
    pub cost: i64,
}

impl Link {
    #[inline]
    pub fn ends(self) -> (usize, usize) {
        (self.tail as usize, self.head as usize)
    }
}

/// The degree constraints. A node has one, for two edges, or is split: one arc must leave it and one must enter.
#[derive(Clone, Debug)]
pub struct Degrees {
    /// The number of the constraint that counts what enters each node. What leaves node `i` counts in constraint `i`.
    entering: Vec<u32>,
    targets: Vec<i32>,
}

impl Degrees {
    pub fn new(n: usize, is_split: impl Fn(usize) -> bool) -> Self {
        let mut targets: Vec<i32> = (0..n)
            .map(|node| if is_split(node) { 1 } else { 2 })
            .collect();
        let entering = (0..n).map(|node| {
            targets.extend(is_split(node).then_some(1));
            (if is_split(node) {
                targets.len() - 1
            } else {
                node
            }) as u32
        });
        Self {
            entering: entering.collect(),
            targets,
        }
    }

    pub fn nodes(&self) -> usize {
        self.entering.len()
    }

    pub fn targets(&self) -> &[i32] {
        &self.targets
    }

    #[inline]
    pub fn is_split(&self, node: usize) -> bool {
        self.entering[node] as usize != node
    }

    pub fn is_directed(&self) -> bool {
        self.targets.len() == 2 * self.nodes()
    }

    /// The two constraints that a link counts in.
    #[inline]
    pub fn of(&self, link: Link) -> [usize; 2] {
        [
            link.tail as usize,
            self.entering[link.head as usize] as usize,
        ]
    }
}
