//! If `a` precedes `b`, the tour leads from `a` to `b` without passing what precedes `a` or follows
//! `b` (Balas, Fischetti and Pulleyblank). The depot precedes and follows all.

use std::sync::Arc;

use super::MIN_VIOLATION;
use super::family::{CutFamily, Round, Separator};
use crate::graph::Flow;
use crate::relax::LinkLayout;
use crate::relax::lp::{Block, Cut};
use crate::routing::{Method, Problem, TourWindows};

/// These cuts are dense, so they must be clearly violated.
const LEAST_FLOW: f64 = 1.0 - 10.0 * MIN_VIOLATION;

pub struct Precedences;

impl Method for Precedences {
    fn name(&self) -> &'static str {
        "precedences"
    }

    fn needs(&self) -> &'static str {
        "the lp bound on one tour, with windows or precedences that order some nodes"
    }

    fn applies(&self, problem: &Problem) -> bool {
        problem.tour_windows.is_some()
    }
}

impl CutFamily for Precedences {
    fn separator(&self, problem: &Problem, layout: &LinkLayout) -> Option<Box<dyn Separator>> {
        let windows = problem
            .tour_windows
            .clone()
            .filter(|_| layout.degrees.is_directed() && !layout.has_depot)?;
        Some(Box::new(PrecedenceCuts { windows }))
    }
}

struct PrecedenceCuts {
    windows: Arc<TourWindows>,
}

impl PrecedenceCuts {
    /// A cut between the two nodes that less than one unit of flow crosses.
    fn between(&self, first: usize, second: usize, round: &mut Round) -> Option<Cut> {
        let (windows, n, depot) = (&self.windows, round.support.len(), self.windows.depot);
        let is_barred = |node: usize| {
            let lies_outside = (first != depot && windows.precedes(node, first))
                || (second != depot && windows.precedes(second, node));
            node != first && node != second && (node == depot || lies_outside)
        };
        let open =
            round.support.links.iter().filter(|(link, _)| {
                !is_barred(link.tail as usize) && !is_barred(link.head as usize)
            });
        let mut flow = Flow::new(
            n,
            open.map(|&(link, value)| (link.tail, link.head, value, 0.0)),
        );
        let is_violated = flow.cut_below(first, second, LEAST_FLOW).is_some();
        *round.steps += flow.steps + 15 * round.support.links.len();
        is_violated.then(|| {
            let heads = (0..n)
                .filter(|&node| !is_barred(node) && !flow.is_on_source_side(node))
                .map(|node| node as u32)
                .collect();
            let mut tails = flow.source_side().to_vec();
            tails.sort_unstable();
            Cut {
                blocks: vec![Block::Between {
                    tails,
                    heads,
                    coefficient: 1,
                }],
                least: 1,
            }
        })
    }
}

impl Separator for PrecedenceCuts {
    fn separate(&mut self, round: &mut Round) -> Vec<Cut> {
        if round.is_falling_apart() {
            return Vec::new();
        }
        let depot = self.windows.depot;
        let at_depot = self
            .windows
            .customers()
            .flat_map(|node| [(depot, node), (node, depot)]);
        let pairs = self
            .windows
            .direct_precedences()
            .iter()
            .copied()
            .chain(at_depot);
        pairs
            .filter_map(|(first, second)| self.between(first, second, round))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::{cuts_against, with_clock};
    use super::*;
    use crate::routing::Window;
    use crate::testing::graphs::complete_problem;

    #[test]
    fn a_tour_that_passes_the_depot_between_two_ordered_nodes_is_cut_off() {
        let problem = with_clock(
            complete_problem(4, &[]),
            |_, _| 1,
            &[Window::new(0, 99); 4],
            &[(1, 2)],
        );
        let through_3 = Block::Between {
            tails: vec![1, 3],
            heads: vec![2],
            coefficient: 1,
        };
        assert!(
            cuts_against(&Precedences, &problem, &[2, 3, 1, 0]).contains(&Cut {
                blocks: vec![through_3],
                least: 1
            })
        );
        assert_eq!(cuts_against(&Precedences, &problem, &[1, 3, 0, 2]), []);
    }
}
