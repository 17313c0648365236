//! Sums along the route of one vehicle. Those with the same amounts share a resource, which starts
//! at zero, and whose value at the end of a route is the sum.

use super::routes::Routes;
use crate::graph::ArcValues;
use crate::model::{Constraint, IntSet, Linear, Model, Relation, ResourceCircuit, VarId};
use crate::recognise::reading::steps::MAX_STEP;
use crate::recognise::reading::sums::IMPOSSIBLE;

/// Each resource costs a matrix and a propagator.
const MAX_RESOURCES: usize = 4;

#[derive(Clone)]
pub struct OwnSum {
    pub vehicle: usize,
    /// Over places.
    pub values: ArcValues,
    /// The constraint of which the sum is the missing term.
    pub rest: Linear,
    /// The constraints that say no more than that.
    pub sources: Vec<usize>,
}

impl OwnSum {
    /// `None` if the vehicle cannot take the arc.
    fn on(&self, routes: &Routes, tail: usize, head: usize) -> Option<i64> {
        let barred = routes.is_barred.get(self.vehicle);
        let amount = self.values.at(routes.place_of[tail], routes.place_of[head]);
        (amount != IMPOSSIBLE && barred.is_none_or(|barred| !barred[tail] && !barred[head]))
            .then_some(amount)
    }

    /// The most that the domains of the other terms leave for the sum.
    fn limit(&self, model: &Model) -> i128 {
        self.rest.rhs - model.least_sum(&self.rest.terms)
    }
}

/// Returns the constraints that the resources say in full.
pub fn post_own_sums(model: &mut Model, routes: &Routes, sums: Vec<OwnSum>) -> Vec<usize> {
    let mut groups: Vec<Vec<OwnSum>> = Vec::new();
    for sum in sums
        .into_iter()
        .filter_map(|sum| without_loops(routes, sum))
    {
        let is_like = |other: &OwnSum| agree(routes, &sum, other);
        let fits = |group: &&mut Vec<OwnSum>| {
            is_like(&group[0])
                && (group.iter()).all(|own| own.vehicle != sum.vehicle || is_like(own))
        };
        match groups.iter_mut().find(fits) {
            Some(group) => group.push(sum),
            None => groups.push(vec![sum]),
        }
    }
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
    let mut captured = Vec::new();
    for group in groups.into_iter().take(MAX_RESOURCES) {
        let post = if routes.shares_ends() {
            post_load
        } else {
            post_resource
        };
        if post(model, routes, &group) {
            captured.extend(group.into_iter().flat_map(|sum| sum.sources));
        }
    }
    captured
}

/// A place that is left out lies on no route, so what the sum counts for it must be given up.
fn without_loops(routes: &Routes, mut sum: OwnSum) -> Option<OwnSum> {
    for node in (0..routes.len()).filter(|&node| routes.arcs.has(node, node)) {
        let place = routes.place_of[node];
        match sum.values.at(place, place) {
            0 | IMPOSSIBLE => {}
            ..0 => return None,
            _ => sum.rest.relation = Relation::Le,
        }
    }
    Some(sum)
}

/// On the arcs between customers, and on those at the depot if the vehicle is the same.
fn agree(routes: &Routes, a: &OwnSum, b: &OwnSum) -> bool {
    routes.arcs.without_loops().all(|(tail, head)| {
        let is_shared = match routes.vehicle_on(tail, head) {
            Some(vehicle) => vehicle == a.vehicle && vehicle == b.vehicle,
            None => !routes.is_link(tail),
        };
        let amounts = a.on(routes, tail, head).zip(b.on(routes, tail, head));
        !is_shared || amounts.is_none_or(|(a, b)| a == b)
    })
}

/// Says whether it has the sums in full.
fn post_resource(model: &mut Model, routes: &Routes, group: &[OwnSum]) -> bool {
    let Some((mut steps, is_exact)) = steps_of(routes, group) else {
        return false;
    };
    let n = routes.len();
    let (mut least, mut most) = (0, 0);
    for tail in (0..n).filter(|&tail| !routes.is_link(tail)) {
        let row = || routes.arcs.heads(tail).map(|head| steps[tail * n + head]);
        least += row().min().unwrap_or(0).min(0);
        most += row().max().unwrap_or(0).max(0);
    }
    let binds = |sum: &OwnSum| {
        !sum.rest.terms.is_empty()
            || sum.rest.relation == Relation::Eq
            || sum.rest.rhs < most.into()
    };
    if !group.iter().any(binds) {
        return is_exact;
    }
    let range = IntSet::range(least, most);
    let mut values = vec![model.constant(0); n];
    let mut highest = least;
    for (vehicle, depot) in routes.depots.iter().enumerate() {
        let end = end_variable(model, group, vehicle, &range, is_exact);
        let (_, max) = model.domain(end).bounds().unwrap_or_default();
        highest = highest.max(max.min(most));
        values[depot.end] = end;
        steps[depot.end * n..][..n].fill(-max.max(0));
    }
    // A sum that never falls is at no customer above its end.
    let range = if least == 0 {
        IntSet::range(0, highest)
    } else {
        range
    };
    for node in (0..n).filter(|&node| !routes.is_depot(node)) {
        values[node] = model.add_auxiliary(range.clone());
    }
    model
        .constraints
        .push(Constraint::ResourceCircuit(ResourceCircuit {
            circuit: routes.circuit.clone(),
            steps: ArcValues::dense(n, steps.into()),
            values,
            starts: routes.depots.iter().map(|depot| depot.start).collect(),
            finish: None,
        }));
    is_exact
}

