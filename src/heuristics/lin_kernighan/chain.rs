//! A chain takes out the edge `(t1, t2)`, which leaves a path, and moves the path's end `t2` by one
//! 3-opt step after another until joining it to `t1` again gives a lighter tour.

use super::{Candidate, LinKernighan};

/// The most 3-opt steps in one chain. Longer chains seldom close, and each step has to be undone.
const MAX_DEPTH: usize = 8;

/// The work of trying one choice of `t4`, and one of `t5`.
const STEPS_PER_T4: u64 = 6;
const STEPS_PER_T5: u64 = 4;

/// The tour loses `(t1, t2)`, `(t3, t4)` and `(t5, t6)`, and gains `(t3, t2)`, `(t5, t4)` and
/// `(t1, t6)`.
#[derive(Clone, Copy)]
struct Step {
    t3: u32,
    t4: u32,
    t5: u32,
    t6: u32,
    kind: Kind,
    /// The gain so far, without the closing edge.
    gain: i64,
}

/// Each with the order in which the tour meets the nodes before the step.
#[derive(Clone, Copy)]
enum Kind {
    /// `t2 .. t4 t3`, and `t5` and `t6` repeat `t3` and `t4`.
    TwoOpt,
    /// `t2 .. t4 t3`, with `t5` and `t6` on either side of those.
    TwoReversals,
    /// `t2 .. t5 t6 .. t3 t4`
    SwapSegments,
    /// `t2 .. t6 t5 .. t3 t4`
    ReverseSegments,
}

/// A choice of `t6` that makes a tour.
#[derive(Clone, Copy)]
struct Ending {
    t6_follows_t5: bool,
    kind: Kind,
}

impl Ending {
    const fn new(t6_follows_t5: bool, kind: Kind) -> Self {
        Self {
            t6_follows_t5,
            kind,
        }
    }
}

impl LinKernighan {
    /// Follows one chain from `t1`, and keeps it if it closes with a gain.
    pub(super) fn try_chain(&mut self, t1: u32, forward: bool) -> bool {
        let mark = self.order.mark();
        let mut t2 = self.order.beside(t1, forward);
        let mut gain = self.weights.at(t1, t2);
        self.added.clear();
        self.touched.clear();
        self.touched.extend([t1, t2]);
        for depth in 1..=MAX_DEPTH {
            let Some(step) = self.best_step(t1, t2, gain, forward) else {
                break;
            };
            let closed_gain = step.gain - self.weights.at(t1, step.t6);
            if closed_gain <= 0 && depth == MAX_DEPTH {
                break;
            }
            self.apply(step, t2, forward);
            if closed_gain > 0 {
                self.weight -= closed_gain;
                return true;
            }
            // The next step takes the closing edge out again.
            self.added.extend([[step.t3, t2], [step.t5, step.t4]]);
            t2 = step.t6;
            gain = step.gain;
        }
        self.order.undo_to(mark);
        false
    }

    fn apply(&mut self, step: Step, t2: u32, forward: bool) {
        let Step { t3, t4, t5, t6, .. } = step;
        let reversals: &[[u32; 2]] = match step.kind {
            Kind::TwoOpt => &[[t2, t4]],
            Kind::TwoReversals => &[[t2, t4], [t4, t6]],
            Kind::SwapSegments => &[[t2, t3], [t3, t6], [t5, t2]],
            Kind::ReverseSegments => &[[t2, t6], [t5, t3]],
        };
        for &[first, last] in reversals {
            self.order.reverse(first, last, forward);
        }
        self.touched.extend([t3, t4, t5, t6]);
    }

