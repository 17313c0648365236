//! A directed graph as one list of heads for each node, cheap to rebuild.

#[derive(Clone, Debug, Default)]
pub struct Adjacency {
    /// Where the heads of each node begin, and then where those of the last one end.
    starts: Vec<u32>,
    heads: Vec<u32>,
}

impl Adjacency {
    pub fn rebuild<I: IntoIterator<Item = usize>>(
        &mut self,
        n: usize,
        mut heads: impl FnMut(usize) -> I,
    ) {
        self.starts.clear();
        self.heads.clear();
        for node in 0..n {
            self.starts.push(self.heads.len() as u32);
            heads(node)
                .into_iter()
                .for_each(|head| self.heads.push(head as u32));
        }
        self.starts.push(self.heads.len() as u32);
    }

    /// Rebuilds from arcs in any order. `arcs` is walked twice.
    pub fn rebuild_from_arcs(
        &mut self,
        n: usize,
        arcs: impl Iterator<Item = (usize, usize)> + Clone,
    ) {
        // Count each node's arcs two places late, so that the sums are the starts one place late.
        self.starts.clear();
        self.starts.resize(n + 2, 0);
        arcs.clone()
            .for_each(|(tail, _)| self.starts[tail + 2] += 1);
        for node in 2..n + 2 {
            self.starts[node] += self.starts[node - 1];
        }
        // Filling a list moves that start to its end, which is the start of the next node.
        self.heads.resize(self.starts[n + 1] as usize, 0);
        arcs.for_each(|(tail, head)| {
            self.heads[self.starts[tail + 1] as usize] = head as u32;
            self.starts[tail + 1] += 1;
        });
        self.starts.pop();
    }

    pub fn rebuild_reversed(&mut self, graph: &Self) {
        self.rebuild_from_arcs(
            graph.node_count(),
            graph.arcs().map(|(tail, head)| (head, tail)),
        );
    }

    pub fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn arc_count(&self) -> usize {
        self.heads.len()
    }

    #[inline]
    pub fn heads(&self, node: usize) -> &[u32] {
        &self.heads[self.starts[node] as usize..self.starts[node + 1] as usize]
    }

    pub fn arcs(&self) -> impl Iterator<Item = (usize, usize)> + Clone + '_ {
        (0..self.node_count()).flat_map(|tail| {
            self.heads(tail)
                .iter()
                .map(move |&head| (tail, head as usize))
        })
    }
}

/// Graphs for the tests of the algorithms.
#[cfg(test)]
impl Adjacency {
    pub(super) fn of_lists(lists: &[&[usize]]) -> Self {
        let mut graph = Self::default();
        graph.rebuild(lists.len(), |node| lists[node].iter().copied());
        graph
    }

    /// Sparse or dense, with loops and repeated arcs.
    pub(super) fn random(tails: usize, heads: usize, rng: &mut fastrand::Rng) -> Self {
        let most = rng.usize(1..=heads + 1);
        let mut graph = Self::default();
        graph.rebuild(tails, |_| {
            Vec::from_iter((0..rng.usize(..=most)).map(|_| rng.usize(..heads)))
        });
        graph
    }

    /// By node: whether a path from `start` leads there without touching `avoided`.
    pub(super) fn reached_from(&self, start: usize, avoided: Option<usize>) -> Vec<bool> {
        let mut is_reached = vec![false; self.node_count()];
        is_reached[start] = Some(start) != avoided;
        for _ in 0..self.node_count() {
            for (tail, head) in self.arcs() {
                is_reached[head] |= is_reached[tail] && Some(head) != avoided;
            }
        }
        is_reached
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::for_seeds;

    #[test]
    fn each_way_to_build_replaces_the_graph() {
        let mut graph = Adjacency::of_lists(&[&[2, 1], &[], &[0]]);
        assert_eq!(Vec::from_iter(graph.arcs()), [(0, 2), (0, 1), (2, 0)]);
        graph.rebuild_reversed(&graph.clone());
        assert_eq!(Vec::from_iter(graph.arcs()), [(0, 2), (1, 0), (2, 0)]);
        graph.rebuild_from_arcs(4, [(2, 3), (0, 1), (2, 0), (0, 0)].into_iter());
        assert_eq!(
            Vec::from_iter(graph.arcs()),
            [(0, 1), (0, 0), (2, 3), (2, 0)]
        );
        assert_eq!([graph.node_count(), graph.arc_count()], [4, 4]);
    }

    #[test]
    fn arcs_in_any_order_are_sorted_by_tail() {
        for_seeds(100, |rng| {
            let n = rng.usize(1..8);
            let count = rng.usize(..20);
            let mut arcs = Vec::from_iter((0..count).map(|_| (rng.usize(..n), rng.usize(..n))));
            let mut graph = Adjacency::random(5, 5, rng);
            graph.rebuild_from_arcs(n, arcs.iter().copied());
            arcs.sort_by_key(|&(tail, _)| tail);
            assert_eq!(Vec::from_iter(graph.arcs()), arcs);
        });
    }
}
