//! Resources that grow along the tour: the model of Ducomman et al. The model's own constraints define the times,
//! so all of this is redundant.

mod order;
mod reach;
mod schedule;

pub use order::{Positions, post_order};
pub use reach::post as post_reach;
pub use schedule::post as post_schedule;

use std::rc::Rc;

use super::Successors;
use crate::engine::{Domains, Past, Signed, State};
use crate::graph::Matrix;
use crate::graph::windows::{NEVER, Windows};

/// Using arc `(i, j)` implies `arrive[j] >= leave[i] + steps[i][j]`. The two differ at most at the depot.
pub struct Clock {
    pub graph: Rc<Successors>,
    pub leave: Vec<Signed>,
    pub arrive: Vec<Signed>,
    pub steps: Matrix,
}

/// Nodes that are each other's best neighbour could raise each other's times in many small steps. So at one search node,
/// the times of nodes with several arcs left are tightened only so often.
const MAX_PASSES: u32 = 3;
const MAX_ROOT_PASSES: u32 = 20;

/// Counts a propagator's runs at the present search node.
#[derive(Default)]
struct Passes {
    node: u64,
    count: u32,
}

impl Passes {
    /// Counts one more, and says whether it is within the limit.
    fn take_one(&mut self, state: &State) -> bool {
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

/// A clock that starts at one depot and never runs backward between customers.
pub struct Timetable {
    pub clock: Rc<Clock>,
    pub depot: usize,
    pub precedences: Vec<(usize, usize)>,
}

/// Times up to this size can be added up along any tour without coming near `NEVER`.
const MAX_TIME: i64 = 1 << 48;

impl Timetable {
    /// Whether the times are small enough for `windows`. Deadlines may be as late as they like.
    pub fn fits(&self, domains: &Domains) -> bool {
        let Clock {
            graph,
            leave,
            arrive,
            steps,
        } = &*self.clock;
        let is_small = |time: i64| (-MAX_TIME..=MAX_TIME).contains(&time);
        is_small(domains.min(leave[self.depot]))
            && graph
                .heads(domains, self.depot)
                .all(|head| is_small(steps.at(self.depot, head)))
            && leave.iter().all(|&time| domains.min(time) <= MAX_TIME)
            && arrive.iter().all(|&time| domains.max(time) >= -MAX_TIME)
    }

    fn bounds(&self, past: Past) -> (Vec<i64>, Vec<i64>) {
        let early = self
            .clock
            .leave
            .iter()
            .map(|&time| past.min(time).clamp(-2 * MAX_TIME, NEVER / 4));
        (
            early.collect(),
            self.clock
                .arrive
                .iter()
                .map(|&time| past.max(time).clamp(-NEVER / 4, NEVER - 1))
                .collect(),
        )
    }

    /// `None` if there is no solution.
    pub fn windows(&self, past: Past) -> Option<Windows> {
        let travel = Matrix::from_fn(self.clock.graph.len(), |tail, head| {
            self.clock.steps.at(tail, head).max(-NEVER)
        });
        Windows::new(
            self.depot,
            self.bounds(past),
            travel,
            |tail, head| self.clock.graph.had(past, tail, head),
            &self.precedences,
        )
    }

    /// Brings the windows up to date, and says whether there can still be a solution.
    pub fn refresh(&self, windows: &mut Windows, past: Past) -> bool {
        (windows.early, windows.late) = self.bounds(past);
        windows.derive_precedences()
    }
}
