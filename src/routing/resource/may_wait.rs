//! A resource that grows by at least a step on each arc, as time does where a vehicle may wait.

use super::Extension;
use crate::graph::ArcValues;

#[derive(Clone, Debug)]
pub struct MayWait {
    pub steps: ArcValues,
}

impl Extension for MayWait {
    #[inline]
    fn earliest_arrival(&self, tail: usize, head: usize, departure: i64) -> i64 {
        departure.saturating_add(self.steps.at(tail, head))
    }

    #[inline]
    fn latest_departure(&self, tail: usize, head: usize, arrival: i64) -> i64 {
        arrival.saturating_sub(self.steps.at(tail, head))
    }

    fn least_steps(&self) -> &ArcValues {
        &self.steps
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_are_added_and_saturate() {
        let time = MayWait {
            steps: ArcValues::dense(2, [0, 5, -3, 0].into()),
        };
        assert_eq!(time.earliest_arrival(0, 1, 10), 15);
        assert_eq!(time.latest_departure(1, 0, 10), 13);
        assert_eq!(time.earliest_arrival(0, 1, i64::MAX - 1), i64::MAX);
        assert!(time.negative().is_none());
    }
}
