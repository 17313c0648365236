//! Capacitated vehicles: the demands, the depot, and how many vehicles there are.

use super::parts::Parts;
use crate::files::read::numbers::{self, Number};
use crate::files::read::{Reading, fault};
use crate::files::{Routing, Rules};
use crate::graph::ArcValues;

/// In a common unit that makes them all whole.
struct Loads {
    demand: Vec<i64>,
    capacity: i64,
}

/// `stem` is the file's name without its extension. `vehicles` overrides what the file says.
pub fn read(
    parts: &Parts,
    routing: &mut Routing,
    stem: &str,
    vehicles: Option<usize>,
) -> Reading<()> {
    let n = routing.len();
    let capacity = parts.number("CAPACITY")?;
    if let Some(line) = parts
        .section_line("FIXED_EDGES")
        .or(parts.section_line("EDGE_DATA"))
    {
        return fault(
            line,
            "fixed or listed edges are not supported with vehicles",
        );
    }
    let Loads {
        mut demand,
        capacity,
    } = loads(parts, n, capacity)?;
    let depot = depot(parts, n)?;
    swap_with_first(routing, depot);
    demand.swap(0, depot);
    demand[0] = 0;

    let given = vehicles.or(stated_vehicles(parts)?);
    // Two routes that are at most half full could be joined, so a best plan seldom needs more.
    let ample = (2 * demand.iter().sum::<i64>() / capacity.max(1)) as usize + 1;
    let customers = n - 1;
    let vehicles = given
        .or(vehicles_in_name(stem))
        .unwrap_or(ample)
        .min(customers);
    if vehicles == 0 {
        let line = parts.field_line("VEHICLES").unwrap_or(1);
        return fault(line, "there must be at least one vehicle");
    }
    if given.is_none() && vehicles < customers {
        let message = format!(
            "the file gives no number of vehicles, so at most {vehicles} are used; \
             --vehicles sets it"
        );
        routing.warn([(parts.last_line, message)]);
    }
    routing.rules = Rules::Fleet {
        demand,
        capacity,
        vehicles,
    };
    Ok(())
}

fn loads(parts: &Parts, n: usize, capacity: Number) -> Reading<Loads> {
    let demands = parts.section("DEMAND")?.by_node(n, 1)?.concat();
    let all = || demands.iter().chain([&capacity]);
    if let Some(negative) = all().find(|number| number.value < 0.0) {
        return fault(negative.line, "a demand or the capacity is negative");
    }
    let decimals = numbers::decimals(all());
    Ok(Loads {
        demand: numbers::all_scaled(&demands, decimals)?,
        capacity: capacity.scaled(decimals)?,
    })
}

fn depot(parts: &Parts, n: usize) -> Reading<usize> {
    if !parts.has_section("DEPOT") {
        return Ok(0);
    }
    let section = parts.section("DEPOT")?;
    match section.lists(n)?.concat()[..] {
        [depot] => Ok(depot),
        _ => fault(section.first_line, "there must be exactly one depot"),
    }
}

/// A `Routing` has its depot at node 0.
fn swap_with_first(routing: &mut Routing, depot: usize) {
    let n = routing.len();
    let mut in_file = Vec::from_iter(0..n);
    in_file.swap(0, depot);
    if let Some(distances) = &mut routing.distances {
        *distances = ArcValues::from_fn(n, |tail, head| distances.at(in_file[tail], in_file[head]));
    }
    if let Some(points) = &mut routing.points {
        points.swap(0, depot);
    }
    routing.labels.swap(0, depot);
}

/// Published files give the number in a field, in the comment, or in the name.
fn stated_vehicles(parts: &Parts) -> Reading<Option<usize>> {
    if parts.field_line("VEHICLES").is_some() {
        let count = parts.number("VEHICLES")?.whole()?;
        return Ok(Some(count.max(0) as usize));
    }
    let in_comment = number_after(parts.text("COMMENT"), "trucks:");
    Ok(in_comment.or(vehicles_in_name(parts.text("NAME"))))
}

/// As in `A-n32-k5`. In the X set of Uchoa et al., that number is the least that suffices, and not
/// a limit.
fn vehicles_in_name(name: &str) -> Option<usize> {
    number_after(name, "-k").filter(|_| !name.starts_with("X-n"))
}

fn number_after(text: &str, mark: &str) -> Option<usize> {
    let text = text.to_ascii_lowercase();
    let (_, rest) = text.rsplit_once(mark)?;
    let digits = rest
        .trim_start()
        .split(|c: char| !c.is_ascii_digit())
        .next()?;
    digits.parse().ok()
}
