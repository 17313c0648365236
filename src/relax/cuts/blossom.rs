//! Blossoms: a handle, and an odd number of edges that leave it. The separation is exact (Letchford, Reinelt and
//! Theis): the best handles are cuts of a Gomory-Hu tree for the weights `min(x, 1 - x)`.

use super::support::{EPSILON, Shrunk};
use crate::graph::{Flow, UnionFind};

pub struct Blossom {
    pub handle: Vec<u32>,
    /// Each from inside the handle to outside.
    pub teeth: Vec<(u32, u32)>,
    /// The inequality is violated if this is below 1.
    pub weight: f64,
}

/// The blossoms that weigh less than `limit`. Whole edges weigh nothing, so each fractional component stands alone.
pub fn find(graph: &Shrunk, limit: f64, steps: &mut usize) -> Vec<Blossom> {
    let is_fractional = |weight: f64| weight < 1.0 - EPSILON;
    let mut sets = UnionFind::new(graph.len());
    for (a, b, _) in graph.edges().filter(|edge| is_fractional(edge.2)) {
        sets.unite(a as usize, b as usize);
    }
    let (mut blossoms, mut local, mut inside) =
        (Vec::new(), vec![0; graph.len()], vec![false; graph.len()]);
    for component in sets
        .groups()
        .into_iter()
        .filter(|component| component.len() >= 3)
    {
        component
            .iter()
            .zip(0..)
            .for_each(|(&node, number)| local[node as usize] = number);
        let edges = component.iter().flat_map(|&a| {
            graph.neighbours[a as usize]
                .iter()
                .map(move |&(b, x)| (a, b, x))
        });
        let edges = edges.filter(|&(a, b, x)| a < b && is_fractional(x));
        let mut flow = Flow::new(
            component.len(),
            edges.map(|(a, b, x)| {
                (
                    local[a as usize],
                    local[b as usize],
                    x.min(1.0 - x),
                    x.min(1.0 - x),
                )
            }),
        );
        let mut handles = vec![Vec::from_iter(0..component.len() as u32)];
        // Gusfield's method: each node is cut from its parent, and takes along the later nodes on its side.
        let mut parent = vec![0; component.len()];
        for node in 1..component.len() {
            let sink = parent[node];
            if flow.cut_below(node, sink, limit).is_some() {
                flow.source_side()
                    .iter()
                    .map(|&other| other as usize)
                    .for_each(|other| {
                        if other > node && parent[other] == sink {
                            parent[other] = node;
                        }
                    });
                handles.push(flow.source_side().to_vec());
            }
        }
        *steps += flow.steps;
        for side in handles {
            *steps += 10 * side.len();
            let mut is_on_side = vec![false; component.len()];
            side.iter()
                .for_each(|&node| is_on_side[node as usize] = true);
            // The other side differs in the whole edges that leave the component.
            for wanted in [true, false] {
                let handle: Vec<u32> = component
                    .iter()
                    .zip(&is_on_side)
                    .filter(|(_, side)| **side == wanted)
                    .map(|(&node, _)| node)
                    .collect();
                if handle.len() >= 3 {
                    blossoms.extend(
                        best_for(graph, handle, &mut inside)
                            .filter(|blossom| blossom.weight < limit),
                    );
                }
            }
        }
    }
    blossoms
}

/// The heavy edges are the teeth. If their number is even, the edge nearest to one half changes sides.
fn best_for(graph: &Shrunk, handle: Vec<u32>, inside: &mut [bool]) -> Option<Blossom> {
    handle.iter().for_each(|&node| inside[node as usize] = true);
    let (mut teeth, mut weight, mut nearest) = (Vec::new(), 0.0, (f64::INFINITY, (0, 0)));
    for &a in &handle {
        for &(b, x) in graph.neighbours[a as usize]
            .iter()
            .filter(|edge| !inside[edge.0 as usize])
        {
            weight += x.min(1.0 - x);
            teeth.extend((x > 0.5).then_some((a, b)));
            if (1.0 - 2.0 * x).abs() < nearest.0 {
                nearest = ((1.0 - 2.0 * x).abs(), (a, b));
            }
        }
    }
    handle
        .iter()
        .for_each(|&node| inside[node as usize] = false);
    if teeth.len() % 2 == 0 {
        weight += nearest.0;
        match teeth.iter().position(|&tooth| tooth == nearest.1) {
            Some(at) => drop(teeth.swap_remove(at)),
            None => teeth.push(nearest.1),
        }
    }
    (teeth.len() >= 3).then_some(Blossom {
        handle,
        teeth,
        weight,
    })
}
