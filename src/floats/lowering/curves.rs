//! The twins of products, quotients, roots and other functions that no look-up stands for.

use super::twins::{Outcome, Twins};
use crate::floats::bounds::{forbid_cells, of_integer};
use crate::floats::function::{FloatId, Function};
use crate::floats::grid::{Error, Grid, MAX_UNITS, Twin, fine_scale};
use crate::floats::interval::Interval;
use crate::floats::numbers::power_of_ten_below;
use crate::floats::scales::Scale;
use crate::floats::table::{Axis, Index, Table};
use crate::model::{Constraint, IntSet, MAX_VALUE, Operator, Relation, VarId};

const NEEDS_BOUNDS: &str = "is a product, a quotient or a root of a value without bounds: give \
    that value bounds";
const NEAR_ZERO: &str = "is a quotient whose divisor may come too close to zero: give the divisor \
    a bound that keeps it away";
pub const TOO_MANY_CASES: &str = "is a power, a logarithm or the like of a value with too many \
    cases: that works only on few values, such as those of a look-up";

/// The most values of an operand for which a function is tabulated.
const MAX_CASES: u64 = 1 << 16;
/// A divisor gets about half the bits of its dividend, which leaves as many for the quotient.
const MAX_DIVISOR_UNITS: f64 = (1u64 << 29) as f64;

/// An operand, and the grid that it has by itself.
#[derive(Clone, Copy)]
pub struct Operand {
    pub var: FloatId,
    pub grid: Grid,
}

impl Twins<'_> {
    pub fn operand(&self, var: FloatId, scale: &Scale) -> Operand {
        let grid = self
            .settled(var)
            .map_or(scale.grid, |twin| Grid::rounding(twin.scale));
        Operand { var, grid }
    }

    /// The greatest absolute value.
    fn size(&self, var: FloatId) -> Outcome<f64> {
        let size = match self.settled(var) {
            Some(twin) => of_integer(self.model, twin.var).magnitude() / twin.scale,
            None => self.plan.bounds(var).magnitude(),
        };
        size.is_finite().then_some(size).ok_or(NEEDS_BOUNDS)
    }

    /// The twin on the operand's own grid, or on a coarser one if that has more units than `limit`.
    fn within(&mut self, operand: Operand, limit: f64) -> Outcome<Twin> {
        let size = self.size(operand.var)?;
        if size * operand.grid.scale <= limit {
            return self.at(operand.var, operand.grid);
        }
        self.at(
            operand.var,
            Grid::rounding(power_of_ten_below(limit / size)),
        )
    }

    /// A multiple of a value is in the units of that value.
    pub fn multiple(
        &mut self,
        var: FloatId,
        count: FloatId,
        value: FloatId,
        scale: &Scale,
    ) -> Outcome<Twin> {
        let count = self.at(count, Grid::rounding(1.0))?;
        let value = self.at(value, self.grid_for(&[value.times(1.0)], scale))?;
        self.multiply(var, count, value)
    }

    pub fn product(&mut self, var: FloatId, a: Operand, b: Operand) -> Outcome<Twin> {
        // Each factor gets half of the bits, and those that the other does not need.
        let limit = |other: Operand| {
            let units = self.size(other.var)? * other.grid.scale;
            Ok((MAX_UNITS / units.max(1.0)).max(MAX_UNITS.sqrt()))
        };
        let limits = (limit(b)?, limit(a)?);
        let (a, b) = (self.within(a, limits.0)?, self.within(b, limits.1)?);
        self.multiply(var, a, b)
    }

    fn multiply(&mut self, var: FloatId, a: Twin, b: Twin) -> Outcome<Twin> {
        // The product is off by `A` times the error of `B`, and by the true `b` times that of `A`.
        let true_b = of_integer(self.model, b.var) + -b.error.span;
        let error = b
            .error
            .times(of_integer(self.model, a.var))
            .plus(a.error.times(true_b));
        if !error.reach().width().is_finite() {
            return Err(NEEDS_BOUNDS);
        }
        let twin = self.declare(var, Grid::rounding(a.scale * b.scale), error)?;
        self.post_arithmetic(Operator::Times, a.var, b.var, twin.var);
        Ok(twin)
    }

    pub fn quotient(&mut self, var: FloatId, a: FloatId, b: Operand) -> Outcome<Twin> {
        let dividend = self.filling(a, MAX_UNITS / 2.0)?;
        let divisor = self.within(b, MAX_DIVISOR_UNITS)?;
        let most_off = divisor.error.reach().magnitude();
        let least = of_integer(self.model, divisor.var).abs().min;
        if most_off > 0.0 && least <= 2.0 * most_off {
            return Err(NEAR_ZERO);
        }
        let least = least.max(1.0);
        let greatest = of_integer(self.model, dividend.var).magnitude() / (least - most_off);
        let off = (dividend.error.reach().magnitude() + greatest * most_off) / least;
        let error = Error::within(Interval::ZERO.widened(1.0 + off));
        let grid = Grid::rounding(dividend.scale / divisor.scale);
        let twin = self.declare_within(var, grid, error, Interval::ZERO.widened(greatest))?;
        self.post_arithmetic(Operator::Div, dividend.var, divisor.var, twin.var);
        Ok(twin)
    }

    /// The twin on the finest decimal grid that has at most so many units.
    fn filling(&mut self, var: FloatId, units: f64) -> Outcome<Twin> {
        let scale = power_of_ten_below(units / self.size_or_one(var)?);
        self.at(var, Grid::rounding(scale))
    }

    fn size_or_one(&self, var: FloatId) -> Outcome<f64> {
        self.size(var)
            .map(|size| if size > 0.0 { size } else { 1.0 })
    }

    /// The root is the integer with `root^2 <= square < (root + 1)^2`.
    pub fn root(&mut self, var: FloatId, operand: FloatId) -> Outcome<Twin> {
        let scale = power_of_ten_below((MAX_UNITS / self.size_or_one(operand)?).sqrt());
        let square = self.at(operand, Grid::rounding(scale * scale))?;
        let most_off = square.error.reach().magnitude();
        let least_root = self.plan.bounds(operand).min.max(0.0).sqrt() * scale;
        let off = most_off.sqrt().min(most_off / least_root);
        let error = Error::within(Error::ROUNDED_DOWN.span.widened(off));
        let twin = self.declare(var, Grid::rounding(scale), error)?;
        self.model.restrict(twin.var, &IntSet::range(0, MAX_VALUE));

        // Rounding may have made the square negative.
        let [square_or_zero, below] = [(); 2].map(|()| {
            self.model
                .add_auxiliary(IntSet::range(0, 4 * MAX_UNITS as i64))
        });
        let zero = self.model.constant(0);
        self.post(Constraint::Extremum {
            maximum: true,
            vars: vec![square.var, zero],
            result: square_or_zero,
        });
        self.post_arithmetic(Operator::Times, twin.var, twin.var, below);
        self.post_linear(vec![(1, below), (-1, square_or_zero)], Relation::Le, 0)?;
        let next = vec![(1, square_or_zero), (-1, below), (-2, twin.var)];
        self.post_linear(next, Relation::Le, 0)?;
        Ok(twin)
    }

    /// Tabulates a function of one variable whose twin is exact and has few values.
    pub fn by_cases(&mut self, var: FloatId, function: &Function) -> Option<Outcome<Twin>> {
        let inputs = function.inputs();
        let mut open = inputs
            .iter()
            .filter(|&&input| self.plan.constant(input).is_none());
        let operand = *open.next().filter(|_| open.next().is_none())?;
        let twin = self
            .settled(operand)
            .filter(|twin| twin.error == Error::default())?;
        let (first, last) = self.model.domain(twin.var).bounds().unwrap_or_default();
        if first.abs_diff(last) >= MAX_CASES {
            return None;
        }
        let value = |units: i64| {
            let of = |input| {
                self.plan
                    .constant(input)
                    .unwrap_or(units as f64 / twin.scale)
            };
            function.of_operands(of)
        };
        let table = Table::new((first..=last).map(value).collect());
        let index = Index::List(Axis {
            var: twin.var,
            first,
            last,
        });
        forbid_cells(
            self.model,
            index,
            &table,
            self.plan.node(var).variable.domain,
        );
        let scale = fine_scale(table.typical.unwrap_or(1.0), table.range.magnitude());
        Some(self.lookup(index, &table, Grid::rounding(scale)))
    }

    fn post_arithmetic(&mut self, operator: Operator, left: VarId, right: VarId, result: VarId) {
        self.post(Constraint::Arithmetic {
            operator,
            left,
            right,
            result,
        });
    }
}

