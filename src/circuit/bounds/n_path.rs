//! The n-path bound of Ducomman et al., with or without Lagrangian penalties. It reads the
//! positions of the nodes, filters them and the arcs, and blames the decisions.

use std::rc::Rc;

use super::pace::Pace;
use super::target::Target;
use super::{Bound, has_cost_to_bound};
use crate::circuit::attachment::Attachment;
use crate::circuit::resources::Positions;
use crate::engine::{Atom, Events, Outcome, Priority, Propagator, Reason, State};
use crate::relax::n_path::NPath;
use crate::relax::subgradient::ascend;
use crate::routing::{Method, Problem, Use};

pub struct NPathMethod {
    is_lagrangian: bool,
}

pub const PLAIN: NPathMethod = NPathMethod {
    is_lagrangian: false,
};
pub const LAGRANGIAN: NPathMethod = NPathMethod {
    is_lagrangian: true,
};

impl Method for NPathMethod {
    fn name(&self) -> &'static str {
        if self.is_lagrangian {
            "ln-path"
        } else {
            "n-path"
        }
    }

    fn needs(&self) -> &'static str {
        "a circuit through all nodes, with a cost"
    }

    fn applies(&self, problem: &Problem) -> bool {
        has_cost_to_bound(problem) && problem.is_hamiltonian()
    }

    fn is_default(&self, _problem: &Problem) -> bool {
        false
    }
}

impl Bound for NPathMethod {
    fn post(&self, attachment: &mut Attachment, _usage: Use) -> Outcome {
        let positions = attachment.positions()?;
        attachment.attached.used.repeats_filtering = true;
        for cost in 0..attachment.problem.costs.len() {
            let target = Target::on_arcs(attachment, cost);
            let mut triggers = target.triggers();
            triggers.extend(positions.vars.iter().map(|var| var.on(Events::ANY)));
            let bound = NPathBound {
                multipliers: vec![0.0; target.network.len()],
                target,
                positions: positions.clone(),
                is_lagrangian: self.is_lagrangian,
                pace: Pace::default(),
            };
            attachment.engine.add(bound, triggers);
        }
        Ok(())
    }
}

struct NPathBound {
    target: Target,
    positions: Rc<Positions>,
    is_lagrangian: bool,
    pace: Pace,
    /// In units of cost, because the scale of the weights changes from run to run.
    multipliers: Vec<f64>,
}

impl Propagator for NPathBound {
    fn name(&self) -> &'static str {
        "cost (n-path)"
    }

    fn priority(&self) -> Priority {
        Priority::Last
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let Some(mut schedule) = self.pace.schedule(state, &self.target) else {
            return Ok(());
        };
        if !self.is_lagrangian {
            schedule.max_steps = 1;
        }
        let (Target { network, total, .. }, Positions { root, vars }) =
            (&self.target, &*self.positions);
        let (n, (scale, arcs)) = (network.len(), network.weighted_links(state));
        let mut path = NPath::new(n, *root, arcs, |node, position| {
            state.contains(vars[node], position as i64)
        });
        let limit = scale.limit(state.max(*total));
        let mut multipliers: Vec<f64> = self
            .multipliers
            .iter()
            .map(|multiplier| multiplier * scale.unit())
            .collect();
        let ascent = ascend(&mut path, &mut multipliers, limit, schedule);
        self.multipliers = multipliers
            .iter()
            .map(|multiplier| multiplier / scale.unit())
            .collect();
        state.spend((2 + ascent.as_ref().map_or(0, |ascent| ascent.steps)) * n * path.arcs.len());
        let Some(bound) = ascent
            .map(|ascent| ascent.bound)
            .filter(|&bound| bound <= limit)
        else {
            return state.post(Atom::FALSE, Reason::DECISIONS);
        };
        state.post(total.at_least(scale.cost(bound)), Reason::DECISIONS)?;
        if !self.target.filters() {
            return Ok(());
        }
        let through = path.through();
        for (&arc, _) in path
            .arcs
            .iter()
            .zip(&through.arc)
            .filter(|(_, weight)| **weight > limit)
        {
            network.remove(state, arc, Reason::DECISIONS)?;
        }
        for position in 1..n {
            for node in (0..n).filter(|&node| through.position[position * n + node] > limit) {
                state.post(vars[node].is_not(position as i64), Reason::DECISIONS)?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::methods::Bench;

    /// Three pairs of nodes, like the first graph of Ducomman et al.: an arc costs 1 within a pair
    /// and 3 between pairs, so the best assignment costs 6 and the best tour 12.
    fn pairs(limit: i64) -> Bench {
        let cost = |tail: usize, head: usize| match (tail, head) {
            (0, 3) => 5,
            _ if tail / 2 == head / 2 => 1,
            _ => 3,
        };
        Bench::complete(6).with_cost(cost, limit)
    }

    #[test]
    fn a_walk_without_two_cycles_has_to_leave_each_pair() {
        assert_eq!(pairs(99).left_by_bound("assignment").bound, 6);
        assert_eq!(pairs(99).left_by_bound("n-path").bound, 12);
    }

    #[test]
    fn an_arc_on_no_cheap_walk_is_removed() {
        assert_eq!(pairs(13).removed_by_bound("n-path"), [(0, 3)]);
    }

    /// A walk can go round nodes 1 to 3 rather than visit the dear node 5.
    #[test]
    fn penalties_make_the_walk_visit_every_node() {
        let bench = Bench::complete(6)
            .with_cost(|tail, head| if tail == 5 || head == 5 { 10 } else { 1 }, 99);
        assert_eq!(bench.left_by_bound("n-path").bound, 15);
        assert_eq!(bench.left_by_bound("ln-path").bound, 24);
    }
}
