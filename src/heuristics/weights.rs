//! Costs as 32-bit weights, which keeps a large matrix in the cache for longer. Heuristics need no
//! more precision.

pub struct Weights {
    n: usize,
    cells: Vec<i32>,
    pub is_symmetric: bool,
}

/// Ordinary weights are at most this.
const LARGEST: i32 = 1 << 26;
/// The weight of an arc that may not be used, and, negated, of an edge that must be.
pub const BARRED: i32 = 1 << 30;

impl Weights {
    /// `cost` is `None` for an arc that may not be used.
    pub fn new(n: usize, is_symmetric: bool, cost: impl Fn(usize, usize) -> Option<i64>) -> Self {
        let mut weights = Self {
            n,
            cells: vec![0; n * n],
            is_symmetric,
        };
        weights.reweigh(cost);
        weights
    }

    /// Takes other costs. What is barred or forced stays so.
    pub fn reweigh(&mut self, cost: impl Fn(usize, usize) -> Option<i64>) {
        let (n, mut random) = (self.n, fastrand::Rng::with_seed(0));
        let sample = (0..4000).filter_map(|_| cost(random.usize(..n), random.usize(..n)));
        let mut sample: Vec<i64> = sample
            .chain((0..n).filter_map(|head| cost(0, head)))
            .collect();
        sample.sort_unstable();
        // Costs that stand for "never" must not take the precision from the real ones, so the
        // median sets the scale.
        let (least, median) = (
            sample.first().copied().unwrap_or(0),
            sample.get(sample.len() / 2).copied().unwrap_or(0),
        );
        let shift = (64 - median.abs_diff(least).leading_zeros()).saturating_sub(20);
        let weight = |cost: i64| {
            (cost.saturating_sub(least) >> shift).clamp((-LARGEST).into(), LARGEST.into()) as i32
        };
        for (tail, row) in self.cells.chunks_mut(n).enumerate() {
            for (head, cell) in row
                .iter_mut()
                .enumerate()
                .filter(|(_, cell)| cell.abs() != BARRED)
            {
                *cell = cost(tail, head).map_or(BARRED, weight);
            }
        }
    }

    pub fn force_edge(&mut self, a: usize, b: usize) {
        (self.cells[a * self.n + b], self.cells[b * self.n + a]) = (-BARRED, -BARRED);
    }

    pub fn len(&self) -> usize {
        self.n
    }

    #[inline]
    pub fn at(&self, tail: u32, head: u32) -> i64 {
        self.cells[tail as usize * self.n + head as usize].into()
    }

    pub fn of_tour(&self, order: &[u32]) -> i64 {
        order
            .iter()
            .zip(order.iter().cycle().skip(1))
            .map(|(&tail, &head)| self.at(tail, head))
            .sum()
    }

    /// For each node, the tails of its lightest entering arcs.
    pub fn nearest(&self, count: usize, random: &mut fastrand::Rng) -> Vec<Vec<u32>> {
        let mut row = Vec::new();
        let nearest_to = |head: u32| {
            let weight = |tail: u32| {
                if self.is_symmetric {
                    self.at(head, tail)
                } else {
                    self.at(tail, head)
                }
            };
            // Ties are broken differently at each node, or all would pick the same few neighbours.
            let salt = random.u32(..) & 0xffff;
            row.clear();
            row.extend(
                (0..self.n as u32)
                    .filter(|&tail| tail != head && weight(tail) < BARRED.into())
                    .map(|tail| weight(tail) << 24 | i64::from(tail ^ salt)),
            );
            if row.len() > count {
                row.select_nth_unstable(count);
                row.truncate(count);
            }
            row.iter()
                .map(|key| (key & 0xff_ffff) as u32 ^ salt)
                .collect()
        };
        (0..self.n as u32).map(nearest_to).collect()
    }
}
