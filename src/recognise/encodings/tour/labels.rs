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

impl Labels {
    /// For each customer, a variable that every leg from it fixes to the number of the leg's vehicle.
    pub fn find(probe: &mut Probe, slots: &dyn Slots, shape: &Shape) -> Option<Self> {
        let model = probe.model;
        // By place: the variables that all its legs so far have fixed, with their values by layer.
        let mut candidates: Vec<Option<Vec<(VarId, Vec<Option<i64>>)>>> =
            vec![None; shape.places()];
        let mut layers_of = vec![BTreeSet::new(); shape.places()];
        let (mut choices, mut sources) = (Vec::new(), Vec::new());
        for slot in 0..slots.len() {
            slots.list(slot, usize::MAX, &mut choices);
            for choice in &choices {
                let Meaning::Leg(leg) = choice.meaning else {
                    continue;
                };
                if Some(leg.tail) == shape.depot
                    || leg.tail == leg.head
                    || !probe.assume(&choice.assumption)
                {
                    continue;
                }
                let is_label = |&var: &VarId| {
                    !model.variables[var.index()].introduced
                        && !probe.is_chooser(var)
                        && model.domain(var).len() >= slots.layers() as u64
                };
                let changed = || probe.changed().map(|change| change.0).filter(is_label);
                let blank = |var| (var, vec![None; slots.layers()]);
                let own =
                    candidates[leg.tail].get_or_insert_with(|| changed().map(blank).collect());
                own.retain_mut(|(var, numbers)| {
                    let value = probe.value(*var);
                    value.is_some() && numbers[leg.layer].or(value) == value && {
                        numbers[leg.layer] = value;
                        true
                    }
                });
                let mut causes = Vec::new();
                probe.explain(
                    &mut causes,
                    &mut Vec::from_iter(own.first().map(|own| own.0)),
                );
                layers_of[leg.tail].insert(leg.layer);
                (!own.is_empty() || layers_of[leg.tail].len() == 1).then_some(())?;
                sources.extend(causes);
            }
        }
        sources.sort_unstable();
        sources.dedup();
        let mut numbers: Vec<Option<i64>> = vec![None; slots.layers()];
        let mut vars = vec![VarId(0); shape.places()];
        let (bound, free): (Vec<usize>, Vec<usize>) = shape
            .customers()
            .partition(|&place| layers_of[place].len() == 1);
        for place in free {
            let agrees = |(_, own): &&(VarId, Vec<Option<i64>>)| {
                let mut values: Vec<i64> = own.iter().flatten().copied().collect();
                values.sort_unstable();
                values.windows(2).all(|pair| pair[0] != pair[1])
                    && (own.iter().zip(&numbers))
                        .all(|(a, b)| a.zip(*b).is_none_or(|(a, b)| a == b))
            };
            let (var, own) = candidates[place].as_ref()?.iter().find(agrees)?;
            vars[place] = *var;
            numbers = numbers
                .iter()
                .zip(own)
                .map(|(known, own)| known.or(*own))
                .collect();
        }
        let numbers: Vec<i64> = numbers.into_iter().collect::<Option<_>>()?;
        // The compiler has folded the label of a customer that only one vehicle can serve.
        for place in bound {
            vars[place] = model.known_constant(numbers[*layers_of[place].first()?])?;
        }
        let are_distinct = (1..numbers.len()).all(|at| !numbers[..at].contains(&numbers[at]));
        are_distinct.then_some(Self {
            vars,
            numbers,
            sources,
        })
    }
}
