//! The cost-based solution densities of Coste, Lodi and Pesant: for each arc, its share of the
//! cheap solutions of a relaxation. Each function takes the live arcs in the order of their tails,
//! and returns one density for each.

mod assignments;
mod rows;
mod trees;
mod walks;

pub use assignments::from_assignments;
pub use trees::from_trees;
pub use walks::from_walks;
#[cfg(test)]
pub use {assignments::permanent_shares, trees::tree_shares, walks::walk_shares};

use super::Link;

/// The best rank of each arc, from 1, at its tail or its head and by any of the densities.
pub fn ranks(arcs: &[Link], all: &[Vec<f64>]) -> Vec<u32> {
    let mut ranks = vec![u32::MAX; arcs.len()];
    for densities in all {
        improve_ranks(&mut ranks, arcs, densities, |at| arcs[at].tail);
        improve_ranks(&mut ranks, arcs, densities, |at| arcs[at].head);
    }
    ranks
}

/// Ranks the arcs that share an `end`: the densest first, and of those the cheapest.
fn improve_ranks(ranks: &mut [u32], arcs: &[Link], densities: &[f64], end: impl Fn(usize) -> u32) {
    let mut order = Vec::from_iter(0..arcs.len());
    order.sort_unstable_by(|&a, &b| {
        end(a)
            .cmp(&end(b))
            .then(densities[b].total_cmp(&densities[a]))
            .then(arcs[a].cost.cmp(&arcs[b].cost))
    });

    for group in order.chunk_by(|&a, &b| end(a) == end(b)) {
        for (&at, rank) in group.iter().zip(1..) {
            ranks[at] = ranks[at].min(rank);
        }
    }
}
