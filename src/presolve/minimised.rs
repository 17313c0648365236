//! Which variables the objective pushes down, and through which constraints. That decides only
//! which bounds are worth computing, and which values are tried first.

use std::collections::VecDeque;

use super::Usage;
use crate::model::{Cells, Constraint, Model, Relation, SignedVar, VarId};

/// Why a variable, or its negative, is minimised.
#[derive(Clone, Copy)]
pub enum Push {
    IsObjective,
    /// The constraint ties it to `parent`, which is one step nearer to the objective.
    Through {
        constraint: usize,
        parent: SignedVar,
    },
}

pub struct Minimised {
    /// For each variable, and for its negative.
    pushes: Vec<[Option<Push>; 2]>,
}

impl Minimised {
    /// Spreads out from the objective, and crosses each constraint once.
    pub fn of(model: &Model, usage: &Usage) -> Self {
        let mut pushes = vec![[None; 2]; model.variables.len()];
        let mut is_crossed = vec![false; model.constraints.len()];
        let mut pending = VecDeque::new();
        if let Some(objective) = model.objective {
            pending.push_back((
                SignedVar {
                    var: objective.var,
                    negated: objective.maximize,
                },
                Push::IsObjective,
            ));
        }
        while let Some((term, push)) = pending.pop_front() {
            let known: &mut Option<Push> = &mut pushes[term.var.index()][usize::from(term.negated)];
            if known.is_some() {
                continue;
            }
            *known = Some(push);
            for constraint in usage.of_var(term.var) {
                if !is_crossed[constraint] {
                    let pushed = pushed_with(&model.constraints[constraint], term);
                    is_crossed[constraint] = !pushed.is_empty();
                    let push = Push::Through {
                        constraint,
                        parent: term,
                    };
                    pending.extend(pushed.into_iter().map(|other| (other, push)));
                }
            }
        }
        Self { pushes }
    }

    /// `None` if the objective does not push it down. A variable added since has no push.
    pub fn push(&self, term: SignedVar) -> Option<Push> {
        self.pushes.get(term.var.index())?[usize::from(term.negated)]
    }

    pub fn contains(&self, term: SignedVar) -> bool {
        self.push(term).is_some()
    }

    pub fn only_raises(&self, var: VarId) -> bool {
        self.contains(-SignedVar::from(var)) && !self.contains(var.into())
    }
}

/// What goes down with `term`, through one constraint.
fn pushed_with(constraint: &Constraint, term: SignedVar) -> Vec<SignedVar> {
    let alike = |vars: &[VarId]| vars.iter().map(|&var| SignedVar { var, ..term }).collect();
    match constraint {
        Constraint::Linear(linear) if linear.relation != Relation::Ne => {
            let Some(&(own, _)) = linear.terms.iter().find(|own| own.1 == term.var) else {
                return Vec::new();
            };
            let raises_the_sum = (own < 0) != term.negated;
            if !raises_the_sum && linear.relation == Relation::Le {
                return Vec::new();
            }
            let others = linear.terms.iter().filter(|other| other.1 != term.var);
            others
                .map(|&(weight, var)| SignedVar {
                    var,
                    negated: (weight < 0) == raises_the_sum,
                })
                .collect()
        }
        Constraint::Extremum { vars, result, .. } if *result == term.var => alike(vars),
        Constraint::Arithmetic {
            left,
            right,
            result,
            ..
        } if *result == term.var => alike(&[*left, *right]),
        // A table that only rises or only falls, such as a tariff, hands the push on to its index.
        Constraint::Element {
            index,
            cells: Cells::Fixed(cells),
            result,
            ..
        } if *result == term.var => {
            if cells.is_sorted() {
                alike(&[*index])
            } else if cells.iter().rev().is_sorted() {
                vec![SignedVar {
                    var: *index,
                    negated: !term.negated,
                }]
            } else {
                Vec::new()
            }
        }
        _ => Vec::new(),
    }
}
