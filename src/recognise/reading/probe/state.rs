//! The bounds under an assumption, and the trail that says where they came from.

use std::rc::Rc;

use hashbrown::HashMap;

use super::wakers::Wakers;
use crate::model::{Cells, Constraint, Literal, Model, VarId};
use crate::presolve::Usage;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    pub min: i64,
    pub max: i64,
}

impl Bounds {
    pub fn of(model: &Model, var: VarId) -> Self {
        let (min, max) = model.domain(var).bounds().unwrap_or_default();
        Self { min, max }
    }

    pub fn hull(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    pub fn negated(self) -> Self {
        Self {
            min: -self.max,
            max: -self.min,
        }
    }

    /// The least that `weight` times a value can be.
    #[inline]
    pub fn least(self, weight: i128) -> i128 {
        weight * i128::from(if weight > 0 { self.min } else { self.max })
    }
}

/// The values that a probe starts from.
#[derive(Clone, Copy, Debug, Default)]
pub struct Assumption {
    /// What follows from this alone holds too, but is not counted as the probe's own.
    pub given: Option<(VarId, i64)>,
    pub own: [Option<(VarId, i64)>; 3],
}

impl Assumption {
    pub fn of(var: VarId, value: i64) -> Self {
        Self {
            given: None,
            own: [Some((var, value)), None, None],
        }
    }

    pub fn and(mut self, var: VarId, value: i64) -> Self {
        self.own[1] = Some((var, value));
        self
    }
}

#[derive(Clone, Copy)]
pub(super) struct Change {
    pub var: VarId,
    before: Bounds,
    /// The index of a constraint. An assumption has none.
    cause: Option<u32>,
    pub fixes: bool,
}

/// The assumption has turned out to be impossible.
pub(super) struct Refuted;

pub struct Probe<'a> {
    pub model: &'a Model,
    pub usage: &'a Usage,
    bounds: Vec<Bounds>,
    /// By variable: it is one of those that get assumed. Nothing is concluded about them, which
    /// keeps a probe to its own arc.
    is_chooser: Vec<bool>,
    /// By constraint.
    pub(super) is_ignored: Vec<bool>,
    pub(super) wakers: Vec<Option<Rc<Wakers>>>,
    /// By a table's rows, their length and a column: where the rows start, sorted by that column.
    pub(super) table_indices: HashMap<(*const i64, usize, usize), Vec<usize>>,
    pub(super) trail: Vec<Change>,
    /// Where the changes start that do not follow from what is given alone.
    pub(super) first_own: usize,
    /// The constraints that this probe has looked at.
    pub(super) touched: Vec<u32>,
    /// By constraint: the last stage that looked at it. A probe has two, and the second is its own.
    pub(super) touched_at: Vec<u32>,
    pub(super) stage: u32,
    pub(super) first_stage: u32,
    /// The constraint that refuted the assumption.
    pub(super) conflict: Option<usize>,
}

impl<'a> Probe<'a> {
    pub fn new(
        model: &'a Model,
        usage: &'a Usage,
        choosers: impl IntoIterator<Item = VarId>,
        ignored: &[usize],
    ) -> Self {
        let mut is_chooser = vec![false; model.variables.len()];
        for var in choosers {
            is_chooser[var.index()] = model.fixed_value(var).is_none();
        }
        let mut is_ignored = vec![false; model.constraints.len()];
        for &index in ignored {
            is_ignored[index] = true;
        }
        Self {
            model,
            usage,
            bounds: model.var_ids().map(|var| Bounds::of(model, var)).collect(),
            is_chooser,
            is_ignored,
            wakers: vec![None; model.variables.len()],
            table_indices: HashMap::new(),
            trail: Vec::new(),
            first_own: 0,
            touched: Vec::new(),
            touched_at: vec![0; model.constraints.len()],
            stage: 1,
            first_stage: 1,
            conflict: None,
        }
    }

    #[inline]
    pub fn bounds(&self, var: VarId) -> Bounds {
        self.bounds[var.index()]
    }

    #[inline]
    pub fn value(&self, var: VarId) -> Option<i64> {
        let Bounds { min, max } = self.bounds(var);
        (min == max).then_some(min)
    }

    #[inline]
    pub(super) fn truth(&self, literal: Literal) -> Option<bool> {
        Some((self.value(literal.var)? == 1) == literal.positive)
    }

    #[inline]
    pub fn is_chooser(&self, var: VarId) -> bool {
        self.is_chooser[var.index()]
    }

    /// Whether something may still be concluded about it.
    #[inline]
    pub fn is_free(&self, var: VarId) -> bool {
        self.value(var).is_none() && !self.is_chooser(var)
    }

    pub fn is_ignored(&self, constraint: usize) -> bool {
        self.is_ignored[constraint]
    }

