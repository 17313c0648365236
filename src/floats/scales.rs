//! Chooses the scale of each group: the least at which its data are exact, or else a fine one.

use hashbrown::HashMap;

use super::continuity::Freedom;
use super::function::{FloatId, Function, Term};
use super::grid::{Error, Grid, MAX_TYPICAL_UNITS, MAX_UNITS, fine_scale};
use super::groups::{Groups, binding_limits};
use super::interval::Interval;
use super::numbers::{common_denominator, denominator, noise, power_of_ten_below, quantile};
use super::plan::Plan;
use super::slope::Slopes;
use super::stated::Row;
use super::table::Multiple;

/// Loose bounds and big-M constants are large, so the typical size is a low quantile.
const TYPICAL_SHARE: f64 = 0.25;
/// A row along a route can add so many units to the error that it hands on.
const DRIFT_PER_STEP: f64 = 4.0;

#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub grid: Grid,
    /// For where something has to be rounded after all.
    pub fine: Grid,
    /// `None` if the group has no data to tell.
    pub typical: Option<f64>,
    pub largest: f64,
    /// The error of each free variable.
    pub free_error: Error,
}

/// The numbers that occur in a group.
#[derive(Clone)]
struct Data {
    denominator: Option<u128>,
    sizes: Vec<f64>,
    largest: f64,
}

/// What is known of the values of a variable or a term.
#[derive(Clone, Copy)]
struct Texture {
    denominator: Option<u128>,
    typical: Option<f64>,
}

impl Texture {
    /// A free variable takes the grid that the rest of its group needs.
    const FREE: Self = Self {
        denominator: Some(1),
        typical: None,
    };

    fn of_number(value: f64) -> Self {
        Self {
            denominator: denominator(value),
            typical: Some(value.abs()),
        }
    }

    /// Of the sum of the parts, or of any one of them.
    fn common(parts: &[Self]) -> Self {
        let denominators = parts.iter().map(|part| part.denominator);
        Self {
            denominator: denominators.fold(Some(1), common_denominator),
            typical: quantile(parts.iter().filter_map(|part| part.typical), 0.5),
        }
    }

    fn times(self, other: Self) -> Self {
        let denominators = self.denominator.zip(other.denominator);
        Self {
            denominator: denominators.and_then(|(a, b)| a.checked_mul(b)),
            typical: self.typical.zip(other.typical).map(|(a, b)| a * b),
        }
    }

    fn irrational(typical: Option<f64>) -> Self {
        Self {
            denominator: None,
            typical,
        }
    }
}

/// The scale of each group.
pub fn choose(plan: &Plan, slopes: &Slopes, groups: &Groups, freedoms: &[Freedom]) -> Vec<Scale> {
    let nothing = Data {
        denominator: Some(1),
        sizes: Vec::new(),
        largest: 0.0,
    };
    let mut data = vec![nothing; groups.count()];
    let mut survey = Survey {
        plan,
        slopes,
        textures: vec![Texture::FREE; plan.nodes.len()],
        tables: HashMap::new(),
    };
    for &var in &plan.order {
        survey.read_variable(var, &mut data[groups.of_var(var)]);
    }
    for (at, planned) in plan.rows.iter().enumerate() {
        survey.read_row(&planned.row, &mut data[groups.of_row(at)]);
    }
    let groups = data.into_iter().zip(freedoms);
    groups.map(|(data, freedom)| data.scale(freedom)).collect()
}

impl Data {
    fn add(&mut self, texture: Texture) {
        self.denominator = common_denominator(self.denominator, texture.denominator);
        self.sizes.extend(texture.typical);
    }

    /// For a number that must lie on the grid, but says nothing of the typical size.
    fn add_limit(&mut self, limit: f64) {
        if limit.is_finite() {
            self.denominator = common_denominator(self.denominator, denominator(limit));
            self.largest = self.largest.max(limit.abs());
        }
    }

    fn scale(self, freedom: &Freedom) -> Scale {
        let typical = quantile(self.sizes.iter().copied(), TYPICAL_SHARE);
        let size = typical.unwrap_or(1.0);
        let fine = Grid {
            scale: fine_scale(size, self.largest),
            is_exact: false,
            typical: size,
        };
        let exact = self.exact_scale(freedom, fine).map(|scale| Grid {
            scale,
            is_exact: true,
            ..fine
        });
        let drift = DRIFT_PER_STEP * f64::from(freedom.free_variables + 1);
        Scale {
            grid: exact.unwrap_or(fine),
            fine,
            typical,
            largest: self.largest,
            free_error: match exact {
                Some(_) if !freedom.is_strict => Error::default(),
                Some(_) => Error {
                    span: Interval::ZERO,
                    drift,
                },
                None => Error {
                    drift,
                    ..Error::ROUNDED_DOWN
                },
            },
        }
    }

    fn exact_scale(&self, freedom: &Freedom, fine: Grid) -> Option<f64> {
        let least = self.denominator.filter(|_| freedom.is_on_grid())? as f64;
        if freedom.is_strict {
            // All the free variables may have to fit between two neighbours on the grid of the data.
            // An objective that presses against a strict limit should come close to it, too.
            let enough = 10.0 * power_of_ten_below(freedom.free_variables.into());
            let finest = power_of_ten_below(fine.scale / least);
            let finer = if freedom.moves_objective {
                finest
            } else {
                enough
            };
            return (finest >= enough).then_some(least * finer);
        }
        let is_coarse = least == 1.0 || least * fine.typical <= MAX_TYPICAL_UNITS;
        (is_coarse && least * self.largest <= MAX_UNITS).then_some(least)
    }
}

