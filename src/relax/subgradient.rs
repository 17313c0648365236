//! Raises a Lagrangian bound by subgradient steps. The multipliers may be sloppy, because each bound is computed in
//! integers from their rounded values.

use super::scale::WEIGHT_BITS;

/// A relaxation in which some equality constraints are replaced by penalties.
pub trait Relaxation {
    /// The least penalised weight, or `None` if there is no solution. Sets how far each constraint is exceeded.
    fn solve(&mut self, penalties: &[i64], excess: &mut [i32]) -> Option<i64>;
}

#[derive(Clone, Copy)]
pub struct Schedule {
    pub max_steps: usize,
    /// The step size is halved after this many steps without progress.
    pub patience: usize,
    pub first_size: f64,
    pub last_size: f64,
}

/// The share of the previous direction that is kept, which damps the zigzag.
const MOMENTUM: f64 = 0.6;

pub struct Ascent {
    pub bound: i64,
    pub steps: usize,
}

/// Stops early when the bound passes `limit`. Leaves the best multipliers, and the relaxation solved for them.
pub fn ascend(
    relaxation: &mut impl Relaxation,
    multipliers: &mut [f64],
    limit: i64,
    schedule: Schedule,
) -> Option<Ascent> {
    let largest = f64::from(2).powi(WEIGHT_BITS as i32 + 1);
    let rounded = |multipliers: &[f64], penalties: &mut Vec<i64>| {
        penalties.clear();
        penalties.extend(
            multipliers
                .iter()
                .map(|multiplier| multiplier.clamp(-largest, largest) as i64),
        );
    };
    let mut current = multipliers.to_vec();
    let (mut penalties, mut excess, mut direction) =
        (Vec::new(), vec![0; current.len()], vec![0.0; current.len()]);
    let (mut best, mut size, mut stalled, mut steps) = (i64::MIN, schedule.first_size, 0, 0);
    loop {
        rounded(&current, &mut penalties);
        let bound = relaxation.solve(&penalties, &mut excess)?;
        steps += 1;
        let is_tour = excess.iter().all(|&excess| excess == 0);
        if bound > best || is_tour {
            (best, stalled) = (bound, 0);
            multipliers.copy_from_slice(&current);
        } else {
            stalled += 1;
            size *= if stalled % schedule.patience == 0 {
                0.5
            } else {
                1.0
            };
        }
        if best > limit || is_tour || steps >= schedule.max_steps || size < schedule.last_size {
            break;
        }
        for (direction, &excess) in direction.iter_mut().zip(&excess) {
            *direction = MOMENTUM * *direction + f64::from(excess);
        }
        // Without a good tour the limit is far away, and aiming at it would overshoot.
        let gap = ((limit - best) as f64 * 1.05).min(0.2 * best.abs() as f64)
            + (best - bound) as f64
            + 256.0;
        let step = size * gap
            / direction
                .iter()
                .map(|direction| direction * direction)
                .sum::<f64>()
                .max(1.0);
        current
            .iter_mut()
            .zip(&direction)
            .for_each(|(multiplier, direction)| *multiplier += step * direction);
    }
    if stalled > 0 {
        rounded(multipliers, &mut penalties);
        relaxation.solve(&penalties, &mut excess)?;
    }
    Some(Ascent { bound: best, steps })
}
