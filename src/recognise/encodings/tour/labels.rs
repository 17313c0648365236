//! Finds the model's own array of the vehicle of each customer, over which it may state capacities.

use std::collections::BTreeSet;

use super::shape::Shape;
use crate::model::VarId;
use crate::recognise::reading::probe::Probe;
use crate::recognise::reading::slots::{Meaning, Slots};

#[derive(Clone)]
pub struct Labels {
    /// By place, with anything for the depot.
    pub vars: Vec<VarId>,
    /// By vehicle: its value.
    pub numbers: Vec<i64>,
    pub sources: Vec<usize>,
}

/// A variable that all legs from a customer have fixed so far.
#[derive(Clone)]
struct Candidate {
    var: VarId,
    /// By layer.
    numbers: Vec<Option<i64>>,
}

#[derive(Clone, Default)]
struct Customer {
    /// Those that can serve it.
    layers: BTreeSet<usize>,
    candidates: Vec<Candidate>,
}

impl Labels {
    /// For each customer, a variable that every leg from it fixes to the number of the leg's vehicle.
    pub fn find(probe: &mut Probe, slots: &dyn Slots, shape: &Shape) -> Option<Self> {
        let mut customers = vec![Customer::default(); shape.places()];
        let (mut choices, mut sources) = (Vec::new(), BTreeSet::new());
        for slot in 0..slots.len() {
            slots.list(slot, usize::MAX, &mut choices);
            for choice in &choices {
                if let Meaning::Leg(leg) = choice.meaning
                    && Some(leg.tail) != shape.depot
                    && leg.tail != leg.head
                    && probe.assume(&choice.assumption)
                {
                    sources.extend(customers[leg.tail].note_leg(
                        probe,
                        leg.layer,
                        slots.layers(),
                    )?);
                }
            }
        }
        let mut numbers: Vec<Option<i64>> = vec![None; slots.layers()];
        let mut vars = vec![VarId(0); shape.places()];
        let (bound, free): (Vec<usize>, Vec<usize>) =
            (shape.customers()).partition(|&place| customers[place].layers.len() == 1);
        for place in free {
            let mut candidates = customers[place].candidates.iter();
            let label = candidates.find(|own| own.agrees_with(&numbers))?;
            vars[place] = label.var;
            for (known, own) in numbers.iter_mut().zip(&label.numbers) {
                *known = known.or(*own);
            }
        }
        let numbers: Vec<i64> = numbers.into_iter().collect::<Option<_>>()?;
        // The compiler has folded the label of a customer that only one vehicle can serve.
        for place in bound {
            vars[place] =
                (probe.model).known_constant(numbers[*customers[place].layers.first()?])?;
        }
        let are_distinct = BTreeSet::from_iter(&numbers).len() == numbers.len();
        are_distinct.then_some(Self {
            vars,
            numbers,
            sources: sources.into_iter().collect(),
        })
    }
}

impl Customer {
    /// Keeps the candidates that the current probe bears out, and returns the constraints that fix the
    /// first. `None` if it needs a label, and has none left.
    fn note_leg(&mut self, probe: &Probe, layer: usize, layers: usize) -> Option<Vec<usize>> {
        if self.layers.is_empty() {
            let is_label = |&var: &VarId| {
                !probe.model.variables[var.index()].introduced
                    && !probe.is_chooser(var)
                    && probe.model.domain(var).len() >= 2
            };
            let blank = |var| Candidate {
                var,
                numbers: vec![None; layers],
            };
            self.candidates = probe
                .changed()
                .map(|change| change.0)
                .filter(is_label)
                .map(blank)
                .collect();
        }
        self.layers.insert(layer);
        self.candidates.retain_mut(|own| {
            let is_same = |value: i64| *own.numbers[layer].get_or_insert(value) == value;
            probe.value(own.var).is_some_and(is_same)
        });
        let mut sources = Vec::new();
        probe.explain(
            &mut sources,
            &mut Vec::from_iter(self.candidates.first().map(|own| own.var)),
        );
        (!self.candidates.is_empty() || self.layers.len() == 1).then_some(sources)
    }
}

impl Candidate {
    /// It differs from layer to layer, and has the `known` numbers where it has any.
    fn agrees_with(&self, known: &[Option<i64>]) -> bool {
        let own = || self.numbers.iter().flatten();
        let agrees = |(own, known): (&Option<i64>, &Option<i64>)| {
            own.zip(*known).is_none_or(|(a, b)| a == b)
        };
        BTreeSet::from_iter(own()).len() == own().count()
            && self.numbers.iter().zip(known).all(agrees)
    }
}
