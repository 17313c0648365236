//! Routes as rows of stops: one sequence of all places, or a row for each vehicle that is filled up
//! with the depot.
//!
//! `chains` finds the rows from the look-ups by two neighbours, and `occurrences` how often each
//! value can be in them. A value that can be there only once is a customer, and any other a filler.

mod chains;
mod occurrences;
mod slots;
mod tallies;

pub use occurrences::Occurrences;

use super::Encoding;
use super::tour::{Reading, Shape, Tour, read_arrays};
use crate::graph::ArcValues;
use crate::model::{Cells, Constraint, IntSet, Linear, Model, Relation, VarId};
use crate::presolve::Usage;
use crate::recognise::encoded::{Encoded, Written};
use crate::recognise::reading::probe::{Assumption, Probe};
use crate::recognise::reading::sums::RouteSum;
use chains::{Grid, find_grids};
use slots::{Places, RowSlots};

/// Fewer are searched faster than they are recognised.
const MIN_CUSTOMERS: usize = 3;
/// Each circuit costs a matrix, and an LP.
const MAX_CIRCUITS: usize = 4;

pub struct Rows;

impl Encoding for Rows {
    fn add_circuits(&self, model: &mut Model, usage: &Usage) -> Vec<Encoded> {
        let mut found = Vec::new();
        for alternatives in find_grids(model, usage) {
            found.extend(
                alternatives
                    .iter()
                    .filter_map(|grid| add_circuit(model, usage, grid))
                    .take(MAX_CIRCUITS),
            );
            if !found.is_empty() {
                break;
            }
        }
        found
    }
}

fn add_circuit(model: &mut Model, usage: &Usage, grid: &Grid) -> Option<Encoded> {
    let occurrences = Occurrences::of(model, usage, &grid.cells())?;
    if occurrences.customers.len() < MIN_CUSTOMERS
        || (grid.is_cyclic && !occurrences.is_permutation)
    {
        return None;
    }
    let places = Places::new(&occurrences, !grid.is_cyclic)?;
    let mut structure = occurrences.sources.clone();
    let mut grid = grid.clone();
    if !is_filled_from_behind(model, usage, &grid, &places, &mut structure) {
        grid.rows.iter_mut().for_each(|row| row.reverse());
        is_filled_from_behind(model, usage, &grid, &places, &mut structure).then_some(())?;
    }
    model.constant(0);
    let slots = RowSlots::new(model, &grid, &places);
    let is_optional = |value: &i64| {
        !occurrences.required.contains(*value) && occurrences.customers.contains(value)
    };
    let must_leave = |row: &Vec<VarId>| {
        !places
            .fillers
            .iter()
            .any(|&own| model.domain(row[0]).contains(own))
    };
    let shape = Shape {
        is_optional: places.values.iter().map(is_optional).collect(),
        depot: places.depot,
        must_leave: grid.rows.iter().map(must_leave).collect(),
        depot_sites: slots.depot_sites(),
        has_sites_by_place: false,
        first: places.values[0],
        structure,
    };
    let arrays = read_arrays(model, usage, &slots, &shape);
    let mut reading = Reading::of(model, usage, &[&slots], shape, arrays)?;
    // A weak bound on a small part of some sum does not pay for a circuit.
    let is_telling = |sum: &RouteSum| sum.is_exact || sum.rest.terms.len() <= 1;
    if !reading.sums.found.iter().any(is_telling) && reading.arrays.is_empty() {
        return None;
    }
    reading.sums.found.extend(row_lengths(&grid, &places));
    let tour = Tour::post(model, reading);
    let first_tie = model.constraints.len();
    tie(model, &tour, &grid, &places);
    let written = match grid.rows.len() {
        1 => Written::new("a sequence", &grid.cells()),
        _ => Written::new("a row of stops for each vehicle", &grid.cells()),
    };
    let mut encoded = tour.finish(model, written);
    // What a position may hold is a rule that only these constraints hand on to the successors.
    if has_rules_on_positions(model, &grid, &occurrences) {
        encoded.ties.retain(|&index| index < first_tie);
    }
    Some(encoded)
}

