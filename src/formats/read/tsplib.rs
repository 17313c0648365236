//! TSPLIB: tours, asymmetric tours, Hamiltonian cycles, sequential ordering and capacitated vehicles.

use hashbrown::HashMap;

use super::metrics::{self, Point};
use super::numbers::{self, Number};
use super::{Reading, check_size, fault};
use crate::formats::{MAX_NODES, Routing, Rules};
use crate::graph::Matrix;
use crate::model::MAX_CIRCUIT_NODES;

const FIELDS: [&str; 11] = [
    "NAME",
    "TYPE",
    "COMMENT",
    "DIMENSION",
    "CAPACITY",
    "VEHICLES",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "EDGE_DATA_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
];
const SECTIONS: [&str; 9] = [
    "NODE_COORD",
    "DEPOT",
    "DEMAND",
    "EDGE_DATA",
    "FIXED_EDGES",
    "DISPLAY_DATA",
    "TOUR",
    "EDGE_WEIGHT",
    "BACKHAUL",
];

/// A line's number and its text.
type Line<'a> = (usize, &'a str);

/// The file cut into its fields and sections, each with the line that it starts on.
#[derive(Default)]
struct Parts<'a> {
    fields: HashMap<&'static str, Line<'a>>,
    sections: HashMap<&'static str, (usize, Vec<Line<'a>>)>,
    last_line: usize,
}

impl<'a> Parts<'a> {
    fn split(text: &'a str) -> Reading<Self> {
        let (mut parts, mut section) = (Self::default(), None);
        for (line, content) in (1..)
            .zip(text.lines().map(str::trim))
            .filter(|(_, content)| !content.is_empty() && !content.starts_with('#'))
        {
            parts.last_line = line;
            let (word, rest) = content.split_at(
                content
                    .find(|c: char| !c.is_ascii_alphabetic() && c != '_')
                    .unwrap_or(content.len()),
            );
            let (word, rest) = (
                word.to_ascii_uppercase(),
                rest.trim_start()
                    .trim_start_matches([':', '='])
                    .trim_start(),
            );
            if word == "EOF" {
                break;
            } else if let Some(&name) = SECTIONS.iter().find(|&&name| {
                word.strip_suffix("_SECTION") == Some(name)
                    || (word == name && name == "FIXED_EDGES")
            }) {
                section = Some(name);
                if parts
                    .sections
                    .insert(name, (line, vec![(line, rest)]))
                    .is_some()
                {
                    return fault(line, format!("{name}_SECTION appears twice"));
                }
            } else if let Some(&name) = FIELDS.iter().find(|&&name| name == word) {
                section = None;
                if parts
                    .fields
                    .insert(name, (line, rest))
                    .is_some_and(|earlier| {
                        earlier.1 != rest && !["COMMENT", "NAME"].contains(&name)
                    })
                {
                    return fault(line, format!("{name} is given twice"));
                }
            } else if let Some(lines) = section
                .filter(|_| word.is_empty())
                .and_then(|name| parts.sections.get_mut(name))
            {
                lines.1.push((line, content));
            } else if !parts.fields.is_empty() || !parts.sections.is_empty() {
                // Before the header, anything is a title. Here it could be a rule that would go unheeded.
                return fault(
                    line,
                    if word.is_empty() {
                        "these numbers belong to no section".into()
                    } else {
                        format!("`{word}` is not a supported keyword")
                    },
                );
            }
        }
        Ok(parts)
    }

    /// The first word, in capitals.
    fn keyword(&self, name: &str) -> Option<(usize, String)> {
        self.fields.get(name).map(|&(line, value)| {
            (
                line,
                value
                    .split_whitespace()
                    .next()
                    .unwrap_or_default()
                    .to_ascii_uppercase(),
            )
        })
    }

    fn number(&self, name: &str) -> Reading<Number> {
        match self.fields.get(name) {
            Some(&(line, value)) => numbers::parse(value, line),
            None => fault(self.last_line.max(1), format!("{name} is missing")),
        }
    }

    /// The section's numbers, and its last line.
    fn section(&self, name: &str) -> Reading<(Vec<Number>, usize)> {
        let Some((first, lines)) = self.sections.get(name) else {
            return fault(self.last_line, format!("{name}_SECTION is missing"));
        };
        Ok((
            numbers::parse_all(lines.iter().copied())?,
            lines.last().map_or(*first, |last| last.0),
        ))
    }

