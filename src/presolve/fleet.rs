//! Recognises giant tours: the depot copies, and the capacity of a vehicle.

use super::resources::{MAX_STEP, Resource, bounds};
use super::{arcs, fixed_head};
use crate::graph::Matrix;
use crate::model::{Capacity, Circuit, Fleet, Model, Route};

pub fn find(model: &Model, route: &Route, resources: &[Resource]) -> Option<Fleet> {
    let circuit = &route.circuit;
    let n = circuit.succ.len();
    let by_resource = resources
        .iter()
        .map(|resource| resource.resets(model, circuit))
        .find(|resets| resets.len() >= 2);
    let starts = by_resource.or_else(|| twin_starts(model, circuit, &route.sums.first()?.costs))?;
    let mut is_depot = vec![false; n];
    starts.iter().for_each(|&start| is_depot[start] = true);
    for node in (0..n)
        .filter(|&node| fixed_head(model, circuit, node).is_some_and(|head| starts.contains(&head)))
    {
        is_depot[node] = true;
    }
    if is_depot.iter().filter(|&&is_depot| !is_depot).count() < 2 {
        return None;
    }
    let capacities = resources.iter().flat_map(|resource| {
        [false, true].map(|on_arrival| capacity(model, circuit, resource, &is_depot, on_arrival))
    });
    let routes_needed =
        |capacity: &Capacity| capacity.demand.iter().sum::<i64>() as f64 / capacity.limit as f64;
    let capacity = capacities
        .flatten()
        .filter(|capacity| routes_needed(capacity) > 1.0)
        .max_by(|a, b| routes_needed(a).total_cmp(&routes_needed(b)));
    let resources = resources
        .iter()
        .map(|resource| (resource.stamps.clone(), resource.steps.clone()))
        .collect();
    Some(Fleet {
        is_depot,
        capacity,
        resources,
        interchangeable: Vec::new(),
    })
}

/// Without a resource, the vehicles' first nodes are those that are entered by a fixed arc and have the same costs.
fn twin_starts(model: &Model, circuit: &Circuit, costs: &Matrix) -> Option<Vec<usize>> {
    let entered: Vec<usize> = (0..costs.len())
        .filter_map(|node| fixed_head(model, circuit, node))
        .collect();
    let open = entered
        .iter()
        .copied()
        .filter(|&node| fixed_head(model, circuit, node).is_none());
    let twins = |a: usize| {
        open.clone()
            .filter(|&b| costs.row(a) == costs.row(b))
            .collect::<Vec<_>>()
    };
    open.clone().map(twins).find(|twins| twins.len() >= 2)
}

/// Splits each step between customers into a part for leaving and a part for arriving. A customer's demand is the
/// sum of its two parts, and the bounds at the two ends of a route give the limit.
fn capacity(
    model: &Model,
    circuit: &Circuit,
    resource: &Resource,
    is_depot: &[bool],
    arrival_first: bool,
) -> Option<Capacity> {
    let n = is_depot.len();
    let step = |i: usize, j: usize| i128::from(resource.steps.at(i, j));
    let mut parts = [vec![0; n], vec![0; n]];
    for side in if arrival_first { [1, 0] } else { [0, 1] } {
        let mut least = vec![None::<i128>; n];
        for (i, j) in arcs(model, circuit).filter(|&(i, j)| !is_depot[i] && !is_depot[j]) {
            let left = step(i, j) - parts[0][i] - parts[1][j];
            let least = &mut least[[i, j][side]];
            *least = Some(least.map_or(left, |known| known.min(left)));
        }
        parts[side] = least.into_iter().map(Option::unwrap_or_default).collect();
    }
    let window = |node: usize| bounds(model, resource.stamps[node]);
    let (mut first, mut last) = (i128::MAX, i128::MIN);
    for (i, j) in arcs(model, circuit) {
        match (is_depot[i], is_depot[j]) {
            (true, false) => {
                first = first.min(window(j).0.max(window(i).0 + step(i, j)) - parts[1][j])
            }
            (false, true) => {
                last = last.max(window(i).1.min(window(j).1 - step(i, j)) + parts[0][i])
            }
            _ => {}
        }
    }
    let fitting = |value: i128| {
        (0..=i128::from(MAX_STEP))
            .contains(&value)
            .then_some(value as i64)
    };
    let demand = (0..n)
        .map(|node| fitting(parts[0][node] + parts[1][node]))
        .collect::<Option<_>>()?;
    Some(Capacity {
        demand,
        limit: fitting(last.checked_sub(first)?).filter(|&limit| limit > 0)?,
    })
}
