//! The number that stands for an atom in a clause.

/// Twice the id of an atom, plus one for its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Lit(pub u32);

impl Lit {
    pub fn positive(id: usize) -> Self {
        Self(2 * id as u32)
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// Shared by a literal and its negation.
    pub fn id(self) -> usize {
        self.index() / 2
    }
}

impl std::ops::Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}
