//! Minimum cuts by augmenting paths, for the small sparse graphs of an LP solution.

use super::Adjacency;

/// An arc with less room than this is full: the rest is rounding, and would give endless paths.
const MIN_ROOM: f64 = 1e-9;
/// The work of looking at the few arcs of one node.
const STEPS_PER_NODE: usize = 8;
const UNREACHED: u32 = u32::MAX;

pub struct Flow {
    /// By arc. Arcs come in pairs: `arc ^ 1` is the reverse.
    heads: Vec<u32>,
    capacity: Vec<f64>,
    residual: Vec<f64>,
    /// The numbers of the arcs that leave each node.
    leaving: Adjacency,
    /// The arc by which the last search reached each node, and the nodes that it reached.
    reached_by: Vec<u32>,
    queue: Vec<u32>,
    pub steps: usize,
}

impl Flow {
    /// Each edge has its two ends, and its capacity forward and backward.
    pub fn new(n: usize, edges: impl Iterator<Item = (u32, u32, f64, f64)>) -> Self {
        let (heads, capacity): (Vec<u32>, Vec<f64>) = edges
            .flat_map(|(a, b, forward, backward)| [(b, forward), (a, backward)])
            .unzip();
        let tail_of = |arc: usize| heads[arc ^ 1] as usize;
        let mut leaving = Adjacency::default();
        leaving.rebuild_from_arcs(n, (0..heads.len()).map(|arc| (tail_of(arc), arc)));
        Self {
            heads,
            residual: capacity.clone(),
            capacity,
            leaving,
            reached_by: vec![UNREACHED; n],
            queue: Vec::new(),
            steps: 0,
        }
    }

    /// The value of a minimum cut between the two, if it is below `enough`.
    pub fn cut_below(&mut self, source: usize, sink: usize, enough: f64) -> Option<f64> {
        self.residual.copy_from_slice(&self.capacity);
        let mut total = 0.0;
        while self.search(source, sink) {
            // Send as much as fits along the path, which is followed back from the sink.
            let path = std::iter::successors(Some(self.reached_by[sink] as usize), |&arc| {
                let tail = self.heads[arc ^ 1] as usize;
                (tail != source).then(|| self.reached_by[tail] as usize)
            });
            let amount = path
                .clone()
                .map(|arc| self.residual[arc])
                .fold(f64::INFINITY, f64::min);
            total += amount;
            if total >= enough {
                return None;
            }
            for arc in path {
                self.residual[arc] -= amount;
                self.residual[arc ^ 1] += amount;
            }
        }
        // No path is left, so the nodes that the search reached are one side of a minimum cut.
        (total < enough).then_some(total)
    }

    /// The source's side of the last cut that was found; the smallest there is.
    pub fn source_side(&self) -> &[u32] {
        &self.queue
    }

    pub fn is_on_source_side(&self, node: usize) -> bool {
        self.reached_by[node] != UNREACHED
    }

    /// Looks breadth first for a path of arcs that have room, and says whether there is one.
    fn search(&mut self, source: usize, sink: usize) -> bool {
        for node in self.queue.drain(..) {
            self.reached_by[node as usize] = UNREACHED;
        }
        self.queue.push(source as u32);
        // Any arc marks the source as reached, since no path is followed beyond it.
        self.reached_by[source] = 0;
        let mut next = 0;
        while let Some(&node) = self.queue.get(next)
            && self.reached_by[sink] == UNREACHED
        {
            next += 1;
            for &arc in self.leaving.heads(node as usize) {
                let head = self.heads[arc as usize];
                if self.residual[arc as usize] > MIN_ROOM
                    && self.reached_by[head as usize] == UNREACHED
                {
                    self.reached_by[head as usize] = arc;
                    self.queue.push(head);
                }
            }
        }
        self.steps += STEPS_PER_NODE * next;
        self.reached_by[sink] != UNREACHED
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::for_seeds;

    #[test]
    fn the_narrowest_place_is_cut_in_each_direction() {
        let edges = [
            (0, 1, 3.0, 3.0),
            (0, 2, 0.5, 0.0),
            (1, 2, 1.0, 0.25),
            (2, 3, 2.0, 2.0),
        ];
        let mut flow = Flow::new(4, edges.into_iter());
        assert_eq!(flow.cut_below(0, 3, 2.0), Some(1.5));
        assert_eq!(flow.source_side(), [0, 1]);
        assert_eq!(flow.cut_below(3, 0, 2.0), Some(0.25));
        assert_eq!(flow.source_side(), [3, 2]);
        assert_eq!(flow.cut_below(0, 3, 1.5), None);
    }

    #[test]
    fn the_cut_is_the_smallest_of_the_lightest_sets() {
        for_seeds(200, |rng| {
            let n = rng.usize(2..8);
            // Quarters add up without rounding.
            let arcs = Vec::from_iter(Adjacency::random(n, n, rng).arcs());
            let mut quarters = || f64::from(rng.u8(..5)) / 4.0;
            let edge = |(a, b)| (a as u32, b as u32, quarters(), quarters());
            let edges = Vec::from_iter(arcs.into_iter().map(edge));
            let has = |set: u32, node: u32| set >> node & 1 == 1;
            let weight = |set: u32| -> f64 {
                let crossing = edges
                    .iter()
                    .filter(|&&(a, b, ..)| has(set, a) != has(set, b));
                crossing
                    .map(|&(a, _, forward, back)| if has(set, a) { forward } else { back })
                    .sum()
            };
            let mut flow = Flow::new(n, edges.iter().copied());
            for sink in 1..n {
                // Of equal sets the first wins, and a subset comes before its supersets.
                let sides = (0..1 << n).filter(|&set| has(set, 0) && !has(set, sink as u32));
                let best = sides.min_by_key(|&set| (4.0 * weight(set)) as u32).unwrap();
                assert_eq!(flow.cut_below(0, sink, 1e9), Some(weight(best)));
                assert!((0..n).all(|node| flow.is_on_source_side(node) == has(best, node as u32)));
            }
        });
    }
}
