//! For tests: random linear programs, each with a dense copy that checks the simplex's answers by
//! other means.

use fastrand::Rng;

use super::{Bounds, Column, Entry, Limits, Row, Simplex, Status};

const ACCURACY: f64 = 1e-6;

#[track_caller]
pub fn assert_near(a: f64, b: f64) {
    let allowed = ACCURACY * (1.0 + a.abs());
    assert!((a - b).abs() <= allowed, "{a} is not {b}");
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Often zero or whole, which makes ties and degenerate vertices, and otherwise a fraction.
fn random_number(rng: &mut Rng) -> f64 {
    match rng.u8(..5) {
        0 | 1 => 0.0,
        2 | 3 => rng.i32(-2..=2).into(),
        _ => f64::from(rng.i32(-9..=9)) / f64::from(rng.i32(2..=4)),
    }
}

pub fn random_vector(len: usize, rng: &mut Rng) -> Vec<f64> {
    (0..len).map(|_| random_number(rng)).collect()
}

/// Often with the value on a bound, or on both.
fn bounds_around(value: f64, rng: &mut Rng) -> Bounds {
    let mut room = || f64::from(rng.u8(..4)) / 2.0;
    Bounds::new(value - room(), value + room())
}

/// In any order, with the zeros, and with some values split between two entries.
fn untidy_entries(dense: &[f64], rng: &mut Rng) -> Vec<Entry> {
    let mut entries = Vec::new();
    for (index, &value) in dense.iter().enumerate() {
        let parts = rng.u8(1..=2);
        let part = Entry::new(index, value / f64::from(parts));
        entries.extend((0..parts).map(|_| part));
    }
    rng.shuffle(&mut entries);
    entries
}

/// The least of `rate * x` within the bounds.
fn least(rate: f64, bounds: Bounds) -> f64 {
    f64::min(rate * bounds.lower, rate * bounds.upper)
}

fn keep<T>(items: &mut Vec<T>, stays: &[bool]) {
    let mut stays = stays.iter();
    items.retain(|_| *stays.next().unwrap());
}

/// Minimise `x + 2y + 4z` with `x + y + z >= 1.5`, each between 0 and 1.
pub fn covering_example() -> Simplex {
    let mut simplex = Simplex::default();
    let row = simplex.add_row(Row {
        bounds: Bounds::new(1.5, 10.0),
        entries: Vec::new(),
    });
    let columns = [1.0, 2.0, 4.0].map(|cost| Column {
        cost,
        bounds: Bounds::new(0.0, 1.0),
        entries: vec![Entry::new(row, 1.0)],
    });
    simplex.add_columns(columns.into());
    simplex
}

#[derive(Clone)]
struct Constraint {
    coefficients: Vec<f64>,
    bounds: Bounds,
}

impl Constraint {
    fn holds(&self, values: &[f64], accuracy: f64) -> bool {
        let activity = dot(&self.coefficients, values);
        self.bounds.lower - accuracy <= activity && activity <= self.bounds.upper + accuracy
    }
}

/// A simplex, and a dense copy of its problem.
#[derive(Default)]
pub struct Mirrored {
    pub simplex: Simplex,
    costs: Vec<f64>,
    bounds: Vec<Bounds>,
    rows: Vec<Constraint>,
    /// The point that new bounds are laid around, so that not all large problems are infeasible.
    centre: Vec<f64>,
}

impl Mirrored {
    /// A feasible problem.
    pub fn random(columns: usize, rows: usize, rng: &mut Rng) -> Self {
        let mut lp = Self::default();
        for _ in 0..columns {
            lp.add_column(random_number(rng), rng);
        }
        for _ in 0..rows {
            lp.add_row(rng);
        }
        lp
    }

    fn add_column(&mut self, centre: f64, rng: &mut Rng) {
        let cost = random_number(rng);
        let bounds = bounds_around(centre, rng);
        let coefficients = random_vector(self.rows.len(), rng);
        self.simplex.add_columns(vec![Column {
            cost,
            bounds,
            entries: untidy_entries(&coefficients, rng),
        }]);
        self.costs.push(cost);
        self.bounds.push(bounds);
        self.centre.push(centre);
        for (row, coefficient) in self.rows.iter_mut().zip(coefficients) {
            row.coefficients.push(coefficient);
        }
    }

    /// Some rows repeat an earlier one, which makes the matrix lose rank.
    fn add_row(&mut self, rng: &mut Rng) {
        let coefficients = match rng.choice(&self.rows) {
            Some(row) if rng.u8(..8) == 0 => row.coefficients.clone(),
            _ => random_vector(self.costs.len(), rng),
        };
        let bounds = bounds_around(dot(&coefficients, &self.centre), rng);
        let entries = untidy_entries(&coefficients, rng);
        assert_eq!(
            self.simplex.add_row(Row { bounds, entries }),
            self.rows.len()
        );
        self.rows.push(Constraint {
            coefficients,
            bounds,
        });
    }

    pub fn set_bounds(&mut self, column: usize, bounds: Bounds) {
        self.simplex.set_bounds(column, bounds);
        self.bounds[column] = bounds;
    }

    pub fn retain(&mut self, columns: &[bool], rows: &[bool]) {
        self.simplex.retain(|at| columns[at], |at| rows[at]);
        keep(&mut self.costs, columns);
        keep(&mut self.bounds, columns);
        keep(&mut self.centre, columns);
        keep(&mut self.rows, rows);
        for row in &mut self.rows {
            keep(&mut row.coefficients, columns);
        }
    }

    /// Makes one change of any kind, up to `max_size` columns and as many rows.
    pub fn change(&mut self, max_size: usize, rng: &mut Rng) {
        let column_count = self.costs.len();
        let row_count = self.rows.len();
        match rng.u8(..8) {
            0 | 1 if column_count < max_size => self.add_column(0.0, rng),
            2 | 3 if row_count < max_size => self.add_row(rng),
            4 if column_count > 0 => {
                let bounds = bounds_around(random_number(rng), rng);
                self.set_bounds(rng.usize(..column_count), bounds);
            }
            5 if column_count > 0 => {
                let column = rng.usize(..column_count);
                self.costs[column] = random_number(rng);
                self.simplex.set_cost(column, self.costs[column]);
            }
            6 if row_count > 0 => {
                let row = rng.usize(..row_count);
                let activity = dot(&self.rows[row].coefficients, &self.centre);
                self.rows[row].bounds = bounds_around(activity + random_number(rng), rng);
                self.simplex.set_row_bounds(row, self.rows[row].bounds);
            }
            7 => {
                // About one of each goes, basic or not.
                let mut stays = |len| Vec::from_iter((0..len).map(|_| rng.usize(..=len) > 0));
                let columns = stays(column_count);
                let rows = stays(row_count);
                self.retain(&columns, &rows);
            }
            _ => {}
        }
    }

    /// Solves, and checks that the duals, and the values of an optimum, prove what the status says.
    pub fn solve_and_check(&mut self, limits: Limits) -> Status {
        let status = self.simplex.solve(limits);
        let objective = self.simplex.objective();
        let bound = self.dual_bound();
        match status {
            Status::Optimal => {
                let values = self.simplex.values();
                assert!(self.constraints().all(|own| own.holds(values, ACCURACY)));
                assert_near(dot(&self.costs, values), objective);
                assert_near(bound, objective);
                for (index, row) in self.rows.iter().enumerate() {
                    assert_near(self.simplex.activity(index), dot(&row.coefficients, values));
                }
                for (column, &reduced_cost) in self.simplex.reduced_costs().iter().enumerate() {
                    assert_near(reduced_cost, self.reduced_cost(column));
                }
            }
            Status::Cutoff => assert!(bound > limits.cutoff - ACCURACY),
            Status::Infeasible => assert!(bound > self.highest_cost().min(limits.cutoff)),
            Status::Unfinished => assert_near(bound, objective),
        }
        status
    }

    pub fn highest_cost(&self) -> f64 {
        let columns = self.costs.iter().zip(&self.bounds);
        columns.map(|(&cost, &bounds)| -least(-cost, bounds)).sum()
    }

    fn reduced_cost(&self, column: usize) -> f64 {
        let entries = Vec::from_iter(self.rows.iter().map(|row| row.coefficients[column]));
        self.costs[column] - dot(&entries, self.simplex.duals())
    }

    /// What weak duality proves from the simplex's duals, be they right or wrong.
    fn dual_bound(&self) -> f64 {
        let columns = self.bounds.iter().enumerate();
        let of_columns = columns.map(|(at, &bounds)| least(self.reduced_cost(at), bounds));
        let rows = self.rows.iter().zip(self.simplex.duals());
        let of_rows = rows.map(|(row, &dual)| least(dual, row.bounds));
        of_columns.chain(of_rows).sum()
    }

    /// The bounds of the columns, and then the rows.
    fn constraints(&self) -> impl Iterator<Item = Constraint> + '_ {
        let columns = self.bounds.iter().enumerate().map(|(column, &bounds)| {
            let mut coefficients = vec![0.0; self.costs.len()];
            coefficients[column] = 1.0;
            Constraint {
                coefficients,
                bounds,
            }
        });
        columns.chain(self.rows.iter().cloned())
    }

    /// The least cost of a feasible point at which as many constraints are tight as there are
    /// columns. It tries each constraint loose, at its lower bound and at its upper.
    pub fn best_vertex(&self) -> Option<f64> {
        let constraints: Vec<Constraint> = self.constraints().collect();
        let mut costs = Vec::new();
        for choice in 0..3usize.pow(constraints.len() as u32) {
            let tight = constraints.iter().zip(0..).filter_map(|(own, digit)| {
                let sides = [None, Some(own.bounds.lower), Some(own.bounds.upper)];
                sides[choice / 3usize.pow(digit) % 3].map(|side| (own, side))
            });
            if tight.clone().count() != self.costs.len() {
                continue;
            }
            let equations = tight.map(|(own, side)| [&own.coefficients[..], &[side]].concat());
            if let Some(point) = solve_equations(equations.collect())
                && constraints.iter().all(|own| own.holds(&point, 1e-9))
            {
                costs.push(dot(&self.costs, &point));
            }
        }
        costs.into_iter().reduce(f64::min)
    }
}

/// Gauss-Jordan elimination. Each equation ends with its right side. `None` if they are dependent.
fn solve_equations(mut equations: Vec<Vec<f64>>) -> Option<Vec<f64>> {
    let n = equations.len();
    for column in 0..n {
        let size = |row: usize| equations[row][column].abs();
        let largest = (column..n).max_by(|&a, &b| size(a).total_cmp(&size(b)))?;
        if size(largest) < 1e-9 {
            return None;
        }
        equations.swap(column, largest);
        let pivot = equations[column][column];
        let unit: Vec<f64> = equations[column].iter().map(|own| own / pivot).collect();
        for equation in &mut equations {
            let factor = equation[column];
            for (own, unit) in equation.iter_mut().zip(&unit) {
                *own -= factor * unit;
            }
        }
        equations[column] = unit;
    }
    Some(equations.iter().map(|equation| equation[n]).collect())
}