    /// A section with a line for each node: its number, and `width` values.
    fn by_node(&self, name: &str, n: usize, width: usize) -> Reading<Vec<Vec<Number>>> {
        let ((numbers, last_line), mut rows) = (self.section(name)?, vec![Vec::new(); n]);
        let lines: Vec<&[Number]> = numbers.chunk_by(|a, b| a.line == b.line).collect();
        if let Some(odd) = lines.iter().find(|line| line.len() != width + 1) {
            return fault(
                odd[0].line,
                format!(
                    "expected a node and {width} values, found {} numbers",
                    odd.len()
                ),
            );
        }
        if lines.len() != n {
            return fault(
                lines.get(n).map_or(last_line, |line| line[0].line),
                format!(
                    "DIMENSION is {n}, but {name}_SECTION has {} nodes",
                    lines.len()
                ),
            );
        }
        for line in lines {
            if !std::mem::replace(&mut rows[line[0].node(n)?], line[1..].to_vec()).is_empty() {
                return fault(
                    line[0].line,
                    format!("node {} appears twice in {name}_SECTION", line[0].value),
                );
            }
        }
        Ok(rows)
    }

    fn points(&self, name: &str, n: usize, width: usize) -> Reading<Vec<Point>> {
        Ok(self
            .by_node(name, n, width)?
            .into_iter()
            .map(|row| [0, 1, 2].map(|axis| row.get(axis).map_or(0.0, |number| number.value)))
            .collect())
    }

    /// The lists of nodes in a section, each closed by -1.
    fn lists(&self, name: &str, n: usize) -> Reading<Vec<Vec<usize>>> {
        let (numbers, last_line) = self.section(name)?;
        if numbers.last().is_none_or(|last| last.value != -1.0) {
            return fault(last_line, format!("{name}_SECTION does not end with -1"));
        }
        numbers
            .split(|number| number.value == -1.0)
            .filter(|list| !list.is_empty())
            .map(|list| list.iter().map(|number| number.node(n)).collect())
            .collect()
    }

    fn pairs(&self, name: &str, n: usize) -> Reading<Vec<(usize, usize)>> {
        let ends = self.lists(name, n)?.concat();
        if ends.len() % 2 == 1 {
            return fault(
                self.section(name)?.1,
                format!("an edge in {name}_SECTION has only one end"),
            );
        }
        Ok(ends.chunks(2).map(|ends| (ends[0], ends[1])).collect())
    }
}

/// `stem` is the file's name without its extension.
pub fn read(text: &str, stem: &str, vehicles: Option<usize>) -> Reading<Routing> {
    let parts = Parts::split(text)?;
    let (type_line, kind) = parts.keyword("TYPE").unwrap_or((
        1,
        if parts.sections.contains_key("DEMAND") {
            "CVRP"
        } else {
            "ATSP"
        }
        .into(),
    ));
    if !["TSP", "ATSP", "HCP", "SOP", "CVRP", "ACVRP"].contains(&kind.as_str()) {
        return fault(
            type_line,
            format!("TYPE {kind} is not one of TSP, ATSP, HCP, SOP and CVRP"),
        );
    }
    let dimension = parts.number("DIMENSION")?;
    let n = check_size(
        dimension.line,
        dimension.whole()?.max(0) as usize,
        if kind == "HCP" {
            MAX_CIRCUIT_NODES
        } else {
            MAX_NODES
        },
    )?;
    let mut routing = Routing {
        name: parts
            .fields
            .get("NAME")
            .map_or("", |name| name.1)
            .to_string(),
        is_directed: parts.fields.contains_key("TYPE") && kind != "TSP" && kind != "HCP",
        ..Routing::new(n)
    };
    if kind != "HCP" {
        read_distances(&parts, &mut routing, kind == "SOP")?;
    }
    if parts.sections.contains_key("DISPLAY_DATA") {
        routing.points = Some(
            parts
                .points("DISPLAY_DATA", n, 2)?
                .into_iter()
                .map(|[x, y, _]| (x, y))
                .collect(),
        );
    }
    if kind == "HCP" || parts.sections.contains_key("EDGE_DATA") {
        routing.neighbours = Some(read_neighbours(&parts, n, routing.is_directed)?);
    }
    if parts.sections.contains_key("FIXED_EDGES") {
        routing.fixed = parts.pairs("FIXED_EDGES", n)?;
    }
    // Some published CVRP files carry backhauls, and their optima ignore them.
    for name in ["BACKHAUL", "DEMAND"]
        .into_iter()
        .take(if kind.ends_with("CVRP") { 1 } else { 2 })
    {
        let message = format!("{name}_SECTION is ignored, because it is no part of TYPE {kind}");
        routing.warn(parts.sections.get(name).map(|section| (section.0, message)));
    }
    if kind == "SOP" {
        take_precedences(&mut routing);
    } else if kind.ends_with("CVRP") {
        read_fleet(&parts, &mut routing, stem, vehicles)?;
    }
    Ok(routing)
}

