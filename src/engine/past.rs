//! Looking back along the trail, so that a reason can be worked out long after its pruning.

use super::atom::{Atom, Signed, Var};
use super::domains::{Bounds, Domains};

impl Domains {
    pub fn past(&self, position: u32) -> Past<'_> {
        Past {
            domains: self,
            position,
        }
    }
}

/// The domains as they were just before a position of the trail.
#[derive(Clone, Copy)]
pub struct Past<'a> {
    pub domains: &'a Domains,
    position: u32,
}

impl Past<'_> {
    /// A lower bound and the position at which it was set.
    #[inline]
    pub fn min_and_position(&self, x: impl Into<Signed>) -> (i64, u32) {
        let x = x.into();
        let side = |bounds: &Bounds| {
            if x.negated {
                (-bounds.max, bounds.max_at)
            } else {
                (bounds.min, bounds.min_at)
            }
        };
        // Each entry remembers the bounds before it, so they form a chain back to the root.
        let (mut min, mut set_at) = side(&self.domains.slots[x.var.index()].bounds);
        while set_at >= self.position {
            (min, set_at) = side(&self.domains.trail[set_at as usize].before);
        }
        (min, set_at)
    }

    #[inline]
    pub fn min(&self, x: impl Into<Signed>) -> i64 {
        let (min, _) = self.min_and_position(x);
        min
    }

    #[inline]
    pub fn max(&self, x: impl Into<Signed>) -> i64 {
        -self.min(-x.into())
    }

    pub fn lower(&self, x: impl Into<Signed>) -> Atom {
        let x = x.into();
        x.at_least(self.min(x))
    }

    pub fn upper(&self, x: impl Into<Signed>) -> Atom {
        self.lower(-x.into())
    }

    #[inline]
    pub fn is_true(&self, atom: Atom) -> bool {
        self.domains.is_true(atom) && self.domains.locate(atom).position < self.position
    }

    pub fn contains(&self, var: Var, value: i64) -> bool {
        !self.is_true(var.is_not(value))
    }
}
