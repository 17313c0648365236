//! What wakes a propagator.

use super::atom::{Atom, Op, Signed, Var};
use super::integers::Interval;

/// Kinds of domain change, as a bit set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Events(u8);

impl Events {
    pub const MIN: Self = Self(1);
    pub const MAX: Self = Self(2);
    pub const BOUNDS: Self = Self(3);
    pub const FIXED: Self = Self(4);
    /// Every change removes some value.
    const REMOVAL: Self = Self(8);
    pub const ANY: Self = Self(15);

    /// What has happened to a domain that has changed, and whose bounds went from `old` to `new`.
    #[inline]
    pub(super) fn of_change(old: Interval, new: Interval) -> Self {
        let flag = |happened: bool, event: Self| if happened { event.0 } else { 0 };
        let min = flag(new.min > old.min, Self::MIN);
        let max = flag(new.max < old.max, Self::MAX);
        let fixed = flag(new.min == new.max, Self::FIXED);
        Self(min | max | fixed | Self::REMOVAL.0)
    }

    #[inline]
    pub(super) fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// What wakes a propagator. With a tag, `State::take_woken` tells the propagator which of its
/// triggers fired.
#[derive(Clone, Copy)]
pub struct Trigger {
    pub(super) var: Var,
    pub(super) events: Events,
    pub(super) tag: u32,
}

pub(super) const NO_TAG: u32 = u32::MAX;

impl Var {
    pub fn on(self, events: Events) -> Trigger {
        Trigger {
            var: self,
            events,
            tag: NO_TAG,
        }
    }
}

impl Signed {
    pub fn on_min(self) -> Trigger {
        self.var.on(if self.negated {
            Events::MAX
        } else {
            Events::MIN
        })
    }
}

impl Atom {
    /// Fires at least when the atom becomes true.
    pub fn on_true(self) -> Trigger {
        self.var.on(match self.op {
            Op::Ge => Events::MIN,
            Op::Le => Events::MAX,
            Op::Eq => Events::FIXED,
            Op::Ne => Events::ANY,
        })
    }
}

impl Trigger {
    pub fn tagged(self, tag: usize) -> Self {
        Self {
            tag: tag as u32,
            ..self
        }
    }
}
