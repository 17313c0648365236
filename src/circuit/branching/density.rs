//! Uses the solution densities of Coste et al.: to branch, and to search a sparse part of the graph first.

use std::rc::Rc;

use crate::circuit::network::Network;
use crate::engine::{Atom, Engine, Events, Outcome, Priority, Propagator, State, Var};
use crate::model::IntSet;
use crate::relax::{Link, density};

/// The live arcs, and their densities from assignments and trees, and from walks if those are wanted.
pub fn densities(
    state: &mut State,
    network: &Network,
    with_walks: bool,
) -> (Vec<Link>, Vec<Vec<f64>>) {
    let (graph, n) = (&network.graph, network.graph.len());
    let arcs: Vec<Link> = graph
        .arcs(state)
        .map(|(tail, head)| Link {
            tail: tail as u32,
            head: head as u32,
            cost: network.costs.at(tail, head),
        })
        .collect();
    state.spend(n * n * (20 + n / 8) + 60 * arcs.len());
    let mut all = vec![
        density::from_assignments(n, &arcs),
        density::from_trees(n, &arcs),
    ];
    all.extend(with_walks.then(|| density::from_walks(n, &arcs)));
    (arcs, all)
}

/// The open arc with the greatest density from any relaxation (maxSD*), or the greatest mean.
pub fn choose(state: &mut State, network: &Network, mean: bool, with_walks: bool) -> Option<Atom> {
    let (arcs, all) = densities(state, network, with_walks);
    let score = |at: usize| {
        all.iter()
            .map(|densities| densities[at])
            .fold(0.0, if mean { std::ops::Add::add } else { f64::max })
    };
    let atom = |at: usize| {
        network
            .graph
            .arc(arcs[at].tail as usize, arcs[at].head as usize)
    };
    (0..arcs.len())
        .filter(|&at| state.is_open(atom(at)))
        .max_by(|&a, &b| score(a).total_cmp(&score(b)))
        .map(atom)
}

/// Removes the arcs that are not among the `kept` densest at their tail or head by any relaxation, where `kept` is a
/// variable. The search assumes an upper bound on it for a while, so nothing learned meanwhile is taken for a proof.
pub struct Sparsifier {
    network: Rc<Network>,
    kept: Var,
    /// Each arc with its best rank, from 1, the worst first. Computed at first use.
    ranked: Vec<(u32, Atom)>,
}

impl Sparsifier {
    pub fn post(engine: &mut Engine, network: Rc<Network>) -> Var {
        let kept = engine
            .state
            .new_var(&IntSet::range(1, network.graph.len() as i64));
        engine.add(
            Self {
                network,
                kept,
                ranked: Vec::new(),
            },
            [kept.on(Events::MAX)],
        );
        kept
    }
}

impl Propagator for Sparsifier {
    fn name(&self) -> &'static str {
        "sparsification"
    }

    fn priority(&self) -> Priority {
        Priority::Cheap
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let kept = state.max(self.kept);
        if kept < self.network.graph.len() as i64 && self.ranked.is_empty() {
            let (arcs, all) = densities(state, &self.network, false);
            self.ranked = density::ranks(&arcs, &all)
                .into_iter()
                .zip(&arcs)
                .map(|(rank, arc)| {
                    (
                        rank,
                        self.network.graph.arc(arc.tail as usize, arc.head as usize),
                    )
                })
                .collect();
            self.ranked
                .sort_by_key(|&(rank, _)| std::cmp::Reverse(rank));
        }
        let mut dropped = self
            .ranked
            .iter()
            .take_while(|(rank, _)| i64::from(*rank) > kept);
        dropped.try_for_each(|&(rank, arc)| state.imply(!arc, &[self.kept.at_most(rank - 1)]))
    }
}
