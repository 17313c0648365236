//! What a worker says about its progress.

use super::Worker;
use crate::circuit::PostedCircuit;
use crate::engine::{Outcome, Priority};
use crate::relax::RelaxedSolution;
use crate::search::events::Part;
use crate::search::{Event, RootView};

/// The least work between two reports of the statistics.
const REPORT_INTERVAL: u64 = 5_000_000;
/// More edges than this for each node would only blacken a picture.
const MAX_EDGES_PER_NODE: usize = 30;

/// Less of a link than this would not show in a picture.
const LEAST_SHOWN: f64 = 1e-4;

/// The links that a solution uses, between the circuit's nodes, with how much of each.
fn used_links(RelaxedSolution { layout, links }: &RelaxedSolution) -> Vec<(usize, usize, f64)> {
    let mut used = Vec::new();
    for relaxed in links.iter().filter(|relaxed| relaxed.value > LEAST_SHOWN) {
        let (tail, head) = relaxed.link.ends();
        let (tail, head) = (layout.nodes[tail], layout.nodes[head]);
        used.extend((tail != head).then_some((tail, head, relaxed.value)));
    }
    used
}

impl Worker<'_> {
    pub(super) fn report_if_due(&mut self) {
        if self.engine.state.work()
            >= self.reported_at + REPORT_INTERVAL + 200 * self.statistics.propagators
        {
            self.report();
        }
    }

    pub(super) fn report(&mut self) {
        let (engine, statistics) = (&self.engine, &mut self.statistics);
        self.reported_at = engine.state.work();
        statistics.failures = engine.state.conflicts();
        statistics.variables = engine.state.vars().len() as u64;
        statistics.propagators = engine.efforts().len() as u64;
        statistics.propagations = engine.efforts().map(|(_, effort)| effort.runs).sum();
        statistics.nogoods = engine.nogoods();
        statistics.parts = self.tasks.parts().collect();
        for (name, effort) in engine.efforts().filter(|_| self.options.reports) {
            let at = statistics
                .parts
                .iter()
                .position(|part| part.name == name)
                .unwrap_or_else(|| {
                    statistics.parts.push(Part {
                        name,
                        ..Part::default()
                    });
                    statistics.parts.len() - 1
                });
            let part = &mut statistics.parts[at];
            (part.runs, part.prunings) = (part.runs + effort.runs, part.prunings + effort.prunings);
            (part.failures, part.time) = (part.failures + effort.failures, part.time + effort.time);
        }
        (self.shared.listener)(Event::Statistics(self.number, statistics.clone()));
    }

    /// At the root.
    pub(super) fn describe_root(&mut self) {
        self.statistics.root_bound = self
            .objective
            .map(|objective| objective.apply(self.engine.state.min(objective)));
        self.report();
        if self.options.shows_root && self.number == 0 {
            self.show_root();
        }
    }

    /// Where the first bound has proved the incumbent optimal, no edge is left to show. A second
    /// engine then looks for tours that are as good, rather than better.
    pub(super) fn show_refuted_root(&self) -> Outcome {
        let is_missing = self.options.shows_root
            && self.statistics.root_bound.is_none()
            && !self.circuits.is_empty();
        if let Some((objective, best)) = self
            .objective
            .zip(self.shared.incumbent())
            .filter(|_| is_missing)
        {
            let (mut second, _) =
                Self::new(self.recognised, self.options, self.shared, self.number)?;
            second.engine.require(objective.at_most(best.cost))?;
            second.engine.propagate_up_to(Priority::Last)?;
            second.show_root();
        }
        Ok(())
    }

    fn show_root(&self) {
        let (Some(circuit), state) = (self.circuits.first(), &self.engine.state) else {
            return;
        };
        let (graph, arcs_after) = (circuit.graph(), circuit.graph().arc_count(state));
        let edges = graph
            .arcs(state)
            .take(if arcs_after <= 2 * MAX_EDGES_PER_NODE * graph.len() {
                usize::MAX
            } else {
                0
            });
        let edges = edges
            .filter(|&(a, b)| a < b || (a > b && !graph.has(state, b, a)))
            .map(|(a, b)| (a, b, graph.edge_witness(state, a, b).is_some()));
        (self.shared.listener)(Event::Root(RootView {
            relaxed: circuit
                .root_solution()
                .as_deref()
                .map(used_links)
                .unwrap_or_default(),
            arcs_before: self.arcs_before,
            arcs_after,
            edges: edges.collect(),
        }));
    }

    pub(super) fn note_root(&self) {
        let arcs = |circuit: &PostedCircuit| {
            format!(
                ": {} of {} arcs are left",
                circuit.graph().arc_count(&self.engine.state),
                self.arcs_before
            )
        };
        if self.number == 0 {
            (self.shared.listener)(Event::Note(format!(
                "the root is finished{}",
                self.circuits.first().map(arcs).unwrap_or_default()
            )));
        }
    }
}
