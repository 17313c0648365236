//! The clock of a circuit through all nodes, from which `TourWindows` derives an order.

use std::rc::Rc;

use super::ResourceVars;
use crate::engine::{Domains, Past};
use crate::graph::ArcValues;
use crate::routing::tour_windows::{NEVER, Times};
use crate::routing::{Extension, Problem, TourWindows};

/// Reasoning over all pairs and triples of nodes is used up to this many nodes.
const MAX_NODES: usize = 1_000;
/// Times up to this size can be added up along any tour without coming near `NEVER`.
const MAX_TIME: i64 = 1 << 48;

pub struct Timetable {
    pub clock: Rc<ResourceVars>,
    pub depot: usize,
    /// Each a first and a second node.
    pub precedences: Vec<(usize, usize)>,
}

impl Timetable {
    /// `None` unless the problem is one circuit through all nodes, with a clock of a usable size.
    pub fn of(
        problem: &Problem,
        resources: &[Rc<ResourceVars>],
        domains: &Domains,
    ) -> Option<Self> {
        let clock = problem
            .clock
            .filter(|_| problem.is_hamiltonian() && (3..=MAX_NODES).contains(&problem.len()))?;
        let starts = &problem.resources[clock].starts;
        // Every resource that starts at the same node puts the nodes in the same order.
        let pairs = problem
            .relations
            .precedences
            .iter()
            .filter(|pair| problem.resources[pair.resource].starts == *starts);
        let precedences = pairs.map(|pair| (pair.first, pair.second)).collect();
        Some(Self {
            clock: resources[clock].clone(),
            depot: starts[0],
            precedences,
        })
        .filter(|own| own.fits(domains))
    }

    /// Whether the times are small enough for `windows`. Deadlines may be as late as they like.
    fn fits(&self, domains: &Domains) -> bool {
        let ResourceVars {
            graph,
            leave,
            arrive,
            extension,
        } = &*self.clock;
        domains.min(leave[self.depot]) >= -MAX_TIME
            && graph
                .heads(domains, self.depot)
                .all(|head| extension.least_steps().at(self.depot, head) >= -MAX_TIME)
            && leave.iter().all(|&time| domains.min(time) <= MAX_TIME)
            && arrive.iter().all(|&time| domains.max(time) >= -MAX_TIME)
    }

    pub fn times(&self, past: Past) -> Times {
        let early = self
            .clock
            .leave
            .iter()
            .map(|&time| past.min(time).clamp(-2 * MAX_TIME, NEVER / 4));
        let late = self
            .clock
            .arrive
            .iter()
            .map(|&time| past.max(time).clamp(-NEVER / 4, NEVER - 1));
        Times {
            early: early.collect(),
            late: late.collect(),
        }
    }

    /// `None` if there is no solution.
    pub fn windows(&self, past: Past) -> Option<TourWindows> {
        let (graph, steps) = (&self.clock.graph, self.clock.extension.least_steps());
        // A shorter step is still implied, and keeps the sums along a tour in range.
        let travel = ArcValues::from_fn(graph.len(), |tail, head| {
            steps.at(tail, head).clamp(-NEVER, MAX_TIME)
        });
        TourWindows::new(
            self.depot,
            self.times(past),
            travel,
            |tail, head| graph.had(past, tail, head),
            &self.precedences,
        )
    }
}
