//! Ways to branch on the links of a circuit. Each returns the atom to try first; learning supplies the other branch.

mod density;
mod fractional;
mod guided;
mod sparse;

pub use density::Sparsifier;

use std::rc::Rc;

use super::cost::Guide;
use super::network::Network;
use crate::engine::{Atom, State};
use crate::model::Branching;

pub struct ArcBrancher {
    /// The leading bound's network, or else the arcs.
    network: Rc<Network>,
    guide: Rc<Guide>,
    branching: Branching,
    /// The nodes at which times or loads start or end, in order.
    depots: Vec<usize>,
    fractional: fractional::Fractional,
    guided: guided::Guided,
}

impl ArcBrancher {
    pub fn new(
        network: Rc<Network>,
        guide: Rc<Guide>,
        branching: Branching,
        depots: Vec<usize>,
    ) -> Self {
        Self {
            network,
            guide,
            branching,
            depots,
            fractional: Default::default(),
            guided: Default::default(),
        }
    }

    /// `None` once the path from the depot is closed.
    pub fn extend_path(&self, state: &mut State, random: &mut fastrand::Rng) -> Option<Atom> {
        sparse::extend_path(state, &self.network, &self.depots, random)
    }

    /// `None` once all successors are fixed.
    pub fn choose(&mut self, state: &mut State) -> Option<Atom> {
        let (network, guide) = (&*self.network, &*self.guide);
        let member = guide
            .members
            .borrow()
            .iter()
            .copied()
            .find(|&atom| state.is_open(atom));
        let chosen = match self.branching {
            Branching::Auto if member.is_some() => member,
            Branching::Auto | Branching::Fractional if guide.lp.borrow().strong_count() > 0 => {
                self.fractional.choose(state, network, guide)
            }
            Branching::Auto | Branching::Fractional => {
                self.guided
                    .choose(state, network, guide, Branching::LastConflict)
            }
            Branching::Sparse | Branching::Pesant => {
                sparse::split(state, network, self.branching == Branching::Pesant)
            }
            Branching::EnforceSparse => sparse::enforce(state, network),
            Branching::MaxRegret => sparse::max_regret(state, network),
            Branching::MaxDensity | Branching::MeanDensity => density::choose(
                state,
                network,
                self.branching == Branching::MeanDensity,
                false,
            ),
            Branching::MaxDensityWalks | Branching::MeanDensityWalks => density::choose(
                state,
                network,
                self.branching == Branching::MeanDensityWalks,
                true,
            ),
            by_regret => self.guided.choose(state, network, guide, by_regret),
        };
        // When all edges are settled, their directions are still open.
        chosen.or_else(|| sparse::cheapest_arc(state, network))
    }
}
