//! Finds the sums that the arcs only bound, as in `leg[i] >= dist[i, succ[i]]`, and the sums over the
//! nodes of one vehicle, as in `bin_packing_capa` or `sum(i)(demand[i] * (vehicle[i] = v))`.

mod labelled;

use super::Recogniser;
use crate::model::VarId;
use crate::recognise::draft::Draft;
use crate::recognise::predicates::take_up;
use crate::recognise::reading::bounding_linear;
use crate::recognise::reading::probe::Probe;
use crate::recognise::reading::slots::{Predecessors, Slots, Successors};
use crate::recognise::reading::sums::{Effects, Sums, read_sums, wanted_variables};
use crate::recognise::route_sums::{OwnSum, post_sums};
use crate::routing::Problem;
use labelled::{Labelled, routes};

/// Each arc is probed with each vehicle only if that makes no more probes than this.
const MAX_LABELLED_LEGS: usize = 1_000_000;

pub struct BoundedLegs;

impl Recogniser for BoundedLegs {
    fn name(&self) -> &'static str {
        "bounded legs"
    }

    fn recognise(&self, draft: &mut Draft) -> bool {
        let forward = Successors {
            model: draft.model,
            circuit: draft.circuit(),
            predecessors: None,
        };
        let mirror = draft.mirror();
        let backward =
            (mirror.as_ref()).map(|circuit| Predecessors(Successors { circuit, ..forward }));
        let mut families: Vec<&dyn Slots> = vec![&forward];
        families.extend(backward.iter().map(|slots| slots as &dyn Slots));
        let mut sums = read(draft, &families);
        // A sum of the successors' functions alone is left to `Sums`, which keeps its terms.
        let is_function = |index: &usize| draft.functions.is_definition.get(*index) == Some(&true);
        sums.found.retain(|sum| {
            sum.sources
                .iter()
                .filter(|index| !is_function(index))
                .count()
                > 1
        });
        post(draft, sums, Vec::new())
    }
}

pub struct VehicleSums;

impl Recogniser for VehicleSums {
    fn name(&self) -> &'static str {
        "sums by vehicle"
    }

    fn applies(&self, problem: &Problem) -> bool {
        // No node lies between one vehicle's end and the next one's start.
        let copies = problem.fleet.depot_copies().unwrap_or_default();
        let depots = problem.fleet.depots().unwrap_or_default();
        let is_end = |node: usize| {
            depots
                .iter()
                .any(|own| own.start == node || own.end == node)
        };
        !copies.is_empty() && (0..copies.len()).all(|node| copies[node] == is_end(node))
    }

    fn recognise(&self, draft: &mut Draft) -> bool {
        let Some(visits) = Labelled::of(draft) else {
            return false;
        };
        let packed = visits.packed_sums(draft);
        let mut sums = read(draft, &[&visits]);
        let legs = visits.with_legs();
        let has_more = |index: usize| {
            is_candidate(draft, index)
                && !sums
                    .found
                    .iter()
                    .any(|sum| sum.is_exact && sum.sources.contains(&index))
        };
        if (0..draft.model.constraints.len()).any(has_more)
            && legs.len().pow(2) * legs.layers() <= MAX_LABELLED_LEGS
        {
            sums = read(draft, &[&visits, &legs]);
        }
        // A sum that is the same for all vehicles is an ordinary one, and one that is not has no use
        // for the number of a node that is left out.
        // Nor does the node at which a route ends always tell its vehicle.
        let skips_totals = draft.problem.has_optional_nodes() || routes(draft).shares_ends();
        sums.found
            .retain(|sum| !skips_totals || sum.by_layer.iter().any(Option::is_none));
        post(draft, sums, packed)
    }
}

/// A linear constraint with many terms that no successor is known to decide.
fn is_candidate(draft: &Draft, index: usize) -> bool {
    let is_unknown = |term: &&(i64, VarId)| {
        draft.model.fixed_value(term.1).is_none() && draft.functions.get(term.1).is_none()
    };
    let depots = 2 * draft.problem.fleet.vehicles.len();
    let least = draft
        .problem
        .len()
        .saturating_sub(depots)
        .div_ceil(3)
        .max(2);
    !draft.is_captured[index]
        && bounding_linear(draft.model, index).is_some_and(|linear| {
            linear.terms.len() >= least && linear.terms.iter().filter(is_unknown).count() >= least
        })
}

fn read(draft: &Draft, families: &[&dyn Slots]) -> Sums {
    let (model, usage) = (&*draft.model, draft.usage());
    if !(0..model.constraints.len()).any(|index| is_candidate(draft, index)) {
        return Sums::default();
    }
    let choosers = families.iter().flat_map(|slots| slots.all_choosers());
    // What a resource hands on from a depot is no part of an arc's cost.
    let is_step = |&index: &usize| {
        draft.is_definition[index] && draft.functions.is_definition.get(index) != Some(&true)
    };
    let steps = (0..model.constraints.len()).filter(is_step);
    let ignored: Vec<usize> = steps
        .chain(draft.read_by_encoding.iter().copied())
        .collect();
    let mut probe = Probe::new(model, usage, choosers, &ignored);
    let is_long = |index: usize| is_candidate(draft, index);
    let is_wanted = wanted_variables(&probe, 0, 1, &is_long);
    let effects = |&slots: &_| Effects::find(&mut probe, slots, &is_wanted);
    let families: Vec<Effects> = families.iter().filter_map(effects).collect();
    let is_open = |index: usize| {
        let vars = || model.constraints[index].vars().into_iter();
        let is_plain = || {
            vars()
                .filter(|&var| draft.functions.get(var).is_none())
                .count()
                <= 1
        };
        !draft.is_captured[index] && (is_long(index) || !is_plain())
    };
    read_sums(model, usage, &families, &is_open)
}

fn post(draft: &mut Draft, sums: Sums, packed: Vec<OwnSum>) -> bool {
    let mut routes = routes(draft);
    if let Some(labelled) = Labelled::of(draft) {
        routes.bar_by_labels(draft.model, labelled.labels, &labelled.numbers);
    }
    let first_added = draft.model.constraints.len();
    let captured = post_sums(draft.model, &routes, sums.found, packed);
    let idle = sums
        .idle_definitions
        .into_iter()
        .filter(|_| !captured.is_empty());
    for index in idle.collect::<Vec<_>>().into_iter().chain(captured) {
        draft.is_captured[index] = true;
    }
    draft.refresh();
    take_up(draft, first_added);
    draft.model.constraints.len() > first_added
}
