//! TSPLIB: tours, asymmetric tours, Hamiltonian cycles, sequential ordering and capacitated
//! vehicles. `parts` cuts the file, and the type of problem decides which parts are read.

mod distances;
mod edges;
mod fleet;
mod parts;
mod section;

use super::{Reading, check_size, fault};
use crate::files::{MAX_NODES, Routing};
use crate::model::MAX_CIRCUIT_NODES;
use parts::Parts;

const TYPES: [&str; 6] = ["TSP", "ATSP", "HCP", "SOP", "CVRP", "ACVRP"];

/// `stem` is the file's name without its extension.
pub fn read(text: &str, stem: &str, vehicles: Option<usize>) -> Reading<Routing> {
    let parts = Parts::split(text)?;
    let kind = problem_type(&parts)?;
    let is_cycle = kind == "HCP";
    let is_order = kind == "SOP";
    let is_fleet = kind.ends_with("CVRP");

    let dimension = parts.number("DIMENSION")?;
    // A cycle has no matrix of distances, and so may be much larger.
    let most = if is_cycle {
        MAX_CIRCUIT_NODES
    } else {
        MAX_NODES
    };
    let n = check_size(dimension.line, dimension.whole()?.max(0) as usize, most)?;
    let mut routing = Routing {
        name: parts.text("NAME").to_string(),
        is_directed: parts.field_line("TYPE").is_some() && kind != "TSP" && !is_cycle,
        ..Routing::new(n)
    };

    if !is_cycle {
        distances::read(&parts, &mut routing, is_order)?;
    }
    if parts.has_section("DISPLAY_DATA") {
        let points = parts.section("DISPLAY_DATA")?.points(n, 2)?;
        routing.points = Some(points.into_iter().map(|[x, y, _]| (x, y)).collect());
    }
    if is_cycle || parts.has_section("EDGE_DATA") {
        routing.neighbours = Some(edges::neighbours(&parts, n, routing.is_directed)?);
    }
    if parts.has_section("FIXED_EDGES") {
        routing.fixed = parts.section("FIXED_EDGES")?.pairs(n)?;
    }
    // Some published CVRP files carry backhauls, and their optima ignore them.
    warn_of_section(&parts, &mut routing, "BACKHAUL", &kind);
    if is_fleet {
        fleet::read(&parts, &mut routing, stem, vehicles)?;
    } else {
        warn_of_section(&parts, &mut routing, "DEMAND", &kind);
    }
    if is_order {
        distances::take_precedences(&mut routing);
    }
    Ok(routing)
}

/// One of `TYPES`. Where the file does not say, the most general one that fits.
fn problem_type(parts: &Parts) -> Reading<String> {
    match parts.keyword("TYPE") {
        Some(kind) if TYPES.contains(&kind.word.as_str()) => Ok(kind.word),
        Some(kind) => {
            let message = format!(
                "TYPE {} is not one of TSP, ATSP, HCP, SOP and CVRP",
                kind.word
            );
            fault(kind.line, message)
        }
        None if parts.has_section("DEMAND") => Ok("CVRP".into()),
        None => Ok("ATSP".into()),
    }
}

fn warn_of_section(parts: &Parts, routing: &mut Routing, name: &str, kind: &str) {
    if let Some(line) = parts.section_line(name) {
        let message = format!("{name}_SECTION is ignored, because it is no part of TYPE {kind}");
        routing.warn([(line, message)]);
    }
}
