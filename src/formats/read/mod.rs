//! Readers for routing files. They share the decoding of text and of numbers, so that all accept the same variants.

mod metrics;
mod numbers;
mod table;
mod tsplib;
mod windows;

use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Routing, Rules};
use crate::model::Diagnostic;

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

/// A byte-order mark decides. Without one, zero bytes show UTF-16, and what is not UTF-8 is Latin-1.
fn decode(bytes: &[u8]) -> String {
    let zeros = |parity: usize| {
        bytes
            .iter()
            .take(400)
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
            * 4
            > bytes.len().min(400)
    };
    let is_utf8 = || {
        std::str::from_utf8(bytes)
            .err()
            .is_none_or(|error| error.error_len().is_none())
    };
    let guess: &Encoding = if zeros(1) {
        UTF_16LE
    } else if zeros(0) {
        UTF_16BE
    } else if is_utf8() {
        UTF_8
    } else {
        WINDOWS_1252
    };
    let text = guess.decode(bytes).0.replace("\r\n", "\n");
    text.replace('\r', "\n")
        .replace(['\u{a0}', '\u{202f}'], " ")
        .replace(['\u{feff}', '\u{1a}', '\u{200b}'], "")
        .replace('\u{2212}', "-")
}

/// By the extension, and where that says nothing, by how the file starts.
pub fn detect(path: &Path, bytes: &[u8]) -> Format {
    match path
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_ascii_lowercase()
        .as_str()
    {
        "fzn" | "json" => return Format::FlatZinc,
        "tsp" | "atsp" | "hcp" | "sop" | "vrp" => return Format::Tsplib,
        "csv" | "tsv" => return Format::Table,
        _ => {}
    }
    let start = decode(&bytes[..bytes.len().min(1 << 16)]);
    let lines = || start.lines().map(str::trim).filter(|line| !line.is_empty());
    let opens_flatzinc = |line: &str| {
        [
            "{",
            "var ",
            "array ",
            "predicate ",
            "constraint ",
            "solve ",
            "int:",
            "set of ",
        ]
        .iter()
        .any(|word| line.starts_with(word))
    };
    if lines()
        .find(|line| !line.starts_with('%'))
        .is_none_or(opens_flatzinc)
    {
        Format::FlatZinc
    } else if lines().any(|line| line.to_ascii_uppercase().starts_with("DIMENSION")) {
        Format::Tsplib
    } else if windows::first_line(&start).is_some() {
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
    let (text, stem) = (
        decode(bytes),
        path.file_stem().unwrap_or_default().to_string_lossy(),
    );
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