#[cfg(test)]
mod tests {
    use crate::floats::fixture::{refusal, solve};

    /// `x` is a sum of three integers, which no look-up can stand for.
    fn with_sum(range: &str, rest: &str) -> String {
        format!(
            "var {range}: i; var 0..1: j; var 0..1: k; var float: a; var float: b; var float: c;
        var float: x :: output_var; var float: y;
        constraint int2float(i, a); constraint int2float(j, b); constraint int2float(k, c);
        constraint float_lin_eq([1.0, 0.5, 0.5, -1.0], [a, b, c, x], 0.0); {rest} solve satisfy;"
        )
    }

    #[test]
    fn roots_quotients_and_products_meet_their_exact_values() {
        let solve = |rest| solve(&with_sum("0..2000000", rest));
        assert_eq!(
            solve("constraint float_sqrt(x, 1000.0);"),
            ["x = 1000000.0;"]
        );
        assert_eq!(solve("constraint float_div(3.0, x, 2.0);"), ["x = 1.5;"]);
        assert_eq!(solve("constraint float_times(x, x, 6.25);"), ["x = 2.5;"]);
    }

    #[test]
    fn other_functions_need_an_operand_with_few_values() {
        let logarithm = "constraint float_log2(x, -1.0);";
        assert_eq!(solve(&with_sum("0..9", logarithm)), ["x = 0.5;"]);
        assert!(refusal(&with_sum("0..2000000", logarithm)).contains("too many cases"));
        assert!(
            refusal(&with_sum("int", "constraint float_times(x, x, 4.0);"))
                .contains("without bounds")
        );
    }
}
