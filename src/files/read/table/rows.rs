//! Cuts the text into rows of cells, and drops its titles and comments.

use super::cells::{Notation, is_zero, looks_numeric};
use crate::files::read::numbers::Number;
use crate::files::read::{Reading, fault};

/// The comma comes last, because it may also be a decimal mark.
const DELIMITERS: [u8; 4] = [b'\t', b';', b'|', b','];
/// The delimiter is chosen by this many lines at the end, where there are no titles.
const SAMPLE_LINES: usize = 50;

pub struct Row {
    pub line: usize,
    /// There is at least one, and the last is not empty.
    pub cells: Vec<String>,
}

impl Row {
    /// Whether the row starts like a comment.
    pub fn is_marked(&self) -> bool {
        self.cells[0].starts_with('#')
    }

    pub fn has_number_at(&self, column: usize) -> bool {
        self.cells
            .get(column)
            .is_some_and(|cell| looks_numeric(cell))
    }

    pub fn has_zero_at(&self, column: usize) -> bool {
        self.cells.get(column).is_some_and(|cell| is_zero(cell))
    }

    pub fn has_any_number_from(&self, column: usize) -> bool {
        self.cells
            .iter()
            .skip(column)
            .any(|cell| looks_numeric(cell))
    }

    pub fn has_only_numbers_from(&self, column: usize) -> bool {
        self.cells
            .iter()
            .skip(column)
            .all(|cell| looks_numeric(cell))
    }

    pub fn number(&self, column: usize, notation: Notation) -> Reading<Number> {
        match self.cells.get(column) {
            Some(cell) if !cell.is_empty() => notation.parse(cell, self.line),
            _ => fault(self.line, format!("column {} is empty", column + 1)),
        }
    }
}

/// The first delimiter that most lines have. `None` means that blanks separate the cells.
pub fn delimiter(text: &str) -> Option<u8> {
    let filled = text.lines().filter(|line| !line.trim().is_empty());
    let sample: Vec<&[u8]> = filled.rev().take(SAMPLE_LINES).map(str::as_bytes).collect();
    DELIMITERS.into_iter().find(|delimiter| {
        let uses = sample.iter().filter(|line| line.contains(delimiter));
        2 * uses.count() > sample.len()
    })
}

pub fn split(text: &str, delimiter: Option<u8>) -> Vec<Row> {
    let mut rows = match delimiter {
        Some(delimiter) => records(text, delimiter),
        None => records(&with_tabs(text), b'\t'),
    };
    drop_comments(&mut rows);
    // A title has one cell. Excel may name the delimiter in a line of its own.
    let is_title = |row: &&Row| row.cells.len() < 2 || row.cells[0].starts_with("sep=");
    let titles = rows.iter().take_while(is_title).count();
    rows.split_off(titles)
}

fn with_tabs(text: &str) -> String {
    let retyped = |line: &str| Vec::from_iter(line.split_whitespace()).join("\t") + "\n";
    text.lines().map(retyped).collect()
}

/// The rows that are not empty.
fn records(text: &str, delimiter: u8) -> Vec<Row> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    let mut rows = Vec::new();
    for record in reader.records().map_while(Result::ok) {
        let unquoted = record.iter().map(|cell| cell.trim_matches('"').to_string());
        let mut cells: Vec<String> = unquoted.collect();
        if let Some(last) = cells.iter().rposition(|cell| !cell.is_empty()) {
            cells.truncate(last + 1);
            let line = record.position().map_or(1, |at| line_of(text, at));
            rows.push(Row { line, cells });
        }
    }
    rows
}

/// The reader's position is that of the blank lines before the record.
fn line_of(text: &str, position: &csv::Position) -> usize {
    let rest = &text.as_bytes()[position.byte() as usize..];
    let blank_lines = rest.iter().take_while(|&&byte| byte == b'\n').count();
    position.line() as usize + blank_lines
}

/// A row that starts with `#` is no comment if it fits the table: as a place, or as the only
/// heading.
fn drop_comments(rows: &mut Vec<Row>) {
    rows.retain(|row| !row.is_marked() || row.cells.len() > 1);
    let is_data = |row: &Row| row.has_any_number_from(1);
    // The first row that is surely part of the table gives its width.
    let first = rows
        .iter()
        .position(|row| !row.is_marked() && row.cells.len() > 1);
    let typical = first.map(|at| &rows[at]).or(rows.last());
    let width = typical.map_or(0, |row| row.cells.len());
    // If that row is data already, the one above it may be the heading.
    let heading_line = match first {
        Some(at) if at > 0 && is_data(&rows[at]) => Some(rows[at - 1].line),
        _ => None,
    };
    let is_heading = |row: &Row| Some(row.line) == heading_line && !is_data(row);
    let fits = |row: &Row| row.cells.len() == width && (is_data(row) || is_heading(row));
    rows.retain(|row| !row.is_marked() || fits(row));
    if let Some(heading) = rows.iter_mut().find(|row| is_heading(row)) {
        heading.cells[0] = heading.cells[0].trim_start_matches(['#', ' ']).to_string();
    }
}
