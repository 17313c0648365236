//! What each kind of constraint concludes in a probe.

use std::rc::Rc;

use super::state::{Assumption, Bounds, Probe, Refuted};
use super::wakers::Wakers;
use crate::model::{Cells, Condition, Constraint, Linear, Literal, Operator, Relation, VarId};

/// A probe that has changed this many bounds has left its arc far behind.
const MAX_CHANGES: usize = 200;
/// The rows of a table that have one value in a column are scanned if they are no more than this.
const MAX_TABLE_ROWS: usize = 500;

type Outcome = Result<(), Refuted>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum OnConflict {
    Stop,
    GoOn,
}

/// `sign * terms <= most`.
#[derive(Clone, Copy)]
pub(super) struct Side {
    pub sign: i128,
    pub most: i128,
}

/// The inequalities that a linear constraint states when it holds, or when it does not.
#[inline]
pub(super) fn sides(linear: &Linear, holds: bool) -> impl Iterator<Item = Side> {
    let side = |sign: i128, shift: i128| {
        let most = sign * linear.rhs + shift;
        Some(Side { sign, most })
    };
    let sides = match (linear.relation, holds) {
        (Relation::Le, true) => [side(1, 0), None],
        (Relation::Le, false) => [side(-1, -1), None],
        (Relation::Eq, true) | (Relation::Ne, false) => [side(1, 0), side(-1, 0)],
        _ => [None, None],
    };
    sides.into_iter().flatten()
}

