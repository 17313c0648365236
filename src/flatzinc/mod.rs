//! FlatZinc, as text or JSON, in; a `Model` out. Solutions and statistics go back to text.

mod annotations;
mod arguments;
mod builder;
mod builtins;
mod counting;
mod floats;
mod json;
mod listed_arcs;
pub mod output;
mod syntax;
mod text;

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};

use crate::floats::Floats;
use crate::model::{Diagnostic, Model};

#[derive(Debug)]
pub struct Parsed {
    pub model: Model,
    /// Present if the model has float variables, for which `model` has integer ones.
    pub floats: Option<Floats>,
    pub warnings: Vec<Diagnostic>,
}

/// Reads either form: only JSON starts with a brace.
pub fn read(bytes: &[u8]) -> Result<Parsed, Diagnostic> {
    let utf8 = as_utf8(bytes);
    let bytes = utf8.as_ref();
    if bytes.trim_ascii_start().starts_with(b"{") {
        json::read(bytes)
    } else {
        text::read(bytes)
    }
}

/// Drops a byte-order mark. Windows PowerShell saves redirected output as UTF-16 with such a
/// mark.
fn as_utf8(bytes: &[u8]) -> Cow<'_, [u8]> {
    match Encoding::for_bom(bytes) {
        None => bytes.into(),
        Some((encoding, mark)) if encoding == UTF_8 => bytes[mark..].into(),
        Some((encoding, _)) => encoding.decode(bytes).0.into_owned().into_bytes().into(),
    }
}

#[cfg(test)]
mod tests;
