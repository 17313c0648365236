//! CSV as spreadsheets save it: places with coordinates, a matrix of distances, or a list of distances.

use super::metrics::{self, Point};
use super::numbers::{self, Number};
use super::{Reading, check_size, fault};
use crate::formats::{MAX_NODES, Routing};
use crate::graph::Matrix;

/// Distances that are computed from coordinates keep this many digits of the whole extent.
const DIGITS: i32 = 6;

const X: [&str; 3] = ["x", "east", "easting"];
const Y: [&str; 3] = ["y", "north", "northing"];
const LATITUDE: [&str; 2] = ["lat", "latitude"];
const LONGITUDE: [&str; 4] = ["lon", "lng", "long", "longitude"];
const NAME: [&str; 8] = [
    "name", "city", "place", "town", "label", "stop", "node", "id",
];
const SUMS: [&str; 4] = ["total", "totals", "grand total", "sum"];
const FROM: [&str; 3] = ["from", "origin", "source"];
const TO: [&str; 3] = ["to", "destination", "target"];

struct Row {
    line: usize,
    cells: Vec<String>,
}

struct Table {
    rows: Vec<Row>,
    /// A comma marks decimals, and a point then groups thousands.
    has_decimal_commas: bool,
    /// Where semicolons separate the cells, a point before three digits may group thousands.
    doubts_points: bool,
}

fn split(text: &str, delimiter: u8) -> Vec<Row> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    let row = |record: csv::StringRecord| {
        // The reader's position is that of the blank lines before the record.
        let blanks = |at: &csv::Position| {
            text.as_bytes()[at.byte() as usize..]
                .iter()
                .take_while(|&&byte| byte == b'\n')
                .count()
        };
        let mut cells: Vec<String> = record
            .iter()
            .map(|cell| cell.trim_matches('"').to_string())
            .collect();
        cells.truncate(
            cells
                .iter()
                .rposition(|cell| !cell.is_empty())
                .map_or(0, |last| last + 1),
        );
        Row {
            line: record
                .position()
                .map_or(1, |at| at.line() as usize + blanks(at)),
            cells,
        }
    };
    let mut rows: Vec<Row> = reader.records().map_while(Result::ok).map(row).collect();
    // Titles and comments have one cell.
    rows.retain(|row| {
        row.cells
            .first()
            .is_some_and(|first| row.cells.len() > 1 || !first.starts_with('#'))
    });
    drop_comments(&mut rows);
    let titles = rows
        .iter()
        .take_while(|row| row.cells.len() < 2 || row.cells[0].starts_with("sep="))
        .count();
    rows.split_off(titles)
}

/// A row that starts with `#` is no comment if it fits the table: as a place, or as the only heading.
fn drop_comments(rows: &mut Vec<Row>) {
    let is_marked = |row: &Row| row.cells[0].starts_with('#');
    let is_data = |row: &Row| row.cells[1..].iter().any(|cell| looks_numeric(cell));
    let first = rows
        .iter()
        .position(|row| !is_marked(row) && row.cells.len() > 1);
    let width = first.map_or(rows.last().map_or(0, |last| last.cells.len()), |at| {
        rows[at].cells.len()
    });
    let heading = first
        .filter(|&at| is_data(&rows[at]))
        .and_then(|at| rows[..at].last())
        .map(|row| row.line);
    rows.retain(|row| {
        !is_marked(row) || (row.cells.len() == width && (is_data(row) || Some(row.line) == heading))
    });
    for row in rows
        .iter_mut()
        .filter(|row| Some(row.line) == heading && !is_data(row))
    {
        row.cells[0] = row.cells[0].trim_start_matches(['#', ' ']).to_string();
    }
}

/// Whether the cells count up from 0 or 1.
fn are_numbered<'a>(cells: impl Iterator<Item = &'a String> + Clone) -> bool {
    [0, 1].into_iter().any(|first| {
        cells
            .clone()
            .zip(first..)
            .all(|(cell, number)| cell.parse() == Ok(number))
    })
}