impl Probe<'_> {
    /// Replaces the last assumption. Says whether this one may be possible.
    pub fn assume(&mut self, assumption: &Assumption) -> bool {
        self.run(assumption, OnConflict::Stop)
    }

    /// Passes over the constraints that refute it. That is of use for a guess only: where windows are
    /// tight, most legs are refuted before their links show.
    pub fn pretend(&mut self, assumption: &Assumption) {
        self.run(assumption, OnConflict::GoOn);
    }

    fn run(&mut self, assumption: &Assumption, on_conflict: OnConflict) -> bool {
        self.undo();
        self.stage += 1;
        self.first_stage = self.stage;
        let is_possible = self.run_stage(&[assumption.given], on_conflict).is_ok();
        self.stage += 1;
        self.first_own = self.trail.len();
        is_possible && self.run_stage(&assumption.own, on_conflict).is_ok()
    }

    /// The flags of `var` that a probe leaves open unless `var` has their value. They are false then.
    pub fn lazy_flags(&mut self, var: VarId) -> Vec<Literal> {
        if self.model.fixed_value(var).is_some() {
            return Vec::new();
        }
        let wakers = self.wakers_of(var);
        wakers.lazy_flags.iter().map(|flag| flag.literal).collect()
    }

    fn wakers_of(&mut self, var: VarId) -> Rc<Wakers> {
        let find = || Wakers::of(self.model, self.usage, &self.is_ignored, var).into();
        self.wakers[var.index()].get_or_insert_with(find).clone()
    }

    fn run_stage(&mut self, values: &[Option<(VarId, i64)>], on_conflict: OnConflict) -> Outcome {
        let mut next = self.trail.len();
        for &(var, value) in values.iter().flatten() {
            self.choose(var, value);
        }
        let last = next + MAX_CHANGES;
        while next < self.trail.len().min(last) {
            let change = self.trail[next];
            next += 1;
            if !change.fixes {
                continue;
            }
            let wakers = self.wakers_of(change.var);
            let flags = wakers.flags_at(self.bounds(change.var).min);
            for &index in wakers
                .always
                .iter()
                .chain(flags.map(|flag| &flag.constraint))
            {
                if self.visit(index as usize).is_err() && on_conflict == OnConflict::Stop {
                    return Err(Refuted);
                }
            }
        }
        Ok(())
    }

    fn visit(&mut self, index: usize) -> Outcome {
        if !self.has_touched(index) {
            self.touched.push(index as u32);
        }
        self.touched_at[index] = self.stage;
        let outcome = self.conclude(index);
        self.conflict = outcome.is_err().then_some(index);
        outcome
    }

    fn conclude(&mut self, index: usize) -> Outcome {
        let constraint = &self.model.constraints[index];
        match constraint {
            Constraint::Linear(linear) => self.linear(linear, index),
            Constraint::Clause {
                literals,
                condition,
            } => self.clause(literals, *condition, index),
            Constraint::Member {
                var,
                set,
                condition,
            } => match self.value(*var) {
                Some(value) => self.settle(*condition, set.contains(value), index),
                None => Ok(()),
            },
            Constraint::Element { result, .. } | Constraint::Element2d { result, .. } => {
                self.element(constraint, *result, index)
            }
            Constraint::Extremum {
                maximum,
                vars,
                result,
            } => self.extremum(*maximum, vars, *result, index),
            Constraint::Abs { var, result } => match self.value(*var) {
                Some(value) => self.fix(*result, value.abs().into(), index),
                None => Ok(()),
            },
            Constraint::Arithmetic {
                operator,
                left,
                right,
                result,
            } => match self.arithmetic(*operator, *left, *right) {
                Some(value) => self.fix(*result, value, index),
                None => Ok(()),
            },
            Constraint::Table { vars, rows } => self.table(vars, rows, index),
            _ => Ok(()),
        }
    }

    fn fix(&mut self, var: VarId, value: i128, cause: usize) -> Outcome {
        self.narrow(var, value, value, cause)
    }

    fn make_true(&mut self, literal: Literal, cause: usize) -> Outcome {
        self.fix(literal.var, literal.positive.into(), cause)
    }

    /// Whether the constraint must hold or must fail, as far as its condition says.
    #[inline]
    pub(super) fn demand(&self, condition: Condition) -> Option<bool> {
        match condition {
            Condition::Always => Some(true),
            Condition::If(literal) => self.truth(literal).filter(|&is_true| is_true),
            Condition::Iff(literal) => self.truth(literal),
        }
    }

    pub fn holds_as_equation(&self, linear: &Linear) -> bool {
        let holds = self.demand(linear.condition);
        holds.is_some_and(|holds| sides(linear, holds).count() == 2)
    }

    /// Tells the condition whether its constraint holds.
    fn settle(&mut self, condition: Condition, holds: bool, cause: usize) -> Outcome {
        match (condition, holds) {
            (Condition::Always, false) => Err(Refuted),
            (Condition::Iff(literal), true) => self.make_true(literal, cause),
            (Condition::If(literal) | Condition::Iff(literal), false) => {
                self.make_true(!literal, cause)
            }
            _ => Ok(()),
        }
    }

    fn linear(&mut self, linear: &Linear, index: usize) -> Outcome {
        let (mut least, mut most, mut free) = (0, 0, 0);
        for &(weight, var) in &linear.terms {
            let (weight, bounds) = (i128::from(weight), self.bounds(var));
            least += bounds.least(weight);
            most -= bounds.least(-weight);
            free += usize::from(self.is_free(var));
        }
        let is_apart = linear.rhs < least || most < linear.rhs;
        let holds = match linear.relation {
            Relation::Le if most <= linear.rhs || linear.rhs < least => Some(most <= linear.rhs),
            Relation::Eq if is_apart || least == most => Some(!is_apart),
            Relation::Ne if is_apart || least == most => Some(is_apart),
            _ => None,
        };
        if let Some(holds) = holds {
            return self.settle(linear.condition, holds, index);
        }
        // Between several free variables it is a link, which says more than bounds would.
        let Some(holds) = self.demand(linear.condition).filter(|_| free == 1) else {
            return Ok(());
        };
        let Some(&(weight, var)) = linear.terms.iter().find(|term| self.is_free(term.1)) else {
            return Ok(());
        };
        let bounds = self.bounds(var);
        for side in sides(linear, holds).filter(|_| weight != 0) {
            let weight = side.sign * i128::from(weight);
            let all = if side.sign > 0 { least } else { -most };
            let room = side.most - (all - bounds.least(weight));
            let limit = match weight.abs() {
                1 => room,
                size => room.div_euclid(size),
            };
            match weight > 0 {
                true => self.narrow(var, i128::MIN, limit, index)?,
                false => self.narrow(var, -limit, i128::MAX, index)?,
            }
        }
        Ok(())
    }

    fn clause(&mut self, literals: &[Literal], condition: Condition, index: usize) -> Outcome {
        let (mut open, mut last_open) = (0, None);
        for &literal in literals {
            match self.truth(literal) {
                Some(true) => return self.settle(condition, true, index),
                Some(false) => {}
                None => (open, last_open) = (open + 1, Some(literal)),
            }
        }
        match (last_open, self.demand(condition)) {
            (None, _) => self.settle(condition, false, index),
            (Some(literal), Some(true)) if open == 1 => self.make_true(literal, index),
            (_, Some(false)) => (literals.iter()).try_for_each(|&own| self.make_true(!own, index)),
            _ => Ok(()),
        }
    }

    fn element(&mut self, constraint: &Constraint, result: VarId, index: usize) -> Outcome {
        let value = match self.selection(constraint) {
            None => None,
            Some((cells, at)) if at >= cells.len() => return Err(Refuted),
            Some((Cells::Fixed(values), at)) => Some(values[at]),
            Some((Cells::Vars(vars), at)) => self.value(vars[at]),
        };
        value.map_or(Ok(()), |value| self.fix(result, value.into(), index))
    }

    fn extremum(&mut self, maximum: bool, vars: &[VarId], result: VarId, index: usize) -> Outcome {
        let pick = if maximum { i64::max } else { i64::min };
        let joined = |a: Bounds, b: Bounds| Bounds {
            min: pick(a.min, b.min),
            max: pick(a.max, b.max),
        };
        match vars.iter().map(|&var| self.bounds(var)).reduce(joined) {
            Some(Bounds { min, max }) => self.narrow(result, min.into(), max.into(), index),
            None => Ok(()),
        }
    }

    fn arithmetic(&self, operator: Operator, left: VarId, right: VarId) -> Option<i128> {
        let [left, right] = [left, right].map(|var| self.value(var).map(i128::from));
        match operator {
            Operator::Times if left == Some(0) || right == Some(0) => Some(0),
            Operator::Times => Some(left? * right?),
            Operator::Div => left?.checked_div(right?),
            Operator::Mod => left?.checked_rem(right?),
            Operator::Pow => None,
        }
    }

    fn table(&mut self, vars: &[VarId], rows: &[i64], index: usize) -> Outcome {
        let known: Vec<Option<i64>> = vars.iter().map(|&var| self.value(var)).collect();
        let Some((key, value)) = (known.iter().zip(0..)).find_map(|(own, at)| Some((at, (*own)?)))
        else {
            return Ok(());
        };
        let by_value = self.table_indices.entry((rows.as_ptr(), vars.len(), key));
        let by_value = by_value.or_insert_with(|| {
            let mut starts: Vec<usize> = (0..rows.len()).step_by(vars.len()).collect();
            starts.sort_by_key(|start| rows[start + key]);
            starts
        });
        let first = by_value.partition_point(|start| rows[start + key] < value);
        let end = by_value.partition_point(|start| rows[start + key] <= value);
        if end - first > MAX_TABLE_ROWS {
            return Ok(());
        }
        let fits = |row: &&[i64]| {
            (row.iter().zip(&known)).all(|(&cell, known)| known.is_none_or(|value| value == cell))
        };
        let row_at = |&start: &usize| &rows[start..start + vars.len()];
        let fitting: Vec<&[i64]> = by_value[first..end]
            .iter()
            .map(row_at)
            .filter(fits)
            .collect();
        for (column, &var) in vars.iter().enumerate() {
            let cells = || fitting.iter().map(|row| row[column]);
            let (min, max) = cells().min().zip(cells().max()).ok_or(Refuted)?;
            self.narrow(var, min.into(), max.into(), index)?;
        }
        Ok(())
    }
}
