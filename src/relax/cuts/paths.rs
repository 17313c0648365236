//! Of the arcs that lead forward along a path of `k` customers that a resource cannot follow, a
//! solution uses at most `k - 2` (the tournament cuts of Ascheuer, Fischetti and Grötschel). That
//! holds for one tour and for many, and whether or not nodes are optional.

use std::sync::Arc;

use super::MIN_VIOLATION;
use super::family::{CutFamily, Round, Separator};
use crate::relax::LinkLayout;
use crate::relax::lp::{Block, Cut};
use crate::routing::{Extension, Method, Problem, Resource, TourWindows};

/// The search for paths is exponential, so both their length and its steps are limited.
const MAX_PATH_NODES: usize = 12;
const MAX_STEPS: usize = 20_000;
/// A path whose tournament falls short of one arc for each step by this much gives no violated cut.
const MAX_MISSING: f64 = 1.0 - 10.0 * MIN_VIOLATION;

pub struct InfeasiblePaths;

impl Method for InfeasiblePaths {
    fn name(&self) -> &'static str {
        "paths"
    }

    fn needs(&self) -> &'static str {
        "the lp bound, and a resource whose windows order some nodes"
    }

    fn applies(&self, problem: &Problem) -> bool {
        !problem.resources.is_empty()
    }
}

impl CutFamily for InfeasiblePaths {
    fn separator(&self, problem: &Problem, layout: &LinkLayout) -> Option<Box<dyn Separator>> {
        if !layout.degrees.is_directed() {
            return None;
        }
        let mut resources = Vec::new();
        for (index, resource) in problem.resources.iter().enumerate() {
            let order = problem
                .tour_windows
                .clone()
                .filter(|_| problem.clock == Some(index));
            if order.is_some() || problem.is_ordered_by(resource) {
                let is_inner = |(here, &node): (usize, &usize)| {
                    (here > 0 || !layout.has_depot) && !resource.starts_at(node)
                };
                let is_inner = layout.nodes.iter().enumerate().map(is_inner).collect();
                resources.push(Followed {
                    resource: resource.clone(),
                    order,
                    is_inner,
                });
            }
        }
        (!resources.is_empty()).then(|| {
            Box::new(PathCuts {
                resources,
                nodes: layout.nodes.clone(),
            }) as Box<dyn Separator>
        })
    }
}

struct Followed {
    resource: Resource,
    /// What is known of the order of the nodes, counted from the resource's start.
    order: Option<Arc<TourWindows>>,
    /// By node of the LP: whether a path may hold it.
    is_inner: Vec<bool>,
}

struct PathCuts {
    resources: Vec<Followed>,
    /// The problem's node for each node of the LP.
    nodes: Vec<usize>,
}

impl Separator for PathCuts {
    fn separate(&mut self, round: &mut Round) -> Vec<Cut> {
        if round.is_falling_apart() {
            return Vec::new();
        }
        let mut leaving = vec![Vec::new(); round.support.len()];
        for &(link, value) in &round.support.links {
            leaving[link.tail as usize].push(UsedArc {
                head: link.head as usize,
                value,
            });
        }
        let mut cuts = Vec::new();
        for followed in &self.resources {
            let mut search = Search {
                followed,
                nodes: &self.nodes,
                leaving: &leaving,
                path: Vec::new(),
                cuts: &mut cuts,
                steps: 0,
            };
            for start in (0..leaving.len()).filter(|&node| followed.is_inner[node]) {
                search.extend(
                    start,
                    followed.resource.windows[self.nodes[start]].earliest,
                    0.0,
                );
            }
            *round.steps += 30 * search.steps;
        }
        cuts
    }
}

#[derive(Clone, Copy)]
struct UsedArc {
    head: usize,
    value: f64,
}

/// A depth-first search along the arcs that the solution uses.
struct Search<'a> {
    followed: &'a Followed,
    nodes: &'a [usize],
    leaving: &'a [Vec<UsedArc>],
    path: Vec<usize>,
    cuts: &'a mut Vec<Cut>,
    steps: usize,
}

impl Search<'_> {
    /// Whether the node must come before one that is on the path.
    fn is_out_of_order(&self, node: usize) -> bool {
        let order = self.followed.order.as_ref();
        order.is_some_and(|order| {
            self.path
                .iter()
                .any(|&earlier| order.precedes(self.nodes[node], self.nodes[earlier]))
        })
    }

    fn tournament(&self) -> Cut {
        let forward = |at: usize| Block::Between {
            tails: vec![self.path[at] as u32],
            heads: self.path[at + 1..]
                .iter()
                .map(|&node| node as u32)
                .collect(),
            coefficient: -1,
        };
        Cut {
            blocks: (0..self.path.len() - 1).map(forward).collect(),
            least: 2 - self.path.len() as i32,
        }
    }

    /// `missing` is how far the tournament's arcs fall short of one for each step.
    fn extend(&mut self, node: usize, value: i64, missing: f64) {
        let Followed {
            resource, is_inner, ..
        } = self.followed;
        let is_infeasible =
            value > resource.windows[self.nodes[node]].latest || self.is_out_of_order(node);
        self.path.push(node);
        self.steps += 1;
        if is_infeasible {
            self.cuts.push(self.tournament());
        } else if self.path.len() < MAX_PATH_NODES && self.steps < MAX_STEPS {
            for &UsedArc { head: next, .. } in &self.leaving[node] {
                if !is_inner[next] || self.path.contains(&next) {
                    continue;
                }
                let from_path = self.path.iter().flat_map(|&earlier| &self.leaving[earlier]);
                let missing = missing + 1.0
                    - from_path
                        .filter(|arc| arc.head == next)
                        .map(|arc| arc.value)
                        .sum::<f64>();
                let arrival =
                    resource
                        .extension
                        .earliest_arrival(self.nodes[node], self.nodes[next], value);
                // After a wait, the rest of the path is late on its own.
                let waits = arrival <= resource.windows[self.nodes[next]].earliest;
                if missing < MAX_MISSING && (!waits || self.is_out_of_order(next)) {
                    self.extend(next, arrival, missing);
                }
            }
        }
        self.path.pop();
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::{cuts_against, with_clock};
    use super::*;
    use crate::routing::Window;
    use crate::testing::graphs::complete_problem;

    /// Each arc takes 10, so node 3 can follow node 1 or node 2, but not both.
    #[test]
    fn a_path_that_arrives_too_late_is_cut_off_even_with_an_optional_node() {
        let windows = [(0, 99), (10, 99), (10, 99), (10, 25), (50, 99)]
            .map(|(earliest, latest)| Window::new(earliest, latest));
        let problem = with_clock(complete_problem(5, &[4]), |_, _| 10, &windows, &[]);
        let forward = |tail: u32, heads: &[u32]| Block::Between {
            tails: vec![tail],
            heads: heads.into(),
            coefficient: -1,
        };
        let expected = Cut {
            blocks: vec![forward(1, &[2, 3]), forward(2, &[3])],
            least: -1,
        };
        assert_eq!(
            cuts_against(&InfeasiblePaths, &problem, &[1, 2, 3, 0, 4]),
            [expected]
        );
        assert_eq!(
            cuts_against(&InfeasiblePaths, &problem, &[1, 3, 0, 2, 4]),
            []
        );
    }
}
