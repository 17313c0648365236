//! Dominators: `a` dominates `b` if every path from the root to `b` passes `a` (Cooper, Harvey and
//! Kennedy).

use super::Adjacency;

const UNSET: u32 = u32::MAX;
/// The place of a node that the search has entered and not yet left.
const ON_PATH: u32 = UNSET - 1;

/// The numbers of a subtree of the dominator tree. Its top has the first.
#[derive(Clone, Copy)]
struct Span {
    start: u32,
    end: u32,
}

#[derive(Default)]
pub struct Dominators {
    /// The reachable nodes in postorder, and each node's place in that order. A node comes before
    /// all that dominate it.
    order: Vec<u32>,
    place: Vec<u32>,
    /// By place: the place of the immediate dominator, and the span of the nodes that it dominates.
    parent: Vec<u32>,
    span: Vec<Span>,
}

impl Dominators {
    /// `reversed` is `graph` with every arc turned round.
    pub fn find(&mut self, graph: &Adjacency, reversed: &Adjacency, root: usize) {
        self.find_postorder(graph, root);
        self.find_parents(reversed);
        self.find_spans();
    }

    /// A node's parent is the common ancestor of the tails of its arcs. Repeats until that holds.
    fn find_parents(&mut self, reversed: &Adjacency) {
        let root = self.order.len() - 1;
        self.parent.clear();
        self.parent.resize(root + 1, UNSET);
        self.parent[root] = root as u32;
        let mut has_changed = true;
        while has_changed {
            has_changed = false;
            for place in (0..root).rev() {
                let tails = reversed.heads(self.order[place] as usize).iter();
                let parent = tails
                    .map(|&tail| self.place[tail as usize])
                    .filter(|&tail| tail != UNSET && self.parent[tail as usize] != UNSET)
                    .reduce(|a, b| self.common_ancestor(a, b))
                    .unwrap_or(UNSET);
                has_changed |= self.parent[place] != parent;
                self.parent[place] = parent;
            }
        }
    }

    /// Numbers the tree so that each subtree is one range, which makes `dominates` two comparisons.
    fn find_spans(&mut self) {
        let root = self.order.len() - 1;
        let mut size = vec![1; root + 1];
        for place in 0..root {
            size[self.parent[place] as usize] += size[place];
        }
        self.span.clear();
        self.span.resize(root + 1, Span { start: 0, end: 1 });
        for place in (0..root).rev() {
            // The end of a span grows as the node's children take their parts.
            let above = &mut self.span[self.parent[place] as usize];
            let start = above.end;
            above.end += size[place];
            self.span[place] = Span {
                start,
                end: start + 1,
            };
        }
    }

    fn find_postorder(&mut self, graph: &Adjacency, root: usize) {
        self.order.clear();
        self.place.clear();
        self.place.resize(graph.node_count(), UNSET);
        self.place[root] = ON_PATH;
        let mut path = vec![(root as u32, graph.heads(root).iter())];
        while let Some((node, heads)) = path.last_mut() {
            if let Some(&head) = heads.find(|&&head| self.place[head as usize] == UNSET) {
                self.place[head as usize] = ON_PATH;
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
            self.span.get(self.place[a] as usize),
            self.span.get(self.place[b] as usize),
        ) {
            (Some(a), Some(b)) => a.start <= b.start && b.start < a.end,
            _ => false,
        }
    }

    /// The nearest node that dominates `node`; `None` for the root and for unreachable nodes.
    pub fn parent(&self, node: usize) -> Option<usize> {
        let above = *self.parent.get(self.place[node] as usize)?;
        let parent = self.order[above as usize] as usize;
        (parent != node).then_some(parent)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::for_seeds;

    fn dominators_of(graph: &Adjacency, root: usize) -> Dominators {
        let mut reversed = Adjacency::default();
        reversed.rebuild_reversed(graph);
        let mut dominators = Dominators::default();
        dominators.find(graph, &reversed, root);
        dominators
    }

    /// Two ways lead from 0 to 3, and one from there to 4. Nothing leads to 5.
    #[test]
    fn neither_side_of_a_diamond_dominates_its_end() {
        let graph = Adjacency::of_lists(&[&[1, 2], &[3], &[3], &[4], &[1], &[4]]);
        let dominators = dominators_of(&graph, 0);
        let parents = Vec::from_iter((0..6).map(|node| dominators.parent(node)));
        assert_eq!(parents, [None, Some(0), Some(0), Some(0), Some(3), None]);
        let above_4 = Vec::from_iter((0..6).filter(|&node| dominators.dominates(node, 4)));
        assert_eq!(above_4, [0, 3, 4]);
    }

    #[test]
    fn a_node_dominates_what_is_cut_off_without_it() {
        for_seeds(300, |rng| {
            let n = rng.usize(1..10);
            let graph = Adjacency::random(n, n, rng);
            let root = rng.usize(..n);
            let dominators = dominators_of(&graph, root);
            let is_reached = graph.reached_from(root, None);
            for a in 0..n {
                let is_still_reached = graph.reached_from(root, Some(a));
                for b in 0..n {
                    assert_eq!(
                        dominators.dominates(a, b),
                        is_reached[b] && !is_still_reached[b]
                    );
                }
            }
        });
    }
}
