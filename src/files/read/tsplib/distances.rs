//! Distances, from coordinates or from a matrix. In sequential ordering, the matrix also holds the
//! precedences.

use std::ops::Range;

use super::parts::{Keyword, Parts};
use crate::files::read::metrics::{self, Point};
use crate::files::read::{Reading, fault, numbers};
use crate::files::{Routing, Rules};
use crate::graph::ArcValues;

/// The columns that a file lists for a row, in a matrix of `n` rows.
type Columns = fn(row: usize, n: usize) -> Range<usize>;

pub fn read(parts: &Parts, routing: &mut Routing, is_order: bool) -> Reading<()> {
    let Keyword { line, word: kind } = parts.required_keyword("EDGE_WEIGHT_TYPE")?;
    if kind == "EXPLICIT" {
        return read_matrix(parts, routing, is_order);
    }
    let Some(weights) = metrics::named(&kind) else {
        return fault(line, format!("EDGE_WEIGHT_TYPE {kind} is not supported"));
    };
    let section = parts.section("NODE_COORD")?;
    let points = section.points(routing.len(), weights.coordinates)?;
    routing.distances = Some(metrics::matrix(
        &points,
        section.first_line,
        weights.metric,
    )?);
    let in_plane: fn(Point) -> (f64, f64) = match kind.as_str() {
        "GEO" => |[north, east, _]| (metrics::degrees(east), metrics::degrees(north)),
        _ => |[x, y, _]| (x, y),
    };
    routing.points = Some(points.into_iter().map(in_plane).collect());
    Ok(())
}

/// A triangle by columns is the other triangle by rows.
fn columns_of(layout: &str) -> Option<Columns> {
    Some(match layout {
        "FULL_MATRIX" => |_, n| 0..n,
        "UPPER_ROW" | "LOWER_COL" => |row, n| row + 1..n,
        "LOWER_ROW" | "UPPER_COL" => |row, _| 0..row,
        "UPPER_DIAG_ROW" | "LOWER_DIAG_COL" => |row, n| row..n,
        "LOWER_DIAG_ROW" | "UPPER_DIAG_COL" => |row, _| 0..row + 1,
        _ => return None,
    })
}

fn read_matrix(parts: &Parts, routing: &mut Routing, is_order: bool) -> Reading<()> {
    let n = routing.len();
    let Keyword { line, word: layout } = parts.required_keyword("EDGE_WEIGHT_FORMAT")?;
    let Some(columns) = columns_of(&layout) else {
        let message = format!("EDGE_WEIGHT_FORMAT {layout} is not a layout of a matrix");
        return fault(line, message);
    };
    let expected: usize = (0..n).map(|row| columns(row, n).len()).sum();
    let section = parts.section("EDGE_WEIGHT")?;
    let mut weights = &section.numbers[..];
    // The sequential ordering files repeat the dimension before the matrix.
    if is_order && weights.len() == expected + 1 && weights[0].value == n as f64 {
        weights = &weights[1..];
    }
    if weights.len() != expected {
        let found = weights.len();
        let line = weights
            .get(expected)
            .map_or(section.last_line, |extra| extra.line);
        let message =
            format!("DIMENSION {n} in {layout} needs {expected} weights, but there are {found}");
        return fault(line, message);
    }
    // The diagonal is never travelled, so it may hold anything.
    let places = (0..n).flat_map(|row| columns(row, n).map(move |column| (row, column)));
    let cells = places
        .zip(weights)
        .filter(|((row, column), _)| row != column);
    routing.decimals = numbers::decimals(cells.clone().map(|(_, weight)| weight));
    let is_triangle = layout != "FULL_MATRIX";
    let mut matrix = vec![0; n * n];
    for ((row, column), weight) in cells {
        let distance = weight.scaled(routing.decimals)?;
        matrix[row * n + column] = distance;
        if is_triangle {
            matrix[column * n + row] = distance;
        }
    }
    routing.distances = Some(ArcValues::dense(n, matrix.into()));
    Ok(())
}

/// A distance of -1 from one node to another puts the other first.
pub fn take_precedences(routing: &mut Routing) {
    let Some(distances) = routing.distances.take() else {
        return;
    };
    let n = routing.len();
    let mark = -(10i64.pow(routing.decimals));
    let mut precedences = Vec::new();
    for later in 0..n {
        let earlier_ones = (0..n).filter(|&earlier| distances.at(later, earlier) == mark);
        precedences.extend(earlier_ones.map(|earlier| (earlier, later)));
    }
    routing.rules = Rules::Order(precedences);
    // The path is closed into a tour by a free arc from the last node to the first.
    let cost = |tail, head| {
        let distance = distances.at(tail, head);
        let is_closing = tail == n - 1 && head == 0;
        if distance == mark || is_closing {
            0
        } else {
            distance
        }
    };
    routing.distances = Some(ArcValues::from_fn(n, cost));
}
