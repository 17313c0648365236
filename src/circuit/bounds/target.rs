//! What a bound works on: one cost, over a network.

use std::rc::Rc;

use crate::circuit::attachment::Attachment;
use crate::circuit::network::Network;
use crate::circuit::{Blame, Rounds};
use crate::engine::{Signed, Trigger};

#[derive(Clone)]
pub struct Target {
    pub network: Rc<Network>,
    pub total: Signed,
    pub rounds: Rounds,
    /// Give the arcs that matter as the reason, where the bound can tell, rather than the
    /// decisions.
    pub explains: bool,
    /// It is the first bound on the first cost, so the search wants its solutions.
    pub leads: bool,
}

impl Target {
    /// `network` must have the values of the cost with this index.
    pub fn new(attachment: &mut Attachment, cost: usize, network: Network) -> Self {
        attachment.attached.used.filters_by_cost = true;
        let explains = match attachment.settings.blame {
            // Where the bound sees every rule, learning from it costs more than it saves.
            Blame::Auto => attachment.problem.has_side_rules(),
            blame => blame == Blame::Arcs,
        };
        Self {
            network: Rc::new(network),
            total: attachment.vars.totals[cost],
            rounds: attachment.settings.rounds,
            explains,
            leads: cost == 0 && attachment.attached.leader.is_none(),
        }
    }

    pub fn on_arcs(attachment: &mut Attachment, cost: usize) -> Self {
        let network = Network::directed(
            attachment.vars.graph.clone(),
            attachment.problem.costs[cost].values.clone(),
        );
        Self::new(attachment, cost, network)
    }

    pub fn triggers(&self) -> Vec<Trigger> {
        self.network
            .triggers()
            .into_iter()
            .chain([(-self.total).on_min()])
            .collect()
    }

    pub fn filters(&self) -> bool {
        self.rounds != Rounds::None
    }
}
