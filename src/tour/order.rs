//! A tour as an array, in which a path can be reversed, and the reversals undone.

#[derive(Clone, Default)]
pub struct Order {
    nodes: Vec<u32>,
    place: Vec<u32>,
    /// The array is read backward. This lets a reversal work on the shorter side and still keep the direction.
    is_mirrored: bool,
    /// The ends of each path that was reversed, as they now stand.
    log: Vec<(u32, u32)>,
    pub steps: u64,
}

impl Order {
    pub fn new(nodes: Vec<u32>) -> Self {
        let mut place = vec![0; nodes.len()];
        nodes
            .iter()
            .zip(0..)
            .for_each(|(&node, at)| place[node as usize] = at);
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
        let (at, last) = (self.place[node as usize] as usize, self.nodes.len() - 1);
        self.nodes[if forward != self.is_mirrored {
            if at == last { 0 } else { at + 1 }
        } else if at == 0 {
            last
        } else {
            at - 1
        }]
    }

    /// The number of steps from `from` to `to`.
    #[inline]
    pub fn distance(&self, from: u32, to: u32, forward: bool) -> u32 {
        let (from, to) = if forward != self.is_mirrored {
            (from, to)
        } else {
            (to, from)
        };
        let (from, to) = (self.place[from as usize], self.place[to as usize]);
        if to >= from {
            to - from
        } else {
            to + self.nodes.len() as u32 - from
        }
    }

    /// Reverses the path that leads from `first` to `last` in the given direction.
    pub fn reverse(&mut self, first: u32, last: u32, forward: bool) {
        let (first, last) = if forward {
            (first, last)
        } else {
            (last, first)
        };
        self.reverse_forward(first, last);
        self.log.push((last, first));
    }

    fn reverse_forward(&mut self, first: u32, last: u32) {
        let n = self.nodes.len();
        let (first, last) = if self.is_mirrored {
            (last, first)
        } else {
            (first, last)
        };
        let (mut left, mut right) = (
            self.place[first as usize] as usize,
            self.place[last as usize] as usize,
        );
        let mut length = if right >= left {
            right - left
        } else {
            right + n - left
        } + 1;
        if 2 * length > n {
            (left, right, length) = ((right + 1) % n, (left + n - 1) % n, n - length);
            self.is_mirrored ^= true;
        }
        self.steps += 5 + length as u64 / 3;
        for _ in 0..length / 2 {
            let (a, b) = (self.nodes[left], self.nodes[right]);
            (self.nodes[left], self.nodes[right]) = (b, a);
            (self.place[b as usize], self.place[a as usize]) = (left as u32, right as u32);
            left = if left + 1 == n { 0 } else { left + 1 };
            right = if right == 0 { n - 1 } else { right - 1 };
        }
    }

    pub fn mark(&self) -> usize {
        self.log.len()
    }

    pub fn undo_to(&mut self, mark: usize) {
        while let Some((first, last)) = (self.log.len() > mark).then(|| self.log.pop()).flatten() {
            self.reverse_forward(first, last);
        }
    }

    pub fn commit(&mut self) {
        self.log.clear();
    }
}
