//! Nodes that are each other's best neighbour could raise each other's times in many small steps.
//! So at one search node, the times of nodes with several arcs left are tightened only so often.

use crate::engine::State;

const MAX_PASSES: u32 = 3;
/// What the root gains, the whole search keeps.
const MAX_ROOT_PASSES: u32 = 20;

/// Counts a propagator's runs at the present search node.
#[derive(Default)]
pub struct Passes {
    node: u64,
    count: u32,
}

impl Passes {
    /// Counts one more, and says whether it is within the limit.
    pub fn take_one(&mut self, state: &State) -> bool {
        if self.node != state.node() {
            *self = Self {
                node: state.node(),
                count: 0,
            };
        }
        self.count = self.count.saturating_add(1);
        self.count
            <= if state.level() == 0 {
                MAX_ROOT_PASSES
            } else {
                MAX_PASSES
            }
    }
}
