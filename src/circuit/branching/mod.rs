//! Ways to branch on the links of a circuit. Each returns the atom to try first; learning supplies
//! the other branch.

mod by_regret;
mod density;
mod sparse;

pub use density::Sparsifier;

use std::cell::RefCell;
use std::rc::Rc;

use super::leader::{SharedLeader, VisitAdvisor};
use super::network::Network;
use crate::engine::{Atom, State};
use crate::model::Branching;
use by_regret::ByRegret;
use density::{Combination, Sources};

/// What a branching has to have, or else it falls back on the cheapest arc.
#[derive(Clone, Copy)]
pub enum Need {
    Circuit,
    Leader,
    Lp,
}

/// `None` for the branching that suits whatever there is.
pub fn need_of(branching: Branching) -> Option<Need> {
    match branching {
        Branching::Auto => None,
        Branching::Fractional => Some(Need::Lp),
        Branching::Binary
        | Branching::Tree
        | Branching::EnforceMaxRc
        | Branching::RemoveMaxMc
        | Branching::LastConflict => Some(Need::Leader),
        _ => Some(Need::Circuit),
    }
}

pub struct ArcBrancher {
    /// The leading bound's network, or else the arcs.
    network: Rc<Network>,
    leader: Option<SharedLeader>,
    advisor: Option<Rc<RefCell<dyn VisitAdvisor>>>,
    branching: Branching,
    /// The nodes at which times or loads start or end, in order.
    depots: Vec<usize>,
    by_regret: ByRegret,
}

impl ArcBrancher {
    pub fn new(
        network: Rc<Network>,
        leader: Option<SharedLeader>,
        advisor: Option<Rc<RefCell<dyn VisitAdvisor>>>,
        branching: Branching,
        depots: Vec<usize>,
    ) -> Self {
        Self {
            network,
            leader,
            advisor,
            branching,
            depots,
            by_regret: ByRegret::default(),
        }
    }

    /// `None` once the path from the depot is closed.
    pub fn extend_path(&self, state: &mut State, random: &mut fastrand::Rng) -> Option<Atom> {
        sparse::extend_path(state, &self.network, &self.depots, random)
    }

    /// `None` once all successors are fixed.
    pub fn choose(&mut self, state: &mut State) -> Option<Atom> {
        let network = self.network.clone();
        let mut by_density =
            |sources, combination| density::choose(state, &network, sources, combination);
        let chosen = match self.branching {
            Branching::MaxDensityMatching => by_density(Sources::Matching, Combination::Max),
            Branching::MaxDensity => by_density(Sources::MatchingAndTrees, Combination::Max),
            Branching::MeanDensity => by_density(Sources::MatchingAndTrees, Combination::Mean),
            Branching::MaxDensityWalks => by_density(Sources::All, Combination::Max),
            Branching::MeanDensityWalks => by_density(Sources::All, Combination::Mean),
            Branching::Sparse => sparse::split(state, &network, false),
            Branching::Pesant => sparse::split(state, &network, true),
            Branching::EnforceSparse => sparse::enforce(state, &network),
            Branching::MaxRegret => sparse::max_regret(state, &network),
            Branching::Auto => {
                let advice = self
                    .advisor
                    .as_ref()
                    .and_then(|advisor| advisor.borrow().advise(state));
                advice.or_else(|| self.follow_leader(state))
            }
            _ => self.follow_leader(state),
        };
        // When all edges are settled, their directions are still open.
        chosen.or_else(|| sparse::cheapest_arc(state, &network))
    }

    fn follow_leader(&mut self, state: &mut State) -> Option<Atom> {
        let mut leader = self.leader.as_ref()?.borrow_mut();
        let branching = match self.branching {
            Branching::Auto | Branching::Fractional if leader.can_branch() => {
                return leader.branch(state);
            }
            Branching::Auto | Branching::Fractional => Branching::LastConflict,
            named => named,
        };
        self.by_regret.choose(
            state,
            &self.network,
            leader.solutions().latest.as_ref()?,
            branching,
        )
    }
}
