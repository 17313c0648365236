//! The linear relaxation with cutting planes. One is enough: the other costs are rows of it.

mod propagator;
mod strong_branching;

use super::target::Target;
use super::{Bound, has_cost_to_bound};
use crate::circuit::attachment::Attachment;
use crate::circuit::network::Network;
use crate::engine::{Conflict, Outcome};
use crate::relax::cuts::{CUT_FAMILIES, Separators};
use crate::relax::lp::Budget;
use crate::routing::{Cost, Method, Problem, Use};
use propagator::LpBound;

/// The steps of a few rounds of capacity cuts on some hundred customers.
const SEPARATION_PER_TURN: usize = 50_000_000;

pub struct Lp;

impl Method for Lp {
    fn name(&self) -> &'static str {
        "lp"
    }

    fn needs(&self) -> &'static str {
        "a circuit with a cost"
    }

    fn applies(&self, problem: &Problem) -> bool {
        has_cost_to_bound(problem)
    }
}

impl Bound for Lp {
    fn post(&self, attachment: &mut Attachment, _usage: Use) -> Outcome {
        let network = network(attachment)?;
        let budgets = budgets(attachment, &network);
        let families = attachment
            .settings
            .cuts
            .select(CUT_FAMILIES, attachment.problem);
        let separators = Separators::new(
            families.into_iter().map(|(family, _)| family),
            attachment.problem,
            &network.layout,
            attachment.aims.seed,
        );
        attachment.attached.used.cuts = separators.names();
        attachment.attached.used.explains_by_arcs = true;
        let target = Target::new(attachment, 0, network);
        let (leads, triggers) = (target.leads, target.triggers());
        let mut bound = LpBound::new(
            target,
            budgets,
            separators,
            attachment.exchange.clone(),
            &attachment.engine.state,
        );
        // One tour is usually proved, and gains from long turns. Elsewhere they keep the routes waiting.
        if !attachment.problem.is_one_whole_tour() {
            bound.separation_per_turn = SEPARATION_PER_TURN;
        }
        attachment.add_bound(bound, leads, triggers, None);
        Ok(())
    }
}

/// Edges where both directions are alike, and otherwise arcs.
fn network(attachment: &mut Attachment) -> Result<Network, Conflict> {
    let (problem, graph) = (attachment.problem, attachment.vars.graph.clone());
    let costs = problem.costs[0].values.clone();
    // Two optional nodes can form a subcircuit, which uses their edge twice.
    let needs_arcs = !problem.is_hamiltonian() || problem.has_direction();
    match problem.fleet.depot_copies() {
        Some(is_depot) => Network::for_fleet(attachment.engine, graph, costs, is_depot, needs_arcs),
        None if needs_arcs => Ok(Network::directed(graph, costs)),
        None => Ok(Network::for_tour(graph, costs, &attachment.engine.state)),
    }
}

fn budgets(attachment: &Attachment, network: &Network) -> Vec<Budget> {
    let state = &attachment.engine.state;
    let budget = |cost: &Cost| {
        let limit =
            i64::try_from(i128::from(cost.limit) - network.constant(state, &cost.values)).ok()?;
        Some(Budget {
            costs: network.project(state, &cost.values),
            limit,
        })
    };
    attachment.problem.budgets().filter_map(budget).collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::methods::Bench;
    use crate::testing::papers::benchimol;

    #[test]
    fn it_reaches_the_optimum_of_benchimols_example_and_removes_edge_1_6() {
        assert_eq!(benchimol(99).left_by_bound("lp").bound, 24);
        assert!(benchimol(25).removed_by_bound("lp").contains(&(0, 5)));
    }

    /// Two triangles, 50 apart.
    #[test]
    fn cuts_join_the_subtours() {
        let bench = Bench::complete(6)
            .with_cost(|tail, head| if tail / 3 == head / 3 { 1 } else { 50 }, 999);
        assert_eq!(
            bench
                .left_with(|settings| (settings.bounds, settings.cuts) =
                    (Bench::choice("lp"), Bench::choice("none")))
                .bound,
            6
        );
        assert_eq!(bench.left_by_bound("lp").bound, 104);
    }

    /// The ring is cheap, but each of its arcs takes 1 from a budget of 4.
    #[test]
    fn a_second_cost_is_a_row() {
        let is_on_ring = |tail: usize, head: usize| [1, 5].contains(&tail.abs_diff(head));
        let bench = Bench::complete(6).with_cost(
            move |tail, head| if is_on_ring(tail, head) { 0 } else { 10 },
            999,
        );
        assert_eq!(bench.left_by_bound("lp").bound, 0);
        assert_eq!(
            bench
                .with_budget(move |tail, head| i64::from(is_on_ring(tail, head)), 4)
                .left_by_bound("lp")
                .bound,
            20
        );
    }
}
