//! A linear inequality in 128 bits. Throughout, `None` means overflow. The row is then left out,
//! which only weakens a system.

use std::collections::BTreeMap;

use crate::engine::atom::{Atom, Signed, Var};
use crate::engine::integers::gcd;
use crate::engine::rule::Scaled;

/// No weight is zero.
pub(super) type Weights = BTreeMap<Var, i128>;

/// The weighted variables add up to at most `limit`.
pub(super) struct Row {
    pub weights: Weights,
    pub limit: i128,
    pub origin: Origin,
}

pub(super) enum Origin {
    Premises(Vec<Atom>),
    /// The numbers of two earlier rows.
    SumOf([usize; 2]),
}

impl Row {
    pub fn new(limit: i128, origin: Origin) -> Self {
        Self {
            weights: Weights::new(),
            limit,
            origin,
        }
    }

    /// The terms, with the sign of each weight moved into its term.
    pub fn terms(&self) -> impl Iterator<Item = Scaled> + '_ {
        self.weights
            .iter()
            .map(|(&var, &weight)| Scaled::new(weight, var.into()))
    }

    pub fn has(&self, term: Signed) -> bool {
        self.weights
            .get(&term.var)
            .is_some_and(|&weight| (weight < 0) == term.negated)
    }

    pub fn add_term(&mut self, Scaled { weight, term }: Scaled) -> Option<()> {
        self.add_weight(term.var, if term.negated { -weight } else { weight })
    }

    fn add_weight(&mut self, var: Var, weight: i128) -> Option<()> {
        let known = self.weights.remove(&var).unwrap_or(0);
        // Every weight must have a negative.
        let total = known
            .checked_add(weight)
            .filter(|&total| total != i128::MIN)?;
        if total != 0 {
            self.weights.insert(var, total);
        }
        Some(())
    }

    /// Divides by the common factor of the weights. The sum is an integer, so the limit rounds
    /// down.
    pub fn reduce(&mut self) {
        let sizes = self.weights.values().map(|weight| weight.abs());
        let factor = sizes.fold(0, gcd).max(1);
        for weight in self.weights.values_mut() {
            *weight /= factor;
        }
        self.limit = self.limit.div_euclid(factor);
    }

    /// The sum of two of the `rows`, each multiplied so that `var` drops out.
    pub fn cancelling(var: Var, rows: &[Self], pair: [usize; 2]) -> Option<Self> {
        let [first, second] = pair.map(|number| &rows[number]);
        let common = gcd(first.weights[&var].abs(), second.weights[&var].abs());
        let mut sum = Self::new(0, Origin::SumOf(pair));
        for (row, other) in [(first, second), (second, first)] {
            let factor = other.weights[&var].abs() / common;
            sum.limit = sum.limit.checked_add(row.limit.checked_mul(factor)?)?;
            for (&var, weight) in &row.weights {
                sum.add_weight(var, weight.checked_mul(factor)?)?;
            }
        }
        Some(sum)
    }
}
