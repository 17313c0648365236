//! Densities from the walks of `n` arcs from node 0 back to it.

use super::rows::{MAX_EXPONENT, least_cost, normalise, normalise_rows, rows, temperature};
use crate::relax::Link;

/// Walks only add and multiply, so their weights may lie further apart than conductances.
const MAX_WALK_EXPONENT: f64 = 3.0 * MAX_EXPONENT;
/// With so many arcs for each node, those of negligible weight are left out, to save time.
const MANY_ARCS_PER_NODE: usize = 20;
const NEGLIGIBLE_WEIGHT: f64 = 1e-6;

struct WeightedArc {
    tail: usize,
    head: usize,
    weight: f64,
    /// Its place among all arcs.
    index: usize,
}

/// An arc weighs less the more it costs above the cheapest from its tail.
pub fn from_walks(n: usize, arcs: &[Link]) -> Vec<f64> {
    let temperature = temperature(n, arcs);
    let mut weights = Vec::with_capacity(arcs.len());
    for row in rows(arcs) {
        let least = least_cost(row);
        for arc in row {
            let exponent = arc.cost.abs_diff(least) as f64 / temperature;
            weights.push((-exponent.min(MAX_WALK_EXPONENT)).exp());
        }
    }
    walk_shares(n, arcs, &weights)
}

/// How often each arc is used, relative to the others from its tail, in a walk drawn with the
/// product of its weights.
pub fn walk_shares(n: usize, arcs: &[Link], weights: &[f64]) -> Vec<f64> {
    let keeps_all = arcs.len() < MANY_ARCS_PER_NODE * n;
    let mut kept = Vec::new();
    for (index, (arc, &weight)) in arcs.iter().zip(weights).enumerate() {
        let (tail, head) = arc.ends();
        // Every walk needs the arcs at node 0.
        if keeps_all || weight > NEGLIGIBLE_WEIGHT || tail == 0 || head == 0 {
            kept.push(WeightedArc {
                tail,
                head,
                weight,
                index,
            });
        }
    }
    // Only the first step leaves node 0, and only the last enters it.
    let at_step = |step: usize| {
        kept.iter()
            .filter(move |arc| (arc.tail == 0) == (step == 0) && (arc.head == 0) == (step == n - 1))
    };
    // By `step * n + node`: the weight of all ways to get there, scaled so as not to underflow.
    let mut forward = vec![0.0; n * (n + 1)];
    forward[0] = 1.0;
    for step in 0..n {
        for arc in at_step(step) {
            forward[(step + 1) * n + arc.head] += forward[step * n + arc.tail] * arc.weight;
        }
        normalise(&mut forward[(step + 1) * n..][..n]);
    }
    // Backward, with the weight of all ways to finish from each node, before the step and after it.
    let mut after = vec![1.0; n];
    let mut shares = vec![0.0; arcs.len()];
    for step in (0..n).rev() {
        let mut before = vec![0.0; n];
        for arc in at_step(step) {
            before[arc.tail] += arc.weight * after[arc.head];
        }
        let all_walks = before
            .iter()
            .zip(&forward[step * n..])
            .map(|(onward, so_far)| onward * so_far)
            .sum::<f64>()
            .max(f64::MIN_POSITIVE);
        for arc in at_step(step) {
            shares[arc.index] +=
                forward[step * n + arc.tail] * arc.weight * after[arc.head] / all_walks;
        }
        normalise(&mut before);
        after = before;
    }
    normalise_rows(arcs, &mut shares);
    shares
}
