//! Decides when a Lagrangian bound runs, and for how many steps.

use super::target::Target;
use crate::circuit::Rounds;
use crate::engine::State;
use crate::relax::subgradient::Schedule;

/// At the root it runs again once one arc in this many has gone, or the limit has moved.
const WORTHWHILE_SHARE: usize = 20;

/// What the root looked like at a run.
#[derive(Clone, Copy)]
struct Root {
    arcs: usize,
    limit: i64,
}

#[derive(Default)]
pub struct Pace {
    last_node: Option<u64>,
    last_root: Option<Root>,
}

impl Pace {
    /// `None` if it should not run now.
    pub fn schedule(&mut self, state: &State, target: &Target) -> Option<Schedule> {
        let n = target.network.len();
        if state.level() > 0 {
            // A node starts from its parent's multipliers, so a few steps are enough.
            let is_repeat = self.last_node.replace(state.node()) == Some(state.node());
            let schedule = Schedule {
                max_steps: 20 + n / 5,
                patience: 4,
                first_size: 1.0,
                last_size: 0.01,
            };
            return (!is_repeat || target.rounds == Rounds::Fixpoint).then_some(schedule);
        }
        let now = Root {
            arcs: target.network.graph.arc_count(state),
            limit: state.max(target.total),
        };
        if self.last_root.is_some_and(|last| {
            last.limit == now.limit && now.arcs + last.arcs / WORTHWHILE_SHARE >= last.arcs
        }) {
            return None;
        }
        self.last_root = Some(now);
        Some(Schedule {
            max_steps: 300 + 5 * n,
            patience: 10 + n / 8,
            first_size: 1.0,
            last_size: 0.001,
        })
    }
}
