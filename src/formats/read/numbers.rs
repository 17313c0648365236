//! Numbers as files write them, and their exact conversion to integers.

use super::{Reading, fault};

/// Further places are rounded away.
const MAX_DECIMALS: u32 = 6;
/// Sums over the longest tour then fit in 64 bits.
pub const MAX_MAGNITUDE: f64 = 1e14;

/// A number and the line that it stands on.
#[derive(Clone, Copy, Debug)]
pub struct Number {
    pub value: f64,
    pub line: usize,
}

/// A comma is a decimal mark, unless it could as well group thousands.
pub fn parse(word: &str, line: usize) -> Reading<Number> {
    if word.split_once(',').is_some_and(|(whole, rest)| {
        rest.len() == 3
            && matches!(whole.trim_start_matches('-').as_bytes(), [b'1'..=b'9', more @ ..] if more.len() < 3)
    }) {
        return fault(
            line,
            format!("`{word}` is ambiguous: the comma may mark decimals or thousands; write a point, or no separator"),
        );
    }
    parse_plain(&word.replace(',', "."), line)
        .or_else(|_| fault(line, format!("`{word}` is not a number")))
}

pub fn parse_plain(word: &str, line: usize) -> Reading<Number> {
    match word.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(Number { value, line }),
        _ => fault(line, format!("`{word}` is not a number")),
    }
}

/// The numbers in some lines of words. One clear decimal comma settles what all the commas mean.
pub fn parse_all<'a>(
    lines: impl Iterator<Item = (usize, &'a str)> + Clone,
) -> Reading<Vec<Number>> {
    let words = || {
        lines.clone().flat_map(|(line, text)| {
            text.split([' ', '\t', ';'])
                .filter(|word| !word.is_empty())
                .map(move |word| (line, word))
        })
    };
    let has_decimal_commas =
        words().any(|(line, word)| word.contains(',') && parse(word, line).is_ok());
    words()
        .map(|(line, word)| {
            if has_decimal_commas {
                parse_plain(&word.replace(',', "."), line)
            } else {
                parse_plain(word, line).or_else(|_| parse(word, line))
            }
        })
        .collect()
}

impl Number {
    /// Times ten to the power `decimals`.
    pub fn scaled(self, decimals: u32) -> Reading<i64> {
        match (self.value * 10f64.powi(decimals as i32)).round() {
            scaled if scaled.abs() <= MAX_MAGNITUDE => Ok(scaled as i64),
            _ => fault(
                self.line,
                format!(
                    "{} is too large: with {decimals} decimal places, the limit is {:e}",
                    self.value,
                    MAX_MAGNITUDE / 10f64.powi(decimals as i32)
                ),
            ),
        }
    }

    pub fn whole(self) -> Reading<i64> {
        if self.value.fract() == 0.0 {
            self.scaled(0)
        } else {
            fault(self.line, format!("{} is not a whole number", self.value))
        }
    }

    /// A node numbered from 1, as its index.
    pub fn node(self, n: usize) -> Reading<usize> {
        match usize::try_from(self.whole()? - 1) {
            Ok(node) if node < n => Ok(node),
            _ => fault(
                self.line,
                format!(
                    "there is no node {}: they are numbered 1 to {n}",
                    self.value
                ),
            ),
        }
    }
}

/// The fewest decimal places that hold all the numbers.
pub fn decimals<'a>(numbers: impl IntoIterator<Item = &'a Number>) -> u32 {
    let fits = |value: f64, decimals: u32| {
        let scaled = value * 10f64.powi(decimals as i32);
        (scaled - scaled.round()).abs() <= 4.0 * f64::EPSILON * scaled.abs()
    };
    numbers.into_iter().fold(0, |least, number| {
        (least..MAX_DECIMALS)
            .find(|&decimals| fits(number.value, decimals))
            .unwrap_or(MAX_DECIMALS)
    })
}
