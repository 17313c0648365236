//! Finds what holds a sum over the arcs down: the objective, a limit, or nothing that can be seen.

use super::reading::bounding_linear;
use crate::model::{Linear, Model, Relation, SignedVar};
use crate::presolve::{Minimised, Push, Usage};
use crate::routing::Role;

/// `most` is the greatest value that the arcs can give the total. Its `definition` does not count.
pub fn of(
    model: &Model,
    usage: &Usage,
    minimised: &Minimised,
    total: SignedVar,
    most: i128,
    definition: usize,
) -> Role {
    match minimised.push(total) {
        Some(Push::Through { constraint, .. }) if constraint == definition => {}
        Some(_) => return Role::Minimised,
        None => {}
    }
    let is_limited_by = |index: usize| {
        bounding_linear(model, index).is_some_and(|linear| match linear.relation {
            Relation::Le => weight_of(linear, total) > 0,
            _ => equation_limits(model, usage, index, linear, total, most),
        })
    };
    let mut constraints = usage.of_var(total.var).filter(|&index| index != definition);
    if model.signed_bounds(total).1 < most || constraints.any(is_limited_by) {
        Role::Limited
    } else {
        Role::Unknown
    }
}

fn weight_of(linear: &Linear, term: SignedVar) -> i128 {
    let own = linear.terms.iter().filter(|own| own.1 == term.var);
    own.map(|own| i128::from(own.0) * i128::from(term.sign()))
        .sum()
}

/// Whether the other side of an equation cannot rise as far as the total: by the domains of its
/// variables, or because an inequality holds one of them down.
fn equation_limits(
    model: &Model,
    usage: &Usage,
    index: usize,
    linear: &Linear,
    total: SignedVar,
    most: i128,
) -> bool {
    let weight = weight_of(linear, total);
    let sign = weight.signum();
    let others = || linear.terms.iter().filter(|other| other.1 != total.var);
    let least_of_others = others()
        .map(|&(own, var)| model.term_bounds(sign * i128::from(own), var).0)
        .fold(0, i128::saturating_add);
    let is_held_down = |&(own, var): &(i64, _)| {
        let rising = SignedVar {
            var,
            negated: sign * i128::from(own) > 0,
        };
        let inequalities = usage
            .of_var(var)
            .filter(|&other| other != index)
            .filter_map(|other| bounding_linear(model, other));
        inequalities
            .filter(|other| other.relation == Relation::Le)
            .any(|other| weight_of(other, rising) > 0)
    };
    (sign * linear.rhs).saturating_sub(least_of_others) < weight.abs().saturating_mul(most)
        || others().any(is_held_down)
}
