//! Gives a float variable at any scale, and a sum of them as an integer sum.

use std::sync::Arc;

use hashbrown::HashMap;

use crate::floats::bounds::of_integer;
use crate::floats::function::{FloatId, Function, Term};
use crate::floats::grid::{Error, Grid, MAX_TYPICAL_UNITS, MAX_UNITS, Twin};
use crate::floats::interval::Interval;
use crate::floats::numbers::{EXACT_WHOLES, denominator};
use crate::floats::plan::Plan;
use crate::floats::scales::Scale;
use crate::floats::table::{Index, Multiple, Table};
use crate::model::{Cells, Constraint, IntSet, Linear, Model, Relation, VarId};

/// The error continues a sentence about the variable at fault.
pub type Outcome<T> = Result<T, &'static str>;

pub const TOO_WIDE: &str = "meets numbers too far apart in size for 64-bit integers: give it \
    tighter bounds, and use a smaller number for a big-M or a forbidden arc";

/// A rounded weight loses up to a unit for each step of its integer variable. Past this range the
/// product is rounded instead.
const MAX_ROUNDED_RANGE: f64 = 100.0;
/// As for the integer sums that are read.
const MAX_REACH: f64 = (1u128 << 124) as f64;

/// An integer sum that stands for a scaled float sum.
#[derive(Default)]
pub struct Scaled {
    pub terms: Vec<(i64, VarId)>,
    pub error: Error,
}

#[derive(Clone)]
struct ScaledTable {
    cells: Arc<[i64]>,
    range: IntSet,
    error: Error,
    /// Keeps its key valid.
    _source: Arc<Table>,
}

pub struct Twins<'a> {
    pub plan: &'a Plan,
    pub model: &'a mut Model,
    /// By variable. A leaf has as many twins as its users want, and this is the first.
    pub own: Vec<Option<Twin>>,
    /// By variable, and by the bits of the scale.
    copies: HashMap<(FloatId, u64), Twin>,
    tables: HashMap<Multiple, ScaledTable>,
}

pub fn as_units(units: f64) -> Outcome<i64> {
    // Noise may carry the largest value just past the limit.
    (units.abs() <= 2.0 * MAX_UNITS)
        .then_some(units as i64)
        .ok_or(TOO_WIDE)
}

impl<'a> Twins<'a> {
    pub fn new(plan: &'a Plan, model: &'a mut Model) -> Self {
        Self {
            plan,
            model,
            own: vec![None; plan.nodes.len()],
            copies: HashMap::new(),
            tables: HashMap::new(),
        }
    }

    /// The twin of a variable that cannot simply be scaled anew.
    pub fn settled(&self, var: FloatId) -> Option<Twin> {
        match self.plan.definition(var) {
            Some(Function::Constant(_) | Function::Lookup { .. }) => None,
            Some(&Function::Integer(var)) => Some(Twin {
                var,
                scale: 1.0,
                error: Error::default(),
            }),
            _ => self.own[var.index()],
        }
    }

    /// The group's grid, or a finer one if that gives the settled terms whole weights.
    pub fn grid_for(&self, terms: &[Term], scale: &Scale) -> Grid {
        let refine = |mut grid: Grid| {
            let mut is_whole = true;
            for term in terms.iter().filter(|term| !self.plan.is_leaf(term.var)) {
                let ratio = self
                    .settled(term.var)
                    .map(|twin| term.weight * grid.scale / twin.scale);
                let fits = |&factor: &f64| {
                    let finer = grid.scale * factor;
                    factor == 1.0
                        || finer * scale.largest <= MAX_UNITS
                            && finer * scale.typical.unwrap_or(0.0) <= MAX_TYPICAL_UNITS
                };
                match ratio
                    .and_then(denominator)
                    .map(|factor| factor as f64)
                    .filter(fits)
                {
                    Some(factor) => grid = grid.times(factor),
                    None => is_whole = false,
                }
            }
            (grid, is_whole)
        };
        match refine(scale.grid) {
            (grid, true) => grid,
            (_, false) => refine(scale.fine).0,
        }
    }

