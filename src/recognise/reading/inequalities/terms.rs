//! Sums of weighted variables, and the inequalities that a linear constraint makes of them.

use crate::model::{Linear, Relation, VarId};

/// What holds along one arc has few terms. A longer sum is about the whole tour.
pub const MAX_TERMS: usize = 8;
/// Substitution multiplies weights, and the products must stay inside 128 bits.
const MAX_WEIGHT: u64 = 1 << 20;

/// A weight and its variable.
pub type Term = (i128, VarId);

/// `sum(weight * var) <= rhs`.
pub struct AtMost {
    pub terms: Vec<Term>,
    pub rhs: i128,
}

/// The same sum with each variable at most once, in order.
pub fn merged(mut terms: Vec<Term>) -> Vec<Term> {
    terms.sort_unstable_by_key(|&(_, var)| var);
    terms.dedup_by(|(weight, var), (kept_weight, kept_var)| {
        let is_repeat = var == kept_var;
        if is_repeat {
            *kept_weight += *weight;
        }
        is_repeat
    });
    terms.retain(|&(weight, _)| weight != 0);
    terms
}

/// The inequalities that a linear constraint states when it holds, or when it does not.
pub fn sides(linear: &Linear, holds: bool) -> Vec<AtMost> {
    let is_too_heavy = |&(weight, _): &(i64, VarId)| weight.unsigned_abs() > MAX_WEIGHT;
    if linear.terms.len() > MAX_TERMS || linear.terms.iter().any(is_too_heavy) {
        return Vec::new();
    }
    let side = |sign: i128, shift: i128| {
        let signed = |&(weight, var): &(i64, VarId)| (sign * i128::from(weight), var);
        AtMost {
            terms: linear.terms.iter().map(signed).collect(),
            rhs: sign * linear.rhs + shift,
        }
    };
    match (linear.relation, holds) {
        (Relation::Le, true) => vec![side(1, 0)],
        (Relation::Le, false) => vec![side(-1, -1)],
        (Relation::Eq, true) | (Relation::Ne, false) => vec![side(1, 0), side(-1, 0)],
        _ => Vec::new(),
    }
}
