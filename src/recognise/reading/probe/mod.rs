//! Assumes values for a few variables, and finds what follows close by: bounds, and *links*, which
//! say that one variable is at least so far above another.
//!
//! That reads a model by its meaning. An `if`, a big-M, an element and a helper variable all come to
//! the same link once the arc is known. There is a probe for every arc, so unlike the engine it
//! follows only short constraints, and only from variables that have become fixed.

mod links;
mod rules;
mod state;
mod wakers;

pub use links::{Link, LinkKind};
pub use state::{Assumption, Bounds, Probe};

#[cfg(test)]
mod tests;
