//! A routing problem in the making, with the model that it is read from.

use std::cell::OnceCell;

use super::encoded::Encoded;
use super::reading::Functions;
use super::roles;
use crate::graph::ArcValues;
use crate::model::{
    ArcSum, Circuit, Condition, Constraint, IntSet, MAX_VALUE, Model, SignedVar, VarId,
};
use crate::presolve::{Minimised, Usage};
use crate::routing::resource::Kind;
use crate::routing::{
    ArcSet, Cost, Depot, Layout, Problem, Resource, ResourceVariables, Role, RoutedCircuit,
    Variables, Window, Words,
};

/// What is known of the whole model. All its circuits share it.
pub struct Survey {
    pub usage: Usage,
    minimised: OnceCell<Minimised>,
    /// The number of constraints that the model had when it was taken.
    constraints: usize,
}

impl Survey {
    pub fn of(model: &Model) -> Self {
        Self {
            usage: Usage::of(model),
            minimised: OnceCell::new(),
            constraints: model.constraints.len(),
        }
    }
}

/// A variable that equals a sum over the arcs.
pub struct Total {
    pub var: VarId,
    pub values: ArcValues,
    /// The index of the constraint that says so.
    pub definition: usize,
    /// A predicate states it, so it gets its bounds even if nothing is seen to hold it down.
    pub is_stated: bool,
    /// The weighted variables, each decided by one arc, that the model adds up, if it does.
    pub terms: Vec<(i64, VarId)>,
}

/// How a resource was read, which the proof of symmetry has to know.
pub struct ResourceReading {
    pub values: Vec<SignedVar>,
    /// The steps, and those of the negated values if the constraints bound them too.
    pub steps: Vec<ArcValues>,
    /// The steps and the domains say all that its constraints say.
    pub is_complete: bool,
}

/// The travel of all routes is at most the sum of the arrivals less the sum of the departures.
#[derive(Clone)]
pub struct Returns {
    pub departures: Vec<SignedVar>,
    pub arrivals: Vec<SignedVar>,
    pub travel: ArcValues,
}

pub struct Draft<'a> {
    pub model: &'a mut Model,
    survey: &'a mut Survey,
    pub problem: Problem,
    pub variables: Variables,
    pub functions: Functions,
    /// Among totals with the same role, the earlier one becomes the earlier cost.
    pub totals: Vec<Total>,
    /// By resource.
    pub readings: Vec<ResourceReading>,
    /// Of the resources whose routes end at the next one's start.
    pub returns: Vec<Returns>,
    /// By constraint: the problem says all that it says.
    pub is_captured: Vec<bool>,
    /// By constraint: it only defines the circuit, a variable that one arc decides, or a resource.
    pub is_definition: Vec<bool>,
    /// The constraints that an encoding has read or added, and that probes therefore skip.
    pub read_by_encoding: Vec<usize>,
    /// In rising order: those that it has read.
    pub encoded_steps: Vec<usize>,
    pub found_by: Vec<&'static str>,
}

/// The arcs that the domains of the successors allow.
pub fn arcs_of(model: &Model, circuit: &Circuit) -> ArcSet {
    let heads = |&var: &VarId| {
        let ranges = model.domain(var).ranges().iter();
        IntSet::from_ranges(ranges.map(|&(min, max)| (min - circuit.first, max - circuit.first)))
    };
    ArcSet::new(circuit.succ.iter().map(heads).collect())
}

/// The least and the greatest sum that one arc from each node can have.
pub fn sum_range(arcs: &ArcSet, values: &ArcValues) -> (i128, i128) {
    let (mut least, mut most) = (0, 0);
    for tail in 0..arcs.len() {
        let row = arcs.heads(tail).map(|head| values.at(tail, head));
        let (low, high) = row.fold((i64::MAX, i64::MIN), |(low, high), value| {
            (low.min(value), high.max(value))
        });
        least += i128::from(low);
        most += i128::from(high);
    }
    (least, most)
}

