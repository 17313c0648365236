//! The graph that the successor variables describe, shared by all that works on one circuit.

use std::cell::RefCell;

use crate::constraints::element::Index;
use crate::engine::{Atom, Domains, Events, Past, State, Trigger, Var};
use crate::graph::Adjacency;

pub struct Successors {
    pub vars: Vec<Var>,
    first: i64,
    /// For each node, the Booleans made so far for its edges to higher nodes.
    edges: RefCell<Vec<Vec<(u32, Atom)>>>,
}

impl Successors {
    pub fn new(vars: Vec<Var>, first: i64) -> Self {
        Self {
            edges: RefCell::new(vec![Vec::new(); vars.len()]),
            vars,
            first,
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.vars.len()
    }

    #[inline]
    pub fn of(&self, node: usize) -> Index {
        Index {
            var: self.vars[node],
            first: self.first,
            len: self.len(),
        }
    }

    #[inline]
    pub fn arc(&self, tail: usize, head: usize) -> Atom {
        self.of(tail).at(head)
    }

    #[inline]
    pub fn has(&self, domains: &Domains, tail: usize, head: usize) -> bool {
        self.of(tail).allows(domains, head)
    }

    pub fn had(&self, past: Past, tail: usize, head: usize) -> bool {
        !past.is_true(!self.arc(tail, head))
    }

    #[inline]
    pub fn next(&self, domains: &Domains, node: usize) -> Option<usize> {
        self.of(node).position(domains)
    }

    #[inline]
    pub fn heads<'a>(
        &self,
        domains: &'a Domains,
        node: usize,
    ) -> impl Iterator<Item = usize> + use<'a> {
        self.of(node).positions(domains)
    }

    pub fn arcs<'a>(&'a self, domains: &'a Domains) -> impl Iterator<Item = (usize, usize)> + 'a {
        (0..self.len())
            .flat_map(move |tail| self.heads(domains, tail).map(move |head| (tail, head)))
    }

    pub fn arc_count(&self, domains: &Domains) -> usize {
        self.vars
            .iter()
            .map(|&var| domains.size(var) as usize)
            .sum()
    }

    pub fn snapshot(&self, state: &mut State, graph: &mut Adjacency) {
        graph.rebuild(self.len(), |node| self.heads(state, node));
        state.spend(4 * graph.arc_count() + 10 * self.len());
    }

    pub fn triggers(&self, events: Events) -> impl Iterator<Item = Trigger> + '_ {
        self.vars.iter().map(move |var| var.on(events))
    }

    /// The successor of each node in a solution.
    pub fn tour_in(&self, values: &[i64]) -> Vec<usize> {
        self.vars
            .iter()
            .map(|var| (values[var.index()] - self.first) as usize)
            .collect()
    }

    pub fn atoms_of(&self, successors: &[usize]) -> Vec<Atom> {
        successors
            .iter()
            .enumerate()
            .map(|(tail, &head)| self.arc(tail, head))
            .collect()
    }

    #[inline]
    fn known_edge(&self, a: usize, b: usize) -> Option<Atom> {
        self.edges.borrow()[a.min(b)]
            .iter()
            .find(|edge| edge.0 as usize == a.max(b))
            .map(|edge| edge.1)
    }

    /// A true atom by which the edge is used, in one direction or the other.
    #[inline]
    pub fn edge_witness(&self, domains: &Domains, a: usize, b: usize) -> Option<Atom> {
        self.known_edge(a, b)
            .into_iter()
            .chain([self.arc(a, b), self.arc(b, a)])
            .find(|&atom| domains.is_true(atom))
    }

    /// An atom that says that the edge is used. Its Boolean is made only when the edge is open, and
    /// first needed.
    pub fn edge(&self, state: &mut State, a: usize, b: usize) -> Atom {
        let (forward, backward) = (self.arc(a, b), self.arc(b, a));
        if let Some(atom) = self.edge_witness(state, a, b).or(self.known_edge(a, b)) {
            return atom;
        }
        for (one, other) in [(forward, backward), (backward, forward)] {
            if state.is_false(one) && state.level_of(!one) == 0 {
                return other;
            }
        }
        debug_assert!(
            !state.is_false(forward) || !state.is_false(backward),
            "the edge is gone"
        );
        let atom = state.new_disjunction(forward, backward);
        self.edges.borrow_mut()[a.min(b)].push((a.max(b) as u32, atom));
        atom
    }

    /// The ends of the edge that a Boolean stands for.
    pub fn edge_of(&self, var: Var) -> Option<(usize, usize)> {
        self.edges
            .borrow()
            .iter()
            .enumerate()
            .find_map(|(a, edges)| {
                edges
                    .iter()
                    .find(|edge| edge.1.var == var)
                    .map(|edge| (a, edge.0 as usize))
            })
    }

    /// The nodes that could be reached from `start`, along the arcs or against them, through nodes
    /// that pass.
    pub fn reached(
        &self,
        past: Past,
        start: usize,
        forward: bool,
        passes: impl Fn(usize) -> bool,
    ) -> Vec<bool> {
        let mut reached = vec![false; self.len()];
        let mut unreached: Vec<usize> = (0..self.len())
            .filter(|&node| node != start && passes(node))
            .collect();
        let mut pending = vec![start];
        while let Some(node) = pending.pop() {
            reached[node] = true;
            pending.extend(unreached.extract_if(.., |&mut other| {
                if forward {
                    self.had(past, node, other)
                } else {
                    self.had(past, other, node)
                }
            }));
        }
        reached
    }

    /// Adds the fixed arcs from `start` up to the node whose successor is `last`.
    pub fn explain_path(&self, past: Past, start: usize, last: Var, reason: &mut Vec<Atom>) {
        let mut node = start;
        while self.vars[node] != last {
            let next = self.next(past.domains, node).expect("the path is fixed");
            reason.push(self.arc(node, next));
            node = next;
        }
    }

    /// Adds atoms that say that no arc from `tail` led to one of `heads`.
    pub fn explain_absent(
        &self,
        past: Past,
        tail: usize,
        heads: impl Iterator<Item = usize>,
        reason: &mut Vec<Atom>,
    ) {
        let mut gone = heads
            .map(|head| !self.arc(tail, head))
            .filter(|&atom| past.domains.level_of(atom) > 0)
            .peekable();
        let Some(first) = gone.next() else { return };
        let value = past.min(self.vars[tail]);
        if gone.peek().is_some() && value == past.max(self.vars[tail]) {
            reason.push(self.vars[tail].is(value));
        } else {
            reason.push(first);
            reason.extend(gone);
        }
    }

    /// Adds atoms that say that no arc led from a node in `tails` to one in `heads`.
    pub fn explain_cut(
        &self,
        past: Past,
        tails: impl Fn(usize) -> bool,
        heads: impl Fn(usize) -> bool,
        reason: &mut Vec<Atom>,
    ) {
        let heads: Vec<usize> = (0..self.len()).filter(|&node| heads(node)).collect();
        (0..self.len())
            .filter(|&node| tails(node))
            .for_each(|tail| self.explain_absent(past, tail, heads.iter().copied(), reason));
    }
}
