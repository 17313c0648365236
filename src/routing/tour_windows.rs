//! What the windows and precedences of one circuit through all nodes imply for every solution.
//!
//! Rules that skip over nodes use shortest travel times, because travel need not obey the triangle
//! inequality.

use crate::graph::ArcValues;

/// Stands for a time that is never reached. Real times stay far below it, and sums of two do not
/// overflow.
pub const NEVER: i64 = 1 << 60;

/// By node. The depot has the earliest departure and the latest return.
#[derive(Clone, Debug)]
pub struct Times {
    pub early: Vec<i64>,
    pub late: Vec<i64>,
}

#[derive(Clone, Debug)]
pub struct TourWindows {
    pub depot: usize,
    pub early: Vec<i64>,
    pub late: Vec<i64>,
    pub travel: ArcValues,
    /// By way of customers only.
    pub shortest: ArcValues,
    /// The number of words in a set of nodes.
    words: usize,
    /// For each customer, the set of customers that come before it.
    before: Vec<u64>,
    direct: Vec<(usize, usize)>,
}

/// Whether a set of nodes, with one bit for each, holds this one.
#[inline]
pub fn holds(set: &[u64], node: usize) -> bool {
    set[node / 64] >> (node % 64) & 1 == 1
}

/// Floyd and Warshall's algorithm, never passing through the depot.
fn shortest_times(
    depot: usize,
    travel: &ArcValues,
    has_arc: impl Fn(usize, usize) -> bool,
) -> ArcValues {
    let n = travel.len();
    ArcValues::filled(n, |cells| {
        for (at, cell) in cells.iter_mut().enumerate() {
            let (tail, head) = (at / n, at % n);
            *cell = if has_arc(tail, head) {
                travel.at(tail, head)
            } else {
                NEVER
            };
        }
        for via in (0..n).filter(|&via| via != depot) {
            // Even after a negative step from the depot, a missing way must stay at `NEVER`.
            let widened = |&time: &i64| if time == NEVER { 3 * NEVER } else { time };
            let onward: Vec<i64> = cells[via * n..][..n].iter().map(widened).collect();
            for row in cells.chunks_mut(n).filter(|row| row[via] < NEVER) {
                let so_far = row[via];
                for (time, onward) in row.iter_mut().zip(&onward) {
                    *time = (so_far + onward).min(*time);
                }
            }
        }
    })
}

