//! Finds the resources: times, loads and positions that are handed on along the arcs.

use hashbrown::HashSet;

use super::Recogniser;
use crate::graph::ArcValues;
use crate::model::{Cells, Constraint, IntSet, Model, SignedVar, VarId};
use crate::presolve::Minimised;
use crate::recognise::draft::{Draft, ResourceReading, Returns, arcs_of};
use crate::recognise::reading::probe::Probe;
use crate::recognise::reading::slots::{Leg, Slots, Successors};
use crate::recognise::reading::steps::{
    Array, End, MAX_STEP, Measured, Reader, Sample, Step, StepTable, Values, clamp_step,
    find_arrays, measure, value_at_end,
};
use crate::recognise::reading::{Anchor, bounding_linear};
use crate::routing::ResourceVariables;
use crate::routing::resource::{Exact, Kind, MayWait};

pub struct Resources;

impl Recogniser for Resources {
    fn name(&self) -> &'static str {
        "resources"
    }

    fn recognise(&self, draft: &mut Draft) -> bool {
        let zero = draft.model.constant(0);
        let found = find(draft, zero);
        for resource in &found {
            narrow(draft, resource);
        }
        draft.problem.arcs = arcs_of(draft.model, draft.circuit());
        let has_any = !found.is_empty();
        for resource in found {
            add(draft, resource, zero);
        }
        has_any
    }
}

struct Found {
    vars: Vec<VarId>,
    /// It falls along the arcs, so the resource is its negative. The tables are the resource's.
    negated: bool,
    table: StepTable,
    starts: Vec<usize>,
    sources: HashSet<usize>,
    has_plain_bounds: bool,
    clock: Option<Clock>,
    /// By start: the value with which it is reached; and the steps to those.
    returns: Option<(Vec<VarId>, StepTable)>,
}

/// The one depot is left with one value and reached with another.
struct Clock {
    depot: usize,
    /// Where the model has no variable, the table is measured from zero.
    departure: Option<VarId>,
    finish: Option<VarId>,
    /// Of the arcs at the depot.
    table: StepTable,
}

/// `zero` is a constant, which stands in for a variable that an array lacks.
fn find(draft: &Draft, zero: VarId) -> Vec<Found> {
    let slots = Successors {
        model: draft.model,
        circuit: draft.circuit(),
        predecessors: draft.functions.predecessors.as_deref(),
    };
    let probe = Probe::new(
        draft.model,
        draft.usage(),
        slots.all_choosers(),
        &draft.read_by_encoding,
    );
    let (mut reader, sample) = (Reader::new(probe), Sample::of(&slots));
    let arrays = find_arrays(&mut reader, &sample, 1);
    let all_values = |array: &Array| Values::alike(array, zero);
    let values: Vec<Values> = arrays.iter().map(all_values).collect();
    let measured = (!arrays.is_empty()).then(|| measure(&mut reader, &slots, &values, &|_| true));
    let mut all = Vec::new();
    for ((array, values), measured) in arrays
        .iter()
        .zip(values)
        .zip(measured.flatten().unwrap_or_default())
    {
        let Some(mut found) = Found::new(values.leaving.clone(), measured) else {
            continue;
        };
        let goal = Some(draft.minimised()).filter(|_| !found.negated);
        let mut ends = Ends {
            reader: &mut reader,
            sample: &sample,
            slots: &slots,
            array,
            goal,
            values,
            zero,
        };
        let mut linked = (0..slots.len()).filter_map(|node| draft.problem.arcs.fixed_head(node));
        let has_last_nodes = linked.any(|node| found.starts.contains(&node));
        match found.starts[..] {
            [depot] if is_clock(&found.table, depot) => found.clock = ends.clock(&mut found, depot),
            [_, _, ..] if !has_last_nodes => found.returns = ends.returns(&mut found),
            _ => {}
        }
        all.push(found);
    }
    all
}

/// Reads the arcs at the starts of an array once more, with other variables in place of its own.
struct Ends<'r, 'a> {
    reader: &'r mut Reader<'a>,
    sample: &'r Sample,
    slots: &'r dyn Slots,
    array: &'r Array,
    goal: Option<&'r Minimised>,
    values: Values,
    zero: VarId,
}

impl Ends<'_, '_> {
    fn value(&mut self, node: usize, end: End) -> Option<VarId> {
        let goal = self.goal.filter(|_| end == End::Arrival);
        let mut find = |goal| value_at_end(self.reader, self.sample, self.array, node, end, goal);
        find(None).or_else(|| find(Some(goal?)))
    }

    fn measure(
        &mut self,
        found: &mut Found,
        is_wanted: &dyn Fn(&Leg) -> bool,
    ) -> Option<StepTable> {
        let values = std::slice::from_ref(&self.values);
        let mut measured = measure(self.reader, self.slots, values, is_wanted)?.pop()?;
        found.sources.extend(measured.sources);
        let mut table = measured.tables.pop()?;
        if found.negated {
            table.negate();
        }
        Some(table)
    }

