//! The edges of a graph that is not complete.

use super::parts::{Keyword, Parts};
use crate::files::read::{Reading, fault};

/// For each node, the nodes that may follow it.
pub fn neighbours(parts: &Parts, n: usize, is_directed: bool) -> Reading<Vec<Vec<usize>>> {
    let mut neighbours = vec![Vec::new(); n];
    for (tail, head) in edges(parts, n)? {
        neighbours[tail].push(head);
        if !is_directed {
            neighbours[head].push(tail);
        }
    }
    Ok(neighbours)
}

fn edges(parts: &Parts, n: usize) -> Reading<Vec<(usize, usize)>> {
    match parts.keyword("EDGE_DATA_FORMAT") {
        Some(Keyword { word, .. }) if word == "ADJ_LIST" => {
            // Each list is a node and then its neighbours.
            let mut edges = Vec::new();
            for list in parts.section("EDGE_DATA")?.lists(n)? {
                edges.extend(list[1..].iter().map(|&head| (list[0], head)));
            }
            Ok(edges)
        }
        Some(Keyword { line, word }) if word != "EDGE_LIST" => {
            let message = format!("EDGE_DATA_FORMAT {word} is neither EDGE_LIST nor ADJ_LIST");
            fault(line, message)
        }
        _ => parts.section("EDGE_DATA")?.pairs(n),
    }
}