/// Without a node for the end of a route, only a limit on the customers' demands can be stated. The
/// load at each includes its own, and a smaller vehicle starts with the difference on board.
fn post_load(model: &mut Model, routes: &Routes, group: &[OwnSum]) -> bool {
    let n = routes.len();
    let stated = |node: usize| group.iter().find_map(|sum| sum.on(routes, node, node));
    let demand = |node: usize| stated(node).filter(|_| !routes.is_depot(node)).unwrap_or(0);
    let is_load = |sum: &OwnSum| {
        let is_demand = |(tail, head)| {
            sum.on(routes, tail, head)
                .is_none_or(|own| own == demand(tail))
        };
        routes.arcs.iter().all(is_demand)
            && (0..n).all(|node| (0..=MAX_STEP).contains(&demand(node)))
    };
    if !group.iter().all(is_load) {
        return false;
    }
    let all: i64 = (0..n).map(demand).sum();
    let mut limits = vec![all; routes.depots.len()];
    for sum in group {
        limits[sum.vehicle] = sum.limit(model).clamp(0, limits[sum.vehicle].into()) as i64;
    }
    let full = limits.iter().copied().max().unwrap_or(0);
    let mut loads: Vec<VarId> = (0..n)
        .map(|_| model.add_auxiliary(IntSet::range(0, full)))
        .collect();
    for (depot, limit) in routes.depots.iter().zip(limits) {
        loads[depot.start] = model.constant(full - limit);
    }
    let step = |tail: usize, head: usize| match routes.is_depot(head) {
        true => -full,
        false => demand(head) * i64::from(tail != head),
    };
    model
        .constraints
        .push(Constraint::ResourceCircuit(ResourceCircuit {
            circuit: routes.circuit.clone(),
            steps: ArcValues::from_fn(n, step),
            values: loads,
            starts: routes.depots.iter().map(|depot| depot.start).collect(),
            finish: None,
        }));
    group
        .iter()
        .all(|sum| sum.rest.terms.is_empty() && sum.rest.relation == Relation::Le)
}

/// Row by row, and whether each sum has just these amounts. `None` if one is too large.
fn steps_of(routes: &Routes, group: &[OwnSum]) -> Option<(Vec<i64>, bool)> {
    let (n, mut is_exact) = (routes.len(), true);
    let mut steps = vec![0; n * n];
    let mut own_sum = vec![None; routes.depots.len()];
    for sum in group {
        own_sum[sum.vehicle] = Some(std::slice::from_ref(sum));
    }
    for (tail, head) in routes
        .arcs
        .without_loops()
        .filter(|arc| !routes.is_link(arc.0))
    {
        let own = routes
            .vehicle_on(tail, head)
            .and_then(|vehicle| own_sum[vehicle]);
        let (from, to) = (routes.place_of[tail], routes.place_of[head]);
        let sums = own.unwrap_or(group).iter().filter(|_| from != to);
        let amounts = sums.filter_map(|sum| sum.on(routes, tail, head));
        let least = amounts.clone().min();
        is_exact &= own.is_some() || least == amounts.max();
        steps[tail * n + head] = least.unwrap_or(0);
    }
    let fits = steps.iter().all(|step| step.abs() <= MAX_STEP);
    fits.then_some((steps, is_exact))
}

/// The model's own variable for the sum if it has one, since the objective may know that. Otherwise
/// a new one, with the constraints on it.
fn end_variable(
    model: &mut Model,
    group: &[OwnSum],
    vehicle: usize,
    range: &IntSet,
    is_exact: bool,
) -> VarId {
    let own: Vec<&OwnSum> = group.iter().filter(|sum| sum.vehicle == vehicle).collect();
    let is_sum = |sum: &OwnSum| is_exact && sum.rest.relation == Relation::Eq;
    let named = own.iter().find_map(|sum| match sum.rest.terms[..] {
        [(-1, var)] if sum.rest.rhs == 0 && (is_sum(sum) || own.len() == 1) => {
            let shares =
                |other: &OwnSum| other.vehicle != vehicle && other.rest.terms.contains(&(-1, var));
            (!group.iter().any(shares)).then_some(var)
        }
        _ => None,
    });
    let end = named.unwrap_or_else(|| model.add_auxiliary(range.clone()));
    for sum in own {
        let mut rest = sum.rest.clone();
        rest.relation = if is_sum(sum) {
            Relation::Eq
        } else {
            Relation::Le
        };
        let is_constant = is_sum(sum) && rest.terms.is_empty();
        let least = if is_constant { rest.rhs } else { i128::MIN };
        model.restrict(end, &IntSet::clamped(least, sum.limit(model)));
        if !rest.terms.is_empty() && (rest.terms != [(-1, end)] || rest.rhs != 0) {
            rest.terms.push((1, end));
            model.constraints.push(Constraint::Linear(rest));
        }
    }
    end
}
