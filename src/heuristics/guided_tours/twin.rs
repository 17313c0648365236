//! Makes the weights symmetric where it can, because the search has more moves then. If only one
//! node spoils the symmetry, a twin takes over the arcs into it.

use crate::graph::ArcValues;
use crate::heuristics::Weights;
use crate::relax::Symmetry;
use crate::routing::ArcSet;

/// The cost between two nodes of the search, of which number `n` is the twin. The twin has the arcs
/// into the `twinned` node, and that node keeps those out of it.
pub fn twin_cost(
    a: usize,
    b: usize,
    n: usize,
    twinned: usize,
    cost: impl Fn(usize, usize) -> Option<i64>,
) -> Option<i64> {
    match (a.min(b), a.max(b)) {
        (low, _) if low == n => None,
        (low, high) if high == n => cost(low, twinned),
        (low, high) if low == twinned => cost(twinned, high),
        (low, high) if high == twinned => cost(twinned, low),
        _ => cost(a, b).or_else(|| cost(b, a)),
    }
}

/// Symmetric weights if at all possible. That may take a twin for one node, which is returned.
pub fn weights_and_twinned(arcs: &ArcSet, costs: &ArcValues) -> (Weights, Option<usize>) {
    let n = arcs.len();
    let cost = |tail: usize, head: usize| arcs.has(tail, head).then(|| costs.at(tail, head));
    let fixed: Vec<(usize, usize)> = (0..n)
        .filter_map(|tail| Some((tail, arcs.fixed_head(tail)?)))
        .collect();
    // One fixed arc only picks the direction of a symmetric tour. Any other arc without its reverse
    // is an asymmetry.
    let is_excused = |tail: usize, head: usize| {
        fixed
            .first()
            .is_some_and(|&(from, to)| tail == from || head == to || (tail, head) == (to, from))
    };
    let differs = |a: usize, b: usize| match (cost(a, b), cost(b, a)) {
        (Some(there), Some(back)) => there != back,
        (there, back) => {
            (there.is_some() && !is_excused(b, a)) || (back.is_some() && !is_excused(a, b))
        }
    };
    let (mut weights, twinned) = match Symmetry::among(&Vec::from_iter(0..n), differs) {
        Symmetry::None => return (Weights::new(n, false, cost), None),
        Symmetry::Full => (
            Weights::new(n, true, |a, b| cost(a, b).or_else(|| cost(b, a))),
            None,
        ),
        Symmetry::ExceptAt(node) => (
            Weights::new(n + 1, true, |a, b| twin_cost(a, b, n, node, cost)),
            Some(node),
        ),
    };
    for (tail, head) in fixed {
        weights.force_edge(tail, if Some(head) == twinned { n } else { head });
    }
    if let Some(node) = twinned {
        weights.force_edge(node, n);
    }
    (weights, twinned)
}
