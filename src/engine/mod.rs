//! The learning engine: domains, trail, queue, clauses and conflict analysis. It knows no
//! constraint by name. To add a propagator, start at `propagator.rs`.
//!
//! # Map
//!
//! The files stand in layers, from the bottom up. A file imports only from those before it, and
//! `tests/test_architecture.py` fails on a circle.
//!
//! | words | |
//! |---|---|
//! | `atom` | variables, and the facts `x >= v`, `x <= v`, `x = v` and `x != v` |
//! | `lit` | the number that stands for an atom in a clause |
//! | `reason`, `rule` | why one atom holds, and what holds for every repetition of a step |
//! | `priority`, `trigger`, `throttle` | when a propagator runs |
//! | `integers`, `thresholds` | arithmetic, and the sizes at which the engine begins to save |
//!
//! | stores | |
//! |---|---|
//! | `holes`, `domains`, `past` | the values that are left, the trail, and looking back along it |
//! | `cells` | the propagators' own integers, restored on backtracking |
//! | `activity`, `literals` | which atoms have a literal, and which of those fail often |
//! | `clauses`, `forgetting` | clauses with their watches, and dropping learned ones |
//! | `queue` | which propagators are due |
//!
//! | [`State`], which a propagator sees | |
//! |---|---|
//! | `state` | the stores together, and the counting of work |
//! | `posting`, `levels` | changing a domain; deciding and backtracking |
//! | `unit_propagation`, `disjunction` | adding clauses and propagating them |
//! | `compaction` | keeping the trail and the literals few |
//!
//! | work on the state and the propagators | |
//! |---|---|
//! | `propagator`, `roster` | what a propagator is, and those that have been added |
//! | `explanation`, `analysis` | the atoms behind one change, and the nogood behind a failure |
//! | `lesson` | which nogoods other engines get |
//! | `audit` | in tests, checking every reason against known solutions |
//! | `climb` | cutting short bounds that raise each other in small steps |
//!
//! | [`Engine`], which the search sees | |
//! |---|---|
//! | `driver` | adding constraints, deciding, restarting |
//! | `fixpoint` | running the propagators until none is due |
//! | `learning` | turning a failure into a clause and a backjump |

mod activity;
mod analysis;
mod atom;
#[cfg(test)]
mod audit;
mod cells;
mod clauses;
mod climb;
mod compaction;
mod disjunction;
mod domains;
mod driver;
mod explanation;
mod fixpoint;
mod forgetting;
mod holes;
mod integers;
mod learning;
mod lesson;
mod levels;
mod lit;
mod literals;
mod past;
mod posting;
mod priority;
mod propagator;
mod queue;
mod reason;
mod roster;
mod rule;
mod state;
mod thresholds;
mod throttle;
mod trigger;
mod unit_propagation;

pub use atom::{Atom, Op, Signed, Var};
pub use cells::Cell;
pub use domains::Domains;
pub use driver::Engine;
pub use integers::gcd;
pub use learning::Resolution;
pub use lesson::Lesson;
pub use past::Past;
pub use priority::Priority;
pub use propagator::Propagator;
pub use reason::{Conflict, Outcome, Reason};
pub use rule::{Claim, Rule, Scaled, Shifted};
pub use state::State;
pub use throttle::Throttle;
pub use trigger::{Events, Trigger};
