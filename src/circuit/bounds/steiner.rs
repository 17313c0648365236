//! The Steiner-cycle bounds of Vismara and Briot: the assignment bound on an extended subgraph, in
//! which two nodes that must be visited are joined by the cheaper of their arc and their best
//! detour through optional nodes. They blame the decisions.

use std::rc::Rc;

use super::{Bound, has_cost_to_bound};
use crate::circuit::Successors;
use crate::circuit::attachment::{Attachment, throttle};
use crate::circuit::structure::Tour;
use crate::engine::{Atom, Events, Outcome, Priority, Propagator, Reason, Signed, State};
use crate::graph::ArcValues;
use crate::relax::extended_subgraph::{ExtendedSubgraph, Node, Tours};
use crate::routing::{Method, Problem, Use};

/// Bounds the length of each of several tours, or the costs of the one tour that there is.
pub struct EachTour;

/// Bounds the costs of all tours together, on the global extended subgraph. That also holds the
/// nodes that must be visited by a tour not yet known, and joins no two nodes of different tours.
pub struct AllTours;

impl Method for EachTour {
    fn name(&self) -> &'static str {
        "steiner"
    }

    fn needs(&self) -> &'static str {
        "optional nodes or several tours, with a cost"
    }

    fn applies(&self, problem: &Problem) -> bool {
        problem.fleet.tour_lengths().is_some() || AllTours.applies(problem)
    }

    fn is_default(&self, problem: &Problem) -> bool {
        problem.fleet.tour_lengths().is_some()
    }
}

impl Bound for EachTour {
    fn post(&self, attachment: &mut Attachment, usage: Use) -> Outcome {
        let Some(lengths) = attachment.problem.fleet.tour_lengths() else {
            return AllTours.post(attachment, usage);
        };
        for (tour, &length) in attachment
            .vars
            .tours
            .iter()
            .zip(&attachment.vars.tour_lengths)
        {
            post(
                attachment,
                Scope::OneOfSeveral(tour.clone()),
                lengths,
                length.into(),
                usage,
            );
        }
        Ok(())
    }
}

impl Method for AllTours {
    fn name(&self) -> &'static str {
        "global-steiner"
    }

    fn needs(&self) -> &'static str {
        EachTour.needs()
    }

    fn applies(&self, problem: &Problem) -> bool {
        has_cost_to_bound(problem) && !problem.is_hamiltonian()
    }

    fn is_default(&self, _problem: &Problem) -> bool {
        false
    }
}

impl Bound for AllTours {
    fn post(&self, attachment: &mut Attachment, usage: Use) -> Outcome {
        for (cost, &total) in attachment.problem.costs.iter().zip(&attachment.vars.totals) {
            post(
                attachment,
                Scope::All(attachment.vars.tours.clone()),
                &cost.values,
                total,
                usage,
            );
        }
        Ok(())
    }
}

fn post(attachment: &mut Attachment, scope: Scope, costs: &ArcValues, total: Signed, usage: Use) {
    let graph = attachment.vars.graph.clone();
    let labels = attachment
        .vars
        .vehicle_numbers
        .iter()
        .flatten()
        .map(|label| label.on(Events::ANY));
    let triggers: Vec<_> = graph
        .triggers(Events::ANY)
        .chain(labels)
        .chain([(-total).on_min()])
        .collect();
    attachment.engine.add_throttled(
        Steiner {
            graph,
            costs: costs.clone(),
            total,
            scope,
        },
        triggers,
        throttle(usage),
    );
}

enum Scope {
    /// The total is the length of this tour. The other nodes add nothing to it.
    OneOfSeveral(Tour),
    /// The total counts all these tours, and the loops of the nodes left out.
    All(Vec<Tour>),
}

struct Steiner {
    graph: Rc<Successors>,
    costs: ArcValues,
    total: Signed,
    scope: Scope,
}

impl Steiner {
    fn node(&self, state: &State, node: usize) -> Node {
        let may_join = |tour: &Tour| !state.is_false(tour.members[node]);
        match &self.scope {
            Scope::OneOfSeveral(tour) => Node {
                tours: Tours::of([may_join(tour)]),
                cost_if_absent: (!state.is_true(tour.members[node])).then_some(0),
            },
            Scope::All(tours) => Node {
                tours: Tours::of(tours.iter().map(may_join)),
                cost_if_absent: self
                    .graph
                    .has(state, node, node)
                    .then(|| self.costs.at(node, node)),
            },
        }
    }
}

impl Propagator for Steiner {
    fn name(&self) -> &'static str {
        match self.scope {
            Scope::OneOfSeveral(_) => "cost (Steiner cycle)",
            Scope::All(_) => "cost (Steiner cycles together)",
        }
    }

    fn priority(&self) -> Priority {
        Priority::Bound
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let nodes: Vec<Node> = (0..self.graph.len())
            .map(|node| self.node(state, node))
            .collect();
        let mut subgraph = ExtendedSubgraph::new(&nodes, self.graph.arcs(state), &self.costs);
        let bound = subgraph.solve();
        state.spend(subgraph.steps());
        let Some(bound) = bound else {
            return state.post(Atom::FALSE, Reason::DECISIONS);
        };
        state.post(self.total.at_least(bound), Reason::DECISIONS)?;
        for arc in subgraph.arcs_beyond(state.max(self.total)) {
            state.post(!self.graph.arc(arc.tail, arc.head), Reason::DECISIONS)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::methods::Bench;

    /// Nodes 0 to 2 are required. The arcs from 0 cost 10, but the way through node 3 to 1 only 4.
    fn detour(limit: i64) -> Bench {
        let cost = |tail: usize, head: usize| match (tail, head) {
            (3, 3) => 0,
            (0, 3) | (3, 1) => 2,
            (0 | 3, _) => 10,
            _ => 1,
        };
        Bench::new(&["123", "023", "013", "0123"]).with_cost(cost, limit)
    }

    #[test]
    fn a_detour_counts_where_it_is_cheaper_than_the_arc() {
        assert_eq!(detour(99).left_by_bound("none").bound, 4);
        for name in ["steiner", "global-steiner"] {
            assert_eq!(detour(99).left_by_bound(name).bound, 6);
        }
    }

    /// Nodes 0 and 1 are on the first tour and nodes 2 and 3 on the second. The cheap
    /// detours both lead from one tour to the other.
    fn two_tours() -> Bench {
        let cost = |tail: usize, head: usize| match (tail, head) {
            _ if tail == head => 0,
            (0, 1) | (1, 0) | (2, 3) | (3, 2) => 10,
            (0, 4) | (4, 2) | (3, 5) | (5, 1) => 1,
            _ => 20,
        };
        let graph = Bench::new(&["145", "045", "345", "245", "012345", "012345"]);
        graph.with_tours(cost, &["1", "1", "2", "2", "012", "012"])
    }

    #[test]
    fn each_tour_is_bounded_by_the_cycle_through_its_own_nodes() {
        assert_eq!(two_tours().left_by_bound("none").tour_bounds, [11, 11]);
        assert_eq!(two_tours().left_by_bound("steiner").tour_bounds, [20, 20]);
    }

    #[test]
    fn the_global_subgraph_joins_only_nodes_that_can_share_a_tour() {
        assert_eq!(two_tours().left_by_bound("assignment").bound, 24);
        assert_eq!(two_tours().left_by_bound("global-steiner").bound, 40);
    }
}
