//! Changes to the order that keep the precedences: random ones, and those that improve it.

use std::ops::Range;

use super::TimedSearch;
use super::span::Span;

/// No move carries nodes past more than this many others.
const REACH: usize = 60;
/// The most nodes that move together, as in Or-opt.
const MAX_SEGMENT: usize = 3;
/// A shake stays small and local, so that the descent after it is short.
const SHAKE_RADIUS: Range<usize> = 3..20;
const SHAKEN_NODES: Range<usize> = 2..8;
/// So many nodes on each side of a change are looked at again.
const WAKE_RADIUS: usize = 2;
/// A move must gain more than rounding could, or the descent might never end.
const MIN_RELATIVE_GAIN: f64 = 1e-9;
const MIN_GAIN: f64 = 1e-6;

/// Rotates the places `from..to` to start at `middle`, or turns them round if there is none.
#[derive(Clone, Copy)]
struct Move {
    from: usize,
    middle: Option<usize>,
    to: usize,
}

/// The best of the moves that have been tried, and the cost to beat.
struct Choice {
    best: Option<Move>,
    cost: f64,
    tried: u64,
}

impl TimedSearch {
    fn precedes(&self, a: usize, b: usize) -> bool {
        self.windows
            .precedes(self.order[a] as usize, self.order[b] as usize)
    }

    /// A place stands for the gap before its node.
    fn wake_around(&mut self, places: &[usize]) {
        for &place in places {
            let end = (place + WAKE_RADIUS).min(self.order.len());
            for at in place.saturating_sub(WAKE_RADIUS)..end {
                self.is_awake[self.order[at] as usize] = true;
            }
        }
    }

    /// Moves a few nodes near one place as far as their precedences allow.
    pub(super) fn shake(&mut self) {
        let last = self.order.len() - 1;
        // Half of the time, the place is where the tour first runs late.
        let first_late = self
            .prefix
            .iter()
            .position(|span| span.warp > 0.0)
            .filter(|_| self.random.bool());
        let centre = first_late.unwrap_or_else(|| self.random.usize(1..last));
        let radius = self.random.usize(SHAKE_RADIUS);
        for _ in 0..self.random.usize(SHAKEN_NODES) {
            let mut at = self
                .random
                .usize(centre.saturating_sub(radius).max(1)..(centre + radius).min(last));
            let from = at;
            let forward = self.random.bool();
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

    /// Makes moves until no node that is awake has one that improves.
    pub(super) fn descend(&mut self) {
        let mut has_moved = true;
        while has_moved {
            has_moved = false;
            for at in 1..self.order.len() - 1 {
                let was_awake = std::mem::take(&mut self.is_awake[self.order[at] as usize]);
                if was_awake && self.improve(at) {
                    self.refresh();
                    has_moved = true;
                }
            }
        }
    }

    /// Makes the best move of a segment that starts at `at`: to another place, or turned round
    /// where it is.
    fn improve(&mut self, at: usize) -> bool {
        let last = self.order.len() - 1;
        let now = self.cost(self.whole_tour());
        let mut choice = Choice {
            best: None,
            cost: now - MIN_RELATIVE_GAIN * now.abs() - MIN_GAIN,
            tried: 0,
        };
        let mut segment = self.single(at);
        for end in at + 1..=(at + MAX_SEGMENT).min(last) {
            self.try_later(at..end, segment, &mut choice);
            self.try_earlier(at..end, segment, &mut choice);
            segment = self.join(segment, self.single(end));
        }
        self.try_turning(at, &mut choice);
        self.steps += 10 * choice.tried + 20;
        let Some(Move { from, middle, to }) = choice.best else {
            return false;
        };
        self.wake_around(&[from, middle.unwrap_or(from), to]);
        match middle {
            Some(middle) => self.order[from..to].rotate_left(middle - from),
            None => self.order[from..to].reverse(),
        }
        true
    }

    /// Carries the segment at `places` past more and more of the nodes after it.
    fn try_later(&self, places: Range<usize>, segment: Span, choice: &mut Choice) {
        let last = self.order.len() - 1;
        let mut passed = None;
        for other in places.end..last.min(places.end + REACH) {
            if places.clone().any(|own| self.precedes(own, other)) {
                break;
            }
            let node = self.single(other);
            let span = passed.map_or(node, |span| self.join(span, node));
            passed = Some(span);
            let candidate = Move {
                from: places.start,
                middle: Some(places.end),
                to: other + 1,
            };
            self.consider(candidate, span, segment, choice);
        }
    }

    /// The same with the nodes before it.
    fn try_earlier(&self, places: Range<usize>, segment: Span, choice: &mut Choice) {
        let mut passed = None;
        for other in (places.start.saturating_sub(REACH).max(1)..places.start).rev() {
            if places.clone().any(|own| self.precedes(other, own)) {
                break;
            }
            let node = self.single(other);
            let span = passed.map_or(node, |span| self.join(node, span));
            passed = Some(span);
            let candidate = Move {
                from: other,
                middle: Some(places.start),
                to: places.end,
            };
            self.consider(candidate, segment, span, choice);
        }
    }

    /// Turns round ever longer stretches that start at `at`.
    fn try_turning(&self, at: usize, choice: &mut Choice) {
        let last = self.order.len() - 1;
        let mut turned = self.single(at);
        for other in at + 1..last.min(at + REACH) {
            if (at..other).any(|own| self.precedes(own, other)) {
                break;
            }
            let node = self.single(other);
            let candidate = Move {
                from: at,
                middle: None,
                to: other + 1,
            };
            self.consider(candidate, node, turned, choice);
            turned = self.join(node, turned);
        }
    }

    /// Rates a move that fills its places with `first` and then `second`. It is the innermost step
    /// of the search, and a call would copy both spans.
    #[inline(always)]
    fn consider(&self, candidate: Move, first: Span, second: Span, choice: &mut Choice) {
        choice.tried += 1;
        let before = self.prefix[candidate.from - 1];
        let after = self.suffix[candidate.to];
        // Most moves fail by their weight and the lateness that they leave, which need no joins.
        if !self.counts_time {
            let links = self.weights.at(before.last, first.first)
                + self.weights.at(first.last, second.first)
                + self.weights.at(second.last, after.first);
            let weight = before.weight + first.weight + second.weight + after.weight + links;
            if weight as f64 + self.price * (before.warp + after.warp) >= choice.cost {
                return;
            }
        }
        let changed = self.join(first, second);
        let cost = self.cost(self.join(self.join(before, changed), after));
        if cost < choice.cost {
            choice.best = Some(candidate);
            choice.cost = cost;
        }
    }
}
