//! Densities from spanning trees, by way of an electrical network in which cheap edges conduct
//! well.

use super::rows::{MAX_EXPONENT, least_cost, normalise_rows, rows, temperature};
use crate::relax::Link;

/// Stands in for the pivot of a node that is cut off, which would be zero.
const MIN_PIVOT: f64 = 1e-200;
/// A smaller share of a pivot is lost in rounding, so the work for it is spared.
const NEGLIGIBLE_SHARE: f64 = 1e-14;

/// An edge's density is shared between its directions.
pub fn from_trees(n: usize, arcs: &[Link]) -> Vec<f64> {
    let least = least_cost(arcs);
    let temperature = temperature(n, arcs);
    // An edge conducts `e` to the minus this, by the cheaper of its directions.
    let mut exponent = vec![f64::INFINITY; n * n];
    for row in rows(arcs) {
        for arc in row.iter().filter(|arc| arc.tail != arc.head) {
            let (a, b) = arc.ends();
            // The arc of a fixed successor is in every tree that matters.
            let own = if row.len() == 1 {
                -MAX_EXPONENT / 2.0
            } else {
                arc.cost.abs_diff(least) as f64 / temperature
            };
            exponent[a * n + b] = exponent[a * n + b].min(own);
            exponent[b * n + a] = exponent[a * n + b];
        }
    }
    // Between clusters that lie far apart, only the differences to the shortest link between them
    // are kept.
    let bottleneck = bottlenecks(n, &exponent);
    let conductance: Vec<f64> = (0..n * n)
        .map(|at| {
            if exponent[at].is_finite() {
                (bottleneck[at] - exponent[at] - bottleneck[at].min(MAX_EXPONENT)).exp()
            } else {
                0.0
            }
        })
        .collect();
    let shares = tree_shares(n, conductance);
    let mut densities: Vec<f64> = arcs
        .iter()
        .map(|arc| shares[arc.tail as usize * n + arc.head as usize])
        .collect();
    normalise_rows(arcs, &mut densities);
    densities
}

/// A node that is not in the tree yet, and its lightest edge into the tree.
struct Outside {
    node: usize,
    weight: f64,
    parent: usize,
}

/// For each pair, the greatest weight on the path between them in a minimum spanning tree (Prim).
fn bottlenecks(n: usize, weights: &[f64]) -> Vec<f64> {
    let mut bottleneck = vec![f64::NEG_INFINITY; n * n];
    let mut inside = vec![0];
    let mut outside: Vec<Outside> = (1..n)
        .map(|node| Outside {
            node,
            weight: weights[node],
            parent: 0,
        })
        .collect();
    while let Some(nearest) =
        (0..outside.len()).min_by(|&a, &b| outside[a].weight.total_cmp(&outside[b].weight))
    {
        let Outside {
            node,
            weight,
            parent,
        } = outside.swap_remove(nearest);
        // All paths from the new node lead through its parent.
        for &other in &inside {
            bottleneck[node * n + other] = bottleneck[parent * n + other].max(weight);
            bottleneck[other * n + node] = bottleneck[node * n + other];
        }
        inside.push(node);
        for other in &mut outside {
            let weight = weights[node * n + other.node];
            if weight < other.weight {
                other.weight = weight;
                other.parent = node;
            }
        }
    }
    bottleneck
}

/// The probability of each edge in a spanning tree drawn with the product of its conductances: by
/// the matrix-tree theorem, its conductance times the effective resistance between its ends.
pub fn tree_shares(n: usize, conductance: Vec<f64>) -> Vec<f64> {
    let inverse = inverse_laplacian(n, &conductance);
    let resistance =
        |a: usize, b: usize| inverse[a * n + a] + inverse[b * n + b] - 2.0 * inverse[a * n + b];
    (0..n * n)
        .map(|at| (conductance[at] * resistance(at / n, at % n)).clamp(0.0, 1.0))
        .collect()
}

/// The inverse of the network's Laplacian, with node 0 grounded.
fn inverse_laplacian(n: usize, conductance: &[f64]) -> Vec<f64> {
    // Eliminates the nodes from the last down, each by joining its neighbours directly. Each pivot
    // is a sum of conductances, so nothing cancels.
    let mut reduced = conductance.to_vec();
    let mut pivots = vec![0.0; n];
    for node in (1..n).rev() {
        let (above, own) = reduced.split_at_mut(node * n);
        pivots[node] = own[..node].iter().sum::<f64>().max(MIN_PIVOT);
        for other in (0..node).filter(|&other| own[other] > NEGLIGIBLE_SHARE * pivots[node]) {
            let share = own[other] / pivots[node];
            add_multiple(&mut above[other * n..][..other], share, &own[..other]);
        }
    }
    // Puts them back in the opposite order. A node's row is the mean of those of its neighbours,
    // weighted by their shares of its pivot.
    let mut inverse = vec![0.0; n * n];
    for node in 1..n {
        let (above, own) = inverse.split_at_mut(node * n);
        let shares: Vec<f64> = reduced[node * n..][..node]
            .iter()
            .map(|cell| cell / pivots[node])
            .collect();
        for (other, &share) in shares.iter().enumerate() {
            if share > NEGLIGIBLE_SHARE {
                add_multiple(&mut own[..node], share, &above[other * n..][..node]);
            }
        }
        let mean: f64 = shares
            .iter()
            .zip(&own[..node])
            .map(|(share, cell)| share * cell)
            .sum();
        own[node] = pivots[node].recip() + mean;
        // The inverse is symmetric.
        for other in 0..node {
            above[other * n + node] = own[other];
        }
    }
    inverse
}

#[inline]
fn add_multiple(row: &mut [f64], factor: f64, other: &[f64]) {
    for (cell, other) in row.iter_mut().zip(other) {
        *cell += factor * other;
    }
}
