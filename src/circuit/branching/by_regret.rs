//! The branchings that read the replacement and marginal costs of the leading bound.

use crate::circuit::network::Network;
use crate::engine::{Atom, State};
use crate::model::Branching;
use crate::relax::{Link, RelaxedLink, RelaxedSolution};

#[derive(Default)]
pub struct ByRegret {
    /// For tree branching: the links that each level has yet to remove, the next one last.
    queues: Vec<Vec<Link>>,
    /// For last-conflict branching: the link of the last decision.
    last: Option<Link>,
}

fn most_regretted<'a>(links: impl IntoIterator<Item = &'a RelaxedLink>) -> Option<Link> {
    links
        .into_iter()
        .max_by(|a, b| a.regret.total_cmp(&b.regret))
        .map(|relaxed| relaxed.link)
}

impl ByRegret {
    pub fn choose(
        &mut self,
        state: &mut State,
        network: &Network,
        solution: &RelaxedSolution,
        branching: Branching,
    ) -> Option<Atom> {
        state.spend(5 * solution.links.len());
        // Only one branching looks at the links that the solution leaves unused.
        let wants_used = branching != Branching::RemoveMaxMc;
        let is_candidate = |relaxed: &&RelaxedLink| {
            (relaxed.value > 0.5) == wants_used && network.is_open(state, relaxed.link)
        };
        let candidates: Vec<RelaxedLink> = solution
            .links
            .iter()
            .filter(is_candidate)
            .copied()
            .collect();
        let link = match branching {
            Branching::Tree => self.next_in_queue(state, network, candidates),
            Branching::LastConflict => self.near_last_decision(&candidates),
            _ => most_regretted(&candidates),
        }?;
        self.last = Some(link);
        let atom = network.at_least(state, link, network.range(state, link).min + 1);
        let enforces = matches!(branching, Branching::LastConflict | Branching::EnforceMaxRc);
        Some(if enforces { atom } else { !atom })
    }

    fn next_in_queue(
        &mut self,
        state: &State,
        network: &Network,
        mut used: Vec<RelaxedLink>,
    ) -> Option<Link> {
        let level = state.level() as usize;
        self.queues.resize_with(level + 1, Vec::new);
        let queue = &mut self.queues[level];
        queue.retain(|&link| network.is_open(state, link));
        if queue.is_empty() {
            used.sort_by(|a, b| a.regret.total_cmp(&b.regret));
            queue.extend(used.into_iter().map(|relaxed| relaxed.link));
        }
        queue.pop()
    }

    /// A link at an end of the last one, or else the dearest.
    fn near_last_decision(&self, used: &[RelaxedLink]) -> Option<Link> {
        let at = |node: u32| {
            most_regretted(
                used.iter()
                    .filter(|relaxed| relaxed.link.tail == node || relaxed.link.head == node),
            )
        };
        let near = self
            .last
            .and_then(|last| at(last.tail).or_else(|| at(last.head)));
        near.or_else(|| {
            used.iter()
                .map(|relaxed| relaxed.link)
                .max_by_key(|link| link.cost)
        })
    }
}
