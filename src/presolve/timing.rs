//! Picks the resource that starts afresh at one depot and constrains the tour most, and collects the precedences.

use super::pressure::Pressures;
use super::resources::{MAX_STEP, Resource, bounds};
use super::{Usage, arcs};
use crate::graph::Matrix;
use crate::model::{Circuit, Constraint, Model, Relation, Stamp, Timing, VarId};

pub fn choose(
    model: &mut Model,
    usage: &Usage,
    circuit: &Circuit,
    resources: &[Resource],
    pressures: &Pressures,
    understood: &mut [bool],
) -> Option<Timing> {
    let mut timings: Vec<Timing> = resources
        .iter()
        .filter_map(|resource| from_resource(model, circuit, resource, pressures))
        .collect();
    let has_other_resource = timings.len() < resources.len();
    for timing in &mut timings {
        timing.precedences = precedences(model, usage, circuit, timing, understood);
    }
    timings.sort_by(|a, b| {
        (b.goal.is_some().cmp(&a.goal.is_some()))
            .then(looseness(model, a).total_cmp(&looseness(model, b)))
    });
    let mut timings = timings.into_iter();
    let mut best = timings.next()?;
    for other in timings {
        if other.depot == best.depot {
            best.precedences.extend(other.precedences.iter().copied());
        }
        // The search has to see to any windows of a second resource.
        if looseness(model, &other) < 0.9 || other.depot != best.depot {
            understood.fill(false);
        }
    }
    // The same goes for a load that rises and falls.
    if has_other_resource {
        understood.fill(false);
    }
    best.precedences.sort_unstable();
    best.precedences.dedup();
    Some(best)
}

/// The mean width of a window, as a share of the horizon.
fn looseness(model: &Model, timing: &Timing) -> f64 {
    let windows = || {
        (0..timing.start.len())
            .filter(|&node| node != timing.depot)
            .map(|node| bounds(model, timing.start[node]))
    };
    let horizon = windows().map(|window| window.1).max().unwrap_or(0)
        - windows().map(|window| window.0).min().unwrap_or(0)
        + 1;
    windows()
        .map(|(min, max)| (max - min + 1) as f64)
        .sum::<f64>()
        / (horizon as f64 * windows().count() as f64)
}

fn from_resource(
    model: &mut Model,
    circuit: &Circuit,
    resource: &Resource,
    pressures: &Pressures,
) -> Option<Timing> {
    let &[depot] = &resource.resets(model, circuit)[..] else {
        return None;
    };
    let falls = |(i, j): (usize, usize)| i != depot && j != depot && resource.steps.at(i, j) < 0;
    // Rising vehicle numbers fall back only once, and would hide that there is a fleet.
    let is_vehicle_number =
        resource.is_label(model, circuit) && rises_at_fixed_arc(model, circuit, resource);
    if arcs(model, circuit).any(falls) || is_vehicle_number {
        return None;
    }
    let own = resource.stamps[depot];
    // The depot is left at one time and reached at another. Each is a variable that its arcs name, or else a constant.
    let [departure, finish] = [false, true].map(|incoming| {
        let mut named: Vec<VarId> = resource.pushed_at(depot, incoming);
        named.retain(|&var| {
            model.fixed_value(var).is_none()
                && (var == own.var || resource.stamps.iter().all(|stamp| stamp.var != var))
        });
        named.sort_unstable();
        match named
            .chunk_by(|a, b| a == b)
            .max_by_key(|same| same.len())
            .filter(|same| 4 * same.len() >= resource.stamps.len())
        {
            Some(same) => Stamp {
                var: same[0],
                ..own
            },
            None if !incoming && model.fixed_value(own.var).is_some() => own,
            None => Stamp {
                var: horizon(model, circuit, resource, depot, incoming),
                negated: false,
            },
        }
    });
    let mut start = resource.stamps.clone();
    start[depot] = departure;
    let ends = |i: usize, j: usize| {
        (i == depot || j == depot).then(|| (start[i], if j == depot { finish } else { start[j] }))
    };
    let depot_steps = resource.steps_between(model, ends);
    let travel = Matrix::from_fn(start.len(), |i, j| match ends(i, j) {
        Some((from, to)) => {
            let trivial = (bounds(model, to).0 - bounds(model, from).1)
                .clamp((-i64::MAX).into(), MAX_STEP.into()) as i64;
            depot_steps
                .get(&(i, j))
                .map_or(trivial, |&step| step.max(trivial))
        }
        None => resource.steps.at(i, j).max(0),
    });
    // Where the tour ends at a node of its own, that node's time is the finish that counts.
    let last =
        (0..start.len()).find(|&node| super::fixed_head(model, circuit, node) == Some(depot));
    let goal = pressures
        .is_minimised(finish)
        .then_some(depot)
        .or(last.filter(|&last| pressures.is_minimised(start[last])));
    // Where the departure is pushed later too, it is the duration that counts.
    let goal = goal.filter(|_| {
        model.fixed_value(departure.var).is_some() || !pressures.is_minimised(-departure)
    });
    Some(Timing {
        depot,
        start,
        finish,
        travel,
        precedences: Vec::new(),
        goal,
    })
}