fn is_zero(cell: &str) -> bool {
    cell.chars().all(|c| "0.,".contains(c))
}

fn looks_numeric(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit())
        && cell
            .chars()
            .all(|c| c.is_ascii_digit() || "+-.,eE '".contains(c))
}

fn groups_thousands(cell: &str, mark: char) -> bool {
    let mut groups = cell.trim_start_matches('-').split(mark);
    groups
        .next()
        .is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))
        && cell.contains(mark)
        && groups.all(|group| group.len() == 3)
}

impl Table {
    fn new(text: &str) -> Self {
        let sample: Vec<&str> = text
            .lines()
            .filter(|line| !line.trim().is_empty())
            .rev()
            .take(50)
            .collect();
        let is_used = |delimiter: &u8| {
            2 * sample
                .iter()
                .filter(|line| line.as_bytes().contains(delimiter))
                .count()
                > sample.len()
        };
        let delimiter = [b'\t', b';', b'|', b','].into_iter().find(is_used);
        let rows = match delimiter {
            Some(delimiter) => split(text, delimiter),
            None => split(
                &text
                    .lines()
                    .map(|line| line.split_whitespace().collect::<Vec<_>>().join("\t") + "\n")
                    .collect::<String>(),
                b'\t',
            ),
        };
        let numeric = || {
            rows.iter()
                .flat_map(|row| &row.cells)
                .filter(|cell| looks_numeric(cell))
        };
        let marks_decimals = |mark: char| {
            numeric().any(|cell| {
                cell.rfind(['.', ',']) == cell.rfind(mark)
                    && cell.contains(mark)
                    && !groups_thousands(cell, mark)
            })
        };
        let (commas, points) = (marks_decimals(','), marks_decimals('.'));
        // A spreadsheet that separates with semicolons does so because its decimal mark is the comma.
        let has_decimal_commas = !points
            && (commas || (delimiter == Some(b';') && numeric().any(|cell| cell.contains(','))));
        Self {
            has_decimal_commas,
            doubts_points: delimiter == Some(b';') && !points && !has_decimal_commas,
            rows,
        }
    }

    fn number(&self, row: &Row, column: usize) -> Reading<Number> {
        let Some(cell) = row.cells.get(column).filter(|cell| !cell.is_empty()) else {
            return fault(row.line, format!("column {} is empty", column + 1));
        };
        let (mark, grouping) = if self.has_decimal_commas {
            (',', '.')
        } else {
            ('.', ',')
        };
        let (whole, fraction) = cell.split_once(mark).unwrap_or((cell, ""));
        if self.doubts_points && groups_thousands(cell, '.') {
            return fault(
                row.line,
                format!(
                    "`{cell}` is ambiguous: the point may mark decimals or thousands; write a decimal comma, or no separator"
                ),
            );
        }
        let grouping = [grouping, ' ', '\''].into_iter().find(|&grouping| {
            groups_thousands(whole, grouping) && (grouping != ',' || cell.contains('.'))
        });
        match (grouping, self.has_decimal_commas) {
            (None, false) if !cell.contains(',') || groups_thousands(cell, ',') => {
                numbers::parse(cell, row.line)
            }
            _ if grouping.is_none() && whole.contains(['.', ',']) => fault(
                row.line,
                format!("`{cell}` does not use the file's decimal mark, `{mark}`"),
            ),
            _ => numbers::parse_plain(
                &format!(
                    "{}{}{fraction}",
                    whole.replace(grouping.unwrap_or('\n'), ""),
                    if fraction.is_empty() { "" } else { "." }
                ),
                row.line,
            )
            .or_else(|_| fault(row.line, format!("`{cell}` is not a number"))),
        }
    }
}

/// The column whose heading starts with one of the words, tried in their order.
fn column(header: &Row, words: &[&str]) -> Option<usize> {
    let first_word = |cell: &String| {
        cell.split(|c: char| !c.is_alphabetic())
            .next()
            .unwrap_or_default()
            .to_lowercase()
    };
    words.iter().find_map(|word| {
        header
            .cells
            .iter()
            .position(|cell| first_word(cell) == *word)
    })
}