/// A new variable that can hold any sum of the values. `None` if that takes more than 64 bits.
pub fn new_total(model: &mut Model, arcs: &ArcSet, values: &ArcValues) -> Option<VarId> {
    let (least, most) = sum_range(arcs, values);
    (least.abs().max(most.abs()) <= MAX_VALUE.into())
        .then(|| model.add_auxiliary(IntSet::clamped(least, most)))
}

pub fn window_of(model: &Model, value: SignedVar) -> Window {
    let (earliest, latest) = model.signed_bounds(value);
    Window::new(earliest as i64, latest as i64)
}

impl<'a> Draft<'a> {
    pub fn new(model: &'a mut Model, survey: &'a mut Survey, circuit: &Circuit) -> Self {
        let is_own = |constraint: &Constraint| matches!(constraint, Constraint::Circuit(own) if own == circuit);
        let is_definition: Vec<bool> = model.constraints.iter().map(is_own).collect();
        Self {
            problem: Problem::new(arcs_of(model, circuit)),
            variables: Variables::new(circuit.clone()),
            functions: Functions::none(circuit.succ.len()),
            totals: Vec::new(),
            readings: Vec::new(),
            returns: Vec::new(),
            is_captured: is_definition.clone(),
            is_definition,
            read_by_encoding: Vec::new(),
            encoded_steps: Vec::new(),
            found_by: Vec::new(),
            model,
            survey,
        }
    }

    /// For a circuit that an encoding has added.
    pub fn take_over(&mut self, encoded: &Encoded) {
        self.read_by_encoding = [&encoded.read[..], &encoded.ties].concat();
        for &index in &self.read_by_encoding {
            self.is_captured[index] = true;
        }
        self.encoded_steps = encoded.read.clone();
        self.encoded_steps.sort_unstable();
        if let Some(fleet) = &encoded.fleet {
            self.problem.fleet = fleet.clone();
        }
    }

    pub fn circuit(&self) -> &Circuit {
        &self.variables.circuit
    }

    /// The same tour backward, if the model has predecessors.
    pub fn mirror(&self) -> Option<Circuit> {
        Some(Circuit {
            succ: self.functions.predecessors.clone()?,
            ..self.circuit().clone()
        })
    }

    /// As of the last `refresh`.
    pub fn usage(&self) -> &Usage {
        &self.survey.usage
    }

    /// As of the last `refresh`.
    pub fn minimised(&self) -> &Minimised {
        self.survey
            .minimised
            .get_or_init(|| Minimised::of(self.model, &self.survey.usage))
    }

    /// Takes note of the constraints that have been added. They are implied, so none joins the
    /// rest.
    pub fn refresh(&mut self) {
        let count = self.model.constraints.len();
        if self.survey.constraints != count {
            *self.survey = Survey::of(self.model);
        }
        self.is_captured.resize(count, true);
        self.is_definition.resize(count, false);
    }

    pub fn mark_definition(&mut self, constraint: usize) {
        self.is_definition[constraint] = true;
        self.is_captured[constraint] = true;
    }

    /// Adds an implied constraint to the model, and returns its index.
    pub fn imply(&mut self, constraint: Constraint) -> usize {
        self.model.constraints.push(constraint);
        self.model.constraints.len() - 1
    }

    /// Gives the model a variable for the sum of the values. `None` if no variable can hold it.
    pub fn add_arc_sum(&mut self, values: ArcValues) -> Option<VarId> {
        let var = new_total(self.model, &self.problem.arcs, &values)?;
        let definition = self.imply(Constraint::ArcSum(ArcSum::over(
            self.circuit(),
            values.clone(),
            var,
        )));
        self.totals.push(Total {
            var,
            values,
            definition,
            is_stated: false,
            terms: Vec::new(),
        });
        Some(var)
    }

