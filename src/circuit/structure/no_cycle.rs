//! A path of fixed arcs may not close while a member of the tour lies outside it, and once it has closed, nothing
//! outside it is a member.

use super::Tour;
use crate::engine::{Atom, Engine, Events, Outcome, Past, Priority, Propagator, State};

pub fn post(engine: &mut Engine, tour: Tour) {
    let members = tour
        .members
        .iter()
        .filter(|_| !tour.is_whole)
        .map(|member| member.on_true());
    let triggers: Vec<_> = tour.graph.triggers(Events::FIXED).chain(members).collect();
    engine.add(
        NoCycle {
            tour,
            next: Vec::new(),
            piece: Vec::new(),
            is_entered: Vec::new(),
        },
        triggers,
    );
}

const NONE: usize = usize::MAX;

/// A note is `n * start + member`: where the path starts, and a member outside it.
struct NoCycle {
    tour: Tour,
    next: Vec<usize>,
    /// For each node, the first node of its path.
    piece: Vec<usize>,
    is_entered: Vec<bool>,
}

impl NoCycle {
    /// Marks the path or cycle from `start`, and returns its last node.
    fn walk(&mut self, start: usize) -> usize {
        let mut node = start;
        loop {
            self.piece[node] = start;
            match self.next[node] {
                next if next == NONE || self.piece[next] != NONE => return node,
                next => node = next,
            }
        }
    }
}

impl Propagator for NoCycle {
    fn name(&self) -> &'static str {
        "circuit (no early cycle)"
    }

    // The all-different has then run, so the fixed arcs form disjoint paths and cycles.
    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let Tour { graph, members, .. } = self.tour.clone();
        let n = graph.len();
        state.spend(4 * n);
        self.next.clear();
        self.next
            .extend((0..n).map(|node| graph.next(state, node).unwrap_or(NONE)));
        self.piece.clear();
        self.piece.resize(n, NONE);
        self.is_entered.clear();
        self.is_entered.resize(n, false);
        self.next
            .iter()
            .filter(|&&head| head != NONE)
            .for_each(|&head| self.is_entered[head] = true);
        for is_cycle in [false, true] {
            for start in 0..n {
                if self.piece[start] != NONE
                    || self.is_entered[start] != is_cycle
                    || self.next[start] == NONE
                {
                    continue;
                }
                let end = self.walk(start);
                if end == start || !state.is_true(members[start]) || !graph.has(state, end, start) {
                    continue;
                }
                let mut outside = (0..n).filter(|&node| self.piece[node] != start);
                if let Some(member) = outside.clone().find(|&node| state.is_true(members[node])) {
                    state.post(!graph.arc(end, start), state.lazy(n * start + member))?;
                } else if is_cycle {
                    let cycle = (0..n)
                        .filter(|&node| self.piece[node] == start)
                        .map(|node| graph.arc(node, self.next[node]));
                    let reason = state.store(&cycle.chain([members[start]]).collect::<Vec<_>>());
                    outside.try_for_each(|node| state.post(!members[node], reason))?;
                }
            }
        }
        Ok(())
    }

    fn explain(&mut self, past: Past, atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        let Tour { graph, members, .. } = &self.tour;
        let (start, member) = (note as usize / graph.len(), note as usize % graph.len());
        reason.extend([members[start], members[member]]);
        let mut node = start;
        while graph.vars[node] != atom.var {
            let next = graph.next(past.domains, node).expect("the path is fixed");
            reason.push(graph.arc(node, next));
            node = next;
        }
    }
}
