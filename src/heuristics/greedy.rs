//! Builds a tour from links taken in a given order, and joins the pieces that are left, nearest
//! first.

use super::Weights;
use crate::graph::UnionFind;

const NONE: u32 = u32::MAX;

/// A node's neighbours in its piece. Edges have no direction, so they may take either side.
type Sides = [u32; 2];
const SUCCESSOR: usize = 0;
const PREDECESSOR: usize = 1;

/// The nodes in the order of the tour.
pub fn greedy(weights: &Weights, links: impl IntoIterator<Item = (u32, u32)>) -> Vec<u32> {
    let neighbours = lay_pieces(weights, links);
    join_pieces(weights, &neighbours)
}

/// The side that is `wanted`, or for edges the other one, if it is free.
fn free_side(sides: Sides, wanted: usize, is_symmetric: bool) -> Option<usize> {
    let other = 1 - wanted;
    if sides[wanted] == NONE {
        Some(wanted)
    } else {
        (is_symmetric && sides[other] == NONE).then_some(other)
    }
}

/// Takes each link that has room at both ends and closes no cycle. That leaves paths.
fn lay_pieces(weights: &Weights, links: impl IntoIterator<Item = (u32, u32)>) -> Vec<Sides> {
    let mut neighbours = vec![[NONE; 2]; weights.len()];
    let mut pieces = UnionFind::new(weights.len());
    for (tail, head) in links {
        let free =
            |node: u32, side| free_side(neighbours[node as usize], side, weights.is_symmetric);
        if let Some(at_tail) = free(tail, SUCCESSOR)
            && let Some(at_head) = free(head, PREDECESSOR)
            && pieces.unite(tail as usize, head as usize)
        {
            neighbours[tail as usize][at_tail] = head;
            neighbours[head as usize][at_head] = tail;
        }
    }
    neighbours
}

/// Walks each piece to its end, and goes on with the nearest start of another.
fn join_pieces(weights: &Weights, neighbours: &[Sides]) -> Vec<u32> {
    let can_start = |&node: &u32| {
        free_side(neighbours[node as usize], PREDECESSOR, weights.is_symmetric).is_some()
    };
    let mut starts: Vec<u32> = (0..weights.len() as u32).filter(can_start).collect();
    let mut order: Vec<u32> = Vec::with_capacity(weights.len());
    loop {
        let distance = |start: u32| order.last().map(|&last| weights.at(last, start));
        let Some(&start) = starts.iter().min_by_key(|&&start| distance(start)) else {
            return order;
        };
        let mut previous = NONE;
        let mut node = start;
        while node != NONE {
            order.push(node);
            let [a, b] = neighbours[node as usize];
            let next = if a == previous { b } else { a };
            previous = node;
            node = next;
        }
        starts.retain(|&other| other != start && other != previous);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The third edge would close a cycle, and the fourth finds node 2 full.
    #[test]
    fn edges_make_pieces_that_are_entered_at_either_end() {
        let on_a_line = Weights::new(7, true, |a, b| Some(a.abs_diff(b) as i64));
        let edges = [(0, 2), (4, 2), (4, 0), (2, 3), (1, 5)];
        assert_eq!(greedy(&on_a_line, edges), [0, 2, 4, 3, 1, 5, 6]);
        assert_eq!(greedy(&on_a_line, [(0, 6), (1, 5)]), [0, 6, 5, 1, 2, 3, 4]);
    }

    /// Node 0 gets no second successor, node 4 no second predecessor, and `(4, 2)` closes a cycle.
    #[test]
    fn arcs_keep_their_direction() {
        let round_a_ring = Weights::new(6, false, |a, b| Some(((b + 6 - a) % 6) as i64));
        let arcs = [(2, 0), (0, 4), (0, 1), (3, 4), (4, 2), (5, 1)];
        assert_eq!(greedy(&round_a_ring, arcs), [2, 0, 4, 5, 1, 3]);
    }
}