pub fn read(text: &str) -> Reading<Routing> {
    let table = Table::new(text);
    let spills = |row: &&Row| row.cells.iter().any(|cell| cell.contains('\n'));
    if let Some(row) = table
        .rows
        .iter()
        .find(spills)
        .filter(|_| text.matches('"').count() % 2 == 1)
    {
        return fault(row.line, "a quotation mark is not closed");
    }
    let mut routing = interpret(&table)?;
    let marked = table.rows.iter().find(|row| row.cells[0].starts_with('#'));
    routing.warn(marked.map(|row| {
        (
            row.line,
            format!("`{}` is read as a place, not as a comment", row.cells[0]),
        )
    }));
    Ok(routing)
}

fn interpret(table: &Table) -> Reading<Routing> {
    let rows = &table.rows[..];
    for (at, header) in rows
        .iter()
        .enumerate()
        .take_while(|(_, row)| !row.cells.iter().skip(1).all(|cell| looks_numeric(cell)))
        .take(10)
    {
        let (body, both) = (&rows[at + 1..], |a: &[&str], b: &[&str]| {
            column(header, a).zip(column(header, b))
        });
        // A matrix may have places that happen to be called X and Y.
        let repeats_names = body.len() + 1 == header.cells.len()
            && body
                .iter()
                .zip(&header.cells[1..])
                .all(|(row, name)| row.cells[0] == *name);
        let has_zeros = body
            .iter()
            .enumerate()
            .all(|(at, row)| row.cells.get(at).is_some_and(|cell| is_zero(cell)));
        let is_matrix =
            repeats_names || (body.len() == header.cells.len() && body.len() > 3 && has_zeros);
        if let Some(axes) = both(&LATITUDE, &LONGITUDE)
            .or(both(&X, &Y))
            .filter(|_| !is_matrix)
        {
            let others =
                || (0..header.cells.len()).filter(|&other| other != axes.0 && other != axes.1);
            let has_numbers = |&at: &usize| {
                body.iter()
                    .all(|row| row.cells.get(at).is_some_and(|cell| looks_numeric(cell)))
            };
            let name =
                column(header, &NAME).or(others().find(|other| *other == 0 || !has_numbers(other)));
            let mut routing = places(
                table,
                header,
                body,
                name,
                [axes.0, axes.1],
                both(&LATITUDE, &LONGITUDE).is_some(),
            )?;
            let unused =
                others().filter(|other| *other > 0 && Some(*other) != name && has_numbers(other));
            routing.warn(unused.map(|other| {
                (
                    header.line,
                    format!("the column `{}` is ignored", header.cells[other]),
                )
            }));
            return Ok(routing);
        }
        if let Some(ends) = both(&FROM, &TO)
            .filter(|ends| header.cells.len() == 3 && !is_matrix && ends.0 + ends.1 <= 3)
        {
            return list(table, body, [ends.0, ends.1, 3 - ends.0 - ends.1]);
        }
    }
    let Some(last) = rows.last() else {
        return fault(
            1,
            "the file has no table: expected places with coordinates, or distances",
        );
    };
    let width = last
        .cells
        .len()
        .max(rows[rows.len().saturating_sub(2)].cells.len());
    let has_diagonal = |body: &[Row], skipped: usize| {
        body.iter().enumerate().all(|(at, row)| {
            row.cells
                .get(skipped + at)
                .is_none_or(|cell| !looks_numeric(cell) || is_zero(cell))
        })
    };
    // Under a corner without a number, numbers are labels, unless the whole diagonal is left blank in that way.
    let is_labelled = |body: &[Row]| {
        let has_number =
            |(at, row): (usize, &Row)| row.cells.get(at).is_some_and(|cell| looks_numeric(cell));
        !looks_numeric(&body[0].cells[0])
            && (body.iter().enumerate().any(has_number)
                || (body[0].cells[0].is_empty() && are_numbered(body[0].cells[1..].iter())))
    };
    // Rows and columns may be labelled.
    for (skipped, headers) in [(0, 0), (1, 1), (1, 0), (0, 1)] {
        let body = rows
            .get(rows.len().saturating_sub(width - skipped.min(width))..)
            .unwrap_or_default();
        let above = &rows[..rows.len() - body.len()];
        let is_headed = above.len() >= headers
            && above[..above.len() - headers]
                .iter()
                .all(|row| !row.cells.iter().any(|cell| looks_numeric(cell)));
        if body.len() + skipped == width
            && is_headed
            && (width > 3 || has_diagonal(body, skipped))
            && (skipped == 1
                || (body.iter().skip(1).all(|row| looks_numeric(&row.cells[0]))
                    && !is_labelled(body)))
        {
            return matrix(table, above.last().filter(|_| headers == 1), body, skipped);
        }
    }
    match width {
        2 | 3
            if rows[0]
                .cells
                .iter()
                .skip(width - 2)
                .all(|cell| looks_numeric(cell)) =>
        {
            places(
                table,
                &rows[0],
                rows,
                (width == 3).then_some(0),
                [width - 2, width - 1],
                false,
            )
        }
        _ => fault(
            rows[0].line,
            format!(
                "cannot tell what the table is: its {} rows and {width} columns are no square matrix, and no headings say x and y, lat and lon, or from and to",
                rows.len()
            ),
        ),
    }
}

