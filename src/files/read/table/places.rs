//! A table with a row for each place, and its coordinates.

use hashbrown::HashSet;

use super::cells::{Notation, are_numbered, looks_numeric};
use super::rows::Row;
use crate::files::read::metrics::{self, Point};
use crate::files::read::{Reading, check_size, fault};
use crate::files::{MAX_NODES, Routing};

/// Distances that are computed from coordinates keep this many digits of the whole extent.
const DIGITS: i32 = 6;
/// Places that all stand on one spot would ask for endless decimals. These two bound them.
const MIN_EXTENT: f64 = 1e-3;
const MAX_DECIMALS: i32 = 9;

const SUMS: [&str; 4] = ["total", "totals", "grand total", "sum"];

pub struct PlaceTable<'a> {
    /// Without a header, the body is not empty.
    pub header: Option<&'a Row>,
    pub body: &'a [Row],
    /// The column that names the places.
    pub name: Option<usize>,
    /// The columns of x and y, or of latitude and longitude.
    pub axes: [usize; 2],
    pub is_geographic: bool,
    /// Further columns of numbers, which the user may expect to matter.
    pub ignored: Vec<usize>,
}

impl PlaceTable<'_> {
    fn first_row(&self) -> &Row {
        self.header.unwrap_or_else(|| &self.body[0])
    }

    fn last_line(&self) -> usize {
        self.body.last().unwrap_or(self.first_row()).line
    }

    fn point(&self, row: &Row, notation: Notation) -> Reading<Point> {
        let width = self.first_row().cells.len();
        if row.cells.len() > width {
            let message = format!(
                "the row has {} cells, and the first has {width}: is a comma unquoted?",
                row.cells.len()
            );
            return fault(row.line, message);
        }
        let first = row.number(self.axes[0], notation)?.value;
        let second = row.number(self.axes[1], notation)?.value;
        if self.is_geographic && (first.abs() > 90.0 || second.abs() > 360.0) {
            let message = "a latitude must be within 90 degrees, and a longitude within 360";
            return fault(row.line, message);
        }
        Ok([first, second, 0.0])
    }

    /// Refuses labels which show that the rows are not all places.
    fn check_labels(&self, labels: &[String]) -> Reading<()> {
        if let Some(label) = labels.last()
            && SUMS.contains(&label.to_lowercase().as_str())
        {
            let message =
                format!("`{label}` looks like a row of sums and not a place: remove or rename it");
            return fault(self.last_line(), message);
        }
        // Three columns without headings could as well be a list of distances.
        if self.header.is_none() && self.name.is_some() && !are_names(labels) {
            let message = "the first column has neither different names nor running numbers, \
                so it is unclear what the columns are: add the headings name,x,y or \
                from,to,distance";
            return fault(self.first_row().line, message);
        }
        Ok(())
    }
}

pub fn read(table: &PlaceTable, notation: Notation) -> Reading<Routing> {
    let mut routing = Routing::new(check_size(table.last_line(), table.body.len(), MAX_NODES)?);
    let mut points = Vec::new();
    for (row, label) in table.body.iter().zip(&mut routing.labels) {
        points.push(table.point(row, notation)?);
        if let Some(name) = table.name.and_then(|column| row.cells.get(column))
            && !name.is_empty()
        {
            label.clone_from(name);
        }
    }
    table.check_labels(&routing.labels)?;

    let metric = if table.is_geographic {
        metrics::great_circle
    } else {
        metrics::euclidean
    };
    let reaches = points.iter().map(|&point| metric(points[0], point));
    let extent = reaches.fold(MIN_EXTENT, f64::max);
    let decimals = (DIGITS - extent.log10().ceil() as i32).clamp(0, MAX_DECIMALS);
    let scale = 10f64.powi(decimals);
    let scaled = move |a, b| (metric(a, b) * scale).round();
    routing.decimals = decimals as u32;
    routing.distances = Some(metrics::matrix(&points, table.body[0].line, scaled)?);
    routing.points = Some(in_plane(&points, table.is_geographic));

    let header = table.first_row();
    for &column in &table.ignored {
        let message = format!("the column `{}` is ignored", header.cells[column]);
        routing.warn([(header.line, message)]);
    }
    Ok(routing)
}

fn are_names(labels: &[String]) -> bool {
    let different: HashSet<&String> = labels.iter().collect();
    let are_numbers = labels.iter().all(|label| looks_numeric(label));
    different.len() == labels.len() && (!are_numbers || are_numbered(labels))
}

/// Where to draw the points. Degrees of longitude narrow towards the poles.
fn in_plane(points: &[Point], is_geographic: bool) -> Vec<(f64, f64)> {
    if !is_geographic {
        return points.iter().map(|&[x, y, _]| (x, y)).collect();
    }
    let narrowing = points[0][0].to_radians().cos();
    let project = |&[latitude, longitude, _]: &Point| (longitude * narrowing, latitude);
    points.iter().map(project).collect()
}
