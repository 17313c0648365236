//! What a propagator is.
//!
//! To add one, implement [`Propagator`], call `Engine::add` with the variables it listens to, and add a random
//! generator for its constraint to the brute-force harness in `src/testing`. The harness compares solution sets,
//! and checks every reason.

use super::atom::{Atom, Signed};
use super::domains::{Domains, Past};
use super::reason::Outcome;
use super::rule::Rule;
use super::state::State;

/// Lower priorities run only when all higher ones have nothing to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    Cheap,
    Linear,
    Global,
    /// From here on a propagator only adds pruning: cheaper ones must reject every wrong full assignment.
    Structure,
    Bound,
    /// The costliest bounds.
    Last,
}

pub trait Propagator {
    fn name(&self) -> &'static str;

    fn priority(&self) -> Priority;

    /// Posts what follows from the current domains. It must fail when all its variables are fixed and violate it.
    fn propagate(&mut self, state: &mut State) -> Outcome;

    /// Whether its own changes need not wake it again.
    fn is_idempotent(&self) -> bool {
        false
    }

    /// Adds to `reason` atoms, true in `past`, that imply `atom`, which was posted with `State::lazy(note)`.
    /// A bound may be weaker than the one that was posted.
    fn explain(&mut self, _past: Past, _atom: Atom, _note: u32, _reason: &mut Vec<Atom>) {
        unreachable!("{} posts no lazy reasons", self.name())
    }

    /// The rules by which it raises the lower bound of `term` from other bounds, if it does. The engine uses them to cut
    /// short a climb of bounds that raise each other. Without them such a climb is slow, but still right.
    fn rules(&self, _domains: &Domains, _term: Signed) -> Vec<Rule> {
        Vec::new()
    }
}