    pub fn scaled(&mut self, terms: &[Term], grid: Grid) -> Outcome<Scaled> {
        let mut sum = Scaled::default();
        for term in terms {
            let (weight, twin) = self.term(term.var, grid.times(term.weight.abs()))?;
            let weight = if term.weight < 0.0 { -weight } else { weight };
            let sign = Interval::point(term.weight.signum());
            sum.error = sum.error.plus(twin.error.times(sign));
            sum.terms.push((weight, twin.var));
        }
        Ok(sum)
    }

    /// A weight and a variable whose product stands for `var` on the grid, with the product's error.
    fn term(&mut self, var: FloatId, grid: Grid) -> Outcome<(i64, Twin)> {
        if let Some(twin) = self.settled(var) {
            let ratio = grid.scale / twin.scale;
            if denominator(ratio) == Some(1) {
                let error = twin.error.times(Interval::point(ratio.round()));
                return Ok((as_units(ratio.round())?, Twin { error, ..twin }));
            }
            let range = self.plan.bounds(var);
            if self.plan.is_integer(var) && range.magnitude() <= MAX_ROUNDED_RANGE {
                let (weight, error) = grid.units(1.0);
                let error = error.times(range);
                return Ok((as_units(weight)?, Twin { error, ..twin }));
            }
        }
        Ok((1, self.at(var, grid)?))
    }

    /// The twin of `var` on this grid.
    pub fn at(&mut self, var: FloatId, grid: Grid) -> Outcome<Twin> {
        let key = (var, grid.scale.to_bits());
        let known = self.settled(var).filter(|twin| twin.scale == grid.scale);
        if let Some(twin) = known.or_else(|| self.copies.get(&key).copied()) {
            return Ok(twin);
        }
        let twin = match (self.plan.definition(var), self.settled(var)) {
            (_, Some(twin)) => self.rescaled(twin, grid.scale)?,
            (Some(Function::Lookup { index, table }), _) => self.lookup(*index, table, grid)?,
            // A constant that is not finite has already made the model fail.
            _ => self.constant(self.plan.bounds(var).min, grid)?,
        };
        self.copies.insert(key, twin);
        self.own[var.index()].get_or_insert(twin);
        Ok(twin)
    }

    fn constant(&mut self, value: f64, grid: Grid) -> Outcome<Twin> {
        let (units, error) = grid.units(value);
        Ok(Twin {
            var: self.model.constant(as_units(units)?),
            scale: grid.scale,
            error,
        })
    }

    pub fn lookup(&mut self, index: Index, table: &Arc<Table>, grid: Grid) -> Outcome<Twin> {
        let key = Multiple::new(table, grid.scale);
        if !self.tables.contains_key(&key) {
            self.tables.insert(key, scaled_table(table, grid)?);
        }
        let ScaledTable {
            cells,
            range,
            error,
            ..
        } = self.tables[&key].clone();
        let var = self.model.add_auxiliary(range);
        self.post(index.element(Cells::Fixed(cells), var));
        Ok(Twin {
            var,
            scale: grid.scale,
            error,
        })
    }

    /// Multiplies by a fraction, and rounds down.
    fn rescaled(&mut self, twin: Twin, scale: f64) -> Outcome<Twin> {
        let ratio = scale / twin.scale;
        let range = of_integer(self.model, twin.var);
        let mut error = twin.error.times(Interval::point(ratio));
        let plain = denominator(ratio).map(|divisor| divisor as f64);
        let divisor = plain
            .filter(|&divisor| divisor <= MAX_UNITS)
            .unwrap_or_else(|| {
                let divisor = (EXACT_WHOLES / ratio)
                    .log2()
                    .floor()
                    .exp2()
                    .clamp(1.0, MAX_UNITS);
                let missed = (ratio * divisor).round() / divisor - ratio;
                let values = range.intersect(Interval::ZERO.widened(i64::MAX as f64));
                error = error.plus(Error::within(values.scaled(missed)));
                divisor
            });
        as_units(range.finite_magnitude() * ratio)?;
        let (factor, divisor) = (as_units((ratio * divisor).round())?, divisor as i64);
        let var = self.model.add_auxiliary(outward(range.scaled(ratio)));
        if divisor == 1 {
            self.post_linear(vec![(factor, twin.var), (-1, var)], Relation::Eq, 0)?;
        } else {
            error = error.plus(Error::ROUNDED_DOWN);
            let most_lost = i128::from(divisor) - 1;
            self.post_linear(vec![(-factor, twin.var), (divisor, var)], Relation::Le, 0)?;
            self.post_linear(
                vec![(factor, twin.var), (-divisor, var)],
                Relation::Le,
                most_lost,
            )?;
        }
        Ok(Twin { var, scale, error })
    }

