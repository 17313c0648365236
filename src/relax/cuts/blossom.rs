//! Blossoms: a handle, and an odd number of edges that leave it. The separation is exact
//! (Letchford, Reinelt and Theis): the best handles are cuts of a Gomory-Hu tree for the weights
//! `min(x, 1 - x)`.

use super::support::{Shrunk, WHOLE};
use crate::graph::{Flow, UnionFind};

/// With one tooth, the inequality follows from those against subtours.
pub const MIN_TEETH: usize = 3;
/// Each tooth needs a node of its own in the handle.
const MIN_HANDLE: usize = MIN_TEETH;
/// The work of weighing a handle, for each node.
const STEPS_PER_NODE: usize = 10;

/// An edge that leaves the handle.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tooth {
    pub inside: u32,
    pub outside: u32,
}

#[derive(Debug)]
pub struct Blossom {
    pub handle: Vec<u32>,
    pub teeth: Vec<Tooth>,
    /// The sum of `1 - x` over the teeth, and of `x` over the other edges that leave the handle.
    /// The inequality is violated if this is below 1.
    pub weight: f64,
}

/// What an edge that leaves the handle weighs, as a tooth or not, whichever is less.
fn least_weight(x: f64) -> f64 {
    x.min(1.0 - x)
}

/// The blossoms that weigh less than `limit`.
pub fn find(graph: &Shrunk, limit: f64, steps: &mut usize) -> Vec<Blossom> {
    let mut blossoms = Vec::new();
    let mut local_number = vec![0; graph.len()];
    let mut in_handle = vec![false; graph.len()];
    // Whole edges weigh nothing, so each component of the others stands alone.
    for component in fractional_components(graph) {
        let mut flow = flow_within(graph, &component, &mut local_number);
        let sides = light_sides(&mut flow, component.len(), limit);
        *steps += flow.steps;
        for side in sides {
            *steps += STEPS_PER_NODE * side.len();
            // Both sides are tried, since they differ in the whole edges that leave the component.
            for handle in split(&component, &side) {
                if handle.len() >= MIN_HANDLE
                    && let Some(blossom) = best_for(graph, handle, &mut in_handle)
                    && blossom.weight < limit
                {
                    blossoms.push(blossom);
                }
            }
        }
    }
    blossoms
}

/// Those that are large enough for a handle.
fn fractional_components(graph: &Shrunk) -> Vec<Vec<u32>> {
    let mut sets = UnionFind::new(graph.len());
    for (a, b, x) in graph.edges() {
        if x < WHOLE {
            sets.unite(a as usize, b as usize);
        }
    }
    let mut components = sets.groups();
    components.retain(|component| component.len() >= MIN_HANDLE);
    components
}

/// The fractional edges of a component, whose nodes are numbered by their places in it.
fn flow_within(graph: &Shrunk, component: &[u32], local_number: &mut [u32]) -> Flow {
    for (number, &node) in (0..).zip(component) {
        local_number[node as usize] = number;
    }
    let local = |node: u32| local_number[node as usize];
    let edges = component.iter().flat_map(|&a| {
        let neighbours = graph.neighbours[a as usize].iter();
        neighbours
            .filter(move |&&(b, x)| a < b && x < WHOLE)
            .map(move |&(b, x)| (local(a), local(b), least_weight(x), least_weight(x)))
    });
    Flow::new(component.len(), edges)
}

/// All `n` nodes, and one side of each cut of the tree that weighs less than `limit`.
fn light_sides(flow: &mut Flow, n: usize, limit: f64) -> Vec<Vec<u32>> {
    let mut sides = vec![Vec::from_iter(0..n as u32)];
    // Gusfield's method: each node is cut from its parent, and adopts the later nodes on its side.
    let mut parent = vec![0; n];
    for node in 1..n {
        let sink = parent[node];
        if flow.cut_below(node, sink, limit).is_none() {
            continue;
        }
        for other in flow.source_side().iter().map(|&other| other as usize) {
            if other > node && parent[other] == sink {
                parent[other] = node;
            }
        }
        sides.push(flow.source_side().to_vec());
    }
    sides
}

