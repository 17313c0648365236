//! The temperature. Nothing is known of the objective's scale, so it is steered by the share of the
//! moves that are kept although they are worse. That share falls through each cycle.

/// The moves between two adjustments.
pub const PERIOD: u64 = 500;
/// The moves of the first cycle for each node, and the factor from one cycle to the next.
const FIRST_MOVES: u64 = 1_000;
const GROWTH: f64 = 1.2;
/// The share at the start of a hot cycle, at the start of a mild one, and at the end of both.
const HOT_SHARE: f64 = 0.04;
const MILD_SHARE: f64 = 0.007;
const LAST_SHARE: f64 = 0.0008;
/// How fast the temperature follows, and the greatest relative surplus that it answers.
const RESPONSE: f64 = 0.08;
const MAX_SURPLUS: f64 = 5.0;

/// Objectives are whole numbers, so nothing rises at this temperature.
const LOWEST: f64 = 0.01;

pub struct Thermostat {
    /// Where rules refuse most moves, no heat brings the wanted share.
    highest: f64,
    pub temperature: f64,
    /// The moves of this period that were kept although they were worse.
    pub rises: u64,
    moves: u64,
    cycle_length: u64,
    cycles: u64,
}

impl Thermostat {
    /// `scale` is the objective for each node of some tour, and at least 1.
    pub fn new(nodes: usize, scale: f64) -> Self {
        Self {
            temperature: scale / 10.0,
            highest: 2.0 * scale,
            rises: 0,
            moves: 0,
            cycle_length: FIRST_MOVES * nodes as u64,
            cycles: 0,
        }
    }

    /// Every second cycle is mild, and starts from the best tour.
    pub fn is_mild(&self) -> bool {
        self.cycles.is_multiple_of(2)
    }

    pub fn progress(&self) -> f64 {
        self.moves as f64 / self.cycle_length as f64
    }

    /// So hot that the objective hardly counts.
    pub fn heat(&mut self) {
        self.temperature = self.highest;
    }

    /// To be called after each period. Says whether a new cycle begins.
    pub fn adjust(&mut self) -> bool {
        self.moves += PERIOD;
        let first = if self.is_mild() {
            MILD_SHARE
        } else {
            HOT_SHARE
        };
        let wanted = PERIOD as f64 * first * (LAST_SHARE / first).powf(self.progress());
        let surplus = (std::mem::take(&mut self.rises) as f64 - wanted) / wanted.max(1.0);
        self.temperature *= (-RESPONSE * surplus.min(MAX_SURPLUS)).exp();
        self.temperature = self.temperature.clamp(LOWEST, self.highest);
        if self.moves < self.cycle_length {
            return false;
        }
        self.cycle_length = (self.cycle_length as f64 * GROWTH) as u64;
        (self.moves, self.cycles) = (0, self.cycles + 1);
        true
    }
}
