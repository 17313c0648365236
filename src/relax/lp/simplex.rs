//! A dual simplex for problems in which every variable, and every row, has both bounds. Any basis can then be made
//! dual feasible by moving variables to their other bound, so there is no first phase, and any change is a warm start.
//! It prices by dual steepest edge, and its ratio test flips bounds.

use super::factor::{Entry, Factor};

const PRIMAL_TOLERANCE: f64 = 1e-7;
const DUAL_TOLERANCE: f64 = 1e-8;
const PIVOT_TOLERANCE: f64 = 1e-7;
const MAX_UPDATES: usize = 64;
const NOT_BASIC: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Optimal,
    /// The objective has passed the cutoff. That includes an infeasible problem.
    Cutoff,
    IterationLimit,
}

/// What changes as the simplex runs. The variables are the columns, and then one for each row: its activity.
#[derive(Clone, Default)]
struct Iterate {
    value: Vec<f64>,
    /// That of a row's variable is the row's dual value.
    reduced_cost: Vec<f64>,
    /// Which way a variable can move: 1 from its lower bound, -1 from its upper, 0 if it is basic or fixed.
    direction: Vec<f64>,
    position: Vec<u32>,
    /// By basis position.
    basic: Vec<u32>,
    basic_value: Vec<f64>,
    basic_bounds: Vec<(f64, f64)>,
    weight: Vec<f64>,
    objective: f64,
}

#[derive(Default)]
pub struct Simplex {
    columns: Vec<Vec<Entry>>,
    rows: Vec<Vec<Entry>>,
    /// The column of each row's variable.
    units: Vec<Entry>,
    cost: Vec<f64>,
    bounds: Vec<(f64, f64)>,
    now: Iterate,
    saved: Iterate,
    factor: Factor,
    is_factored: bool,
    /// The reduced costs are those of the basis.
    is_priced: bool,
    /// The leaving row of the inverse, and that row of the tableau.
    inverse_row: Vec<f64>,
    tableau_row: Vec<f64>,
    column: Vec<f64>,
    candidates: Vec<(u32, f64, f64)>,
    flips: Vec<u32>,
    pub steps: usize,
}

/// Removes the items whose index is not kept.
fn compact<T>(items: &mut Vec<T>, keep: impl Fn(usize) -> bool) {
    let mut index = 0;
    items.retain(|_| (keep(index), index += 1).0);
}

impl Simplex {
    pub fn objective(&self) -> f64 {
        self.now.objective
    }

    pub fn values(&self) -> &[f64] {
        &self.now.value[..self.columns.len()]
    }

    pub fn reduced_costs(&self) -> &[f64] {
        &self.now.reduced_cost[..self.columns.len()]
    }

    pub fn duals(&self) -> &[f64] {
        &self.now.reduced_cost[self.columns.len()..]
    }

    pub fn activity(&self, row: usize) -> f64 {
        self.now.value[self.columns.len() + row]
    }

    pub fn is_basic_column(&self, column: usize) -> bool {
        self.now.position[column] != NOT_BASIC
    }

    pub fn is_basic_row(&self, row: usize) -> bool {
        self.is_basic_column(self.columns.len() + row)
    }

    pub fn entries(&self, column: usize) -> &[Entry] {
        &self.columns[column]
    }

    pub fn bounds(&self, column: usize) -> (f64, f64) {
        self.bounds[column]
    }

    pub fn set_bounds(&mut self, column: usize, bounds: (f64, f64)) {
        self.bounds[column] = bounds;
    }

    fn insert_variables(&mut self, at: usize, variables: &[(f64, (f64, f64))]) {
        let now = &mut self.now;
        self.cost
            .splice(at..at, variables.iter().map(|variable| variable.0));
        self.bounds
            .splice(at..at, variables.iter().map(|variable| variable.1));
        now.value
            .splice(at..at, variables.iter().map(|variable| variable.1.0));
        now.reduced_cost
            .splice(at..at, variables.iter().map(|_| 0.0));
        now.direction.splice(at..at, variables.iter().map(|_| 1.0));
        now.position
            .splice(at..at, variables.iter().map(|_| NOT_BASIC));
    }

