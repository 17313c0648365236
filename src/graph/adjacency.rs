//! A directed graph as one list of heads for each node, cheap to rebuild.

#[derive(Clone, Debug, Default)]
pub struct Adjacency {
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
        self.starts.clear();
        self.starts.resize(n + 2, 0);
        arcs.clone()
            .for_each(|(tail, _)| self.starts[tail + 2] += 1);
        for node in 2..n + 2 {
            self.starts[node] += self.starts[node - 1];
        }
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
