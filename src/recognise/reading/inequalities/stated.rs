//! The inequalities as the constraints state them, before any variable is replaced.

use super::guards::Guard;
use super::terms::{AtMost, MAX_TERMS, sides};
use super::{Equation, Inequality, Reader, equation_var};
use crate::model::{Condition, Constraint, VarId};
use crate::recognise::reading::functions::Anchor;

impl Reader<'_> {
    /// All inequalities that are tied to an arc, by a guard or by a selected cell.
    pub fn read(&self) -> Vec<Inequality> {
        let mut found = Vec::new();
        self.add_equations(&mut found);
        let anchor_of = |var| match self.selection(var) {
            Some(selected) => Some(selected.anchor),
            None => self.anchor_of_branch(var),
        };
        for index in 0..self.model.constraints.len() {
            if !self.is_definition[index] {
                found.extend(self.stated_by(index, anchor_of));
            }
        }
        self.add_declared_bounds(&mut found);
        found
    }

    /// Each equation is two inequalities, which hold wherever the arc leads.
    fn add_equations(&self, found: &mut Vec<Inequality>) {
        for (index, Equation { result, selected }) in self.equations.iter().enumerate() {
            for sign in [1, -1] {
                found.push(Inequality {
                    anchor: selected.anchor,
                    ends: (0..self.functions.n).collect(),
                    terms: vec![(sign, *result), (-sign, equation_var(index))],
                    rhs: 0,
                    sources: vec![selected.source],
                });
            }
        }
    }

    /// The declared bounds of a selected cell hold for whichever cell it is.
    fn add_declared_bounds(&self, found: &mut Vec<Inequality>) {
        let mut selected: Vec<_> = self.selected.iter().collect();
        selected.sort_unstable_by_key(|(var, _)| **var);
        for (&var, selected) in selected {
            let (min, max) = self.model.domain(var).bounds().unwrap_or_default();
            for (sign, rhs) in [(1, i128::from(max)), (-1, -i128::from(min))] {
                // A bound says something only of the cells whose own bound is weaker.
                let binds = |&other: &usize| {
                    let (_, most) = self.model.term_bounds(sign, selected.cells[other]);
                    most > rhs
                };
                let ends = (0..self.functions.n).filter(binds).collect();
                found.push(Inequality {
                    anchor: selected.anchor,
                    ends,
                    terms: vec![(sign, var)],
                    rhs,
                    sources: vec![selected.source],
                });
            }
        }
    }

    /// What one constraint states. Where nothing guards it, it holds for all arcs at the first
    /// anchor that `anchor_of` gives for one of its terms.
    pub fn stated_by(
        &self,
        index: usize,
        anchor_of: impl Fn(VarId) -> Option<Anchor>,
    ) -> Vec<Inequality> {
        let unguarded = |side: AtMost| {
            let guard = Guard {
                anchor: side.terms.iter().find_map(|&(_, var)| anchor_of(var))?,
                ends: (0..self.functions.n).collect(),
                sources: Vec::new(),
            };
            Some(self.guarded(guard, side, index))
        };
        let mut found = Vec::new();
        match &self.model.constraints[index] {
            Constraint::Linear(linear) => {
                let mut add_case = |literal, holds: bool| {
                    for guard in self.guards(literal, index) {
                        for side in sides(linear, holds) {
                            found.push(self.guarded(guard.clone(), side, index));
                        }
                    }
                };
                match linear.condition {
                    Condition::Always => {
                        found.extend(sides(linear, true).into_iter().filter_map(unguarded));
                    }
                    Condition::If(literal) => add_case(literal, true),
                    Condition::Iff(literal) => {
                        add_case(literal, true);
                        add_case(!literal, false);
                    }
                }
            }
            // A maximum is no less than each of its arguments, and a minimum no more.
            Constraint::Extremum {
                maximum,
                vars,
                result,
            } if vars.len() <= MAX_TERMS => {
                let sign = if *maximum { 1 } else { -1 };
                for &var in vars {
                    let terms = vec![(sign, var), (-sign, *result)];
                    found.extend(unguarded(AtMost { terms, rhs: 0 }));
                }
            }
            _ => {}
        }
        found
    }

    /// `side`, which the constraint `source` states, for the arcs of `guard`.
    fn guarded(&self, guard: Guard, side: AtMost, source: usize) -> Inequality {
        let mut inequality = Inequality {
            anchor: guard.anchor,
            ends: guard.ends,
            terms: side.terms,
            rhs: side.rhs,
            sources: guard.sources,
        };
        inequality.sources.push(source);
        self.fold_constants(&mut inequality);
        inequality
    }
}
