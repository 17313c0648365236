//! The one interface through which a resource is carried along an arc.

use enum_dispatch::enum_dispatch;

use super::{Exact, MayWait};
use crate::graph::ArcValues;

/// Leaving later must never mean arriving earlier. Results beyond 64 bits saturate.
#[enum_dispatch]
pub trait Extension {
    /// The least value at `head`, before its window is applied, if `tail` has the value
    /// `departure`.
    fn earliest_arrival(&self, tail: usize, head: usize, departure: i64) -> i64;

    /// The inverse: the greatest departure whose earliest arrival is at most `arrival`.
    fn latest_departure(&self, tail: usize, head: usize, arrival: i64) -> i64;

    /// The least that each arc adds, whenever it is driven. Methods that add steps up ahead of
    /// time, such as shortest paths, use these.
    fn least_steps(&self) -> &ArcValues;

    /// If the value cannot rise at will: how its negative is extended, which bounds it from above.
    fn negative(&self) -> Option<Kind> {
        None
    }
}

/// All kinds of resource. An enum rather than a trait object, so that inner loops inline the calls.
#[enum_dispatch(Extension)]
#[derive(Clone, Debug)]
pub enum Kind {
    MayWait,
    Exact,
}
