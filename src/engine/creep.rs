//! Detects bounds that push each other round a cycle, as in `x < y` and `y < x`. Propagation would otherwise take as
//! many steps to fail as the domains are wide.

use super::Engine;
use super::atom::{Op, Signed};
use super::reason::Cause;

/// How many of the newest entries are tried as the end of a cycle.
const STARTS: usize = 16;

impl Engine {
    /// Whether some bound has been raised by a chain of one-for-one steps that starts at an earlier value of itself.
    /// The chain then says `x >= x + c` for a positive `c`.
    pub(super) fn has_rising_cycle(&self) -> bool {
        (1..self.state.now()).rev().take(STARTS).any(|start| {
            let mut seen = hashbrown::HashSet::new();
            let mut position = start;
            loop {
                let entry = &self.state.trail[position as usize];
                if position == 0 || !matches!(entry.atom.op, Op::Ge | Op::Le) {
                    return false;
                }
                if !seen.insert(Signed { var: entry.atom.var, negated: entry.atom.op == Op::Le }) {
                    return true;
                }
                let Cause::Lazy { propagator, note } = entry.reason.0 else { return false };
                let past = self.state.past(position);
                let Some(driver) = self.propagators[propagator as usize].driver(past, note) else { return false };
                position = past.min_and_position(driver).1;
            }
        })
    }
}
