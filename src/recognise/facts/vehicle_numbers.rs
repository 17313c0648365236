//! Finds the array that says which vehicle serves each node, and the pairs of nodes that must, or
//! must not, share a vehicle.

use hashbrown::{HashMap, HashSet};

use super::Recogniser;
use crate::model::{Condition, Constraint, Linear, Relation, VarId};
use crate::recognise::draft::Draft;
use crate::routing::{Depot, Extension, Layout, Problem, Vehicle};

pub struct VehicleNumbers;

impl Recogniser for VehicleNumbers {
    fn name(&self) -> &'static str {
        "vehicle numbers"
    }

    fn applies(&self, problem: &Problem) -> bool {
        !matches!(problem.fleet.layout, Layout::OneTour)
    }

    fn recognise(&self, draft: &mut Draft) -> bool {
        let found = (0..draft.problem.resources.len()).find_map(|index| numbers(draft, index));
        let is_new = found.is_some();
        let Some(numbers) = draft.variables.vehicle_numbers.take().or(found) else {
            return false;
        };
        if let Some(vehicles) = paired_by_numbers(draft, &numbers) {
            draft.problem.fleet.vehicles = vehicles;
        }
        let has_pairs = add_pairs(draft, &numbers);
        draft.variables.vehicle_numbers = Some(numbers);
        is_new || has_pairs
    }
}

/// The variables of a resource that is fixed, and different, at each vehicle's start, and that
/// every arc into a customer hands on unchanged.
fn numbers(draft: &Draft, index: usize) -> Option<Vec<VarId>> {
    let (problem, resource) = (&draft.problem, &draft.problem.resources[index]);
    let is_depot = problem
        .fleet
        .depot_copies()
        .filter(|_| resource.finish.is_none())?;
    let (rising, falling) = (&resource.extension, resource.extension.negative()?);
    let is_handed_on = |(tail, head): (usize, usize)| {
        is_depot[head]
            || (rising.least_steps().at(tail, head) >= 0
                && falling.least_steps().at(tail, head) >= 0)
    };
    let mut seen = HashSet::new();
    for depot in problem.fleet.depots()? {
        let window = resource.windows[depot.start];
        if window.width() > 0 || !seen.insert(window.earliest) {
            return None;
        }
    }
    let values = &draft.variables.resources[index].values;
    problem
        .arcs
        .iter()
        .all(is_handed_on)
        .then(|| values.iter().map(|value| value.var).collect())
}

/// The vehicles in the order in which the tour passes them, each with the end that has its number.
/// Over predecessors, that order is the reverse of the nodes'.
fn paired_by_numbers(draft: &Draft, numbers: &[VarId]) -> Option<Vec<Vehicle>> {
    let (fleet, arcs) = (&draft.problem.fleet, &draft.problem.arcs);
    let depots = fleet.depots().filter(|_| fleet.depot_copies().is_some())?;
    let number = |node: usize| draft.model.fixed_value(numbers[node]);
    let (mut vehicles, mut at) = (Vec::new(), 0);
    loop {
        let start = depots[at].start;
        let own = number(start)?;
        let end = depots
            .iter()
            .find(|other| number(other.end) == Some(own))?
            .end;
        vehicles.push(Vehicle {
            depot: Some(Depot { start, end }),
            ..fleet.vehicles[at].clone()
        });
        let next = arcs.fixed_head(end)?;
        at = depots.iter().position(|other| other.start == next)?;
        if at == 0 || vehicles.len() == depots.len() {
            return (at == 0 && vehicles.len() == depots.len()).then_some(vehicles);
        }
    }
}

/// Says whether there were any. Numbers that the model equates have become one variable by now.
fn add_pairs(draft: &mut Draft, numbers: &[VarId]) -> bool {
    let is_depot = |node: usize| {
        draft
            .problem
            .fleet
            .depot_copies()
            .is_some_and(|is_depot| is_depot[node])
    };
    let is_open = |node: usize| !is_depot(node) && draft.model.fixed_value(numbers[node]).is_none();
    let (mut same, mut different, mut captured) = (Vec::new(), Vec::new(), Vec::new());
    let mut node_of: HashMap<VarId, usize> = HashMap::new();
    for node in (0..numbers.len()).filter(|&node| is_open(node)) {
        if let Some(other) = node_of.insert(numbers[node], node) {
            same.push([other, node]);
        }
    }
    for node in (0..numbers.len()).filter(|&node| node_of.get(&numbers[node]) == Some(&node)) {
        for index in draft.usage().of_var(numbers[node]) {
            if let Some([first, second]) = unequal_pair(&draft.model.constraints[index])
                && first == numbers[node]
                && let Some(&other) = node_of.get(&second)
            {
                different.push([node, other]);
                // The numbers of nodes that are left out must differ too, which the pair does not
                // say.
                if !draft.problem.is_optional(node) && !draft.problem.is_optional(other) {
                    captured.push(index);
                }
            }
        }
    }
    for index in captured {
        draft.is_captured[index] = true;
    }
    let relations = &mut draft.problem.relations;
    (relations.same_vehicle, relations.different_vehicles) = (same, different);
    !relations.same_vehicle.is_empty() || !relations.different_vehicles.is_empty()
}

/// The variables of `x != y`.
fn unequal_pair(constraint: &Constraint) -> Option<[VarId; 2]> {
    match constraint {
        Constraint::Linear(Linear {
            terms,
            relation: Relation::Ne,
            rhs: 0,
            condition: Condition::Always,
            ..
        }) => match terms[..] {
            [(a, x), (b, y)] if a == -b && a != 0 => Some([x, y]),
            _ => None,
        },
        // That is how presolving states it for two vehicles that are numbered from 0.
        Constraint::Linear(Linear {
            terms,
            relation: Relation::Eq,
            rhs: 1,
            condition: Condition::Always,
            ..
        }) => match terms[..] {
            [(1, x), (1, y)] => Some([x, y]),
            _ => None,
        },
        _ => None,
    }
}