fn places(
    table: &Table,
    header: &Row,
    body: &[Row],
    name: Option<usize>,
    axes: [usize; 2],
    is_geographic: bool,
) -> Reading<Routing> {
    let mut routing = Routing::new(check_size(
        body.last().unwrap_or(header).line,
        body.len(),
        MAX_NODES,
    )?);
    let mut points: Vec<Point> = Vec::new();
    for (row, label) in body.iter().zip(&mut routing.labels) {
        if row.cells.len() > header.cells.len() {
            return fault(
                row.line,
                format!(
                    "the row has {} cells, and the first has {}: is a comma unquoted?",
                    row.cells.len(),
                    header.cells.len()
                ),
            );
        }
        points.push([
            table.number(row, axes[0])?.value,
            table.number(row, axes[1])?.value,
            0.0,
        ]);
        if is_geographic
            && points
                .last()
                .is_some_and(|point| point[0].abs() > 90.0 || point[1].abs() > 360.0)
        {
            return fault(
                row.line,
                "a latitude must be within 90 degrees, and a longitude within 360",
            );
        }
        name.and_then(|name| row.cells.get(name))
            .filter(|name| !name.is_empty())
            .into_iter()
            .for_each(|name| label.clone_from(name));
    }
    if let Some((row, label)) = body.last().zip(routing.labels.last())
        && SUMS.contains(&label.to_lowercase().as_str())
    {
        return fault(
            row.line,
            format!("`{label}` looks like a row of sums and not a place: remove or rename it"),
        );
    }
    let labels = || routing.labels.iter();
    let are_names = labels().collect::<hashbrown::HashSet<_>>().len() == body.len()
        && (are_numbered(labels()) || !labels().all(|label| looks_numeric(label)));
    if std::ptr::eq(header, &body[0]) && name.is_some() && !are_names {
        return fault(
            header.line,
            "the first column has neither different names nor running numbers, so it is unclear what the columns are: add the headings name,x,y or from,to,distance",
        );
    }
    let metric = if is_geographic {
        metrics::great_circle
    } else {
        metrics::euclidean
    };
    let extent = points
        .iter()
        .map(|&point| metric(points[0], point))
        .fold(1e-3, f64::max);
    routing.decimals = (DIGITS - extent.log10().ceil() as i32).clamp(0, 9) as u32;
    let scale = 10f64.powi(routing.decimals as i32);
    routing.distances = Some(metrics::matrix(&points, body[0].line, |a, b| {
        (metric(a, b) * scale).round()
    })?);
    let narrowing = points[0][0].to_radians().cos();
    routing.points = Some(
        points
            .into_iter()
            .map(|[a, b, _]| {
                if is_geographic {
                    (b * narrowing, a)
                } else {
                    (a, b)
                }
            })
            .collect(),
    );
    Ok(routing)
}

