//! One circuit in the graph, and the nodes that may lie on it.

use std::rc::Rc;

use crate::circuit::Successors;
use crate::engine::{Atom, Events, Past, State, Trigger, Var};
use crate::graph::Adjacency;

#[derive(Clone)]
pub struct Tour {
    pub graph: Rc<Successors>,
    /// For each node, the atom by which it lies on the circuit.
    pub members: Rc<[Atom]>,
    /// Every node does.
    pub is_whole: bool,
    /// Other tours run through the same graph.
    pub shares_graph: bool,
}

/// A search of the graph from `start` that never reached `target`.
pub struct Unreached {
    pub start: usize,
    pub target: usize,
    /// Along the arcs, rather than against them.
    pub forward: bool,
    /// A node that it may not pass.
    pub gate: Option<usize>,
}

impl Tour {
    /// The only circuit, which holds all nodes that do not follow themselves.
    pub fn alone(graph: &Rc<Successors>, is_whole: bool) -> Self {
        let member = |node: usize| {
            if is_whole {
                Atom::TRUE
            } else {
                !graph.arc(node, node)
            }
        };
        Self {
            graph: graph.clone(),
            members: (0..graph.len()).map(member).collect(),
            is_whole,
            shares_graph: false,
        }
    }

    /// One of several, which holds the nodes that have its number.
    pub fn numbered(graph: &Rc<Successors>, numbers: &[Var], number: usize) -> Self {
        let members = numbers.iter().map(|var| var.is(number as i64)).collect();
        Self {
            graph: graph.clone(),
            members,
            is_whole: false,
            shares_graph: true,
        }
    }

    pub fn triggers(&self) -> Vec<Trigger> {
        let members = self
            .members
            .iter()
            .filter(|_| !self.is_whole)
            .map(|member| member.var.on(Events::ANY));
        self.graph.triggers(Events::ANY).chain(members).collect()
    }

    pub fn first_member(&self, state: &State) -> Option<usize> {
        self.members
            .iter()
            .position(|&member| state.is_true(member))
    }

    /// The arcs between different nodes that may be members.
    pub fn snapshot(&self, state: &mut State, graph: &mut Adjacency) {
        if self.is_whole {
            return self.graph.snapshot(state, graph);
        }
        let may_join: &[bool] = &self
            .members
            .iter()
            .map(|&member| !state.is_false(member))
            .collect::<Vec<_>>();
        graph.rebuild(self.graph.len(), |tail| {
            self.graph
                .heads(state, tail)
                .filter(move |&head| head != tail && may_join[tail] && may_join[head])
        });
        state.spend(5 * graph.arc_count() + 20 * self.graph.len());
    }

    /// If the target was out of reach, adds the atoms that say so.
    pub fn explain_unreached(&self, past: Past, search: Unreached, reason: &mut Vec<Atom>) -> bool {
        let is_out = |node: usize| past.is_true(!self.members[node]);
        let is_passable = |node: usize| Some(node) != search.gate && !is_out(node);
        let reached = self
            .graph
            .reached(past, search.start, search.forward, is_passable);
        if reached[search.target] {
            return false;
        }
        let inside = |node: usize| reached[node];
        let beyond = |node: usize| !reached[node] && is_passable(node);
        if search.forward {
            self.graph.explain_cut(past, inside, beyond, reason);
        } else {
            self.graph.explain_cut(past, beyond, inside, reason);
        }
        reason.extend(
            (0..reached.len())
                .filter(|&node| is_out(node))
                .map(|node| !self.members[node]),
        );
        true
    }
}
