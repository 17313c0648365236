//! The general propagators, one kind of constraint to a file or folder. Each `post` function works
//! at the root. `engine/propagator.rs` teaches how to add one more.
//!
//! The tests at the bottom of each file state exactly what it prunes, with `fixture.rs`. That no
//! solution is lost is shown by the brute-force harness in `src/testing`.

pub mod all_different;
pub mod arithmetic;
pub mod boolean;
pub mod cumulative;
pub mod disjunctive;
mod distinct;
pub mod element;
pub mod equal;
pub mod extremum;
#[cfg(test)]
mod fixture;
mod flags;
pub mod inverse;
pub mod linear;
pub mod packing;
pub mod table;
mod task;

pub use flags::Flags;
pub use task::Task;
