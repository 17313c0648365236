//! Names, symbols and literals. Each parser also takes the blanks and comments behind its token,
//! so that the next one, and any fault, starts at a token.

use nom::branch::alt;
use nom::bytes::complete::{tag, take, take_till, take_till1, take_while};
use nom::character::complete::{alpha1, char, digit0, digit1, one_of, satisfy};
use nom::combinator::{cond, not, opt, peek, recognize, success, value};
use nom::multi::{fold_many_m_n, many0_count};
use nom::sequence::{preceded, terminated};
use nom::{IResult, Parser};

use super::fault::{Rule, Step, invalid};
use crate::flatzinc::syntax::{Expr, checked_value, infinite_value};
use crate::model::MAX_VALUE;

/// An integer with no more digits than this needs no check of its range.
const SAFE_DIGITS: usize = MAX_VALUE.ilog10() as usize;

/// What a parser took from `input`, if it left `rest`.
pub fn before<'a>(input: &'a [u8], rest: &[u8]) -> &'a [u8] {
    &input[..input.len() - rest.len()]
}

/// Skips comments too.
#[inline]
pub fn skip_blanks(input: &[u8]) -> &[u8] {
    let mut rest = input.trim_ascii_start();
    while let Ok((after, _)) = comment(rest) {
        rest = after.trim_ascii_start();
    }
    rest
}

#[inline]
fn comment(input: &[u8]) -> IResult<&[u8], &[u8], ()> {
    preceded(char('%'), take_till(|byte| matches!(byte, b'\n' | b'\r'))).parse(input)
}

fn token<'a, T>(mut rule: impl Rule<'a, T>) -> impl Rule<'a, T> {
    move |input| {
        let (rest, found) = rule.parse_complete(input)?;
        Ok((skip_blanks(rest), found))
    }
}

/// A symbol of one character, other than the colon.
pub fn symbol<'a>(wanted: char) -> impl Rule<'a, char> {
    token(char(wanted))
}

pub fn colon(input: &[u8]) -> Step<'_, char> {
    token(terminated(char(':'), not(char(':')))).parse(input)
}

pub fn double_colon(input: &[u8]) -> Step<'_, &[u8]> {
    token(tag("::")).parse(input)
}

pub fn dots(input: &[u8]) -> Step<'_, &[u8]> {
    token(tag("..")).parse(input)
}

pub fn any_symbol(input: &[u8]) -> Step<'_, &[u8]> {
    alt((double_colon, dots, token(recognize(one_of(",()[]{};:="))))).parse(input)
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// Keywords are names too: a model may call a variable `min` or `union`.
pub fn name(input: &[u8]) -> Step<'_, &str> {
    let start = satisfy(|first| first.is_ascii_alphabetic() || first == '_');
    token(preceded(peek(start), take_while(is_in_name)))
        .map_opt(|letters| str::from_utf8(letters).ok())
        .parse(input)
}

/// The whole word only: `var` does not match the start of `variance`.
pub fn keyword<'a>(word: &'static str) -> impl Rule<'a, &'a [u8]> {
    let more = satisfy(|next| is_in_name(next as u8));
    token(terminated(tag(word), not(more)))
}

/// The solver has no use for what a string says.
pub fn string(input: &[u8]) -> Step<'_, Expr<'_>> {
    let plain = take_till1(|byte| matches!(byte, b'"' | b'\\' | b'\n'));
    let escape = preceded(char('\\'), take(1usize));
    let (rest, _) = (char('"'), many0_count(alt((plain, escape)))).parse(input)?;
    value(Expr::Opaque, symbol('"'))
        .parse(rest)
        .map_err(|_| invalid(input, "a string is not closed"))
}

/// An entry such as `-123,` in an array. Cost matrices are most of a file, so this short cut
/// is tried first. All that it refuses is left to `number`, which can say what is wrong.
#[inline]
pub fn plain_entry(input: &[u8]) -> Step<'_, i64> {
    let digit = satisfy(|digit| digit.is_ascii_digit());
    let append = |value: i64, digit: char| 10 * value + i64::from(digit as u8 - b'0');
    let magnitude = fold_many_m_n(1, SAFE_DIGITS, digit, || 0, append);
    let (rest, (minus, value, _)) = (opt(char('-')), magnitude, symbol(',')).parse(input)?;
    Ok((rest, if minus.is_some() { -value } else { value }))
}

/// An integer, a float, or `infinity` with a sign. Without a sign that word is a name, because a
/// model may have declared it.
pub fn number(input: &[u8]) -> Step<'_, Expr<'_>> {
    peek(satisfy(|first| matches!(first, '0'..='9' | '-' | '+'))).parse(input)?;
    token(alt((signed_infinity, finite_number))).parse(input)
}

fn sign(input: &[u8]) -> Step<'_, char> {
    alt((char('-'), char('+'))).parse(input)
}

fn not_a_number(text: &[u8]) -> String {
    format!("`{}` is not a number", text.escape_ascii())
}

fn signed_infinity(input: &[u8]) -> Step<'_, Expr<'_>> {
    let (rest, text) = recognize((sign, alpha1, take_while(is_in_name))).parse(input)?;
    match infinite_value(&String::from_utf8_lossy(text)) {
        Some(value) => Ok((rest, Expr::Int(value))),
        None => Err(invalid(input, not_a_number(text))),
    }
}

fn finite_number(input: &[u8]) -> Step<'_, Expr<'_>> {
    let radix = alt((value(16, tag("0x")), value(8, tag("0o")), success(10)));
    let (rest, (sign, radix)) = (opt(sign), radix).parse(input)?;
    let (rest, digits) = take_while(|byte| char::from(byte).is_digit(radix)).parse(rest)?;
    let (rest, tail) = cond(radix == 10, float_tail).parse(rest)?;
    let text = before(input, rest);
    let number = if digits.is_empty() {
        Err(not_a_number(text))
    } else if tail.is_some_and(|tail| !tail.is_empty()) {
        let float = String::from_utf8_lossy(text).parse();
        float.map(Expr::Float).map_err(|_| not_a_number(text))
    } else {
        integer(digits, radix, sign == Some('-')).map(Expr::Int)
    };
    Ok((rest, number.map_err(|message| invalid(input, message))?))
}

/// The fraction and the exponent, which may both be absent. The dots of `1..2` are no fraction.
fn float_tail(input: &[u8]) -> Step<'_, &[u8]> {
    let fraction = (char('.'), digit1);
    let exponent = (alt((char('e'), char('E'))), opt(sign), digit0);
    recognize((opt(fraction), opt(exponent))).parse(input)
}

fn integer(digits: &[u8], radix: u32, is_negative: bool) -> Result<i64, String> {
    let magnitude = i128::from_str_radix(&String::from_utf8_lossy(digits), radix)
        .map_err(|_| "an integer has too many digits")?;
    checked_value(if is_negative { -magnitude } else { magnitude })
}

/// Any token, for those who only need to get past it.
pub fn any_token(input: &[u8]) -> Step<'_, ()> {
    let literal = alt((number, string));
    alt((name.map(drop), literal.map(drop), any_symbol.map(drop))).parse(input)
}
