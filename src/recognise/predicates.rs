//! wcircuit's own predicates, which fill the routing problem directly.

use super::draft::{Draft, ResourceReading, Total, window_of};
use crate::graph::ArcValues;
use crate::model::{
    ArcSum, Cells, Circuit, Condition, Constraint, IntSet, Linear, Literal, Model, OnTour, Phase,
    Relation, ResourceCircuit, SignedVar, VarId,
};
use crate::presolve::tighten;
use crate::routing::resource::MayWait;
use crate::routing::{Fleet, Layout, Objective, ResourceVariables, Vehicle};

/// One of the model's distinct circuits.
pub struct Stated {
    pub circuit: Circuit,
    tours: Option<Tours>,
}

/// What `weighted_subcircuits` says beyond its circuit and its total.
struct Tours {
    labels: Vec<VarId>,
    costs: ArcValues,
    lengths: Vec<VarId>,
}

impl Stated {
    /// Whether no predicate states a sum or a resource for it, and no annotation branches on it.
    pub fn is_plain(&self, model: &Model) -> bool {
        let states_more = |constraint: &Constraint| match constraint {
            Constraint::ArcSum(sum) => sum.covers(&self.circuit),
            Constraint::ResourceCircuit(resource) => resource.circuit == self.circuit,
            _ => false,
        };
        let branches = |phase: &Phase| matches!(phase, Phase::Circuit { succ, .. } if *succ == self.circuit.succ);
        self.tours.is_none()
            && !model.annotations.phases.iter().any(branches)
            && !model.constraints.iter().any(states_more)
    }
}

/// Parts each weighted predicate into its circuit and its sum. `None` if the model has no solution.
pub fn split(model: &mut Model) -> Option<()> {
    let (mut sums, mut labels) = (Vec::new(), Vec::new());
    for constraint in &mut model.constraints {
        match constraint {
            Constraint::WeightedCircuit {
                circuit,
                costs,
                total,
            } => {
                sums.push(ArcSum::over(circuit, costs.clone(), *total));
                *constraint = Constraint::Circuit(circuit.clone());
            }
            Constraint::WeightedSubcircuits {
                circuit,
                tour,
                costs,
                tour_cost,
                total,
            } => {
                sums.push(ArcSum::over(circuit, costs.clone(), *total));
                labels.extend(tour.iter().map(|&label| (label, tour_cost.len())));
            }
            _ => {}
        }
    }
    model
        .constraints
        .extend(sums.into_iter().map(Constraint::ArcSum));
    for (label, tours) in labels {
        model.restrict(label, &IntSet::range(0, tours as i64));
    }
    tighten(model)
}

/// The model's distinct circuits.
pub fn circuits(model: &Model) -> Vec<Stated> {
    let mut stated: Vec<Stated> = Vec::new();
    for constraint in &model.constraints {
        let Some(circuit) = constraint.circuit().cloned() else {
            continue;
        };
        let tours = match constraint {
            Constraint::WeightedSubcircuits {
                tour,
                costs,
                tour_cost,
                ..
            } => Some(Tours {
                labels: tour.clone(),
                costs: costs.clone(),
                lengths: tour_cost.clone(),
            }),
            _ => None,
        };
        let is_known = |known: &Stated| known.circuit == circuit && known.tours.is_none();
        if tours.is_some() || !stated.iter().any(is_known) {
            stated.push(Stated { circuit, tours });
        }
    }
    stated
}

/// Puts into the problem all that the predicates state of its circuit.
pub fn fill(draft: &mut Draft, stated: Stated) {
    take_up(draft, 0);
    if let Some(tours) = stated.tours {
        for (index, constraint) in draft.model.constraints.iter().enumerate() {
            if let Constraint::WeightedSubcircuits {
                tour, tour_cost, ..
            } = constraint
            {
                draft.is_captured[index] |= tours.labels == *tour && tours.lengths == *tour_cost;
            }
        }
        add_tours(draft, tours);
    }
    draft.update_costs();
}

/// Adds the sums and the resources that the constraints from `first` on state for the circuit.
pub fn take_up(draft: &mut Draft, first: usize) {
    for index in first..draft.model.constraints.len() {
        match &draft.model.constraints[index] {
            Constraint::ArcSum(sum) if sum.covers(draft.circuit()) => {
                let total = Total {
                    var: sum.total,
                    values: sum.values.clone(),
                    definition: index,
                    is_stated: first == 0,
                    terms: Vec::new(),
                };
                draft.totals.insert(0, total);
                draft.is_captured[index] = true;
            }
            Constraint::ResourceCircuit(resource) if resource.circuit == *draft.circuit() => {
                add_resource(draft, resource.clone());
                draft.mark_definition(index);
            }
            _ => {}
        }
    }
}

