//! The grammar of expressions. `depth` counts the brackets that are open.
//!
//! ```text
//! expression = range ("union" range)*
//! range      = term (".." term)?
//! term       = name | name "(" list ")" | name "[" expression "]"
//!            | number | "[" list "]" | "{" list "}" | string
//! ```

use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;
use nom::multi::many0;
use nom::sequence::{preceded, terminated};

use super::fault::{Step, expect, invalid};
use super::tokens::{dots, keyword, name, number, plain_entry, string, symbol};
use crate::flatzinc::syntax::{Expr, MAX_NESTING};
use crate::floats::Interval;
use crate::model::IntSet;

/// The bracket that ends a list.
#[derive(Clone, Copy)]
pub struct Closer {
    bracket: char,
    /// What may follow an entry, as a message puts it.
    after_entry: &'static str,
}

pub const PARENTHESIS: Closer = Closer {
    bracket: ')',
    after_entry: "`,` or `)`",
};
const BRACKET: Closer = Closer {
    bracket: ']',
    after_entry: "`,` or `]`",
};
const BRACE: Closer = Closer {
    bracket: '}',
    after_entry: "`,` or `}`",
};

/// An expression outside all brackets.
pub fn outermost(input: &[u8]) -> Step<'_, Expr<'_>> {
    expression(input, 0)
}

/// The entries behind an opening bracket, and the closing one. A comma may follow the last entry.
pub fn list(mut input: &[u8], closer: Closer, depth: usize) -> Step<'_, Vec<Expr<'_>>> {
    let mut entries = Vec::new();
    loop {
        if let Ok((rest, _)) = symbol(closer.bracket).parse(input) {
            return Ok((rest, entries));
        }
        let (rest, entry) = expression(input, depth + 1)?;
        entries.push(entry);
        let separator = alt((symbol(','), symbol(closer.bracket)));
        let (rest, separator) = expect(closer.after_entry, separator).parse(rest)?;
        if separator == closer.bracket {
            return Ok((rest, entries));
        }
        input = rest;
    }
}

/// MiniZinc writes an infinite set with gaps as a union, such as `{1, 3} union 8..infinity`.
fn expression(input: &[u8], depth: usize) -> Step<'_, Expr<'_>> {
    let (rest, first) = range(input, depth)?;
    if keyword("union").parse(rest).is_err() {
        return Ok((rest, first));
    }
    let (rest, others) = many0(preceded(keyword("union"), |at| range(at, depth))).parse(rest)?;
    let union = union_of(std::iter::once(first).chain(others));
    let union = union.ok_or_else(|| invalid(input, "`union` must join ranges or set literals"))?;
    Ok((rest, union))
}

fn range(input: &[u8], depth: usize) -> Step<'_, Expr<'_>> {
    let (rest, first) = term(input, depth)?;
    let Ok((rest, _)) = dots(rest) else {
        return Ok((rest, first));
    };
    let (rest, last) = term(rest, depth)?;
    let range = range_between(&first, &last)
        .ok_or_else(|| invalid(input, "expected an integer at each end of a range"))?;
    Ok((rest, range))
}

fn term(input: &[u8], depth: usize) -> Step<'_, Expr<'_>> {
    if depth > MAX_NESTING {
        let message = format!("expressions are nested more than {MAX_NESTING} deep");
        return Err(invalid(input, message));
    }
    let forms = alt((
        |at| named(at, depth),
        number,
        |at| array(at, depth),
        |at| set(at, depth),
        string,
    ));
    expect("an expression", forms).parse(input)
}

/// All that starts with a word: a Boolean, a name, a call, or an element of an array.
fn named(input: &[u8], depth: usize) -> Step<'_, Expr<'_>> {
    let (rest, word) = name(input)?;
    if let "true" | "false" = word {
        return Ok((rest, Expr::Bool(word == "true")));
    }
    match opt(alt((symbol('('), symbol('[')))).parse(rest)? {
        (rest, None) => Ok((rest, Expr::Name(word.into()))),
        (rest, Some('(')) => {
            let (rest, arguments) = list(rest, PARENTHESIS, depth)?;
            Ok((rest, Expr::Call(word.into(), arguments)))
        }
        (rest, Some(_)) => {
            let index = (|at| expression(at, depth + 1)).map(Box::new);
            let (rest, index) = terminated(index, expect("`]`", symbol(']'))).parse(rest)?;
            let array = word.into();
            Ok((rest, Expr::Element { array, index }))
        }
    }
}

fn array(input: &[u8], depth: usize) -> Step<'_, Expr<'_>> {
    let (rest, leading) = preceded(symbol('['), many0(plain_entry)).parse(input)?;
    let (rest, others) = list(rest, BRACKET, depth)?;
    Ok((rest, Expr::array(leading, others)))
}

fn set(input: &[u8], depth: usize) -> Step<'_, Expr<'_>> {
    let (rest, members) = preceded(symbol('{'), |at| list(at, BRACE, depth)).parse(input)?;
    let set = set_of(&members).ok_or_else(|| invalid(input, "a set literal must list integers"))?;
    Ok((rest, set))
}

fn is_float(expr: &Expr) -> bool {
    matches!(expr, Expr::Float(_))
}

fn set_of<'a>(members: &[Expr]) -> Option<Expr<'a>> {
    if !members.is_empty() && members.iter().all(is_float) {
        let points = members.iter().filter_map(Expr::as_float);
        return Some(Expr::FloatSet(points.map(Interval::point).collect()));
    }
    let values: Option<Vec<i64>> = members.iter().map(Expr::as_set_member).collect();
    Some(Expr::Set(IntSet::from_values(values?)))
}

fn range_between<'a>(first: &Expr, last: &Expr) -> Option<Expr<'a>> {
    if is_float(first) || is_float(last) {
        let range = Interval::new(first.as_float()?, last.as_float()?);
        return Some(Expr::FloatSet(vec![range]));
    }
    let range = IntSet::range(first.as_set_member()?, last.as_set_member()?);
    Some(Expr::Set(range))
}

fn union_of<'a>(parts: impl Iterator<Item = Expr<'a>>) -> Option<Expr<'a>> {
    let parts: Vec<Expr> = parts.collect();
    if parts.iter().any(|part| matches!(part, Expr::FloatSet(_))) {
        let sets: Option<Vec<_>> = parts.iter().map(Expr::as_float_set).collect();
        return Some(Expr::FloatSet(sets?.concat()));
    }
    let mut ranges = Vec::new();
    for part in parts {
        match part {
            Expr::Set(set) => ranges.extend_from_slice(set.ranges()),
            _ => return None,
        }
    }
    Some(Expr::Set(IntSet::from_ranges(ranges)))
}
