//! The cost-based solution densities of Coste, Lodi and Pesant: for each arc, its share of the cheap solutions of a
//! relaxation. Each function takes the live arcs in the order of their tails, and returns one density for each.

use super::assignment::Assignment;
use super::{Link, Scale};

/// An assignment counts for nothing once it costs this share more than the best.
const MARGIN: f64 = 0.1;
/// A tree or a walk counts for `1/e` as much for each so many typical arc costs that it costs more.
const TEMPERATURE: f64 = 0.15;
/// Conductances stay within `e` to this power of each other where it matters, so that the linear algebra is stable.
const MAX_EXPONENT: f64 = 12.0;

/// The typical cost of an arc in a good tour, above the cheapest arc.
fn temperature(n: usize, arcs: &[Link]) -> f64 {
    let least = arcs.iter().map(|arc| arc.cost).min().unwrap_or(0);
    let second_cheapest = |row: &[Link]| {
        let mut costs: Vec<u64> = row.iter().map(|arc| arc.cost.abs_diff(least)).collect();
        let rank = 2.min(costs.len() - 1);
        *costs.select_nth_unstable(rank).1 as f64
    };
    (TEMPERATURE
        * arcs
            .chunk_by(|a, b| a.tail == b.tail)
            .map(second_cheapest)
            .sum::<f64>()
        / n as f64)
        .max(0.25)
}

/// The best rank of each arc, from 1, at its tail or its head and by any of the densities.
pub fn ranks(arcs: &[Link], all: &[Vec<f64>]) -> Vec<u32> {
    let mut ranks = vec![u32::MAX; arcs.len()];
    for (densities, by_head) in all
        .iter()
        .flat_map(|densities| [(densities, false), (densities, true)])
    {
        let end = |at: usize| {
            if by_head {
                arcs[at].head
            } else {
                arcs[at].tail
            }
        };
        let mut order = Vec::from_iter(0..arcs.len());
        order.sort_unstable_by(|&a, &b| {
            end(a)
                .cmp(&end(b))
                .then(densities[b].total_cmp(&densities[a]))
                .then(arcs[a].cost.cmp(&arcs[b].cost))
        });
        order
            .chunk_by(|&a, &b| end(a) == end(b))
            .flat_map(|group| group.iter().zip(1..))
            .for_each(|(&at, rank)| ranks[at] = ranks[at].min(rank));
    }
    ranks
}

fn normalise_rows(arcs: &[Link], densities: &mut [f64]) {
    let mut rest = densities;
    for row in arcs.chunk_by(|a, b| a.tail == b.tail) {
        let own = rest
            .split_off_mut(..row.len())
            .expect("one density for each arc");
        let sum = own.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        own.iter_mut().for_each(|density| *density /= sum);
    }
}

/// From the assignment relaxation, which is also that of the 2-matching: arcs are discounted by their reduced costs.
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
    // On a long tour, a share of the whole cost would admit every arc.
    let margin = MARGIN * best as f64 * (30.0 / n as f64).min(1.0) + scale.unit();
    permanent_shares(
        n,
        arcs,
        &weighted()
            .map(|arc| (1.0 - assignment.reduced_cost(arc) as f64 / margin).max(0.0))
            .collect::<Vec<_>>(),
    )
}

