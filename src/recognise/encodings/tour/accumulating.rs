//! The arrays that accumulate along an encoding's routes.

use hashbrown::HashSet;

use super::cycles::Steps;
use super::shape::Shape;
use crate::model::{Model, VarId};
use crate::presolve::{Minimised, Usage};
use crate::recognise::reading::probe::{Bounds, Probe};
use crate::recognise::reading::slots::Slots;
use crate::recognise::reading::steps::{
    Array, End, Reader, Sample, Step, StepTable, Values, find_arrays, measure, value_at_end,
};

pub struct Accumulating {
    /// By layer. They are those of the negated values if the model's fall.
    pub tables: Vec<StepTable>,
    pub is_negated: bool,
    /// By place: the model's variable, if it has one whatever the vehicle or the position.
    pub shared: Vec<Option<VarId>>,
    /// By layer: the model's variables at the start and the end of the route.
    pub departures: Vec<Option<VarId>>,
    pub arrivals: Vec<Option<VarId>>,
    pub sources: Vec<usize>,
    /// Other constraints or the objective see its variables.
    pub is_seen: bool,
    /// One of them, to name it by.
    pub example: VarId,
}

/// The model must have the constant 0.
pub fn read_arrays(
    model: &Model,
    usage: &Usage,
    slots: &dyn Slots,
    shape: &Shape,
) -> Vec<Accumulating> {
    let Some(zero) = model.known_constant(0).filter(|_| shape.depot.is_some()) else {
        return Vec::new();
    };
    let probe = Probe::new(model, usage, slots.all_choosers(), &shape.structure);
    let (mut reader, sample) = (Reader::new(probe), Sample::of(slots));
    let arrays = find_arrays(&mut reader, &sample, slots.layers());
    if arrays.is_empty() {
        return Vec::new();
    }
    let minimised = Minimised::of(model, usage);
    let with_ends = |array: &Array| {
        let mut values = Values::alike(array, zero);
        for &[start, end] in &shape.depot_sites {
            let mut at =
                |site, end, goal| value_at_end(&mut reader, &sample, array, site, end, goal);
            values.leaving[start] = at(start, End::Departure, None).unwrap_or(zero);
            let arrival = at(end, End::Arrival, None);
            let arrival = arrival.or_else(|| at(end, End::Arrival, Some(&minimised)));
            values.entering[end] = arrival.unwrap_or(zero);
        }
        values
    };
    let values: Vec<Values> = arrays.iter().map(with_ends).collect();
    let measured = measure(&mut reader, slots, &values, &|_| true).unwrap_or_default();
    let all_sources = measured.iter().flat_map(|own| own.sources.iter().copied());
    let explained: HashSet<usize> = all_sources.chain(shape.structure.iter().copied()).collect();
    let mut found = Vec::new();
    for (values, measured) in values.iter().zip(measured) {
        let is_seen = |&var: &VarId| {
            let is_news = |index| !explained.contains(&index) && !model.is_entailed(index);
            model
                .objective
                .is_some_and(|objective| objective.var == var)
                || usage.of_var(var).any(is_news)
        };
        let named = |var: VarId| Some(var).filter(|&var| var != zero);
        let ends = shape.depot_sites.iter();
        let mut array = Accumulating {
            is_negated: measured.tables[0].falls(),
            shared: shared_variables(shape, values, &measured.tables),
            tables: measured.tables,
            departures: ends
                .clone()
                .map(|sites| named(values.leaving[sites[0]]))
                .collect(),
            arrivals: ends.map(|sites| named(values.entering[sites[1]])).collect(),
            sources: measured.sources.into_iter().collect(),
            example: values
                .leaving
                .iter()
                .copied()
                .max_by_key(|&var| model.domain(var).len())
                .unwrap_or(zero),
            is_seen: values.leaving.iter().chain(&values.entering).any(is_seen),
        };
        array.sources.sort_unstable();
        array.normalise(shape, zero);
        found.push(array);
    }
    found
}

fn shared_variables(shape: &Shape, values: &Values, tables: &[StepTable]) -> Vec<Option<VarId>> {
    let shared = |place: usize| {
        let layers = (0..tables.len()).filter(|&layer| tables[layer].entering[place].is_some());
        let mut vars = layers.map(|layer| values.leaving[layer * shape.places() + place]);
        let first = vars.next()?;
        vars.all(|var| var == first).then_some(first)
    };
    let places = 0..shape.places();
    places
        .map(|place| shape.has_sites_by_place.then(|| shared(place))?)
        .collect()
}

