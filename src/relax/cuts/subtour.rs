//! Subtour elimination: a tour crosses every cut at least twice. The separation is exact.

use std::collections::BinaryHeap;

use super::family::{CutFamily, Round, Separator};
use super::support::{EPSILON, Shrunk};
use super::{MIN_VIOLATION, Support};
use crate::graph::UnionFind;
use crate::relax::LinkLayout;
use crate::relax::lp::{Block, Cut};
use crate::routing::{Method, Problem};

/// A set that is crossed this often is not worth a cut.
const ENOUGH: f64 = 2.0 - MIN_VIOLATION;

/// The work for each node of finding the components, and of one round of shrinking.
const STEPS_PER_NODE: usize = 100;
const STEPS_PER_NODE_AND_ROUND: usize = 150;

pub struct Subtours;

impl Method for Subtours {
    fn name(&self) -> &'static str {
        "subtours"
    }

    fn needs(&self) -> &'static str {
        "the lp bound on one tour through all nodes"
    }

    fn applies(&self, problem: &Problem) -> bool {
        problem.is_one_whole_tour()
    }
}

impl CutFamily for Subtours {
    fn separator(&self, _problem: &Problem, _layout: &LinkLayout) -> Option<Box<dyn Separator>> {
        Some(Box::new(Self))
    }
}

impl Separator for Subtours {
    fn separate(&mut self, round: &mut Round) -> Vec<Cut> {
        separate(round.support, round.steps)
    }

    fn connects(&self) -> bool {
        true
    }
}

pub fn separate(support: &Support, steps: &mut usize) -> Vec<Cut> {
    let mut sets = support.components(|_| true);
    *steps += STEPS_PER_NODE * support.len();
    // Shrink the graph to a point, in ways that keep some light cut as long as there is one.
    let mut graph = support.graph.clone();
    while graph.len() > 1 {
        shrink_safely(&mut graph, &mut sets);
        graph = graph.compacted();
        *steps += STEPS_PER_NODE_AND_ROUND * graph.len();
        contract_by_adjacency(&mut graph, &mut sets);
        graph = graph.compacted();
    }
    // Nothing crosses the set of all nodes, and nothing has to.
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

/// A node in the queue, with how tightly it is tied to those that are taken.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    /// The bits of a float that is not negative sort as the float does.
    tie_bits: u64,
    node: u32,
}

/// One pass of Nagamochi and Ibaraki: orders the nodes by how tightly they are tied to those
/// before, tries each prefix as a cut, and contracts the edges that no light cut can cross.
fn contract_by_adjacency(graph: &mut Shrunk, sets: &mut Vec<Vec<u32>>) {
    let n = graph.len();
    let mut tie = vec![0.0; n];
    let mut is_taken = vec![false; n];
    let mut order = Vec::new();
    let mut queue = BinaryHeap::from_iter((0..n as u32).map(|node| Waiting { tie_bits: 0, node }));
    let mut joined = UnionFind::new(n);
    let mut crossing = 0.0;
    let mut least_crossing = ENOUGH;
    let mut lightest_prefix = None;
    while let Some(Waiting { node, .. }) = queue.pop() {
        if is_taken[node as usize] {
            continue;
        }
        is_taken[node as usize] = true;
        order.push(node);
        // The node's edges to the prefix leave the cut, and its others join it.
        crossing += graph.degree(node) - 2.0 * tie[node as usize];
        if crossing < least_crossing && order.len() < n {
            least_crossing = crossing;
            lightest_prefix = Some(order.len());
        }
        for &(other, weight) in &graph.neighbours[node as usize] {
            if is_taken[other as usize] {
                continue;
            }
            tie[other as usize] += weight;
            let tie_bits = f64::to_bits(tie[other as usize]);
            queue.push(Waiting {
                tie_bits,
                node: other,
            });
            // Every cut between the two weighs at least as much as this tie.
            if tie[other as usize] >= ENOUGH {
                joined.unite(node as usize, other as usize);
            }
        }
    }
    if let Some(len) = lightest_prefix {
        sets.push(graph.expand(order[..len].iter().copied()));
    }
    // The lightest cut between the last two is a prefix, so merging them loses nothing.
    if let [.., a, b] = order[..] {
        joined.unite(a as usize, b as usize);
    }
    merge_groups(graph, joined.groups(), sets);
}

fn merge_groups(graph: &mut Shrunk, groups: Vec<Vec<u32>>, sets: &mut Vec<Vec<u32>>) {
    for group in groups.into_iter().filter(|group| group.len() > 1) {
        let kept = group[0];
        for &gone in &group[1..] {
            graph.merge(kept, gone);
        }
        if graph.degree(kept) < ENOUGH {
            sets.push(graph.members[kept as usize].clone());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::support::examples::{cut, distinct, prism, support};
    use super::*;

    fn subtours_of(support: &Support) -> Vec<Cut> {
        distinct(separate(support, &mut 0), support.len())
    }

    #[test]
    fn two_paths_joined_by_two_half_edges_are_cut_apart() {
        let paths = [[0, 1], [1, 2], [3, 4], [4, 5]];
        let point = support(
            6,
            &[(1.0, &paths), (0.5, &[[0, 2], [3, 5], [0, 3], [2, 5]])],
        );
        assert_eq!(subtours_of(&point), [cut(&[&[3, 4, 5]], 2)]);
        // Following the whole edges is enough to find it.
        let mut sets = Vec::new();
        shrink_safely(&mut point.graph.clone(), &mut sets);
        assert_eq!(sets[0], [0, 1, 2]);
    }

    /// Two cliques of four, between which 0.8 crosses. No edge is heavy enough to shrink.
    #[test]
    fn a_light_cut_is_found_without_whole_edges() {
        let even = [[0, 2], [0, 4], [0, 6], [2, 4], [2, 6], [4, 6]];
        let odd = even.map(|[a, b]| [a + 1, b + 1]);
        let between = [[0, 1], [2, 3], [4, 5], [6, 7]];
        let point = support(8, &[(0.6, &even), (0.6, &odd), (0.2, &between)]);
        assert_eq!(subtours_of(&point), [cut(&[&[1, 3, 5, 7]], 2)]);
    }

    #[test]
    fn a_prism_has_no_subtour() {
        assert_eq!(subtours_of(&prism([&[6], &[], &[]])), []);
    }
}
