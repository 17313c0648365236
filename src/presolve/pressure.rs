//! Which variables the objective, or an inequality, pushes in which direction. It decides only which bounds are
//! worth computing.

use super::Usage;
use crate::model::{Constraint, Model, Pressure, Relation, Stamp, VarId};

pub struct Pressures {
    /// By variable: whether the objective holds it down, and whether it holds its negative down.
    down: Vec<[bool; 2]>,
}

impl Pressures {
    pub fn of(model: &Model, usage: &Usage) -> Self {
        let mut pressures = Self { down: vec![[false; 2]; model.variables.len()] };
        let mut pending =
            Vec::from_iter(model.objective.map(|objective| Stamp { var: objective.var, negated: objective.maximize }));
        let mut crossed = vec![false; model.constraints.len()];
        let mut next = 0;
        while let Some(&stamp) = pending.get(next) {
            next += 1;
            if std::mem::replace(&mut pressures.down[stamp.var.index()][usize::from(stamp.negated)], true) {
                continue;
            }
            for index in usage.of_var(stamp.var) {
                if !crossed[index] {
                    let pushed = pushed_by(&model.constraints[index], stamp);
                    crossed[index] = !pushed.is_empty();
                    pending.extend(pushed);
                }
            }
        }
        pressures
    }

    /// What holds `stamp` down, apart from the constraint `except`.
    pub fn on(&self, model: &Model, usage: &Usage, stamp: Stamp, except: usize) -> Pressure {
        if self.is_minimised(stamp) {
            return Pressure::Objective;
        }
        let limits = |index: usize| match &model.constraints[index] {
            Constraint::Linear(linear) if linear.relation == Relation::Le => {
                linear.terms.iter().any(|&(weight, var)| var == stamp.var && (weight < 0) == stamp.negated)
            }
            _ => false,
        };
        if usage.of_var(stamp.var).any(|index| index != except && limits(index)) {
            Pressure::Limit
        } else {
            Pressure::None
        }
    }

    pub fn is_minimised(&self, stamp: Stamp) -> bool {
        self.down.get(stamp.var.index()).is_some_and(|down| down[usize::from(stamp.negated)])
    }
}

/// What goes down with `stamp`, through one constraint.
fn pushed_by(constraint: &Constraint, stamp: Stamp) -> Vec<Stamp> {
    let all = |vars: &[VarId]| vars.iter().map(|&var| Stamp { var, ..stamp }).collect();
    match constraint {
        Constraint::Linear(linear) if linear.relation != Relation::Ne => {
            let Some(&(own, _)) = linear.terms.iter().find(|term| term.1 == stamp.var) else { return Vec::new() };
            let rises = (own < 0) != stamp.negated;
            let others =
                linear.terms.iter().filter(|term| term.1 != stamp.var && (rises || linear.relation == Relation::Eq));
            others.map(|&(weight, var)| Stamp { var, negated: (weight < 0) == rises }).collect()
        }
        Constraint::Extremum { vars, result, .. } if *result == stamp.var => all(vars),
        Constraint::Arithmetic { left, right, result, .. } if *result == stamp.var => all(&[*left, *right]),
        _ => Vec::new(),
    }
}
