//! The integers that stand for a float, and how far they may be from it.

use super::interval::Interval;
use super::numbers::{EXACT_WHOLES, LAST_DIGITS, MAX_NOISE, noise, power_of_ten_below};
use crate::model::VarId;

/// No value is scaled past this, which leaves the engine room to add a few.
pub const MAX_UNITS: f64 = (1u64 << 60) as f64;
/// Nor is a typical step, or the routing methods would pass it over.
pub const MAX_TYPICAL_UNITS: f64 = (1u64 << 43) as f64;
/// Rounding leaves a typical number between a tenth of this and this.
const FINE_UNITS: f64 = 1e10;
/// Rounding down loses less than one unit. This stands for the most that it loses.
const ALMOST_ONE: f64 = 1.0 - 1e-9;

/// The scale for numbers that have to be rounded.
pub fn fine_scale(typical: f64, largest: f64) -> f64 {
    power_of_ten_below((FINE_UNITS / typical).min(MAX_UNITS / largest))
}

/// The integer minus the scaled float.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Error {
    /// Each real solution has a counterpart on the grid with its error in here.
    pub span: Interval,
    /// How much further a solution on the grid may stray, because free variables hand their errors
    /// on from row to row.
    pub drift: f64,
}

impl Error {
    pub const ROUNDED_DOWN: Self = Self::within(Interval::new(-ALMOST_ONE, 0.0));

    pub const fn within(span: Interval) -> Self {
        Self { span, drift: 0.0 }
    }

    pub fn is_exact(self) -> bool {
        self.span == Interval::ZERO
    }

    /// The span and the drift together.
    pub fn reach(self) -> Interval {
        self.span.widened(self.drift)
    }

    /// In the model's units: how far a limit that was widened by this error may then be missed.
    pub fn tolerance(self, scale: f64) -> f64 {
        if self.is_exact() {
            0.0
        } else {
            (self.reach().width() + 1.0) / scale
        }
    }

    pub fn times(self, factor: Interval) -> Self {
        Self {
            span: self.span * factor,
            drift: factor.scaled(self.drift).magnitude(),
        }
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            span: self.span + other.span,
            drift: self.drift + other.drift,
        }
    }

    /// Of a value that is now the one and now the other.
    pub fn or(self, other: Self) -> Self {
        Self {
            span: self.span.hull(other.span),
            drift: self.drift.max(other.drift),
        }
    }
}

/// The integer variable that stands for `scale` times a float variable.
#[derive(Clone, Copy, Debug)]
pub struct Twin {
    pub var: VarId,
    pub scale: f64,
    pub error: Error,
}

/// The multiples of `1 / scale`.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    pub scale: f64,
    /// The data are known to lie on it.
    pub is_exact: bool,
    /// The size of the numbers from which a constant may have been computed.
    pub typical: f64,
}

impl Grid {
    /// For a scale that no data were consulted about.
    pub fn rounding(scale: f64) -> Self {
        Self {
            scale,
            is_exact: false,
            typical: 0.0,
        }
    }

    pub fn times(self, factor: f64) -> Self {
        Self {
            scale: self.scale * factor,
            ..self
        }
    }

    /// The value in units, rounded down. Rounding all data the same way keeps `a + b <= c` true.
    pub fn units(self, value: f64) -> (f64, Error) {
        let units = value * self.scale;
        if self.is_exact || is_nearly_whole(units) {
            return (units.round(), Error::default());
        }
        let lost = units - units.floor() + LAST_DIGITS * units.abs();
        let span = Interval::new(-lost.min(ALMOST_ONE), 0.0);
        (units.floor(), Error::within(span))
    }

    /// The greatest integer that can stand for a value of at most `limit`, given its greatest error.
    pub fn at_most(self, limit: f64, error: f64) -> i128 {
        let units = limit * self.scale;
        let (whole, rest) = if units.is_infinite() {
            (units, 0.0)
        } else if is_nearly_whole(units) && units.abs() < EXACT_WHOLES {
            (units.round(), 0.0)
        } else {
            let noise = noise(limit.abs().max(self.typical)) * self.scale;
            (units.floor(), units - units.floor() + noise)
        };
        (whole as i128).saturating_add((rest + error).floor() as i128)
    }

    /// The least integer that can stand for a value of at least `limit`, given its least error.
    pub fn at_least(self, limit: f64, error: f64) -> i128 {
        self.at_most(-limit, -error).saturating_neg()
    }
}

fn is_nearly_whole(units: f64) -> bool {
    (units - units.round()).abs() <= (LAST_DIGITS * units.abs()).min(MAX_NOISE)
}

#[cfg(test)]
mod tests {
    use super::{Error, Grid, fine_scale};

    #[test]
    fn data_are_rounded_down_unless_they_are_whole() {
        let grid = Grid::rounding(100.0);
        assert_eq!(grid.units(0.29), (29.0, Error::default()));
        let (units, error) = grid.units(-2f64.sqrt());
        assert_eq!(units, -142.0);
        assert!(error.span.contains(units + 100.0 * 2f64.sqrt()));
    }

    #[test]
    fn a_limit_gives_way_by_the_whole_units_of_the_error() {
        let grid = Grid::rounding(100.0);
        let lost = Error::ROUNDED_DOWN.span.min;
        assert_eq!(grid.at_most(100.1 - 100.0, 0.0), 10);
        assert_eq!(grid.at_least(0.5, lost), 50);
        assert_eq!(grid.at_least(0.5, 2.0 * lost), 49);
        assert_eq!(grid.at_least(0.505, lost), 50);
        assert_eq!(grid.at_most(f64::INFINITY, 0.0), i128::MAX);
    }

    #[test]
    fn the_fine_scale_yields_to_the_largest_value() {
        assert_eq!(fine_scale(50.0, 1e3), 1e8);
        assert_eq!(fine_scale(50.0, 1e12), 1e6);
    }
}
