//! What a double was meant to be: 0.1 is a tenth, and 0.3333333333333333 a third.

/// Up to here a double holds every integer.
pub const EXACT_WHOLES: f64 = (1u64 << 53) as f64;
/// MiniZinc writes 16 digits, and may have computed the last one or two wrongly.
pub const LAST_DIGITS: f64 = 2e-15;
/// Rounding errors never count for more than this share of a unit.
pub const MAX_NOISE: f64 = 0.01;

/// A small number may be the difference of larger ones, as in `100.1 - 100.0`, and is then off by
/// this share of itself, but by no more than `MAX_CANCELLATION`.
const CANCELLATION: f64 = 1e-12;
const MAX_CANCELLATION: f64 = 1e-11;
/// With more digits than this, any number looks like a decimal fraction.
const MAX_DECIMAL_DIGITS: f64 = 1e10;
/// So many decimal places are believed even of a large number.
const BELIEVED_PLACES: u32 = 3;
const MAX_PLACES: u32 = 30;
/// The limit for fractions that are not decimal, such as minutes in hours.
const MAX_DIVISOR: f64 = 1e4;

/// How far rounding may have moved a number of this size.
pub fn noise(size: f64) -> f64 {
    let size = if size.is_finite() { size.abs() } else { 0.0 };
    let noise = (LAST_DIGITS * size).max((CANCELLATION * size).min(MAX_CANCELLATION));
    if size < EXACT_WHOLES {
        noise.min(MAX_NOISE)
    } else {
        noise
    }
}

/// Whether the value times a whole `scale` is an integer but for noise.
pub fn is_whole_at(value: f64, scale: f64) -> bool {
    let units = value.fract() * scale;
    (units - units.round()).abs() <= (noise(value) * scale).min(MAX_NOISE)
}

/// The least scale at which the value is an integer, if it is a plain fraction.
pub fn denominator(value: f64) -> Option<u128> {
    let value = value.abs();
    decimal_denominator(value).or_else(|| small_denominator(value))
}

fn decimal_denominator(value: f64) -> Option<u128> {
    let is_short = |&places: &u32| {
        places <= BELIEVED_PLACES || value * 10f64.powi(places as i32) < MAX_DECIMAL_DIGITS
    };
    let mut scales = (0..=MAX_PLACES).take_while(is_short).map(|k| 10u128.pow(k));
    let scale = scales.find(|&scale| is_whole_at(value, scale as f64))?;
    Some(scale / gcd(scale, (value.fract() * scale as f64).round() as u128))
}

/// Tries the denominators of the continued fraction.
fn small_denominator(value: f64) -> Option<u128> {
    let (mut previous, mut current) = (0.0, 1.0);
    let mut rest = value.fract();
    while current <= MAX_DIVISOR {
        if is_whole_at(value, current) {
            return Some(current as u128);
        }
        let inverse = rest.recip();
        (previous, current) = (current, inverse.floor() * current + previous);
        rest = inverse.fract();
    }
    None
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// The least denominator that serves for both. `None` stands for numbers that have none.
pub fn common_denominator(a: Option<u128>, b: Option<u128>) -> Option<u128> {
    let (a, b) = (a?, b?);
    (a / gcd(a, b)).checked_mul(b)
}

/// The greatest power of ten that is at most `limit`, within a range whose squares are doubles too.
pub fn power_of_ten_below(limit: f64) -> f64 {
    const MAX_EXPONENT: f64 = 150.0;
    10f64.powi(limit.log10().floor().clamp(-MAX_EXPONENT, MAX_EXPONENT) as i32)
}

/// The size that this share of the numbers stays below. Zeros and infinities do not count.
pub fn quantile(numbers: impl IntoIterator<Item = f64>, share: f64) -> Option<f64> {
    let sizes = numbers.into_iter().map(f64::abs);
    let mut sizes: Vec<f64> = sizes.filter(|size| size.is_normal()).collect();
    let rank = (sizes.len().checked_sub(1)? as f64 * share).round() as usize;
    Some(*sizes.select_nth_unstable_by(rank, f64::total_cmp).1)
}

#[cfg(test)]
mod tests {
    use super::{denominator, quantile};

    #[test]
    fn plain_fractions_have_their_least_denominators() {
        let expected = [
            (0.0, 1),
            (-7.0, 1),
            (1.5, 2),
            (0.1 + 0.2, 10),
            (100.1 - 100.0, 10),
            (0.3333333333333333, 3),
            (7.0 / 60.0, 60),
            (2.5e-12, 400_000_000_000),
            (999_999_999.73, 100),
            (1e15 + 0.5, 2),
            (1e300, 1),
        ];
        for (value, least) in expected {
            assert_eq!(denominator(value), Some(least), "{value}");
        }
    }

    #[test]
    fn other_numbers_have_none() {
        for value in [2f64.sqrt(), 1e-300, f64::INFINITY, f64::NAN] {
            assert_eq!(denominator(value), None, "{value}");
        }
    }

    #[test]
    fn a_quantile_skips_zeros_and_infinities() {
        let numbers = [0.0, 0.0, -3.0, 1.0, 8.0, f64::INFINITY];
        assert_eq!(quantile(numbers, 0.5), Some(3.0));
        assert_eq!(quantile([0.0], 0.5), None);
    }
}
