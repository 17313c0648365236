//! Iterated local search under time windows and precedences. Precedences always hold. Lateness is allowed at a price
//! (the time warp of Vidal et al.), which rises until the tour is on time.

use std::rc::Rc;

use super::Weights;
use crate::graph::windows::Windows;

/// No move carries nodes past more than this many others.
const REACH: usize = 60;
const MAX_SEGMENT: usize = 3;

/// What matters of a path for joining it to others.
#[derive(Clone, Copy)]
struct Span {
    first: u32,
    last: u32,
    weight: i64,
    duration: f64,
    warp: f64,
    /// The best times at which to start it.
    earliest: f64,
    latest: f64,
}

pub struct TimedSearch {
    windows: Rc<Windows>,
    weights: Weights,
    /// The cost is the time taken, and not the weight.
    counts_time: bool,
    /// The depot, the customers, and the depot again.
    order: Vec<u32>,
    prefix: Vec<Span>,
    suffix: Vec<Span>,
    is_awake: Vec<bool>,
    /// The price of one unit of lateness, and the least that it may be.
    price: f64,
    least_price: f64,
    /// The cheapest order that is on time, and its cost.
    pub best: Option<(f64, Vec<u32>)>,
    idle: usize,
    random: fastrand::Rng,
    steps: u64,
}

impl TimedSearch {
    pub fn new(windows: Rc<Windows>, weights: Weights, counts_time: bool, seed: u64) -> Self {
        let (n, depot) = (windows.len(), windows.depot as u32);
        let mut waiting: Vec<usize> = windows.customers().collect();
        waiting.sort_by_key(|&node| (windows.late[node], windows.early[node]));
        let mut order = vec![depot];
        while let Some(at) = waiting
            .iter()
            .position(|&node| !waiting.iter().any(|&other| windows.precedes(other, node)))
        {
            order.push(waiting.remove(at) as u32);
        }
        order.push(depot);
        let random = fastrand::Rng::with_seed(seed);
        let mut search = Self {
            windows,
            weights,
            counts_time,
            order,
            prefix: Vec::new(),
            suffix: Vec::new(),
            is_awake: vec![true; n],
            price: 1.0,
            least_price: 0.0,
            best: None,
            idle: 0,
            random,
            steps: 0,
        };
        let legs = || {
            search.order.windows(2).take(n - 1).map(|pair| {
                (
                    search.weights.at(pair[0], pair[1]),
                    search.windows.travel.at(pair[0] as usize, pair[1] as usize),
                )
            })
        };
        let (weight, time) = legs()
            .filter(|leg| leg.0 < 1 << 28)
            .fold((1.0, 1.0), |sum, leg| {
                (sum.0 + leg.0.abs() as f64, sum.1 + leg.1.abs() as f64)
            });
        search.least_price = 0.2 * if counts_time { 1.0 } else { weight / time };
        search.price = 20.0 * search.least_price;
        search.refresh();
        search.descend();
        search
    }

    /// Continues from a tour that was found elsewhere, given from the depot on.
    pub fn adopt(&mut self, mut order: Vec<u32>) {
        order.push(order[0]);
        self.order = order;
        self.refresh();
        self.is_awake.fill(true);
        self.descend();
    }

    /// Works for about `budget` steps, and returns how many it took.
    pub fn run(&mut self, budget: u64) -> u64 {
        while self.steps < budget {
            let (before, kept) = (self.prefix[self.order.len() - 1], self.order.clone());
            self.shake();
            self.descend();
            let after = self.prefix[self.order.len() - 1];
            let tolerance = -self.random.f64().ln() * 0.15 * self.base_cost(before).abs().min(1e8)
                / self.order.len() as f64;
            if self.cost(after) > self.cost(before) + tolerance {
                self.order = kept;
                self.refresh();
            }
            let is_late = self.prefix[self.order.len() - 1].warp > 0.0;
            self.price = (self.price * if is_late { 1.02 } else { 0.99 })
                .clamp(self.least_price, 1e4 * self.least_price);
            self.idle += 1;
            if let Some((_, best)) = self
                .best
                .as_ref()
                .filter(|_| self.idle.is_multiple_of(30 * self.order.len()))
            {
                self.order.clone_from(best);
                self.refresh();
            }
        }
        std::mem::take(&mut self.steps)
    }

    fn single(&self, at: usize) -> Span {
        let node = self.order[at];
        let (early, late) = (
            self.windows.early[node as usize] as f64,
            self.windows.late[node as usize] as f64,
        );
        let (earliest, latest) = if at == 0 {
            (early, early)
        } else if at + 1 == self.order.len() {
            (-1e18, late)
        } else {
            (early, late)
        };
        Span {
            first: node,
            last: node,
            weight: 0,
            duration: 0.0,
            warp: 0.0,
            earliest,
            latest,
        }
    }

    #[inline]
    fn join(&self, a: Span, b: Span) -> Span {
        let leg = (self.windows.travel.at(a.last as usize, b.first as usize) as f64).max(-1e15);
        let shift = a.duration - a.warp + leg;
        let (wait, warp) = (
            (b.earliest - shift - a.latest).max(0.0),
            (a.earliest + shift - b.latest).max(0.0),
        );
        Span {
            first: a.first,
            last: b.last,
            weight: a.weight + b.weight + self.weights.at(a.last, b.first),
            duration: a.duration + b.duration + leg + wait,
            warp: a.warp + b.warp + warp,
            earliest: (b.earliest - shift).max(a.earliest) - wait,
            latest: (b.latest - shift).min(a.latest) + warp,
        }
    }

    /// Where time is the cost, the weight only breaks ties and keeps the tour off barred arcs.
    #[inline]
    fn base_cost(&self, tour: Span) -> f64 {
        if self.counts_time {
            tour.duration + 0.01 * tour.weight as f64
        } else {
            tour.weight as f64
        }
    }

