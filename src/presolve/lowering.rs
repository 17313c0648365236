//! Writes wcircuit's own predicates as a circuit plus elements and sums. Those give the exact meaning; recognition
//! then attaches the strong propagators to them, just as it does for a plain model.

use std::sync::Arc;

use super::{heads, term_bounds};
use crate::graph::Matrix;
use crate::model::{
    Cells, Circuit, Condition, Constraint, IntSet, Linear, Literal, Model, Relation, Route, VarId,
};

/// Removes the circuits from the model, and returns one route for each distinct one.
pub fn take_routes(model: &mut Model) -> Vec<Route> {
    let mut routes: Vec<Route> = Vec::new();
    let mut lookups = Lookups::default();
    let constraints = std::mem::take(&mut model.constraints);
    for constraint in constraints.iter().cloned() {
        let route = match constraint {
            Constraint::Circuit(circuit) => Route::new(circuit),
            Constraint::WeightedCircuit {
                circuit,
                costs,
                total,
            } => {
                let rows = lookups.rows(model, &circuit, &costs);
                post_sum(model, &rows, total);
                Route::new(circuit)
            }
            Constraint::TimedCircuit {
                circuit,
                depot,
                travel,
                start,
                finish,
            } => {
                let legs = lookups.rows(model, &circuit, &travel);
                let mut arrivals = start.clone();
                arrivals[depot] = finish;
                for (node, leg) in legs.into_iter().enumerate() {
                    let arrival = next_value(model, &circuit, node, &arrivals);
                    let terms = vec![(1, start[node]), (1, leg), (-1, arrival)];
                    model
                        .constraints
                        .push(Constraint::Linear(Linear::new(terms, Relation::Le, 0)));
                }
                Route::new(circuit)
            }
            Constraint::WeightedSubcircuits {
                circuit,
                tour,
                costs,
                tour_cost,
                total,
            } => {
                let rows = lookups.rows(model, &circuit, &costs);
                post_sum(model, &rows, total);
                post_tours(model, &circuit, &tour, &rows, &tour_cost);
                let costs = Matrix::new(circuit.succ.len(), costs);
                let minimises_longest =
                    post_driven(model, &circuit, &costs, &tour_cost, &constraints);
                Route {
                    tours: Some((tour, costs, tour_cost)),
                    minimises_longest,
                    ..Route::new(circuit)
                }
            }
            other => {
                model.constraints.push(other);
                continue;
            }
        };
        if route.tours.is_some()
            || !routes
                .iter()
                .any(|known| known.circuit == route.circuit && known.tours.is_none())
        {
            routes.push(route);
        }
    }
    routes
}

/// The row variables made so far, so that a matrix used for both cost and time gets them once.
#[derive(Default)]
struct Lookups(Vec<(Circuit, Arc<[i64]>, Vec<VarId>)>);

impl Lookups {
    fn rows(&mut self, model: &mut Model, circuit: &Circuit, cells: &Arc<[i64]>) -> Vec<VarId> {
        if let Some((.., rows)) = self
            .0
            .iter()
            .find(|known| known.0 == *circuit && known.1 == *cells)
        {
            return rows.clone();
        }
        let rows = row_values(
            model,
            circuit,
            &Matrix::new(circuit.succ.len(), cells.clone()),
        );
        self.0.push((circuit.clone(), cells.clone(), rows.clone()));
        rows
    }
}

/// New variables for `matrix[i][succ[i]]`.
pub fn row_values(model: &mut Model, circuit: &Circuit, matrix: &Matrix) -> Vec<VarId> {
    let row_value = |node: usize| {
        let values = || heads(model, circuit, node).map(|head| matrix.at(node, head));
        let domain = IntSet::range(values().min().unwrap_or(0), values().max().unwrap_or(0));
        let (index, result) = (circuit.succ[node], model.add_auxiliary(domain));
        model.constraints.push(Constraint::Element {
            index,
            first: circuit.first,
            cells: Cells::Fixed(matrix.row(node).into()),
            result,
        });
        result
    };
    (0..circuit.succ.len()).map(row_value).collect()
}

/// Posts `linear` with the costs of the arcs used as more terms.
pub fn post_arc_sum(model: &mut Model, circuit: &Circuit, costs: &Matrix, mut linear: Linear) {
    linear.terms.extend(
        row_values(model, circuit, costs)
            .into_iter()
            .map(|row| (1, row)),
    );
    model.constraints.push(Constraint::Linear(linear));
}

