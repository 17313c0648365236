//! Builds a tour from links taken in a given order, and joins the pieces that are left, nearest first.

use super::Weights;
use crate::graph::UnionFind;

/// The nodes in the order of the tour.
pub fn greedy(weights: &Weights, links: impl IntoIterator<Item = (u32, u32)>) -> Vec<u32> {
    const NONE: u32 = u32::MAX;
    let n = weights.len();
    // For arcs, a node's successor and predecessor. For edges, its neighbours in either order.
    let (mut neighbours, mut pieces) = (vec![[NONE; 2]; n], UnionFind::new(n));
    for (a, b) in links {
        let free = |node: u32, side: usize| {
            [side, 1 - side]
                .into_iter()
                .take(1 + usize::from(weights.is_symmetric))
                .find(|&side| neighbours[node as usize][side] == NONE)
        };
        if let (Some(at_a), Some(at_b)) = (free(a, 0), free(b, 1))
            && pieces.unite(a as usize, b as usize)
        {
            (neighbours[a as usize][at_a], neighbours[b as usize][at_b]) = (b, a);
        }
    }
    let can_start = |node: &u32| {
        neighbours[*node as usize][1] == NONE
            || (weights.is_symmetric && neighbours[*node as usize][0] == NONE)
    };
    let mut starts: Vec<u32> = (0..n as u32).filter(can_start).collect();
    let mut order: Vec<u32> = Vec::with_capacity(n);
    while let Some(&start) = starts
        .iter()
        .min_by_key(|&&start| order.last().map(|&last| weights.at(last, start)))
    {
        let (mut previous, mut node) = (NONE, start);
        while node != NONE {
            order.push(node);
            let [a, b] = neighbours[node as usize];
            (previous, node) = (node, if a == previous { b } else { a });
        }
        starts.retain(|&other| other != start && other != previous);
    }
    order
}
