//! A weighted sum and the constant that it is compared with, in a normal form.

use crate::engine::{Atom, Events, Priority, Signed, State, Trigger, Var, gcd};
use crate::model::Relation;

/// A sum of so few terms costs about as little as a clause.
const MAX_CHEAP_TERMS: usize = 3;

/// `weight * x`, with a positive weight.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub weight: i64,
    pub x: Signed,
}

impl Term {
    /// The atom by which the term equals `total`, if the weight divides that.
    #[inline]
    pub fn value_that_makes(self, total: i128) -> Option<Atom> {
        // Most weights are 1, and 128-bit division is slow.
        if self.weight == 1 {
            return Some(self.x.is(total));
        }
        let weight = i128::from(self.weight);
        (total % weight == 0).then(|| self.x.is(total / weight))
    }
}

/// `sum(weight * x)`, compared with `rhs`. Sums must fit in 124 bits.
#[derive(Clone)]
pub struct Sum {
    pub(super) terms: Vec<Term>,
    pub(super) rhs: i128,
}

impl Sum {
    /// Folds fixed variables into `rhs`, and merges repeated ones.
    pub fn new(state: &State, terms: &[(i64, Var)], mut rhs: i128) -> Self {
        let mut open = Vec::with_capacity(terms.len());
        for &(weight, var) in terms {
            match state.value(var) {
                Some(value) => rhs -= product(weight, value),
                None => open.push((weight, var)),
            }
        }
        open.sort_by_key(|&(_, var)| var);
        // Weights whose total would overflow, or have no negative, stay apart.
        open.dedup_by(|(weight, var), (kept_weight, kept_var)| {
            match kept_weight.checked_add(*weight) {
                Some(total) if var == kept_var && total != i64::MIN => {
                    *kept_weight = total;
                    true
                }
                _ => false,
            }
        });
        open.retain(|&(weight, _)| weight != 0);
        let term = |&(weight, var): &(i64, Var)| Term {
            weight: weight.abs(),
            x: Signed::new(var, weight < 0),
        };
        Self {
            terms: open.iter().map(term).collect(),
            rhs,
        }
    }

    /// The sum and constant of the opposite inequality: `-sum <= -rhs + shift`.
    pub(super) fn mirrored(&self, shift: i128) -> Self {
        let negated = |&Term { weight, x }: &Term| Term { weight, x: -x };
        Self {
            terms: self.terms.iter().map(negated).collect(),
            rhs: shift - self.rhs,
        }
    }

    /// Divides by the common factor of the weights, rounding `rhs` down, and says whether that was
    /// exact.
    pub(super) fn reduce(&mut self) -> bool {
        let weights = self.terms.iter().map(|term| term.weight);
        let factor = weights.fold(0, gcd).max(1);
        for term in &mut self.terms {
            term.weight /= factor;
        }
        let exact = self.rhs % i128::from(factor) == 0;
        self.rhs = self.rhs.div_euclid(factor.into());
        exact
    }

    /// A trigger for each variable becoming fixed.
    pub(super) fn on_fixed(&self) -> Vec<Trigger> {
        self.terms
            .iter()
            .map(|term| term.x.var.on(Events::FIXED))
            .collect()
    }

    pub(super) fn priority(&self) -> Priority {
        if self.terms.len() <= MAX_CHEAP_TERMS {
            Priority::Cheap
        } else {
            Priority::Linear
        }
    }

    /// The relation as one atom, where the sum has at most one variable.
    pub fn as_atom(&self, relation: Relation) -> Option<Atom> {
        let term = match self.terms[..] {
            [] => Term {
                weight: 1,
                x: Var::ZERO.into(),
            },
            [term] => term,
            _ => return None,
        };
        let equal = term.value_that_makes(self.rhs).unwrap_or(Atom::FALSE);
        Some(match relation {
            Relation::Le => term.x.at_most(self.rhs.div_euclid(term.weight.into())),
            Relation::Eq => equal,
            Relation::Ne => !equal,
        })
    }
}

#[inline]
pub(super) fn product(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}
