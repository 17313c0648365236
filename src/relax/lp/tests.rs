//! The simplex proves its own answers: an optimal one is feasible, and its duals give the same objective.

use super::simplex::{Simplex, Status};
use crate::testing::for_seeds;

#[test]
fn the_simplex_stays_optimal_through_changes() {
    for_seeds(60, |rng| {
        let (n, mut simplex) = (rng.usize(5..60), Simplex::default());
        let costs: Vec<f64> = (0..n).map(|_| rng.i32(-20..20).into()).collect();
        simplex.add_columns(
            costs
                .iter()
                .map(|&cost| (cost, (0.0, 1.0), Vec::new()))
                .collect(),
        );
        // All rows hold at this point, so only bounds can make the problem infeasible.
        let inside: Vec<f64> = (0..n).map(|_| rng.f64()).collect();
        let mut rows: Vec<(Vec<f64>, (f64, f64))> = Vec::new();
        for _ in 0..40 {
            let row: Vec<f64> = (0..n)
                .map(|_| {
                    if rng.usize(..4) == 0 {
                        rng.i32(-2..3).into()
                    } else {
                        0.0
                    }
                })
                .collect();
            let activity: f64 = row.iter().zip(&inside).map(|(a, x)| a * x).sum();
            let bounds = (
                activity - f64::from(rng.u8(..2)),
                activity + f64::from(rng.u8(..3)),
            );
            simplex.add_row(
                bounds,
                (0..)
                    .zip(row.iter().copied())
                    .filter(|entry| entry.1 != 0.0)
                    .collect(),
            );
            rows.push((row, bounds));
            simplex.set_bounds(
                rng.usize(..n),
                [
                    (0.0, 0.0),
                    (1.0, 1.0),
                    (0.0, 1.0),
                    (0.0, 1.0),
                    (0.0, 1.0),
                    (0.0, 1.0),
                ][rng.usize(..6)],
            );
            let status = simplex.solve(1e4, 10_000);
            let least = |rate: f64, (min, max): (f64, f64)| (rate * min).min(rate * max);
            let reduced = |column: usize| {
                costs[column]
                    - rows
                        .iter()
                        .zip(simplex.duals())
                        .map(|(row, dual)| row.0[column] * dual)
                        .sum::<f64>()
            };
            let dual_bound = (0..n)
                .map(|column| least(reduced(column), simplex.bounds(column)))
                .sum::<f64>()
                + rows
                    .iter()
                    .zip(simplex.duals())
                    .map(|(row, &dual)| least(dual, row.1))
                    .sum::<f64>();
            if status != Status::Optimal {
                assert!(status == Status::Cutoff && dual_bound > 1e4 - 1e-3);
                continue;
            }
            let (values, objective) = (simplex.values().to_vec(), simplex.objective());
            let is_within =
                |value: f64, (min, max): (f64, f64)| value > min - 1e-6 && value < max + 1e-6;
            assert!((0..n).all(|column| is_within(values[column], simplex.bounds(column))));
            assert!(rows.iter().all(|(row, bounds)| is_within(
                row.iter().zip(&values).map(|(a, x)| a * x).sum(),
                *bounds
            )));
            assert!(
                (costs.iter().zip(&values).map(|(c, x)| c * x).sum::<f64>() - dual_bound).abs()
                    < 1e-5
                    && (objective - dual_bound).abs() < 1e-5
            );
            simplex.save();
            assert!(simplex.probe(rng.usize(..n), (0.0, 0.0), 1e4, 5) > objective - 1e-5);
            let stays: Vec<bool> = (0..rows.len())
                .map(|row| !simplex.is_basic_row(row) || rng.usize(..8) > 0)
                .collect();
            simplex.retain(|_| true, |row| stays[row]);
            let mut stays = stays.into_iter();
            rows.retain(|_| stays.next().unwrap());
        }
    });
}
