//! What a worker says about its progress.

use super::Worker;
use crate::circuit::PostedRoute;
use crate::search::events::Part;
use crate::search::{Event, RootView};

/// The least work between two reports of the statistics.
const REPORT_INTERVAL: u64 = 5_000_000;
/// More edges than this for each node would only blacken a picture.
const MAX_EDGES_PER_NODE: usize = 30;

impl Worker<'_> {
    pub(super) fn report_if_due(&mut self) {
        if self.engine.state.work() >= self.reported_at + REPORT_INTERVAL + 200 * self.statistics.propagators {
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
        statistics.nogoods = engine.learned_clauses() as u64;
        statistics.parts = self.helpers.parts().collect();
        for (name, effort) in engine.efforts().filter(|_| self.options.reports) {
            let at = statistics.parts.iter().position(|part| part.name == name).unwrap_or_else(|| {
                statistics.parts.push(Part { name, ..Part::default() });
                statistics.parts.len() - 1
            });
            let part = &mut statistics.parts[at];
            (part.runs, part.prunings) = (part.runs + effort.runs, part.prunings + effort.prunings);
            (part.failures, part.time) = (part.failures + effort.failures, part.time + effort.time);
        }
        (self.board.listener)(Event::Statistics(self.number, statistics.clone()));
    }

    /// At the root.
    pub(super) fn describe_root(&mut self) {
        self.statistics.root_bound = self.objective.map(|objective| objective.apply(self.engine.state.min(objective)));
        self.report();
        let (Some(route), state) =
            (self.routes.first().filter(|_| self.options.reports && self.number == 0), &self.engine.state)
        else {
            return;
        };
        let (graph, arcs_after) = (&route.graph, route.graph.arc_count(state));
        let edges =
            graph.arcs(state).take(if arcs_after <= 2 * MAX_EDGES_PER_NODE * graph.len() { usize::MAX } else { 0 });
        let edges = edges
            .filter(|&(a, b)| a < b || (a > b && !graph.has(state, b, a)))
            .map(|(a, b)| (a, b, graph.edge_witness(state, a, b).is_some()));
        (self.board.listener)(Event::Root(RootView {
            relaxed: route.relaxed_solution(),
            arcs_before: self.arcs_before,
            arcs_after,
            edges: edges.collect(),
        }));
    }

    pub(super) fn note_root(&self) {
        let arcs = |route: &PostedRoute| {
            format!(": {} of {} arcs are left", route.graph.arc_count(&self.engine.state), self.arcs_before)
        };
        if self.number == 0 {
            (self.board.listener)(Event::Note(format!(
                "the root is finished{}",
                self.routes.first().map(arcs).unwrap_or_default()
            )));
        }
    }
}
