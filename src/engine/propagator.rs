//! What a propagator is, and how to add one.
//!
//! # Adding a propagator
//!
//! Take `x < y`. It gets a file in `constraints/`, which holds a function to post it, the
//! propagator, and its tests:
//!
//! ```text
//! pub fn post(engine: &mut Engine, x: Var, y: Var) -> Outcome {
//!     engine.add(Less { x, y }, [x.on(Events::MIN), y.on(Events::MAX)]);
//!     Ok(())
//! }
//!
//! struct Less {
//!     x: Var,
//!     y: Var,
//! }
//!
//! impl Propagator for Less {
//!     fn name(&self) -> &'static str {
//!         "less"
//!     }
//!
//!     fn priority(&self) -> Priority {
//!         Priority::Cheap
//!     }
//!
//!     fn propagate(&mut self, state: &mut State) -> Outcome {
//!         let Self { x, y } = *self;
//!         state.imply(y.at_least(state.min(x) + 1), &[state.lower(x)])?;
//!         state.imply(x.at_most(state.max(y) - 1), &[state.upper(y)])
//!     }
//! }
//!
//! #[test]
//! fn each_bound_pushes_the_other() {
//!     let less = Fixture::new(["0..9", "0..9"], |engine, [x, y]| post(engine, x, y));
//!     less.prunes(["3..9", "0..6"], ["3..5", "4..6"]);
//!     less.fails(["4..9", "0..4"]);
//! }
//! ```
//!
//! 1. **Listen** to every change that can make it prune. It runs once when it is added, and from
//!    then on only when a trigger fires. With tagged triggers, [`State::take_woken`] says which.
//! 2. **Prune with a reason**: atoms that are true now, and that imply the pruning together with
//!    the constraint. The fewer and weaker they are, the more the engine learns from a failure.
//!    Posting a false atom is how a propagator fails; [`State::fail`] does so without an atom.
//! 3. **Put off a long reason.** Post with [`State::lazy`] and a note of your own, and work the
//!    reason out in [`Propagator::explain`], from the domains as they were. Most are never asked
//!    for. `Reason::DECISIONS` is always right, but nothing is learned from it.
//! 4. **Mind backtracking.** The propagator's own fields are not restored. They may hold hints that
//!    are checked before use; a number that must be restored goes in a cell ([`State::new_cell`]).
//! 5. **Count long loops** with [`State::spend`], by which the search shares out its effort.
//! 6. **State its rules** in [`Propagator::rules`] if it raises one bound from another. Without
//!    them, `x < y` and `y < x` take as many steps to fail as the domains are wide.
//! 7. **Test it twice.** Below it, state what each pruning removes, with `constraints/fixture.rs`.
//!    Name it in `testing/builtins.rs` too: that harness shows that no solution is lost, and
//!    checks every reason and rule.
//!
//! To reach it from MiniZinc, follow "A global constraint" in `docs/architecture.md`.
//! `constraints/extremum.rs` is a short propagator with lazy reasons and rules.

use super::atom::{Atom, Signed};
use super::domains::Domains;
use super::past::Past;
use super::priority::Priority;
use super::reason::Outcome;
use super::rule::Rule;
use super::state::State;

pub trait Propagator {
    /// The statistics add up the effort of all propagators with the same name.
    fn name(&self) -> &'static str;

    fn priority(&self) -> Priority;

    /// Posts what follows from the current domains. It must fail when all its variables are fixed
    /// and violate it.
    fn propagate(&mut self, state: &mut State) -> Outcome;

    /// Whether its own changes need not wake it again.
    fn is_idempotent(&self) -> bool {
        false
    }

    /// Adds to `reason` atoms, true in `past`, that imply `atom`, which was posted with
    /// `State::lazy(note)`. A bound may be weaker than the one that was posted.
    fn explain(&mut self, _past: Past, _atom: Atom, _note: u32, _reason: &mut Vec<Atom>) {
        unreachable!("{} posts no lazy reasons", self.name())
    }

    /// The rules by which it raises the lower bound of `term` from other bounds, if it does. The
    /// engine uses them to cut short a climb of bounds that raise each other. Without them such a
    /// climb is slow, but still right.
    fn rules(&self, _domains: &Domains, _term: Signed) -> Vec<Rule> {
        Vec::new()
    }
}
