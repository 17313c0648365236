//! The members of a tour lie in one strongly connected component.

use super::Tour;
use crate::engine::{Atom, Engine, Events, Outcome, Past, Priority, Propagator, State, Throttle};
use crate::graph::{Adjacency, Components};

pub fn post(engine: &mut Engine, tour: Tour) {
    let triggers = tour.triggers();
    engine.add_throttled(
        Connected {
            tour,
            graph: Adjacency::default(),
            components: Components::default(),
        },
        triggers,
        Some(Throttle::default()),
    );
}

impl Tour {
    pub(super) fn triggers(&self) -> Vec<crate::engine::Trigger> {
        let members = self
            .members
            .iter()
            .filter(|_| !self.is_whole)
            .map(|member| member.var.on(Events::ANY));
        self.graph.triggers(Events::ANY).chain(members).collect()
    }

    pub(super) fn first_member(&self, state: &State) -> Option<usize> {
        self.members
            .iter()
            .position(|&member| state.is_true(member))
    }

    /// The arcs between different nodes that may be members.
    pub(super) fn snapshot(&self, state: &mut State, graph: &mut Adjacency) {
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

    /// If the tour could not get from `start` to `target` (or, backward, from `target` to `start`) other than through
    /// `gate`, adds the atoms that say so.
    pub(super) fn explain_unreached(
        &self,
        past: Past,
        [start, target]: [usize; 2],
        forward: bool,
        gate: Option<usize>,
        reason: &mut Vec<Atom>,
    ) -> bool {
        let is_out = |node: usize| past.is_true(!self.members[node]);
        let reached = self.graph.reached(past, start, forward, |node| {
            Some(node) != gate && !is_out(node)
        });
        if reached[target] {
            return false;
        }
        let (inside, beyond) = (
            |node: usize| reached[node],
            |node: usize| !reached[node] && Some(node) != gate && !is_out(node),
        );
        if forward {
            self.graph.explain_cut(past, inside, beyond, reason)
        } else {
            self.graph.explain_cut(past, beyond, inside, reason)
        }
        reason.extend(
            (0..reached.len())
                .filter(|&node| is_out(node))
                .map(|node| !self.members[node]),
        );
        true
    }
}

/// A note is `n * member + node`, where the node is in another component.
struct Connected {
    tour: Tour,
    graph: Adjacency,
    components: Components,
}

impl Propagator for Connected {
    fn name(&self) -> &'static str {
        "circuit (connectivity)"
    }

    fn priority(&self) -> Priority {
        Priority::Structure
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let Some(member) = self.tour.first_member(state) else {
            return Ok(());
        };
        let n = self.tour.graph.len();
        self.tour.snapshot(state, &mut self.graph);
        self.components.find(&self.graph);
        let apart = (0..n).filter(|&node| self.components.of(node) != self.components.of(member));
        apart.into_iter().try_for_each(|node| {
            state.post(!self.tour.members[node], state.lazy(n * member + node))
        })
    }

    fn explain(&mut self, past: Past, _atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        let n = self.tour.graph.len();
        let (member, node) = (note as usize / n, note as usize % n);
        reason.push(self.tour.members[member]);
        let is_explained = [true, false].into_iter().any(|forward| {
            self.tour
                .explain_unreached(past, [member, node], forward, None, reason)
        });
        debug_assert!(is_explained);
    }
}
