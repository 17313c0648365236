//! States an array that accumulates as a resource over the new successors.

use super::accumulating::Accumulating;
use super::shape::Shape;
use crate::graph::ArcValues;
use crate::model::{Constraint, IntSet, Linear, Model, Relation, ResourceCircuit, VarId};
use crate::recognise::reading::probe::Bounds;
use crate::recognise::reading::steps::clamp_step;
use crate::recognise::route_sums::Routes;

/// A predicate's resource may wait, so one that falls and rises by set amounts takes a second for
/// its lower bounds.
pub fn post_array(model: &mut Model, routes: &Routes, shape: &Shape, array: &Accumulating) {
    post_resource(model, routes, shape, array);
    let table = &array.tables[0];
    let mut inner = table
        .legs()
        .filter(|leg| ![leg.0, leg.1].map(Some).contains(&shape.depot));
    if table.is_exact() && inner.any(|(.., step)| step.step < 0 && step.is_linked) {
        post_resource(model, routes, shape, &array.negated());
    }
}

fn post_resource(model: &mut Model, routes: &Routes, shape: &Shape, array: &Accumulating) {
    let Some(depot) = shape.depot else { return };
    let mut leaving = vec![model.constant(0); routes.len()];
    for node in (0..routes.len()).filter(|&node| !routes.is_depot(node)) {
        let place = routes.place_of[node];
        let window = array
            .window(place)
            .filter(|_| !shape.is_optional[place] || array.shared[place].is_none());
        leaving[node] = variable(model, array.shared[place], window);
    }
    let mut entering = leaving.clone();
    // By vehicle: the step of its empty route.
    let mut idle_steps = Vec::new();
    for (vehicle, nodes) in routes.depots.iter().enumerate() {
        let (start, end, idle_step) = ends(model, shape, array, vehicle, depot);
        (entering[nodes.start], leaving[nodes.end]) = (start, end);
        (leaving[nodes.start], entering[nodes.end]) = (start, end);
        idle_steps.push(idle_step);
    }
    let mut starts = array.tables[0].starts();
    starts.retain(|&place| place != depot);
    let mut starts: Vec<usize> = (0..routes.len())
        .filter(|&node| starts.contains(&routes.place_of[node]))
        .collect();
    let is_one_tour = routes.depots[0].start == routes.depots[0].end;
    let has_finish = is_one_tour && starts.is_empty();
    starts.extend(routes.depots.iter().map(|nodes| nodes.start));
    let steps = ArcValues::from_fn(routes.len(), |tail, head| {
        let (from, to) = (routes.place_of[tail], routes.place_of[head]);
        // Without a finish, the return leads to the value of the departure.
        let loses_return = is_one_tour && !has_finish && to == depot;
        let arrival = if loses_return {
            leaving[head]
        } else {
            entering[head]
        };
        let by_bounds = model.term_bounds(1, arrival).0 - model.term_bounds(1, leaving[tail]).1;
        let step = match routes.vehicle_on(tail, head) {
            _ if routes.is_link(tail) || loses_return => None,
            Some(vehicle) if from == to => {
                routes.arcs.has(tail, head).then_some(idle_steps[vehicle])
            }
            Some(vehicle) => array.table(vehicle).at(from, to).map(|step| step.step),
            None if from == to => Some(0),
            None => array.step(from, to).map(|step| step.step),
        };
        step.unwrap_or(clamp_step(by_bounds))
    });
    model
        .constraints
        .push(Constraint::ResourceCircuit(ResourceCircuit {
            circuit: routes.circuit.clone(),
            steps,
            finish: has_finish.then(|| entering[routes.depots[0].end]),
            values: leaving,
            starts,
        }));
}

/// The model's variable within the window, or a new one.
fn variable(model: &mut Model, own: Option<VarId>, window: Option<Bounds>) -> VarId {
    let window = window.map(|window| IntSet::clamped(window.min.into(), window.max.into()));
    match (own, window.filter(|window| !window.is_empty())) {
        (Some(var), Some(window)) => {
            model.restrict(var, &window);
            var
        }
        (Some(var), None) => var,
        (None, Some(window)) => model.add_auxiliary(window),
        (None, None) => model.constant(0),
    }
}

/// The vehicle's values at its start and its end, and the step between them if it stays at home.
fn ends(
    model: &mut Model,
    shape: &Shape,
    array: &Accumulating,
    vehicle: usize,
    depot: usize,
) -> (VarId, VarId, i64) {
    let (layer, table) = (vehicle.min(array.tables.len() - 1), array.table(vehicle));
    let (departure, arrival) = (array.departures[layer], array.arrivals[layer]);
    // The legs say nothing of the variables of a vehicle that takes none.
    let always_leaves = shape.always_leaves(vehicle);
    let start_window = table.leaving[depot].filter(|_| always_leaves || departure.is_none());
    let start = variable(model, departure, start_window);
    let is_last_site = table.padding.is_none() && always_leaves;
    let end_window = table.entering[depot].filter(|_| is_last_site || arrival.is_none());
    let mut end = variable(model, arrival, end_window);
    let sharing = array.arrivals.iter().filter(|own| **own == arrival).count();
    if arrival.is_some() && shape.vehicles() > 1 && (sharing > 1 || array.tables.len() == 1) {
        // One time of return for all vehicles is the latest of theirs.
        let own = model.add_auxiliary(model.domain(end).clone());
        let ceiling = Linear::new(vec![(1, own), (-1, end)], Relation::Le, 0);
        model.constraints.push(Constraint::Linear(ceiling));
        end = own;
    }
    let ((least_end, most_end), (_, most_start)) =
        (model.term_bounds(1, end), model.term_bounds(1, start));
    let idle_step = match arrival {
        None => most_end - most_start,
        Some(_) if departure.is_some() && table.padding.is_some() => 0,
        Some(_) => least_end - most_start,
    };
    (start, end, clamp_step(idle_step.min(0)))
}
