//! Runs a redundant propagator less often while it prunes nothing.

/// The most calls that are skipped in a row, so that a propagator that is useful again is noticed.
const MAX_PAUSE: u32 = 256;
/// A pause is counted in this many parts of a call, so that a few fruitless runs cause none at all.
const PARTS_PER_CALL: u32 = 8;
/// A fruitless run adds one part in this many. The growth is slow, because pruning comes in bursts.
const GROWTH_DIVISOR: u32 = 8;
/// A fruitful run divides the pause by this, which undoes about a dozen fruitless ones.
const CUT_DIVISOR: u32 = 4;

/// Each fruitless run lengthens the pause before the next, and each fruitful one cuts it back.
#[derive(Clone, Copy, Debug, Default)]
pub struct Throttle {
    /// In parts of a call.
    pause: u32,
    waited: u32,
}

impl Throttle {
    pub fn is_due(&mut self) -> bool {
        self.waited += 1;
        self.waited > self.pause / PARTS_PER_CALL
    }

    pub fn record(&mut self, fruitful: bool) {
        self.waited = 0;
        self.pause = if fruitful {
            self.pause / CUT_DIVISOR
        } else {
            (self.pause + self.pause / GROWTH_DIVISOR + 1).min(PARTS_PER_CALL * MAX_PAUSE)
        };
    }
}
