//! CSV as spreadsheets save it: places with coordinates, a matrix of distances, or a list of
//! distances. `rows` cuts the text, `cells` finds how it writes numbers, `shape` decides what the
//! table is, and `places` or `distances` reads it.

mod cells;
mod distances;
mod places;
mod rows;
mod shape;

use super::{Reading, fault};
use crate::files::Routing;
use cells::Notation;
use rows::Row;
use shape::Shape;

pub fn read(text: &str) -> Reading<Routing> {
    let delimiter = rows::delimiter(text);
    let rows = rows::split(text, delimiter);
    check_quotes(text, &rows)?;
    let all_cells = rows.iter().flat_map(|row| &row.cells);
    let notation = Notation::guess(all_cells, delimiter == Some(b';'));
    let mut routing = match shape::recognise(&rows)? {
        Shape::Places(table) => places::read(&table, notation)?,
        Shape::Matrix(table) => distances::read_matrix(&table, notation)?,
        Shape::List(table) => distances::read_list(&table, notation)?,
    };
    if let Some(row) = rows.iter().find(|row| row.is_marked()) {
        let message = format!("`{}` is read as a place, not as a comment", row.cells[0]);
        routing.warn([(row.line, message)]);
    }
    Ok(routing)
}

/// An open quotation mark makes one cell of all the lines below it.
fn check_quotes(text: &str, rows: &[Row]) -> Reading<()> {
    let spills = |row: &&Row| row.cells.iter().any(|cell| cell.contains('\n'));
    match rows.iter().find(spills) {
        Some(row) if text.matches('"').count() % 2 == 1 => {
            fault(row.line, "a quotation mark is not closed")
        }
        _ => Ok(()),
    }
}
