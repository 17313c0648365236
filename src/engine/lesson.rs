//! The learned clauses that are worth passing to other engines on the same problem.

use super::analysis::Nogood;
use super::atom::Atom;

/// A clause over more levels, or with more atoms, seldom propagates in another engine's search.
const MAX_SHARED_GLUE: u32 = 6;
const MAX_SHARED_LEN: usize = 40;

/// A learned clause, for another engine on the same problem.
#[derive(Clone)]
pub struct Lesson {
    pub atoms: Vec<Atom>,
    pub(super) glue: u32,
}

impl Lesson {
    /// The clause that forbids the nogood, if it is good enough to share.
    pub(super) fn from_nogood(nogood: &Nogood) -> Option<Self> {
        let is_good = nogood.glue <= MAX_SHARED_GLUE && nogood.atoms.len() <= MAX_SHARED_LEN;
        is_good.then(|| Self {
            atoms: nogood.atoms.iter().map(|&atom| !atom).collect(),
            glue: nogood.glue,
        })
    }
}