    /// The first step that closes with a gain, or else the one that leaves the greatest gain open.
    fn best_step(&mut self, t1: u32, t2: u32, gain: i64, forward: bool) -> Option<Step> {
        let order = &self.order;
        let weights = &self.weights;
        let is_symmetric = weights.is_symmetric;
        let was_added = |a, b| self.added.iter().any(|&own| own == [a, b] || own == [b, a]);
        let after_t2 = order.beside(t2, forward);
        let mut best: Option<Step> = None;
        // Join t2 to some t3.
        for first in affordable(&self.candidates[t2 as usize], gain) {
            let t3 = first.tail;
            if t3 == t1 || (is_symmetric && t3 == after_t2) {
                continue;
            }
            let to_t3 = order.distance(t2, t3, forward);
            // Cut t3 from a neighbour t4. The one before it means a reversal, which arcs forbid.
            for t4_follows_t3 in [false, true] {
                if !t4_follows_t3 && !is_symmetric {
                    continue;
                }
                let t4 = order.beside(t3, t4_follows_t3 == forward);
                let gain = gain - i64::from(first.weight) + weights.at(t3, t4);
                self.steps += STEPS_PER_T4;
                if was_added(t3, t4) {
                    continue;
                }
                if !t4_follows_t3 && gain > weights.at(t1, t4) {
                    let kind = Kind::TwoOpt;
                    return Some(Step {
                        t3,
                        t4,
                        t5: t3,
                        t6: t4,
                        kind,
                        gain,
                    });
                }
                // Join t4 to some t5 that is not yet its neighbour.
                let beyond_t4 = order.beside(t4, t4_follows_t3 == forward);
                for second in affordable(&self.candidates[t4 as usize], gain) {
                    let t5 = second.tail;
                    self.steps += STEPS_PER_T5;
                    if t5 == t3 || t5 == beyond_t4 || t5 == t1 {
                        continue;
                    }
                    // Cut t5 from a neighbour t6, which becomes the end of the path.
                    let t5_precedes_t3 = order.distance(t2, t5, forward) < to_t3;
                    let may_reverse = is_symmetric && t5 != t2;
                    for ending in endings(t4_follows_t3, t5_precedes_t3, may_reverse) {
                        let t6 = order.beside(t5, ending.t6_follows_t5 == forward);
                        let gain = gain - i64::from(second.weight) + weights.at(t5, t6);
                        let kind = ending.kind;
                        let step = Step {
                            t3,
                            t4,
                            t5,
                            t6,
                            kind,
                            gain,
                        };
                        if gain > weights.at(t1, t6) {
                            return Some(step);
                        }
                        // A step that does not close is of use only if another can follow it.
                        if best.is_none_or(|best| gain > best.gain)
                            && affordable(&self.candidates[t6 as usize], gain)
                                .next()
                                .is_some()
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

/// The candidates that leave some of the gain.
#[inline]
fn affordable(candidates: &[Candidate], gain: i64) -> impl Iterator<Item = &Candidate> {
    candidates
        .iter()
        .take_while(move |own| i64::from(own.weight) < gain)
}

#[inline]
fn endings(t4_follows_t3: bool, t5_precedes_t3: bool, may_reverse: bool) -> &'static [Ending] {
    const SWAP: Ending = Ending::new(true, Kind::SwapSegments);
    const REVERSE: Ending = Ending::new(false, Kind::ReverseSegments);
    const AHEAD: Ending = Ending::new(true, Kind::TwoReversals);
    const BEHIND: Ending = Ending::new(false, Kind::TwoReversals);
    match (t4_follows_t3, t5_precedes_t3) {
        // The path is whole, and t6 must lie on the way from t5 to its end t4.
        (false, true) => &[AHEAD],
        (false, false) => &[BEHIND],
        // The nodes from t2 to t3 have become a cycle, which the step must open.
        (true, true) if may_reverse => &[SWAP, REVERSE],
        (true, true) => &[SWAP],
        (true, false) => &[],
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::{search_on_ring, tour_from_0};
    use crate::testing::for_seeds;

    #[test]
    fn one_chain_uncrosses_two_edges() {
        let mut search = search_on_ring(8, true);
        search.start(vec![0, 1, 5, 4, 3, 2, 6, 7], false);
        assert!(!search.try_chain(0, true));
        assert!(search.try_chain(1, true));
        assert_eq!(tour_from_0(&search), [0, 1, 2, 3, 4, 5, 6, 7]);
        assert_eq!(search.weight(), 0);
    }

    #[test]
    fn a_chain_gains_what_it_claims_or_changes_nothing() {
        for_seeds(100, |rng| {
            let is_symmetric = rng.bool();
            let mut search = search_on_ring(20, is_symmetric);
            let mut tour = Vec::from_iter(0..20);
            rng.shuffle(&mut tour);
            search.start(tour, false);
            let first_weight = search.weight();
            for node in 0..20 {
                let old_tour = tour_from_0(&search);
                let old_weight = search.weight();
                let has_gained = search.try_chain(node, !is_symmetric || rng.bool());
                assert_eq!(search.weight(), search.weights.of_tour(&search.tour()));
                assert_eq!(has_gained, search.weight() < old_weight);
                assert_eq!(has_gained, tour_from_0(&search) != old_tour);
            }
            assert!(search.weight() < first_weight);
        });
    }
}
