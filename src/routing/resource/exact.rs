//! A resource that changes by exactly its step, as a load, a position or a vehicle's number does.

use super::{Extension, Kind, MayWait};
use crate::graph::ArcValues;

#[derive(Clone, Debug)]
pub struct Exact {
    rising: MayWait,
    /// The steps of the negated value. They mirror the others, except where the resource starts
    /// afresh: there they say little or nothing.
    falling: MayWait,
}

impl Exact {
    /// Exact on every arc.
    pub fn new(steps: ArcValues) -> Self {
        Self::with_back_steps(steps.clone(), steps.negated())
    }

    pub fn with_back_steps(steps: ArcValues, back_steps: ArcValues) -> Self {
        Self {
            rising: MayWait { steps },
            falling: MayWait { steps: back_steps },
        }
    }
}

impl Extension for Exact {
    #[inline]
    fn earliest_arrival(&self, tail: usize, head: usize, departure: i64) -> i64 {
        self.rising.earliest_arrival(tail, head, departure)
    }

    #[inline]
    fn latest_departure(&self, tail: usize, head: usize, arrival: i64) -> i64 {
        self.rising.latest_departure(tail, head, arrival)
    }

    fn least_steps(&self) -> &ArcValues {
        &self.rising.steps
    }

    fn negative(&self) -> Option<Kind> {
        Some(self.falling.clone().into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_value_is_bounded_from_both_sides() {
        let load = Exact::new(ArcValues::by_tail([4, -1].into()));
        assert_eq!(load.earliest_arrival(0, 1, 10), 14);
        assert_eq!(load.negative().unwrap().earliest_arrival(0, 1, -10), -14);
    }
}
