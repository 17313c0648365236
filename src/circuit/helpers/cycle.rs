//! Proposes Hamiltonian cycles where there are no costs, and the arcs come in pairs.

use std::rc::Rc;

use super::{Findings, Helper};
use crate::circuit::Successors;
use crate::engine::State;
use crate::graph::Adjacency;
use crate::tour::hamilton::Rotations;
use crate::tour::successors;

pub struct CycleHelper {
    graph: Rc<Successors>,
    rotations: Rotations,
}

impl CycleHelper {
    /// `None` if the graph is not undirected, apart from its fixed arcs.
    pub fn new(graph: Rc<Successors>, state: &State, seed: u64) -> Option<Self> {
        let mut is_entered = vec![false; graph.len()];
        let fixed = || (0..graph.len()).filter_map(|tail| Some((tail, graph.next(state, tail)?)));
        fixed().for_each(|(_, head)| is_entered[head] = true);
        let one_way = || {
            graph
                .arcs(state)
                .filter(|&(tail, head)| !graph.has(state, head, tail))
        };
        if !one_way().all(|(tail, head)| {
            graph.next(state, tail).is_some()
                || graph.next(state, head).is_some()
                || is_entered[tail]
        }) {
            return None;
        }
        let mut edges = Adjacency::default();
        edges.rebuild_from_arcs(
            graph.len(),
            graph
                .arcs(state)
                .chain(one_way().map(|(tail, head)| (head, tail)))
                .collect::<Vec<_>>()
                .into_iter(),
        );
        Some(Self {
            rotations: Rotations::new(edges, fixed(), seed),
            graph,
        })
    }
}

impl Helper for CycleHelper {
    fn name(&self) -> &'static str {
        "rotations"
    }

    fn appetite(&self) -> (u64, f64) {
        (20_000 * self.graph.len() as u64, 2.0)
    }

    fn work(&mut self, state: &State, incumbent: Option<&[i64]>, budget: u64) -> Findings {
        let proposal = self.rotations.run(budget).map(|order| {
            let ways = [
                successors(&order),
                successors(&order.iter().rev().copied().collect::<Vec<_>>()),
            ];
            let is_usable = |way: &Vec<usize>| {
                way.iter()
                    .enumerate()
                    .all(|(tail, &head)| self.graph.had(state.root(), tail, head))
            };
            self.graph
                .atoms_of(&ways[usize::from(!is_usable(&ways[0]))])
        });
        Findings {
            proposal,
            work: budget,
            is_finished: incumbent.is_some(),
            ..Findings::default()
        }
    }
}
