//! The double bridge: cuts the tour in four places and puts the middle three pieces in the opposite
//! order. It reverses no arc, and no chain undoes it easily, so it leads out of a local optimum.

use super::LinKernighan;
use crate::heuristics::weights::BARRED;

/// A shorter tour leaves four cuts too little room.
const MIN_NODES: usize = 8;

/// The lengths of the random walks from one cut to the next. Near cuts are quick to repair, and far
/// ones change more, so each kick draws one length.
const WALK_LENGTHS: [usize; 3] = [4, 12, 40];

/// The work of choosing the cuts.
const STEPS_PER_KICK: u64 = 50;

impl LinKernighan {
    /// Kicks the tour and repairs it. The result stays unless it is heavier.
    pub fn kick(&mut self) {
        self.steps += STEPS_PER_KICK;
        let Some(cuts) = self.choose_cuts() else {
            return;
        };
        let old_weight = self.weight;
        self.double_bridge(cuts);
        self.descend();
        if self.weight > old_weight {
            self.order.undo_to(0);
            self.weight = old_weight;
        }
        self.order.commit();
    }

    /// Four nodes that lie near each other, in the order of the tour. The arcs from them are cut.
    fn choose_cuts(&mut self) -> Option<[u32; 4]> {
        let n = self.weights.len();
        let first = self.random.u32(..n as u32);
        let length = WALK_LENGTHS[self.random.usize(..WALK_LENGTHS.len())];
        let mut cuts = [first; 4];
        for at in 1..4 {
            cuts[at] = self.walk(cuts[at - 1], length);
        }
        cuts.sort_unstable_by_key(|&node| self.order.distance(first, node, true));
        let are_distinct = cuts.windows(2).all(|pair| pair[0] != pair[1]);
        let is_forced = |&node: &u32| {
            self.weights.at(node, self.order.beside(node, true)) == -i64::from(BARRED)
        };
        (n >= MIN_NODES && are_distinct && !cuts.iter().any(is_forced)).then_some(cuts)
    }

    /// Each move goes to a candidate, or to the successor, which leads out of a cluster.
    fn walk(&mut self, mut node: u32, length: usize) -> u32 {
        for _ in 0..length {
            let candidates = &self.candidates[node as usize];
            node = match candidates.get(self.random.usize(..=candidates.len())) {
                Some(candidate) => candidate.tail,
                None => self.order.beside(node, true),
            };
        }
        node
    }

    fn double_bridge(&mut self, cuts: [u32; 4]) {
        // Each cut node gets the successor of the opposite one.
        let after = cuts.map(|node| self.order.beside(node, true));
        for (at, &node) in cuts.iter().enumerate() {
            let opposite = (at + 2) % 4;
            self.weight +=
                self.weights.at(node, after[opposite]) - self.weights.at(node, after[at]);
            self.wake(node);
            self.wake(after[at]);
        }
        // Turn the three pieces round as one, and then each back on its own.
        self.order.reverse(after[0], cuts[3], true);
        for piece in 0..3 {
            self.order.reverse(cuts[piece + 1], after[piece], true);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::{search_on_ring, tour_from_0};

    #[test]
    fn a_double_bridge_reorders_three_pieces() {
        let mut search = search_on_ring(8, true);
        search.start(Vec::from_iter(0..8), false);
        search.double_bridge([0, 2, 4, 6]);
        assert_eq!(tour_from_0(&search), [0, 5, 6, 3, 4, 1, 2, 7]);
        assert_eq!(search.weight(), 8);
    }

    #[test]
    fn kicks_reach_the_best_tour_and_never_lose_ground() {
        let mut search = search_on_ring(8, false);
        search.start(vec![0, 5, 6, 3, 4, 1, 2, 7], false);
        for _ in 0..100 {
            let old_weight = search.weight();
            search.kick();
            assert!(search.weight() <= old_weight);
        }
        assert_eq!(tour_from_0(&search), [0, 1, 2, 3, 4, 5, 6, 7]);
    }
}
