//! A condition implies that a weighted sum is at most a constant, propagated in the bounds.

use super::sum::{Sum, Term, product};
use crate::constraints::distinct::are_distinct;
use crate::engine::{
    Atom, Claim, Domains, Engine, Outcome, Past, Priority, Propagator, Rule, Scaled, Signed, State,
};

pub fn post(engine: &mut Engine, sum: Sum, condition: Atom) {
    let most = |term: &Term| product(term.weight, engine.state.max(term.x));
    if sum.terms.iter().map(most).sum::<i128>() <= sum.rhs {
        return;
    }
    let mut triggers: Vec<_> = sum.terms.iter().map(|term| term.x.on_min()).collect();
    triggers.push(condition.on_true());
    engine.add(AtMost::new(sum, condition), triggers);
}

/// Division of a non-negative number; 128-bit division is slow, and rarely needed.
#[inline]
fn quotient(dividend: i128, divisor: i64) -> i128 {
    i64::try_from(dividend).map_or_else(
        |_| dividend / i128::from(divisor),
        |dividend| (dividend / divisor).into(),
    )
}

/// A note is the index of the term that was pruned, or the number of terms for the condition.
pub(super) struct AtMost {
    sum: Sum,
    condition: Atom,
    idempotent: bool,
    /// Room for explaining.
    risen: Vec<Risen>,
}

impl AtMost {
    pub fn new(sum: Sum, condition: Atom) -> Self {
        let vars = sum.terms.iter().map(|term| term.x.var);
        Self {
            idempotent: are_distinct(vars.chain([condition.var])),
            sum,
            condition,
            risen: Vec::new(),
        }
    }
}

/// A term whose lower bound is above the root's, with the trail position of that bound.
struct Risen {
    position: u32,
    weight: i64,
    x: Signed,
    min: i64,
}

impl Propagator for AtMost {
    fn name(&self) -> &'static str {
        "linear"
    }

    fn priority(&self) -> Priority {
        self.sum.priority()
    }

    fn is_idempotent(&self) -> bool {
        self.idempotent
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        if state.is_false(self.condition) {
            return Ok(());
        }
        let terms = &self.sum.terms;
        state.spend(terms.len());
        // The slack is what is left with every term at its least. A term whose range is wider loses
        // its top.
        let (mut slack, mut widest) = (self.sum.rhs, 0);
        for &Term { weight, x } in terms {
            let (min, max) = (state.min(x), state.max(x));
            slack -= product(weight, min);
            widest = widest.max(u128::from(weight as u64) * u128::from(max.abs_diff(min)));
        }
        if slack < 0 {
            return state.post(!self.condition, state.lazy(terms.len()));
        }
        if widest <= slack as u128 || !state.is_true(self.condition) {
            return Ok(());
        }
        for (index, &Term { weight, x }) in terms.iter().enumerate() {
            let min = state.min(x);
            if product(weight, state.max(x)) - product(weight, min) > slack {
                let most = i128::from(min) + quotient(slack, weight);
                state.post(x.at_most(most), state.lazy(index))?;
                if !self.idempotent {
                    // The change may have raised another term, so the slack is out of date.
                    break;
                }
            }
        }
        Ok(())
    }

    fn explain(&mut self, past: Past, atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        let terms = &self.sum.terms;
        // If the atom were false, the sum would be too large, with this much to spare.
        let mut spare = -self.sum.rhs - 1;
        if let Some(&Term { weight, x }) = terms.get(note as usize) {
            spare += product(weight, x.apply(atom.value)) + i128::from(weight);
            reason.push(self.condition);
        }
        // Only the bounds that have risen since the root need blame.
        self.risen.clear();
        for (index, &Term { weight, x }) in terms.iter().enumerate() {
            if index == note as usize {
                continue;
            }
            let (min, position) = past.min_and_position(x);
            spare += product(weight, min);
            if min > past.domains.root_min(x) {
                self.risen.push(Risen {
                    position,
                    weight,
                    x,
                    min,
                });
            }
        }
        // What is to spare first drops whole terms, and then weakens the rest. Spending it on the
        // oldest bounds first takes fewer failures than on the newest or the smallest.
        if spare > 0 {
            self.risen.sort_unstable_by_key(|term| term.position);
            self.risen.retain(|&Risen { weight, x, min, .. }| {
                let rise = product(weight, min) - product(weight, past.domains.root_min(x));
                let is_needed = rise > spare;
                spare -= if is_needed { 0 } else { rise };
                is_needed
            });
        }
        for &Risen { weight, x, min, .. } in &self.risen {
            let eased = if spare < weight.into() {
                0
            } else {
                quotient(spare, weight)
            };
            spare -= eased * i128::from(weight);
            reason.push(x.at_least(i128::from(min) - eased));
        }
    }

    fn rules(&self, domains: &Domains, term: Signed) -> Vec<Rule> {
        if !domains.is_true(self.condition) || self.sum.terms.iter().all(|own| own.x != -term) {
            return Vec::new();
        }
        let terms = self
            .sum
            .terms
            .iter()
            .map(|own| Scaled::new(own.weight.into(), own.x))
            .collect();
        vec![Rule {
            premises: vec![self.condition],
            claim: Claim::SumAtMost {
                terms,
                limit: self.sum.rhs,
            },
        }]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    /// The variables are `x`, `y` and the condition of `2x + weight * y <= rhs`.
    fn at_most(weight: i64, rhs: i128) -> Fixture<3> {
        Fixture::new(["0..9", "0..9", "0..1"], move |engine, [x, y, on]| {
            let sum = Sum::new(&engine.state, &[(2, x), (weight, y)], rhs);
            post(engine, sum, on.is(1));
            Ok(())
        })
    }

    #[test]
    fn each_term_gets_what_the_others_leave() {
        at_most(3, 12).prunes(["2..9", "1..9", "1"], ["2..4", "1..2", "1"]);
        at_most(-3, -2).prunes(["3..9", "0..5", "1"], ["3..6", "3..5", "1"]);
    }

    #[test]
    fn an_open_condition_prunes_no_term() {
        at_most(3, 12).keeps(["3..9", "2..9", "0..1"]);
    }

    #[test]
    fn too_large_a_sum_refutes_the_condition() {
        at_most(3, 12).prunes(["2..9", "3..9", "0..1"], ["2..9", "3..9", "0"]);
        at_most(3, 12).fails(["2..9", "3..9", "1"]);
    }
}
