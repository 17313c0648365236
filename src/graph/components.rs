//! Strongly connected components (Tarjan), without recursion.

use super::Adjacency;

const UNSET: u32 = u32::MAX;
/// The `low` of a node whose component is complete: it looks visited, but never lowers another's.
const FINISHED: u32 = UNSET - 1;

/// A node on the path of the search.
#[derive(Clone, Copy)]
struct Visit {
    node: u32,
    /// How many of its arcs are done.
    tried: u32,
    /// Its place in `open`.
    place: u32,
}

#[derive(Default)]
pub struct Components {
    component: Vec<u32>,
    count: usize,
    /// By node: the earliest place in `open` that it is known to reach.
    low: Vec<u32>,
    /// The visited nodes that have no component yet, in the order of their visits.
    open: Vec<u32>,
    path: Vec<Visit>,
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
            while let Some(mut visit) = self.path.pop() {
                // The node reaches whatever its visited heads reach.
                let heads = graph.heads(visit.node as usize);
                let mut low = self.low[visit.node as usize];
                while let Some(&head) = heads.get(visit.tried as usize)
                    && self.low[head as usize] != UNSET
                {
                    low = low.min(self.low[head as usize]);
                    visit.tried += 1;
                }
                self.low[visit.node as usize] = low;
                if let Some(&head) = heads.get(visit.tried as usize) {
                    // Search from the new head, and then look at this arc again.
                    self.path.push(visit);
                    self.enter(head);
                } else if low == visit.place {
                    // It reaches no earlier node, so it and all later ones are a component.
                    self.close_from(visit.place);
                }
            }
        }
    }

    fn enter(&mut self, node: u32) {
        let place = self.open.len() as u32;
        self.low[node as usize] = place;
        self.open.push(node);
        self.path.push(Visit {
            node,
            tried: 0,
            place,
        });
    }

    #[inline]
    fn close_from(&mut self, place: u32) {
        for member in self.open.drain(place as usize..) {
            self.component[member as usize] = self.count as u32;
            self.low[member as usize] = FINISHED;
        }
        self.count += 1;
    }

    #[inline]
    pub fn of(&self, node: usize) -> usize {
        self.component[node] as usize
    }

    pub fn count(&self) -> usize {
        self.count
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::for_seeds;

    #[test]
    fn two_cycles_and_a_source_are_numbered_against_the_arcs() {
        let mut components = Components::default();
        components.find(&Adjacency::of_lists(&[
            &[1],
            &[2],
            &[0, 3],
            &[4],
            &[3],
            &[0],
        ]));
        assert_eq!(components.count(), 3);
        assert_eq!(
            Vec::from_iter((0..6).map(|node| components.of(node))),
            [1, 1, 1, 0, 0, 2]
        );
    }

    #[test]
    fn nodes_share_a_component_if_they_reach_each_other() {
        for_seeds(200, |rng| {
            let n = rng.usize(1..10);
            let mut components = Components::default();
            components.find(&Adjacency::random(6, 6, rng));
            let graph = Adjacency::random(n, n, rng);
            components.find(&graph);
            let reaches = Vec::from_iter((0..n).map(|node| graph.reached_from(node, None)));
            for (a, b) in (0..n).flat_map(|a| (0..n).map(move |b| (a, b))) {
                let is_shared = components.of(a) == components.of(b);
                assert_eq!(is_shared, reaches[a][b] && reaches[b][a]);
                assert!(!reaches[a][b] || components.of(a) >= components.of(b));
            }
            let last = (0..n).map(|node| components.of(node)).max();
            assert_eq!(last, Some(components.count() - 1));
        });
    }
}
