//! The members of a tour lie in one strongly connected component.

use super::tour::{Tour, Unreached};
use crate::engine::{Atom, Engine, Outcome, Past, Priority, Propagator, State, Throttle};
use crate::graph::{Adjacency, Components};

pub fn post(engine: &mut Engine, tour: Tour) {
    let triggers = tour.triggers();
    let connected = Connected {
        tour,
        graph: Adjacency::default(),
        components: Components::default(),
    };
    engine.add_throttled(connected, triggers, Some(Throttle::default()));
}

/// A note is `n * member + node`, where the node is in another component than the member.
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
        for node in (0..n).filter(|&node| self.components.of(node) != self.components.of(member)) {
            state.post(!self.tour.members[node], state.lazy(n * member + node))?;
        }
        Ok(())
    }

    fn explain(&mut self, past: Past, _atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        let n = self.tour.graph.len();
        let (start, target) = (note as usize / n, note as usize % n);
        reason.push(self.tour.members[start]);
        let is_explained = [true, false].into_iter().any(|forward| {
            self.tour.explain_unreached(
                past,
                Unreached {
                    start,
                    target,
                    forward,
                    gate: None,
                },
                reason,
            )
        });
        debug_assert!(is_explained);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Conflict;
    use crate::testing::graphs::Graph;

    fn removed(heads: &[&str], is_whole: bool) -> Result<Vec<(usize, usize)>, Conflict> {
        let mut graph = Graph::new(heads);
        post(&mut graph.engine, Tour::alone(&graph.successors, is_whole));
        graph.removed()
    }

    #[test]
    fn a_whole_tour_needs_a_way_back() {
        assert_eq!(removed(&["12", "02", "3", "2"], true), Err(Conflict));
        assert_eq!(removed(&["12", "02", "3", "20"], true), Ok(vec![]));
    }

    #[test]
    fn optional_nodes_without_a_way_back_are_left_out() {
        assert_eq!(
            removed(&["12", "01", "23", "23"], false),
            Ok(vec![(2, 3), (3, 2)])
        );
    }
}