fn add_resource(draft: &mut Draft, stated: ResourceCircuit) {
    let values: Vec<SignedVar> = stated.values.iter().copied().map(SignedVar::from).collect();
    let finish = stated.finish.map(SignedVar::from);
    let extension = MayWait {
        steps: stated.steps.clone(),
    }
    .into();
    let reading = ResourceReading {
        values: values.clone(),
        steps: vec![stated.steps],
        is_complete: finish.is_none(),
    };
    draft.add_resource(
        extension,
        stated.starts,
        ResourceVariables {
            values,
            finish,
            is_stated: true,
        },
        reading,
    );
}

fn add_tours(
    draft: &mut Draft,
    Tours {
        labels,
        costs,
        lengths,
    }: Tours,
) {
    let circuit = draft.circuit().clone();
    let first_added = draft.model.constraints.len();
    post_labels(draft.model, &circuit, &labels);
    let driven = ArcValues::from_fn(costs.len(), |tail, head| {
        if tail == head {
            0
        } else {
            costs.at(tail, head)
        }
    });
    for (tour, &length) in (1..).zip(&lengths) {
        let only = Some(OnTour {
            labels: labels.clone(),
            tour,
        });
        draft.imply(Constraint::ArcSum(ArcSum {
            only,
            ..ArcSum::over(&circuit, driven.clone(), length)
        }));
    }
    draft.refresh();
    for index in first_added..draft.model.constraints.len() {
        draft.mark_definition(index);
    }
    add_sum_of_lengths(draft, driven, &lengths);
    let vehicle = |&length: &VarId| Vehicle {
        max_length: window_of(draft.model, length.into()).latest,
        ..Vehicle::new(None)
    };
    let vehicles = lengths.iter().map(vehicle).collect();
    draft.problem.fleet = Fleet::new(Layout::SeparateTours { lengths: costs }, vehicles);
    draft.variables.vehicle_numbers = Some(labels);
    draft.variables.tour_lengths = lengths;
}

/// A node has the label of its successor, and the label 0 exactly if it is left out.
fn post_labels(model: &mut Model, circuit: &Circuit, labels: &[VarId]) {
    for (node, &label) in labels.iter().enumerate() {
        let succ = circuit.succ[node];
        let condition = Condition::Iff(Literal::positive(model.add_auxiliary(IntSet::range(0, 1))));
        for (var, value) in [(succ, circuit.first + node as i64), (label, 0)] {
            let equation = Linear::new(vec![(1, var)], Relation::Eq, value.into());
            model.constraints.push(Constraint::Linear(Linear {
                condition,
                ..equation
            }));
        }
        let cells = Cells::Vars(labels.to_vec());
        model.constraints.push(Constraint::Element {
            index: succ,
            first: circuit.first,
            cells,
            result: label,
        });
    }
}

/// The lengths of all tours are one sum over the arcs, in which loops are free. If the objective is
/// the longest tour, that is at least their mean.
fn add_sum_of_lengths(draft: &mut Draft, driven: ArcValues, lengths: &[VarId]) {
    let Some(total) = draft.add_arc_sum(driven) else {
        return;
    };
    let terms = lengths
        .iter()
        .map(|&length| (1, length))
        .chain([(-1, total)])
        .collect();
    draft.imply(Constraint::Linear(Linear::new(terms, Relation::Eq, 0)));
    let longest = draft
        .model
        .constraints
        .iter()
        .find_map(|constraint| match constraint {
            Constraint::Extremum {
                maximum: true,
                vars,
                result,
            } if lengths.iter().all(|var| vars.contains(var)) => Some(*result),
            _ => None,
        });
    let Some(longest) = longest else { return };
    let terms = vec![(1, total), (-(lengths.len() as i64), longest)];
    draft.imply(Constraint::Linear(Linear::new(terms, Relation::Le, 0)));
    if draft
        .model
        .objective
        .is_some_and(|objective| objective.var == longest)
    {
        draft.problem.objective = Objective::LongestRoute;
    }
}