    /// Each column is a cost, bounds, and its entries by row.
    pub fn add_columns(&mut self, columns: Vec<(f64, (f64, f64), Vec<Entry>)>) {
        let first = self.columns.len();
        self.insert_variables(
            first,
            &columns
                .iter()
                .map(|column| (column.0, column.1))
                .collect::<Vec<_>>(),
        );
        self.now
            .basic
            .iter_mut()
            .filter(|basic| **basic as usize >= first)
            .for_each(|basic| *basic += columns.len() as u32);
        for (_, _, entries) in columns {
            entries.iter().for_each(|&(row, value)| {
                self.rows[row as usize].push((self.columns.len() as u32, value))
            });
            self.columns.push(entries);
        }
        self.is_priced = false;
    }

    /// The entries are by column. The row's variable enters the basis.
    pub fn add_row(&mut self, bounds: (f64, f64), entries: Vec<Entry>) {
        let (row, variable) = (self.rows.len() as u32, self.cost.len());
        self.insert_variables(variable, &[(0.0, bounds)]);
        self.now.position[variable] = row;
        self.now.basic.push(variable as u32);
        self.now.weight.push(entries.len() as f64 / 4.0 + 1.0);
        entries
            .iter()
            .for_each(|&(column, value)| self.columns[column as usize].push((row, value)));
        self.rows.push(entries);
        self.units.push((row, -1.0));
        self.is_factored = false;
    }

    /// A column that goes must not be basic, and the variable of a row that goes must be.
    pub fn retain(
        &mut self,
        keep_column: impl Fn(usize) -> bool,
        keep_row: impl Fn(usize) -> bool,
    ) {
        let n = self.columns.len();
        let kept: Vec<bool> = (0..n)
            .map(keep_column)
            .chain((0..self.rows.len()).map(keep_row))
            .collect();
        let renumbered: Vec<u32> = kept
            .iter()
            .scan(0, |next, &kept| {
                Some(std::mem::replace(next, *next + u32::from(kept)))
            })
            .collect();
        compact(&mut self.columns, |column| kept[column]);
        compact(&mut self.rows, |row| kept[n + row]);
        let first_row = self.columns.len() as u32;
        for (lists, offset, base) in [(&mut self.columns, n, first_row), (&mut self.rows, 0, 0)] {
            for entries in lists {
                entries.retain(|entry| kept[offset + entry.0 as usize]);
                entries
                    .iter_mut()
                    .for_each(|entry| entry.0 = renumbered[offset + entry.0 as usize] - base);
            }
        }
        let now = &mut self.now;
        [
            &mut self.cost,
            &mut now.value,
            &mut now.reduced_cost,
            &mut now.direction,
        ]
        .into_iter()
        .for_each(|array| compact(array, |at| kept[at]));
        compact(&mut self.bounds, |at| kept[at]);
        compact(&mut now.weight, |position| {
            kept[now.basic[position] as usize]
        });
        now.basic.retain(|&basic| kept[basic as usize]);
        now.position = vec![NOT_BASIC; self.cost.len()];
        for (position, basic) in now.basic.iter_mut().enumerate() {
            *basic = renumbered[*basic as usize];
            now.position[*basic as usize] = position as u32;
        }
        self.units.truncate(self.rows.len());
        self.is_factored = false;
    }

    fn refactor(&mut self) {
        loop {
            let (n, now) = (self.columns.len(), &mut self.now);
            let column = |position: usize| {
                let variable = now.basic[position] as usize;
                if variable < n {
                    &self.columns[variable][..]
                } else {
                    &self.units[variable - n..][..1]
                }
            };
            let Err(replacements) = self.factor.compute(self.rows.len(), column) else {
                break;
            };
            for (position, row) in replacements {
                let leaving = std::mem::replace(&mut now.basic[position], (n + row) as u32);
                now.position[leaving as usize] = NOT_BASIC;
                (now.position[n + row], now.weight[position]) = (position as u32, 1.0);
            }
            self.is_priced = false;
        }
        self.steps += 20 * self.factor.size();
        self.is_factored = true;
    }

