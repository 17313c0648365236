//! On a circuit through all nodes, a path of fixed arcs may not close before it holds them all.
//! Each end of a path knows the other end, so a new arc is dealt with in constant time: the check
//! of Caseau and Laburthe that Fages and Lorca build on.

use std::rc::Rc;

use crate::circuit::Successors;
use crate::engine::{Atom, Cell, Engine, Events, Outcome, Past, Priority, Propagator, State};

const NONE: i64 = -1;

pub fn post(engine: &mut Engine, graph: Rc<Successors>) {
    let triggers: Vec<_> = graph
        .vars
        .iter()
        .enumerate()
        .map(|(node, var)| var.on(Events::FIXED).tagged(node))
        .collect();
    let mut cells = |value: fn(usize) -> i64| {
        (0..graph.len())
            .map(|node| engine.state.new_cell(value(node)))
            .collect()
    };
    let (other_end, length, predecessor) =
        (cells(|node| node as i64), cells(|_| 1), cells(|_| NONE));
    engine.add(
        PathEnds {
            graph,
            other_end,
            length,
            predecessor,
            is_started: false,
        },
        triggers,
    );
}

/// A note is the first node of the path.
struct PathEnds {
    graph: Rc<Successors>,
    /// For the first node of a path its last, and the other way round.
    other_end: Vec<Cell>,
    /// For the first node of a path, the number of its nodes.
    length: Vec<Cell>,
    /// The tail of the arc into each node, once that arc is part of a path.
    predecessor: Vec<Cell>,
    is_started: bool,
}

impl PathEnds {
    /// Joins the path that ends at `tail` to the one that its successor starts.
    fn join(&self, state: &mut State, tail: usize) -> Outcome {
        let graph = &self.graph;
        let Some(head) = graph.next(state, tail) else {
            return Ok(());
        };
        match state.get(self.predecessor[head]) {
            NONE => state.set(self.predecessor[head], tail as i64),
            known if known == tail as i64 => return Ok(()),
            rival => return state.fail(&[graph.arc(tail, head), graph.arc(rival as usize, head)]),
        }
        let (first, last) = (
            state.get(self.other_end[tail]) as usize,
            state.get(self.other_end[head]) as usize,
        );
        if first == head {
            // Only a path through all nodes still has the arc that closes it.
            return Ok(());
        }
        let length = state.get(self.length[first]) + state.get(self.length[head]);
        state.set(self.other_end[first], last as i64);
        state.set(self.other_end[last], first as i64);
        state.set(self.length[first], length);
        state.spend(10);
        if length < graph.len() as i64 {
            state.post(!graph.arc(last, first), state.lazy(first))?;
        }
        Ok(())
    }
}

impl Propagator for PathEnds {
    fn name(&self) -> &'static str {
        "circuit (no early cycle)"
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        // The successors that were fixed from the start have never woken it.
        if !std::mem::replace(&mut self.is_started, true) {
            (0..self.graph.len()).try_for_each(|tail| self.join(state, tail))?;
        }
        while let Some(tail) = state.take_woken() {
            self.join(state, tail)?;
        }
        Ok(())
    }

    fn explain(&mut self, past: Past, atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        self.graph
            .explain_path(past, note as usize, atom.var, reason);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Conflict;
    use crate::testing::graphs::Graph;

    fn removed(fixed: &[(usize, usize)]) -> Result<Vec<(usize, usize)>, Conflict> {
        let mut graph = Graph::complete(5);
        post(&mut graph.engine, graph.successors.clone());
        graph.removed_after_fixing(fixed)
    }

    #[test]
    fn the_arc_that_would_close_a_joined_path_is_removed() {
        assert_eq!(removed(&[(0, 1), (2, 3)]), Ok(vec![(1, 0), (3, 2)]));
        assert!(
            removed(&[(0, 1), (2, 3), (1, 2)])
                .unwrap()
                .contains(&(3, 0))
        );
    }

    #[test]
    fn only_a_cycle_through_all_nodes_closes() {
        assert_eq!(removed(&[(0, 1), (1, 2), (2, 0)]), Err(Conflict));
        assert_eq!(removed(&[(0, 1), (2, 1)]), Err(Conflict));
        assert_eq!(
            removed(&[(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)]),
            Ok(vec![])
        );
    }
}
