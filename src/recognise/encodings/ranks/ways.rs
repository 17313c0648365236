//! The flags with which a model of ranks says that a leg is taken, as slots.

use super::comparisons::{Comparisons, Test};
use super::stops::Stops;
use crate::model::{Constraint, Literal, Model, VarId};
use crate::presolve::Usage;
use crate::recognise::reading::probe::Assumption;
use crate::recognise::reading::slots::{Choice, Leg, Meaning, Slots};

/// The literals that all hold exactly if the leg is taken. Without any, the model has no word for it.
pub struct Way {
    pub tail: usize,
    pub head: usize,
    layer: usize,
    pub literals: Vec<Literal>,
}

/// The places are the stops, and then the depot.
pub struct Ways {
    pub all: Vec<Way>,
    places: usize,
    layers: usize,
}

impl Ways {
    /// Whichever vehicle takes the leg.
    pub fn of(model: &Model, stops: &Stops, comparisons: &Comparisons) -> Self {
        let depot = stops.ranks.len();
        let mut ways = Self::new(stops, 1);
        for (tail, &rank) in stops.ranks.iter().enumerate() {
            ways.add(
                [depot, tail, 0],
                vec![comparisons.test(model, rank, None, stops.first_rank.into())],
            );
            ways.add([tail, depot, 0], vec![stops.is_last[tail].clone()]);
            for (head, &next) in stops.ranks.iter().enumerate().filter(|own| own.0 != tail) {
                let same = stops
                    .vehicles
                    .iter()
                    .map(|own| comparisons.test(model, own[tail], Some(own[head]), 0));
                ways.add(
                    [tail, head, 0],
                    same.chain([comparisons.test(model, next, Some(rank), 1)])
                        .collect(),
                );
            }
        }
        ways
    }

    /// For each vehicle. `None` unless the model asks which vehicle takes a leg.
    pub fn by_vehicle(
        model: &Model,
        usage: &Usage,
        stops: &Stops,
        comparisons: &Comparisons,
    ) -> Option<Self> {
        let (vehicles, depot) = (stops.vehicles.as_ref()?, stops.ranks.len());
        let (mut ways, mut is_asked) = (Self::new(stops, stops.numbers.len()), false);
        for (layer, &number) in stops.numbers.iter().enumerate() {
            let has = |stop: usize| comparisons.test(model, vehicles[stop], None, number.into());
            for (tail, &rank) in stops.ranks.iter().enumerate() {
                let is_first = comparisons.test(model, rank, None, stops.first_rank.into());
                let is_last = comparisons.test(
                    model,
                    rank,
                    Some(stops.sizes[layer]),
                    i128::from(stops.first_rank) - 1,
                );
                let is_last = if is_last.literals().is_empty() {
                    stops.is_last[tail].clone()
                } else {
                    is_last
                };
                is_asked |= share_a_clause(model, usage, &is_first, &has(tail));
                ways.add([depot, tail, layer], vec![has(tail), is_first]);
                ways.add([tail, depot, layer], vec![has(tail), is_last]);
                for (head, &next) in stops.ranks.iter().enumerate().filter(|own| own.0 != tail) {
                    let follows = comparisons.test(model, next, Some(rank), 1);
                    let joins = match share_a_clause(model, usage, &follows, &has(head)) {
                        true => has(head),
                        false => comparisons.test(model, vehicles[tail], Some(vehicles[head]), 0),
                    };
                    ways.add([tail, head, layer], vec![has(tail), joins, follows]);
                }
            }
        }
        is_asked.then_some(ways)
    }

    fn new(stops: &Stops, layers: usize) -> Self {
        Self {
            all: Vec::new(),
            places: stops.ranks.len() + 1,
            layers,
        }
    }

    fn add(&mut self, [tail, head, layer]: [usize; 3], mut tests: Vec<Test>) {
        if tests.iter().any(|test| matches!(test, Test::Known(false))) {
            return;
        }
        tests.retain(|test| !matches!(test, Test::Known(true)));
        let literals = tests.iter().map(|test| test.literals().first().copied());
        let mut literals: Vec<Literal> = literals.collect::<Option<_>>().unwrap_or_default();
        literals.dedup();
        self.all.push(Way {
            tail,
            head,
            layer,
            literals,
        });
    }
}

fn share_a_clause(model: &Model, usage: &Usage, rare: &Test, other: &Test) -> bool {
    let has_other = |index: usize| match &model.constraints[index] {
        Constraint::Clause { literals, .. } => {
            other.literals().iter().any(|&own| literals.contains(&!own))
        }
        _ => false,
    };
    rare.literals()
        .iter()
        .flat_map(|flag| usage.of_var(flag.var))
        .any(has_other)
}

impl Slots for Ways {
    fn len(&self) -> usize {
        self.all.len()
    }

    fn places(&self) -> usize {
        self.places
    }

    fn layers(&self) -> usize {
        self.layers
    }

    fn choosers(&self, slot: usize) -> Vec<VarId> {
        self.all[slot]
            .literals
            .iter()
            .map(|literal| literal.var)
            .collect()
    }

    fn list(&self, slot: usize, _most: usize, choices: &mut Vec<Choice>) {
        let way = &self.all[slot];
        choices.clear();
        // Each bit says whether one literal fails.
        for failing in 0..1 << way.literals.len().max(1) {
            let mut assumption = Assumption::default();
            for (at, literal) in way.literals.iter().enumerate() {
                let holds = failing >> at & 1 == 0;
                assumption.own[at] = Some((literal.var, (holds == literal.positive).into()));
            }
            let meaning = match failing {
                0 => Meaning::Leg(Leg::between(way.tail, way.head, way.layer, self.places)),
                _ => Meaning::Unused,
            };
            choices.push(Choice {
                assumption,
                meaning,
            });
        }
    }
}
