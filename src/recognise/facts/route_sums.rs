//! Finds the sums that the arcs only bound, as in `leg[i] >= dist[i, succ[i]]`, and the sums over the
//! nodes of one vehicle, as in `bin_packing_capa` or `sum(i)(demand[i] * (vehicle[i] = v))`.

use super::Recogniser;
use crate::graph::ArcValues;
use crate::model::{Circuit, Constraint, Linear, Model, Relation, VarId};
use crate::recognise::draft::Draft;
use crate::recognise::predicates::take_up;
use crate::recognise::reading::bounding_linear;
use crate::recognise::reading::probe::{Assumption, Probe};
use crate::recognise::reading::slots::{
    Choice, Leg, Meaning, Predecessors, Slots, Successors, spread,
};
use crate::recognise::reading::sums::{Effects, Sums, read_sums, wanted_variables};
use crate::recognise::route_sums::{OwnSum, Routes, post_sums};
use crate::routing::{Problem, Vehicle};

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
        let legs = Labelled {
            has_legs: true,
            ..visits.clone()
        };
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

fn routes(draft: &Draft) -> Routes {
    let depots = match draft.problem.fleet.depot_copies() {
        Some(_) => draft.problem.fleet.depots().unwrap_or_default(),
        None => Vec::new(),
    };
    let nodes = (0..draft.problem.len()).collect();
    Routes::new(draft.model, draft.circuit().clone(), nodes, depots)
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

/// For each node, the number of its vehicle: alone, or with the node's successor.
#[derive(Clone)]
struct Labelled<'a> {
    model: &'a Model,
    circuit: &'a Circuit,
    problem: &'a Problem,
    labels: &'a [VarId],
    /// By vehicle.
    numbers: Vec<i64>,
    has_legs: bool,
}

impl<'a> Labelled<'a> {
    fn of(draft: &'a Draft) -> Option<Self> {
        let labels = draft.variables.vehicle_numbers.as_deref()?;
        let depots = draft.problem.fleet.depots()?.into_iter();
        let numbers = depots.map(|depot| draft.model.fixed_value(labels[depot.start]));
        Some(Self {
            model: draft.model,
            circuit: draft.circuit(),
            problem: &draft.problem,
            labels,
            numbers: numbers.collect::<Option<_>>()?,
            has_legs: false,
        })
        .filter(|own| routes(draft).shares_ends() || own.ends_where_it_started(draft))
    }

    /// Otherwise a route could end at another vehicle's node, whose limits are not its own.
    fn ends_where_it_started(&self, draft: &Draft) -> bool {
        let (vehicles, arcs) = (&self.problem.fleet.vehicles, &self.problem.arcs);
        let variables = &draft.variables.resources;
        let is_numbering = |index: &usize| {
            variables[*index]
                .values
                .iter()
                .map(|own| &own.var)
                .eq(self.labels)
        };
        let Some(resource) = (0..variables.len()).find(is_numbering) else {
            return false;
        };
        let is_kept =
            |tail: usize, head: usize| draft.problem.resources[resource].keeps_value(tail, head);
        vehicles
            .iter()
            .zip(&self.numbers)
            .all(|(vehicle, &number)| {
                vehicle.depot.is_some_and(|depot| {
                    let mut tails = (0..arcs.len()).filter(|&tail| arcs.has(tail, depot.end));
                    self.model.fixed_value(self.labels[depot.end]) == Some(number)
                        && tails.all(|tail| is_kept(tail, depot.end))
                })
            })
    }

    /// The sums that a packing or a count over the numbers states.
    fn packed_sums(&self, draft: &Draft) -> Vec<OwnSum> {
        let mut sums = Vec::new();
        for (index, constraint) in self.model.constraints.iter().enumerate() {
            let (items, weights, totals): (_, _, Vec<(i64, VarId)>) = match constraint {
                _ if draft.is_captured[index] => continue,
                Constraint::BinPacking {
                    bins,
                    first,
                    weights,
                    loads,
                } => (
                    bins,
                    weights.clone(),
                    (*first..).zip(loads.clone()).collect(),
                ),
                Constraint::Cardinality {
                    vars,
                    values,
                    counts,
                } => (
                    vars,
                    vec![1; vars.len()],
                    values.iter().copied().zip(counts.clone()).collect(),
                ),
                _ => continue,
            };
            for (number, total) in totals {
                let is_bound_only = draft.usage().of_var(total).len() <= 1
                    && self
                        .model
                        .objective
                        .is_none_or(|objective| objective.var != total);
                sums.extend(
                    self.packed_sum(items, &weights, number, total, is_bound_only)
                        .map(|sum| OwnSum {
                            sources: vec![index],
                            ..sum
                        }),
                );
            }
        }
        sums
    }

