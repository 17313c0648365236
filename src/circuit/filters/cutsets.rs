//! Rules on edges, whatever their direction. A node has two edges. A tour crosses every cut an even
//! number of times, and at least twice: so both edges of a cut of two are used (Benchimol et al.),
//! and of a cut of three not all (Isoart and Régin).

use std::rc::Rc;

use hashbrown::HashMap;

use super::{Filter, is_proper_tour};
use crate::circuit::Successors;
use crate::circuit::attachment::{Attachment, throttle};
use crate::engine::{Atom, Events, Outcome, Priority, Propagator, Reason, State};
use crate::graph::{Adjacency, UnionFind};
use crate::routing::{Method, Problem, Use};

pub struct Cutsets;

impl Method for Cutsets {
    fn name(&self) -> &'static str {
        "cutsets"
    }

    fn needs(&self) -> &'static str {
        "a circuit through all nodes"
    }

    fn applies(&self, problem: &Problem) -> bool {
        is_proper_tour(problem)
    }

    /// The 1-tree on edges brings it along.
    fn is_default(&self, _problem: &Problem) -> bool {
        false
    }
}

impl Filter for Cutsets {
    fn post(&self, attachment: &mut Attachment, usage: Use) -> Outcome {
        let graph = attachment.vars.graph.clone();
        let triggers: Vec<_> = graph.triggers(Events::ANY).collect();
        let rules = EdgeRules {
            graph,
            edges: Vec::new(),
            incident: Adjacency::default(),
        };
        attachment
            .engine
            .add_throttled(rules, triggers, throttle(usage));
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Edge {
    a: usize,
    b: usize,
    /// The atom by which it is used, if it is.
    witness: Option<Atom>,
}

impl Edge {
    fn other_end(self, node: usize) -> usize {
        if node == self.a { self.b } else { self.a }
    }

    fn joins(self, a: usize, b: usize) -> bool {
        (self.a, self.b) == (a, b) || (self.a, self.b) == (b, a)
    }
}

struct EdgeRules {
    graph: Rc<Successors>,
    edges: Vec<Edge>,
    /// The numbers of the edges at each node.
    incident: Adjacency,
}

impl EdgeRules {
    fn load(&mut self, state: &mut State) {
        let graph = &self.graph;
        let pairs = graph
            .arcs(state)
            .filter(|&(a, b)| a < b || !graph.has(state, b, a));
        self.edges.clear();
        self.edges.extend(pairs.map(|(a, b)| Edge {
            a,
            b,
            witness: graph.edge_witness(state, a, b),
        }));
        let ends = self
            .edges
            .iter()
            .enumerate()
            .flat_map(|(index, edge)| [(edge.a, index), (edge.b, index)]);
        self.incident.rebuild_from_arcs(graph.len(), ends);
        state.spend(40 * self.edges.len());
    }

    fn remove(&self, state: &mut State, edge: usize, reason: Reason) -> Outcome {
        let Edge { a, b, .. } = self.edges[edge];
        state.post(!self.graph.arc(a, b), reason)?;
        state.post(!self.graph.arc(b, a), reason)
    }

    fn force(&self, state: &mut State, edge: usize, because: &[Atom]) -> Outcome {
        let Edge { a, b, .. } = self.edges[edge];
        if !self.graph.has(state, a, b) && !self.graph.has(state, b, a) {
            return Ok(());
        }
        let atom = self.graph.edge(state, a, b);
        state.imply(atom, because)
    }

    /// A node with two edges in use has no others.
    fn limit_degrees(&self, state: &mut State) -> Outcome {
        for node in (0..self.graph.len()).filter(|&node| self.incident.heads(node).len() > 2) {
            let edges = self.incident.heads(node).iter().map(|&edge| edge as usize);
            let mut used = edges
                .clone()
                .filter_map(|edge| Some((edge, self.edges[edge].witness?)));
            if let (Some((first, by_first)), Some((second, by_second))) = (used.next(), used.next())
            {
                let reason = state.store(&[by_first, by_second]);
                for edge in edges.filter(|&edge| edge != first && edge != second) {
                    self.remove(state, edge, reason)?;
                }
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
        // Grows a spanning tree. Each edge outside it draws a label, and adds that to both its
        // ends.
        let mut next = 0;
        while let Some(&node) = order.get(next) {
            next += 1;
            for edge in self.incident.heads(node).iter().map(|&edge| edge as usize) {
                let other = self.edges[edge].other_end(node);
                if parent_edge[other] == usize::MAX && other != 0 {
                    parent_edge[other] = edge;
                    order.push(other);
                } else if edge != parent_edge[node] {
                    sum[node] ^= *labels[edge].get_or_insert_with(|| random.u64(..));
                }
            }
        }
        // From the leaves up, each tree edge takes the label that cancels the others at its node.
        for &node in order[1..].iter().rev() {
            labels[parent_edge[node]] = Some(sum[node]);
            sum[self.edges[parent_edge[node]].other_end(node)] ^= sum[node];
        }
        labels.into_iter().map(Option::unwrap_or_default).collect()
    }

    /// Checks that these edges are exactly the edges of a cut, and returns the atoms that say so.
    fn explain_cut(&self, state: &mut State, cut: &[usize]) -> Option<Vec<Atom>> {
        let n = self.graph.len();
        let mut sets = UnionFind::new(n);
        for (_, edge) in self
            .edges
            .iter()
            .enumerate()
            .filter(|(index, _)| !cut.contains(index))
        {
            sets.unite(edge.a, edge.b);
        }
        let side = sets.find(self.edges[cut[0]].a);
        let is_inside: Vec<bool> = (0..n).map(|node| sets.find(node) == side).collect();
        if cut
            .iter()
            .any(|&edge| is_inside[self.edges[edge].a] == is_inside[self.edges[edge].b])
        {
            return None;
        }
        let (mut atoms, past) = (Vec::new(), state.past(state.now()));
        let (inside, outside): (Vec<usize>, Vec<usize>) = (0..n).partition(|&node| is_inside[node]);
        for (tails, heads) in [(&inside, &outside), (&outside, &inside)]
            .into_iter()
            .filter(|_| state.needs_reasons())
        {
            for &tail in tails {
                let others = heads
                    .iter()
                    .copied()
                    .filter(|&head| !cut.iter().any(|&edge| self.edges[edge].joins(tail, head)));
                self.graph.explain_absent(past, tail, others, &mut atoms);
            }
        }
        state.spend(3 * self.edges.len() + 5 * inside.len() * outside.len());
        Some(atoms)
    }
}

impl Propagator for EdgeRules {
    fn name(&self) -> &'static str {
        "circuit (cutsets)"
    }

    fn priority(&self) -> Priority {
        Priority::Structure
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        self.load(state);
        let changes = state.changes();
        self.limit_degrees(state)?;
        if state.changes() != changes {
            return Ok(());
        }
        // Two edges with one label are a cut.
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
                self.force(state, edge, &because)?;
                self.force(state, other, &because)?;
            }
        }
        // So are two used edges and a third whose label cancels theirs.
        state.spend(2 * used.len() * used.len());
        for (at, &(first, by_first)) in used.iter().enumerate() {
            for &(second, by_second) in &used[..at] {
                if let Some(&third) = first_with.get(&(labels[first] ^ labels[second]))
                    && third != first
                    && third != second
                    && let Some(mut because) = self.explain_cut(state, &[first, second, third])
                {
                    because.extend([by_first, by_second]);
                    let reason = state.store(&because);
                    self.remove(state, third, reason)?;
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::methods::Bench;

    /// Example 5 of Benchimol et al., with the nodes counted from 0.
    #[test]
    fn the_two_edges_of_a_cut_are_forced() {
        let left = Bench::new(&["12", "034", "034", "125", "125", "34"]).left_by_filter("cutsets");
        assert_eq!(left.forced_edges, [(0, 1), (0, 2), (3, 5), (4, 5)]);
    }

    /// Two cliques of four, joined by three edges of which two are used.
    #[test]
    fn the_third_edge_of_a_cut_is_removed() {
        let cliques = Bench::new(&["1234", "0235", "0136", "012", "0567", "1467", "2457", "456"]);
        let removed = cliques
            .deciding(0, 4)
            .deciding(5, 1)
            .removed_by_filter("cutsets");
        assert!(
            removed.contains(&(2, 6)) && removed.contains(&(6, 2)),
            "{removed:?}"
        );
    }
}
