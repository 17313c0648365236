//! Follows clauses back from a literal to the arcs that make it true.

use super::Reader;
use crate::model::{Condition, Constraint, Literal};
use crate::recognise::reading::functions::Anchor;

/// The most clauses between an arc and a literal: enough for an implication of a conjunction.
const MAX_CLAUSES: usize = 2;

/// The anchor's arc leads to one of `ends`.
#[derive(Clone)]
pub struct Guard {
    pub anchor: Anchor,
    /// In ascending order.
    pub ends: Vec<usize>,
    /// The clauses that lead from it to the literal.
    pub sources: Vec<usize>,
}

impl Reader<'_> {
    /// The guards that each make `literal` true, without the help of the constraint `except`.
    pub(super) fn guards(&self, literal: Literal, except: usize) -> Vec<Guard> {
        self.guards_within(literal, except, MAX_CLAUSES)
    }

    fn guards_within(&self, literal: Literal, except: usize, depth: usize) -> Vec<Guard> {
        if let Some((anchor, ends)) = self.functions.where_true(literal) {
            return vec![Guard {
                anchor,
                ends,
                sources: Vec::new(),
            }];
        }
        if depth == 0 {
            return Vec::new();
        }
        let mut guards = Vec::new();
        for index in self
            .usage
            .of_var(literal.var)
            .filter(|&index| index != except)
        {
            let Constraint::Clause {
                literals,
                condition,
            } = &self.model.constraints[index]
            else {
                continue;
            };
            let found = match *condition {
                Condition::Always if literals.contains(&literal) => {
                    Vec::from_iter(self.guard_against_others(literals, literal, index, depth - 1))
                }
                // A conjunction that holds makes each of its parts true.
                Condition::Iff(result) if literals.contains(&!literal) => {
                    self.guards_within(!result, index, depth - 1)
                }
                _ => continue,
            };
            for mut guard in found {
                guard.sources.push(index);
                guards.push(guard);
            }
        }
        guards
    }

    /// A guard that makes all literals of a clause false but `literal`, which then has to be true.
    fn guard_against_others(
        &self,
        clause: &[Literal],
        literal: Literal,
        source: usize,
        depth: usize,
    ) -> Option<Guard> {
        let mut common: Option<Guard> = None;
        for &other in clause {
            let is_false = self.model.fixed_value(other.var) == Some((!other.positive).into());
            if other == literal || is_false {
                continue;
            }
            let guard = self
                .guards_within(!other, source, depth)
                .into_iter()
                .next()?;
            match &mut common {
                None => common = Some(guard),
                Some(common) if common.anchor == guard.anchor => {
                    common
                        .ends
                        .retain(|end| guard.ends.binary_search(end).is_ok());
                    common.sources.extend(guard.sources);
                }
                Some(_) => return None,
            }
        }
        common
    }
}