/// Estimates each entry's share of the permanent by Soules' upper bound U¹ on the permanents of the minors.
pub fn permanent_shares(n: usize, arcs: &[Link], entries: &[f64]) -> Vec<f64> {
    let mut log_factorial = 0.0;
    let root_factorial = |k: usize| {
        (
            log_factorial += (k as f64).ln(),
            (log_factorial / k as f64).exp(),
        )
            .1
    };
    let roots: Vec<f64> = std::iter::once(0.0)
        .chain((1..=n).map(root_factorial))
        .collect();
    let gain = |rank: usize| roots[rank + 1] - roots[rank];
    // For each entry, the logarithm of the factor by which its row's bound falls when its column is struck out.
    let (mut loss, mut column_loss, mut start) = (vec![0.0; arcs.len()], vec![0.0; n], 0);
    for row in arcs.chunk_by(|a, b| a.tail == b.tail) {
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
        let (mut before, mut after_moved_up) = (whole, 0.0);
        for (rank, &at) in order.iter().enumerate().rev() {
            before -= entries[at] * gain(rank);
            loss[at] = ((before + after_moved_up) / whole).max(1e-30).ln();
            column_loss[arcs[at].head as usize] += loss[at];
            after_moved_up += if rank > 0 {
                entries[at] * gain(rank - 1)
            } else {
                0.0
            };
        }
    }
    let mut shares: Vec<f64> = (0..arcs.len())
        .map(|at| {
            entries[at]
                * (column_loss[arcs[at].head as usize] - loss[at])
                    .max(-600.0)
                    .exp()
        })
        .collect();
    normalise_rows(arcs, &mut shares);
    shares
}

