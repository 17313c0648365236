//! A rank for each stop, and perhaps a vehicle. One stop follows another if it has the same vehicle
//! and the next rank. Those are routes if the ranks on each vehicle differ, and leave no gaps.

mod comparisons;
mod stops;
mod ways;

use super::Encoding;
use super::tour::{ArcFlags, Labels, Reading, Shape, Tour, define, read_arrays};
use crate::model::{Cells, Condition, Constraint, IntSet, Linear, Model, Relation, VarId};
use crate::presolve::Usage;
use crate::recognise::encoded::{Encoded, Written};
use crate::recognise::reading::slots::Slots;
use comparisons::Comparisons;
use stops::Stops;
use ways::{Way, Ways};

pub struct VehiclesAndRanks;

impl Encoding for VehiclesAndRanks {
    fn add_circuits(&self, model: &mut Model, usage: &Usage) -> Vec<Encoded> {
        Vec::from_iter(add_circuit(model, usage))
    }
}

fn add_circuit(model: &mut Model, usage: &Usage) -> Option<Encoded> {
    let comparisons = Comparisons::of(model);
    let stops = Stops::find(model, usage, &comparisons)?;
    let ways = Ways::of(model, &stops, &comparisons);
    let by_vehicle = Ways::by_vehicle(model, usage, &stops, &comparisons);
    let mut structure = stops.structure.clone();
    let flags = ways
        .all
        .iter()
        .chain(by_vehicle.iter().flat_map(|own| &own.all))
        .flat_map(|way| &way.literals);
    let is_on_ranks = |&index: &usize| {
        model.constraints[index]
            .vars()
            .iter()
            .any(|var| stops.ranks.contains(var))
    };
    let sources = flags.filter_map(|flag| comparisons.source_of(flag.var));
    structure.extend(
        sources.filter(|index| is_on_ranks(index) || !comparisons.tests_a_value(model, *index)),
    );
    let must_leave = vec![stops.vehicles.is_none(); stops.numbers.len().max(1)];
    let shape = Shape::by_place(vec![false; stops.ranks.len()], 1, must_leave, structure);
    model.constant(0);
    let arrays = read_arrays(model, usage, &ways, &shape);
    let mut families: Vec<&dyn Slots> = vec![&ways];
    families.extend(by_vehicle.iter().map(|own| own as &dyn Slots));
    let mut reading = Reading::of(model, usage, &families, shape, arrays)?;
    if reading.sums.found.is_empty() && reading.arrays.is_empty() {
        return None;
    }
    reading.labels = stops.vehicles.clone().map(|vars| Labels {
        vars: vars.into_iter().chain([VarId(0)]).collect(),
        numbers: stops.numbers.clone(),
        sources: Vec::new(),
    });
    let tour = Tour::post(model, reading);
    tie(model, &tour, &stops, &ways.all);
    Some(tour.finish(model, Written::new("a rank for each stop", &stops.ranks)))
}

/// The ranks count up along the arcs, and an arc is used exactly if its literals hold.
fn tie(model: &mut Model, tour: &Tour, stops: &Stops, ways: &[Way]) {
    let routes = &tour.routes;
    let beyond = IntSet::range(
        stops.first_rank,
        stops.first_rank + stops.ranks.len() as i64,
    );
    let mut rank_at = |node: usize| match stops.ranks.get(routes.place_of[node]) {
        Some(&rank) => rank,
        None => model.add_auxiliary(beyond.clone()),
    };
    let ranks: Vec<VarId> = (0..routes.len()).map(&mut rank_at).collect();
    for node in (0..routes.len()).filter(|&node| !routes.is_link(node)) {
        let result = match routes.is_depot(node) {
            true => model.constant(stops.first_rank),
            false => model.add_auxiliary(beyond.clone()),
        };
        model.constraints.push(Constraint::Element {
            index: tour.successor(node),
            first: routes.circuit.first,
            cells: Cells::Vars(ranks.clone()),
            result,
        });
        if !routes.is_depot(node) {
            let terms = vec![(1, result), (-1, ranks[node])];
            model
                .constraints
                .push(Constraint::Linear(Linear::new(terms, Relation::Eq, 1)));
        }
    }
    let mut flags = ArcFlags::new(tour);
    for way in ways.iter().filter(|way| !way.literals.is_empty()) {
        let is_used = flags.tie(model, None, None, [way.tail, way.head]);
        let fails = Constraint::Clause {
            literals: way.literals.iter().map(|&literal| !literal).collect(),
            condition: Condition::Always,
        };
        define(model, Some(!is_used), fails);
    }
}
