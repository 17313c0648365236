//! Finds inequalities that every solution meets and the LP's solution does not.

mod blossom;
mod capacity;
mod comb;
mod exchange;
mod optional;
mod pool;
mod star;
mod subtour;
mod support;
mod timed;

pub use exchange::Exchange;
pub use pool::Pool;
pub use support::Support;

use std::rc::Rc;

use super::lp::Cut;
use crate::graph::windows::Windows;
use crate::model::Capacity;

/// A cut is worth adding only if it is violated by more than this.
const MIN_VIOLATION: f64 = 1e-3;

/// What a solution looks like, which decides the cuts that are valid.
pub enum Shape {
    /// One tour through all nodes, perhaps under time windows and precedences.
    Tour(Option<Rc<Windows>>),
    /// Routes from the depot, which is node 0.
    Routes(Option<Capacity>),
    /// Nodes may be left out. There is one tour, or else each tour has one of the given roots.
    Optional(Option<Vec<u32>>),
    /// Any number of tours.
    Cycles,
}

/// How hard to look.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// Only the cuts without which a whole-numbered solution could be wrong.
    Essential,
    Quick,
    Thorough,
}

pub struct Separator {
    shape: Shape,
    random: fastrand::Rng,
    pub steps: usize,
}

impl Separator {
    pub fn new(shape: Shape, seed: u64) -> Self {
        Self {
            shape,
            random: fastrand::Rng::with_seed(seed),
            steps: 0,
        }
    }

    /// `binding` are the cuts that the solution meets with equality; small changes to them are often violated.
    pub fn separate<'a>(
        &mut self,
        support: &Support,
        binding: impl Iterator<Item = &'a Rc<Cut>>,
        effort: Effort,
    ) -> Vec<Cut> {
        let steps = &mut self.steps;
        match &self.shape {
            Shape::Cycles => Vec::new(),
            Shape::Optional(roots) => optional::separate(support, roots.as_deref(), steps),
            Shape::Routes(capacity) => capacity::separate(
                support,
                capacity.as_ref(),
                binding,
                effort,
                &mut self.random,
                steps,
            ),
            Shape::Tour(windows) => {
                let mut cuts = subtour::separate(support, steps);
                if let Some(windows) = windows.as_ref().filter(|_| cuts.len() < 3) {
                    cuts.extend(timed::separate(support, windows, steps));
                }
                if effort > Effort::Essential && cuts.len() < 3 && support.is_connected() {
                    cuts.extend(comb::separate(
                        support,
                        binding,
                        effort,
                        &mut self.random,
                        steps,
                    ));
                }
                cuts
            }
        }
    }
}

#[cfg(test)]
mod tests;
