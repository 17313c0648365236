//! Finds the pairs of arcs that a clause keeps from being used together.

use super::Usage;
use super::functions::Functions;
use crate::model::{Condition, Constraint, Literal, Model, Relation};

/// A literal that more arcs than this imply says little about any of them.
const MAX_ARCS: usize = 4;

pub fn find(model: &Model, usage: &Usage, functions: &Functions) -> Vec<[(usize, usize); 2]> {
    let mut pairs = Vec::new();
    for constraint in &model.constraints {
        let Some([a, b]) = incompatible(model, constraint) else {
            continue;
        };
        let firsts = arcs_implying(model, usage, functions, a);
        if !firsts.is_empty() {
            let seconds = arcs_implying(model, usage, functions, b);
            pairs.extend(
                firsts
                    .iter()
                    .flat_map(|&first| seconds.iter().map(move |&second| [first, second])),
            );
        }
    }
    pairs
}

/// Two literals that cannot both be true.
fn incompatible(model: &Model, constraint: &Constraint) -> Option<[Literal; 2]> {
    match constraint {
        Constraint::Clause {
            literals,
            condition: Condition::Always,
        } => <[Literal; 2]>::try_from(&literals[..])
            .ok()
            .map(|pair| pair.map(|l| !l)),
        Constraint::Linear(linear)
            if (linear.condition, linear.relation, linear.rhs)
                == (Condition::Always, Relation::Le, 1) =>
        {
            let &[(1, a), (1, b)] = &linear.terms[..] else {
                return None;
            };
            [a, b]
                .iter()
                .all(|&var| model.domain(var).bounds() == Some((0, 1)))
                .then_some([a, b].map(Literal::positive))
        }
        _ => None,
    }
}

/// The arcs that make the literal true, directly or as part of a disjunction that defines it.
fn arcs_implying(
    model: &Model,
    usage: &Usage,
    functions: &Functions,
    literal: Literal,
) -> Vec<(usize, usize)> {
    let mut causes = vec![literal];
    for index in usage.of_var(literal.var) {
        if let Constraint::Clause {
            literals,
            condition,
        } = &model.constraints[index]
        {
            match (*condition, &literals[..]) {
                (Condition::Iff(result), _) if result == literal => causes.extend(literals),
                (Condition::Always, &[a, b]) if a == literal || b == literal => {
                    causes.push(if a == literal { !b } else { !a })
                }
                _ => {}
            }
        }
    }
    let direct = causes
        .into_iter()
        .filter_map(|cause| functions.where_true(cause))
        .filter(|(_, ends)| ends.len() <= MAX_ARCS);
    let mut arcs: Vec<_> = direct
        .flat_map(|(anchor, ends)| ends.into_iter().map(move |other| anchor.arc(other)))
        .collect();
    arcs.truncate(MAX_ARCS);
    arcs
}