    pub fn post(&mut self, constraint: Constraint) {
        self.model.constraints.push(constraint);
    }

    /// The constraint, with its constant moved to just outside the reach of the sum if it is beyond.
    pub fn linear(
        &self,
        terms: Vec<(i64, VarId)>,
        relation: Relation,
        rhs: i128,
    ) -> Outcome<Linear> {
        let size = |&(weight, var): &(i64, VarId)| {
            let (min, max) = self.model.term_bounds(weight.into(), var);
            min.abs().max(max.abs()) as f64
        };
        let reach: f64 = terms.iter().map(size).sum();
        if reach >= MAX_REACH {
            return Err(TOO_WIDE);
        }
        let beyond = 2 * reach as i128 + 1;
        Ok(Linear::new(terms, relation, rhs.clamp(-beyond, beyond)))
    }

    pub fn post_linear(
        &mut self,
        terms: Vec<(i64, VarId)>,
        relation: Relation,
        rhs: i128,
    ) -> Outcome<()> {
        let linear = self.linear(terms, relation, rhs)?;
        self.post(Constraint::Linear(linear));
        Ok(())
    }
}

/// The integers in a range that was computed in doubles, and may fall a little short.
pub fn outward(range: Interval) -> IntSet {
    const SHORTFALL: f64 = 1e-13;
    let margin = (SHORTFALL * range.finite_magnitude()).floor();
    let range = range.widened(margin);
    IntSet::clamped(range.min.floor() as i128, range.max.ceil() as i128)
}

fn scaled_table(table: &Arc<Table>, grid: Grid) -> Outcome<ScaledTable> {
    let mut error = Error::default();
    let mut cell = |&value: &f64| {
        // A cell that is not finite is never selected.
        let (units, own) = grid.units(if value.is_finite() {
            value
        } else {
            table.range.max
        });
        error = error.or(own);
        as_units(units)
    };
    let cells = table.values.iter().map(&mut cell).collect::<Outcome<_>>()?;
    let range = IntSet::range(cell(&table.range.min)?, cell(&table.range.max)?);
    Ok(ScaledTable {
        cells,
        range,
        error,
        _source: table.clone(),
    })
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use crate::floats::fixture::{read, refusal};
    use crate::model::{Cells, Constraint};

    #[test]
    fn look_ups_in_one_matrix_share_its_scaled_cells() {
        let parsed = read(
            "array [1..4] of float: d = [0.0, 1.5, 2.5, 0.0];
        var 0..1: i; var 0..1: j; var float: a; var float: b; var float: cost;
        constraint wcircuit_float_element2d(i, j, 0..1, 0..1, d, a);
        constraint wcircuit_float_element2d(j, i, 0..1, 0..1, d, b);
        constraint float_plus(a, b, cost); solve minimize cost;",
        );
        let cells = |at: usize| match &parsed.model.constraints[at] {
            Constraint::Element2d {
                cells: Cells::Fixed(cells),
                ..
            } => cells.clone(),
            other => panic!("{other:?}"),
        };
        assert!(Arc::ptr_eq(&cells(0), &cells(1)));
    }

    #[test]
    fn a_range_that_leaves_no_precision_is_refused() {
        let refusal = refusal(
            "var 0.0..1e30: t; var 1..2: k; var float: a;
        constraint array_float_element(k, [1.414213562373095, 1.0], a);
        constraint float_le(a, t); solve minimize t;",
        );
        assert!(
            refusal.contains("`t` meets numbers too far apart"),
            "{refusal}"
        );
    }
}
