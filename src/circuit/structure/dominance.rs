//! The arborescence and anti-arborescence rules of Fages and Lorca. If every way from the root to `u` passes `v`, then
//! `v` comes before `u`: the arc from `u` to `v` is useless, and `v` is on the tour if `u` is. The same holds backward.

use super::Tour;
use crate::engine::{Atom, Engine, Outcome, Past, Priority, Propagator, State, Throttle};
use crate::graph::{Adjacency, Dominators};

pub fn post(engine: &mut Engine, tour: Tour, throttle: Option<Throttle>) {
    let (triggers, count) = (tour.triggers(), engine.state.new_cell(0));
    engine.add_throttled(
        Dominance {
            tour,
            graphs: Default::default(),
            dominators: Dominators::default(),
            findings: Vec::new(),
            count,
        },
        triggers,
        throttle,
    );
}

/// Every way between `root` and `node` passes `gate`.
#[derive(Clone, Copy)]
struct Finding {
    root: usize,
    gate: usize,
    node: usize,
    forward: bool,
}

/// A note is the number of a finding.
struct Dominance {
    tour: Tour,
    /// The graph, and its reverse.
    graphs: [Adjacency; 2],
    dominators: Dominators,
    findings: Vec<Finding>,
    /// How many of the findings have not been undone.
    count: crate::engine::Cell,
}

impl Propagator for Dominance {
    fn name(&self) -> &'static str {
        "circuit (dominators)"
    }

    fn priority(&self) -> Priority {
        Priority::Structure
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let Some(root) = self.tour.first_member(state) else {
            return Ok(());
        };
        let (Tour { graph, members, .. }, [along, against]) = (&self.tour, &mut self.graphs);
        self.tour.snapshot(state, along);
        against.rebuild_reversed(along);
        state.spend(25 * along.arc_count());
        self.findings.truncate(state.get(self.count) as usize);
        for (forward, graphs) in [(true, (&*along, &*against)), (false, (&*against, &*along))] {
            self.dominators.find(graphs.0, graphs.1, root);
            let mut post = |state: &mut State, atom: Atom, gate: usize, node: usize| {
                if state.is_true(atom) {
                    return Ok(());
                }
                self.findings.push(Finding {
                    root,
                    gate,
                    node,
                    forward,
                });
                state.set(self.count, self.findings.len() as i64);
                state.post(atom, state.lazy(self.findings.len() - 1))
            };
            for (node, gate) in graphs
                .0
                .arcs()
                .filter(|&(node, gate)| gate != root && self.dominators.dominates(gate, node))
            {
                // An arc between two nodes that are both elsewhere is none of this tour's business.
                if state.is_true(members[node]) || !self.tour.shares_graph {
                    post(
                        state,
                        !if forward {
                            graph.arc(node, gate)
                        } else {
                            graph.arc(gate, node)
                        },
                        gate,
                        node,
                    )?;
                }
            }
            for node in (0..graph.len()).filter(|_| !self.tour.is_whole) {
                if let Some(gate) = self
                    .dominators
                    .parent(node)
                    .filter(|_| state.is_true(members[node]))
                {
                    post(state, members[gate], gate, node)?;
                }
            }
        }
        Ok(())
    }

    fn explain(&mut self, past: Past, _atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        let (
            Finding {
                root,
                gate,
                node,
                forward,
            },
            members,
        ) = (self.findings[note as usize], &self.tour.members);
        reason.extend(
            [members[root], members[node]]
                .into_iter()
                .filter(|&member| past.is_true(member)),
        );
        self.tour
            .explain_unreached(past, [root, node], forward, Some(gate), reason);
    }
}
