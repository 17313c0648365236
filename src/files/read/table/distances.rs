//! Tables that state distances: as a square matrix, or as a list with a row for each arc.

use hashbrown::HashMap;

use super::cells::Notation;
use super::rows::Row;
use crate::files::read::numbers::{self, Number};
use crate::files::read::{Reading, check_size, fault};
use crate::files::{MAX_NODES, Routing};
use crate::graph::{ArcEnds, ArcValues};

pub struct MatrixTable<'a> {
    pub header: Option<&'a Row>,
    pub body: &'a [Row],
    pub has_row_labels: bool,
}

pub struct ListTable<'a> {
    pub body: &'a [Row],
    /// The columns that say from where and to where.
    pub ends: [usize; 2],
    pub distance: usize,
}

impl ListTable<'_> {
    pub const WIDTH: usize = 3;
}

struct GivenArc {
    tail: usize,
    head: usize,
    distance: Number,
}

pub fn read_matrix(table: &MatrixTable, notation: Notation) -> Reading<Routing> {
    let first_line = table.body.first().map_or(1, |row| row.line);
    let n = check_size(first_line, table.body.len(), MAX_NODES)?;
    let first_column = usize::from(table.has_row_labels);
    // The header may or may not have a cell for the corner.
    let headings = table
        .header
        .and_then(|header| header.cells.rchunks_exact(n).next());
    let mut routing = Routing::new(n);
    let mut arcs = Vec::new();
    for (tail, row) in table.body.iter().enumerate() {
        let label = table.has_row_labels.then(|| &row.cells[0]);
        let heading = headings.map(|headings| &headings[tail]);
        if let (Some(label), Some(heading)) = (label, heading)
            && label.to_lowercase() != heading.to_lowercase()
        {
            let message = format!(
                "row {} is `{label}`, but the column of that number is not: \
                 list the places in one order",
                tail + 1
            );
            return fault(row.line, message);
        }
        let given = row.cells.len() - first_column;
        if given > n {
            let message = format!("the row has {given} distances, but there are {n} places");
            return fault(row.line, message);
        }
        if let Some(name) = label.or(heading) {
            routing.labels[tail].clone_from(name);
        }
        for head in (0..n).filter(|&head| head != tail) {
            let distance = row.number(first_column + head, notation)?;
            arcs.push(GivenArc {
                tail,
                head,
                distance,
            });
        }
    }
    with_arcs(routing, &arcs)
}

pub fn read_list(table: &ListTable, notation: Notation) -> Reading<Routing> {
    // The places are numbered as they first appear.
    let mut labels = Vec::new();
    let mut nodes = HashMap::new();
    let mut arcs = Vec::new();
    for row in table.body {
        if row.cells.len() != ListTable::WIDTH {
            let message = format!(
                "expected {} cells, found {}",
                ListTable::WIDTH,
                row.cells.len()
            );
            return fault(row.line, message);
        }
        let names = table.ends.map(|column| &row.cells[column]);
        for name in names {
            if !nodes.contains_key(name) {
                nodes.insert(name, labels.len());
                labels.push(name.clone());
            }
        }
        let [tail, head] = names.map(|name| nodes[name]);
        let distance = row.number(table.distance, notation)?;
        arcs.push(GivenArc {
            tail,
            head,
            distance,
        });
    }
    let last_line = table.body.last().map_or(1, |row| row.line);
    let mut routing = Routing::new(check_size(last_line, labels.len(), MAX_NODES)?);
    routing.labels = labels;
    with_arcs(routing, &arcs)
}

/// Where only one direction is given, it holds for both. Where neither is, none may be used.
fn with_arcs(mut routing: Routing, arcs: &[GivenArc]) -> Reading<Routing> {
    let n = routing.len();
    routing.decimals = numbers::decimals(arcs.iter().map(|arc| &arc.distance));
    let mut cells = vec![None; n * n];
    for arc in arcs {
        let distance = arc.distance.scaled(routing.decimals)?;
        let earlier = cells[arc.tail * n + arc.head].replace(distance);
        if earlier.is_some_and(|earlier| earlier != distance) {
            let from = &routing.labels[arc.tail];
            let to = &routing.labels[arc.head];
            let message = format!("the distance from {from} to {to} is given twice");
            return fault(arc.distance.line, message);
        }
    }
    let distance = |tail: usize, head: usize| {
        let either = cells[tail * n + head].or(cells[head * n + tail]);
        either.filter(|_| tail != head)
    };
    let heads_from = |tail| {
        (0..n)
            .filter(|&head| distance(tail, head).is_some())
            .collect()
    };
    let neighbours: Vec<Vec<usize>> = (0..n).map(heads_from).collect();
    let known = |tail: usize, head: usize| distance(tail, head).unwrap_or(0);
    if neighbours.iter().all(|heads| heads.len() == n - 1) {
        routing.distances = Some(ArcValues::from_fn(n, known));
        return Ok(routing);
    }
    let roads = (0..n).flat_map(|tail| {
        neighbours[tail]
            .iter()
            .map(move |&head| ArcEnds { tail, head })
    });
    routing.distances = Some(ArcValues::sparse(
        n,
        roads.map(|arc| (arc, known(arc.tail, arc.head))),
    ));
    routing.neighbours = Some(neighbours);
    Ok(routing)
}
