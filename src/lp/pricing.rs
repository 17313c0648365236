//! Chooses the variable that leaves the basis, by dual steepest edge (Forrest and Goldfarb): the
//! one that is furthest outside its bounds, relative to the length of its row of the basis inverse.
//! A position's *weight* is the square of that length. A wrong weight costs pivots, nothing more.

use super::basis::Basis;
use super::tolerance;

/// An updated weight is a difference, which rounding could bring to zero or below.
const MIN_WEIGHT: f64 = 1e-4;

/// The guess at what each entry of a new row adds to its weight. The true figure needs a solve.
const WEIGHT_PER_ENTRY: f64 = 0.25;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Leaving {
    pub position: usize,
    /// How far the value is above its upper bound or, if negative, below its lower bound.
    pub violation: f64,
}

/// `None` if all values are within their bounds.
pub fn choose_leaving(basis: &Basis) -> Option<Leaving> {
    let mut best = None;
    let mut best_score = 0.0;
    let basics = basis.basic_value.iter().zip(&basis.basic_bounds);
    for (position, ((&value, bounds), &weight)) in basics.zip(&basis.weight).enumerate() {
        let excess = (bounds.lower - value).max(value - bounds.upper);
        if excess > tolerance::PRIMAL && excess * excess > best_score * weight {
            let is_above = value > bounds.upper;
            best_score = excess * excess / weight;
            best = Some(Leaving {
                position,
                violation: if is_above { excess } else { -excess },
            });
        }
    }
    best
}

pub fn weight_of_new_row(entry_count: usize) -> f64 {
    entry_count as f64 * WEIGHT_PER_ENTRY + 1.0
}

/// Updates the weights for a pivot at `position`, which subtracts a multiple of that row of the
/// inverse from each other row. `overlaps` are the products of that row with all rows, and `weight`
/// is its product with itself.
pub fn update_weights(
    weights: &mut [f64],
    position: usize,
    weight: f64,
    overlaps: &[f64],
    entering_column: &[f64],
) {
    let inverse_pivot = entering_column[position].recip();
    for ((other, entry), overlap) in weights.iter_mut().zip(entering_column).zip(overlaps) {
        let multiple = entry * inverse_pivot;
        *other = (*other + multiple * (multiple * weight - 2.0 * overlap)).max(MIN_WEIGHT);
    }
    weights[position] = weight * inverse_pivot * inverse_pivot;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lp::Bounds;

    #[test]
    fn the_steepest_violation_leaves_and_not_the_largest() {
        let mut basis = Basis::default();
        basis.basic_bounds = vec![Bounds::new(0.0, 1.0); 3];
        basis.weight = vec![1.0, 16.0, 1.0];
        basis.basic_value = vec![0.5, 4.0, -1.0];
        let expected = Leaving {
            position: 2,
            violation: -1.0,
        };
        assert_eq!(choose_leaving(&basis), Some(expected));
        basis.basic_value = vec![0.5, 1.0 + 1e-9, 0.0];
        assert_eq!(choose_leaving(&basis), None);
    }

    /// The rows `[1, 1]` and `[0, 2]` of the inverse become `[0.5, 0.5]` and `[-2, 0]`.
    #[test]
    fn weights_follow_the_rows_of_the_inverse() {
        let mut weights = [2.0, 4.0];
        update_weights(&mut weights, 0, 2.0, &[2.0, 2.0], &[2.0, 4.0]);
        assert_eq!(weights, [0.5, 4.0]);
    }
}
