//! Gives a parser's fault its line and its message.

use nom::Parser;
use nom::branch::alt;

use super::fault::{Cause, Fault};
use super::tokens::{any_symbol, any_token, before, name, number, skip_blanks, string};
use crate::flatzinc::syntax::Expr;
use crate::model::Diagnostic;

/// A line may end in `\n`, `\r\n` or `\r`.
pub fn line_ends(text: &[u8]) -> usize {
    memchr::memchr2_iter(b'\n', b'\r', text)
        .filter(|&at| !text[at..].starts_with(b"\r\n"))
        .count()
}

pub fn diagnose(text: &[u8], fault: Fault) -> Diagnostic {
    // Blank lines and comments at the end are not where a reader would look.
    let place = if fault.rest.is_empty() {
        from_last_token(text)
    } else {
        fault.rest
    };
    Diagnostic {
        line: 1 + line_ends(before(text, place)),
        message: message(fault),
    }
}

/// All of the text, if it has no token.
fn from_last_token(text: &[u8]) -> &[u8] {
    let mut last = text;
    let mut rest = skip_blanks(text);
    while let Ok((after, ())) = any_token(rest) {
        last = rest;
        rest = after;
    }
    last
}

fn message(fault: Fault) -> String {
    let wanted = match fault.cause {
        Cause::Invalid(message) => return message,
        Cause::Expected(wanted) => wanted,
    };
    if fault.rest.is_empty() {
        return format!("expected {wanted}, found the end of the file");
    }
    let mut next_token = alt((
        name.map(|name| format!("`{name}`")),
        any_symbol.map(|symbol| format!("`{}`", symbol.escape_ascii())),
        alt((number, string)).map(|literal| match literal {
            Expr::Int(value) => format!("`{value}`"),
            Expr::Float(value) => format!("`{value:?}`"),
            _ => "a string".into(),
        }),
    ));
    match next_token.parse(fault.rest) {
        Ok((_, found)) => format!("expected {wanted}, found {found}"),
        Err(nom::Err::Failure(bad_literal)) => message(bad_literal),
        Err(_) => unexpected_character(fault.rest),
    }
}

/// Gives the code point too, because a character such as a no-break space cannot be seen.
fn unexpected_character(rest: &[u8]) -> String {
    let valid_start = rest.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    match valid_start.chars().next() {
        Some(character) if !character.is_ascii() => {
            let code = u32::from(character);
            format!("unexpected character `{character}` (U+{code:04X}): FlatZinc is ASCII")
        }
        _ => format!("unexpected character `{}`", rest[0].escape_ascii()),
    }
}