    /// Sets `tableau_row` to `inverse_row` times the matrix.
    fn multiply_row(&mut self) {
        self.tableau_row.clear();
        self.tableau_row.resize(self.columns.len(), 0.0);
        for (entries, &factor) in self
            .rows
            .iter()
            .zip(&self.inverse_row)
            .filter(|(_, factor)| **factor != 0.0)
        {
            entries
                .iter()
                .for_each(|&(column, value)| self.tableau_row[column as usize] += factor * value);
            self.steps += entries.len() / 2;
        }
        self.tableau_row
            .extend(self.inverse_row.iter().map(|value| -value));
    }

    fn price(&mut self) {
        self.inverse_row.clear();
        self.inverse_row.extend(
            self.now
                .basic
                .iter()
                .map(|&basic| self.cost[basic as usize]),
        );
        self.factor.solve_transposed(&mut self.inverse_row);
        self.multiply_row();
        for (variable, reduced_cost) in self.now.reduced_cost.iter_mut().enumerate() {
            *reduced_cost = if self.now.position[variable] == NOT_BASIC {
                self.cost[variable] - self.tableau_row[variable]
            } else {
                0.0
            };
        }
        self.is_priced = true;
    }

    /// Adds `factor` times the column of a variable to `self.column`.
    fn add_to_column(&mut self, variable: usize, factor: f64) {
        match variable.checked_sub(self.columns.len()) {
            None => self.columns[variable]
                .iter()
                .for_each(|&(row, value)| self.column[row as usize] += factor * value),
            Some(row) => self.column[row] -= factor,
        }
    }

    /// Brings the factors, the reduced costs and the values up to date with whatever has changed.
    fn prepare(&mut self) {
        if !self.is_factored {
            self.refactor();
        }
        if !self.is_priced {
            self.price();
        }
        self.column.clear();
        self.column.resize(self.rows.len(), 0.0);
        self.inverse_row.resize(self.rows.len(), 0.0);
        for variable in 0..self.cost.len() {
            let ((lower, upper), now) = (self.bounds[variable], &mut self.now);
            if now.position[variable] != NOT_BASIC {
                now.direction[variable] = 0.0;
                continue;
            }
            let reduced_cost = now.reduced_cost[variable];
            // Rounding errors must not send a row to its far bound.
            let is_clear = reduced_cost.abs() > 100.0 * DUAL_TOLERANCE;
            let at_upper = if is_clear {
                reduced_cost < 0.0
            } else {
                now.value[variable] >= upper
            };
            now.direction[variable] = if lower == upper {
                0.0
            } else if at_upper {
                -1.0
            } else {
                1.0
            };
            let value = if at_upper { upper } else { lower };
            now.value[variable] = value;
            if value != 0.0 {
                self.add_to_column(variable, -value);
            }
        }
        self.factor.solve(&mut self.column);
        self.now.basic_value.clone_from(&self.column);
        self.now.basic_bounds = self
            .now
            .basic
            .iter()
            .map(|&basic| self.bounds[basic as usize])
            .collect();
        self.publish_values();
        self.now.objective = self
            .cost
            .iter()
            .zip(&self.now.value)
            .map(|(cost, value)| cost * value)
            .sum();
        self.steps += 4 * self.cost.len() + self.factor.size();
    }

    fn publish_values(&mut self) {
        let now = &mut self.now;
        now.basic
            .iter()
            .zip(&now.basic_value)
            .for_each(|(&basic, &value)| now.value[basic as usize] = value);
    }

    pub fn solve(&mut self, cutoff: f64, max_pivots: usize) -> Status {
        self.prepare();
        let mut status = Status::IterationLimit;
        for _ in 0..max_pivots {
            if self.factor.update_count() >= MAX_UPDATES || !self.is_factored {
                (self.is_factored, self.is_priced) = (false, false);
                self.prepare();
            }
            if let Some(end) = self.iterate(cutoff) {
                status = end;
                break;
            }
        }
        self.publish_values();
        status
    }

    /// Makes the current solution the starting point of `probe`.
    pub fn save(&mut self) {
        if self.factor.update_count() > MAX_UPDATES / 4 {
            self.is_factored = false;
        }
        self.prepare();
        self.saved.clone_from(&self.now);
    }

