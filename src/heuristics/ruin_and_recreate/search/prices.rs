//! What a unit of excess costs. Each limit's price follows how often the trials keep that limit, so
//! the search stays near the edge of what is feasible, and can cross it.

use super::plan::Score;

/// The iterations between two adjustments, and the factor of one.
const PERIOD: u32 = 100;
const ADJUSTMENT: f64 = 1.1;
/// The share of the trials that should keep a limit.
const FEASIBLE_SHARE: f64 = 0.45;
/// In legs, for an excess of one usual step: the price at the start, which is high so that a
/// feasible plan comes early, and the least, from which it can soon come back.
const FIRST_PRICE: f64 = 20.0;
const LEAST_PRICE: f64 = 0.01;
/// With an excess of so many usual steps, a further unit costs double.
const DOUBLING_STEPS: f64 = 2.0;

struct Limit {
    /// The price of a first unit.
    base: f64,
    least: f64,
    /// What a visit usually adds.
    step: f64,
    /// The trials of this period that broke it.
    broken: u32,
}

pub struct Prices {
    /// By limit, and last for the judge's rules.
    pub of_excess: Vec<f64>,
    limits: Vec<Limit>,
    iterations: u32,
    /// At this price one unit of excess is as bad as a missing visit.
    highest: f64,
}

impl Prices {
    /// `steps` has for each limit what a visit usually adds.
    pub fn new(steps: &[f64], typical_cost: f64, highest: f64) -> Self {
        let limit = |&step: &f64| Limit {
            base: highest.min(FIRST_PRICE * typical_cost / step),
            least: highest.min(LEAST_PRICE * typical_cost / step),
            step,
            broken: 0,
        };
        let limits: Vec<Limit> = steps.iter().chain(&[1.0]).map(limit).collect();
        Self {
            of_excess: limits.iter().map(|limit| limit.base).collect(),
            limits,
            iterations: 0,
            highest,
        }
    }

    /// The judge sees the limits too, so their prices would fall to nothing, and insertion would no
    /// longer heed them.
    pub fn stop_falling(&mut self) {
        let known = self.limits.len() - 1;
        for limit in &mut self.limits[..known] {
            limit.least = limit.base;
        }
    }

    pub fn record(&mut self, trial: &Score) {
        for (limit, &excess) in self.limits.iter_mut().zip(&trial.excess) {
            limit.broken += u32::from(excess > 0.0);
        }
        self.iterations += 1;
        if self.iterations < PERIOD {
            return;
        }
        let allowed = (1.0 - FEASIBLE_SHARE) * f64::from(PERIOD);
        for limit in &mut self.limits {
            let is_too_cheap = f64::from(std::mem::take(&mut limit.broken)) > allowed;
            let factor = if is_too_cheap {
                ADJUSTMENT
            } else {
                1.0 / ADJUSTMENT
            };
            limit.base = (limit.base * factor).clamp(limit.least, self.highest);
        }
        self.iterations = 0;
    }

    /// The price rises with the excess that the plan has. A flat one that is a little too low would
    /// let whole routes merge, and undo the search's work.
    pub fn follow(&mut self, current: &Score) {
        let prices = self.of_excess.iter_mut().zip(&self.limits);
        for ((price, limit), excess) in prices.zip(&current.excess) {
            *price = self
                .highest
                .min(limit.base * (1.0 + excess / (DOUBLING_STEPS * limit.step)));
        }
    }
}
