//! Closed intervals of doubles, whose ends may be infinite.

use std::ops::{Add, Mul, Neg};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interval {
    pub min: f64,
    pub max: f64,
}

impl Interval {
    pub const ALL: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);
    pub const EMPTY: Self = Self::new(f64::INFINITY, f64::NEG_INFINITY);
    pub const FROM_ZERO: Self = Self::new(0.0, f64::INFINITY);
    pub const ZERO: Self = Self::point(0.0);

    pub const fn new(min: f64, max: f64) -> Self {
        Self { min, max }
    }

    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    /// The least interval that holds all the values.
    pub fn around(values: impl IntoIterator<Item = f64>) -> Self {
        let points = values.into_iter().map(Self::point);
        points.fold(Self::EMPTY, Self::hull)
    }

    pub fn hull(self, other: Self) -> Self {
        Self::new(self.min.min(other.min), self.max.max(other.max))
    }

    pub fn intersect(self, other: Self) -> Self {
        Self::new(self.min.max(other.min), self.max.min(other.max))
    }

    pub fn width(self) -> f64 {
        self.max - self.min
    }

    /// The greatest absolute value.
    pub fn magnitude(self) -> f64 {
        self.min.abs().max(self.max.abs())
    }

    /// The same of the ends that are finite.
    pub fn finite_magnitude(self) -> f64 {
        let ends = [self.min, self.max].into_iter();
        let finite = ends.filter(|end| end.is_finite());
        finite.fold(0.0, |most, end| most.max(end.abs()))
    }

    /// The absolute values of the members.
    pub fn abs(self) -> Self {
        Self::new(self.min.max(-self.max).max(0.0), self.magnitude())
    }

    pub fn scaled(self, factor: f64) -> Self {
        self * Self::point(factor)
    }

    pub fn widened(self, margin: f64) -> Self {
        Self::new(self.min - margin, self.max + margin)
    }

    pub fn contains(self, value: f64) -> bool {
        self.min <= value && value <= self.max
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        // Opposite infinities give NaN, which `intersect` passes over.
        Self::new(self.min + other.min, self.max + other.max).intersect(Self::ALL)
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self::new(-self.max, -self.min)
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        // An infinite end is never reached, so zero wins against it.
        let times = |a: f64, b: f64| if a == 0.0 || b == 0.0 { 0.0 } else { a * b };
        Self::around([
            times(self.min, other.min),
            times(self.min, other.max),
            times(self.max, other.min),
            times(self.max, other.max),
        ])
    }
}

#[cfg(test)]
mod tests {
    use super::Interval;

    #[test]
    fn zero_times_an_infinite_end_is_zero() {
        let product = Interval::new(0.0, 2.0) * Interval::FROM_ZERO;
        assert_eq!(product, Interval::FROM_ZERO);
        assert_eq!(Interval::ALL.scaled(0.0), Interval::ZERO);
    }

    #[test]
    fn absolute_values_start_at_the_end_nearest_to_zero() {
        assert_eq!(Interval::new(-3.0, -1.0).abs(), Interval::new(1.0, 3.0));
        assert_eq!(Interval::new(-3.0, 1.0).abs(), Interval::new(0.0, 3.0));
    }
}