    /// The objective after a few pivots with other bounds on a basic column. Then returns to the saved solution.
    pub fn probe(
        &mut self,
        column: usize,
        bounds: (f64, f64),
        cutoff: f64,
        max_pivots: usize,
    ) -> f64 {
        let (updates, own_bounds) = (
            self.factor.update_count(),
            std::mem::replace(&mut self.bounds[column], bounds),
        );
        if let Some(basic_bounds) = self
            .now
            .basic_bounds
            .get_mut(self.now.position[column] as usize)
        {
            *basic_bounds = bounds;
            (0..max_pivots).any(|_| !self.is_factored || self.iterate(cutoff).is_some());
        }
        let objective = self.now.objective;
        self.bounds[column] = own_bounds;
        self.factor.rewind(updates);
        self.now.clone_from(&self.saved);
        (self.is_factored, self.is_priced) = (true, true);
        objective
    }

    /// The basis position to leave, and by how much its value is above (or, negative, below) its bounds.
    fn choose_leaving(&self) -> Option<(usize, f64)> {
        let now = &self.now;
        let (mut best, mut best_score) = (None, 0.0);
        for (position, ((&value, &(lower, upper)), &weight)) in now
            .basic_value
            .iter()
            .zip(&now.basic_bounds)
            .zip(&now.weight)
            .enumerate()
        {
            let violation = (lower - value).max(value - upper);
            if violation > PRIMAL_TOLERANCE && violation * violation > best_score * weight {
                (best, best_score) = (
                    Some((position, if value > upper { violation } else { -violation })),
                    violation * violation / weight,
                );
            }
        }
        best
    }

    /// The entering variable, with `flips` set to those that the step passes. `None` if the dual is unbounded.
    fn choose_entering(&mut self, violation: f64) -> Option<usize> {
        let (sign, now) = (violation.signum(), &self.now);
        self.candidates.clear();
        self.flips.clear();
        for (variable, (&entry, &direction)) in
            self.tableau_row.iter().zip(&now.direction).enumerate()
        {
            let rate = sign * entry * direction;
            if rate > PIVOT_TOLERANCE {
                self.candidates.push((
                    variable as u32,
                    rate,
                    (now.reduced_cost[variable] * direction).max(0.0),
                ));
            }
        }
        let mut slope = violation.abs();
        let reach = |&(variable, rate, _): &(u32, f64, f64)| {
            rate * (self.bounds[variable as usize].1 - self.bounds[variable as usize].0)
        };
        while !self.candidates.is_empty() {
            let step = self
                .candidates
                .iter()
                .map(|&(_, rate, slack)| (slack + DUAL_TOLERANCE) / rate)
                .fold(f64::INFINITY, f64::min);
            let is_passed =
                |&(_, rate, slack): &(u32, f64, f64)| slack <= step * rate * (1.0 + 1e-12);
            let passed = || {
                self.candidates
                    .iter()
                    .filter(|candidate| is_passed(candidate))
            };
            slope -= passed().map(reach).sum::<f64>();
            self.steps += 3 * self.candidates.len();
            if slope <= PRIMAL_TOLERANCE {
                return passed()
                    .max_by(|a, b| a.1.total_cmp(&b.1))
                    .map(|candidate| candidate.0 as usize);
            }
            self.flips.extend(passed().map(|candidate| candidate.0));
            self.candidates.retain(|candidate| !is_passed(candidate));
        }
        None
    }

    fn step_duals(&mut self, step: f64) {
        self.now
            .reduced_cost
            .iter_mut()
            .zip(&self.tableau_row)
            .for_each(|(reduced_cost, entry)| *reduced_cost -= step * entry);
    }

