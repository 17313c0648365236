//! A disjunction over one variable, such as a choice of windows or a lunch break, leaves gaps in its
//! domain. Once they are there, the least value that the evaluator gives it skips them.

use hashbrown::HashMap;

use crate::model::{Condition, Constraint, IntSet, Literal, Model, VarId};
use crate::presolve::unary;

/// Enough for a disjunction of conjunctions.
const MAX_DEPTH: usize = 3;

/// The variable has one of the values.
struct Membership {
    var: VarId,
    values: IntSet,
}

struct Reader<'a> {
    model: &'a Model,
    /// For each Boolean: a constraint that it is equivalent to, and the literal that says so.
    definitions: HashMap<VarId, (&'a Constraint, Literal)>,
}

pub fn move_into_domains(model: &mut Model) {
    let definition = |constraint| match constraint {
        &Constraint::Clause {
            condition: Condition::Iff(literal),
            ..
        }
        | &Constraint::Member {
            condition: Condition::Iff(literal),
            ..
        } => Some((literal.var, (constraint, literal))),
        Constraint::Linear(linear) => match linear.condition {
            Condition::Iff(literal) => Some((literal.var, (constraint, literal))),
            _ => None,
        },
        _ => None,
    };
    let reader = Reader {
        model,
        definitions: model.constraints.iter().filter_map(definition).collect(),
    };
    let mut found = Vec::new();
    for constraint in &model.constraints {
        if let Constraint::Clause {
            literals,
            condition: Condition::Always,
        } = constraint
        {
            found.extend(reader.any_of(literals, MAX_DEPTH));
        }
    }
    drop(reader);
    for Membership { var, values } in found {
        model.restrict(var, &values);
    }
}

impl Reader<'_> {
    /// `None` unless all the literals are about one variable.
    fn any_of(&self, literals: &[Literal], depth: usize) -> Option<Membership> {
        let mut union = self.meaning(*literals.first()?, depth)?;
        for &literal in &literals[1..] {
            let other = self
                .meaning(literal, depth)
                .filter(|other| other.var == union.var)?;
            let ranges = union.values.ranges().iter().chain(other.values.ranges());
            union.values = IntSet::from_ranges(ranges.copied());
        }
        Some(union)
    }

    fn meaning(&self, literal: Literal, depth: usize) -> Option<Membership> {
        let &(constraint, own) = self.definitions.get(&literal.var)?;
        let mut meaning = match constraint {
            Constraint::Clause { literals, .. } => self.any_of(literals, depth.checked_sub(1)?)?,
            Constraint::Member { var, set, .. } => Membership {
                var: *var,
                values: set.clone(),
            },
            Constraint::Linear(linear) => {
                unary(self.model, linear).map(|(var, values)| Membership { var, values })?
            }
            _ => return None,
        };
        if own != literal {
            meaning.values = meaning.values.complement();
        }
        Some(meaning)
    }
}
