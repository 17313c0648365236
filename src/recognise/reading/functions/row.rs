//! A function of one arc: which arc it is, and the value for each way to choose it.

use std::sync::Arc;

/// The arc that leaves `node`, or the one that enters it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Anchor {
    pub node: usize,
    pub incoming: bool,
}

impl Anchor {
    pub fn arc(self, other: usize) -> (usize, usize) {
        if self.incoming {
            (other, self.node)
        } else {
            (self.node, other)
        }
    }
}

/// A value for each node at the other end of the arc. It is arbitrary where the arc cannot be
/// used.
#[derive(Clone, Debug)]
pub enum Row {
    /// The number of the node plus this, as the successor itself is.
    Shifted(i64),
    Dense(Arc<[i64]>),
    /// `hit` at one node, and `1 - hit` elsewhere.
    Point {
        at: usize,
        hit: i64,
    },
}

impl Row {
    #[inline]
    pub fn at(&self, other: usize) -> i64 {
        match self {
            Self::Shifted(first) => first.saturating_add(other as i64),
            Self::Dense(values) => values[other],
            Self::Point { at, hit } => {
                if other == *at {
                    *hit
                } else {
                    1 - hit
                }
            }
        }
    }
}
