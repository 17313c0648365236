//! Decides what a table is: by its headings, or else by its proportions.

use super::cells::are_numbered;
use super::distances::{ListTable, MatrixTable};
use super::places::PlaceTable;
use super::rows::Row;
use crate::files::read::{Reading, fault};

const X: [&str; 3] = ["x", "east", "easting"];
const Y: [&str; 3] = ["y", "north", "northing"];
const LATITUDE: [&str; 2] = ["lat", "latitude"];
const LONGITUDE: [&str; 4] = ["lon", "lng", "long", "longitude"];
const NAME: [&str; 8] = [
    "name", "city", "place", "town", "label", "stop", "node", "id",
];
const FROM: [&str; 3] = ["from", "origin", "source"];
const TO: [&str; 3] = ["to", "destination", "target"];

/// The headings are among the first rows, below a few notes at most.
const MAX_HEADING_ROWS: usize = 10;
/// A name and two coordinates. A table this narrow may be square by chance.
const PLACE_WIDTH: usize = 3;

pub enum Shape<'a> {
    Places(PlaceTable<'a>),
    Matrix(MatrixTable<'a>),
    List(ListTable<'a>),
}

pub fn recognise(rows: &[Row]) -> Reading<Shape<'_>> {
    if rows.is_empty() {
        let message = "the file has no table: expected places with coordinates, or distances";
        return fault(1, message);
    }
    if let Some(shape) = by_headings(rows) {
        return Ok(shape);
    }
    // The last row of a matrix is short if the diagonal is blank.
    let last_two = rows.iter().rev().take(2);
    let width = last_two.map(|row| row.cells.len()).fold(0, usize::max);
    if let Some(table) = as_matrix(rows, width) {
        return Ok(Shape::Matrix(table));
    }
    if let Some(table) = as_bare_places(rows, width) {
        return Ok(Shape::Places(table));
    }
    let message = format!(
        "cannot tell what the table is: its {} rows and {width} columns are no square matrix, \
         and no headings say x and y, lat and lon, or from and to",
        rows.len()
    );
    fault(rows[0].line, message)
}

fn by_headings(rows: &[Row]) -> Option<Shape<'_>> {
    let candidates = rows.iter().take_while(|row| !row.has_only_numbers_from(1));
    for (at, header) in candidates.take(MAX_HEADING_ROWS).enumerate() {
        let body = &rows[at + 1..];
        // A matrix may have places that happen to be called X and Y.
        if heads_matrix(header, body) {
            continue;
        }
        if let Some(table) = as_headed_places(header, body) {
            return Some(Shape::Places(table));
        }
        if let Some(table) = as_list(header, body) {
            return Some(Shape::List(table));
        }
    }
    None
}

/// The column whose heading starts with one of the words, tried in their order.
fn column(header: &Row, words: &[&str]) -> Option<usize> {
    let first_word = |cell: &str| {
        let mut words = cell.split(|c: char| !c.is_alphabetic());
        words.next().unwrap_or_default().to_lowercase()
    };
    let find = |word: &&str| {
        header
            .cells
            .iter()
            .position(|cell| first_word(cell) == *word)
    };
    words.iter().find_map(find)
}

fn column_pair(header: &Row, first: &[&str], second: &[&str]) -> Option<[usize; 2]> {
    Some([column(header, first)?, column(header, second)?])
}

fn heads_matrix(header: &Row, body: &[Row]) -> bool {
    let names_down = body.iter().map(|row| &row.cells[0]);
    let repeats_names = names_down.eq(&header.cells[1..]);
    let is_square = body.len() == header.cells.len() && body.len() > PLACE_WIDTH;
    let has_zeros = body.iter().enumerate().all(|(at, row)| row.has_zero_at(at));
    repeats_names || (is_square && has_zeros)
}

fn as_headed_places<'a>(header: &'a Row, body: &'a [Row]) -> Option<PlaceTable<'a>> {
    let geographic = column_pair(header, &LATITUDE, &LONGITUDE);
    let axes = geographic.or_else(|| column_pair(header, &X, &Y))?;
    let others = || (0..header.cells.len()).filter(|other| !axes.contains(other));
    let has_numbers = |column: usize| body.iter().all(|row| row.has_number_at(column));
    // Numbers in the first column name or count the places. Elsewhere they are data.
    let is_data = |column: usize| column > 0 && has_numbers(column);
    let name = column(header, &NAME).or_else(|| others().find(|&other| !is_data(other)));
    let ignored = others().filter(|&other| is_data(other) && Some(other) != name);
    Some(PlaceTable {
        header: Some(header),
        body,
        name,
        axes,
        is_geographic: geographic.is_some(),
        ignored: ignored.collect(),
    })
}

fn as_bare_places(rows: &[Row], width: usize) -> Option<PlaceTable<'_>> {
    let (name, axes) = match width {
        2 => (None, [0, 1]),
        PLACE_WIDTH => (Some(0), [1, 2]),
        _ => return None,
    };
    rows[0].has_only_numbers_from(axes[0]).then(|| PlaceTable {
        header: None,
        body: rows,
        name,
        axes,
        is_geographic: false,
        ignored: Vec::new(),
    })
}

fn as_list<'a>(header: &Row, body: &'a [Row]) -> Option<ListTable<'a>> {
    if header.cells.len() != ListTable::WIDTH {
        return None;
    }
    let ends = column_pair(header, &FROM, &TO)?;
    let distance = (0..ListTable::WIDTH).find(|other| !ends.contains(other))?;
    Some(ListTable {
        body,
        ends,
        distance,
    })
}

/// Rows and columns may each be labelled. The first reading that fits is taken.
fn as_matrix(rows: &[Row], width: usize) -> Option<MatrixTable<'_>> {
    let readings = [(false, false), (true, true), (true, false), (false, true)];
    readings
        .into_iter()
        .find_map(|(has_row_labels, has_header)| {
            let first_column = usize::from(has_row_labels);
            let n = width - first_column;
            let (mut above, body) = rows.split_at(rows.len().checked_sub(n)?);
            let header = if has_header {
                Some(above.split_off_last()?)
            } else {
                None
            };
            let fits = !above.iter().any(|row| row.has_any_number_from(0))
                && (width > PLACE_WIDTH || has_diagonal(body, first_column))
                && (has_row_labels || starts_with_distances(body));
            fits.then_some(MatrixTable {
                header,
                body,
                has_row_labels,
            })
        })
}

/// Whether the diagonal has no number but zero.
fn has_diagonal(body: &[Row], first_column: usize) -> bool {
    let mut diagonal = body.iter().zip(first_column..);
    diagonal.all(|(row, column)| !row.has_number_at(column) || row.has_zero_at(column))
}

/// Under a corner without a number, numbers are labels, unless the whole diagonal is left blank in
/// that way.
fn starts_with_distances(body: &[Row]) -> bool {
    let top = &body[0];
    if !body[1..].iter().all(|row| row.has_number_at(0)) {
        return false;
    }
    let is_diagonal_blank = !body
        .iter()
        .enumerate()
        .any(|(at, row)| row.has_number_at(at));
    let counts_columns = top.cells[0].is_empty() && are_numbered(&top.cells[1..]);
    top.has_number_at(0) || (is_diagonal_blank && !counts_columns)
}
