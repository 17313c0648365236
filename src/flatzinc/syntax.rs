//! The expressions that the text and JSON forms share.

use std::borrow::Cow;
use std::sync::Arc;

use crate::floats::Interval;
use crate::model::{IntSet, MAX_VALUE};

/// Annotations nest a few levels in practice. The limit keeps the recursive readers within
/// the stack.
pub const MAX_NESTING: usize = 100;

pub const SETS_NEED_THE_LIBRARY: &str = "set variables must be compiled with wcircuit's library, \
    which turns them into Booleans: use `minizinc --solver wcircuit`, and write \
    `b <-> s subset t` in place of a builtin such as `set_subset_reif`";

/// The grammar has no such word, but MiniZinc writes it. It is read as the largest value that
/// a variable can take.
pub const INFINITY: &str = "infinity";

#[derive(Clone, Debug, PartialEq)]
pub enum Expr<'a> {
    Int(i64),
    Bool(bool),
    Float(f64),
    Set(IntSet),
    /// The union of these ranges.
    FloatSet(Vec<Interval>),
    /// A string: valid in annotations, and never needed.
    Opaque,
    Name(Cow<'a, str>),
    /// `array[index]`, counted from 1.
    Element {
        array: Cow<'a, str>,
        index: Box<Expr<'a>>,
    },
    /// An array of integer literals. Cost matrices are most of a file, so they get a compact form.
    Ints(Arc<[i64]>),
    Array(Vec<Expr<'a>>),
    Call(Cow<'a, str>, Vec<Expr<'a>>),
}

impl Expr<'_> {
    /// The array of `ints` and then `others`, in the compact form if all of them are integers.
    pub fn array(mut ints: Vec<i64>, mut others: Vec<Self>) -> Self {
        if others.iter().all(|entry| matches!(entry, Self::Int(_))) {
            ints.extend(others.iter().filter_map(Self::as_set_member));
            return Self::Ints(ints.into());
        }
        others.splice(..0, ints.into_iter().map(Self::Int));
        Self::Array(others)
    }

    pub fn is_name(&self, name: &str) -> bool {
        matches!(self, Self::Name(own) if own == name)
    }

    /// The integer that a member of a set, or an end of a range, stands for.
    pub fn as_set_member(&self) -> Option<i64> {
        match self {
            Self::Int(value) => Some(*value),
            Self::Bool(value) => Some(i64::from(*value)),
            Self::Name(name) => infinite_value(name),
            _ => None,
        }
    }

    /// The same for a set of floats.
    pub fn as_float(&self) -> Option<f64> {
        match self {
            Self::Float(value) => Some(*value),
            _ => self.as_set_member().map(int_as_float),
        }
    }

    /// The ranges of a set of either kind, as floats.
    pub fn as_float_set(&self) -> Option<Vec<Interval>> {
        let range = |&(min, max): &(i64, i64)| Interval::new(int_as_float(min), int_as_float(max));
        match self {
            Self::FloatSet(ranges) => Some(ranges.clone()),
            Self::Set(set) => Some(set.ranges().iter().map(range).collect()),
            _ => None,
        }
    }
}

/// Gives `infinity` its meaning back.
pub fn int_as_float(value: i64) -> f64 {
    match value.abs() {
        MAX_VALUE => f64::INFINITY.copysign(value as f64),
        _ => value as f64,
    }
}

/// `None` unless the word is `infinity`, with or without a sign.
pub fn infinite_value(word: &str) -> Option<i64> {
    match word.strip_suffix(INFINITY)? {
        "" | "+" => Some(MAX_VALUE),
        "-" => Some(-MAX_VALUE),
        _ => None,
    }
}

pub fn checked_value(value: i128) -> Result<i64, String> {
    i64::try_from(value)
        .ok()
        .filter(|value| (-MAX_VALUE..=MAX_VALUE).contains(value))
        .ok_or_else(|| {
            format!("the integer {value} is outside the supported range of ±{MAX_VALUE}")
        })
}

/// The declared type of a variable, or of the elements of an array.
#[derive(Clone, Debug, PartialEq)]
pub enum VarType {
    /// Only the JSON form can give a Boolean a narrower domain than `0..1`.
    Bool(IntSet),
    Int(IntSet),
    /// The union of these ranges.
    Float(Vec<Interval>),
}
