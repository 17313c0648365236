//! A limit on a sum over the tour, which the search sees only as a price in its weights.

use crate::graph::ArcValues;

/// At first a budget weighs this share of the cost.
const FIRST_SHARE: f64 = 0.2;
/// The rate doubles until it is high enough.
const FIRST_FACTOR: f64 = 2.0;
/// Each change of direction raises the factor to this power, which turns it round and shrinks it.
const TURN: f64 = -0.6;
/// The rate keeps moving by two percent, so that the tours keep crossing the limit.
const LEAST_RISE: f64 = 1.02;
const LEAST_FALL: f64 = 0.98;

pub fn sum_of(values: &ArcValues, successors: &[usize]) -> i128 {
    successors
        .iter()
        .enumerate()
        .map(|(tail, &head)| i128::from(values.at(tail, head)))
        .sum()
}

/// How large the values along a tour are, whatever their signs. It is never zero.
fn size_of(values: &ArcValues, successors: &[usize]) -> f64 {
    let size = |(tail, &head): (usize, &usize)| (values.at(tail, head) as f64).abs();
    successors.iter().enumerate().map(size).sum::<f64>() + 1.0
}

pub struct Budget {
    pub values: ArcValues,
    /// What one unit of it adds to a weight, and the factor by which that next changes.
    rate: f64,
    factor: f64,
}

impl Budget {
    pub fn new(values: ArcValues) -> Self {
        Self {
            values,
            rate: 0.0,
            factor: FIRST_FACTOR,
        }
    }

    /// Raises the rate if the tour exceeds the limit, and lowers it otherwise.
    pub fn adjust(&mut self, successors: &[usize], limit: i64, costs: &ArcValues) {
        let is_exceeded = sum_of(&self.values, successors) > limit.into();
        let was_rising = self.factor > 1.0;
        if is_exceeded != was_rising {
            self.factor = self.factor.powf(TURN);
        }
        self.factor = if is_exceeded {
            self.factor.max(LEAST_RISE)
        } else {
            self.factor.min(LEAST_FALL)
        };
        if is_exceeded && self.rate == 0.0 {
            self.rate =
                FIRST_SHARE * size_of(costs, successors) / size_of(&self.values, successors);
        } else {
            self.rate *= self.factor;
        }
    }

    /// What it adds to the weight of a link. An edge pays the mean of its two directions.
    #[inline]
    pub fn price(&self, tail: usize, head: usize, is_edge: bool) -> f64 {
        let mut used = self.values.at(tail, head) as f64;
        if is_edge {
            used = (used + self.values.at(head, tail) as f64) / 2.0;
        }
        self.rate * used
    }
}
