//! Which variables the objective, or an inequality, pushes in which direction. It decides only which bounds are
//! worth computing, and which values are tried first.

use super::Usage;
use crate::model::{Constraint, Model, Pressure, Relation, Stamp, VarId};

/// Stands for a constraint where the variable is the objective itself.
const DIRECTLY: usize = usize::MAX;

pub struct Pressures {
    /// For each variable and for its negative: the constraint through which the objective holds it down, if it does.
    down: Vec<[Option<usize>; 2]>,
}

impl Pressures {
    pub fn of(model: &Model, usage: &Usage) -> Self {
        let mut pressures = Self {
            down: vec![[None; 2]; model.variables.len()],
        };
        let mut pending = Vec::from_iter(model.objective.map(|objective| {
            (
                Stamp {
                    var: objective.var,
                    negated: objective.maximize,
                },
                DIRECTLY,
            )
        }));
        let mut crossed = vec![false; model.constraints.len()];
        let mut next = 0;
        while let Some(&(stamp, through)) = pending.get(next) {
            next += 1;
            let down = &mut pressures.down[stamp.var.index()][usize::from(stamp.negated)];
            if down.is_some() {
                continue;
            }
            *down = Some(through);
            for index in usage.of_var(stamp.var) {
                if !crossed[index] {
                    let pushed = pushed_by(&model.constraints[index], stamp);
                    crossed[index] = !pushed.is_empty();
                    pending.extend(pushed.into_iter().map(|stamp| (stamp, index)));
                }
            }
        }
        pressures
    }

    /// What holds `stamp` down, apart from the constraint `except`.
    pub fn on(&self, model: &Model, usage: &Usage, stamp: Stamp, except: usize) -> Pressure {
        if self.through(stamp).is_some_and(|index| index != except) {
            return Pressure::Objective;
        }
        let limits = |index: usize| match &model.constraints[index] {
            Constraint::Linear(linear) if linear.relation == Relation::Le => linear
                .terms
                .iter()
                .any(|&(weight, var)| var == stamp.var && (weight < 0) == stamp.negated),
            _ => false,
        };
        if usage
            .of_var(stamp.var)
            .any(|index| index != except && limits(index))
        {
            Pressure::Limit
        } else {
            Pressure::None
        }
    }

    pub fn is_minimised(&self, stamp: Stamp) -> bool {
        self.through(stamp).is_some()
    }

    pub fn only_raises(&self, var: VarId) -> bool {
        self.is_minimised(Stamp { var, negated: true })
            && !self.is_minimised(Stamp {
                var,
                negated: false,
            })
    }

    fn through(&self, stamp: Stamp) -> Option<usize> {
        self.down.get(stamp.var.index())?[usize::from(stamp.negated)]
    }
}

/// What goes down with `stamp`, through one constraint.
fn pushed_by(constraint: &Constraint, stamp: Stamp) -> Vec<Stamp> {
    let all = |vars: &[VarId]| vars.iter().map(|&var| Stamp { var, ..stamp }).collect();
    match constraint {
        Constraint::Linear(linear) if linear.relation != Relation::Ne => {
            let Some(&(own, _)) = linear.terms.iter().find(|term| term.1 == stamp.var) else {
                return Vec::new();
            };
            let rises = (own < 0) != stamp.negated;
            let others = linear
                .terms
                .iter()
                .filter(|term| term.1 != stamp.var && (rises || linear.relation == Relation::Eq));
            others
                .map(|&(weight, var)| Stamp {
                    var,
                    negated: (weight < 0) == rises,
                })
                .collect()
        }
        Constraint::Extremum { vars, result, .. } if *result == stamp.var => all(vars),
        Constraint::Arithmetic {
            left,
            right,
            result,
            ..
        } if *result == stamp.var => all(&[*left, *right]),
        _ => Vec::new(),
    }
}
