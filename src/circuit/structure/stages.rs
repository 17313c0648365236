//! The reduced graph of Fages and Lorca. Without node 0 a tour is a path, which passes the strongly
//! connected components one after the other. Those are its stages.
//!
//! A stage is named by the position at which the tour enters it. Node 0 is stage 0 on the way out,
//! and stage `n` on the way back. No arc leads back to an earlier stage.

use std::cmp::Reverse;

use crate::circuit::Successors;
use crate::engine::State;
use crate::graph::{Adjacency, Components};

pub struct Stages {
    /// The nodes, stage by stage.
    order: Vec<usize>,
    /// By node.
    stage: Vec<usize>,
    /// By stage: the number of its nodes. Other positions hold anything.
    size: Vec<usize>,
    /// Room for splitting a stage: each node's place in it, its arcs, and its components.
    place: Vec<usize>,
    inner: Adjacency,
    components: Components,
}

impl Stages {
    /// All nodes but node 0 form one stage. There must be at least two.
    pub fn new(n: usize) -> Self {
        let mut stages = Self {
            order: (0..n).collect(),
            stage: vec![0; n],
            size: vec![0; n],
            place: vec![0; n],
            inner: Adjacency::default(),
            components: Components::default(),
        };
        stages.restore(|node| node.min(1));
        stages
    }

    /// Goes back to stages that these were split from.
    pub fn restore(&mut self, stage_of: impl Fn(usize) -> usize) {
        self.size.fill(0);
        for node in 0..self.order.len() {
            self.stage[node] = stage_of(node);
            self.size[self.stage[node]] += 1;
        }
    }

    /// Finds the stages from scratch.
    pub fn rebuild(&mut self, graph: &Successors, state: &mut State) {
        self.restore(|node| node.min(1));
        self.split(graph, state, 1);
    }

    /// Splits a stage into its strongly connected components. They take over its positions.
    pub fn split(&mut self, graph: &Successors, state: &mut State, stage: usize) {
        let members = &mut self.order[stage..stage + self.size[stage]];
        for (place, &node) in members.iter().enumerate() {
            self.place[node] = place;
        }
        self.inner.rebuild(members.len(), |place| {
            let inner_heads = graph
                .heads(state, members[place])
                .filter(|&head| self.stage[head] == stage);
            inner_heads.map(|head| self.place[head])
        });
        self.components.find(&self.inner);
        state.spend(9 * self.inner.arc_count() + 10 * members.len());
        // Arcs lead to components with lower numbers.
        let component = |node: usize| self.components.of(self.place[node]);
        members.sort_unstable_by_key(|&node| (Reverse(component(node)), node));
        let mut position = stage;
        for part in members.chunk_by(|&a, &b| component(a) == component(b)) {
            for &node in part {
                self.stage[node] = position;
            }
            self.size[position] = part.len();
            position += part.len();
        }
    }

    /// The stage from which a node is left.
    pub fn of_tail(&self, node: usize) -> usize {
        self.stage[node]
    }

    /// The stage at which a node is reached.
    pub fn of_head(&self, node: usize) -> usize {
        if node == 0 {
            self.order.len()
        } else {
            self.stage[node]
        }
    }

    pub fn members(&self, stage: usize) -> &[usize] {
        &self.order[stage..self.after(stage)]
    }

    pub fn after(&self, stage: usize) -> usize {
        stage + self.size[stage]
    }

    /// Not for stage 0.
    pub fn before(&self, stage: usize) -> usize {
        self.stage[self.order[stage - 1]]
    }

    /// All stages that the tour leaves, in order.
    pub fn all(&self) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(Some(0), |&stage| {
            Some(self.after(stage)).filter(|&next| next < self.order.len())
        })
    }
}
