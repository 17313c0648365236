//! A giant tour whose vehicles are numbered, as slots, and the packings over those numbers.

use crate::graph::ArcValues;
use crate::model::{Circuit, Constraint, Linear, Model, Relation, VarId};
use crate::recognise::draft::Draft;
use crate::recognise::reading::probe::Assumption;
use crate::recognise::reading::slots::{Choice, Leg, Meaning, Slots, spread};
use crate::recognise::route_sums::{OwnSum, Routes};
use crate::routing::{Problem, Vehicle};

/// Each node is a place of its own.
pub fn routes(draft: &Draft) -> Routes {
    let depots = match draft.problem.fleet.depot_copies() {
        Some(_) => draft.problem.fleet.depots().unwrap_or_default(),
        None => Vec::new(),
    };
    let nodes = (0..draft.problem.len()).collect();
    Routes::new(draft.model, draft.circuit().clone(), nodes, depots)
}

/// For each node, the number of its vehicle: alone, or with the node's successor.
#[derive(Clone)]
pub struct Labelled<'a> {
    model: &'a Model,
    circuit: &'a Circuit,
    problem: &'a Problem,
    pub labels: &'a [VarId],
    /// By vehicle.
    pub numbers: Vec<i64>,
    has_legs: bool,
}

impl<'a> Labelled<'a> {
    pub fn of(draft: &'a Draft) -> Option<Self> {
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

    /// With each node's successor.
    pub fn with_legs(&self) -> Self {
        Self {
            has_legs: true,
            ..self.clone()
        }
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
    pub fn packed_sums(&self, draft: &Draft) -> Vec<OwnSum> {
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