/// The nodes of the component at the given places, and the rest.
fn split(component: &[u32], places: &[u32]) -> [Vec<u32>; 2] {
    let mut is_chosen = vec![false; component.len()];
    for &place in places {
        is_chosen[place as usize] = true;
    }
    [true, false].map(|wanted| {
        let places = (0..component.len()).filter(|&place| is_chosen[place] == wanted);
        places.map(|place| component[place]).collect()
    })
}

/// The lightest blossom with this handle. `in_handle` is all false before and after.
fn best_for(graph: &Shrunk, handle: Vec<u32>, in_handle: &mut [bool]) -> Option<Blossom> {
    for &node in &handle {
        in_handle[node as usize] = true;
    }
    // The edges above one half are the teeth.
    let mut teeth = Vec::new();
    let mut weight = 0.0;
    let mut cheapest_switch = Tooth::default();
    let mut switch_cost = f64::INFINITY;
    for &inside in &handle {
        for &(outside, x) in &graph.neighbours[inside as usize] {
            if in_handle[outside as usize] {
                continue;
            }
            let edge = Tooth { inside, outside };
            weight += least_weight(x);
            if x > 0.5 {
                teeth.push(edge);
            }
            let cost = (1.0 - 2.0 * x).abs();
            if cost < switch_cost {
                switch_cost = cost;
                cheapest_switch = edge;
            }
        }
    }
    for &node in &handle {
        in_handle[node as usize] = false;
    }
    // If their number is even, the edge nearest to one half becomes a tooth, or ceases to be one.
    if teeth.len() % 2 == 0 {
        weight += switch_cost;
        if let Some(at) = teeth.iter().position(|&tooth| tooth == cheapest_switch) {
            teeth.swap_remove(at);
        } else {
            teeth.push(cheapest_switch);
        }
    }
    (teeth.len() >= MIN_TEETH).then_some(Blossom {
        handle,
        teeth,
        weight,
    })
}

#[cfg(test)]
mod tests {
    use super::super::support::examples::{prism, support};
    use super::*;

    fn ends(blossom: &Blossom) -> Vec<[u32; 2]> {
        blossom
            .teeth
            .iter()
            .map(|tooth| [tooth.inside, tooth.outside])
            .collect()
    }

    #[test]
    fn each_triangle_of_a_prism_is_a_handle() {
        let blossoms = find(&prism([&[], &[], &[]]).graph, 1.0, &mut 0);
        let handles = Vec::from_iter(blossoms.iter().map(|blossom| blossom.handle.clone()));
        assert_eq!(handles, [[0, 1, 2], [3, 4, 5]]);
        assert_eq!(ends(&blossoms[0]), [[0, 3], [1, 4], [2, 5]]);
        assert_eq!(blossoms[0].weight, 0.0);
    }

    /// Three parts of the prism and one of a tour. The fractional edges now join all nodes.
    #[test]
    fn a_handle_inside_a_component_is_found_by_its_cut() {
        let point = support(
            6,
            &[
                (0.625, &[[0, 1], [1, 2], [3, 4], [4, 5]]),
                (0.375, &[[0, 2], [3, 5]]),
                (0.75, &[[1, 4]]),
                (1.0, &[[0, 3], [2, 5]]),
            ],
        );
        let blossoms = find(&point.graph, 0.5, &mut 0);
        let handles = Vec::from_iter(blossoms.iter().map(|blossom| blossom.handle.clone()));
        assert_eq!(handles, [[3, 4, 5], [0, 1, 2]]);
        assert_eq!(ends(&blossoms[1]), [[0, 3], [1, 4], [2, 5]]);
        assert_eq!(blossoms[1].weight, 0.25);
    }

    #[test]
    fn the_edge_nearest_to_one_half_makes_the_teeth_odd() {
        let edges = support(
            7,
            &[
                (1.0, &[[0, 3], [1, 4]]),
                (0.125, &[[2, 6]]),
                (0.375, &[[2, 5]]),
            ],
        );
        let blossom = best_for(&edges.graph, vec![0, 1, 2], &mut [false; 7]).unwrap();
        assert_eq!(ends(&blossom), [[0, 3], [1, 4], [2, 5]]);
        assert_eq!(blossom.weight, 0.75);
    }
}
