//! Dynamic programming over partial tours with time windows, after Baldacci, Mingozzi and Roberti.
//!
//! `ng` gives a lower bound and the cost of completing a partial tour; `states` searches the
//! partial tours themselves. Both keep a label for each trade-off between time and weight, so their
//! effort does not depend on the unit of time.

mod layer;
mod neighbours;
mod ng;
mod states;

pub use states::Found;

use std::rc::Rc;

use super::subgradient::{Schedule, ascend};
use super::{Link, Scale};
use crate::routing::TourWindows;
use ng::Walks;

/// All layers together hold at most this many arcs.
const MAX_STEPS: usize = 8_000_000;

/// An arc at one position of the tour.
#[derive(Clone, Copy)]
struct Step {
    from: u32,
    to: u32,
    time: i64,
    weight: i64,
}

impl Step {
    fn reversed(&self) -> Self {
        Self {
            from: self.to,
            to: self.from,
            ..*self
        }
    }
}

pub struct Labelling {
    windows: Rc<TourWindows>,
    pub scale: Scale,
    /// The weight of one unit of waiting: zero, unless the cost is the time taken.
    waiting_weight: f64,
    forward: Walks,
    backward: Walks,
    pub multipliers: Vec<f64>,
}

impl Labelling {
    /// `None` if there are too many arcs.
    pub fn new(windows: Rc<TourWindows>, arcs: &[Link], counts_waiting: bool) -> Option<Self> {
        let n = windows.len();
        let scale = Scale::new(arcs.iter().map(|arc| arc.cost), n);
        let positions: Vec<_> = (0..n).map(|node| windows.positions(node)).collect();
        let mut layers = vec![Vec::new(); n];
        let mut count = 0;
        for arc in arcs {
            // An arc is in the layers where its tail can be at one position and its head at the
            // next. The depot is at 0 as a tail, and at `n` as a head.
            let (tail, head) = arc.ends();
            let (tail_first, tail_last) = if tail == windows.depot {
                (0, 0)
            } else {
                positions[tail]
            };
            let (head_first, head_last) = if head == windows.depot {
                (n, n)
            } else {
                positions[head]
            };
            let first = tail_first.max(head_first - 1);
            let last = tail_last.min(head_last - 1);
            for layer in layers.iter_mut().take(last + 1).skip(first) {
                layer.push(Step {
                    from: arc.tail,
                    to: arc.head,
                    time: windows.travel.at(tail, head),
                    weight: scale.weight(arc.cost),
                });
                count += 1;
            }
            if count > MAX_STEPS {
                return None;
            }
        }
        let (forward, backward) = Walks::both_ways(&windows, arcs, layers);
        let waiting_weight = if counts_waiting { scale.unit() } else { 0.0 };
        Some(Self {
            windows,
            scale,
            waiting_weight,
            forward,
            backward,
            multipliers: vec![0.0; n],
        })
    }

    /// Improves the multipliers, and returns the bound. `None` if no walk is feasible.
    pub fn ascend(&mut self, limit: i64, schedule: Schedule) -> Option<i64> {
        let bound = ascend(&mut self.forward, &mut self.multipliers, limit, schedule)?.bound;
        self.backward.label(&self.forward.penalties);
        Some(bound)
    }

    /// After `ascend`: drops each arc from the positions at which no walk within `limit` uses it.
    pub fn eliminate(&mut self, limit: i64) {
        Walks::eliminate(&mut self.forward, &mut self.backward, limit);
    }

    /// Drops the arcs that are not kept, at all positions.
    pub fn retain(&mut self, keep: impl Fn(usize, usize) -> bool) {
        self.forward.retain(&keep);
        self.backward.retain(&|from, to| keep(to, from));
    }

    /// By `tail * n + head`: whether the arc is left at any position.
    pub fn live_arcs(&self) -> Vec<bool> {
        let n = self.windows.len();
        let mut is_live = vec![false; n * n];
        for step in self.forward.layers.iter().flatten() {
            is_live[step.from as usize * n + step.to as usize] = true;
        }
        is_live
    }

    /// After `ascend`: searches for the lightest tour within `limit`, keeping at most `width`
    /// partial tours of each length.
    pub fn search(&mut self, limit: i64, width: usize) -> Found {
        states::search(self, limit, width)
    }

    pub fn take_steps(&mut self) -> u64 {
        std::mem::take(&mut self.forward.steps) + std::mem::take(&mut self.backward.steps)
    }
}
