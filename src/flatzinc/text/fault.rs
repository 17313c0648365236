//! How a parser fails.
//!
//! A `nom::Err::Error` only says that another alternative must be tried, and costs no allocation.
//! A `nom::Err::Failure` ends the reading, and comes from `expect` or `invalid`.

use nom::error::{ErrorKind, ParseError};
use nom::{IResult, Parser};

/// The text that is left and the value that was read, or a fault.
pub type Step<'a, T> = IResult<&'a [u8], T, Fault<'a>>;

/// A parser of FlatZinc text that gives a `T`.
pub trait Rule<'a, T>: Parser<&'a [u8], Output = T, Error = Fault<'a>> {}

impl<'a, T, P: Parser<&'a [u8], Output = T, Error = Fault<'a>>> Rule<'a, T> for P {}

#[derive(Debug)]
pub struct Fault<'a> {
    /// The text from the fault onwards.
    pub rest: &'a [u8],
    pub cause: Cause,
}

#[derive(Debug)]
pub enum Cause {
    /// What should have come next. What came in its place is looked up for the message.
    Expected(&'static str),
    /// A whole message.
    Invalid(String),
}

impl<'a> ParseError<&'a [u8]> for Fault<'a> {
    fn from_error_kind(rest: &'a [u8], _: ErrorKind) -> Self {
        let cause = Cause::Expected("something else");
        Self { rest, cause }
    }

    fn append(_: &'a [u8], _: ErrorKind, inner: Self) -> Self {
        inner
    }
}

/// There is no alternative to `rule`: if it does not match, the message says what was `wanted`.
pub fn expect<'a, T>(wanted: &'static str, mut rule: impl Rule<'a, T>) -> impl Rule<'a, T> {
    move |rest: &'a [u8]| match rule.parse_complete(rest) {
        Err(nom::Err::Error(_)) => {
            let cause = Cause::Expected(wanted);
            Err(nom::Err::Failure(Fault { rest, cause }))
        }
        outcome => outcome,
    }
}

/// Ends the reading with a message about the text that starts at `rest`.
pub fn invalid<'a>(rest: &'a [u8], message: impl Into<String>) -> nom::Err<Fault<'a>> {
    let cause = Cause::Invalid(message.into());
    nom::Err::Failure(Fault { rest, cause })
}
