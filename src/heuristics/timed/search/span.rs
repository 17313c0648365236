//! Paths in summary, so that a move is rated by joining a few of them, without following the tour.

use super::TimedSearch;

/// Earlier than any time, but finite, so that differences are numbers.
const LONG_AGO: f64 = -1e18;
/// A travel time may be hugely negative where the model sets none. This keeps it after `LONG_AGO`.
const MIN_TRAVEL: f64 = -1e15;
/// Where time is the cost, the weight only breaks ties and keeps the tour off barred arcs.
const SHARE_OF_WEIGHT: f64 = 0.01;

/// What matters of a path for joining it to others.
#[derive(Clone, Copy)]
pub struct Span {
    pub first: u32,
    pub last: u32,
    pub weight: i64,
    pub duration: f64,
    /// How far the clock has to be turned back along it to keep the windows.
    pub warp: f64,
    /// The best times at which to start it.
    earliest: f64,
    latest: f64,
}

impl TimedSearch {
    /// The path of just the node at this place.
    #[inline]
    pub(super) fn single(&self, at: usize) -> Span {
        let node = self.order[at];
        let early = self.windows.early[node as usize] as f64;
        let late = self.windows.late[node as usize] as f64;
        // The tour leaves the depot as soon as it may, and never waits on its return.
        let (earliest, latest) = if at == 0 {
            (early, early)
        } else if at + 1 == self.order.len() {
            (LONG_AGO, late)
        } else {
            (early, late)
        };
        Span {
            first: node,
            last: node,
            weight: 0,
            duration: 0.0,
            warp: 0.0,
            earliest,
            latest,
        }
    }

    #[inline]
    pub(super) fn join(&self, a: Span, b: Span) -> Span {
        let leg =
            (self.windows.travel.at(a.last as usize, b.first as usize) as f64).max(MIN_TRAVEL);
        // The time from the start of `a` to the arrival at `b`.
        let shift = a.duration - a.warp + leg;
        // The latest start may still be too early for `b`, or the earliest too late.
        let wait = (b.earliest - shift - a.latest).max(0.0);
        let warp = (a.earliest + shift - b.latest).max(0.0);
        Span {
            first: a.first,
            last: b.last,
            weight: a.weight + b.weight + self.weights.at(a.last, b.first),
            duration: a.duration + b.duration + leg + wait,
            warp: a.warp + b.warp + warp,
            earliest: (b.earliest - shift).max(a.earliest) - wait,
            latest: (b.latest - shift).min(a.latest) + warp,
        }
    }

    /// Without the price of lateness.
    #[inline]
    pub(super) fn base_cost(&self, tour: Span) -> f64 {
        if self.counts_time {
            tour.duration + SHARE_OF_WEIGHT * tour.weight as f64
        } else {
            tour.weight as f64
        }
    }

    #[inline]
    pub(super) fn cost(&self, tour: Span) -> f64 {
        self.base_cost(tour) + self.price * tour.warp
    }
}
