//! A path of fixed arcs may not close while a member of the tour lies outside it, and once it has
//! closed, nothing outside it is a member. Each run walks all the paths.

use super::tour::Tour;
use crate::engine::{Atom, Engine, Events, Outcome, Past, Priority, Propagator, State};

pub fn post(engine: &mut Engine, tour: Tour) {
    let members = tour
        .members
        .iter()
        .filter(|_| !tour.is_whole)
        .map(|member| member.on_true());
    let triggers: Vec<_> = tour.graph.triggers(Events::FIXED).chain(members).collect();
    engine.add(
        CycleScan {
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
struct CycleScan {
    tour: Tour,
    next: Vec<usize>,
    /// For each node, the first node of its path or cycle.
    piece: Vec<usize>,
    is_entered: Vec<bool>,
}

impl CycleScan {
    fn load(&mut self, state: &State) {
        let (graph, n) = (&self.tour.graph, self.tour.graph.len());
        self.next.clear();
        self.next
            .extend((0..n).map(|node| graph.next(state, node).unwrap_or(NONE)));
        self.piece.clear();
        self.piece.resize(n, NONE);
        self.is_entered.clear();
        self.is_entered.resize(n, false);
        for &head in self.next.iter().filter(|&&head| head != NONE) {
            self.is_entered[head] = true;
        }
    }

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

    fn check_piece(&mut self, state: &mut State, start: usize, is_cycle: bool) -> Outcome {
        let end = self.walk(start);
        let (Tour { graph, members, .. }, n) = (&self.tour, self.next.len());
        if end == start || !state.is_true(members[start]) || !graph.has(state, end, start) {
            return Ok(());
        }
        let mut outside = (0..n).filter(|&node| self.piece[node] != start);
        if let Some(member) = outside.clone().find(|&node| state.is_true(members[node])) {
            return state.post(!graph.arc(end, start), state.lazy(n * start + member));
        }
        if is_cycle {
            let cycle = (0..n)
                .filter(|&node| self.piece[node] == start)
                .map(|node| graph.arc(node, self.next[node]));
            let reason = state.store(&cycle.chain([members[start]]).collect::<Vec<_>>());
            outside.try_for_each(|node| state.post(!members[node], reason))?;
        }
        Ok(())
    }
}

impl Propagator for CycleScan {
    fn name(&self) -> &'static str {
        "circuit (no early cycle)"
    }

    // The all-different has then run, so the fixed arcs form disjoint paths and cycles.
    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let n = self.tour.graph.len();
        state.spend(4 * n);
        self.load(state);
        // Paths start where no fixed arc enters. What is left unmarked after them are cycles.
        for is_cycle in [false, true] {
            for start in 0..n {
                if self.piece[start] == NONE
                    && self.is_entered[start] == is_cycle
                    && self.next[start] != NONE
                {
                    self.check_piece(state, start, is_cycle)?;
                }
            }
        }
        Ok(())
    }

    fn explain(&mut self, past: Past, atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        let Tour { graph, members, .. } = &self.tour;
        let (start, member) = (note as usize / graph.len(), note as usize % graph.len());
        reason.extend([members[start], members[member]]);
        graph.explain_path(past, start, atom.var, reason);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::graphs::Graph;

    fn removed(heads: &[&str], fixed: &[(usize, usize)]) -> Vec<(usize, usize)> {
        let mut graph = Graph::new(heads);
        post(&mut graph.engine, Tour::alone(&graph.successors, false));
        graph.removed_after_fixing(fixed).unwrap()
    }

    #[test]
    fn a_path_may_close_only_if_no_member_is_left_outside() {
        assert_eq!(removed(&["12", "02", "03", "03"], &[(0, 1)]), [(1, 0)]);
        assert_eq!(removed(&["12", "02", "23", "03"], &[(0, 1)]), []);
    }

    #[test]
    fn a_closed_tour_leaves_all_others_out() {
        assert_eq!(
            removed(&["12", "02", "23", "23"], &[(0, 1), (1, 0)]),
            [(2, 3), (3, 2)]
        );
    }
}
