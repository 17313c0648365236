//! Finds the pairs of arcs that a clause keeps from being used together.

use super::Recogniser;
use crate::graph::ArcEnds;
use crate::model::{Condition, Constraint, Literal, Model, Relation};
use crate::recognise::draft::Draft;

/// A literal that more arcs than this imply says little about any of them.
const MAX_ARCS: usize = 4;

pub struct Exclusions;

impl Recogniser for Exclusions {
    fn name(&self) -> &'static str {
        "exclusions"
    }

    fn recognise(&self, draft: &mut Draft) -> bool {
        let mut pairs = Vec::new();
        for constraint in &draft.model.constraints {
            let Some([a, b]) = incompatible(draft.model, constraint) else {
                continue;
            };
            let firsts = arcs_implying(draft, a);
            let seconds = if firsts.is_empty() {
                Vec::new()
            } else {
                arcs_implying(draft, b)
            };
            for &first in &firsts {
                pairs.extend(seconds.iter().map(|&second| [first, second]));
            }
        }
        draft.problem.relations.exclusions.extend(&pairs);
        !pairs.is_empty()
    }
}

/// Two literals that cannot both be true.
fn incompatible(model: &Model, constraint: &Constraint) -> Option<[Literal; 2]> {
    match constraint {
        Constraint::Clause {
            literals,
            condition: Condition::Always,
        } => match literals[..] {
            [a, b] => Some([!a, !b]),
            _ => None,
        },
        Constraint::Linear(linear)
            if (linear.condition, linear.relation, linear.rhs)
                == (Condition::Always, Relation::Le, 1) =>
        {
            let &[(1, a), (1, b)] = &linear.terms[..] else {
                return None;
            };
            let are_bits = [a, b]
                .iter()
                .all(|&var| model.domain(var).bounds() == Some((0, 1)));
            are_bits.then_some([a, b].map(Literal::positive))
        }
        _ => None,
    }
}

/// The arcs that make the literal true, directly or as part of a disjunction that defines it.
fn arcs_implying(draft: &Draft, literal: Literal) -> Vec<ArcEnds> {
    let mut causes = vec![literal];
    for index in draft.usage().of_var(literal.var) {
        if let Constraint::Clause {
            literals,
            condition,
        } = &draft.model.constraints[index]
        {
            match (*condition, &literals[..]) {
                (Condition::Iff(result), _) if result == literal => causes.extend(literals),
                (Condition::Always, &[a, b]) if a == literal => causes.push(!b),
                (Condition::Always, &[a, b]) if b == literal => causes.push(!a),
                _ => {}
            }
        }
    }
    let mut arcs = Vec::new();
    for (anchor, ends) in causes
        .into_iter()
        .filter_map(|cause| draft.functions.where_true(cause))
    {
        if ends.len() <= MAX_ARCS {
            arcs.extend(
                ends.into_iter()
                    .map(|other| anchor.arc(other))
                    .map(|(tail, head)| ArcEnds { tail, head }),
            );
        }
    }
    arcs.truncate(MAX_ARCS);
    arcs
}
