//! Finds the resources: times, loads and positions that are handed on along the arcs.

use super::Recogniser;
use crate::graph::{ArcEnds, ArcValues};
use crate::model::{Model, SignedVar, VarId};
use crate::recognise::draft::{Draft, ResourceReading};
use crate::recognise::reading::{MAX_STEP, Reader, Steps, find_arrays};
use crate::routing::resource::{Exact, Kind, MayWait};
use crate::routing::{ArcSet, ResourceVariables};

pub struct Resources;

impl Recogniser for Resources {
    fn name(&self) -> &'static str {
        "resources"
    }

    fn recognise(&self, draft: &mut Draft) -> bool {
        let zero = draft.model.constant(0);
        let reader = Reader::new(
            draft.model,
            draft.usage(),
            &draft.functions,
            &draft.is_definition,
        );
        let found = find_arrays(
            draft.model,
            &reader,
            draft.circuit(),
            &draft.problem.arcs,
            zero,
        );
        drop(reader);
        let has_any = !found.is_empty();
        for steps in found {
            add(draft, steps);
        }
        has_any
    }
}

/// The variables of a resource and its steps between them, both ways.
struct Reading {
    values: Vec<SignedVar>,
    finish: Option<SignedVar>,
    steps: ArcValues,
    back_steps: ArcValues,
}

fn add(draft: &mut Draft, found: Steps) {
    for &index in &found.sources {
        draft.mark_definition(index);
    }
    let arcs = &draft.problem.arcs;
    let starts = found.starts(draft.model, arcs);
    let Reading {
        values,
        finish,
        steps,
        back_steps,
    } = match starts[..] {
        [depot] if is_clock(&found, arcs, depot) => with_finish(draft.model, &found, depot),
        _ => Reading {
            values: found.values.clone(),
            finish: None,
            steps: found.steps.clone(),
            back_steps: found.back_steps.clone(),
        },
    };
    let extension: Kind = match found.is_exact(arcs) {
        true => Exact::with_back_steps(steps, back_steps).into(),
        false => MayWait { steps }.into(),
    };
    let reading = ResourceReading {
        values: found.values,
        steps: vec![found.steps, found.back_steps],
        is_complete: found.is_complete,
    };
    draft.add_resource(
        extension,
        starts,
        ResourceVariables {
            values,
            finish,
            is_stated: false,
        },
        reading,
    );
}

/// Whether it grows all the way round from the depot.
fn is_clock(found: &Steps, arcs: &ArcSet, depot: usize) -> bool {
    let falls = |(tail, head): (usize, usize)| {
        tail != depot && head != depot && found.steps.at(tail, head) < 0
    };
    // The rising numbers of vehicles fall back only once too. They rise across the fixed arcs from
    // one vehicle's last node to the next one's first.
    let rises_at = |node: usize| {
        arcs.fixed_head(node)
            .is_some_and(|head| found.steps.at(node, head) > 0)
    };
    let is_vehicle_number = found.is_label(arcs) && (0..arcs.len()).any(rises_at);
    !is_vehicle_number && !arcs.iter().any(falls)
}

/// The depot is left with one value and reached with another, so its arcs get steps between those.
fn with_finish(model: &mut Model, found: &Steps, depot: usize) -> Reading {
    let n = found.values.len();
    let finish = value_at_depot(model, found, depot, true);
    let mut values = found.values.clone();
    values[depot] = value_at_depot(model, found, depot, false);
    let ends = |tail: usize, head: usize| {
        let arrival = if head == depot { finish } else { values[head] };
        (tail == depot || head == depot).then_some((values[tail], arrival))
    };
    let at_depot = found.between(model, ends);
    let steps = ArcValues::from_fn(n, |tail, head| {
        let Some((from, to)) = ends(tail, head) else {
            return found.steps.at(tail, head).max(0);
        };
        let by_domains = model.signed_bounds(to).0 - model.signed_bounds(from).1;
        let by_domains = by_domains.clamp((-i64::MAX).into(), MAX_STEP.into()) as i64;
        at_depot
            .get(&ArcEnds::new(tail, head))
            .map_or(by_domains, |&step| step.max(by_domains))
    });
    // Nothing has been read of how far the value can rise on the arcs at the depot.
    let inner = found.back_steps.clone();
    let back_steps = ArcValues::computed(n, move |tail, head| {
        if tail == depot || head == depot {
            i64::MIN
        } else {
            inner.at(tail, head)
        }
    });
    Reading {
        values,
        finish: Some(finish),
        steps,
        back_steps,
    }
}

/// The departure, or with `is_return` the return: a variable that the depot's arcs name, or else a
/// constant.
fn value_at_depot(model: &mut Model, found: &Steps, depot: usize, is_return: bool) -> SignedVar {
    let own = found.values[depot];
    let mut named: Vec<VarId> = found.pushed_at(depot, is_return);
    let is_customers =
        |var: VarId| var != own.var && found.values.iter().any(|value| value.var == var);
    named.retain(|&var| model.fixed_value(var).is_none() && !is_customers(var));
    named.sort_unstable();
    let most_named = named.chunk_by(|a, b| a == b).max_by_key(|same| same.len());
    match most_named.filter(|same| 4 * same.len() >= found.values.len()) {
        Some(same) => SignedVar {
            var: same[0],
            ..own
        },
        None if !is_return && model.fixed_value(own.var).is_some() => own,
        None => horizon(model, found, depot, is_return).into(),
    }
}

/// A constant for the departure or the return: the earliest or the latest value of any customer.
/// Where those have no bounds, the arcs at the depot may give one.
fn horizon(model: &mut Model, found: &Steps, depot: usize, is_return: bool) -> VarId {
    // The return is the departure of the tour run backward, on a clock that runs backward.
    let sign = if is_return { -1 } else { 1 };
    let earliest = |node: usize| {
        model
            .signed_bounds(if is_return {
                -found.values[node]
            } else {
                found.values[node]
            })
            .0
    };
    let declared = (0..found.values.len())
        .filter(|&node| node != depot)
        .map(earliest)
        .min()
        .unwrap_or(0);
    let mut time = declared.clamp((-MAX_STEP).into(), MAX_STEP.into()) as i64;
    if time == -MAX_STEP {
        let zero = SignedVar::from(model.constant(0));
        let ends = |tail: usize, head: usize| match is_return {
            true => (head == depot).then(|| (found.values[tail], zero)),
            false => (tail == depot).then(|| (zero, found.values[head])),
        };
        time = found
            .between(model, ends)
            .into_values()
            .min()
            .map_or(time, |least| least.max(time));
    }
    model.constant(sign * time)
}
