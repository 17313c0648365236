//! Runs a redundant propagator less often while it prunes nothing.

const MAX_PAUSE: u32 = 256;

/// Each fruitless run lengthens the pause before the next, and each fruitful one cuts it back.
#[derive(Clone, Copy, Debug, Default)]
pub struct Throttle {
    /// In eighths of a call, so that a few fruitless runs cause no pause at all.
    pause: u32,
    waited: u32,
}

impl Throttle {
    pub fn is_due(&mut self) -> bool {
        self.waited += 1;
        self.waited > self.pause / 8
    }

    pub fn record(&mut self, fruitful: bool) {
        self.waited = 0;
        self.pause = if fruitful {
            self.pause / 4
        } else {
            (self.pause + self.pause / 8 + 1).min(8 * MAX_PAUSE)
        };
    }
}
