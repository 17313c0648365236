//! A variable that selects a position of an array.

use crate::engine::{Atom, Domains, Engine, Outcome, Var};

/// A variable whose values `first..first + len` stand for the positions `0..len`.
#[derive(Clone, Copy, Debug)]
pub struct Index {
    pub var: Var,
    pub first: i64,
    pub len: usize,
}

impl Index {
    #[cfg(test)]
    pub fn counting_from_one(var: Var, len: usize) -> Self {
        Self { var, first: 1, len }
    }

    /// Keeps the variable within its positions.
    pub fn confine(self, engine: &mut Engine) -> Outcome {
        engine.require(self.var.at_least(self.first))?;
        engine.require(
            self.var
                .at_most(i128::from(self.first) + self.len as i128 - 1),
        )
    }

    #[inline]
    pub fn at(self, position: usize) -> Atom {
        self.var.is(self.first + position as i64)
    }

    #[inline]
    pub fn allows(self, domains: &Domains, position: usize) -> bool {
        domains.contains(self.var, self.first + position as i64)
    }

    #[inline]
    pub fn position(self, domains: &Domains) -> Option<usize> {
        domains
            .value(self.var)
            .map(|value| (value - self.first) as usize)
    }

    #[inline]
    pub fn positions(self, domains: &Domains) -> impl Iterator<Item = usize> + '_ {
        domains
            .values(self.var)
            .map(move |value| (value - self.first) as usize)
    }

    /// The true atoms that say which positions are gone.
    pub fn removals(self, domains: &Domains) -> impl Iterator<Item = Atom> + '_ {
        (0..self.len)
            .filter(move |&position| !self.allows(domains, position))
            .map(move |position| !self.at(position))
    }

    /// The first position from `position` on, for loops that change the domain as they go.
    #[inline]
    pub fn next(self, domains: &Domains, position: usize) -> Option<usize> {
        domains
            .next_value(self.var, self.first + position as i64)
            .map(|value| (value - self.first) as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    #[test]
    fn an_index_stays_within_its_array() {
        let index = Fixture::new(["-9..9"], |engine, [var]| {
            Index {
                var,
                first: -1,
                len: 4,
            }
            .confine(engine)
        });
        index.prunes(["-9..9"], ["-1..2"]);
        index.fails(["3..9"]);
    }
}
