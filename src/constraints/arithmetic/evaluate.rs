//! The value of an operation, as MiniZinc defines it.

use crate::model::Operator;

/// `None` where the result is undefined or has more than 64 bits.
pub fn apply(operator: Operator, x: i64, y: i64) -> Option<i64> {
    match operator {
        Operator::Times => x.checked_mul(y),
        Operator::Div => x.checked_div(y),
        Operator::Mod => x.checked_rem(y),
        Operator::Pow if y == 0 => Some(1),
        Operator::Pow if x.abs() == 1 => Some(if y & 1 == 1 { x } else { 1 }),
        Operator::Pow if y < 0 => (x != 0).then_some(0),
        // Any base but 0 overflows at this exponent, so a larger one changes nothing.
        Operator::Pow => x.checked_pow(y.min(i64::BITS.into()) as u32),
    }
}