fn read_distances(parts: &Parts, routing: &mut Routing, is_order: bool) -> Reading<()> {
    let n = routing.len();
    let Some((line, kind)) = parts.keyword("EDGE_WEIGHT_TYPE") else {
        return fault(parts.last_line, "EDGE_WEIGHT_TYPE is missing");
    };
    if kind == "EXPLICIT" {
        return read_matrix(parts, routing, is_order);
    }
    let Some((metric, width)) = metrics::named(&kind) else {
        return fault(line, format!("EDGE_WEIGHT_TYPE {kind} is not supported"));
    };
    let points = parts.points("NODE_COORD", n, width)?;
    routing.distances = Some(metrics::matrix(
        &points,
        parts.sections["NODE_COORD"].0,
        metric,
    )?);
    routing.points = Some(
        points
            .into_iter()
            .map(|[a, b, _]| {
                if kind == "GEO" {
                    (metrics::degrees(b), metrics::degrees(a))
                } else {
                    (a, b)
                }
            })
            .collect(),
    );
    Ok(())
}

fn read_matrix(parts: &Parts, routing: &mut Routing, is_order: bool) -> Reading<()> {
    let n = routing.len();
    let Some((line, layout)) = parts.keyword("EDGE_WEIGHT_FORMAT") else {
        return fault(parts.last_line, "EDGE_WEIGHT_FORMAT is missing");
    };
    // A triangle by columns is the other triangle by rows.
    let columns: fn(usize, usize) -> std::ops::Range<usize> = match layout.as_str() {
        "FULL_MATRIX" => |_, n| 0..n,
        "UPPER_ROW" | "LOWER_COL" => |row, n| row + 1..n,
        "LOWER_ROW" | "UPPER_COL" => |row, _| 0..row,
        "UPPER_DIAG_ROW" | "LOWER_DIAG_COL" => |row, n| row..n,
        "LOWER_DIAG_ROW" | "UPPER_DIAG_COL" => |row, _| 0..row + 1,
        _ => {
            return fault(
                line,
                format!("EDGE_WEIGHT_FORMAT {layout} is not a layout of a matrix"),
            );
        }
    };
    let (expected, (numbers, last_line)) = (
        (0..n).map(|row| columns(row, n).len()).sum::<usize>(),
        parts.section("EDGE_WEIGHT")?,
    );
    // The sequential ordering files repeat the dimension before the matrix.
    let numbers = &numbers
        [usize::from(is_order && numbers.len() == expected + 1 && numbers[0].value == n as f64)..];
    if numbers.len() != expected {
        return fault(
            numbers.get(expected).map_or(last_line, |extra| extra.line),
            format!(
                "DIMENSION {n} in {layout} needs {expected} weights, but there are {}",
                numbers.len()
            ),
        );
    }
    let cells = || {
        (0..n)
            .flat_map(|row| columns(row, n).map(move |column| (row, column)))
            .zip(numbers)
            .filter(|((row, column), _)| row != column)
    };
    routing.decimals = numbers::decimals(cells().map(|(_, number)| number));
    let mut matrix = vec![0; n * n];
    for ((row, column), number) in cells() {
        matrix[row * n + column] = number.scaled(routing.decimals)?;
        if layout != "FULL_MATRIX" {
            matrix[column * n + row] = matrix[row * n + column];
        }
    }
    routing.distances = Some(Matrix::new(n, matrix.into()));
    Ok(())
}

fn read_neighbours(parts: &Parts, n: usize, is_directed: bool) -> Reading<Vec<Vec<usize>>> {
    let edges = match parts.keyword("EDGE_DATA_FORMAT") {
        Some((_, format)) if format == "ADJ_LIST" => parts
            .lists("EDGE_DATA", n)?
            .iter()
            .flat_map(|list| list[1..].iter().map(|&other| (list[0], other)))
            .collect(),
        Some((line, format)) if format != "EDGE_LIST" => {
            return fault(
                line,
                format!("EDGE_DATA_FORMAT {format} is neither EDGE_LIST nor ADJ_LIST"),
            );
        }
        _ => parts.pairs("EDGE_DATA", n)?,
    };
    let mut neighbours = vec![Vec::new(); n];
    for (a, b) in edges {
        neighbours[a].push(b);
        neighbours[b].extend((!is_directed).then_some(a));
    }
    Ok(neighbours)
}

