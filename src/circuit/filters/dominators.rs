//! The arborescence and anti-arborescence rules of Fages and Lorca. If every way from the root to
//! `u` passes `v`, then `v` comes before `u`: the arc from `u` to `v` is useless, and `v` is on the
//! tour if `u` is. The same holds backward.

use super::{Filter, graph_reasoning_pays};
use crate::circuit::attachment::{Attachment, throttle};
use crate::circuit::structure::{Tour, Unreached};
use crate::engine::{Atom, Cell, Outcome, Past, Priority, Propagator, State};
use crate::graph::{self, Adjacency};
use crate::routing::{Method, Problem, Use};

pub struct Dominators;

impl Method for Dominators {
    fn name(&self) -> &'static str {
        "dominators"
    }

    fn needs(&self) -> &'static str {
        "a circuit"
    }

    fn applies(&self, problem: &Problem) -> bool {
        problem.len() >= 2
    }

    fn is_default(&self, problem: &Problem) -> bool {
        graph_reasoning_pays(problem)
    }
}

impl Filter for Dominators {
    fn post(&self, attachment: &mut Attachment, usage: Use) -> Outcome {
        for tour in &attachment.vars.tours {
            let dominance = Dominance {
                tour: tour.clone(),
                along: Adjacency::default(),
                against: Adjacency::default(),
                dominators: graph::Dominators::default(),
                findings: Vec::new(),
                count: attachment.engine.state.new_cell(0),
            };
            attachment
                .engine
                .add_throttled(dominance, tour.triggers(), throttle(usage));
        }
        Ok(())
    }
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
    along: Adjacency,
    against: Adjacency,
    dominators: graph::Dominators,
    findings: Vec<Finding>,
    /// How many of the findings have not been undone.
    count: Cell,
}

impl Dominance {
    fn apply(&mut self, state: &mut State, root: usize, forward: bool) -> Outcome {
        let Tour {
            graph,
            members,
            is_whole,
            shares_graph,
        } = &self.tour;
        let (arcs, reversed) = if forward {
            (&self.along, &self.against)
        } else {
            (&self.against, &self.along)
        };
        self.dominators.find(arcs, reversed, root);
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
        for (node, gate) in arcs
            .arcs()
            .filter(|&(node, gate)| gate != root && self.dominators.dominates(gate, node))
        {
            // An arc between two nodes that are both elsewhere is none of this tour's business.
            if state.is_true(members[node]) || !shares_graph {
                let back_to_gate = if forward {
                    graph.arc(node, gate)
                } else {
                    graph.arc(gate, node)
                };
                post(state, !back_to_gate, gate, node)?;
            }
        }
        for node in (0..graph.len()).filter(|_| !is_whole) {
            if let Some(gate) = self
                .dominators
                .parent(node)
                .filter(|_| state.is_true(members[node]))
            {
                post(state, members[gate], gate, node)?;
            }
        }
        Ok(())
    }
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
        self.tour.snapshot(state, &mut self.along);
        self.against.rebuild_reversed(&self.along);
        state.spend(25 * self.along.arc_count());
        self.findings.truncate(state.get(self.count) as usize);
        self.apply(state, root, true)?;
        self.apply(state, root, false)
    }

    fn explain(&mut self, past: Past, _atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        let Finding {
            root,
            gate,
            node,
            forward,
        } = self.findings[note as usize];
        let members = [self.tour.members[root], self.tour.members[node]];
        reason.extend(members.into_iter().filter(|&member| past.is_true(member)));
        let search = Unreached {
            start: root,
            target: node,
            forward,
            gate: Some(gate),
        };
        self.tour.explain_unreached(past, search, reason);
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::methods::Bench;

    /// Nodes 3, 4 and 5 can be entered only from node 2.
    const GATED: [&str; 7] = ["126", "026", "345", "0145", "12356", "0346", "012"];

    #[test]
    fn no_arc_leads_back_to_the_only_way_in() {
        assert_eq!(Bench::new(&GATED).removed_by_filter("dominators"), [(4, 2)]);
    }

    #[test]
    fn no_arc_leads_on_from_the_only_way_out() {
        assert_eq!(
            Bench::new(&GATED)
                .reversed()
                .removed_by_filter("dominators"),
            [(2, 4)]
        );
    }

    #[test]
    fn the_only_way_to_a_required_node_is_visited() {
        let bench = Bench::new(&["125", "01345", "012", "014", "034", "015"]);
        assert!(bench.removed_by_filter("dominators").contains(&(1, 1)));
    }
}
