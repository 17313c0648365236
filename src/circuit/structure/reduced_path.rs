//! The reduced path of Fages and Lorca. Without the root, the tour is a path, which passes the strongly connected
//! components one after the other, and enters and leaves each through one door.

use std::rc::Rc;

use crate::circuit::Successors;
use crate::engine::{Atom, Engine, Events, Outcome, Priority, Propagator, Reason, State, Throttle};
use crate::graph::{Adjacency, Components};

pub fn post(engine: &mut Engine, graph: Rc<Successors>, throttle: Option<Throttle>) {
    let triggers: Vec<_> = graph.triggers(Events::ANY).collect();
    engine.add_throttled(
        ReducedPath {
            graph,
            reduced: ReducedGraph::default(),
        },
        triggers,
        throttle,
    );
}

/// The components in the order in which a tour from node 0 passes them. That node is a stage of its own at either end.
#[derive(Default)]
pub struct ReducedGraph {
    arcs: Adjacency,
    inner: Adjacency,
    components: Components,
}

impl ReducedGraph {
    pub fn update(&mut self, graph: &Successors, state: &mut State) {
        graph.snapshot(state, &mut self.arcs);
        self.inner.rebuild(graph.len() - 1, |node| {
            self.arcs
                .heads(node + 1)
                .iter()
                .filter(|&&head| head != 0)
                .map(|&head| head as usize - 1)
        });
        self.components.find(&self.inner);
        state.spend(5 * self.arcs.arc_count());
    }

    /// The stage at which the tour is back at the root.
    pub fn last_stage(&self) -> usize {
        self.components.count() + 1
    }

    /// The stages at the tail and at the head of an arc.
    pub fn stages(&self, tail: usize, head: usize) -> (usize, usize) {
        let stage = |node: usize| self.components.count() - self.components.of(node - 1);
        (
            if tail == 0 { 0 } else { stage(tail) },
            if head == 0 {
                self.last_stage()
            } else {
                stage(head)
            },
        )
    }
}

struct ReducedPath {
    graph: Rc<Successors>,
    reduced: ReducedGraph,
}

impl ReducedPath {
    /// What to post, given that the stages come in this order. `None` if they cannot form a path.
    fn consequences(&self) -> Option<Vec<Atom>> {
        let (graph, reduced) = (&self.graph, &self.reduced);
        let mut steps = vec![Vec::new(); reduced.last_stage()];
        let mut atoms = Vec::new();
        let mut size = vec![0; reduced.last_stage()];
        (1..graph.len()).for_each(|node| size[reduced.stages(node, node).0] += 1);
        for (tail, head) in reduced.arcs.arcs() {
            match reduced.stages(tail, head) {
                (from, to) if to == from + 1 => steps[from].push((tail, head)),
                (from, to) if to > from => atoms.push(!graph.arc(tail, head)),
                _ => {}
            }
        }
        let only = |mut nodes: Vec<usize>| {
            nodes.sort_unstable();
            nodes.dedup();
            nodes
        };
        let entrances: Vec<Vec<usize>> = steps
            .iter()
            .map(|arcs| only(arcs.iter().map(|arc| arc.1).collect()))
            .collect();
        let exits: Vec<Vec<usize>> = steps
            .iter()
            .map(|arcs| only(arcs.iter().map(|arc| arc.0).collect()))
            .collect();
        for arcs in &steps {
            let taken = arcs
                .iter()
                .find(|arc| arcs.len() == 1 || reduced.arcs.heads(arc.0).len() == 1)
                .copied();
            arcs.first()?;
            atoms.extend(taken.iter().flat_map(|&taken| {
                arcs.iter().map(move |&arc| {
                    if arc == taken {
                        graph.arc(arc.0, arc.1)
                    } else {
                        !graph.arc(arc.0, arc.1)
                    }
                })
            }));
        }
        for (tail, head) in reduced.arcs.arcs() {
            let (stage, to) = reduced.stages(tail, head);
            if stage == to {
                let (entrances, exits) = (&entrances[stage - 1], &exits[stage]);
                let joins_the_only_doors = size[stage] > 2
                    && entrances.len() + exits.len() <= 4
                    && entrances
                        .iter()
                        .chain(exits)
                        .all(|&door| door == tail || door == head);
                if entrances[..] == [head] || exits[..] == [tail] || joins_the_only_doors {
                    atoms.push(!graph.arc(tail, head));
                }
            }
        }
        Some(atoms)
    }

    /// The rules rest on the arcs that are missing between stages, and on the steps that are fixed.
    fn reason(&self, state: &mut State) -> Reason {
        if !state.needs_reasons() {
            return Reason::GIVEN;
        }
        let (mut atoms, past, n) = (Vec::new(), state.past(state.now()), self.graph.len());
        for tail in 0..n {
            let is_missing = |&head: &usize| {
                let (from, to) = self.reduced.stages(tail, head);
                (to < from || to == from + 1) && !self.graph.has(state, tail, head)
            };
            let is_step = |head: &usize| {
                self.reduced.stages(tail, *head).0 != self.reduced.stages(tail, *head).1
            };
            match self.graph.next(state, tail).filter(is_step) {
                Some(head) => atoms.push(self.graph.arc(tail, head)),
                None => {
                    self.graph
                        .explain_absent(past, tail, (0..n).filter(is_missing), &mut atoms)
                }
            }
        }
        state.spend(5 * n * n);
        state.store(&atoms)
    }
}

impl Propagator for ReducedPath {
    fn name(&self) -> &'static str {
        "circuit (reduced path)"
    }

    fn priority(&self) -> Priority {
        Priority::Structure
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        self.reduced.update(&self.graph, state);
        let mut atoms = self.consequences().unwrap_or(vec![Atom::FALSE]);
        atoms.retain(|&atom| !state.is_true(atom));
        if atoms.is_empty() {
            return Ok(());
        }
        let reason = self.reason(state);
        atoms
            .into_iter()
            .try_for_each(|atom| state.post(atom, reason))
    }
}
