//! Generalised subtour cuts, where a node that is left out uses its loop. A set that holds a
//! visited node and no visited root must be entered and left.

use super::family::{CutFamily, Round, Separator};
use super::{MIN_VIOLATION, Support};
use crate::graph::Flow;
use crate::relax::LinkLayout;
use crate::relax::lp::{Block, Cut};
use crate::routing::{Method, Problem};

/// More than any cut carries, so that no root is ever cut from the sink.
const ROOT_CAPACITY: f64 = 4.0;

pub struct OptionalSubtours;

impl Method for OptionalSubtours {
    fn name(&self) -> &'static str {
        "optional-subtours"
    }

    fn needs(&self) -> &'static str {
        "the lp bound, and optional nodes or several tours with a known node on each"
    }

    fn applies(&self, problem: &Problem) -> bool {
        !problem.is_hamiltonian()
            && (problem.fleet.vehicles.len() == 1 || problem.fleet.depots().is_some())
    }
}

impl CutFamily for OptionalSubtours {
    fn separator(&self, problem: &Problem, layout: &LinkLayout) -> Option<Box<dyn Separator>> {
        let depots = problem
            .fleet
            .depots()
            .filter(|depots| depots.len() != 1 || layout.has_depot);
        let mut roots: Option<Vec<u32>> = depots.map(|depots| {
            depots
                .iter()
                .map(|depot| layout.left(depot.start) as u32)
                .collect()
        });
        roots.iter_mut().for_each(Vec::dedup);
        Some(Box::new(RootedCuts { roots }))
    }
}

struct RootedCuts {
    /// Each tour passes one of these. Without them there is one tour, and the node that is most
    /// surely visited serves as its root.
    roots: Option<Vec<u32>>,
}

/// The nodes by how much of a visit they get, the most visited first, and those amounts by node.
fn by_visits(support: &Support) -> (Vec<usize>, Vec<f64>) {
    let visited: Vec<f64> = (0..support.len() as u32)
        .map(|node| support.graph.degree(node) / 2.0)
        .collect();
    let mut order = Vec::from_iter(0..support.len());
    order.sort_by(|&a, &b| visited[b].total_cmp(&visited[a]));
    (order, visited)
}

impl Separator for RootedCuts {
    fn separate(&mut self, round: &mut Round) -> Vec<Cut> {
        let (support, n) = (round.support, round.support.len());
        let (order, visited) = by_visits(support);
        let has_loop = |node: usize| {
            support
                .links
                .iter()
                .any(|(link, _)| link.ends() == (node, node))
        };
        let surest = [order
            .iter()
            .copied()
            .find(|&node| !has_loop(node))
            .unwrap_or(order[0]) as u32];
        let own_root = self.roots.is_none().then_some(surest[0]);
        // All roots drain into one sink, number `n`.
        let roots = self.roots.as_deref().unwrap_or(&surest);
        let to_sink = roots
            .iter()
            .map(|&root| (root, n as u32, ROOT_CAPACITY, ROOT_CAPACITY));
        let mut flow = Flow::new(
            n + 1,
            support
                .graph
                .edges()
                .map(|(a, b, x)| (a, b, x, x))
                .chain(to_sink),
        );
        let absence_of_root = own_root.map_or(0.0, |root| 1.0 - visited[root as usize]);
        let (mut cuts, mut is_covered) = (Vec::new(), vec![false; n]);
        for node in order {
            let needed = 2.0 * (visited[node] - absence_of_root) - MIN_VIOLATION;
            if is_covered[node]
                || roots.contains(&(node as u32))
                || flow.cut_below(node, n, needed).is_none()
            {
                continue;
            }
            for &inside in flow.source_side() {
                is_covered[inside as usize] = true;
            }
            // Leaving out the node, or a root that may be, excuses both crossings.
            let loops = [node as u32]
                .into_iter()
                .chain(own_root)
                .map(|node| Block::arc(node, node, 2));
            cuts.push(Cut {
                blocks: loops
                    .chain([Block::Cut(flow.source_side().to_vec())])
                    .collect(),
                least: 2,
            });
        }
        *round.steps += flow.steps + 50 * n;
        cuts
    }

    fn connects(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::cuts_against;
    use super::*;
    use crate::testing::graphs::complete_problem;

    #[test]
    fn a_second_cycle_must_be_joined_or_left_out() {
        let problem = complete_problem(5, &[1, 2, 3, 4]);
        let blocks = vec![
            Block::Cut(vec![2, 3]),
            Block::arc(0, 0, 2),
            Block::arc(2, 2, 2),
        ];
        assert_eq!(
            cuts_against(&OptionalSubtours, &problem, &[1, 0, 3, 2, 4]),
            [Cut { blocks, least: 2 }]
        );
        assert_eq!(
            cuts_against(&OptionalSubtours, &problem, &[1, 0, 2, 3, 4]),
            []
        );
    }
}
