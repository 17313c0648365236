//! Numbers as files write them, and their exact conversion to integers.

use super::text::Line;
use super::{Reading, fault};

/// Further places are rounded away.
const MAX_DECIMALS: u32 = 6;
/// Sums over the longest tour then fit in 64 bits.
pub const MAX_MAGNITUDE: f64 = 1e14;
/// The relative error that reading a decimal and scaling it may leave.
const ROUNDING_ERROR: f64 = 4.0 * f64::EPSILON;

/// A number and the line that it stands on.
#[derive(Clone, Copy, Debug)]
pub struct Number {
    pub value: f64,
    pub line: usize,
}

/// A comma is a decimal mark, unless it could as well group thousands.
pub fn parse(word: &str, line: usize) -> Reading<Number> {
    if may_group_thousands(word) {
        let message = format!(
            "`{word}` is ambiguous: the comma may mark decimals or thousands; \
             write a point, or no separator"
        );
        return fault(line, message);
    }
    parse_plain(&word.replace(',', "."), line)
        .or_else(|_| fault(line, format!("`{word}` is not a number")))
}

/// As the comma in `1,234` may, but not those in `0,234` and `1234,567`.
fn may_group_thousands(word: &str) -> bool {
    let Some((whole, rest)) = word.split_once(',') else {
        return false;
    };
    let digits = whole.trim_start_matches('-').as_bytes();
    rest.len() == 3 && digits.len() <= 3 && matches!(digits.first(), Some(b'1'..=b'9'))
}

pub fn parse_plain(word: &str, line: usize) -> Reading<Number> {
    match word.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(Number { value, line }),
        _ => fault(line, format!("`{word}` is not a number")),
    }
}

/// The numbers in some lines of words. One clear decimal comma settles what all the commas mean.
pub fn parse_all<'a>(lines: impl Iterator<Item = Line<'a>> + Clone) -> Reading<Vec<Number>> {
    let is_clear = |word: Line| word.text.contains(',') && parse(word.text, word.number).is_ok();
    let has_decimal_commas = lines.clone().flat_map(words).any(is_clear);
    let parse_word = |Line { number, text }| {
        if has_decimal_commas {
            parse_plain(&text.replace(',', "."), number)
        } else {
            parse_plain(text, number).or_else(|_| parse(text, number))
        }
    };
    lines.flat_map(words).map(parse_word).collect()
}

fn words(line: Line<'_>) -> impl Iterator<Item = Line<'_>> {
    line.text
        .split([' ', '\t', ';'])
        .filter(|word| !word.is_empty())
        .map(move |text| Line { text, ..line })
}

impl Number {
    /// Times ten to the power `decimals`.
    pub fn scaled(self, decimals: u32) -> Reading<i64> {
        let Self { value, line } = self;
        let scale = 10f64.powi(decimals as i32);
        let scaled = (value * scale).round();
        if scaled.abs() <= MAX_MAGNITUDE {
            return Ok(scaled as i64);
        }
        let limit = MAX_MAGNITUDE / scale;
        let message =
            format!("{value} is too large: with {decimals} decimal places, the limit is {limit:e}");
        fault(line, message)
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
        let Self { value, line } = self;
        match usize::try_from(self.whole()? - 1) {
            Ok(node) if node < n => Ok(node),
            _ => fault(
                line,
                format!("there is no node {value}: they are numbered 1 to {n}"),
            ),
        }
    }
}

/// Each of the numbers, times ten to the power `decimals`.
pub fn all_scaled(all: &[Number], decimals: u32) -> Reading<Vec<i64>> {
    all.iter().map(|number| number.scaled(decimals)).collect()
}

/// The fewest decimal places that hold all the numbers.
pub fn decimals<'a>(numbers: impl IntoIterator<Item = &'a Number>) -> u32 {
    let fits = |value: f64, decimals: u32| {
        let scaled = value * 10f64.powi(decimals as i32);
        (scaled - scaled.round()).abs() <= ROUNDING_ERROR * scaled.abs()
    };
    numbers.into_iter().fold(0, |least, number| {
        (least..MAX_DECIMALS)
            .find(|&decimals| fits(number.value, decimals))
            .unwrap_or(MAX_DECIMALS)
    })
}