impl TourWindows {
    /// Travel between customers must not be negative. `None` if the precedences, each a first and a
    /// second node, contradict each other.
    pub fn new(
        depot: usize,
        times: Times,
        travel: ArcValues,
        has_arc: impl Fn(usize, usize) -> bool,
        precedences: &[(usize, usize)],
    ) -> Option<Self> {
        let n = travel.len();
        let words = n.div_ceil(64);
        let mut windows = Self {
            depot,
            early: Vec::new(),
            late: Vec::new(),
            shortest: shortest_times(depot, &travel, has_arc),
            travel,
            words,
            before: vec![0; n * words],
            direct: Vec::new(),
        };
        for &(first, second) in precedences {
            windows.put_before(first, second);
        }
        windows.narrow(times).then_some(windows)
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

    fn put_before(&mut self, a: usize, b: usize) {
        self.before[b * self.words + a / 64] |= 1 << (a % 64);
    }

    /// Whether `node` is not in the set, and all that must come before it are.
    #[inline]
    pub fn may_follow(&self, visited: &[u64], node: usize) -> bool {
        let before = &self.before[node * self.words..][..self.words];
        !holds(visited, node)
            && before
                .iter()
                .zip(visited)
                .all(|(before, visited)| before & !visited == 0)
    }

    /// The share of the pairs of customers whose order is known.
    pub fn ordered_share(&self) -> f64 {
        let ordered: u32 = self.before.iter().map(|word| word.count_ones()).sum();
        2.0 * f64::from(ordered) / ((self.len() - 1) * (self.len() - 2)) as f64
    }

    /// The precedences that no two others imply.
    pub fn direct_precedences(&self) -> &[(usize, usize)] {
        &self.direct
    }

    /// The first and last position that a customer can have, when the depot has 0.
    pub fn positions(&self, node: usize) -> (usize, usize) {
        let before = self
            .customers()
            .filter(|&other| self.precedes(other, node))
            .count();
        let after = self
            .customers()
            .filter(|&other| self.precedes(node, other))
            .count();
        (1 + before, self.len() - 1 - after)
    }

    fn can_reach(&self, time: i64, from: usize, to: usize) -> bool {
        let travel = self.shortest.at(from, to);
        travel < NEVER && time + travel <= self.late[to]
    }

    /// Takes narrower times, derives what they say of the order, and says whether there is any.
    pub fn narrow(&mut self, Times { early, late }: Times) -> bool {
        (self.early, self.late) = (early, late);
        let (words, customers) = (self.words, self.customers());
        let pairs = customers
            .clone()
            .flat_map(|a| customers.clone().map(move |b| (a, b)));
        // A node that cannot be reached in time from another comes before it.
        for (a, b) in pairs.clone() {
            if a != b && !self.can_reach(self.early[b], b, a) {
                self.put_before(a, b);
            }
        }
        // Warshall's closure: what precedes a predecessor precedes the node.
        for (via, node) in pairs.clone() {
            if self.precedes(via, node) {
                for word in 0..words {
                    self.before[node * words + word] |= self.before[via * words + word];
                }
            }
        }
        // The cuts need only the precedences that do not go by way of a third node.
        let mut indirect = vec![0; self.before.len()];
        for (via, node) in pairs
            .clone()
            .filter(|&(via, node)| self.precedes(via, node))
        {
            for word in 0..words {
                indirect[node * words + word] |= self.before[via * words + word];
            }
        }
        self.direct = pairs
            .filter(|&(a, b)| self.precedes(a, b) && !holds(&indirect[b * words..], a))
            .collect();
        customers.clone().all(|node| !self.precedes(node, node))
    }

    /// The earliest and latest time of a customer, given those that come before and after it.
    pub fn tightened(&self, node: usize) -> (i64, i64) {
        let (mut early, mut late) = (self.early[node], self.late[node]);
        for other in (0..self.len()).filter(|&other| other != node) {
            if other == self.depot || self.precedes(other, node) {
                early = early.max(self.early[other] + self.shortest.at(other, node));
            }
            if other == self.depot || self.precedes(node, other) {
                late = late.min(self.late[other] - self.shortest.at(node, other));
            }
        }
        (early, late)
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
        let has_room = |other: usize| {
            other == tail || other == head || fits_before(other) || fits_after(other)
        };
        arrival <= self.late[head] && !self.precedes(head, tail) && self.customers().all(has_room)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each arc takes 10, except that 1 to 3 takes 50 and so is quicker by way of 2.
    fn windows(late_at_1: i64, precedences: &[(usize, usize)]) -> Option<TourWindows> {
        let travel =
            ArcValues::from_fn(4, |tail, head| if (tail, head) == (1, 3) { 50 } else { 10 });
        let times = Times {
            early: vec![0, 10, 10, 10],
            late: vec![100, late_at_1, 90, 35],
        };
        TourWindows::new(0, times, travel, |tail, head| tail != head, precedences)
    }

    #[test]
    fn order_follows_from_shortest_times_and_not_from_direct_ones() {
        let windows = windows(15, &[]).unwrap();
        assert_eq!(windows.direct_precedences(), [(1, 2), (1, 3)]);
        assert_eq!(windows.tightened(3), (30, 35));
        assert_eq!(windows.positions(2), (2, 3));
        assert!(windows.allows_arc(0, 1) && !windows.allows_arc(0, 2) && !windows.allows_arc(1, 3));
    }

    #[test]
    fn precedences_in_a_cycle_leave_no_tour() {
        assert!(windows(90, &[(2, 1)]).is_some());
        assert!(windows(15, &[(2, 1)]).is_none());
    }
}
