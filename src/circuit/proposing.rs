//! Runs a heuristic beside the search: tells it what the search knows, and turns its routes into
//! proposals.

use std::rc::Rc;

use super::Successors;
use super::leader::SharedLeader;
use super::task::{Findings, Proposal, RootTask};
use crate::engine::{Atom, Signed, State};
use crate::heuristics::{Effort, News, Search};
use crate::routing::Problem;

/// About what checking one node of a proposal costs.
const CHECK_STEPS_PER_NODE: u64 = 20;

pub struct Proposing {
    pub title: &'static str,
    pub search: Box<dyn Search>,
    pub problem: Rc<Problem>,
    pub graph: Rc<Successors>,
    /// By cost.
    pub totals: Vec<Signed>,
    pub leader: Option<SharedLeader>,
    /// The search takes interchangeable vehicles in one order only.
    pub orders_vehicles: bool,
    pub was_refused: bool,
}

impl Proposing {
    /// What holds whichever vehicle drives each route. The model may want them in a certain order.
    fn outline(&self, successors: &[usize]) -> Option<Vec<Atom>> {
        let is_depot = self.problem.fleet.depot_copies()?;
        if self.problem.rest.is_empty() || self.orders_vehicles {
            return None;
        }
        let arcs = || successors.iter().copied().enumerate();
        let firsts: Vec<usize> = arcs()
            .filter(|&(tail, head)| is_depot[tail] && !is_depot[head])
            .map(|(_, head)| head)
            .collect();
        let mut atoms = Vec::new();
        for (tail, head) in arcs().filter(|&(tail, _)| !is_depot[tail]) {
            if is_depot[head] {
                atoms.extend(firsts.iter().map(|&first| !self.graph.of(tail).at(first)));
            } else {
                atoms.push(self.graph.of(tail).at(head));
            }
        }
        Some(atoms)
    }
}

impl RootTask for Proposing {
    fn title(&self) -> &'static str {
        self.title
    }

    fn effort(&self) -> Effort {
        self.search.effort()
    }

    fn note_refusal(&mut self) {
        self.was_refused = true;
    }

    fn work(&mut self, state: &State, incumbent: Option<&[i64]>, budget: u64) -> Findings {
        let tour = incumbent.map(|values| self.graph.tour_in(values));
        let limits: Vec<i64> = self
            .totals
            .iter()
            .map(|&total| state.root_max(total))
            .collect();
        let news = News {
            incumbent: tour.as_deref(),
            was_refused: std::mem::take(&mut self.was_refused),
            allows_arc: &|tail, head| self.graph.had(state.root(), tail, head),
            limits: &limits,
            relaxed: self
                .leader
                .as_ref()
                .map(|leader| leader.borrow().solutions().clone())
                .unwrap_or_default(),
        };
        let turn = self.search.work(&news, budget);
        let mut findings = Findings {
            work: turn.work,
            is_finished: turn.is_finished,
            ..Findings::default()
        };
        let Some(mut successors) = turn.successors else {
            return findings;
        };
        if self.orders_vehicles {
            self.problem.fleet.sort_routes(&mut successors);
        }
        // Until there is a solution, the engine makes use even of routes that break a rule.
        findings.work += CHECK_STEPS_PER_NODE * successors.len() as u64;
        findings.is_refused = incumbent.is_some() && self.problem.check(&successors).is_err();
        if !findings.is_refused {
            findings.proposal = Some(Proposal {
                arcs: self.graph.atoms_of(&successors),
                values: turn.values,
                outline: self.outline(&successors),
            });
        }
        findings
    }
}
