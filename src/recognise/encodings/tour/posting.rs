//! Adds the circuit for an encoding's routes: one tour, or a giant tour in which the customers come
//! first, then a start for each vehicle, and then an end for each.

use super::labels::Labels;
use super::reading::Reading;
use super::resources::post_array;
use crate::model::{Cells, Circuit, Condition, Constraint, IntSet, Model, VarId};
use crate::recognise::encoded::{Encoded, Written};
use crate::recognise::route_sums::{Routes, post_sums};
use crate::routing::{Depot, Fleet, Layout, Vehicle};

pub struct Tour {
    pub routes: Routes,
    /// By place. The depot has the first start.
    pub node_of: Vec<usize>,
    /// Present if the model tells its vehicles apart.
    pub labels: Option<Labels>,
    read: Vec<usize>,
    replaced: Vec<usize>,
    /// A variable of each array that accumulates.
    handed_on: Vec<VarId>,
    first_added: usize,
    /// The added constraints that hand the labels on, which are left to the recognisers.
    label_rules: std::ops::Range<usize>,
}

impl Tour {
    pub fn post(model: &mut Model, mut reading: Reading) -> Self {
        let first_added = model.constraints.len();
        let mut routes = add_successors(model, &reading);
        let labels = reading
            .labels
            .take()
            .or_else(|| new_labels(model, &reading));
        let first_label_rule = model.constraints.len();
        if let Some(labels) = &labels {
            let by_node = post_labels(model, &routes, labels);
            routes.bar_by_labels(model, &by_node, &labels.numbers);
        }
        let label_rules = first_label_rule..model.constraints.len();
        let shape = &reading.shape;
        let mut read = shape.structure.clone();
        let is_definition = |index: &usize| defines_one(&model.constraints[*index]);
        let mut replaced: Vec<usize> = read
            .iter()
            .copied()
            .filter(|at| !is_definition(at))
            .collect();
        let kept = reading
            .arrays
            .iter()
            .filter(|array| !array.tables[0].is_label());
        for array in kept.clone() {
            let has_own_variables = shape.customers().any(|place| array.shared[place].is_some());
            if has_own_variables || !array.is_seen {
                let is_lookup = |index: &usize| model.constraints[*index].is_lookup();
                replaced.extend(array.sources.iter().filter(|index| !is_lookup(index)));
            }
            read.extend(&array.sources);
        }
        for array in kept.filter(|array| !array.is_idle(shape)) {
            post_array(model, &routes, shape, array);
        }
        read.extend(post_sums(
            model,
            &routes,
            reading.sums.found,
            reading.own_sums,
        ));
        read.extend(reading.sums.idle_definitions);
        read.extend(labels.iter().flat_map(|labels| &labels.sources));
        let node_of = |place| {
            routes
                .place_of
                .iter()
                .position(|&own| own == place)
                .unwrap_or(0)
        };
        Self {
            node_of: (0..reading.shape.places()).map(node_of).collect(),
            handed_on: reading.arrays.iter().map(|array| array.example).collect(),
            routes,
            labels,
            read,
            replaced,
            first_added,
            label_rules,
        }
    }

    pub fn successor(&self, node: usize) -> VarId {
        self.routes.circuit.succ[node]
    }

    /// A variable for `values[the place that follows the node]`.
    pub fn next_value(&self, model: &mut Model, node: usize, values: &[i64]) -> VarId {
        let circuit = &self.routes.circuit;
        let by_node: Vec<i64> = self
            .routes
            .place_of
            .iter()
            .map(|&place| values[place])
            .collect();
        if (circuit.first..)
            .zip(&by_node)
            .all(|(own, &value)| own == value)
        {
            return self.successor(node);
        }
        let possible = self.routes.arcs.heads(node).map(|head| by_node[head]);
        let result = model.add_auxiliary(IntSet::from_values(possible));
        model.constraints.push(Constraint::Element {
            index: self.successor(node),
            first: circuit.first,
            cells: Cells::Fixed(by_node.into()),
            result,
        });
        result
    }

    /// Once the encoding has tied its variables to the successors.
    pub fn finish(self, model: &Model, mut written: Written) -> Encoded {
        written.handed_on = self.handed_on;
        let routes = &self.routes;
        let fleet = (routes.depots.len() > 1).then(|| {
            let is_depot = (0..routes.len())
                .map(|node| routes.is_depot(node))
                .collect();
            let vehicles = routes.depots.iter().map(|&depot| Vehicle::new(Some(depot)));
            Fleet::new(Layout::GiantTour { is_depot }, vehicles.collect())
        });
        let added = self.first_added..model.constraints.len();
        Encoded {
            circuit: self.routes.circuit,
            fleet,
            written,
            read: self.read,
            replaced: self.replaced,
            ties: added
                .filter(|index| !self.label_rules.contains(index))
                .collect(),
        }
    }
}

