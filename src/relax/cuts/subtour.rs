//! Subtour elimination: a tour crosses every cut at least twice. The separation is exact.

use std::collections::BinaryHeap;

use super::support::{EPSILON, Shrunk};
use super::{MIN_VIOLATION, Support};
use crate::graph::UnionFind;
use crate::relax::lp::{Block, Cut};

const ENOUGH: f64 = 2.0 - MIN_VIOLATION;

pub fn separate(support: &Support, steps: &mut usize) -> Vec<Cut> {
    let mut sets = support.components(|_| true);
    *steps += 100 * support.len();
    if sets.len() == 1 {
        sets.clear();
    }
    let mut graph = support.graph.clone();
    while graph.len() > 1 {
        shrink_safely(&mut graph, &mut sets);
        graph = graph.compacted();
        *steps += 150 * graph.len();
        contract_by_adjacency(&mut graph, &mut sets);
        graph = graph.compacted();
    }
    sets.retain(|set| set.len() < support.len());
    sets.into_iter()
        .map(|set| Cut {
            blocks: vec![Block::Cut(set)],
            least: 2,
        })
        .collect()
}

/// A node with half its weight on one edge can follow that neighbour without making any cut heavier
/// (Padberg and Rinaldi). Each light set that arises is a violated cut.
fn shrink_safely(graph: &mut Shrunk, sets: &mut Vec<Vec<u32>>) {
    for node in 0..graph.len() as u32 {
        loop {
            let follows = |&&(other, weight): &&(u32, f64)| {
                2.0 * weight >= graph.degree(other).max(2.0) - EPSILON
            };
            let Some(&(other, _)) = graph.neighbours[node as usize].iter().find(follows) else {
                break;
            };
            let before = graph.degree(node);
            graph.merge(node, other);
            let after = graph.degree(node);
            if after < ENOUGH && after < before - EPSILON {
                sets.push(graph.members[node as usize].clone());
            }
        }
    }
}

/// One pass of Nagamochi and Ibaraki: orders the nodes by how tightly they are tied to those before, tries each
/// prefix as a cut, and contracts the edges that no light cut can cross.
fn contract_by_adjacency(graph: &mut Shrunk, sets: &mut Vec<Vec<u32>>) {
    let n = graph.len();
    let (mut tie, mut is_taken, mut order) = (vec![0.0; n], vec![false; n], Vec::new());
    let mut queue: BinaryHeap<(u64, u32)> = (0..n as u32).map(|node| (0, node)).collect();
    let (mut joined, mut crossing, mut lightest) = (UnionFind::new(n), 0.0, (ENOUGH, 0));
    while let Some((_, node)) = queue.pop() {
        if std::mem::replace(&mut is_taken[node as usize], true) {
            continue;
        }
        order.push(node);
        crossing += graph.degree(node) - 2.0 * tie[node as usize];
        if crossing < lightest.0 && order.len() < n {
            lightest = (crossing, order.len());
        }
        for &(other, weight) in graph.neighbours[node as usize]
            .iter()
            .filter(|edge| !is_taken[edge.0 as usize])
        {
            tie[other as usize] += weight;
            // The bits of a positive float sort as the float does.
            queue.push((f64::to_bits(tie[other as usize]), other));
            if tie[other as usize] >= ENOUGH {
                joined.unite(node as usize, other as usize);
            }
        }
    }
    if lightest.1 > 0 {
        sets.push(graph.expand(order[..lightest.1].iter().copied()));
    }
    if let [.., a, b] = order[..] {
        joined.unite(a as usize, b as usize);
    }
    for group in joined.groups().into_iter().filter(|group| group.len() > 1) {
        group[1..]
            .iter()
            .for_each(|&other| graph.merge(group[0], other));
        if graph.degree(group[0]) < ENOUGH {
            sets.push(graph.members[group[0] as usize].clone());
        }
    }
}
