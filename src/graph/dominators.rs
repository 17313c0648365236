//! Dominators: `a` dominates `b` if every path from the root to `b` passes `a` (Cooper, Harvey and Kennedy).

use super::Adjacency;

const UNSET: u32 = u32::MAX;

#[derive(Default)]
pub struct Dominators {
    /// The reachable nodes in postorder, and each node's place in that order.
    order: Vec<u32>,
    place: Vec<u32>,
    /// By place: the place of the immediate dominator, and the subtree's range in a numbering of the dominator tree.
    parent: Vec<u32>,
    range: Vec<(u32, u32)>,
}

impl Dominators {
    /// `reversed` is `graph` with every arc turned round.
    pub fn find(&mut self, graph: &Adjacency, reversed: &Adjacency, root: usize) {
        self.number(graph, root);
        let last = self.order.len() - 1;
        self.parent.clear();
        self.parent.resize(last + 1, UNSET);
        self.parent[last] = last as u32;
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for place in (0..last).rev() {
                let tails = reversed
                    .heads(self.order[place] as usize)
                    .iter()
                    .map(|&tail| self.place[tail as usize]);
                let known =
                    tails.filter(|&tail| tail != UNSET && self.parent[tail as usize] != UNSET);
                let parent = known
                    .reduce(|a, b| self.common_ancestor(a, b))
                    .unwrap_or(UNSET);
                changed |= std::mem::replace(&mut self.parent[place], parent) != parent;
            }
        }
        let mut size = vec![1; last + 1];
        for place in 0..last {
            size[self.parent[place] as usize] += size[place];
        }
        self.range.clear();
        self.range.resize(last + 1, (0, 1));
        for place in (0..last).rev() {
            // The end of a range grows as the node's children take their parts.
            let start = self.range[self.parent[place] as usize].1;
            self.range[self.parent[place] as usize].1 += size[place];
            self.range[place] = (start, start + 1);
        }
    }

    fn number(&mut self, graph: &Adjacency, root: usize) {
        self.order.clear();
        self.place.clear();
        self.place.resize(graph.node_count(), UNSET);
        self.place[root] = 0;
        let mut path = vec![(root as u32, graph.heads(root).iter())];
        while let Some((node, heads)) = path.last_mut() {
            if let Some(&head) = heads.find(|&&head| self.place[head as usize] == UNSET) {
                self.place[head as usize] = 0;
                path.push((head, graph.heads(head as usize).iter()));
            } else {
                self.place[*node as usize] = self.order.len() as u32;
                self.order.push(*node);
                path.pop();
            }
        }
    }

    fn common_ancestor(&self, mut a: u32, mut b: u32) -> u32 {
        while a != b {
            if a < b {
                a = self.parent[a as usize]
            } else {
                b = self.parent[b as usize]
            }
        }
        a
    }

    /// False if either node is unreachable.
    #[inline]
    pub fn dominates(&self, a: usize, b: usize) -> bool {
        match (
            self.range.get(self.place[a] as usize),
            self.range.get(self.place[b] as usize),
        ) {
            (Some(a), Some(b)) => a.0 <= b.0 && b.0 < a.1,
            _ => false,
        }
    }

    /// The nearest node that dominates `node`; `None` for the root and for unreachable nodes.
    pub fn parent(&self, node: usize) -> Option<usize> {
        let parent = self.order[*self.parent.get(self.place[node] as usize)? as usize] as usize;
        (parent != node).then_some(parent)
    }
}
