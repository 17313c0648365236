//! Propagators that bound a sum over the arcs from below, and remove and force links by what they would cost.
//! All are redundant: the model's own elements and sum define the total.

mod assignment;
mod guide;
pub mod lp;
mod n_path;
mod reduced_costs;
mod steiner;
mod subsets;
mod tree;

pub use assignment::post as post_assignment;
pub use guide::{Guide, Hint};
pub use n_path::post as post_n_path;
pub use steiner::post as post_steiner;
pub use subsets::post as post_subsets;
pub use tree::{Variant, post as post_tree};

use std::rc::Rc;

use super::network::Network;
use crate::engine::{Signed, State, Trigger};
use crate::relax::subgradient::Schedule;

use super::Rounds;

/// What every bound works on.
#[derive(Clone)]
pub struct Target {
    pub network: Rc<Network>,
    pub total: Signed,
    pub guide: Rc<Guide>,
    pub rounds: Rounds,
    /// Give the arcs that matter as the reason, where the bound can tell, rather than the decisions.
    pub explains: bool,
}

impl Target {
    fn triggers(&self) -> Vec<Trigger> {
        self.network
            .triggers()
            .into_iter()
            .chain([(-self.total).on_min()])
            .collect()
    }
}

/// Decides when a Lagrangian bound runs, and for how many steps.
#[derive(Default)]
struct Pace {
    last_node: Option<u64>,
    /// The number of arcs and the limit at the last run at the root.
    last_root: Option<(usize, i64)>,
}

impl Pace {
    fn schedule(&mut self, state: &State, target: &Target) -> Option<Schedule> {
        let n = target.network.len();
        if state.level() > 0 {
            let is_repeat = self.last_node.replace(state.node()) == Some(state.node());
            let schedule = Schedule {
                max_steps: 20 + n / 5,
                patience: 4,
                first_size: 1.0,
                last_size: 0.01,
            };
            return (!is_repeat || target.rounds == Rounds::Fixpoint).then_some(schedule);
        }
        let now = (
            target.network.graph.arc_count(state),
            state.max(target.total),
        );
        if self
            .last_root
            .is_some_and(|(arcs, limit)| limit == now.1 && now.0 + arcs / 20 >= arcs)
        {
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
