//! The assignment bound, with ordinary or exact reduced costs. A loop is an arc like any other, so it also serves
//! where nodes are optional or there are several tours.

use super::reduced_costs::{self, Verdict};
use super::{Hint, Rounds, Target};
use crate::engine::{Atom, Engine, Outcome, Priority, Propagator, Reason, State, Throttle};
use crate::relax::assignment::Assignment;
use crate::relax::{Link, Scale};

/// The network must be directed.
pub fn post(engine: &mut Engine, target: Target, exact: bool, throttle: Option<Throttle>) {
    let (triggers, leads) = (target.triggers(), target.guide.claim(&target.network));
    let assignment = Assignment::new(target.network.len());
    engine.add_throttled(
        AssignmentBound {
            target,
            exact,
            leads,
            assignment,
            root: None,
        },
        triggers,
        throttle,
    );
}

struct AssignmentBound {
    target: Target,
    exact: bool,
    leads: bool,
    assignment: Assignment,
    /// The arcs that were live at the root, with weights as costs.
    root: Option<(Scale, Vec<Link>)>,
}

impl Propagator for AssignmentBound {
    fn name(&self) -> &'static str {
        "cost (assignment)"
    }

    fn priority(&self) -> Priority {
        Priority::Bound
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let (target, assignment) = (&self.target, &mut self.assignment);
        let (network, graph) = (&target.network, &target.network.graph);
        if state.level() == 0 {
            let mut arcs = network.links(state);
            let scale = Scale::new(arcs.iter().map(|arc| arc.cost), network.len());
            arcs.iter_mut()
                .for_each(|arc| arc.cost = scale.weight(arc.cost));
            self.root = Some((scale, arcs));
        }
        let Some((scale, arcs)) = &self.root else {
            return Ok(());
        };
        let live: Vec<Link> = arcs
            .iter()
            .copied()
            .filter(|arc| graph.has(state, arc.tail as usize, arc.head as usize))
            .collect();
        let bound = assignment.solve(live.iter().copied());
        state.spend(std::mem::take(&mut assignment.steps) + 6 * arcs.len());
        let Some(bound) = bound else {
            return state.post(Atom::FALSE, Reason::DECISIONS);
        };
        let limit = scale.limit(state.max(target.total));
        let verdict = Verdict {
            bound: bound.into(),
            limit: limit.into(),
            least_total: scale.cost(bound),
        };
        // The arc of a fixed successor has no reduced cost: the arcs that it displaced are to blame instead.
        reduced_costs::apply(
            state,
            target,
            verdict,
            arcs.iter()
                .map(|&arc| (arc, assignment.reduced_cost(arc).into())),
        )?;
        let regrets = if self.exact {
            assignment.exact_reduced_costs(limit - bound)
        } else {
            Vec::new()
        };
        for (&arc, _) in live
            .iter()
            .zip(&regrets)
            .filter(|(_, regret)| **regret > limit - bound && target.rounds != Rounds::None)
        {
            network.remove(state, arc, Reason::DECISIONS)?;
        }
        if self.leads {
            let is_taken =
                |arc: &Link| assignment.successor[arc.tail as usize] == arc.head as usize;
            let regret = |at: usize| {
                regrets
                    .get(at)
                    .copied()
                    .unwrap_or_else(|| assignment.reduced_cost(live[at])) as f64
                    / scale.unit()
            };
            let mut next_best = vec![f64::INFINITY; network.len()];
            for (at, arc) in live.iter().enumerate().filter(|(_, arc)| !is_taken(arc)) {
                next_best[arc.tail as usize] = next_best[arc.tail as usize].min(regret(at));
            }
            let hint = |(at, &link): (usize, &Link)| match is_taken(&link) {
                true => Hint {
                    link,
                    value: 1.0,
                    regret: next_best[link.tail as usize],
                },
                false => Hint {
                    link,
                    value: 0.0,
                    regret: regret(at),
                },
            };
            target
                .guide
                .publish(state.level() == 0, live.iter().enumerate().map(hint));
        }
        Ok(())
    }
}
