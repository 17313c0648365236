//! Shrinks sets that are tight, which means crossed just twice, to single nodes. An edge between
//! two such nodes stands for a tooth of any size.

use crate::relax::cuts::support::{Shrunk, WHOLE};

/// A comb needs three teeth of two nodes each.
const MIN_NODES: usize = 6;
/// The eagerness to merge is drawn for each graph, so that teeth of all sizes turn up.
const LEAST_EAGERNESS: f64 = 0.15;
const EAGERNESS_SPREAD: f64 = 0.5;
/// Half the graphs also merge along edges this heavy, since a comb can afford a little slack.
const NEARLY_WHOLE: f64 = 0.75;
/// Merges make new whole edges, which later passes can merge in turn.
const PASSES: usize = 3;
/// The sum of two nodes' degrees is 4 if both are tight. More slack than this spoils a tooth.
const MAX_DEGREE_SUM: f64 = 4.5;

/// Shrinks each path of whole edges to a single edge, which hides no violated comb.
pub fn shrink_paths(mut graph: Shrunk) -> Shrunk {
    let mut nodes_left = graph.len();
    for node in 0..graph.len() as u32 {
        if let [(neighbour, x), (_, y)] = graph.neighbours[node as usize][..]
            && x.min(y) > WHOLE
            && nodes_left > MIN_NODES
        {
            graph.merge(neighbour, node);
            nodes_left -= 1;
        }
    }
    graph.compacted()
}

/// Merges the ends of some whole edges. Each result is a tight set.
pub fn shrink_at_random(mut graph: Shrunk, random: &mut fastrand::Rng) -> Shrunk {
    let eagerness = LEAST_EAGERNESS + EAGERNESS_SPREAD * random.f64();
    let heavy = if random.bool() { WHOLE } else { NEARLY_WHOLE };
    // A merge that makes another heavy edge loses nothing, and turns a triangle into a tooth, so
    // it is likelier than not. Any other may swallow a tooth, and is spread over the passes.
    let chance_in_triangle = 0.5 + eagerness / 2.0;
    let chance_elsewhere = eagerness / PASSES as f64;
    let mut order: Vec<u32> = graph.nodes().collect();
    for _ in 0..PASSES {
        random.shuffle(&mut order);
        for &node in &order {
            let neighbours = &graph.neighbours[node as usize];
            let Some(&(other, _)) = neighbours.iter().find(|&&(_, x)| x >= heavy) else {
                continue;
            };
            let becomes_heavy = |&(third, x): &(u32, f64)| {
                let mut of_other = graph.neighbours[other as usize].iter();
                of_other.any(|&(own, y)| own == third && x + y >= heavy)
            };
            let chance = if neighbours.iter().any(becomes_heavy) {
                chance_in_triangle
            } else {
                chance_elsewhere
            };
            if random.f64() < chance && graph.degree(node) + graph.degree(other) < MAX_DEGREE_SUM {
                graph.merge(node, other);
            }
        }
    }
    shrink_paths(graph.compacted())
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::relax::cuts::support::examples::{prism, sorted};

    #[test]
    fn a_long_path_becomes_one_edge() {
        let graph = shrink_paths(prism([&[6, 7], &[], &[]]).graph);
        let members: [&[u32]; 6] = [&[0, 6], &[1], &[2], &[3, 7], &[4], &[5]];
        assert_eq!(graph.members, members);
        assert!(graph.edges().any(|edge| edge == (0, 3, 1.0)));
    }

    #[test]
    fn random_merges_make_the_tight_pairs_and_no_others() {
        let mut pairs = BTreeSet::new();
        let mut random = fastrand::Rng::with_seed(0);
        for _ in 0..100 {
            let graph = shrink_at_random(prism([&[], &[], &[]]).graph, &mut random);
            let is_tight = |node| graph.degree(node) == 2.0;
            assert!(graph.len() == 1 || graph.nodes().all(is_tight));
            pairs.extend(
                graph
                    .members
                    .into_iter()
                    .filter(|set| set.len() == 2)
                    .map(sorted),
            );
        }
        assert_eq!(Vec::from_iter(pairs), [[0, 3], [1, 4], [2, 5]]);
    }
}