    fn clock(&mut self, found: &mut Found, depot: usize) -> Option<Clock> {
        let (departure, finish) = (
            self.value(depot, End::Departure),
            self.value(depot, End::Arrival),
        );
        self.values.leaving[depot] = departure.unwrap_or(self.zero);
        self.values.entering[depot] = finish.unwrap_or(self.zero);
        let table = self.measure(found, &|leg| (leg.tail == depot) != (leg.head == depot))?;
        Some(Clock {
            depot,
            departure,
            finish,
            table,
        })
    }

    /// Where a vehicle returns to the next one's start, the objective may hold down a value there
    /// that is not in the array.
    fn returns(&mut self, found: &mut Found) -> Option<(Vec<VarId>, StepTable)> {
        let (starts, goal) = (found.starts.clone(), self.goal?);
        let mut arrivals = Vec::new();
        for &start in &starts {
            let arrival = self
                .value(start, End::Arrival)
                .filter(|&var| goal.contains(var.into()))?;
            self.values.entering[start] = arrival;
            arrivals.push(arrival);
        }
        // The problem has no place for them, so their constraints stay in the rest.
        let sources = found.sources.clone();
        let table = self.measure(found, &|leg| starts.contains(&leg.head))?;
        found.sources = sources;
        Some((arrivals, table))
    }
}

impl Found {
    /// `None` if it neither grows nor falls on most arcs.
    fn new(vars: Vec<VarId>, mut measured: Measured) -> Option<Self> {
        let mut table = measured.tables.remove(0);
        let negated = table.falls();
        if negated {
            table.negate();
        }
        table.is_a_resource().then(|| Self {
            vars,
            negated,
            starts: table.starts(),
            table,
            sources: measured.sources,
            has_plain_bounds: measured.has_plain_bounds,
            clock: None,
            returns: None,
        })
    }

    fn signed(&self, var: VarId) -> SignedVar {
        SignedVar {
            var,
            negated: self.negated,
        }
    }
}

/// Whether it grows all the way round from the depot.
fn is_clock(table: &StepTable, depot: usize) -> bool {
    let falls =
        |(tail, head, step): (usize, usize, Step)| tail != depot && head != depot && step.step < 0;
    !table.legs().any(falls)
}

/// Removes the arcs that were refuted, and the values that no arc at a node allows. That brings out
/// the windows that are written with `max`.
fn narrow(draft: &mut Draft, found: &Found) {
    let circuit = draft.circuit().clone();
    for (node, &successor) in circuit.succ.iter().enumerate() {
        let is_refuted = |&head: &usize| found.table.at(node, head).is_none();
        let refuted = draft.problem.arcs.heads(node).filter(is_refuted);
        let refuted = IntSet::from_values(refuted.map(|head| circuit.first + head as i64));
        draft.model.restrict(successor, &refuted.complement());
        for window in [found.table.leaving[node], found.table.entering[node]]
            .into_iter()
            .flatten()
        {
            let window = if found.negated {
                window.negated()
            } else {
                window
            };
            draft
                .model
                .restrict(found.vars[node], &IntSet::range(window.min, window.max));
        }
    }
}

fn add(draft: &mut Draft, found: Found, zero: VarId) {
    let is_complete = found.has_plain_bounds && is_read_directly(draft, &found);
    for &index in &found.sources {
        draft.mark_definition(index);
    }
    let own: Vec<SignedVar> = found.vars.iter().map(|&var| found.signed(var)).collect();
    let [own_steps, own_back_steps] = both_ways(draft.model, &own, &found.table);
    let (mut values, mut finish) = (own.clone(), None);
    let (mut steps, mut back_steps) = (own_steps.clone(), own_back_steps.clone());
    if let Some(clock) = &found.clock {
        let (departure, arrival);
        (departure, arrival, steps) = with_finish(draft.model, &found, clock, &own_steps, zero);
        (values[clock.depot], finish) = (departure, Some(arrival));
        // Nothing is kept of how far the value can rise on the arcs at the depot.
        let (inner, depot) = (own_back_steps.clone(), clock.depot);
        back_steps = ArcValues::computed(own.len(), move |tail, head| {
            match tail == depot || head == depot {
                true => i64::MIN,
                false => inner.at(tail, head),
            }
        });
    }
    if let Some((arrivals, table)) = &found.returns {
        let step = |tail, head| match table.at(tail, head) {
            Some(step) => step.step,
            None if found.starts.contains(&head) => 0,
            None => own_steps.at(tail, head),
        };
        draft.returns.push(Returns {
            departures: found.starts.iter().map(|&start| own[start]).collect(),
            arrivals: arrivals.iter().map(|&var| var.into()).collect(),
            travel: ArcValues::from_fn(own.len(), step),
        });
    }
    let extension: Kind = match found.table.is_exact() {
        true => Exact::with_back_steps(steps, back_steps).into(),
        false => MayWait { steps }.into(),
    };
    let variables = ResourceVariables {
        values,
        finish,
        is_stated: false,
    };
    let reading = ResourceReading {
        values: own,
        steps: vec![own_steps, own_back_steps],
        is_complete,
    };
    draft.add_resource(extension, found.starts, variables, reading);
}

