//! The branchings that read the replacement and marginal costs of the leading bound.

use crate::circuit::cost::{Guide, Hint};
use crate::circuit::network::Network;
use crate::engine::{Atom, State};
use crate::model::Branching;
use crate::relax::Link;

#[derive(Default)]
pub struct Guided {
    /// For tree branching: the links that each level has yet to remove, the next one last.
    queues: Vec<Vec<Link>>,
    /// For last-conflict branching: the link of the last decision.
    last: Option<Link>,
}

impl Guided {
    pub fn choose(
        &mut self,
        state: &mut State,
        network: &Network,
        guide: &Guide,
        branching: Branching,
    ) -> Option<Atom> {
        let hints = guide.hints.borrow();
        state.spend(5 * hints.len());
        let open = |is_used: bool| {
            let state = &*state;
            hints.iter().filter(move |hint| {
                (hint.value > 0.5) == is_used && network.is_open(state, hint.link)
            })
        };
        let by_regret = |a: &&Hint, b: &&Hint| a.regret.total_cmp(&b.regret);
        let (link, enforces) = match branching {
            Branching::RemoveMaxMc => (open(false).max_by(by_regret)?.link, false),
            Branching::Tree => {
                let level = state.level() as usize;
                self.queues.resize_with(level + 1, Vec::new);
                self.queues[level].retain(|&link| network.is_open(state, link));
                if self.queues[level].is_empty() {
                    let mut used: Vec<&Hint> = open(true).collect();
                    used.sort_by(by_regret);
                    self.queues[level] = used.into_iter().map(|hint| hint.link).collect();
                }
                (self.queues[level].pop()?, false)
            }
            Branching::LastConflict => {
                let at = |node: u32| {
                    open(true)
                        .filter(move |hint| hint.link.tail == node || hint.link.head == node)
                        .max_by(by_regret)
                };
                (
                    self.last
                        .and_then(|last| at(last.tail).or_else(|| at(last.head)))
                        .or_else(|| open(true).max_by_key(|hint| hint.link.cost))?
                        .link,
                    true,
                )
            }
            _ => (
                open(true).max_by(by_regret)?.link,
                branching == Branching::EnforceMaxRc,
            ),
        };
        self.last = Some(link);
        let atom = network.at_least(state, link, network.range(state, link).0 + 1);
        Some(if enforces { atom } else { !atom })
    }
}
