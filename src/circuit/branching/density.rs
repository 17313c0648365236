//! Uses the solution densities of Coste et al.: to branch, and to search a sparse part of the graph
//! first.

use std::cmp::Reverse;
use std::rc::Rc;

use crate::circuit::network::Network;
use crate::engine::{Atom, Engine, Events, Outcome, Priority, Propagator, State, Var};
use crate::model::IntSet;
use crate::relax::{Link, density};

/// The relaxations whose densities count. Each has those before it too.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sources {
    Matching,
    MatchingAndTrees,
    All,
}

#[derive(Clone, Copy)]
pub enum Combination {
    /// The paper's maxSD*.
    Max,
    Mean,
}

struct Densities {
    arcs: Vec<Link>,
    /// By relaxation and arc.
    of_each: Vec<Vec<f64>>,
}

impl Densities {
    fn of_live_arcs(state: &mut State, network: &Network, sources: Sources) -> Self {
        let n = network.graph.len();
        let link = |(tail, head): (usize, usize)| Link {
            tail: tail as u32,
            head: head as u32,
            cost: network.costs.at(tail, head),
        };
        let arcs: Vec<Link> = network.graph.arcs(state).map(link).collect();
        state.spend(60 * arcs.len());
        let mut of_each = vec![density::from_assignments(n, &arcs)];
        if sources >= Sources::MatchingAndTrees {
            state.spend(n * n * (20 + n / 8));
            of_each.push(density::from_trees(n, &arcs));
        }
        if sources == Sources::All {
            of_each.push(density::from_walks(n, &arcs));
        }
        Self { arcs, of_each }
    }
}

fn atom_of(network: &Network, arc: Link) -> Atom {
    network.graph.arc(arc.tail as usize, arc.head as usize)
}

/// The open arc with the greatest density.
pub fn choose(
    state: &mut State,
    network: &Network,
    sources: Sources,
    combination: Combination,
) -> Option<Atom> {
    let Densities { arcs, of_each } = Densities::of_live_arcs(state, network, sources);
    let score = |at: usize| {
        let densities = of_each.iter().map(|densities| densities[at]);
        match combination {
            Combination::Max => densities.fold(0.0, f64::max),
            Combination::Mean => densities.sum(),
        }
    };
    let open = (0..arcs.len()).filter(|&at| state.is_open(atom_of(network, arcs[at])));
    open.max_by(|&a, &b| score(a).total_cmp(&score(b)))
        .map(|at| atom_of(network, arcs[at]))
}

/// Removes the arcs that are not among the `kept` densest at their tail or head by any relaxation,
/// where `kept` is a variable. The search assumes an upper bound on it for a while, so nothing
/// learned meanwhile is taken for a proof.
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
            let Densities { arcs, of_each } =
                Densities::of_live_arcs(state, &self.network, Sources::MatchingAndTrees);
            let atoms = arcs.iter().map(|&arc| atom_of(&self.network, arc));
            self.ranked = density::ranks(&arcs, &of_each)
                .into_iter()
                .zip(atoms)
                .collect();
            self.ranked.sort_by_key(|&(rank, _)| Reverse(rank));
        }
        for &(rank, arc) in self
            .ranked
            .iter()
            .take_while(|(rank, _)| i64::from(*rank) > kept)
        {
            state.imply(!arc, &[self.kept.at_most(rank - 1)])?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::ArcValues;
    use crate::testing::graphs::Graph;

    /// The ring 0, 1, 2, 3, 4 is cheap in both directions, but for the arc from 3 to 2.
    fn ring(graph: &Graph) -> Rc<Network> {
        let cost = |tail: usize, head: usize| {
            if [1, 4].contains(&tail.abs_diff(head)) && (tail, head) != (3, 2) {
                1
            } else {
                50
            }
        };
        Rc::new(Network::directed(
            graph.successors.clone(),
            ArcValues::from_fn(5, cost),
        ))
    }

    #[test]
    fn keeping_two_arcs_at_each_node_leaves_the_ring() {
        let mut graph = Graph::complete(5);
        let network = ring(&graph);
        let kept = Sparsifier::post(&mut graph.engine, network);
        assert_eq!(graph.removed(), Ok(vec![]));
        graph.engine.decide(kept.at_most(2));
        let removed = graph.removed().unwrap();
        assert!(
            removed.len() >= 6
                && removed
                    .iter()
                    .all(|&(tail, head)| [2, 3].contains(&tail.abs_diff(head))),
            "{removed:?}"
        );
    }

    #[test]
    fn the_matching_alone_picks_an_arc_of_the_only_cheap_assignment() {
        let mut graph = Graph::complete(5);
        let network = ring(&graph);
        let chosen = choose(
            &mut graph.engine.state,
            &network,
            Sources::Matching,
            Combination::Max,
        )
        .unwrap();
        assert!((0..5).any(|tail| chosen == graph.successors.arc(tail, (tail + 1) % 5)));
    }
}
