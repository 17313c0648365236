//! The JSON form of FlatZinc. Items stay raw until they are built, so that a fault can name its
//! line.

mod expressions;

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::builder::Builder;
use super::syntax::{Expr, INFINITY, SETS_NEED_THE_LIBRARY, VarType};
use super::{Diagnostic, Parsed};
use crate::floats::Interval;
use crate::model::{IntSet, MAX_VALUE};
use expressions::{float_ranges, int_ranges};

#[derive(Deserialize)]
struct Document<'a> {
    #[serde(borrow, default)]
    variables: BTreeMap<Cow<'a, str>, &'a RawValue>,
    #[serde(borrow, default)]
    arrays: BTreeMap<Cow<'a, str>, &'a RawValue>,
    #[serde(borrow, default)]
    constraints: Vec<&'a RawValue>,
    #[serde(borrow, default)]
    output: Vec<&'a RawValue>,
    #[serde(borrow)]
    solve: &'a RawValue,
}

#[derive(Deserialize)]
struct VariableItem<'a> {
    #[serde(rename = "type")]
    kind: String,
    #[serde(borrow)]
    domain: Option<Expr<'a>>,
    #[serde(borrow)]
    rhs: Option<Expr<'a>>,
    #[serde(default)]
    introduced: bool,
}

#[derive(Deserialize)]
struct ArrayItem<'a> {
    #[serde(borrow)]
    a: Expr<'a>,
}

#[derive(Deserialize)]
struct ConstraintItem<'a> {
    #[serde(borrow)]
    id: Cow<'a, str>,
    #[serde(borrow)]
    args: Vec<Expr<'a>>,
    #[serde(borrow, default)]
    ann: Vec<Expr<'a>>,
}

#[derive(Deserialize)]
struct SolveItem<'a> {
    method: String,
    #[serde(borrow)]
    objective: Option<Expr<'a>>,
    #[serde(borrow, default)]
    ann: Vec<Expr<'a>>,
}

pub fn read(bytes: &[u8]) -> Result<Parsed, Diagnostic> {
    let document: Document = match serde_json::from_slice(bytes) {
        Ok(document) => document,
        Err(error) => match with_infinity_as_digits(bytes) {
            Some(mended) => return read(&mended),
            None => return Err(syntax_fault(&error, 1)),
        },
    };
    let mut reader = Reader {
        base: bytes.as_ptr() as usize,
        line_ends: memchr::memchr_iter(b'\n', bytes).collect(),
        builder: Builder::default(),
    };
    for (name, raw) in in_file_order(document.variables) {
        reader.build(raw, |builder, item: VariableItem| {
            builder.variable(name, &var_type(&item)?, item.introduced, item.rhs.as_ref())
        })?;
    }
    for (name, raw) in in_file_order(document.arrays) {
        reader.build(raw, |builder, item: ArrayItem| {
            builder.definition(name, None, None, &item.a)
        })?;
    }
    for raw in document.constraints {
        reader.build(raw, |builder, item: ConstraintItem| {
            builder.constraint(&item.id, &item.args, &item.ann)
        })?;
    }
    for raw in document.output {
        reader.build(raw, |builder, name: String| {
            builder.output_as_defined(&name)
        })?;
    }
    reader.build(document.solve, |builder, item: SolveItem| {
        builder.solve(&item.method, item.objective.as_ref(), &item.ann)
    })?;
    Ok(reader.builder.finish())
}

/// MiniZinc writes `infinity` without quotes, which is not JSON. `None` if the text has no such
/// word.
fn with_infinity_as_digits(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut mended = Vec::new();
    let mut copied = 0;
    let mut is_in_string = false;
    let mut is_escaped = false;
    for (at, &byte) in bytes.iter().enumerate() {
        if is_escaped {
            is_escaped = false;
        } else if byte == b'"' {
            is_in_string = !is_in_string;
        } else if is_in_string {
            is_escaped = byte == b'\\';
        } else if bytes[at..].starts_with(INFINITY.as_bytes()) {
            let before = &bytes[copied..at];
            mended.extend_from_slice(before.strip_suffix(b"+").unwrap_or(before));
            mended.extend_from_slice(MAX_VALUE.to_string().as_bytes());
            copied = at + INFINITY.len();
        }
    }
    if copied == 0 {
        return None;
    }
    mended.extend_from_slice(&bytes[copied..]);
    Some(mended)
}

fn in_file_order<'a>(
    items: BTreeMap<Cow<'a, str>, &'a RawValue>,
) -> Vec<(Cow<'a, str>, &'a RawValue)> {
    let mut items: Vec<_> = items.into_iter().collect();
    items.sort_by_key(|(_, raw)| raw.get().as_ptr());
    items
}

/// `first_line` is where the text that `serde_json` was given starts.
fn syntax_fault(error: &serde_json::Error, first_line: usize) -> Diagnostic {
    let text = error.to_string();
    let message = text
        .rsplit_once(" at line ")
        .map_or(text.as_str(), |(cause, _)| cause)
        .to_string();
    Diagnostic {
        line: first_line + error.line().saturating_sub(1),
        message,
    }
}

struct Reader<'a> {
    /// The address of the text. A raw item is a slice of it, and so knows its own offset.
    base: usize,
    line_ends: Vec<usize>,
    builder: Builder<'a>,
}

impl<'a> Reader<'a> {
    fn build<T: Deserialize<'a>>(
        &mut self,
        raw: &'a RawValue,
        add: impl FnOnce(&mut Builder<'a>, T) -> Result<(), String>,
    ) -> Result<(), Diagnostic> {
        let offset = raw.get().as_ptr() as usize - self.base;
        let line = self.line_ends.partition_point(|&end| end < offset) + 1;
        self.builder.line = line;
        let item = serde_json::from_str(raw.get()).map_err(|error| syntax_fault(&error, line))?;
        add(&mut self.builder, item).map_err(|message| self.builder.fault(message))
    }
}

fn var_type(item: &VariableItem) -> Result<VarType, String> {
    let domain = || match &item.domain {
        Some(ranges) => int_ranges(ranges).ok_or("a domain must list integer ranges"),
        None => Ok(IntSet::unbounded()),
    };
    match item.kind.as_str() {
        "bool" => Ok(VarType::Bool(domain()?)),
        "int" => Ok(VarType::Int(domain()?)),
        "float" => Ok(VarType::Float(match &item.domain {
            Some(ranges) => float_ranges(ranges).ok_or("a domain must list ranges")?,
            None => vec![Interval::ALL],
        })),
        "set of int" => Err(SETS_NEED_THE_LIBRARY.into()),
        other => Err(format!("unknown type `{other}`")),
    }
}
