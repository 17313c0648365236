//! A tour as an array, in which a path can be reversed, and the reversals undone.

/// The work of a reversal: a fixed part, and one step for so many nodes, as swaps are cheap.
const STEPS_PER_REVERSAL: u64 = 5;
const NODES_PER_STEP: u64 = 3;

/// The nodes from `first` forward to `last`.
#[derive(Clone, Copy)]
struct Path {
    first: u32,
    last: u32,
}

impl Path {
    #[inline]
    fn turned_if(self, turns: bool) -> Self {
        if turns {
            Self {
                first: self.last,
                last: self.first,
            }
        } else {
            self
        }
    }
}

#[derive(Clone, Default)]
pub struct Order {
    nodes: Vec<u32>,
    /// By node: its index in `nodes`.
    place: Vec<u32>,
    /// The array is read backward. This lets a reversal work on the shorter side and still keep the
    /// direction.
    is_mirrored: bool,
    /// Each path that was reversed, as it now stands.
    log: Vec<Path>,
    pub steps: u64,
}

impl Order {
    pub fn new(nodes: Vec<u32>) -> Self {
        let mut place = vec![0; nodes.len()];
        for (at, &node) in nodes.iter().enumerate() {
            place[node as usize] = at as u32;
        }
        Self {
            nodes,
            place,
            ..Self::default()
        }
    }

    pub fn nodes(&self) -> Vec<u32> {
        if self.is_mirrored {
            self.nodes.iter().rev().copied().collect()
        } else {
            self.nodes.clone()
        }
    }

    /// The node after `node`, or before it.
    #[inline]
    pub fn beside(&self, node: u32, forward: bool) -> u32 {
        let at = self.place[node as usize] as usize;
        let last = self.nodes.len() - 1;
        let beside = if forward != self.is_mirrored {
            if at == last { 0 } else { at + 1 }
        } else if at == 0 {
            last
        } else {
            at - 1
        };
        self.nodes[beside]
    }

    /// The number of steps from `from` to `to`.
    #[inline]
    pub fn distance(&self, from: u32, to: u32, forward: bool) -> u32 {
        let path = Path {
            first: from,
            last: to,
        };
        self.span_in_array(path.turned_if(forward == self.is_mirrored))
    }

    /// The number of steps along a path that runs up the array, and perhaps round its end.
    #[inline]
    fn span_in_array(&self, path: Path) -> u32 {
        let from = self.place[path.first as usize];
        let to = self.place[path.last as usize];
        if to >= from {
            to - from
        } else {
            to + self.nodes.len() as u32 - from
        }
    }

    /// Reverses the path that leads from `first` to `last` in the given direction.
    pub fn reverse(&mut self, first: u32, last: u32, forward: bool) {
        let path = Path { first, last }.turned_if(!forward);
        self.reverse_path(path);
        self.log.push(path.turned_if(true));
    }

    fn reverse_path(&mut self, path: Path) {
        let n = self.nodes.len();
        let path = path.turned_if(self.is_mirrored);
        let mut left = self.place[path.first as usize] as usize;
        let mut right = self.place[path.last as usize] as usize;
        let mut length = self.span_in_array(path) as usize + 1;
        // Reversing the rest of the tour, and reading it all backward, comes to the same.
        if 2 * length > n {
            (left, right) = ((right + 1) % n, (left + n - 1) % n);
            length = n - length;
            self.is_mirrored = !self.is_mirrored;
        }
        self.steps += STEPS_PER_REVERSAL + length as u64 / NODES_PER_STEP;
        for _ in 0..length / 2 {
            let (a, b) = (self.nodes[left], self.nodes[right]);
            self.nodes[left] = b;
            self.nodes[right] = a;
            self.place[b as usize] = left as u32;
            self.place[a as usize] = right as u32;
            left = if left + 1 == n { 0 } else { left + 1 };
            right = if right == 0 { n - 1 } else { right - 1 };
        }
    }

    /// The present state, for `undo_to`. That of the last `commit` is 0.
    pub fn mark(&self) -> usize {
        self.log.len()
    }

    pub fn undo_to(&mut self, mark: usize) {
        while self.log.len() > mark
            && let Some(path) = self.log.pop()
        {
            self.reverse_path(path);
        }
    }

    /// Makes the reversals so far final.
    pub fn commit(&mut self) {
        self.log.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::for_seeds;

    fn walk(order: &Order, start: u32, forward: bool) -> Vec<u32> {
        let nodes = std::iter::successors(Some(start), |&node| Some(order.beside(node, forward)));
        nodes.take(order.nodes.len()).collect()
    }

    #[test]
    fn short_and_long_reversals_are_undone_in_turn() {
        let mut order = Order::new(vec![0, 1, 2, 3, 4, 5]);
        order.reverse(1, 2, true);
        order.commit();
        order.reverse(5, 4, false);
        assert_eq!(order.nodes(), [0, 2, 1, 3, 5, 4]);
        let mark = order.mark();
        order.reverse(2, 5, true);
        assert_eq!(walk(&order, 0, true), [0, 5, 3, 1, 2, 4]);
        assert_eq!(
            [order.distance(5, 4, true), order.distance(5, 4, false)],
            [4, 2]
        );
        order.undo_to(mark);
        assert_eq!(order.nodes(), [0, 2, 1, 3, 5, 4]);
        order.undo_to(0);
        assert_eq!(order.nodes(), [0, 2, 1, 3, 4, 5]);
    }

    #[test]
    fn reversals_agree_with_those_of_a_slice() {
        for_seeds(50, |rng| {
            let n = rng.u32(2..12);
            let mut order = Order::new((0..n).collect());
            for _ in 0..20 {
                let forward = rng.bool();
                let mut nodes = walk(&order, rng.u32(..n), forward);
                let last = rng.usize(..nodes.len());
                assert_eq!(order.distance(nodes[0], nodes[last], forward), last as u32);
                order.reverse(nodes[0], nodes[last], forward);
                nodes[..=last].reverse();
                assert_eq!(walk(&order, nodes[0], forward), nodes);
            }
            order.undo_to(0);
            assert_eq!(walk(&order, 0, true), Vec::from_iter(0..n));
        });
    }
}