/// The steps of the values and of their negatives. Where there is no arc, the bounds give them.
fn both_ways(model: &Model, values: &[SignedVar], table: &StepTable) -> [ArcValues; 2] {
    let (least, most): (Vec<_>, Vec<_>) =
        values.iter().map(|&own| model.signed_bounds(own)).unzip();
    [false, true].map(|is_back| {
        ArcValues::from_fn(values.len(), |tail, head| {
            let (low, high) = if is_back { (head, tail) } else { (tail, head) };
            let by_bounds = clamp_step(least[high] - most[low]);
            match table.at(tail, head) {
                _ if tail == head => 0,
                Some(step) => by_bounds.max(if is_back { step.back_step } else { step.step }),
                None => by_bounds,
            }
        })
    })
}

/// The departure, the return, and the steps with those. Where the model has no variable for one, it
/// is the constant that leaves no step at the depot negative.
fn with_finish(
    model: &mut Model,
    found: &Found,
    clock: &Clock,
    inner: &ArcValues,
    zero: VarId,
) -> (SignedVar, SignedVar, ArcValues) {
    let (n, depot) = (inner.len(), clock.depot);
    let least = |is_return: bool| {
        let ends = |other: usize| {
            if is_return {
                (other, depot)
            } else {
                (depot, other)
            }
        };
        let steps = (0..n)
            .map(ends)
            .filter_map(|(tail, head)| clock.table.at(tail, head));
        steps
            .map(|step| step.step)
            .min()
            .unwrap_or(0)
            .clamp(-MAX_STEP, MAX_STEP)
    };
    // The model's own constant keeps the steps from the depot as they are written.
    let own = model
        .fixed_value(found.vars[depot])
        .filter(|_| !found.negated);
    let start = match clock.departure {
        None => least(false).min(own.unwrap_or(i64::MAX).max(-MAX_STEP)),
        Some(_) => 0,
    };
    let end = if clock.finish.is_none() {
        -least(true)
    } else {
        0
    };
    let mut value = |var: Option<VarId>, constant: i64| match var.filter(|&var| var != zero) {
        Some(var) => found.signed(var),
        None => model.constant(constant).into(),
    };
    let (departure, finish) = (value(clock.departure, start), value(clock.finish, end));
    let steps = ArcValues::from_fn(n, |tail, head| {
        let shift = if tail == depot { -start } else { end };
        match clock.table.at(tail, head) {
            _ if tail != depot && head != depot => inner.at(tail, head).max(0),
            Some(step) => clamp_step(i128::from(step.step) + i128::from(shift)),
            None if tail == head => {
                clamp_step(model.signed_bounds(finish).0 - model.signed_bounds(departure).1)
            }
            None => 0,
        }
    });
    (departure, finish, steps)
}

/// Whether each source is an element that selects from the array by a node's arc, or a plain
/// difference between its result and that node's value. Guards and other helper variables can hide
/// restrictions that the steps do not show.
fn is_read_directly(draft: &Draft, found: &Found) -> bool {
    let (model, functions) = (&*draft.model, &draft.functions);
    let mut unexplained = found.sources.clone();
    unexplained.retain(|&index| !functions.is_definition[index]);
    let is_difference = |index: usize, result: VarId, anchor: Anchor| {
        let Some(linear) = bounding_linear(model, index) else {
            return false;
        };
        let is_decided = |var: VarId| {
            model.fixed_value(var).is_some()
                || functions.get(var).is_some_and(|own| own.0 == anchor)
        };
        let open: Vec<_> = linear
            .terms
            .iter()
            .filter(|term| !is_decided(term.1))
            .collect();
        match open[..] {
            [&(1 | -1, var)] => {
                var == result && model.fixed_value(found.vars[anchor.node]).is_some()
            }
            [&(a @ (1 | -1), x), &(b, y)] => {
                let own = found.vars[anchor.node];
                a == -b && ([x, y] == [result, own] || [x, y] == [own, result])
            }
            _ => false,
        }
    };
    for &source in &found.sources {
        if let Constraint::Element {
            index,
            first,
            cells: Cells::Vars(cells),
            result,
        } = &model.constraints[source]
            && let Some(anchor) = functions.selects_node(*index, *first)
            && *cells == found.vars
        {
            let others: Vec<usize> = draft
                .usage()
                .of_var(*result)
                .filter(|&at| at != source)
                .collect();
            let is_helper = !cells.contains(result)
                && others
                    .iter()
                    .all(|&other| is_difference(other, *result, anchor));
            if is_helper || *result == cells[anchor.node] || model.fixed_value(*result).is_some() {
                unexplained.remove(&source);
            }
            unexplained.retain(|index| !is_helper || !others.contains(index));
        }
    }
    unexplained.is_empty()
}