    /// Its windows are the bounds of its variables.
    pub fn add_resource(
        &mut self,
        extension: Kind,
        starts: Vec<usize>,
        variables: ResourceVariables,
        reading: ResourceReading,
    ) {
        let window = |value: SignedVar| window_of(self.model, value);
        let windows = variables.values.iter().copied().map(window).collect();
        let mut resource = Resource::new(extension, windows, starts);
        resource.finish = variables.finish.map(window);
        self.problem.resources.push(resource);
        self.variables.resources.push(variables);
        self.readings.push(reading);
    }

    /// Makes a cost of each side of a total that something holds down.
    pub fn update_costs(&mut self) {
        self.refresh();
        let mut sides: Vec<(SignedVar, Cost)> = Vec::new();
        for total in &self.totals {
            let (least, most) = sum_range(&self.problem.arcs, &total.values);
            let var = SignedVar::from(total.var);
            let role = |side, most| {
                roles::of(
                    self.model,
                    self.usage(),
                    self.minimised(),
                    side,
                    most,
                    total.definition,
                )
            };
            let (rising, falling) = (role(var, most), role(-var, -least));
            let is_used = self.usage().of_var(total.var).len() > 1 || self.totals.len() == 1;
            let stands_in = total.is_stated && is_used && falling == Role::Unknown;
            let cost = |side, values, role| {
                (
                    side,
                    Cost {
                        values,
                        limit: window_of(self.model, side).latest,
                        role,
                    },
                )
            };
            if rising != Role::Unknown || stands_in {
                sides.push(cost(var, total.values.clone(), rising));
            }
            if falling != Role::Unknown {
                sides.push(cost(-var, total.values.negated(), falling));
            }
        }
        sides.sort_by_key(|(_, cost)| std::cmp::Reverse(cost.role));
        (self.variables.totals, self.problem.costs) = sides.into_iter().unzip();
    }

    /// A flag or a maximum says nothing by itself, so its definition is captured once its uses are.
    fn capture_idle_definitions(&mut self) {
        let (model, usage) = (&*self.model, &self.survey.usage);
        for index in (0..model.constraints.len()).rev() {
            let constraint = &model.constraints[index];
            let defined = match (constraint, constraint.condition()) {
                _ if self.is_captured[index] => continue,
                (_, Some(Condition::Iff(flag))) => flag.var,
                (
                    Constraint::Extremum {
                        maximum: true,
                        vars,
                        result,
                    },
                    _,
                ) => {
                    // Its domain must not restrict the arguments from above, nor all of them from below.
                    let (least, most) = model.term_bounds(1, *result);
                    let bounds = || vars.iter().map(|&var| model.term_bounds(1, var));
                    let is_free =
                        bounds().all(|own| own.1 <= most) && bounds().any(|own| own.0 >= least);
                    if !is_free {
                        continue;
                    }
                    *result
                }
                _ => continue,
            };
            let is_objective = model
                .objective
                .is_some_and(|objective| objective.var == defined);
            let is_used = usage
                .of_var(defined)
                .any(|other| other != index && !self.is_captured[other]);
            self.is_captured[index] =
                model.fixed_value(defined).is_none() && !is_objective && !is_used;
        }
    }

    pub fn finish(mut self) -> RoutedCircuit {
        self.refresh();
        self.capture_idle_definitions();
        let problem = &mut self.problem;
        problem.rest = (0..self.is_captured.len())
            .filter(|&index| !self.is_captured[index] && !self.model.is_entailed(index))
            .collect();
        problem.clock = problem.best_clock();
        // One tour starts where its clock does.
        if matches!(problem.fleet.layout, Layout::OneTour)
            && let Some(start) = problem.clock_start()
            && !problem.is_optional(start)
        {
            problem.fleet.vehicles[0].depot = Some(Depot::at(start));
        }
        RoutedCircuit {
            problem: self.problem,
            variables: self.variables,
            found_by: self.found_by,
            words: Words::default(),
        }
    }
}