/// Whether other constraints may need a variable that it defines.
fn defines_one(constraint: &Constraint) -> bool {
    match constraint {
        Constraint::Linear(linear) if linear.condition == Condition::Always => {
            linear.terms.iter().filter(|term| term.0 < 0).count() == 1
        }
        Constraint::Clause { condition, .. } => *condition != Condition::Always,
        Constraint::AllDifferent { .. } | Constraint::AllDifferentExcept { .. } => false,
        _ => true,
    }
}

fn add_successors(model: &mut Model, reading: &Reading) -> Routes {
    let (shape, vehicles) = (&reading.shape, reading.shape.vehicles());
    let (place_of, depots): (Vec<usize>, Vec<Depot>) = match shape.depot {
        Some(depot) if vehicles > 1 => {
            let first_start = shape.places() - 1;
            let nodes = |start: usize| Depot {
                start,
                end: start + vehicles,
            };
            let places = shape
                .customers()
                .chain(std::iter::repeat_n(depot, 2 * vehicles));
            (
                places.collect(),
                (first_start..first_start + vehicles).map(nodes).collect(),
            )
        }
        depot => (
            (0..shape.places()).collect(),
            Vec::from_iter(depot.map(Depot::at)),
        ),
    };
    let first = if vehicles > 1 { 0 } else { shape.first };
    let starting = |node: usize| depots.iter().position(|own| own.start == node);
    let ending = |node: usize| depots.iter().position(|own| own.end == node);
    let roles: Vec<_> = (0..place_of.len())
        .map(|node| (starting(node), ending(node)))
        .collect();
    let has_arc = |tail: usize, head: usize| {
        let (from, to) = (place_of[tail], place_of[head]);
        match (roles[tail], roles[head]) {
            ((None, Some(vehicle)), (next, _)) => next == Some((vehicle + 1) % vehicles),
            (_, (Some(_), None)) => false,
            ((Some(vehicle), _), (_, Some(other))) => {
                vehicle == other && !shape.always_leaves(vehicle)
            }
            _ if tail == head => shape.is_optional[from],
            ((start, _), (_, end)) => reading.has_leg(start.or(end), from, to),
        }
    };
    let mut successor = |tail: usize| {
        let heads = (0..place_of.len()).filter(|&head| has_arc(tail, head));
        model.add_auxiliary(IntSet::from_values(heads.map(|head| first + head as i64)))
    };
    let circuit = Circuit {
        succ: (0..place_of.len()).map(&mut successor).collect(),
        first,
        optional: (0..place_of.len()).any(|node| has_arc(node, node)),
    };
    model.constraints.push(Constraint::Circuit(circuit.clone()));
    Routes::new(model, circuit, place_of, depots)
}

/// They keep a route from ending at another vehicle's node.
fn new_labels(model: &mut Model, reading: &Reading) -> Option<Labels> {
    let (places, layers) = (reading.shape.places(), reading.is_possible.len());
    let mut label = |place: usize| {
        let leaves =
            |&vehicle: &usize| (0..places).any(|head| reading.has_leg(Some(vehicle), place, head));
        let mut numbers: Vec<i64> = (0..layers).filter(leaves).map(|own| own as i64).collect();
        // Even a place that no vehicle can visit needs a number.
        numbers.extend(numbers.is_empty().then_some(0));
        model.add_auxiliary(IntSet::from_values(numbers))
    };
    (layers > 1).then(|| Labels {
        vars: (0..places).map(&mut label).collect(),
        numbers: (0..layers as i64).collect(),
        sources: Vec::new(),
    })
}

/// Returns the label of each node.
fn post_labels(model: &mut Model, routes: &Routes, labels: &Labels) -> Vec<VarId> {
    let mut by_node: Vec<VarId> = routes
        .place_of
        .iter()
        .map(|&place| labels.vars[place])
        .collect();
    for (depot, &number) in routes.depots.iter().zip(&labels.numbers) {
        by_node[depot.start] = model.constant(number);
        by_node[depot.end] = model.constant(number);
    }
    for node in (0..routes.len()).filter(|&node| !routes.is_link(node)) {
        model.constraints.push(Constraint::Element {
            index: routes.circuit.succ[node],
            first: routes.circuit.first,
            cells: Cells::Vars(by_node.clone()),
            result: by_node[node],
        });
    }
    by_node
}