impl Accumulating {
    /// Makes it grow, and puts a constant where the model has no variable that leaves the steps
    /// there as small as they can be without falling.
    fn normalise(&mut self, shape: &Shape, zero: VarId) {
        let Some(depot) = shape.depot else { return };
        if self.is_negated {
            self.tables.iter_mut().for_each(StepTable::negate);
        }
        for place in shape
            .customers()
            .filter(|&place| self.shared[place] == Some(zero))
        {
            let least = self
                .tables
                .iter()
                .filter_map(|table| table.least_step(place, false))
                .min();
            for table in &mut self.tables {
                table.raise(place, false, least.unwrap_or(0));
                table.raise(place, true, least.unwrap_or(0));
            }
        }
        for (layer, table) in self.tables.iter_mut().enumerate() {
            if self.departures[layer].is_none() {
                table.raise(
                    depot,
                    false,
                    table.least_step(depot, false).unwrap_or(0).min(0),
                );
            }
            if self.arrivals[layer].is_none() && table.padding.is_none() {
                table.raise(depot, true, -table.least_step(depot, true).unwrap_or(0));
            }
            // A vehicle that is back early has the value of a site before its last.
            if table.padding.is_some_and(|padding| padding.step < 0) {
                self.arrivals[layer] = None;
            }
        }
        let ends = self.departures.iter_mut().chain(&mut self.arrivals);
        for var in ends.chain(&mut self.shared) {
            var.take_if(|var| self.is_negated || *var == zero);
        }
    }

    /// The same array with its sign changed.
    pub fn negated(&self) -> Self {
        let mut tables = self.tables.clone();
        tables.iter_mut().for_each(StepTable::negate);
        Self {
            is_negated: !self.is_negated,
            shared: vec![None; self.shared.len()],
            departures: vec![None; tables.len()],
            arrivals: vec![None; tables.len()],
            tables,
            sources: Vec::new(),
            is_seen: false,
            example: self.example,
        }
    }

    pub fn steps_in(&self, layer: usize) -> Steps<'_> {
        Box::new(move |leg| Some(self.tables[layer].at(leg.tail, leg.head)?.step))
    }

    /// The table of a vehicle.
    pub fn table(&self, vehicle: usize) -> &StepTable {
        &self.tables[vehicle.min(self.tables.len() - 1)]
    }

    /// What holds on a leg whichever vehicle takes it.
    pub fn step(&self, tail: usize, head: usize) -> Option<Step> {
        let steps = self.tables.iter().filter_map(|table| table.at(tail, head));
        steps.reduce(Step::weaker)
    }

    /// The values that a place can have if it is visited.
    pub fn window(&self, place: usize) -> Option<Bounds> {
        let in_layer = |table: &StepTable| {
            let (a, b) = table.entering[place].zip(table.leaving[place])?;
            let (min, max) = (a.min.max(b.min), a.max.min(b.max));
            (min <= max).then_some(Bounds { min, max })
        };
        self.tables.iter().filter_map(in_layer).reduce(Bounds::hull)
    }

    /// Whether it only rules out short cycles, as ranks do: nothing else sees it, and even the
    /// longest route keeps all its windows.
    pub fn is_idle(&self, shape: &Shape) -> bool {
        !self.is_seen && self.tables.iter().all(|table| has_room(table, shape))
    }
}

fn has_room(table: &StepTable, shape: &Shape) -> bool {
    let Some(depot) = shape.depot else {
        return true;
    };
    let (mut highest_first, mut lowest_last, mut climbs) = (i128::MIN, i128::MAX, Vec::new());
    let step = |tail, head| table.at(tail, head).map(|step| i128::from(step.step));
    for place in shape.customers() {
        let Some((entering, leaving)) = table.entering[place].zip(table.leaving[place]) else {
            continue;
        };
        let start = table.leaving[depot].zip(step(depot, place));
        let end = table.entering[depot].zip(step(place, depot));
        let first = start.map_or(i128::MIN, |(window, step)| i128::from(window.min) + step);
        let last = end.map_or(i128::MAX, |(window, step)| i128::from(window.max) - step);
        highest_first = highest_first
            .max(first)
            .max(entering.min.max(leaving.min).into());
        lowest_last = lowest_last
            .min(last)
            .min(entering.max.min(leaving.max).into());
        let steps = shape.customers().filter_map(|head| step(place, head));
        climbs.push(steps.max().unwrap_or(0).max(0));
    }
    // The last customer takes no step to another.
    let climb = climbs.iter().sum::<i128>() - climbs.iter().min().unwrap_or(&0);
    highest_first.saturating_add(climb) <= lowest_last
}
