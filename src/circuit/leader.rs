//! The bound that leads the search: the first one on the first cost that has a solution to show.
//! Branching and the heuristics read its solutions, and only the bound itself changes anything.

use std::cell::RefCell;
use std::rc::Rc;

use super::network::Network;
use crate::engine::{Atom, Outcome, Priority, Propagator, State};
use crate::relax::Solutions;

pub trait Leader {
    fn network(&self) -> &Rc<Network>;

    fn solutions(&self) -> &Solutions;

    /// Whether it can try decisions out, and so has a way to branch of its own.
    fn can_branch(&self) -> bool {
        false
    }

    fn branch(&mut self, _state: &mut State) -> Option<Atom> {
        None
    }

    /// Lets its next run at the root carry on where the last one paused, and says whether it had.
    fn resume_at_root(&mut self) -> bool {
        false
    }
}

pub type SharedLeader = Rc<RefCell<dyn Leader>>;

/// A bound that knows which nodes each of several tours should visit.
pub trait VisitAdvisor {
    /// The open decision to take next.
    fn advise(&self, state: &State) -> Option<Atom>;
}

/// A bound that the engine runs while others read it. None of those posts lazy reasons.
pub struct Shared<T>(pub Rc<RefCell<T>>);

impl<T: Propagator> Propagator for Shared<T> {
    fn name(&self) -> &'static str {
        self.0.borrow().name()
    }

    fn priority(&self) -> Priority {
        self.0.borrow().priority()
    }

    fn is_idempotent(&self) -> bool {
        self.0.borrow().is_idempotent()
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        self.0.borrow_mut().propagate(state)
    }
}
