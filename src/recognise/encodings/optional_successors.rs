//! Successors that have a value, usually 0, for a place that is left out, with ranks in place of a
//! `subcircuit`. If no place is entered twice, and none is entered but not left, the others form
//! cycles, and the ranks leave only one.

use super::Encoding;
use super::rows::Occurrences;
use super::successors::find_depot;
use super::tour::{Reading, Shape, Steps, Tour, has_no_cycles, read_arrays};
use crate::graph::ArcEnds;
use crate::model::{Constraint, IntSet, Linear, Model, Relation, VarId};
use crate::presolve::Usage;
use crate::recognise::encoded::{Encoded, Written};
use crate::recognise::reading::probe::{Assumption, Probe};
use crate::recognise::reading::slots::{Choice, Leg, Meaning, Slots, spread_values};

const MIN_NODES: usize = 4;
/// Each try takes a pass over the model.
const MAX_TRIES: usize = 2;

pub struct OptionalSuccessors;

impl Encoding for OptionalSuccessors {
    fn add_circuits(&self, model: &mut Model, usage: &Usage) -> Vec<Encoded> {
        let distinct = model
            .constraints
            .iter()
            .filter_map(|constraint| match constraint {
                Constraint::AllDifferentExcept { vars, .. } => Some(vars),
                _ => None,
            });
        let arrays = distinct.chain(model.names.iter().map(|name| &name.vars));
        let candidates = arrays.filter_map(|vars| Candidate::of(model, usage, vars));
        let mut candidates = Vec::from_iter(candidates.take(MAX_TRIES)).into_iter();
        Vec::from_iter(candidates.find_map(|candidate| candidate.add_circuit(model, usage)))
    }
}

struct Candidate {
    vars: Vec<VarId>,
    domains: Vec<IntSet>,
    /// The value for the first place, and that for none.
    first: i64,
    none: i64,
    /// Once it is known. Its loop is the empty tour.
    depot: Option<usize>,
    structure: Vec<usize>,
}

impl Candidate {
    fn of(model: &Model, usage: &Usage, vars: &[VarId]) -> Option<Self> {
        (vars.len() >= MIN_NODES).then_some(())?;
        let ranges = vars.iter().filter_map(|&var| model.domain(var).bounds());
        let (min, max) = IntSet::from_ranges(ranges).bounds()?;
        (max.abs_diff(min) == vars.len() as u64).then_some(())?;
        let occurrences = Occurrences::of(model, usage, vars)?;
        let ([none], &first) = (&occurrences.fillers[..], occurrences.customers.first()?) else {
            return None;
        };
        (occurrences.customers.len() == vars.len() && [min, max].contains(none)).then(|| Self {
            vars: vars.to_vec(),
            domains: vars.iter().map(|&var| model.domain(var).clone()).collect(),
            first,
            none: *none,
            depot: None,
            structure: occurrences.sources,
        })
    }

    fn add_circuit(mut self, model: &mut Model, usage: &Usage) -> Option<Encoded> {
        let zero = model.constant(0);
        let depot = find_depot(model, usage, &self, zero)?;
        let idle_depot = self.show_closed(model, usage, depot)?;
        self.depot = Some(depot);
        let mut is_optional: Vec<bool> = self
            .domains
            .iter()
            .map(|own| own.contains(self.none))
            .collect();
        is_optional[depot] = false;
        let shape = Shape {
            is_optional,
            depot: Some(depot),
            must_leave: vec![idle_depot.is_none()],
            depot_sites: vec![[depot; 2]],
            has_sites_by_place: true,
            first: self.first,
            structure: self.structure.clone(),
        };
        let arrays = read_arrays(model, usage, &self, &shape);
        let pairs = shape
            .customers()
            .flat_map(|a| shape.customers().map(move |b| ArcEnds::new(a, b)));
        let steps: Vec<Steps> = arrays.iter().map(|array| array.steps_in(0)).collect();
        let never_loops = |place: usize| {
            arrays
                .iter()
                .any(|array| array.step(place, place).is_none())
        };
        (shape.customers().all(never_loops) && has_no_cycles(self.len(), pairs.collect(), &steps))
            .then_some(())?;
        drop(steps);
        // A customer's loop is refuted, and must not be taken for the price of leaving it out.
        for place in shape.customers() {
            let own = IntSet::from_values([self.first + place as i64]);
            self.domains[place] = self.domains[place].intersect(&own.complement());
        }
        let reading = Reading::of(model, usage, &[&self], shape, arrays)?;
        let tour = Tour::post(model, reading);
        for (place, &var) in self.vars.iter().enumerate() {
            let mut values: Vec<i64> = (self.first..).take(self.len()).collect();
            values[place] = idle_depot.filter(|_| place == depot).unwrap_or(self.none);
            let terms = vec![(1, tour.next_value(model, place, &values)), (-1, var)];
            model
                .constraints
                .push(Constraint::Linear(Linear::new(terms, Relation::Eq, 0)));
        }
        Some(tour.finish(model, Written::new("successors with ranks", &self.vars)))
    }

    /// No place is entered and left out, and the depot has at most one value for an empty tour,
    /// which it returns.
    fn show_closed(&self, model: &Model, usage: &Usage, depot: usize) -> Option<Option<i64>> {
        let mut probe = Probe::new(model, usage, self.vars.iter().copied(), &self.structure);
        let mut is_possible = |assumption: Assumption| probe.assume(&assumption);
        for (head, &next) in self
            .vars
            .iter()
            .enumerate()
            .filter(|own| self.domains[own.0].contains(self.none))
        {
            let value = self.first + head as i64;
            for tail in (0..self.vars.len())
                .filter(|&tail| tail != head && self.domains[tail].contains(value))
            {
                let enters = Assumption {
                    given: Some((next, self.none)),
                    ..Assumption::of(self.vars[tail], value)
                };
                (!is_possible(enters)).then_some(())?;
            }
        }
        let idle = [self.none, self.first + depot as i64].into_iter();
        let mut idle = idle.filter(|&own| {
            self.domains[depot].contains(own) && is_possible(Assumption::of(self.vars[depot], own))
        });
        let first = idle.next();
        idle.next().is_none().then_some(first)
    }
}

impl Slots for Candidate {
    fn len(&self) -> usize {
        self.vars.len()
    }

    fn places(&self) -> usize {
        self.len()
    }

    fn choosers(&self, slot: usize) -> Vec<VarId> {
        vec![self.vars[slot]]
    }

    fn list(&self, tail: usize, most: usize, choices: &mut Vec<Choice>) {
        choices.clear();
        for value in spread_values(&self.domains[tail], most, tail) {
            let head = (value != self.none).then(|| (value - self.first) as usize);
            let meaning = match head.filter(|&head| head != tail || Some(head) != self.depot) {
                Some(head) => Meaning::Leg(Leg::between(tail, head, 0, self.len())),
                None => Meaning::Unused,
            };
            let assumption = Assumption::of(self.vars[tail], value);
            choices.push(Choice {
                assumption,
                meaning,
            });
        }
    }
}