/// A constant to stand for the departure from the depot, or with `is_return` for the return: the earliest or the latest
/// time of any customer. Where those have no bounds, the arcs at the depot may give one.
fn horizon(
    model: &mut Model,
    circuit: &Circuit,
    resource: &Resource,
    depot: usize,
    is_return: bool,
) -> VarId {
    // The return is the departure of the tour run backward, on a clock that runs backward.
    let sign = if is_return { -1 } else { 1 };
    let earliest = |node: usize| {
        bounds(
            model,
            if is_return {
                -resource.stamps[node]
            } else {
                resource.stamps[node]
            },
        )
        .0
    };
    let declared = (0..circuit.succ.len())
        .filter(|&node| node != depot)
        .map(earliest)
        .min()
        .unwrap_or(0);
    let mut time = declared.clamp((-MAX_STEP).into(), MAX_STEP.into()) as i64;
    if time == -MAX_STEP {
        let zero = Stamp {
            var: model.constant(0),
            negated: false,
        };
        let ends = |i: usize, j: usize| match is_return {
            true => (j == depot).then(|| (resource.stamps[i], zero)),
            false => (i == depot).then(|| (zero, resource.stamps[j])),
        };
        time = resource
            .steps_between(model, ends)
            .into_values()
            .min()
            .map_or(time, |least| least.max(time));
    }
    model.constant(sign * time)
}

/// Whether the resource rises across some fixed arc, such as the one from a vehicle's last node to the next one's first.
fn rises_at_fixed_arc(model: &Model, circuit: &Circuit, resource: &Resource) -> bool {
    let rises = |node: usize| {
        super::fixed_head(model, circuit, node)
            .is_some_and(|head| resource.steps.at(node, head) > 0)
    };
    (0..circuit.succ.len()).any(rises)
}

/// `start[a] < start[b]` puts `a` first, because the resource never falls.
fn precedences(
    model: &Model,
    usage: &Usage,
    circuit: &Circuit,
    timing: &Timing,
    understood: &mut [bool],
) -> Vec<(usize, usize)> {
    let customers = || (0..timing.start.len()).filter(|&node| node != timing.depot);
    let node_of: hashbrown::HashMap<VarId, usize> = customers()
        .map(|node| (timing.start[node].var, node))
        .collect();
    let always_rises = arcs(model, circuit)
        .all(|(i, j)| i == timing.depot || j == timing.depot || timing.travel.at(i, j) > 0);
    let mut pairs = Vec::new();
    for index in customers().flat_map(|node| usage.of_var(timing.start[node].var)) {
        match &model.constraints[index] {
            Constraint::Linear(linear) if linear.is_plain() => {
                let &[(a @ (1 | -1), x), (b, y)] = &linear.terms[..] else {
                    continue;
                };
                let (Some(&i), Some(&j), true) =
                    (node_of.get(&x), node_of.get(&y), a == -b && x != y)
                else {
                    continue;
                };
                let (first, second) = if (a == 1) != timing.start[i].negated {
                    (i, j)
                } else {
                    (j, i)
                };
                if linear.rhs < 0 || (linear.rhs == 0 && always_rises) {
                    pairs.push((first, second));
                    understood[index] |= linear.relation == Relation::Le && linear.rhs >= -1;
                }
            }
            // Along one tour, a resource that always rises takes different values anyway.
            Constraint::AllDifferent { .. } => understood[index] |= always_rises,
            _ => {}
        }
    }
    pairs
}
