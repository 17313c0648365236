//! Which search methods a model gets, and the share of the work for each.

use crate::engine::{Atom, Signed, Var};
use crate::search::neighbourhood::Neighbourhoods;

// Shares count only relative to each other.
/// For the method that is most likely to finish the proof.
const MAIN_SHARE: f64 = 1.0;
/// For one that finds solutions, but proves little.
const FINDING_SHARE: f64 = 0.5;
/// For branching on arcs while raising the bound is the main method.
const BESIDE_RAISING_SHARE: f64 = 0.4;
/// For one that often helps the main method.
const SUPPORTING_SHARE: f64 = 0.3;
/// For one that seldom does.
const MINOR_SHARE: f64 = 0.15;
/// For branching on arcs without a bound to guide it.
const UNGUIDED_ARCS_SHARE: f64 = 0.1;
/// Raising the bound never quite stops, so that the gap narrows.
pub const MIN_RAISING_SHARE: f64 = 0.05;
/// So large that no other method has a turn while this one is ready.
const OVERRIDING_SHARE: f64 = 1e9;
/// Methods that only pay on hard problems start with this much work on their account.
const LATE_START: f64 = 1.5e9;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// Branch and bound on the arcs, which resumes where it stopped.
    Arcs,
    /// Builds the tour from the depot on, until there is a first solution.
    Path,
    Annotated,
    Activity,
    /// The same, without the costly bounds.
    QuickActivity,
    Neighbourhood,
    /// Searches just above the bound, in ever larger steps. That raises the bound, and where no
    /// heuristic is at hand it finds the optimum sooner than a descent from a poor solution.
    RaiseBound,
    /// Searches the densest arcs only.
    Sparse,
}

/// A method, and what it has had so far.
pub struct Arm {
    pub method: Method,
    pub share: f64,
    /// The work that it has had, divided by its share at the time.
    pub clock: f64,
    pub episodes: u64,
    /// The decisions to resume from.
    pub path: Vec<Atom>,
}

/// The search among each node's densest arcs.
#[derive(Clone, Copy)]
pub struct Sparsification {
    /// How many arcs each node keeps.
    pub var: Var,
    /// The bound on that to assume next.
    pub kept: i64,
    /// A flag asks for it, so it goes before all else.
    pub is_asked_for: bool,
}

/// What the model offers to the free search.
pub struct Portfolio<'a> {
    pub objective: Option<Signed>,
    pub has_annotations: bool,
    pub has_circuit: bool,
    /// A first tour may be looked for by any method.
    pub builds_paths: bool,
    /// A bound guides the branching on arcs.
    pub is_guided: bool,
    /// Branching on arcs is all that is needed, or all that is allowed.
    pub arcs_only: bool,
    /// The incumbent is probably optimal, so that only the proof is left.
    pub trusts_heuristic: bool,
    /// The optimum may lie just above the bound and yet escape the heuristic, so a few first steps
    /// are worth trying.
    pub tries_climbing: bool,
    pub neighbourhoods: Option<Neighbourhoods<'a>>,
    pub sparsification: Option<Sparsification>,
    pub warm_start: Vec<Atom>,
}

impl Portfolio<'_> {
    /// The methods that apply. Of two that are equally far behind, the earlier has the turn.
    pub(super) fn arms(&self) -> Vec<Arm> {
        let mut arms = Vec::new();
        let mut add = |method, share, clock| {
            arms.push(Arm {
                method,
                share,
                clock,
                episodes: 0,
                path: Vec::new(),
            });
        };
        // With a good bound and a doubtful incumbent, the optimum is best sought from below.
        let mainly_raises = self.is_guided && !self.trusts_heuristic;
        match self.sparsification {
            Some(sparse) if sparse.is_asked_for => add(Method::Sparse, OVERRIDING_SHARE, 0.0),
            Some(_) => add(Method::Sparse, MINOR_SHARE, LATE_START),
            None => {}
        }
        if self.builds_paths {
            add(Method::Path, SUPPORTING_SHARE, 0.0);
        }
        if self.has_annotations && !self.arcs_only {
            let share = if self.is_guided {
                MINOR_SHARE
            } else {
                FINDING_SHARE
            };
            add(Method::Annotated, share, 0.0);
        }
        if mainly_raises {
            add(Method::Arcs, BESIDE_RAISING_SHARE, 0.0);
        } else if self.is_guided || self.arcs_only {
            add(Method::Arcs, MAIN_SHARE, 0.0);
        } else if self.has_circuit {
            add(Method::Arcs, UNGUIDED_ARCS_SHARE, 0.0);
        }
        if !self.arcs_only {
            if self.is_guided {
                add(Method::Activity, SUPPORTING_SHARE, 0.0);
                add(Method::QuickActivity, SUPPORTING_SHARE, 0.0);
            } else {
                add(Method::Activity, MAIN_SHARE, 0.0);
            }
        }
        if self.neighbourhoods.is_some() {
            add(Method::Neighbourhood, FINDING_SHARE, 0.0);
        }
        if self.objective.is_some() {
            if mainly_raises || self.tries_climbing {
                add(Method::RaiseBound, MAIN_SHARE, 0.0);
            } else {
                add(Method::RaiseBound, MIN_RAISING_SHARE, LATE_START);
            }
        }
        arms
    }
}
