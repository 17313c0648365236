//! Arithmetic that the engine and the constraints share.

use std::ops::Rem;

/// The values `min..=max`.
#[derive(Clone, Copy)]
pub(super) struct Interval {
    pub min: i64,
    pub max: i64,
}

/// The greatest common divisor of two numbers that are not negative. It is generic because 128-bit
/// division is too slow for a propagator, and 64 bits are too few for sums of rules.
pub fn gcd<T: Copy + Eq + From<u8> + Rem<Output = T>>(a: T, b: T) -> T {
    if b == T::from(0) { a } else { gcd(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::gcd;

    #[test]
    fn the_greatest_common_divisor_at_both_widths() {
        assert_eq!(
            [gcd(12, 18), gcd(7, 5), gcd(0, 4), gcd(4i64, 0)],
            [6, 1, 4, 4]
        );
        assert_eq!(gcd(3i128 << 100, 5 << 90), 1 << 90);
    }
}
