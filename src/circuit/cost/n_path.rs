//! The n-path bound of Ducomman et al., with or without Lagrangian penalties. It reads the positions of the nodes,
//! filters them and the arcs, and blames the decisions.

use std::rc::Rc;

use super::{Pace, Rounds, Target};
use crate::circuit::time::Positions;
use crate::engine::{Atom, Engine, Events, Outcome, Priority, Propagator, Reason, State};
use crate::relax::Scale;
use crate::relax::n_path::NPath;
use crate::relax::subgradient::{Schedule, ascend};

/// For a whole tour of at least three nodes, on a directed network.
pub fn post(engine: &mut Engine, target: Target, positions: Rc<Positions>, lagrangian: bool) {
    let triggers: Vec<_> = target
        .triggers()
        .into_iter()
        .chain(positions.vars.iter().map(|var| var.on(Events::ANY)))
        .collect();
    let multipliers = vec![0.0; target.network.len()];
    engine.add(
        NPathBound {
            target,
            positions,
            lagrangian,
            pace: Pace::default(),
            multipliers,
        },
        triggers,
    );
}

struct NPathBound {
    target: Target,
    positions: Rc<Positions>,
    lagrangian: bool,
    pace: Pace,
    /// In units of cost.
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
        let Some(schedule) = self.pace.schedule(state, &self.target) else {
            return Ok(());
        };
        let (
            Target {
                network,
                total,
                rounds,
                ..
            },
            Positions { root, vars },
        ) = (&self.target, &*self.positions);
        let (n, mut arcs) = (network.len(), network.links(state));
        let scale = Scale::new(arcs.iter().map(|arc| arc.cost), n);
        arcs.iter_mut()
            .for_each(|arc| arc.cost = scale.weight(arc.cost));
        let mut path = NPath::new(n, *root, arcs, |node, position| {
            state.contains(vars[node], position as i64)
        });
        let limit = scale.limit(state.max(*total));
        self.multipliers
            .iter_mut()
            .for_each(|multiplier| *multiplier *= scale.unit());
        let ascent = ascend(
            &mut path,
            &mut self.multipliers,
            limit,
            if self.lagrangian {
                schedule
            } else {
                Schedule {
                    max_steps: 1,
                    ..schedule
                }
            },
        );
        self.multipliers
            .iter_mut()
            .for_each(|multiplier| *multiplier /= scale.unit());
        state.spend((2 + ascent.as_ref().map_or(0, |ascent| ascent.steps)) * n * path.arcs.len());
        let Some(bound) = ascent
            .map(|ascent| ascent.bound)
            .filter(|&bound| bound <= limit)
        else {
            return state.post(Atom::FALSE, Reason::DECISIONS);
        };
        state.post(total.at_least(scale.cost(bound)), Reason::DECISIONS)?;
        if *rounds == Rounds::None {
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
        let useless = (n..n * n).filter(|&at| through.position[at] > limit);
        useless
            .into_iter()
            .try_for_each(|at| state.post(vars[at % n].is_not((at / n) as i64), Reason::DECISIONS))
    }
}
