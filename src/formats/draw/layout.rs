//! Places nodes in the plane so that their distances resemble the costs.

use crate::graph::Matrix;

const PIVOTS: usize = 60;
const ROUNDS: usize = 60;

/// Classical scaling on a sample of pivots (Brandes and Pich): the two leading axes of the centred squared costs.
pub fn from_costs(costs: &Matrix) -> Vec<(f64, f64)> {
    let (n, k) = (costs.len(), costs.len().min(PIVOTS));
    let apart = |node: usize, pivot: usize| {
        if node == pivot {
            0.0
        } else {
            costs.at(node, pivot).min(costs.at(pivot, node)).max(0) as f64
        }
    };
    let mut columns: Vec<Vec<f64>> = (0..k)
        .map(|pivot| (0..n).map(|node| apart(node, pivot * n / k)).collect())
        .collect();
    // A cost that stands for "never" would push all else into one spot.
    let mut sorted = columns.concat();
    let ceiling = 4.0 * *sorted.select_nth_unstable_by(n * k / 2, f64::total_cmp).1 + 1.0;
    for column in &mut columns {
        column
            .iter_mut()
            .for_each(|cell| *cell = (cell.min(ceiling) / ceiling).powi(2));
        let mean = column.iter().sum::<f64>() / n as f64;
        column.iter_mut().for_each(|cell| *cell -= mean);
    }
    for node in 0..n {
        let mean = columns.iter().map(|column| column[node]).sum::<f64>() / k as f64;
        columns.iter_mut().for_each(|column| column[node] -= mean);
    }
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (mut random, mut axes) = (fastrand::Rng::with_seed(1), Vec::<Vec<f64>>::new());
    for _ in 0..2 {
        let (mut axis, mut length): (Vec<f64>, f64) =
            ((0..n).map(|_| random.f64() - 0.5).collect(), 0.0);
        for _ in 0..ROUNDS {
            let weights: Vec<f64> = columns.iter().map(|column| dot(column, &axis)).collect();
            axis = (0..n)
                .map(|node| {
                    columns
                        .iter()
                        .zip(&weights)
                        .map(|(column, weight)| column[node] * weight)
                        .sum()
                })
                .collect();
            for earlier in &axes {
                let overlap = dot(earlier, &axis) / dot(earlier, earlier).max(1e-300);
                axis.iter_mut()
                    .zip(earlier)
                    .for_each(|(own, earlier)| *own -= overlap * earlier);
            }
            length = dot(&axis, &axis).sqrt().max(1e-300);
            axis.iter_mut().for_each(|own| *own /= length);
        }
        // The length is the square of the axis' variance.
        axes.push(
            axis.into_iter()
                .map(|own| own * length.powf(0.25))
                .collect(),
        );
    }
    axes[0]
        .iter()
        .copied()
        .zip(axes[1].iter().copied())
        .collect()
}

/// Without costs, the nodes stand in a ring.
pub fn ring(n: usize) -> Vec<(f64, f64)> {
    (0..n)
        .map(|node| (std::f64::consts::TAU * node as f64 / n as f64).sin_cos())
        .collect()
}
