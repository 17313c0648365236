//! A condition implies that a weighted sum is at most, equal to, or different from a constant.

mod divisibility;

use super::{are_distinct, equal};
use crate::engine::{
    Atom, Claim, Domains, Engine, Events, Outcome, Past, Priority, Propagator, Rule, Scaled,
    Signed, State, Var,
};
use crate::model::Relation;

/// `sum(weight * x)`, compared with `rhs`. Weights are positive, and sums must fit in 124 bits.
#[derive(Clone)]
pub struct Sum {
    terms: Vec<(i64, Signed)>,
    rhs: i128,
}

impl Sum {
    /// Folds fixed variables into `rhs`, and merges repeated ones.
    pub fn new(state: &State, terms: &[(i64, Var)], mut rhs: i128) -> Self {
        let mut merged: Vec<(i64, Var)> = terms.to_vec();
        merged.retain(|&(weight, var)| {
            state
                .value(var)
                .map(|value| rhs -= i128::from(weight) * i128::from(value))
                .is_none()
        });
        merged.sort_by_key(|term| term.1);
        merged.dedup_by(|next, kept| {
            let total = kept
                .0
                .checked_add(next.0)
                .filter(|&total| next.1 == kept.1 && total != i64::MIN);
            total.map(|total| kept.0 = total).is_some()
        });
        let signed = |&(weight, var): &(i64, Var)| {
            (
                weight.abs(),
                Signed {
                    var,
                    negated: weight < 0,
                },
            )
        };
        Self {
            terms: merged
                .iter()
                .filter(|term| term.0 != 0)
                .map(signed)
                .collect(),
            rhs,
        }
    }

    /// The sum and constant of the opposite inequality: `-sum <= -rhs + shift`.
    fn mirrored(&self, shift: i128) -> Self {
        Self {
            terms: self.terms.iter().map(|&(weight, x)| (weight, -x)).collect(),
            rhs: shift - self.rhs,
        }
    }

    /// Divides by the common factor of the weights, rounding `rhs` down, and says whether that was exact.
    fn reduce(&mut self) -> bool {
        let factor = self
            .terms
            .iter()
            .fold(0, |factor, term| gcd(term.0, factor))
            .max(1);
        self.terms.iter_mut().for_each(|term| term.0 /= factor);
        let exact = self.rhs % i128::from(factor) == 0;
        self.rhs = self.rhs.div_euclid(factor.into());
        exact
    }

    fn priority(&self) -> Priority {
        if self.terms.len() <= 3 {
            Priority::Cheap
        } else {
            Priority::Linear
        }
    }

    /// The relation as one atom, where the sum has at most one variable.
    pub fn as_atom(&self, relation: Relation) -> Option<Atom> {
        let (weight, x) = match self.terms[..] {
            [] => (1, Var::ZERO.into()),
            [(weight, x)] => (i128::from(weight), x),
            _ => return None,
        };
        let equal = if self.rhs % weight == 0 {
            x.is(self.rhs / weight)
        } else {
            Atom::FALSE
        };
        Some(match relation {
            Relation::Le => x.at_most(self.rhs.div_euclid(weight)),
            Relation::Eq => equal,
            Relation::Ne => !equal,
        })
    }
}

/// Posts `condition -> sum relation rhs`.
pub fn post(engine: &mut Engine, mut sum: Sum, relation: Relation, condition: Atom) -> Outcome {
    if engine.state.is_false(condition) {
        return Ok(());
    }
    if let Some(atom) = sum.as_atom(relation) {
        return engine.add_clause([!condition, atom]);
    }
    match (sum.reduce(), relation) {
        (false, Relation::Eq) => return engine.require(!condition),
        (false, Relation::Ne) => return Ok(()),
        _ => {}
    }
    if let [a, b] = sum.terms[..]
        && let Some(split) = [a, b]
            .iter()
            .position(|term| engine.state.size(term.1.var) == 2)
    {
        // With a two-valued variable, each of its values leaves one atom on the other.
        let ((weight, x), other) = if split == 0 { (a, b) } else { (b, a) };
        let (min, max) = (engine.state.min(x), engine.state.max(x));
        for (value, case) in [(min, x.at_most(min)), (max, x.at_least(max))] {
            let rest = Sum {
                terms: vec![other],
                rhs: sum.rhs - i128::from(weight) * i128::from(value),
            };
            let case = if relation == Relation::Le && value == min {
                Atom::TRUE
            } else {
                case
            };
            engine.add_clause(
                [!condition, !case]
                    .into_iter()
                    .chain(rest.as_atom(relation)),
            )?;
        }
        if relation != Relation::Eq {
            return Ok(());
        }
    }
    match (relation, &sum.terms[..]) {
        (Relation::Le, _) => post_at_most(engine, sum, condition),
        (Relation::Eq, &[(1, x), (1, y)]) => equal::post(engine, x, -y, sum.rhs, condition),
        (Relation::Eq, _) => {
            divisibility::post(engine, &sum, condition);
            post_at_most(engine, sum.mirrored(0), condition);
            post_at_most(engine, sum, condition);
        }
        (Relation::Ne, _) => {
            let triggers: Vec<_> = sum
                .terms
                .iter()
                .map(|term| term.1.var.on(Events::FIXED))
                .chain([condition.on_true()])
                .collect();
            engine.add(Differs { sum, condition }, triggers);
        }
    }
    Ok(())
}