    fn iterate(&mut self, cutoff: f64) -> Option<Status> {
        if self.now.objective > cutoff {
            return Some(Status::Cutoff);
        }
        let Some((position, violation)) = self.choose_leaving() else {
            return Some(Status::Optimal);
        };
        self.steps += 2 * self.factor.size() + self.cost.len();
        self.factor.solve_unit(position, &mut self.inverse_row);
        self.multiply_row();
        let Some(entering) = self.choose_entering(violation) else {
            self.follow_ray(violation, cutoff);
            return Some(Status::Cutoff);
        };
        self.column.fill(0.0);
        self.add_to_column(entering, 1.0);
        self.factor.solve_entering(&mut self.column);
        let pivot = self.column[position];
        if (pivot - self.tableau_row[entering]).abs() > 1e-6 * pivot.abs()
            && self.factor.update_count() > 0
        {
            self.is_factored = false;
            return None;
        }
        if pivot.abs() < PIVOT_TOLERANCE / 10.0 {
            return Some(Status::IterationLimit);
        }
        let entering_column = std::mem::replace(&mut self.column, vec![0.0; self.rows.len()]);
        self.flip_bounds();
        self.update_weights(position, &entering_column);
        let slack = (self.now.reduced_cost[entering] * self.now.direction[entering]).max(0.0);
        let entering_cost = slack * self.now.direction[entering];
        self.step_duals(entering_cost / pivot);

        let now = &mut self.now;
        let (leaving, (lower, upper)) = (now.basic[position] as usize, now.basic_bounds[position]);
        let target = if violation > 0.0 { upper } else { lower };
        let step = (now.basic_value[position] - target) / pivot;
        now.basic_value
            .iter_mut()
            .zip(&entering_column)
            .for_each(|(value, entry)| *value -= step * entry);
        now.objective += step * entering_cost;
        (
            now.basic[position],
            now.basic_value[position],
            now.basic_bounds[position],
        ) = (
            entering as u32,
            now.value[entering] + step,
            self.bounds[entering],
        );
        (
            now.position[entering],
            now.direction[entering],
            now.reduced_cost[entering],
        ) = (position as u32, 0.0, 0.0);
        (
            now.position[leaving],
            now.value[leaving],
            now.reduced_cost[leaving],
        ) = (NOT_BASIC, target, -entering_cost / pivot);
        now.direction[leaving] = if lower == upper {
            0.0
        } else {
            -violation.signum()
        };
        self.factor.update(position, pivot);
        None
    }

    /// The problem is infeasible. Moves the duals so far that they prove a bound well above the cutoff.
    fn follow_ray(&mut self, violation: f64, cutoff: f64) {
        let (mut slope, mut last_break) = (violation.abs(), 0.0f64);
        for &variable in &self.flips {
            let (variable, rate) = (variable as usize, self.tableau_row[variable as usize].abs());
            slope -= rate * (self.bounds[variable].1 - self.bounds[variable].0);
            last_break = last_break.max(self.now.reduced_cost[variable].abs() / rate);
        }
        self.step_duals(
            violation.signum()
                * (last_break
                    + 2.0 * (cutoff - self.now.objective + 1.0) / slope.max(PRIMAL_TOLERANCE)),
        );
        self.now.objective = cutoff;
        self.is_priced = false;
    }

    fn flip_bounds(&mut self) {
        if self.flips.is_empty() {
            return;
        }
        for index in 0..self.flips.len() {
            let (variable, now) = (self.flips[index] as usize, &mut self.now);
            let (lower, upper) = self.bounds[variable];
            let change = now.direction[variable] * (upper - lower);
            now.value[variable] = if change > 0.0 { upper } else { lower };
            now.direction[variable] = -now.direction[variable];
            now.objective += change * now.reduced_cost[variable];
            self.add_to_column(variable, change);
        }
        self.factor.solve(&mut self.column);
        self.now
            .basic_value
            .iter_mut()
            .zip(&self.column)
            .for_each(|(value, change)| *value -= change);
    }

    fn update_weights(&mut self, position: usize, entering_column: &[f64]) {
        let norm: f64 = self.inverse_row.iter().map(|value| value * value).sum();
        self.factor.solve(&mut self.inverse_row);
        let inverse_pivot = entering_column[position].recip();
        for ((weight, entry), overlap) in self
            .now
            .weight
            .iter_mut()
            .zip(entering_column)
            .zip(&self.inverse_row)
        {
            let ratio = entry * inverse_pivot;
            *weight = (*weight + ratio * (ratio * norm - 2.0 * overlap)).max(1e-4);
        }
        self.now.weight[position] = norm * inverse_pivot * inverse_pivot;
    }
}
