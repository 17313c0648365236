//! A rank for each stop, and perhaps a vehicle. One stop follows another if it has the same vehicle
//! and the next rank. Those are routes if the ranks on each vehicle differ, and leave no gaps.

mod comparisons;
mod stops;

use super::Encoding;
use super::tour::{ArcFlags, Labels, Reading, Shape, Tour, define, read_arrays};
use crate::model::{Cells, Condition, Constraint, IntSet, Linear, Literal, Model, Relation, VarId};
use crate::presolve::Usage;
use crate::recognise::encoded::{Encoded, Written};
use crate::recognise::reading::probe::Assumption;
use crate::recognise::reading::slots::{Choice, Leg, Meaning, Slots};
use comparisons::Comparisons;
use stops::Stops;

pub struct VehiclesAndRanks;

impl Encoding for VehiclesAndRanks {
    fn add_circuits(&self, model: &mut Model, usage: &Usage) -> Vec<Encoded> {
        Vec::from_iter(add_circuit(model, usage))
    }
}

/// The literals that all hold exactly if the leg is taken. Without any, the model has no word for it.
struct Way {
    tail: usize,
    head: usize,
    literals: Vec<Literal>,
}

fn add_circuit(model: &mut Model, usage: &Usage) -> Option<Encoded> {
    let comparisons = Comparisons::of(model);
    let stops = Stops::find(model, usage, &comparisons)?;
    let ways = ways(&stops, &comparisons);
    let mut structure = stops.structure.clone();
    let flags = ways.iter().flat_map(|way| &way.literals);
    structure.extend(flags.filter_map(|flag| comparisons.source_of(flag.var)));
    let must_leave = vec![stops.vehicles.is_none(); stops.numbers.len().max(1)];
    let shape = Shape::by_place(vec![false; stops.ranks.len()], 1, must_leave, structure);
    model.constant(0);
    let slots = RankSlots {
        ways: &ways,
        places: shape.places(),
    };
    let arrays = read_arrays(model, usage, &slots, &shape);
    let mut reading = Reading::of(model, usage, &slots, shape, arrays)?;
    if reading.sums.found.is_empty() && reading.arrays.is_empty() {
        return None;
    }
    reading.labels = stops.vehicles.clone().map(|vars| Labels {
        vars: vars.into_iter().chain([VarId(0)]).collect(),
        numbers: stops.numbers.clone(),
        sources: Vec::new(),
    });
    let tour = Tour::post(model, reading);
    tie(model, &tour, &stops, &ways);
    Some(tour.finish(model, Written::new("a rank for each stop", &stops.ranks)))
}

fn ways(stops: &Stops, comparisons: &Comparisons) -> Vec<Way> {
    let depot = stops.ranks.len();
    let mut ways = Vec::new();
    let mut add = |tail: usize, head: usize, literals: Vec<Option<Literal>>| {
        let literals = literals
            .into_iter()
            .collect::<Option<_>>()
            .unwrap_or_default();
        ways.push(Way {
            tail,
            head,
            literals,
        });
    };
    for (tail, &rank) in stops.ranks.iter().enumerate() {
        add(
            depot,
            tail,
            vec![comparisons.has_value(rank, stops.first_rank)],
        );
        add(tail, depot, vec![stops.is_last[tail]]);
        for (head, &next) in stops.ranks.iter().enumerate().filter(|own| own.0 != tail) {
            let mut literals = vec![comparisons.is_above(next, rank, 1)];
            let vehicles = stops.vehicles.iter().filter(|own| own[tail] != own[head]);
            literals.extend(vehicles.map(|own| comparisons.is_above(own[tail], own[head], 0)));
            add(tail, head, literals);
        }
    }
    ways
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

struct RankSlots<'a> {
    ways: &'a [Way],
    places: usize,
}

impl Slots for RankSlots<'_> {
    fn len(&self) -> usize {
        self.ways.len()
    }

    fn places(&self) -> usize {
        self.places
    }

    fn choosers(&self, slot: usize) -> Vec<VarId> {
        self.ways[slot]
            .literals
            .iter()
            .map(|literal| literal.var)
            .collect()
    }

    fn list(&self, slot: usize, _most: usize, choices: &mut Vec<Choice>) {
        let way = &self.ways[slot];
        choices.clear();
        // Each bit says whether one literal fails.
        for failing in 0..1 << way.literals.len().max(1) {
            let mut assumption = Assumption::default();
            for (at, literal) in way.literals.iter().enumerate() {
                let holds = failing >> at & 1 == 0;
                assumption.own[at] = Some((literal.var, (holds == literal.positive).into()));
            }
            let meaning = match failing {
                0 => Meaning::Leg(Leg::between(way.tail, way.head, 0, self.places)),
                _ => Meaning::Unused,
            };
            choices.push(Choice {
                assumption,
                meaning,
            });
        }
    }
}