/// Posts `result <-> sum relation rhs`.
pub fn post_reified(engine: &mut Engine, sum: Sum, relation: Relation, result: Atom) -> Outcome {
    match relation {
        Relation::Le => post(engine, sum.mirrored(-1), Relation::Le, !result)?,
        Relation::Eq => post(engine, sum.clone(), Relation::Ne, !result)?,
        Relation::Ne => post(engine, sum.clone(), Relation::Eq, !result)?,
    }
    post(engine, sum, relation, result)
}

/// Posts `condition -> sum(terms) relation rhs`.
pub fn post_terms(
    engine: &mut Engine,
    terms: &[(i64, Var)],
    relation: Relation,
    rhs: i128,
    condition: Atom,
) -> Outcome {
    post(
        engine,
        Sum::new(&engine.state, terms, rhs),
        relation,
        condition,
    )
}

fn post_at_most(engine: &mut Engine, sum: Sum, condition: Atom) {
    let largest: i128 = sum
        .terms
        .iter()
        .map(|&(weight, x)| product(weight, engine.state.max(x)))
        .sum();
    if largest > sum.rhs {
        let triggers: Vec<_> = sum
            .terms
            .iter()
            .map(|term| term.1.on_min())
            .chain([condition.on_true()])
            .collect();
        let idempotent = are_distinct(
            sum.terms
                .iter()
                .map(|term| term.1.var)
                .chain([condition.var]),
        );
        engine.add(
            AtMost {
                sum,
                condition,
                idempotent,
                risen: Vec::new(),
            },
            triggers,
        );
    }
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

#[inline]
fn product(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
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
struct AtMost {
    sum: Sum,
    condition: Atom,
    idempotent: bool,
    /// Room for explaining.
    risen: Vec<Risen>,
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
        let (mut slack, mut widest) = (self.sum.rhs, 0);
        for &(weight, x) in terms {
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
        for (index, &(weight, x)) in terms.iter().enumerate() {
            let min = state.min(x);
            if product(weight, state.max(x)) - product(weight, min) > slack {
                state.post(
                    x.at_most(i128::from(min) + quotient(slack, weight)),
                    state.lazy(index),
                )?;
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
        let mut spare = -self.sum.rhs - 1;
        if let Some(&(weight, x)) = terms.get(note as usize) {
            spare += product(weight, x.apply(atom.value)) + i128::from(weight);
            reason.push(self.condition);
        }
        self.risen.clear();
        for (_, &(weight, x)) in terms
            .iter()
            .enumerate()
            .filter(|(index, _)| *index != note as usize)
        {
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
        // What is to spare first drops whole terms, and then weakens the rest. Spending it on the oldest bounds first
        // takes fewer failures than on the newest or the smallest.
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
        if !domains.is_true(self.condition) || self.sum.terms.iter().all(|&(_, x)| x != -term) {
            return Vec::new();
        }
        let terms = self
            .sum
            .terms
            .iter()
            .map(|&(weight, x)| Scaled::new(weight.into(), x))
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

struct Differs {
    sum: Sum,
    condition: Atom,
}

impl Propagator for Differs {
    fn name(&self) -> &'static str {
        "linear disequality"
    }

    fn priority(&self) -> Priority {
        Priority::Cheap
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let (mut rest, mut open) = (self.sum.rhs, None);
        for (index, &(weight, x)) in self.sum.terms.iter().enumerate() {
            if state.is_fixed(x.var) {
                rest -= product(weight, state.min(x));
            } else if open.replace((index, i128::from(weight), x)).is_some() {
                return Ok(());
            }
        }
        match open {
            None if rest == 0 => state.post(!self.condition, state.lazy(self.sum.terms.len())),
            Some((index, weight, x))
                if state.is_true(self.condition) && (weight == 1 || rest % weight == 0) =>
            {
                state.post(
                    !x.is(if weight == 1 { rest } else { rest / weight }),
                    state.lazy(index),
                )
            }
            _ => Ok(()),
        }
    }

    fn explain(&mut self, past: Past, _atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        for (index, &(_, x)) in self.sum.terms.iter().enumerate() {
            reason.push(if index == note as usize {
                self.condition
            } else {
                x.is(past.min(x))
            });
        }
    }
}
