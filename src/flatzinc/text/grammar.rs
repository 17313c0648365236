//! The grammar of items. It is laxer than the specification: items may come in any order before
//! the solve item, and the builder, not the grammar, checks the types of values.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{eof, not, opt, peek, value};
use nom::multi::{many0, many0_count};
use nom::sequence::{delimited, preceded, terminated};

use super::expressions::{PARENTHESIS, list, outermost};
use super::fault::{Step, expect, invalid};
use super::item::{Declaration, Item};
use super::tokens::{any_token, colon, double_colon, keyword, name, number, symbol};
use crate::flatzinc::syntax::{Expr, INFINITY, SETS_NEED_THE_LIBRARY, VarType};
use crate::floats::Interval;
use crate::model::IntSet;

/// An item and its semicolon.
pub fn item(input: &[u8]) -> Step<'_, Item<'_>> {
    if input.is_empty() {
        return Err(invalid(input, "the file ends without a solve item"));
    }
    let forms = alt((
        preceded(keyword("constraint"), constraint),
        preceded(keyword("predicate"), predicate),
        preceded(keyword("solve"), solve),
        declaration.map(Item::Declaration),
    ));
    terminated(forms, expect("`;`", symbol(';'))).parse(input)
}

pub fn end(input: &[u8]) -> Step<'_, &[u8]> {
    expect("nothing after the solve item", eof).parse(input)
}

fn constraint(input: &[u8]) -> Step<'_, Item<'_>> {
    let (rest, name) = expect("a name", name).parse(input)?;
    let (rest, _) = expect("`(`", symbol('(')).parse(rest)?;
    let (rest, arguments) = list(rest, PARENTHESIS, 0)?;
    let (rest, annotations) = annotations(rest)?;
    let item = Item::Constraint {
        name,
        arguments,
        annotations,
    };
    Ok((rest, item))
}

/// The solver knows its own predicates, so it skips what the file says of them.
fn predicate(input: &[u8]) -> Step<'_, Item<'_>> {
    many0_count(preceded(not(symbol(';')), any_token))
        .map(|_| Item::Predicate)
        .parse(input)
}

fn solve(input: &[u8]) -> Step<'_, Item<'_>> {
    let (rest, annotations) = annotations(input)?;
    let (rest, method) = expect("a name", name).parse(rest)?;
    let (rest, objective) = opt(preceded(not(symbol(';')), outermost)).parse(rest)?;
    let item = Item::Solve {
        method,
        objective,
        annotations,
    };
    Ok((rest, item))
}

fn declaration(input: &[u8]) -> Step<'_, Declaration<'_>> {
    let (rest, length) = opt(preceded(keyword("array"), array_length)).parse(input)?;
    let variable = preceded(keyword("var"), var_type).map(Some);
    let (rest, var_type) = alt((variable, value(None, parameter_type))).parse(rest)?;
    let (rest, name) = preceded(expect("`:`", colon), expect("a name", name)).parse(rest)?;
    let (rest, annotations) = annotations(rest)?;
    let (rest, value) = opt(preceded(symbol('='), outermost)).parse(rest)?;
    let declaration = Declaration {
        name,
        var_type,
        length,
        annotations,
        value,
    };
    Ok((rest, declaration))
}

fn annotations(input: &[u8]) -> Step<'_, Vec<Expr<'_>>> {
    many0(preceded(double_colon, outermost)).parse(input)
}

/// `[1..n] of`.
fn array_length(input: &[u8]) -> Step<'_, u64> {
    let open = expect("`[`", symbol('['));
    let close = (expect("`]`", symbol(']')), expect("`of`", keyword("of")));
    delimited(open, index_set, close).parse(input)
}

fn index_set(input: &[u8]) -> Step<'_, u64> {
    match outermost(input)? {
        (rest, Expr::Set(set)) if set == IntSet::range(1, set.len() as i64) => {
            Ok((rest, set.len()))
        }
        (rest, _) => refuse_range(input, rest, "an array's index set must be `1..n`"),
    }
}

fn var_type(input: &[u8]) -> Step<'_, VarType> {
    let forms = alt((
        keyword("bool").map(|_| VarType::Bool(IntSet::range(0, 1))),
        keyword("int").map(|_| VarType::Int(IntSet::unbounded())),
        keyword("float").map(|_| VarType::Float(vec![Interval::ALL])),
        domain,
        set_type,
    ));
    expect("a type", forms).parse(input)
}

fn domain(input: &[u8]) -> Step<'_, VarType> {
    let start = alt((
        number.map(drop),
        symbol('{').map(drop),
        keyword(INFINITY).map(drop),
    ));
    match preceded(peek(start), outermost).parse(input)? {
        (rest, Expr::Set(domain)) => Ok((rest, VarType::Int(domain))),
        (rest, Expr::FloatSet(ranges)) => Ok((rest, VarType::Float(ranges))),
        (rest, _) => refuse_range(input, rest, "a domain must be a range or a set"),
    }
}

/// Refuses the text from `input` to `rest`. If a stray character cut it short, that is the cause.
fn refuse_range<'a, T>(input: &'a [u8], rest: &'a [u8], message: &str) -> Step<'a, T> {
    expect("`..`", any_token).parse(rest)?;
    Err(invalid(input, message))
}

/// Recognises the type only to say why it is refused.
fn set_type(input: &[u8]) -> Step<'_, VarType> {
    keyword("set").parse(input)?;
    Err(invalid(input, SETS_NEED_THE_LIBRARY))
}

/// A parameter takes its type from its value, so the declared one is dropped.
fn parameter_type(input: &[u8]) -> Step<'_, ()> {
    let (rest, _) = opt((keyword("set"), expect("`of`", keyword("of")))).parse(input)?;
    let basic = alt((keyword("int"), keyword("bool"), keyword("float")));
    let start = alt((basic.map(drop), number.map(drop), symbol('{').map(drop)));
    let start = expect("a declaration, `constraint` or `solve`", start);
    value((), (peek(start), outermost)).parse(rest)
}