/// -1 at `(i, j)` puts `j` before `i`.
fn take_precedences(routing: &mut Routing) {
    let (n, mark, Some(distances)) = (
        routing.len(),
        -(10i64.pow(routing.decimals)),
        routing.distances.take(),
    ) else {
        return;
    };
    routing.rules = Rules::Order(
        (0..n * n)
            .map(|at| (at % n, at / n))
            .filter(|&(j, i)| distances.at(i, j) == mark)
            .collect(),
    );
    routing.distances = Some(Matrix::from_fn(n, |i, j| {
        if distances.at(i, j) == mark || (i, j) == (n - 1, 0) {
            0
        } else {
            distances.at(i, j)
        }
    }));
}

fn read_fleet(
    parts: &Parts,
    routing: &mut Routing,
    stem: &str,
    vehicles: Option<usize>,
) -> Reading<()> {
    let (n, capacity) = (routing.len(), parts.number("CAPACITY")?);
    if let Some((line, _)) = parts
        .sections
        .get("FIXED_EDGES")
        .or(parts.sections.get("EDGE_DATA"))
    {
        return fault(
            *line,
            "fixed or listed edges are not supported with vehicles",
        );
    }
    let demands = parts.by_node("DEMAND", n, 1)?.concat();
    if let Some(negative) = demands
        .iter()
        .chain([&capacity])
        .find(|number| number.value < 0.0)
    {
        return fault(negative.line, "a demand or the capacity is negative");
    }
    let decimals = numbers::decimals(demands.iter().chain([&capacity]));
    let (mut demand, capacity) = (
        demands
            .iter()
            .map(|number| number.scaled(decimals))
            .collect::<Reading<Vec<_>>>()?,
        capacity.scaled(decimals)?,
    );
    let depot = match parts.sections.get("DEPOT") {
        Some((line, _)) => <[usize; 1]>::try_from(parts.lists("DEPOT", n)?.concat())
            .or_else(|_| fault(*line, "there must be exactly one depot"))?[0],
        None => 0,
    };
    let swapped = |node: usize| {
        if node == 0 {
            depot
        } else if node == depot {
            0
        } else {
            node
        }
    };
    routing.distances = routing
        .distances
        .take()
        .map(|distances| Matrix::from_fn(n, |a, b| distances.at(swapped(a), swapped(b))));
    routing
        .points
        .iter_mut()
        .for_each(|points| points.swap(0, depot));
    routing.labels.swap(0, depot);
    demand.swap(0, depot);
    demand[0] = 0;
    let after = |text: &str, mark: &str| {
        text.to_ascii_lowercase()
            .rsplit_once(mark)?
            .1
            .trim_start()
            .split(|c: char| !c.is_ascii_digit())
            .next()?
            .parse()
            .ok()
    };
    let stated = parts
        .fields
        .contains_key("VEHICLES")
        .then(|| parts.number("VEHICLES")?.whole())
        .transpose()?
        .map(|count| count.max(0) as usize);
    let comment = parts.fields.get("COMMENT").map_or("", |comment| comment.1);
    // In the X set of Uchoa et al., the number in the name is the least that suffices, and not a limit.
    let in_name = |name: &str| after(name, "-k").filter(|_| !name.starts_with("X-n"));
    let given = vehicles
        .or(stated)
        .or_else(|| after(comment, "trucks:"))
        .or_else(|| in_name(&routing.name));
    // Two routes that are at most half full could be joined, so a best plan seldom needs more than this.
    let ample = (2 * demand.iter().sum::<i64>() / capacity.max(1)) as usize + 1;
    let vehicles = given.or_else(|| in_name(stem)).unwrap_or(ample).min(n - 1);
    if vehicles == 0 {
        return fault(
            parts.fields.get("VEHICLES").map_or(1, |field| field.0),
            "there must be at least one vehicle",
        );
    }
    let message = format!(
        "the file gives no number of vehicles, so at most {vehicles} are used; --vehicles sets it"
    );
    routing.warn((given.is_none() && vehicles < n - 1).then_some((parts.last_line, message)));
    routing.rules = Rules::Fleet {
        demand,
        capacity,
        vehicles,
    };
    Ok(())
}
