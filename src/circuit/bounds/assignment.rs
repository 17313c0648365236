//! The assignment bound, with ordinary or exact reduced costs. A loop is an arc like any other, so
//! it also serves where nodes are optional or there are several tours.

use std::rc::Rc;

use super::reduced_costs::{self, Verdict};
use super::target::Target;
use super::{Bound, has_cost_to_bound};
use crate::circuit::attachment::{Attachment, throttle};
use crate::circuit::leader::Leader;
use crate::circuit::network::Network;
use crate::engine::{Atom, Outcome, Priority, Propagator, Reason, State};
use crate::relax::assignment::Assignment;
use crate::relax::{Link, RelaxedLink, Scale, Solutions};
use crate::routing::{Cost, Method, Problem, Role, Use};

pub struct AssignmentMethod {
    is_exact: bool,
}

pub const ORDINARY: AssignmentMethod = AssignmentMethod { is_exact: false };
pub const EXACT: AssignmentMethod = AssignmentMethod { is_exact: true };

/// The LP bounds the first cost, and has the others as rows with the limits that they start with.
/// One whose limit may still fall needs a bound of its own.
fn needs_own_bound(index: usize, cost: &Cost) -> bool {
    index > 0 && cost.role != Role::Limited
}

impl Method for AssignmentMethod {
    fn name(&self) -> &'static str {
        if self.is_exact {
            "assignment-exact"
        } else {
            "assignment"
        }
    }

    fn needs(&self) -> &'static str {
        "a circuit with a cost"
    }

    fn applies(&self, problem: &Problem) -> bool {
        has_cost_to_bound(problem)
    }

    fn is_default(&self, problem: &Problem) -> bool {
        !self.is_exact
            && problem
                .costs
                .iter()
                .enumerate()
                .any(|(index, cost)| needs_own_bound(index, cost))
    }
}

impl Bound for AssignmentMethod {
    fn post(&self, attachment: &mut Attachment, usage: Use) -> Outcome {
        attachment.attached.used.explains_by_arcs = true;
        for (index, cost) in attachment.problem.costs.iter().enumerate() {
            if usage == Use::ByDefault && !needs_own_bound(index, cost) {
                continue;
            }
            let target = Target::on_arcs(attachment, index);
            let (leads, triggers, assignment) = (
                target.leads,
                target.triggers(),
                Assignment::new(target.network.len()),
            );
            let bound = AssignmentBound {
                target,
                is_exact: self.is_exact,
                assignment,
                root: None,
                solutions: Solutions::default(),
            };
            attachment.add_bound(bound, leads, triggers, throttle(usage));
        }
        Ok(())
    }
}

struct AssignmentBound {
    target: Target,
    is_exact: bool,
    assignment: Assignment,
    /// The arcs that were live at the root, with weights as costs.
    root: Option<(Scale, Vec<Link>)>,
    solutions: Solutions,
}

/// An arc of the assignment has the regret of its node's next best arc.
fn relaxed_links(
    assignment: &Assignment,
    live: &[Link],
    regret: impl Fn(usize) -> f64,
) -> Vec<RelaxedLink> {
    let is_taken = |arc: Link| assignment.successor[arc.tail as usize] == arc.head as usize;
    let mut next_best = vec![f64::INFINITY; assignment.successor.len()];
    for (at, &arc) in live.iter().enumerate().filter(|(_, arc)| !is_taken(**arc)) {
        next_best[arc.tail as usize] = next_best[arc.tail as usize].min(regret(at));
    }
    let relaxed = |(at, &link): (usize, &Link)| match is_taken(link) {
        true => RelaxedLink {
            link,
            value: 1.0,
            regret: next_best[link.tail as usize],
        },
        false => RelaxedLink {
            link,
            value: 0.0,
            regret: regret(at),
        },
    };
    live.iter().enumerate().map(relaxed).collect()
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
        let network = &target.network;
        if state.level() == 0 {
            self.root = Some(network.weighted_links(state));
        }
        let Some((scale, arcs)) = &self.root else {
            return Ok(());
        };
        let live: Vec<Link> = arcs
            .iter()
            .copied()
            .filter(|arc| {
                network
                    .graph
                    .has(state, arc.tail as usize, arc.head as usize)
            })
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
        // The arc of a fixed successor has no reduced cost: the arcs that it displaced are to
        // blame.
        reduced_costs::apply(
            state,
            target,
            verdict,
            arcs.iter()
                .map(|&arc| (arc, assignment.reduced_cost(arc).into())),
        )?;
        let room = limit - bound;
        let exact = if self.is_exact {
            assignment.exact_reduced_costs(room)
        } else {
            Vec::new()
        };
        for (&arc, _) in live
            .iter()
            .zip(&exact)
            .filter(|(_, extra)| **extra > room && target.filters())
        {
            network.remove(state, arc, Reason::DECISIONS)?;
        }
        if target.leads {
            let regret = |at: usize| {
                exact
                    .get(at)
                    .copied()
                    .unwrap_or_else(|| assignment.reduced_cost(live[at])) as f64
                    / scale.unit()
            };
            self.solutions.record(
                &network.layout,
                relaxed_links(assignment, &live, regret),
                state.level() == 0,
            );
        }
        Ok(())
    }
}

impl Leader for AssignmentBound {
    fn network(&self) -> &Rc<Network> {
        &self.target.network
    }

    fn solutions(&self) -> &Solutions {
        &self.solutions
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::methods::Bench;

    /// All nodes like node 0 best. The one assignment of least cost, 3, is the tour 0, 1, 2, 3.
    fn bench(limit: i64) -> Bench {
        let costs = [[0, 1, 4, 4], [0, 0, 1, 4], [0, 4, 0, 1], [0, 4, 4, 0]];
        Bench::complete(4).with_cost(move |tail, head| costs[tail][head], limit)
    }

    #[test]
    fn the_bound_is_that_of_the_best_assignment() {
        assert_eq!(bench(99).left_by_bound("none").bound, 1);
        assert_eq!(bench(99).left_by_bound("assignment").bound, 3);
    }

    #[test]
    fn exact_reduced_costs_remove_every_arc_of_no_cheap_assignment() {
        let exact = bench(6).removed_by_bound("assignment-exact");
        assert_eq!(
            exact,
            [
                (0, 2),
                (0, 3),
                (1, 0),
                (1, 3),
                (2, 0),
                (2, 1),
                (3, 1),
                (3, 2)
            ]
        );
        assert_eq!(bench(5).removed_by_bound("assignment").len(), 8);
        assert!(
            bench(8).removed_by_bound("assignment").len()
                < bench(8).removed_by_bound("assignment-exact").len()
        );
    }
}
