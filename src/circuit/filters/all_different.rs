//! Removes the arcs that are in no perfect matching of the nodes to their successors.

use super::{Filter, graph_reasoning_pays};
use crate::circuit::attachment::{Attachment, throttle};
use crate::constraints::all_different;
use crate::engine::Outcome;
use crate::routing::{Method, Problem, Use};

pub struct AllDifferent;

impl Method for AllDifferent {
    fn name(&self) -> &'static str {
        "all-different"
    }

    fn needs(&self) -> &'static str {
        "a circuit"
    }

    fn applies(&self, problem: &Problem) -> bool {
        problem.len() >= 2
    }

    fn is_default(&self, problem: &Problem) -> bool {
        graph_reasoning_pays(problem)
    }
}

impl Filter for AllDifferent {
    fn post(&self, attachment: &mut Attachment, usage: Use) -> Outcome {
        all_different::post_matching(
            attachment.engine,
            &attachment.vars.graph.vars,
            throttle(usage),
        );
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::methods::Bench;

    #[test]
    fn two_nodes_that_share_two_successors_keep_them_from_the_others() {
        let bench = Bench::new(&["23", "23", "0134", "014", "012"]);
        assert_eq!(bench.removed_by_filter("all-different"), [(2, 3), (4, 2)]);
    }
}