/// Whether no customer can follow a filler. If so, it adds the constraints that say so.
fn is_filled_from_behind(
    model: &Model,
    usage: &Usage,
    grid: &Grid,
    places: &Places,
    structure: &mut Vec<usize>,
) -> bool {
    if places.fillers.is_empty() {
        return true;
    }
    let mut probe = Probe::new(model, usage, grid.cells(), structure);
    let mut sources = Vec::new();
    for pair in grid.rows.iter().flat_map(|row| row.windows(2)) {
        let [before, after] = [pair[0], pair[1]].map(|cell| model.domain(cell));
        for &filler in places.fillers.iter().filter(|&&own| before.contains(own)) {
            for customer in places.customers().filter(|&own| after.contains(own)) {
                if probe.assume(&Assumption::of(pair[0], filler).and(pair[1], customer)) {
                    return false;
                }
                let mut causes = Vec::new();
                probe.explain(&mut causes, &mut Vec::new());
                sources.extend(causes);
            }
        }
    }
    sources.sort_unstable();
    sources.dedup();
    // A rule that also ties other variables, such as the length of the row, says more.
    let is_flag = |var: VarId| model.domain(var).bounds() == Some((0, 1));
    let is_rule = |&index: &usize| model.constraints[index].vars().into_iter().all(is_flag);
    structure.extend(sources.into_iter().filter(is_rule));
    true
}

fn has_rules_on_positions(model: &Model, grid: &Grid, occurrences: &Occurrences) -> bool {
    let holds_all =
        |&cell: &VarId| (occurrences.customers.iter()).all(|&own| model.domain(cell).contains(own));
    !grid.cells().iter().all(holds_all)
}

/// A row that is too short for all customers limits their number.
fn row_lengths(grid: &Grid, places: &Places) -> Vec<RouteSum> {
    let is_customer = |place: usize| i64::from(Some(place) != places.depot);
    let visits = ArcValues::from_fn(places.values.len(), |tail, head| {
        is_customer(tail) * i64::from(tail != head)
    });
    let is_full = places.fillers.is_empty() && grid.rows.len() == 1;
    let length = |(vehicle, row): (usize, &Vec<VarId>)| {
        let mut by_layer = vec![None; grid.rows.len()];
        by_layer[vehicle] = Some(visits.clone());
        let relation = if is_full { Relation::Eq } else { Relation::Le };
        (row.len() < places.customers().count()).then(|| RouteSum {
            by_layer,
            rest: Linear::new(Vec::new(), relation, row.len() as i128),
            is_exact: true,
            sources: Vec::new(),
        })
    };
    grid.rows.iter().enumerate().filter_map(length).collect()
}

/// `next[cell] = the cell after it`, where a filler leads to a filler.
fn tie(model: &mut Model, tour: &Tour, grid: &Grid, places: &Places) {
    let home = places.depot.map(|depot| places.values[depot]);
    let (first, last) = places.range();
    let next_of = |value: i64| match places.of(value).filter(|&own| Some(own) != places.depot) {
        Some(place) => tour.next_value(model, tour.node_of[place], &places.values),
        None => model.constant(home.unwrap_or(first)),
    };
    let next: Vec<VarId> = (first..=last).map(next_of).collect();
    for (vehicle, row) in grid.rows.iter().enumerate() {
        let mut cells: Vec<VarId> = row
            .iter()
            .map(|&cell| with_one_filler(model, cell, places))
            .collect();
        match home {
            Some(home) => {
                let start = tour.routes.depots[vehicle].start;
                let terms = vec![
                    (1, tour.next_value(model, start, &places.values)),
                    (-1, cells[0]),
                ];
                model
                    .constraints
                    .push(Constraint::Linear(Linear::new(terms, Relation::Eq, 0)));
                cells.push(model.constant(home));
            }
            None => cells.push(cells[0]),
        }
        for pair in cells.windows(2) {
            model.constraints.push(Constraint::Element {
                index: pair[0],
                first,
                cells: Cells::Vars(next.clone()),
                result: pair[1],
            });
        }
    }
}

/// The cell, with the depot's value in place of every filler.
fn with_one_filler(model: &mut Model, cell: VarId, places: &Places) -> VarId {
    let Some(home) = places.depot.map(|depot| places.values[depot]) else {
        return cell;
    };
    if places.fillers.iter().all(|&filler| filler == home) {
        return cell;
    }
    let (first, last) = places.range();
    let values = (first..=last).map(|value| {
        if places.fillers.contains(&value) {
            home
        } else {
            value
        }
    });
    let result = model.add_auxiliary(IntSet::from_values(places.values.iter().copied()));
    model.constraints.push(Constraint::Element {
        index: cell,
        first,
        cells: Cells::Fixed(values.collect()),
        result,
    });
    result
}