struct Survey<'a> {
    plan: &'a Plan,
    slopes: &'a Slopes,
    textures: Vec<Texture>,
    /// The denominators found so far, because many look-ups share one matrix.
    tables: HashMap<Multiple, Option<u128>>,
}

impl Survey<'_> {
    fn read_variable(&mut self, var: FloatId, data: &mut Data) {
        let bounds = self.plan.bounds(var);
        data.largest = data.largest.max(bounds.finite_magnitude());
        if self.slopes.of(var).is_some() {
            let limits = binding_limits(self.plan, var);
            data.add_limit(limits.min);
            data.add_limit(limits.max);
        }
        match self.plan.definition(var) {
            Some(function) => {
                let texture = self.of_function(var, function, data);
                self.textures[var.index()] = texture;
                data.add(texture);
            }
            None => data.sizes.push(bounds.finite_magnitude()),
        }
    }

    fn of_function(&mut self, var: FloatId, function: &Function, data: &mut Data) -> Texture {
        let of = |var: FloatId| self.textures[var.index()];
        match *function {
            Function::Integer(_) => Texture::of_number(1.0),
            Function::Constant(_) | Function::Lookup { .. } => self.of_term(var.times(1.0), data),
            Function::Sum {
                ref terms,
                constant,
            } => {
                let mut parts: Vec<_> =
                    terms.iter().map(|&term| self.of_term(term, data)).collect();
                parts.push(Texture::of_number(constant));
                data.largest = data.largest.max(constant.abs());
                Texture::common(&parts)
            }
            Function::Times(a, b) => of(a).times(of(b)),
            Function::Divide(a, b) => {
                Texture::irrational(of(a).typical.zip(of(b).typical).map(|(a, b)| a / b))
            }
            Function::Sqrt(var) => Texture::irrational(of(var).typical.map(f64::sqrt)),
            Function::Power(..) | Function::Other(..) => Texture::irrational(None),
            Function::Select { .. }
            | Function::Choice { .. }
            | Function::Extremum { .. }
            | Function::Abs(_) => {
                let inputs = function.inputs();
                for &input in &inputs {
                    data.largest = data.largest.max(self.largest(input));
                }
                Texture::common(&Vec::from_iter(inputs.into_iter().map(of)))
            }
        }
    }

    /// A table is scaled as a whole, with the cells that are ruled out.
    fn largest(&self, var: FloatId) -> f64 {
        match self.plan.definition(var) {
            Some(Function::Lookup { table, .. }) => table.range.magnitude(),
            _ => self.plan.bounds(var).finite_magnitude(),
        }
    }

    fn of_term(&mut self, Term { weight, var }: Term, data: &mut Data) -> Texture {
        data.largest = data.largest.max(weight.abs() * self.largest(var));
        match self.plan.definition(var) {
            Some(Function::Constant(value)) => Texture::of_number(weight * value),
            Some(Function::Lookup { table, .. }) => {
                let known = self.tables.entry(Multiple::new(table, weight.abs()));
                Texture {
                    denominator: *known.or_insert_with(|| table.denominator(weight)),
                    typical: table.typical.map(|typical| typical * weight.abs()),
                }
            }
            _ => Texture::of_number(weight).times(self.textures[var.index()]),
        }
    }

    fn read_row(&mut self, row: &Row, data: &mut Data) {
        let is_free = self.slopes.of_sum(&row.terms).is_some();
        // What is left of the constant when the flag of a big-M row is on.
        let mut step = row.rhs;
        for &term in &row.terms {
            let mut texture = self.of_term(term, data);
            if is_free && self.plan.is_integer(term.var) {
                step -= self.plan.bounds(term.var).scaled(term.weight).max;
                texture.typical = None;
            }
            data.add(texture);
        }
        if is_free {
            data.add_limit(row.rhs);
            data.sizes
                .extend((step.abs() > noise(row.rhs)).then_some(step));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::floats::fixture::tables;

    #[test]
    fn exact_data_get_their_least_scale() {
        let cost = |weight: &str, cells: &str| {
            tables(&format!(
                "var 1..2: i; var 1..2: j; var float: a; var float: b; var float: cost;
            constraint array_float_element(i, {cells}, a);
            constraint array_float_element(j, [1.0, 2.0], b);
            constraint float_lin_eq([{weight}, 1.0, -1.0], [a, b, cost], 0.0);
            solve minimize cost;"
            ))
        };
        assert_eq!(cost("1.0", "[1.5, 0.25]"), [[6, 1], [4, 8]]);
        assert_eq!(cost("4.0", "[1.5, 0.25]"), [[6, 1], [1, 2]]);
        assert_eq!(
            cost("0.3333333333333333", "[0.1, 1.0]"),
            [[1, 10], [30, 60]]
        );
        assert_eq!(
            cost("1.0", "[1.414213562373095, 3.0]")[0],
            [1_414_213_562, 3_000_000_000]
        );
    }
}
