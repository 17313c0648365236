//! FlatZinc, as text or JSON, in; a `Model` out. Solutions and statistics go back to text.

mod annotations;
mod arguments;
mod builder;
mod builtins;
mod json;
mod lexer;
pub mod output;
mod syntax;
mod text;

use crate::model::{Diagnostic, Model};

#[derive(Debug)]
pub struct Parsed {
    pub model: Model,
    pub warnings: Vec<Diagnostic>,
}

/// Reads either form: only JSON starts with a brace.
pub fn read(bytes: &[u8]) -> Result<Parsed, Diagnostic> {
    let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
    if bytes.trim_ascii_start().starts_with(b"{") { json::read(bytes) } else { text::read(bytes) }
}

#[cfg(test)]
mod tests;