/// Each arc with its distance. An arc that is not among them may not be used.
fn from_arcs(mut routing: Routing, arcs: &[(usize, usize, Number)]) -> Reading<Routing> {
    let n = routing.len();
    routing.decimals = numbers::decimals(arcs.iter().map(|arc| &arc.2));
    let mut cells = vec![None; n * n];
    for &(tail, head, number) in arcs {
        let distance = number.scaled(routing.decimals)?;
        if cells[tail * n + head]
            .replace(distance)
            .is_some_and(|earlier| earlier != distance)
        {
            return fault(
                number.line,
                format!(
                    "the distance from {} to {} is given twice",
                    routing.labels[tail], routing.labels[head]
                ),
            );
        }
    }
    // Where only one direction is given, it holds for both.
    let distance = |tail: usize, head: usize| {
        cells[tail * n + head]
            .or(cells[head * n + tail])
            .filter(|_| tail != head)
    };
    let neighbours: Vec<Vec<usize>> = (0..n)
        .map(|tail| {
            (0..n)
                .filter(|&head| distance(tail, head).is_some())
                .collect()
        })
        .collect();
    routing.neighbours = neighbours
        .iter()
        .any(|heads| heads.len() < n - 1)
        .then_some(neighbours);
    routing.distances = Some(Matrix::from_fn(n, |tail, head| {
        distance(tail, head).unwrap_or(0)
    }));
    Ok(routing)
}

fn matrix(table: &Table, header: Option<&Row>, body: &[Row], skipped: usize) -> Reading<Routing> {
    let mut routing = Routing::new(check_size(
        body.first().map_or(1, |row| row.line),
        body.len(),
        MAX_NODES,
    )?);
    let (n, mut arcs) = (body.len(), Vec::new());
    let across = header
        .map(|header| &header.cells[header.cells.len().saturating_sub(n)..])
        .filter(|names| names.len() == n);
    for (tail, row) in body.iter().enumerate() {
        let name = (skipped == 1)
            .then(|| &row.cells[0])
            .or(across.map(|names| &names[tail]));
        if across.is_some_and(|names| {
            name.is_some_and(|name| name.to_lowercase() != names[tail].to_lowercase())
        }) {
            return fault(
                row.line,
                format!(
                    "row {} is `{}`, but the column of that number is not: list the places in one order",
                    tail + 1,
                    row.cells[0]
                ),
            );
        }
        if row.cells.len() > skipped + n {
            return fault(
                row.line,
                format!(
                    "the row has {} distances, but there are {n} places",
                    row.cells.len() - skipped
                ),
            );
        }
        name.into_iter()
            .for_each(|name| routing.labels[tail].clone_from(name));
        (0..n).filter(|&head| head != tail).try_for_each(|head| {
            table
                .number(row, skipped + head)
                .map(|number| arcs.push((tail, head, number)))
        })?;
    }
    from_arcs(routing, &arcs)
}

fn list(table: &Table, body: &[Row], [from, to, distance]: [usize; 3]) -> Reading<Routing> {
    let (mut labels, mut numbers, mut arcs) = (Vec::new(), hashbrown::HashMap::new(), Vec::new());
    for row in body {
        if row.cells.len() != 3 {
            return fault(
                row.line,
                format!("expected 3 cells, found {}", row.cells.len()),
            );
        }
        let [tail, head] = [from, to].map(|column| {
            *numbers
                .entry(&row.cells[column])
                .or_insert_with(|| (labels.len(), labels.push(row.cells[column].clone())).0)
        });
        arcs.push((tail, head, table.number(row, distance)?));
    }
    from_arcs(
        Routing {
            labels: labels.clone(),
            ..Routing::new(check_size(
                body.last().map_or(1, |row| row.line),
                labels.len(),
                MAX_NODES,
            )?)
        },
        &arcs,
    )
}