pub fn post_sum(model: &mut Model, parts: &[VarId], total: VarId) {
    let terms = parts
        .iter()
        .map(|&part| (1, part))
        .chain([(-1, total)])
        .collect();
    model
        .constraints
        .push(Constraint::Linear(Linear::new(terms, Relation::Eq, 0)));
}

/// A new variable for `values[succ[node]]`.
fn next_value(model: &mut Model, circuit: &Circuit, node: usize, values: &[VarId]) -> VarId {
    let hull = IntSet::from_ranges(values.iter().filter_map(|&var| model.domain(var).bounds()))
        .bounds()
        .unwrap_or_default();
    let result = model.add_auxiliary(IntSet::range(hull.0, hull.1));
    let cells = Cells::Vars(values.to_vec());
    model.constraints.push(Constraint::Element {
        index: circuit.succ[node],
        first: circuit.first,
        cells,
        result,
    });
    result
}

/// A new Boolean for `var = value`.
fn equals(model: &mut Model, var: VarId, value: i64) -> VarId {
    let result = model.add_auxiliary(IntSet::range(0, 1));
    post_equals(model, var, value, result);
    result
}

fn post_equals(model: &mut Model, var: VarId, value: i64, result: VarId) {
    let condition = Condition::Iff(Literal::positive(result));
    model.constraints.push(Constraint::Linear(Linear {
        condition,
        ..Linear::new(vec![(1, var)], Relation::Eq, value.into())
    }));
}

/// The costs of all tours are one sum over the arcs, in which loops are free. Says whether the objective is the
/// greatest of them, which is at least their mean.
fn post_driven(
    model: &mut Model,
    circuit: &Circuit,
    costs: &Matrix,
    tour_cost: &[VarId],
    constraints: &[Constraint],
) -> bool {
    let rows = row_values(
        model,
        circuit,
        &Matrix::from_fn(costs.len(), |tail, head| {
            if tail == head {
                0
            } else {
                costs.at(tail, head)
            }
        }),
    );
    let (min, max) = rows
        .iter()
        .map(|&row| term_bounds(model, 1, row))
        .fold((0, 0), |sum, row| (sum.0 + row.0, sum.1 + row.1));
    let driven = IntSet::clamped(min, max);
    if driven
        .bounds()
        .is_none_or(|bounds| (i128::from(bounds.0), i128::from(bounds.1)) != (min, max))
    {
        return false;
    }
    let driven = model.add_auxiliary(driven);
    post_sum(model, &rows, driven);
    post_sum(model, tour_cost, driven);
    let most = tour_cost
        .iter()
        .map(|&var| term_bounds(model, 1, var).1)
        .sum();
    model.restrict(driven, &IntSet::clamped(min, most));
    let longest = constraints.iter().find_map(|constraint| match constraint {
        Constraint::Extremum {
            maximum: true,
            vars,
            result,
        } if tour_cost.iter().all(|var| vars.contains(var)) => Some(*result),
        _ => None,
    });
    let terms = longest.map(|longest| vec![(1, driven), (-(tour_cost.len() as i64), longest)]);
    model
        .constraints
        .extend(terms.map(|terms| Constraint::Linear(Linear::new(terms, Relation::Le, 0))));
    longest.is_some() && model.objective.map(|objective| objective.var) == longest
}

/// The channelling between tour numbers and successors, and the cost of each tour.
fn post_tours(
    model: &mut Model,
    circuit: &Circuit,
    tour: &[VarId],
    rows: &[VarId],
    tour_cost: &[VarId],
) {
    for (node, &label) in tour.iter().enumerate() {
        model.restrict(label, &IntSet::range(0, tour_cost.len() as i64));
        let left_out = equals(model, circuit.succ[node], circuit.first + node as i64);
        post_equals(model, label, 0, left_out);
        let cells = Cells::Vars(tour.to_vec());
        model.constraints.push(Constraint::Element {
            index: circuit.succ[node],
            first: circuit.first,
            cells,
            result: label,
        });
    }
    let zero = model.constant(0);
    for (k, &total) in tour_cost.iter().enumerate() {
        let share = |(&label, &row): (&VarId, &VarId)| {
            let (min, max) = model.domain(row).bounds().unwrap_or_default();
            let (index, result) = (
                equals(model, label, k as i64 + 1),
                model.add_auxiliary(IntSet::range(min.min(0), max.max(0))),
            );
            model.constraints.push(Constraint::Element {
                index,
                first: 0,
                cells: Cells::Vars(vec![zero, row]),
                result,
            });
            result
        };
        let shares: Vec<VarId> = tour.iter().zip(rows).map(share).collect();
        post_sum(model, &shares, total);
    }
}
