//! Time windows and precedences of one tour, and what follows from them for every solution.
//! Rules that skip over nodes use shortest travel times, because travel need not obey the triangle inequality.

use crate::graph::Matrix;

/// Stands for a time that is never reached. Real times stay far below it, and sums of two do not overflow.
pub const NEVER: i64 = 1 << 60;

#[derive(Clone)]
pub struct Windows {
    pub depot: usize,
    /// For the depot: the earliest departure, and the latest return.
    pub early: Vec<i64>,
    pub late: Vec<i64>,
    pub travel: Matrix,
    /// By way of customers only.
    pub shortest: Matrix,
    words: usize,
    /// For each customer, a bit for each customer that comes before it.
    before: Vec<u64>,
    direct: Vec<(usize, usize)>,
}

impl Windows {
    /// `None` if the precedences contradict each other.
    pub fn new(
        depot: usize,
        (early, late): (Vec<i64>, Vec<i64>),
        travel: Matrix,
        has_arc: impl Fn(usize, usize) -> bool,
        precedences: &[(usize, usize)],
    ) -> Option<Self> {
        let n = early.len();
        let shortest = Matrix::filled(n, |cells| {
            (0..n * n).for_each(|at| {
                cells[at] = if has_arc(at / n, at % n) {
                    travel.at(at / n, at % n)
                } else {
                    NEVER
                }
            });
            for via in (0..n).filter(|&via| via != depot) {
                let onward: Vec<i64> = cells[via * n..][..n]
                    .iter()
                    .map(|&time| if time == NEVER { 3 * NEVER } else { time })
                    .collect();
                for row in cells.chunks_mut(n).filter(|row| row[via] < NEVER) {
                    let so_far = row[via];
                    row.iter_mut()
                        .zip(&onward)
                        .for_each(|(time, onward)| *time = (so_far + onward).min(*time));
                }
            }
        });
        let words = n.div_ceil(64);
        let mut windows = Self {
            depot,
            early,
            late,
            travel,
            shortest,
            words,
            before: vec![0; n * words],
            direct: Vec::new(),
        };
        precedences
            .iter()
            .for_each(|&(a, b)| windows.before[b * words + a / 64] |= 1 << (a % 64));
        windows.derive_precedences().then_some(windows)
    }

    pub fn len(&self) -> usize {
        self.early.len()
    }

    pub fn customers(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let depot = self.depot;
        (0..self.len()).filter(move |&node| node != depot)
    }

    #[inline]
    pub fn precedes(&self, a: usize, b: usize) -> bool {
        self.before[b * self.words + a / 64] >> (a % 64) & 1 == 1
    }

    /// The customers that come before `node`, as bits.
    #[inline]
    pub fn before(&self, node: usize) -> &[u64] {
        &self.before[node * self.words..][..self.words]
    }

    /// The share of the pairs of customers whose order is known.
    pub fn ordered_share(&self) -> f64 {
        2.0 * f64::from(
            self.before
                .iter()
                .map(|word| word.count_ones())
                .sum::<u32>(),
        ) / ((self.len() - 1) * (self.len() - 2)) as f64
    }

    /// The precedences that no two others imply.
    pub fn direct_precedences(&self) -> &[(usize, usize)] {
        &self.direct
    }

    /// The first and last position that each customer can have, when the depot has 0.
    pub fn positions(&self, node: usize) -> (usize, usize) {
        let count =
            |test: &dyn Fn(usize) -> bool| self.customers().filter(|&other| test(other)).count();
        (
            1 + count(&|other| self.precedes(other, node)),
            self.len() - 1 - count(&|other| self.precedes(node, other)),
        )
    }

    fn can_reach(&self, time: i64, from: usize, to: usize) -> bool {
        self.shortest.at(from, to) < NEVER && time + self.shortest.at(from, to) <= self.late[to]
    }

    /// Says whether the precedences are free of cycles.
    pub fn derive_precedences(&mut self) -> bool {
        let (words, customers) = (self.words, self.customers());
        let pairs = customers
            .clone()
            .flat_map(|a| customers.clone().map(move |b| (a, b)));
        for (a, b) in pairs.clone() {
            if a != b && !self.can_reach(self.early[b], b, a) {
                self.before[b * words + a / 64] |= 1 << (a % 64);
            }
        }
        for (via, node) in pairs.clone() {
            if self.precedes(via, node) {
                (0..words).for_each(|word| {
                    self.before[node * words + word] |= self.before[via * words + word]
                });
            }
        }
        let mut indirect = vec![0; self.before.len()];
        for (via, node) in pairs
            .clone()
            .filter(|&(via, node)| self.precedes(via, node))
        {
            (0..words)
                .for_each(|word| indirect[node * words + word] |= self.before[via * words + word]);
        }
        self.direct = pairs
            .filter(|&(a, b)| {
                self.precedes(a, b) && indirect[b * words + a / 64] >> (a % 64) & 1 == 0
            })
            .collect();
        customers.clone().all(|node| !self.precedes(node, node))
    }

    /// The earliest and latest time of a customer, given those that come before and after it.
    pub fn tightened(&self, node: usize) -> (i64, i64) {
        let others = || (0..self.len()).filter(move |&other| other != node);
        let before = others().filter(|&other| other == self.depot || self.precedes(other, node));
        let after = others().filter(|&other| other == self.depot || self.precedes(node, other));
        let early = before
            .map(|other| self.early[other] + self.shortest.at(other, node))
            .fold(self.early[node], i64::max);
        (
            early,
            after
                .map(|other| self.late[other] - self.shortest.at(node, other))
                .fold(self.late[node], i64::min),
        )
    }

    /// Whether every other customer can be served before the arc or after it.
    pub fn allows_arc(&self, tail: usize, head: usize) -> bool {
        let (depot, leg) = (self.depot, self.travel.at(tail, head));
        let arrival = self.early[tail] + leg;
        let fits_before = |other: usize| {
            let at_tail = self.early[other] + self.shortest.at(other, tail);
            tail != depot
                && !self.precedes(tail, other)
                && (head == depot || !self.precedes(head, other))
                && at_tail <= self.late[tail]
                && at_tail + leg <= self.late[head]
        };
        let fits_after = |other: usize| {
            head != depot
                && !self.precedes(other, head)
                && (tail == depot || !self.precedes(other, tail))
                && self.can_reach(arrival.max(self.early[head]), head, other)
        };
        arrival <= self.late[head]
            && !self.precedes(head, tail)
            && self.customers().all(|other| {
                other == tail || other == head || fits_before(other) || fits_after(other)
            })
    }
}
