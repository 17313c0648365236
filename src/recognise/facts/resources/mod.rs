//! Finds the resources: times, loads and positions that are handed on along the arcs.

mod directness;
mod found;

use directness::is_read_directly;
use found::{Clock, Found, find};

use super::Recogniser;
use crate::graph::ArcValues;
use crate::model::{IntSet, Model, SignedVar, VarId};
use crate::recognise::draft::{Draft, ResourceReading, Returns, arcs_of};
use crate::recognise::reading::steps::{MAX_STEP, StepTable, clamp_step};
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
