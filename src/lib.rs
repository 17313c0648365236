//! wcircuit is a MiniZinc solver for routing. It is a program, not a library: see the README for its use, and
//! `docs/architecture.md` for how the modules fit together.

mod circuit;
mod cli;
mod constraints;
mod engine;
mod flatzinc;
mod formats;
mod graph;
mod model;
mod presolve;
mod relax;
mod search;
#[cfg(test)]
mod testing;
mod tour;

#[doc(hidden)]
pub use cli::run;