/// From spanning trees. An edge's density is shared between its directions.
pub fn from_trees(n: usize, arcs: &[Link]) -> Vec<f64> {
    let (least, heat) = (
        arcs.iter().map(|arc| arc.cost).min().unwrap_or(0),
        temperature(n, arcs),
    );
    let mut exponent = vec![f64::INFINITY; n * n];
    for row in arcs.chunk_by(|a, b| a.tail == b.tail) {
        for arc in row.iter().filter(|arc| arc.tail != arc.head) {
            let (a, b) = arc.ends();
            // The arc of a fixed successor is in every tree that matters.
            let own = if row.len() == 1 {
                -MAX_EXPONENT / 2.0
            } else {
                arc.cost.abs_diff(least) as f64 / heat
            };
            exponent[a * n + b] = exponent[a * n + b].min(own);
            exponent[b * n + a] = exponent[a * n + b];
        }
    }
    let bottleneck = bottlenecks(n, &exponent);
    // Between clusters that lie far apart, only the differences to the shortest link between them are kept.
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

/// For each pair, the greatest weight on the path between them in a minimum spanning tree (Prim).
fn bottlenecks(n: usize, weights: &[f64]) -> Vec<f64> {
    let mut bottleneck = vec![f64::NEG_INFINITY; n * n];
    let (mut inside, mut outside): (Vec<usize>, Vec<(usize, f64, usize)>) = (
        vec![0],
        (1..n).map(|node| (node, weights[node], 0)).collect(),
    );
    while let Some(nearest) =
        (0..outside.len()).min_by(|&a, &b| outside[a].1.total_cmp(&outside[b].1))
    {
        let (node, weight, parent) = outside.swap_remove(nearest);
        for &other in &inside {
            bottleneck[node * n + other] = bottleneck[parent * n + other].max(weight);
            bottleneck[other * n + node] = bottleneck[node * n + other];
        }
        inside.push(node);
        outside
            .iter_mut()
            .filter(|entry| weights[node * n + entry.0] < entry.1)
            .for_each(|entry| *entry = (entry.0, weights[node * n + entry.0], node));
    }
    bottleneck
}

/// The probability of each edge in a spanning tree drawn with the product of its conductances: by the matrix-tree
/// theorem, its conductance times the effective resistance between its ends.
pub fn tree_shares(n: usize, conductance: Vec<f64>) -> Vec<f64> {
    // Eliminates the nodes from the last down. Each pivot is a sum of conductances, so nothing cancels.
    let (mut reduced, mut pivots) = (conductance.clone(), vec![0.0; n]);
    for node in (1..n).rev() {
        let (above, own) = reduced.split_at_mut(node * n);
        pivots[node] = own[..node].iter().sum::<f64>().max(1e-200);
        for other in (0..node).filter(|&other| own[other] > 1e-14 * pivots[node]) {
            let share = own[other] / pivots[node];
            above[other * n..][..other]
                .iter_mut()
                .zip(&own[..other])
                .for_each(|(cell, own)| *cell += share * own);
        }
    }
    // The inverse of the Laplacian with node 0 grounded, built up in the opposite order.
    let mut inverse = vec![0.0; n * n];
    for node in 1..n {
        let (above, own) = inverse.split_at_mut(node * n);
        let shares: Vec<f64> = reduced[node * n..][..node]
            .iter()
            .map(|cell| cell / pivots[node])
            .collect();
        for (other, &share) in shares
            .iter()
            .enumerate()
            .filter(|(_, share)| **share > 1e-14)
        {
            own[..node]
                .iter_mut()
                .zip(&above[other * n..][..node])
                .for_each(|(cell, known)| *cell += share * known);
        }
        own[node] = pivots[node].recip()
            + shares
                .iter()
                .zip(&own[..node])
                .map(|(share, cell)| share * cell)
                .sum::<f64>();
        (0..node).for_each(|other| above[other * n + node] = own[other]);
    }
    let resistance =
        |a: usize, b: usize| inverse[a * n + a] + inverse[b * n + b] - 2.0 * inverse[a * n + b];
    (0..n * n)
        .map(|at| (conductance[at] * resistance(at / n, at % n)).clamp(0.0, 1.0))
        .collect()
}

/// From the walks of `n` arcs from node 0 back to it.
pub fn from_walks(n: usize, arcs: &[Link]) -> Vec<f64> {
    let heat = temperature(n, arcs);
    let weights = arcs.chunk_by(|a, b| a.tail == b.tail).flat_map(|row| {
        let least = row.iter().map(|arc| arc.cost).min().unwrap_or(0);
        row.iter().map(move |arc| {
            (-(arc.cost.abs_diff(least) as f64 / heat).min(3.0 * MAX_EXPONENT)).exp()
        })
    });
    walk_shares(n, arcs, &weights.collect::<Vec<_>>())
}

/// How often each arc is used, relative to the others from its tail, in a walk drawn with the product of its weights.
pub fn walk_shares(n: usize, arcs: &[Link], weights: &[f64]) -> Vec<f64> {
    // On a large graph, arcs of negligible weight are left out, except those at node 0, which every walk needs.
    let matters = |(arc, weight): &(&Link, &f64)| {
        arcs.len() < 20 * n || **weight > 1e-6 || arc.tail == 0 || arc.head == 0
    };
    let kept: Vec<(usize, usize, f64, usize)> = arcs
        .iter()
        .zip(weights)
        .zip(0..)
        .filter(|(pair, _)| matters(pair))
        .map(|((arc, &weight), at)| (arc.tail as usize, arc.head as usize, weight, at))
        .collect();
    let at_step = |step: usize| {
        kept.iter()
            .filter(move |arc| (arc.0 == 0) == (step == 0) && (arc.1 == 0) == (step == n - 1))
    };
    let rescale = |layer: &mut [f64]| {
        let sum = layer.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        layer.iter_mut().for_each(|mass| *mass /= sum);
    };
    let mut forward = vec![0.0; n * (n + 1)];
    forward[0] = 1.0;
    for step in 0..n {
        at_step(step).for_each(|&(tail, head, weight, _)| {
            forward[(step + 1) * n + head] += forward[step * n + tail] * weight
        });
        rescale(&mut forward[(step + 1) * n..][..n]);
    }
    let (mut after, mut shares) = (vec![1.0; n], vec![0.0; arcs.len()]);
    for step in (0..n).rev() {
        let mut before = vec![0.0; n];
        at_step(step).for_each(|&(tail, head, weight, _)| before[tail] += weight * after[head]);
        let all = before
            .iter()
            .zip(&forward[step * n..])
            .map(|(onward, so_far)| onward * so_far)
            .sum::<f64>()
            .max(f64::MIN_POSITIVE);
        at_step(step).for_each(|&(tail, head, weight, at)| {
            shares[at] += forward[step * n + tail] * weight * after[head] / all
        });
        rescale(&mut before);
        after = before;
    }
    normalise_rows(arcs, &mut shares);
    shares
}
