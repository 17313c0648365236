//! Chained Lin-Kernighan with 3-opt steps on candidate lists, and double-bridge kicks. For asymmetric weights it keeps
//! to the one 3-opt move that reverses nothing, which includes Or-opt.

use std::collections::VecDeque;

use super::Weights;
use super::order::Order;
use super::weights::BARRED;

/// The most 3-opt steps in one chain.
const MAX_DEPTH: usize = 8;
const MIN_NODES: usize = 8;

pub struct LinKernighan {
    pub weights: Weights,
    /// For each node, the tails worth joining it to, by rising weight.
    candidates: Vec<Vec<(u32, i32)>>,
    order: Order,
    weight: i64,
    pending: VecDeque<u32>,
    is_pending: Vec<bool>,
    /// The edges that the current chain has added, which it may not take out again.
    added: Vec<(u32, u32)>,
    touched: Vec<u32>,
    random: fastrand::Rng,
    steps: u64,
}

/// The tour loses `(t1, t2)`, `(t3, t4)` and `(t5, t6)`, and gains `(t3, t2)`, `(t5, t4)` and `(t1, t6)`.
#[derive(Clone, Copy)]
struct Step {
    t: [u32; 4],
    kind: Kind,
    /// The gain so far, without the closing edge.
    gain: i64,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    TwoOpt,
    TwoReversals,
    SwapSegments,
    ReverseSegments,
}

impl LinKernighan {
    pub fn new(weights: Weights, seed: u64) -> Self {
        let (n, random) = (weights.len(), fastrand::Rng::with_seed(seed));
        Self {
            weights,
            candidates: Vec::new(),
            order: Order::default(),
            weight: 0,
            pending: VecDeque::new(),
            is_pending: vec![false; n],
            added: Vec::new(),
            touched: Vec::new(),
            random,
            steps: 0,
        }
    }

    pub fn set_candidates(&mut self, lists: Vec<Vec<u32>>) {
        let weighted = |(head, tails): (u32, Vec<u32>)| {
            let mut list: Vec<(u32, i32)> = tails
                .into_iter()
                .map(|tail| (tail, self.weights.at(tail, head) as i32))
                .collect();
            list.sort_unstable_by_key(|&(tail, weight)| (weight, tail));
            list.dedup();
            list
        };
        self.candidates = (0..).zip(lists).map(weighted).collect();
    }

    pub fn weight(&self) -> i64 {
        self.weight
    }

    pub fn tour(&self) -> Vec<u32> {
        self.order.nodes()
    }

    /// Starts from this tour. With `improve`, takes it to a local optimum.
    pub fn start(&mut self, tour: Vec<u32>, improve: bool) {
        self.weight = self.weights.of_tour(&tour);
        self.steps += self.order.steps + 10 * tour.len() as u64;
        tour.iter()
            .filter(|_| improve)
            .for_each(|&node| self.wake(node));
        self.order = Order::new(tour);
        self.descend();
        self.order.commit();
    }

    /// Kicks the tour and repairs it. The result stays unless it is heavier.
    pub fn kick(&mut self) {
        self.steps += 50;
        let (before, Some(cuts)) = (self.weight, self.choose_cuts()) else {
            return;
        };
        let after = cuts.map(|node| self.order.beside(node, true));
        for at in 0..4 {
            self.weight += self.weights.at(cuts[at], after[(at + 2) % 4])
                - self.weights.at(cuts[at], after[at]);
            [cuts[at], after[at]]
                .into_iter()
                .for_each(|node| self.wake(node));
        }
        self.order.reverse(after[0], cuts[3], true);
        (0..3).for_each(|at| self.order.reverse(cuts[at + 1], after[at], true));
        self.descend();
        if self.weight > before {
            self.order.undo_to(0);
            self.weight = before;
        }
        self.order.commit();
    }

    pub fn take_steps(&mut self) -> u64 {
        std::mem::take(&mut self.steps) + std::mem::take(&mut self.order.steps)
    }

    /// Four nodes that lie near each other, in the order of the tour.
    fn choose_cuts(&mut self) -> Option<[u32; 4]> {
        let n = self.weights.len();
        let first = self.random.u32(..n as u32);
        let mut cuts = [first; 4];
        let length = [4, 12, 40][self.random.usize(..3)];
        for at in 1..4 {
            let mut node = cuts[at - 1];
            for _ in 0..length {
                let list = &self.candidates[node as usize];
                node = list
                    .get(self.random.usize(..=list.len()))
                    .map_or(self.order.beside(node, true), |candidate| candidate.0);
            }
            cuts[at] = node;
        }
        cuts.sort_unstable_by_key(|&node| self.order.distance(first, node, true));
        let is_forced = |node: &u32| {
            self.weights.at(*node, self.order.beside(*node, true)) == -i64::from(BARRED)
        };
        (n >= MIN_NODES
            && cuts.windows(2).all(|pair| pair[0] != pair[1])
            && !cuts.iter().any(is_forced))
        .then_some(cuts)
    }

