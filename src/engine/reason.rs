//! Why an atom is on the trail.

use super::lit::Lit;

#[derive(Clone, Copy, Debug)]
pub struct Reason(pub(super) Cause);

#[derive(Clone, Copy, Debug)]
pub(super) enum Cause {
    Decision,
    /// Follows from the decisions so far.
    Decisions,
    /// A range of the stored atoms.
    Stored {
        start: u32,
        len: u32,
    },
    /// The propagator works it out when asked.
    Lazy {
        propagator: u32,
        note: u32,
    },
    /// A clause whose first literal is the atom.
    Clause(u32),
    /// A clause of two literals; this is the false one.
    Binary(Lit),
    /// A bound moved past removed values.
    Holes,
    /// Both bounds met.
    BoundsMet,
}

impl Reason {
    /// For an atom that needs no reason, because it holds in every solution still wanted.
    pub const GIVEN: Self = Self(Cause::Stored { start: 0, len: 0 });

    /// Blames all current decisions. It is always valid, and makes the search plain depth-first
    /// search.
    pub const DECISIONS: Self = Self(Cause::Decisions);
}

/// A domain became empty. The state remembers why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conflict;

pub type Outcome = Result<(), Conflict>;
