//! The cumulative distance of Ducomman et al.: the first cost as a resource, which starts at zero
//! and has the total on its return. A node that is far from the root and back bounds that total.

use super::{Filter, is_proper_tour};
use crate::circuit::attachment::Attachment;
use crate::circuit::resources::{self, ResourceVars};
use crate::engine::{Outcome, Signed};
use crate::model::{IntSet, as_value};
use crate::routing::resource::Exact;
use crate::routing::{Method, Problem, Use};

pub struct Distance;

/// The range of the first cost over any path, if a variable can hold it.
fn partial_costs(problem: &Problem) -> Option<IntSet> {
    let costs = &problem.costs.first()?.values;
    let (mut least, mut most) = (0, 0);
    for tail in 0..problem.len() {
        let row = || {
            problem
                .arcs
                .heads(tail)
                .map(|head| i128::from(costs.at(tail, head)))
        };
        least += row().fold(0, i128::min);
        most += row().fold(0, i128::max);
    }
    Some(IntSet::range(as_value(least)?, as_value(most)?))
}

impl Method for Distance {
    fn name(&self) -> &'static str {
        "distance"
    }

    fn needs(&self) -> &'static str {
        "a circuit through all nodes, with a cost"
    }

    fn applies(&self, problem: &Problem) -> bool {
        is_proper_tour(problem) && partial_costs(problem).is_some()
    }

    fn is_default(&self, _problem: &Problem) -> bool {
        false
    }
}

impl Filter for Distance {
    fn post(&self, attachment: &mut Attachment, _usage: Use) -> Outcome {
        let root = attachment.root();
        let Attachment {
            engine,
            problem,
            vars,
            ..
        } = attachment;
        let (range, zero) = (
            partial_costs(problem).expect("it applies"),
            IntSet::range(0, 0),
        );
        let so_far = |node: usize| {
            Signed::from(
                engine
                    .state
                    .new_var(if node == root { &zero } else { &range }),
            )
        };
        let leave: Vec<Signed> = (0..problem.len()).map(so_far).collect();
        let mut arrive = leave.clone();
        arrive[root] = vars.totals[0];
        let extension = Exact::new(problem.costs[0].values.clone()).into();
        resources::post_both_sides(
            engine,
            ResourceVars {
                graph: vars.graph.clone(),
                leave,
                arrive,
                extension,
            },
        );
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::methods::Bench;

    /// Nodes 2 and 3 lie together, 20 away from the others, and the arc from 1 to 3 takes 30.
    #[test]
    fn an_arc_that_leaves_too_little_for_the_way_back_is_removed() {
        let cost = |tail: usize, head: usize| match (tail, head) {
            (1, 3) => 30,
            _ if tail / 2 == head / 2 => 5,
            _ => 20,
        };
        let bench = Bench::complete(4).with_cost(cost, 52);
        assert_eq!(bench.removed_by_filter("none"), []);
        assert!(bench.removed_by_filter("distance").contains(&(1, 3)));
    }
}
