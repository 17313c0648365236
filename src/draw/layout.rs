//! Places nodes in the plane so that their distances resemble the costs.

use crate::graph::ArcValues;

/// The costs to this many nodes are enough for a picture, and keep the work linear.
const PIVOTS: usize = 60;
/// Steps of power iteration. An axis that needs more is hardly better than its rival.
const ROUNDS: usize = 60;
/// Costs are capped at this many times their median. One that stands for "never" would push all
/// else into one spot.
const CEILING_IN_MEDIANS: f64 = 4.0;
/// Replaces a divisor of zero, where all nodes coincide.
pub const TINY: f64 = 1e-300;

/// Classical scaling on a sample of pivots (Brandes and Pich): the two leading axes of the centred
/// squared costs.
pub fn from_costs(costs: &ArcValues) -> Vec<(f64, f64)> {
    let mut columns = squared_costs_to_pivots(costs);
    centre(&mut columns);
    let mut random = fastrand::Rng::with_seed(1);
    let across = leading_axis(&columns, None, &mut random);
    let up = leading_axis(&columns, Some(&across), &mut random);
    across.into_iter().zip(up).collect()
}

/// A column for each pivot, with a value from 0 to 1 for each node.
fn squared_costs_to_pivots(costs: &ArcValues) -> Vec<Vec<f64>> {
    let n = costs.len();
    let pivots = n.min(PIVOTS);
    let apart = |node: usize, pivot: usize| {
        if node == pivot {
            0.0
        } else {
            costs.at(node, pivot).min(costs.at(pivot, node)).max(0) as f64
        }
    };
    let column = |at: usize| (0..n).map(|node| apart(node, at * n / pivots)).collect();
    let mut columns: Vec<Vec<f64>> = (0..pivots).map(column).collect();
    let mut all = columns.concat();
    let (_, median, _) = all.select_nth_unstable_by(n * pivots / 2, f64::total_cmp);
    let ceiling = CEILING_IN_MEDIANS * *median + 1.0;
    for cell in columns.iter_mut().flatten() {
        *cell = (cell.min(ceiling) / ceiling).powi(2);
    }
    columns
}

/// Makes each column, and then each row, sum to zero.
fn centre(columns: &mut [Vec<f64>]) {
    let n = columns[0].len();
    for column in columns.iter_mut() {
        let mean = column.iter().sum::<f64>() / n as f64;
        for cell in column {
            *cell -= mean;
        }
    }
    for node in 0..n {
        let mean = columns.iter().map(|column| column[node]).sum::<f64>() / columns.len() as f64;
        for column in columns.iter_mut() {
            column[node] -= mean;
        }
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// A coordinate for each node, along the direction in which the columns vary most. That direction
/// is at right angles to the `earlier` one.
fn leading_axis(
    columns: &[Vec<f64>],
    earlier: Option<&[f64]>,
    random: &mut fastrand::Rng,
) -> Vec<f64> {
    let mut axis: Vec<f64> = columns[0].iter().map(|_| random.f64() - 0.5).collect();
    let mut length = 0.0;
    for _ in 0..ROUNDS {
        // Multiplying by the columns, there and back, stretches the leading direction most.
        let weights: Vec<f64> = columns.iter().map(|column| dot(column, &axis)).collect();
        for (node, own) in axis.iter_mut().enumerate() {
            let weighted = columns.iter().zip(&weights);
            *own = weighted.map(|(column, weight)| column[node] * weight).sum();
        }
        // Take out what the earlier axis shows already.
        if let Some(earlier) = earlier {
            let overlap = dot(earlier, &axis) / dot(earlier, earlier).max(TINY);
            for (own, earlier) in axis.iter_mut().zip(earlier) {
                *own -= overlap * earlier;
            }
        }
        length = dot(&axis, &axis).sqrt().max(TINY);
        for own in &mut axis {
            *own /= length;
        }
    }
    // The length is the square of the axis' variance.
    let deviation = length.powf(0.25);
    axis.into_iter().map(|own| own * deviation).collect()
}

/// Without costs, the nodes stand in a ring.
pub fn ring(n: usize) -> Vec<(f64, f64)> {
    (0..n)
        .map(|node| (std::f64::consts::TAU * node as f64 / n as f64).sin_cos())
        .collect()
}
