//! Measures the arrays along a circuit's arcs, and at its depots the values that stand in for them.

use hashbrown::HashSet;

use crate::model::{SignedVar, VarId};
use crate::presolve::Minimised;
use crate::recognise::draft::Draft;
use crate::recognise::reading::probe::Probe;
use crate::recognise::reading::slots::{Leg, Slots, Successors};
use crate::recognise::reading::steps::{
    Array, End, Measured, Reader, Sample, Step, StepTable, Values, find_arrays, measure,
    value_at_end,
};

pub struct Found {
    pub vars: Vec<VarId>,
    /// It falls along the arcs, so the resource is its negative. The tables are the resource's.
    pub negated: bool,
    pub table: StepTable,
    pub starts: Vec<usize>,
    pub sources: HashSet<usize>,
    pub has_plain_bounds: bool,
    pub clock: Option<Clock>,
    /// By start: the value with which it is reached; and the steps to those.
    pub returns: Option<(Vec<VarId>, StepTable)>,
}

/// The one depot is left with one value and reached with another.
pub struct Clock {
    pub depot: usize,
    /// Where the model has no variable, the table is measured from zero.
    pub departure: Option<VarId>,
    pub finish: Option<VarId>,
    /// Of the arcs at the depot.
    pub table: StepTable,
}

/// `zero` is a constant, which stands in for a variable that an array lacks.
pub fn find(draft: &Draft, zero: VarId) -> Vec<Found> {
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

    pub fn signed(&self, var: VarId) -> SignedVar {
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
