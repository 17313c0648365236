//! Densities from the assignment relaxation, which is also that of the 2-matching. The permanent of
//! a matrix counts the assignments, each with the product of its entries.

use super::rows::{normalise_rows, rows};
use crate::relax::assignment::Assignment;
use crate::relax::{Link, Scale};

/// An assignment counts for nothing once it costs this share more than the best.
const MARGIN: f64 = 0.1;
/// On a long tour, a share of the whole cost would admit every arc. So the margin is a share of the
/// cost of at most this many arcs.
const MARGIN_ARCS: f64 = 30.0;
/// These keep logarithms finite, and powers of `e` above zero.
const MIN_FACTOR: f64 = 1e-30;
const MIN_LOGARITHM: f64 = -600.0;

/// Arcs are discounted by their reduced costs.
pub fn from_assignments(n: usize, arcs: &[Link]) -> Vec<f64> {
    let scale = Scale::new(arcs.iter().map(|arc| arc.cost), n);
    let weighted = || {
        arcs.iter().map(|&arc| Link {
            cost: scale.weight(arc.cost),
            ..arc
        })
    };
    let mut assignment = Assignment::new(n);
    let Some(best) = assignment.solve(weighted()) else {
        return vec![0.0; arcs.len()];
    };
    let margin = MARGIN * best as f64 * (MARGIN_ARCS / n as f64).min(1.0) + scale.unit();
    let entries: Vec<f64> = weighted()
        .map(|arc| (1.0 - assignment.reduced_cost(arc) as f64 / margin).max(0.0))
        .collect();
    permanent_shares(n, arcs, &entries)
}

/// The `k`th root of `k!`, for each `k` up to `n`.
fn factorial_roots(n: usize) -> Vec<f64> {
    let mut roots = vec![0.0];
    let mut log_factorial = 0.0;
    for k in 1..=n {
        log_factorial += (k as f64).ln();
        roots.push((log_factorial / k as f64).exp());
    }
    roots
}

/// Estimates each entry's share of the permanent by Soules' upper bound U¹ on the permanents of the
/// minors.
pub fn permanent_shares(n: usize, arcs: &[Link], entries: &[f64]) -> Vec<f64> {
    // The bound is a product over the rows. A row's factor is the sum of its entries, the largest
    // first, each times the gain of its rank.
    let roots = factorial_roots(n);
    let gain = |rank: usize| roots[rank + 1] - roots[rank];
    // By entry: the logarithm of what is left of its row's factor when its column is struck out.
    let mut loss = vec![0.0; arcs.len()];
    let mut column_loss = vec![0.0; n];
    let mut start = 0;
    for row in rows(arcs) {
        let mut order: Vec<usize> = (start..start + row.len())
            .filter(|&at| entries[at] > 0.0)
            .collect();
        start += row.len();
        order.sort_by(|&a, &b| entries[b].total_cmp(&entries[a]));
        let whole: f64 = order
            .iter()
            .enumerate()
            .map(|(rank, &at)| entries[at] * gain(rank))
            .sum();
        // Without one entry, those before it keep their ranks, and those after it move up by one.
        let mut before = whole;
        let mut after_moved_up = 0.0;
        for (rank, &at) in order.iter().enumerate().rev() {
            before -= entries[at] * gain(rank);
            loss[at] = ((before + after_moved_up) / whole).max(MIN_FACTOR).ln();
            column_loss[arcs[at].head as usize] += loss[at];
            if rank > 0 {
                after_moved_up += entries[at] * gain(rank - 1);
            }
        }
    }
    // An entry's minor lacks its own row, and all other rows lose its column.
    let share = |at: usize| {
        let loss_of_others = column_loss[arcs[at].head as usize] - loss[at];
        entries[at] * loss_of_others.max(MIN_LOGARITHM).exp()
    };
    let mut shares: Vec<f64> = (0..arcs.len()).map(share).collect();
    normalise_rows(arcs, &mut shares);
    shares
}
