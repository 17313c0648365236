//! Strongly connected components (Tarjan), without recursion.

use super::Adjacency;

const UNSET: u32 = u32::MAX;

#[derive(Default)]
pub struct Components {
    component: Vec<u32>,
    count: usize,
    low: Vec<u32>,
    open: Vec<u32>,
    /// The path of the search: each node, the arcs it has tried, and its place in `open`.
    path: Vec<(u32, u32, u32)>,
}

impl Components {
    /// Numbers the components so that every arc leads to the same or a lower number.
    pub fn find(&mut self, graph: &Adjacency) {
        let n = graph.node_count();
        self.count = 0;
        for array in [&mut self.component, &mut self.low] {
            array.clear();
            array.resize(n, UNSET);
        }
        for root in 0..n as u32 {
            if self.low[root as usize] == UNSET {
                self.enter(root);
            }
            while let Some(&(node, tried, place)) = self.path.last() {
                let heads = graph.heads(node as usize);
                let (mut tried, mut low) = (tried as usize, self.low[node as usize]);
                while let Some(&head) = heads
                    .get(tried)
                    .filter(|&&head| self.low[head as usize] != UNSET)
                {
                    low = low.min(self.low[head as usize]);
                    tried += 1;
                }
                self.low[node as usize] = low;
                self.path.pop();
                if let Some(&head) = heads.get(tried) {
                    self.path.push((node, tried as u32, place));
                    self.enter(head);
                } else if low == place {
                    for member in self.open.drain(place as usize..) {
                        // A finished node must look visited, but never lower another's link.
                        (self.component[member as usize], self.low[member as usize]) =
                            (self.count as u32, UNSET - 1);
                    }
                    self.count += 1;
                }
            }
        }
    }

    fn enter(&mut self, node: u32) {
        let place = self.open.len() as u32;
        self.low[node as usize] = place;
        self.open.push(node);
        self.path.push((node, 0, place));
    }

    #[inline]
    pub fn of(&self, node: usize) -> usize {
        self.component[node] as usize
    }

    pub fn count(&self) -> usize {
        self.count
    }
}