    /// `None` unless the number is a vehicle's, and the open items are the numbers of customers.
    fn packed_sum(
        &self,
        items: &[VarId],
        weights: &[i64],
        number: i64,
        total: VarId,
        is_bound_only: bool,
    ) -> Option<OwnSum> {
        let vehicle = self.numbers.iter().position(|&own| own == number)?;
        let (customers, mut amounts) = (self.problem.customers(), vec![0i64; self.labels.len()]);
        let mut fixed = 0;
        for (&item, &weight) in items.iter().zip(weights) {
            // Customers that must share a vehicle have one variable, and each takes an item of its own.
            let owners = customers.iter().filter(|&&node| self.labels[node] == item);
            match (
                owners.min_by_key(|&&node| amounts[node]),
                self.model.fixed_value(item),
            ) {
                (Some(&node), _) => amounts[node] += weight,
                (None, Some(own)) => fixed += i128::from(if own == number { weight } else { 0 }),
                (None, None) => return None,
            }
        }
        let (least, most) = self.model.term_bounds(1, total);
        let rest = match is_bound_only && least <= fixed {
            true => Linear::new(Vec::new(), Relation::Le, most - fixed),
            false => Linear::new(vec![(-1, total)], Relation::Eq, -fixed),
        };
        Some(OwnSum {
            vehicle,
            values: ArcValues::by_tail(amounts.into()),
            rest,
            sources: Vec::new(),
        })
    }
}

impl Slots for Labelled<'_> {
    fn len(&self) -> usize {
        self.labels.len()
    }

    fn places(&self) -> usize {
        self.len()
    }

    fn layers(&self) -> usize {
        self.numbers.len()
    }

    fn labels_all_places(&self) -> bool {
        true
    }

    fn choosers(&self, node: usize) -> Vec<VarId> {
        vec![self.labels[node], self.circuit.succ[node]]
    }

    fn list(&self, node: usize, most: usize, choices: &mut Vec<Choice>) {
        choices.clear();
        let (label, successor) = (self.labels[node], self.circuit.succ[node]);
        let is_depot = self
            .problem
            .fleet
            .depot_copies()
            .is_some_and(|is_depot| is_depot[node]);
        let is_start = |vehicle: &Vehicle| vehicle.depot.is_some_and(|own| own.start == node);
        if is_depot && !(self.has_legs && self.problem.fleet.vehicles.iter().any(is_start)) {
            return;
        }
        let heads: Vec<usize> = self
            .problem
            .arcs
            .heads(node)
            .filter(|_| self.has_legs)
            .collect();
        for (layer, &number) in self.numbers.iter().enumerate() {
            let assumption = Assumption::of(label, number);
            if !self.model.domain(label).contains(number) {
                continue;
            } else if !self.has_legs {
                let meaning = Meaning::Visit { place: node, layer };
                choices.push(Choice {
                    assumption,
                    meaning,
                });
            }
            for head in spread(heads.len(), most, node).map(|at| heads[at]) {
                choices.push(Choice {
                    assumption: assumption.and(successor, self.circuit.first + head as i64),
                    meaning: Meaning::Leg(Leg::between(node, head, layer, self.len())),
                });
            }
        }
        // A node that is left out may have a number that is no vehicle's.
        let values = self.model.domain(label);
        if self.problem.is_optional(node) && values.len() <= 2 * self.numbers.len() as u64 {
            for value in values
                .values()
                .filter(|value| !self.numbers.contains(value))
            {
                let mut assumption = Assumption::of(label, value);
                if self.has_legs {
                    assumption = assumption.and(successor, self.circuit.first + node as i64);
                }
                let meaning = Meaning::Unused;
                choices.push(Choice {
                    assumption,
                    meaning,
                });
            }
        } else if self.problem.is_optional(node) {
            choices.clear();
        }
    }
}
