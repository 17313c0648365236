//! Rules on edges, whatever their direction. A node has two edges. A tour crosses every cut an even number of times,
//! and at least twice: so both edges of a cut of two are used (Benchimol et al.), and of a cut of three not all
//! (Isoart and Régin).

use std::rc::Rc;

use hashbrown::HashMap;

use crate::circuit::Successors;
use crate::engine::{Atom, Engine, Events, Outcome, Priority, Propagator, Reason, State, Throttle};
use crate::graph::{Adjacency, UnionFind};

/// For a whole tour of at least three nodes.
pub fn post(engine: &mut Engine, graph: Rc<Successors>, throttle: Option<Throttle>) {
    let triggers: Vec<_> = graph.triggers(Events::ANY).collect();
    engine.add_throttled(
        Cutsets {
            graph,
            edges: Vec::new(),
            incident: Adjacency::default(),
        },
        triggers,
        throttle,
    );
}

struct Edge {
    ends: (usize, usize),
    /// The atom by which it is used, if it is.
    witness: Option<Atom>,
}

struct Cutsets {
    graph: Rc<Successors>,
    edges: Vec<Edge>,
    incident: Adjacency,
}

impl Cutsets {
    fn remove(&self, state: &mut State, edge: usize, reason: Reason) -> Outcome {
        let (a, b) = self.edges[edge].ends;
        state.post(!self.graph.arc(a, b), reason)?;
        state.post(!self.graph.arc(b, a), reason)
    }

    fn limit_degrees(&self, state: &mut State) -> Outcome {
        for node in (0..self.graph.len()).filter(|&node| self.incident.heads(node).len() > 2) {
            let edges = self.incident.heads(node).iter().map(|&edge| edge as usize);
            let mut used = edges
                .clone()
                .filter_map(|edge| Some((edge, self.edges[edge].witness?)));
            if let (Some(a), Some(b)) = (used.next(), used.next()) {
                let reason = state.store(&[a.1, b.1]);
                edges
                    .filter(|&edge| edge != a.0 && edge != b.0)
                    .try_for_each(|edge| self.remove(state, edge, reason))?;
            }
        }
        Ok(())
    }

    /// A random label for each edge, such that the labels of any cut cancel out under exclusive or.
    fn labels(&self) -> Vec<u64> {
        let n = self.graph.len();
        let mut random = fastrand::Rng::with_seed(1);
        let (mut order, mut parent_edge, mut sum) = (vec![0], vec![usize::MAX; n], vec![0; n]);
        let mut labels = vec![None; self.edges.len()];
        let mut next = 0;
        while let Some(&node) = order.get(next) {
            next += 1;
            for edge in self.incident.heads(node).iter().map(|&edge| edge as usize) {
                let other = self.edges[edge].ends.0 ^ self.edges[edge].ends.1 ^ node;
                if parent_edge[other] == usize::MAX && other != 0 {
                    parent_edge[other] = edge;
                    order.push(other);
                } else if edge != parent_edge[node] {
                    sum[node] ^= *labels[edge].get_or_insert_with(|| random.u64(..));
                }
            }
        }
        for &node in order[1..].iter().rev() {
            let (a, b) = self.edges[parent_edge[node]].ends;
            labels[parent_edge[node]] = Some(sum[node]);
            sum[a ^ b ^ node] ^= sum[node];
        }
        labels.into_iter().map(Option::unwrap_or_default).collect()
    }

    /// Checks that these edges are exactly the edges of a cut, and adds the atoms that say so.
    fn explain_cut(&self, state: &mut State, cut: &[usize]) -> Option<Vec<Atom>> {
        let n = self.graph.len();
        let mut sets = UnionFind::new(n);
        for (_, edge) in self
            .edges
            .iter()
            .enumerate()
            .filter(|(index, _)| !cut.contains(index))
        {
            sets.unite(edge.ends.0, edge.ends.1);
        }
        let side = sets.find(self.edges[cut[0]].ends.0);
        let inside: Vec<bool> = (0..n).map(|node| sets.find(node) == side).collect();
        if cut
            .iter()
            .any(|&edge| inside[self.edges[edge].ends.0] == inside[self.edges[edge].ends.1])
        {
            return None;
        }
        let (mut atoms, past) = (Vec::new(), state.past(state.now()));
        let is_in_cut = |a: usize, b: usize| {
            cut.iter()
                .any(|&edge| [(a, b), (b, a)].contains(&self.edges[edge].ends))
        };
        let (small, large): (Vec<usize>, Vec<usize>) = (0..n).partition(|&node| inside[node]);
        for (tails, heads) in [(&small, &large), (&large, &small)]
            .into_iter()
            .filter(|_| state.needs_reasons())
        {
            tails.iter().for_each(|&tail| {
                self.graph.explain_absent(
                    past,
                    tail,
                    heads.iter().copied().filter(|&head| !is_in_cut(tail, head)),
                    &mut atoms,
                )
            });
        }
        state.spend(3 * self.edges.len() + 5 * small.len() * large.len());
        Some(atoms)
    }

    fn force(&self, state: &mut State, edge: usize, because: &[Atom]) -> Outcome {
        let (a, b) = self.edges[edge].ends;
        if !self.graph.has(state, a, b) && !self.graph.has(state, b, a) {
            return Ok(());
        }
        let atom = self.graph.edge(state, a, b);
        state.imply(atom, because)
    }
}

impl Propagator for Cutsets {
    fn name(&self) -> &'static str {
        "circuit (cutsets)"
    }

    fn priority(&self) -> Priority {
        Priority::Structure
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let graph = &self.graph;
        let edges = graph
            .arcs(state)
            .filter(|&(a, b)| a < b || !graph.has(state, b, a));
        self.edges.clear();
        self.edges.extend(edges.map(|(a, b)| Edge {
            ends: (a, b),
            witness: graph.edge_witness(state, a, b),
        }));
        let ends = self
            .edges
            .iter()
            .enumerate()
            .flat_map(|(index, edge)| [(edge.ends.0, index), (edge.ends.1, index)]);
        self.incident.rebuild_from_arcs(graph.len(), ends);
        state.spend(40 * self.edges.len());
        let changes = state.changes();
        self.limit_degrees(state)?;
        if state.changes() != changes {
            return Ok(());
        }
        let labels = self.labels();
        let mut first_with: HashMap<u64, usize> = HashMap::with_capacity(labels.len());
        let mut used = Vec::new();
        for (edge, &label) in labels.iter().enumerate() {
            let other = *first_with.entry(label).or_insert(edge);
            if other == edge {
                used.extend(self.edges[edge].witness.map(|witness| (edge, witness)));
            } else if (self.edges[edge].witness.is_none() || self.edges[other].witness.is_none())
                && let Some(because) = self.explain_cut(state, &[edge, other])
            {
                [edge, other]
                    .into_iter()
                    .try_for_each(|edge| self.force(state, edge, &because))?;
            }
        }
        state.spend(2 * used.len() * used.len());
        for (a, b) in (0..used.len())
            .flat_map(|i| (0..i).map(move |j| (i, j)))
            .map(|(i, j)| (used[i], used[j]))
        {
            if let Some(&third) = first_with
                .get(&(labels[a.0] ^ labels[b.0]))
                .filter(|&&third| third != a.0 && third != b.0)
                && let Some(mut because) = self.explain_cut(state, &[a.0, b.0, third])
            {
                because.extend([a.1, b.1]);
                let reason = state.store(&because);
                self.remove(state, third, reason)?;
            }
        }
        Ok(())
    }
}
