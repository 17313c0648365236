//! The expressions that the text and JSON forms share.

use std::borrow::Cow;
use std::sync::Arc;

use crate::model::{IntSet, MAX_VALUE};

/// Annotations nest a few levels in practice. The limit keeps the recursive readers within the stack.
pub const MAX_NESTING: usize = 100;

pub const FLOATS_UNSUPPORTED: &str = "float variables are not supported: scale the quantities to integers";

pub const SETS_NEED_THE_LIBRARY: &str = "set variables must be compiled with wcircuit's library, which turns them into Booleans: use `minizinc --solver wcircuit`";

#[derive(Clone, Debug)]
pub enum Expr<'a> {
    Int(i64),
    Bool(bool),
    Float(f64),
    Set(IntSet),
    /// A string or a set of floats: valid in annotations, and never needed.
    Opaque,
    Name(Cow<'a, str>),
    /// An array of integer literals. Cost matrices are most of a file, so they get a compact form.
    Ints(Arc<[i64]>),
    Array(Vec<Expr<'a>>),
    Call(Cow<'a, str>, Vec<Expr<'a>>),
}

impl Expr<'_> {
    pub fn is_name(&self, name: &str) -> bool {
        matches!(self, Self::Name(own) if own == name)
    }
}

pub fn checked_value(value: i128) -> Result<i64, String> {
    i64::try_from(value)
        .ok()
        .filter(|value| (-MAX_VALUE..=MAX_VALUE).contains(value))
        .ok_or_else(|| format!("the integer {value} is outside the supported range of ±{MAX_VALUE}"))
}

/// The declared type of a variable, or of the elements of an array.
#[derive(Clone, Debug)]
pub enum VarType {
    Bool,
    Int(IntSet),
}
