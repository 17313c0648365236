//! Links, and the degree constraints that they count in.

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

/// A node has one constraint, for two edges, or is split: one arc must leave it and one must enter.
#[derive(Clone, Debug)]
pub struct Degrees {
    /// The number of the constraint that counts what enters each node. What leaves node `i` counts
    /// in constraint `i`.
    entering: Vec<u32>,
    targets: Vec<i32>,
}

impl Degrees {
    pub fn new(n: usize, is_split: impl Fn(usize) -> bool) -> Self {
        let mut degrees = Self {
            entering: (0..n as u32).collect(),
            targets: vec![2; n],
        };
        for node in (0..n).filter(|&node| is_split(node)) {
            degrees.entering[node] = degrees.targets.len() as u32;
            degrees.targets[node] = 1;
            degrees.targets.push(1);
        }
        degrees
    }

    pub fn nodes(&self) -> usize {
        self.entering.len()
    }

    /// The number of links that each constraint asks for.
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
