//! `Model` to `Model`: merges aliases, tightens domains, and recognises the routing structure in plain models.
//! Recognition only adds what is implied, so a miss is slow and never wrong.

mod aliases;
mod charges;
mod domains;
mod durations;
mod exclusions;
mod fleet;
mod functions;
mod inequalities;
mod lowering;
mod orders;
mod overflow;
mod pressure;
mod resources;
mod rows;
mod sums;
mod symmetry;
mod timing;
mod usage;

pub use overflow::may_overflow;
pub use pressure::Pressures;
pub use usage::Usage;

use crate::model::{Circuit, Constraint, Linear, Model, Route, VarId};
use durations::Journeys;
use functions::Functions;

pub struct Presolved {
    pub model: Model,
    /// For each variable of the original model, the variable that has its value. The variables of added circuits follow.
    pub representative: Vec<VarId>,
    /// One for each circuit. The circuit constraints themselves are no longer in `model`.
    pub routes: Vec<Route>,
    pub usage: Usage,
}

/// `None` if the model has no solution.
pub fn presolve(original: &Model, recognise: bool) -> Option<Presolved> {
    let mut model = original.clone();
    let mut representative = aliases::merge(&mut model);
    domains::tighten(&mut model)?;
    if recognise && orders::add_circuits(&mut model) {
        representative.extend(model.var_ids().skip(representative.len()));
        domains::tighten(&mut model)?;
    }
    let mut routes = lowering::take_routes(&mut model);
    domains::tighten(&mut model)?;
    let mut usage = Usage::of(&model);
    let mut predecessor_arrays: Vec<Vec<VarId>> = Vec::new();
    let is_alone = routes.len() == 1;
    for route in routes
        .iter_mut()
        .filter(|route| recognise && route.circuit.succ.len() > 2)
    {
        // A second circuit over the predecessors is the same tour, and has nothing more to offer.
        if predecessor_arrays.contains(&route.circuit.succ) {
            continue;
        }
        let mut functions = Functions::find(&model, &usage, &route.circuit);
        if charges::add_sums(&mut model, &usage, &functions, &route.circuit) {
            usage = Usage::of(&model);
            functions = Functions::find(&model, &usage, &route.circuit);
        }
        predecessor_arrays.extend(functions.predecessors.clone());
        let constraints = model.constraints.len();
        recognise_route(&mut model, &usage, &functions, route, is_alone);
        if model.constraints.len() != constraints {
            usage = Usage::of(&model);
        }
    }
    let circuits = routes.len()
        - routes
            .iter()
            .filter(|route| predecessor_arrays.contains(&route.circuit.succ))
            .count();
    routes
        .iter_mut()
        .for_each(|route| route.is_plain &= circuits == 1);
    model
        .variables
        .iter()
        .all(|variable| !variable.domain.is_empty())
        .then_some(Presolved {
            model,
            representative,
            routes,
            usage,
        })
}

fn recognise_route(
    model: &mut Model,
    usage: &Usage,
    functions: &Functions,
    route: &mut Route,
    is_alone: bool,
) {
    let mut understood = functions.understood.clone();
    let mut found = Vec::new();
    if !route.circuit.optional {
        found = resources::find(model, usage, functions, &route.circuit, &mut understood);
    }
    let defines = understood.clone();
    let pressures = Pressures::of(model, usage);
    route.exclusions = exclusions::find(model, usage, functions);
    route.timing = timing::choose(
        model,
        usage,
        &route.circuit,
        &found,
        &pressures,
        &mut understood,
    );
    let mut sums = sums::find(
        model,
        usage,
        functions,
        &route.circuit,
        &pressures,
        &mut understood,
    );
    let to_last_nodes =
        |resource| Journeys::to_last_nodes(model, &route.circuit, resource, &pressures);
    let mut journeys: Vec<Journeys> = found.iter().filter_map(to_last_nodes).collect();
    if let Some(timing) = route.timing.as_ref().filter(|_| journeys.is_empty()) {
        journeys.extend(Journeys::from_late_departure(
            model, usage, timing, &pressures,
        ));
    }
    for travelled in journeys
        .into_iter()
        .filter_map(|own| own.add_travel(model, usage, &route.circuit, &mut understood))
    {
        sums.push(travelled.sum);
        route.minimises_longest |= travelled.is_longest;
    }
    route.sums.extend(sums);
    // By now the long sums have been rewritten, and no longer mention arcs.
    route.rows = rows::find(model, usage, functions, &route.circuit);
    route
        .sums
        .sort_by_key(|sum| std::cmp::Reverse(sum.pressure));
    if route.timing.is_none() && !route.circuit.optional {
        route.fleet = fleet::find(model, route, &found);
    }
    let has_loose_resource = !found.is_empty() && route.timing.is_none() && route.fleet.is_none();
    route.is_plain = route.tours.is_none()
        && !has_loose_resource
        && understood.iter().all(|&understood| understood);
    if route.fleet.is_some() && is_alone {
        let starts =
            symmetry::interchangeable_starts(model, usage, functions, route, &found, &defines);
        route
            .fleet
            .iter_mut()
            .for_each(|fleet| fleet.interchangeable.clone_from(&starts));
    }
}

/// The nodes that may still follow `node`.
fn heads<'a>(
    model: &'a Model,
    circuit: &'a Circuit,
    node: usize,
) -> impl Iterator<Item = usize> + 'a {
    model
        .domain(circuit.succ[node])
        .values()
        .map(|value| (value - circuit.first) as usize)
}

fn arcs<'a>(model: &'a Model, circuit: &'a Circuit) -> impl Iterator<Item = (usize, usize)> + 'a {
    (0..circuit.succ.len()).flat_map(move |i| heads(model, circuit, i).map(move |j| (i, j)))
}

fn fixed_head(model: &Model, circuit: &Circuit, node: usize) -> Option<usize> {
    model
        .fixed_value(circuit.succ[node])
        .map(|value| (value - circuit.first) as usize)
}

/// The bounds of `weight * var`.
fn term_bounds(model: &Model, weight: i128, var: VarId) -> (i128, i128) {
    let (min, max) = model.domain(var).bounds().unwrap_or_default();
    let (a, b) = (weight * i128::from(min), weight * i128::from(max));
    (a.min(b), a.max(b))
}

fn plain_linear(model: &Model, index: usize) -> Option<&Linear> {
    match &model.constraints[index] {
        Constraint::Linear(linear) if linear.is_plain() => Some(linear),
        _ => None,
    }
}
