//! The earliest and latest position of each node, which must all differ.

use super::{Filter, is_proper_tour};
use crate::circuit::attachment::Attachment;
use crate::engine::Outcome;
use crate::routing::{Method, Problem, Use};

pub struct Positions;

impl Method for Positions {
    fn name(&self) -> &'static str {
        "positions"
    }

    fn needs(&self) -> &'static str {
        "a circuit through all nodes"
    }

    fn applies(&self, problem: &Problem) -> bool {
        is_proper_tour(problem)
    }

    fn is_default(&self, _problem: &Problem) -> bool {
        false
    }
}

impl Filter for Positions {
    fn post(&self, attachment: &mut Attachment, _usage: Use) -> Outcome {
        attachment.positions().map(drop)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::methods::Bench;

    /// Only nodes 1 and 2 can be among the first two, so nodes 3 to 5 cannot lead back to them.
    #[test]
    fn an_arc_back_to_the_first_positions_is_removed() {
        let bench = Bench::new(&["12", "23", "13", "45", "015", "04"]);
        assert_eq!(bench.removed_by_filter("positions"), [(4, 1)]);
    }
}
