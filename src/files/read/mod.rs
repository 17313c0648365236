//! Readers for routing files. They share the decoding of text and of numbers, so that all accept
//! the same variants.

mod metrics;
mod numbers;
mod table;
mod text;
mod tsplib;
mod windows;

use std::path::Path;

use super::{Routing, Rules};
use crate::model::Diagnostic;
use text::decode;

/// A format shows within this many bytes, even below a long title.
const START_BYTES: usize = 1 << 16;

const FLATZINC_STARTS: [&str; 8] = [
    "{",
    "var ",
    "array ",
    "predicate ",
    "constraint ",
    "solve ",
    "int:",
    "set of ",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    FlatZinc,
    Tsplib,
    Windows,
    Table,
}

type Reading<T> = Result<T, Diagnostic>;

fn fault<T>(line: usize, message: impl Into<String>) -> Reading<T> {
    Err(Diagnostic {
        line,
        message: message.into(),
    })
}

fn check_size(line: usize, n: usize, most: usize) -> Reading<usize> {
    match n {
        0 | 1 => fault(line, "a tour needs at least two nodes"),
        _ if n > most => fault(line, format!("{n} nodes are more than the limit of {most}")),
        _ => Ok(n),
    }
}

/// By the extension, and where that says nothing, by how the file starts.
pub fn detect(path: &Path, bytes: &[u8]) -> Format {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    match extension.to_str() {
        Some("fzn" | "json") => Format::FlatZinc,
        Some("tsp" | "atsp" | "hcp" | "sop" | "vrp") => Format::Tsplib,
        Some("csv" | "tsv") => Format::Table,
        _ => detect_by_start(&decode(&bytes[..bytes.len().min(START_BYTES)])),
    }
}

fn detect_by_start(start: &str) -> Format {
    let lines = || start.lines().map(str::trim).filter(|line| !line.is_empty());
    let opens_flatzinc = |line: &str| FLATZINC_STARTS.iter().any(|word| line.starts_with(word));
    let below_comments = lines().find(|line| !line.starts_with('%'));
    if below_comments.is_none_or(opens_flatzinc) {
        Format::FlatZinc
    } else if lines().any(|line| line.to_ascii_uppercase().starts_with("DIMENSION")) {
        Format::Tsplib
    } else if windows::first_line(start).is_some() {
        Format::Windows
    } else {
        Format::Table
    }
}

/// `vehicles` overrides the number that the file gives or implies.
pub fn read(
    format: Format,
    path: &Path,
    bytes: &[u8],
    vehicles: Option<usize>,
) -> Reading<Routing> {
    let text = decode(bytes);
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let mut routing = match format {
        Format::Tsplib => tsplib::read(&text, &stem, vehicles)?,
        Format::Windows => windows::read(&text)?,
        Format::Table => table::read(&text)?,
        Format::FlatZinc => return fault(1, "this is FlatZinc, not a routing file"),
    };
    if vehicles.is_some() && !matches!(routing.rules, Rules::Fleet { .. }) {
        return fault(
            1,
            "--vehicles needs a file of TYPE CVRP, with demands and a capacity",
        );
    }
    if routing.name.is_empty() {
        routing.name = stem.into_owned();
    }
    Ok(routing)
}