    /// Whether this probe has looked at the constraint.
    #[inline]
    pub fn has_touched(&self, constraint: usize) -> bool {
        self.touched_at[constraint] >= self.first_stage
    }

    /// The variables whose bounds have changed, each with whether that took more than what was given.
    /// One may come twice.
    pub fn changed(&self) -> impl Iterator<Item = (VarId, bool)> + '_ {
        let changes = self.trail.iter().enumerate();
        changes.map(|(at, change)| (change.var, at >= self.first_own))
    }

    pub(super) fn undo(&mut self) {
        while let Some(change) = self.trail.pop() {
            self.bounds[change.var.index()] = change.before;
        }
        self.first_own = 0;
        self.touched.clear();
        self.conflict = None;
    }

    /// The domain is not asked, so that one probe can stand for variables whose domains differ.
    pub(super) fn choose(&mut self, var: VarId, value: i64) {
        if self.value(var).is_none() {
            let (min, max) = (value, value);
            self.set(var, Bounds { min, max }, None);
        }
    }

    fn set(&mut self, var: VarId, bounds: Bounds, cause: Option<u32>) {
        self.trail.push(Change {
            var,
            before: std::mem::replace(&mut self.bounds[var.index()], bounds),
            cause,
            fixes: bounds.min == bounds.max,
        });
    }

    #[inline]
    pub(super) fn narrow(
        &mut self,
        var: VarId,
        min: i128,
        max: i128,
        cause: usize,
    ) -> Result<(), Refuted> {
        let now = self.bounds(var);
        if self.is_chooser(var) && now.min != now.max {
            return Ok(());
        }
        let (min, max) = (min.max(now.min.into()), max.min(now.max.into()));
        if min > max {
            return Err(Refuted);
        }
        let (min, max) = (min as i64, max as i64);
        if (Bounds { min, max }) != now {
            self.set(var, Bounds { min, max }, Some(cause as u32));
        }
        Ok(())
    }

    /// The constraint that has last changed the variable.
    pub fn cause_of(&self, var: VarId) -> Option<usize> {
        let change = self.trail.iter().rfind(|change| change.var == var)?;
        change.cause.map(|cause| cause as usize)
    }

    /// The constraint that has refuted the assumption.
    pub fn conflict(&self) -> Option<usize> {
        self.conflict
    }

    /// The open variables of that constraint, but for the choosers.
    pub fn refuting_variables(&self) -> Vec<VarId> {
        let mut vars = Vec::new();
        if let Some(index) = self.conflict {
            self.add_inputs(index, &mut vars);
        }
        vars.retain(|&var| self.is_free(var));
        vars
    }

    /// Adds to `constraints` all others that it took to get their variables, and `vars`, to their
    /// present bounds. After a refutation, it adds what that took.
    pub fn explain(&self, constraints: &mut Vec<usize>, vars: &mut Vec<VarId>) {
        constraints.extend(self.conflict);
        for &index in constraints.iter() {
            self.add_inputs(index, vars);
        }
        for change in self.trail.iter().rev() {
            if let Some(cause) = change.cause.filter(|_| vars.contains(&change.var)) {
                constraints.push(cause as usize);
                self.add_inputs(cause as usize, vars);
            }
        }
    }

    fn add_inputs(&self, index: usize, vars: &mut Vec<VarId>) {
        let constraint = &self.model.constraints[index];
        let result = match constraint {
            Constraint::Element { index, result, .. } => {
                vars.push(*index);
                result
            }
            Constraint::Element2d {
                row,
                column,
                result,
                ..
            } => {
                vars.extend([row.0, column.0]);
                result
            }
            _ => return constraint.visit_vars(|var| vars.push(var)),
        };
        vars.push(*result);
        if let Some((Cells::Vars(cells), at)) = self.selection(constraint) {
            vars.extend(cells.get(at));
        }
    }

    /// For an element whose indices are known: its cells, and the place of the one it selects, which
    /// may lie beyond them.
    #[inline]
    pub fn selection<'c>(&self, constraint: &'c Constraint) -> Option<(&'c Cells, usize)> {
        let offset = |var: VarId, first: i64| {
            let offset = i128::from(self.value(var)?) - i128::from(first);
            Some(usize::try_from(offset).unwrap_or(usize::MAX))
        };
        match constraint {
            Constraint::Element {
                index,
                first,
                cells,
                ..
            } => Some((cells, offset(*index, *first)?)),
            Constraint::Element2d {
                row, column, cells, ..
            } => {
                let width = (column.2 - column.1 + 1) as usize;
                let (row, column) = (offset(row.0, row.1)?, offset(column.0, column.1)?);
                let at = row.saturating_mul(width).saturating_add(column);
                Some((cells, if column < width { at } else { usize::MAX }))
            }
            _ => None,
        }
    }
}
