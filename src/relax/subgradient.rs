//! Raises a Lagrangian bound by subgradient steps. The multipliers may be sloppy, because each
//! bound is computed in integers from their rounded values.

use super::scale::WEIGHT_BITS;

/// A relaxation in which some equality constraints are replaced by penalties.
pub trait Relaxation {
    /// The least penalised weight, or `None` if there is no solution. Sets how far each constraint
    /// is exceeded.
    fn solve(&mut self, penalties: &[i64], excess: &mut [i32]) -> Option<i64>;
}

#[derive(Clone, Copy)]
pub struct Schedule {
    pub max_steps: usize,
    /// The step size is halved after this many steps without progress.
    pub patience: usize,
    /// The ascent starts at the first step size, and ends below the last.
    pub first_size: f64,
    pub last_size: f64,
}

/// The share of the previous direction that is kept, which damps the zigzag.
const MOMENTUM: f64 = 0.6;
/// Steps aim a little beyond the limit, because the bound has to pass it.
const OVERSHOOT: f64 = 1.05;
/// Without a good tour the limit is far away, so steps aim at most this share above the best bound.
const MAX_RISE: f64 = 0.2;
/// A weight that is added to every aim, so that the steps do not vanish near the limit.
const MIN_RISE: f64 = 256.0;

pub struct Ascent {
    pub bound: i64,
    pub steps: usize,
}

/// Rounds the multipliers, and keeps them small enough that sums of them cannot overflow.
fn set_penalties(penalties: &mut Vec<i64>, multipliers: &[f64]) {
    let largest = f64::from(2).powi(WEIGHT_BITS as i32 + 1);
    let rounded = |multiplier: &f64| multiplier.clamp(-largest, largest) as i64;
    penalties.clear();
    penalties.extend(multipliers.iter().map(rounded));
}

/// Stops early when the bound passes `limit`. Leaves the best multipliers, and the relaxation
/// solved for them.
pub fn ascend(
    relaxation: &mut impl Relaxation,
    multipliers: &mut [f64],
    limit: i64,
    schedule: Schedule,
) -> Option<Ascent> {
    let mut current = multipliers.to_vec();
    let mut penalties = Vec::new();
    let mut excess = vec![0; current.len()];
    let mut direction = vec![0.0; current.len()];
    let mut best = i64::MIN;
    let mut size = schedule.first_size;
    let mut steps_since_best = 0;
    let mut steps = 0;
    loop {
        set_penalties(&mut penalties, &current);
        let bound = relaxation.solve(&penalties, &mut excess)?;
        steps += 1;
        // A solution that meets all constraints is optimal, so no bound can be higher.
        let is_tour = excess.iter().all(|&excess| excess == 0);
        if bound > best || is_tour {
            best = bound;
            steps_since_best = 0;
            multipliers.copy_from_slice(&current);
        } else {
            steps_since_best += 1;
            if steps_since_best % schedule.patience == 0 {
                size *= 0.5;
            }
        }
        if best > limit || is_tour || steps >= schedule.max_steps || size < schedule.last_size {
            break;
        }
        for (direction, &excess) in direction.iter_mut().zip(&excess) {
            *direction = MOMENTUM * *direction + f64::from(excess);
        }
        // Polyak's step: the one that would reach the aim if the bound rose in a straight line.
        let above_best = ((limit - best) as f64 * OVERSHOOT).min(MAX_RISE * best.abs() as f64);
        let rise = above_best + (best - bound) as f64 + MIN_RISE;
        let squared_length: f64 = direction.iter().map(|part| part * part).sum();
        let step = size * rise / squared_length.max(1.0);
        for (multiplier, direction) in current.iter_mut().zip(&direction) {
            *multiplier += step * direction;
        }
    }
    if steps_since_best > 0 {
        set_penalties(&mut penalties, multipliers);
        relaxation.solve(&penalties, &mut excess)?;
    }
    Some(Ascent { bound: best, steps })
}
