//! Reads constraints as differences between two variables.

use super::rules::sides;
use super::state::Probe;
use crate::model::{Cells, Constraint, Linear, Operator, VarId};
use crate::recognise::reading::bounding_linear;

/// A sum of more variables than this says little of any two.
const MAX_FREE: usize = 4;

/// `to >= from + step`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub from: VarId,
    pub to: VarId,
    pub step: i64,
    /// The index of the constraint that says so.
    pub source: u32,
    pub kind: LinkKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkKind {
    /// An element makes its result equal to a cell.
    Selection,
    /// An inequality or equation that has no other open variable.
    Difference,
    /// One side of something more, whose other variables are replaced by their bounds.
    Partial,
}

impl Probe<'_> {
    /// Replaces `links` by those of the constraints that this probe has looked at.
    pub fn find_links(&self, links: &mut Vec<Link>) {
        links.clear();
        for &index in &self.touched {
            self.add_links(index as usize, links);
        }
    }

    /// Whether the link needs more than what was given.
    pub fn is_own(&self, link: &Link) -> bool {
        self.touched_at[link.source as usize] == self.stage
    }

    /// Leaves out the partial ones that the bounds imply.
    pub fn add_links(&self, index: usize, links: &mut Vec<Link>) {
        let mut add = |from: VarId, to: VarId, step: i128, kind: LinkKind| {
            let by_bounds = i128::from(self.bounds(to).min) - i128::from(self.bounds(from).max);
            let is_chosen = self.is_chooser(from) || self.is_chooser(to);
            if (step > by_bounds || kind != LinkKind::Partial) && from != to && !is_chosen {
                links.extend(i64::try_from(step.min(i64::MAX.into())).map(|step| Link {
                    from,
                    to,
                    step,
                    source: index as u32,
                    kind,
                }));
            }
        };
        let mut equate = |a: VarId, b: VarId, kind: LinkKind| {
            add(a, b, 0, kind);
            add(b, a, 0, kind);
        };
        match &self.model.constraints[index] {
            Constraint::Linear(linear) => self.linear_links(linear, add),
            element @ (Constraint::Element { result, .. }
            | Constraint::Element2d { result, .. }) => {
                if let Some((Cells::Vars(cells), at)) = self.selection(element)
                    && let Some(&cell) = cells.get(at)
                {
                    equate(cell, *result, LinkKind::Selection);
                }
            }
            Constraint::Extremum {
                maximum,
                vars,
                result,
            } => {
                for &var in vars {
                    match maximum {
                        true => add(var, *result, 0, LinkKind::Partial),
                        false => add(*result, var, 0, LinkKind::Partial),
                    }
                }
            }
            Constraint::Arithmetic {
                operator: Operator::Times,
                left,
                right,
                result,
            } => {
                for (one, other) in [(left, right), (right, left)] {
                    if self.value(*one) == Some(1) {
                        equate(*other, *result, LinkKind::Partial);
                    }
                }
            }
            _ => {}
        }
    }

    /// For the helper variable of `max(opening, time + step)`, which one leg has to itself: the time.
    pub fn origin(&self, var: VarId) -> Option<VarId> {
        let model = self.model;
        let only_open = |vars: &mut dyn Iterator<Item = VarId>| {
            let mut open = vars.filter(|&own| model.fixed_value(own).is_none());
            open.next().filter(|_| open.next().is_none())
        };
        let is_private = |var: VarId| {
            model.variables[var.index()].introduced && self.usage.of_var(var).len() == 2
        };
        let argument = |index: usize| match &model.constraints[index] {
            Constraint::Extremum { vars, result, .. } if *result == var => {
                only_open(&mut vars.iter().copied())
            }
            _ => None,
        };
        is_private(var).then_some(())?;
        let sum = self.usage.of_var(var).find_map(argument)?;
        let summand = |index: usize| {
            let terms = bounding_linear(model, index)?.terms.iter();
            only_open(&mut terms.map(|term| term.1).filter(|&own| own != sum))
        };
        match model.variables[sum.index()].introduced {
            true => self.usage.of_var(sum).find_map(summand),
            false => Some(sum),
        }
    }

    fn linear_links(&self, linear: &Linear, mut add: impl FnMut(VarId, VarId, i128, LinkKind)) {
        let Some(holds) = self.demand(linear.condition) else {
            return;
        };
        let (mut free, mut free_count, mut open_count) = ([(0, VarId(0)); MAX_FREE], 0, 0);
        for &(weight, var) in &linear.terms {
            open_count += usize::from(self.value(var).is_none());
            if self.is_free(var) {
                if free_count == MAX_FREE {
                    return;
                }
                free[free_count] = (weight, var);
                free_count += 1;
            }
        }
        let kind = match open_count {
            2 => LinkKind::Difference,
            _ => LinkKind::Partial,
        };
        let free = &free[..free_count];
        for side in sides(linear, holds).filter(|_| free_count >= 2) {
            let least = |&(weight, var): &(i64, VarId)| {
                self.bounds(var).least(side.sign * i128::from(weight))
            };
            let all: i128 = linear.terms.iter().map(least).sum();
            for from in free
                .iter()
                .filter(|term| side.sign * i128::from(term.0) > 0)
            {
                for to in free
                    .iter()
                    .filter(|term| Some(term.0) == from.0.checked_neg())
                {
                    // `weight * (from - to) <= room`
                    let room = side.most - (all - least(from) - least(to));
                    let step = match i128::from(from.0).abs() {
                        1 => -room,
                        weight => -room.div_euclid(weight),
                    };
                    add(from.1, to.1, step, kind);
                }
            }
        }
    }
}