    #[inline]
    fn cost(&self, tour: Span) -> f64 {
        self.base_cost(tour) + self.price * tour.warp
    }

    fn refresh(&mut self) {
        let last = self.order.len() - 1;
        self.prefix.resize(last + 1, self.single(0));
        self.suffix.resize(last + 1, self.single(last));
        for at in 1..=last {
            self.prefix[at] = self.join(self.prefix[at - 1], self.single(at));
            self.suffix[last - at] = self.join(self.single(last - at), self.suffix[last - at + 1]);
        }
        self.steps += 8 * last as u64;
        let tour = self.prefix[last];
        if tour.warp == 0.0
            && self
                .best
                .as_ref()
                .is_none_or(|best| self.base_cost(tour) < best.0)
        {
            (self.best, self.idle) = (Some((self.base_cost(tour), self.order.clone())), 0);
        }
    }

    fn precedes(&self, a: usize, b: usize) -> bool {
        self.windows
            .precedes(self.order[a] as usize, self.order[b] as usize)
    }

    fn wake_around(&mut self, places: &[usize]) {
        for at in places
            .iter()
            .flat_map(|&at| at.saturating_sub(2)..(at + 2).min(self.order.len()))
        {
            self.is_awake[self.order[at] as usize] = true;
        }
    }

    /// Moves a few nodes near one place as far as their precedences allow.
    fn shake(&mut self) {
        let last = self.order.len() - 1;
        let first_late = self
            .prefix
            .iter()
            .position(|span| span.warp > 0.0)
            .filter(|_| self.random.bool());
        let centre = first_late.unwrap_or_else(|| self.random.usize(1..last));
        let radius = self.random.usize(3..20);
        for _ in 0..self.random.usize(2..8) {
            let mut at = self
                .random
                .usize(centre.saturating_sub(radius).max(1)..(centre + radius).min(last));
            let (from, forward) = (at, self.random.bool());
            for _ in 0..self.random.usize(1..=radius) {
                let pair = if forward { at } else { at - 1 };
                if pair == 0 || pair + 1 == last || self.precedes(pair, pair + 1) {
                    break;
                }
                self.order.swap(pair, pair + 1);
                at = if forward { at + 1 } else { at - 1 };
            }
            self.wake_around(&[from, at]);
        }
        self.refresh();
    }

    fn descend(&mut self) {
        let mut has_moved = true;
        while std::mem::take(&mut has_moved) {
            for at in 1..self.order.len() - 1 {
                if std::mem::take(&mut self.is_awake[self.order[at] as usize]) && self.improve(at) {
                    self.refresh();
                    has_moved = true;
                }
            }
        }
    }

    /// Makes the best move of a segment that starts at `at`: to another place, or turned round where it is.
    fn improve(&mut self, at: usize) -> bool {
        let last = self.order.len() - 1;
        let now = self.cost(self.prefix[last]);
        // A move turns `from..to` round, or rotates it to start at `middle`.
        let (mut best, mut best_cost, mut tried) = (None, now - 1e-9 * now.abs() - 1e-6, 0);
        let mut consider = |from: usize,
                            changed: &dyn Fn() -> Span,
                            weight: i64,
                            to: usize,
                            middle: Option<usize>| {
            tried += 1;
            let (before, after) = (self.prefix[from - 1], self.suffix[to]);
            if self.counts_time
                || ((before.weight + weight + after.weight) as f64)
                    + self.price * (before.warp + after.warp)
                    < best_cost
            {
                let cost = self.cost(self.join(self.join(before, changed()), after));
                if cost < best_cost {
                    (best, best_cost) = (Some((from, middle, to)), cost);
                }
            }
        };
        let link = |from: usize, a: Span, b: Span, to: usize| {
            self.weights.at(self.order[from - 1], a.first)
                + a.weight
                + self.weights.at(a.last, b.first)
                + b.weight
                + self.weights.at(b.last, self.order[to])
        };
        let mut segment = self.single(at);
        for end in at + 1..=(at + MAX_SEGMENT).min(last) {
            let mut passed: Option<Span> = None;
            for other in (end..last.min(end + REACH))
                .take_while(|&other| !(at..end).any(|own| self.precedes(own, other)))
            {
                let span = *passed.insert(passed.map_or(self.single(other), |span| {
                    self.join(span, self.single(other))
                }));
                consider(
                    at,
                    &|| self.join(span, segment),
                    link(at, span, segment, other + 1),
                    other + 1,
                    Some(end),
                );
            }
            passed = None;
            for other in (at.saturating_sub(REACH).max(1)..at)
                .rev()
                .take_while(|&other| !(at..end).any(|own| self.precedes(other, own)))
            {
                let span = *passed.insert(passed.map_or(self.single(other), |span| {
                    self.join(self.single(other), span)
                }));
                consider(
                    other,
                    &|| self.join(segment, span),
                    link(other, segment, span, end),
                    end,
                    Some(at),
                );
            }
            segment = self.join(segment, self.single(end));
        }
        let mut turned = self.single(at);
        for other in (at + 1..last.min(at + REACH))
            .take_while(|&other| !(at..other).any(|own| self.precedes(own, other)))
        {
            let weight = link(at, self.single(other), turned, other + 1);
            turned = self.join(self.single(other), turned);
            consider(at, &|| turned, weight, other + 1, None);
        }
        self.steps += 10 * tried + 20;
        let Some((from, middle, to)) = best else {
            return false;
        };
        self.wake_around(&[from, middle.unwrap_or(from), to]);
        match middle {
            Some(middle) => self.order[from..to].rotate_left(middle - from),
            None => self.order[from..to].reverse(),
        }
        true
    }
}
