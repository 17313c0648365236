//! The predecessors of Ducomman et al.: each cost is also a sum over the arcs that enter the nodes.
//! The cheapest entering arcs give another bound than the cheapest leaving ones.

use super::Filter;
use crate::circuit::attachment::Attachment;
use crate::circuit::{Successors, arc_sum};
use crate::constraints::inverse;
use crate::engine::Outcome;
use crate::model::IntSet;
use crate::routing::{Method, Problem, Use};

pub struct Predecessors;

impl Method for Predecessors {
    fn name(&self) -> &'static str {
        "predecessors"
    }

    fn needs(&self) -> &'static str {
        "a circuit with a cost"
    }

    fn applies(&self, problem: &Problem) -> bool {
        !problem.costs.is_empty()
    }

    fn is_default(&self, _problem: &Problem) -> bool {
        false
    }
}

impl Filter for Predecessors {
    fn post(&self, attachment: &mut Attachment, _usage: Use) -> Outcome {
        let Attachment {
            engine,
            problem,
            vars,
            ..
        } = attachment;
        let n = problem.len();
        let tails = |head: usize| {
            IntSet::from_values(
                (0..n)
                    .filter(|&tail| problem.arcs.has(tail, head))
                    .map(|tail| tail as i64),
            )
        };
        let domains: Vec<IntSet> = (0..n).map(tails).collect();
        if domains.iter().any(IntSet::is_empty) {
            return engine.state.fail(&[]);
        }
        let backward = Successors::new(
            domains
                .iter()
                .map(|domain| engine.state.new_var(domain))
                .collect(),
            0,
        );
        let indices = |graph: &Successors| (0..n).map(|node| graph.of(node)).collect();
        inverse::post(engine, indices(&vars.graph), indices(&backward))?;
        for (cost, total) in problem.costs.iter().zip(&vars.totals) {
            let values = if total.negated {
                cost.values.negated()
            } else {
                cost.values.clone()
            };
            arc_sum::post(
                engine,
                Successors::new(backward.vars.clone(), 0),
                values.transposed(),
                total.var,
                None,
            )?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::methods::Bench;

    /// Every node has a free arc to leave by, but it costs 5 to enter node 3, and 4 more from node
    /// 0.
    #[test]
    fn the_cheapest_entering_arcs_bound_the_total() {
        let cost = |tail, head| match (tail, head) {
            (0, 3) => 9,
            (_, 3) => 5,
            (1, 0) => 3,
            _ => 0,
        };
        let bench = Bench::complete(4).with_cost(cost, 7);
        assert_eq!(bench.left_by_filter("none").bound, 0);
        assert_eq!(bench.left_by_filter("predecessors").bound, 5);
        assert_eq!(bench.removed_by_filter("predecessors"), [(1, 0)]);
    }
}
