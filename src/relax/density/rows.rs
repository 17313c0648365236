//! What all densities need of the arcs that leave one node, which make a row.

use crate::relax::Link;

/// A tree or a walk counts for `1/e` as much for each so many typical arc costs that it costs more.
const TEMPERATURE: f64 = 0.15;
/// Costs are whole numbers, so this still tells any two apart, and it is safe to divide by.
const MIN_TEMPERATURE: f64 = 0.25;
/// A good tour leaves a node by one of its cheapest arcs. The one of this rank, from 0, is typical.
const TYPICAL_RANK: usize = 2;
/// Conductances stay within `e` to this power of each other where it matters, so that the linear
/// algebra is stable.
pub const MAX_EXPONENT: f64 = 12.0;

pub fn rows(arcs: &[Link]) -> impl Iterator<Item = &[Link]> {
    arcs.chunk_by(|a, b| a.tail == b.tail)
}

pub fn least_cost(arcs: &[Link]) -> i64 {
    arcs.iter().map(|arc| arc.cost).min().unwrap_or(0)
}

/// The extra cost at which a solution counts for `1/e` as much.
pub fn temperature(n: usize, arcs: &[Link]) -> f64 {
    let least = least_cost(arcs);
    let typical_cost = |row: &[Link]| {
        let mut costs: Vec<u64> = row.iter().map(|arc| arc.cost.abs_diff(least)).collect();
        let rank = TYPICAL_RANK.min(costs.len() - 1);
        let (_, typical, _) = costs.select_nth_unstable(rank);
        *typical as f64
    };
    let typical_tour: f64 = rows(arcs).map(typical_cost).sum();
    (TEMPERATURE * typical_tour / n as f64).max(MIN_TEMPERATURE)
}

/// Scales the values so that they add up to 1, unless all are 0.
pub fn normalise(values: &mut [f64]) {
    let sum = values.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    for value in values {
        *value /= sum;
    }
}

pub fn normalise_rows(arcs: &[Link], densities: &mut [f64]) {
    let mut start = 0;
    for row in rows(arcs) {
        normalise(&mut densities[start..start + row.len()]);
        start += row.len();
    }
}