    fn wake(&mut self, node: u32) {
        if !std::mem::replace(&mut self.is_pending[node as usize], true) {
            self.pending.push_back(node);
        }
    }

    fn descend(&mut self) {
        while let Some(node) = self.pending.pop_front() {
            self.is_pending[node as usize] = false;
            if self.improve(node, true) || (self.weights.is_symmetric && self.improve(node, false))
            {
                while let Some(touched) = self.touched.pop() {
                    self.wake(touched);
                }
            }
        }
    }

    /// Follows one chain from `t1`, and keeps it if it closes with a gain.
    fn improve(&mut self, t1: u32, forward: bool) -> bool {
        let (mark, mut t2) = (self.order.mark(), self.order.beside(t1, forward));
        let mut gain = self.weights.at(t1, t2);
        self.added.clear();
        self.touched.clear();
        self.touched.extend([t1, t2]);
        for depth in 1..=MAX_DEPTH {
            let Some(step) = self.best_step(t1, t2, gain, forward) else {
                break;
            };
            let [t3, t4, t5, t6] = step.t;
            let closed = step.gain - self.weights.at(t1, t6);
            if closed <= 0 && depth == MAX_DEPTH {
                break;
            }
            let reversals: &[(u32, u32)] = match step.kind {
                Kind::TwoOpt => &[(t2, t4)],
                Kind::TwoReversals => &[(t2, t4), (t4, t6)],
                Kind::SwapSegments => &[(t2, t3), (t3, t6), (t5, t2)],
                Kind::ReverseSegments => &[(t2, t6), (t5, t3)],
            };
            reversals
                .iter()
                .for_each(|&(first, last)| self.order.reverse(first, last, forward));
            self.touched.extend(step.t);
            if closed > 0 {
                self.weight -= closed;
                return true;
            }
            self.added.extend([(t3, t2), (t5, t4)]);
            (t2, gain) = (t6, step.gain);
        }
        self.order.undo_to(mark);
        false
    }

    /// The first step that closes with a gain, or else the one that leaves the greatest gain open.
    fn best_step(&mut self, t1: u32, t2: u32, gain: i64, forward: bool) -> Option<Step> {
        let (order, weights, symmetric) = (&self.order, &self.weights, self.weights.is_symmetric);
        let was_added = |a: u32, b: u32| {
            self.added
                .iter()
                .any(|&edge| edge == (a, b) || edge == (b, a))
        };
        let (mut best, after_t2): (Option<Step>, u32) = (None, order.beside(t2, forward));
        for &(t3, joining) in self.candidates[t2 as usize]
            .iter()
            .take_while(|candidate| i64::from(candidate.1) < gain)
        {
            if t3 == t1 || (symmetric && t3 == after_t2) {
                continue;
            }
            let to_t3 = order.distance(t2, t3, forward);
            for onward in [false, true]
                .into_iter()
                .filter(|&onward| onward || symmetric)
            {
                let t4 = order.beside(t3, onward == forward);
                let gain = gain - i64::from(joining) + weights.at(t3, t4);
                self.steps += 6;
                if was_added(t3, t4) {
                    continue;
                }
                if !onward && gain > weights.at(t1, t4) {
                    return Some(Step {
                        t: [t3, t4, t3, t4],
                        kind: Kind::TwoOpt,
                        gain,
                    });
                }
                let other_side = order.beside(t4, onward == forward);
                for &(t5, joining) in self.candidates[t4 as usize]
                    .iter()
                    .take_while(|candidate| i64::from(candidate.1) < gain)
                {
                    self.steps += 4;
                    if t5 == t3 || t5 == other_side {
                        continue;
                    }
                    let is_inside = order.distance(t2, t5, forward) < to_t3;
                    let ways: &[(bool, Kind)] = match (onward, is_inside) {
                        (false, _) => &[(is_inside, Kind::TwoReversals)],
                        (true, true) if symmetric && t5 != t2 => {
                            &[(true, Kind::SwapSegments), (false, Kind::ReverseSegments)]
                        }
                        (true, true) => &[(true, Kind::SwapSegments)],
                        (true, false) => &[],
                    };
                    for &(ahead, kind) in ways.iter().filter(|_| t5 != t1) {
                        let t6 = order.beside(t5, ahead == forward);
                        let step = Step {
                            t: [t3, t4, t5, t6],
                            kind,
                            gain: gain - i64::from(joining) + weights.at(t5, t6),
                        };
                        if step.gain > weights.at(t1, t6) {
                            return Some(step);
                        }
                        let can_go_on = || {
                            self.candidates[t6 as usize]
                                .first()
                                .is_some_and(|nearest| i64::from(nearest.1) < step.gain)
                        };
                        if best.is_none_or(|best| step.gain > best.gain)
                            && can_go_on()
                            && !was_added(t5, t6)
                        {
                            best = Some(step);
                        }
                    }
                }
            }
        }
        best
    }
}
