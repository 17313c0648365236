//! Decides what each episode does: what the annotations say, or what the free search thinks best.

mod annotated;
mod free;
mod leaps;

pub use annotated::Annotated;
pub use free::{Free, Portfolio, Sparsification};

use super::episode::{End, Episode};
use super::shared::Incumbent;
use crate::engine::Engine;

pub trait Strategy {
    /// The engine is at the root. `is_idle`: the worker has no cube, so only an incomplete episode
    /// is of use.
    fn plan(
        &mut self,
        engine: &Engine,
        incumbent: Option<&Incumbent>,
        is_idle: bool,
    ) -> Option<Episode>;

    /// The engine is where the episode ended.
    fn record(&mut self, engine: &Engine, end: End);
}

/// 1, 1, 2, 1, 1, 2, 4, ... for `index` from 1.
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}

#[cfg(test)]
mod tests {
    #[test]
    fn luby_starts_as_published() {
        assert_eq!(
            (1..=15).map(super::luby).collect::<Vec<_>>(),
            [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]
        );
    }
}
