//! The engine's variables for the parts of a routing problem.

use std::rc::Rc;

use super::Successors;
use super::resources::ResourceVars;
use super::structure::Tour;
use crate::engine::{Atom, Conflict, Signed, State, Var};
use crate::model::{IntSet, SignedVar, VarId};
use crate::routing::{ArcSet, Depot, Problem, RoutedCircuit, Window};

pub struct CircuitVars {
    pub graph: Rc<Successors>,
    /// By cost.
    pub totals: Vec<Signed>,
    /// By resource.
    pub resources: Vec<Rc<ResourceVars>>,
    /// One circuit, or for separate tours one for each vehicle.
    pub tours: Vec<Tour>,
    /// By vehicle, for separate tours.
    pub tour_lengths: Vec<Var>,
    /// By node.
    pub vehicle_numbers: Option<Vec<Var>>,
}

/// Finds the engine's variable for one of the model's.
type Lookup<'a> = &'a mut dyn FnMut(VarId) -> Result<Var, Conflict>;

fn all(lookup: Lookup, ids: &[VarId]) -> Result<Vec<Var>, Conflict> {
    ids.iter().map(|&id| lookup(id)).collect()
}

fn signed(lookup: Lookup, term: SignedVar) -> Result<Signed, Conflict> {
    Ok(Signed {
        var: lookup(term.var)?,
        negated: term.negated,
    })
}

fn all_signed(lookup: Lookup, terms: &[SignedVar]) -> Result<Vec<Signed>, Conflict> {
    terms.iter().map(|&term| signed(lookup, term)).collect()
}

impl CircuitVars {
    pub fn new(
        RoutedCircuit {
            problem, variables, ..
        }: &RoutedCircuit,
        lookup: Lookup,
    ) -> Result<Self, Conflict> {
        let graph = Rc::new(Successors::new(
            all(lookup, &variables.circuit.succ)?,
            variables.circuit.first,
        ));
        let mut resources = Vec::new();
        for (resource, own) in problem.resources.iter().zip(&variables.resources) {
            let leave = all_signed(lookup, &own.values)?;
            let mut arrive = leave.clone();
            if let Some(finish) = own.finish {
                arrive[resource.starts[0]] = signed(lookup, finish)?;
            }
            resources.push(Rc::new(ResourceVars {
                graph: graph.clone(),
                leave,
                arrive,
                extension: resource.extension.clone(),
            }));
        }
        let vehicle_numbers = variables
            .vehicle_numbers
            .as_ref()
            .map(|ids| all(lookup, ids))
            .transpose()?;
        let tours = match vehicle_numbers
            .as_ref()
            .filter(|_| problem.fleet.tour_lengths().is_some())
        {
            Some(numbers) => (1..=problem.fleet.vehicles.len())
                .map(|number| Tour::numbered(&graph, numbers, number))
                .collect(),
            None => vec![Tour::alone(&graph, problem.is_hamiltonian())],
        };
        Ok(Self {
            totals: all_signed(lookup, &variables.totals)?,
            tour_lengths: all(lookup, &variables.tour_lengths)?,
            graph,
            resources,
            tours,
            vehicle_numbers,
        })
    }

    /// Brings the problem's arcs, limits, windows and vehicles into line with the root's domains.
    pub fn narrow(&self, problem: &mut Problem, state: &State) {
        let heads = |node: usize| {
            let index = self.graph.of(node);
            IntSet::from_ranges(
                state
                    .ranges(index.var)
                    .map(|(min, max)| (min - index.first, max - index.first)),
            )
        };
        problem.arcs = ArcSet::new((0..self.graph.len()).map(heads).collect());
        for (cost, &total) in problem.costs.iter_mut().zip(&self.totals) {
            cost.limit = state.max(total);
        }
        let window = |value: Signed| Window::new(state.min(value), state.max(value));
        for (resource, vars) in problem.resources.iter_mut().zip(&self.resources) {
            resource.windows = vars.leave.iter().copied().map(window).collect();
            resource.finish = resource
                .finish
                .map(|_| window(vars.arrive[resource.starts[0]]));
        }
        for index in 0..problem.fleet.vehicles.len() {
            self.narrow_vehicle(problem, index, state);
        }
    }

    fn narrow_vehicle(&self, problem: &mut Problem, index: usize, state: &State) {
        let is_giant_tour = problem.fleet.depot_copies().is_some();
        let vehicle = &mut problem.fleet.vehicles[index];
        if !is_giant_tour && vehicle.depot.is_none() {
            vehicle.depot = self.tours[index].first_member(state).map(Depot::at);
        }
        if let Some(&length) = self.tour_lengths.get(index) {
            vehicle.max_length = state.max(length);
        }
        let Some(numbers) = &self.vehicle_numbers else {
            return;
        };
        let serves = |node: usize| -> Atom {
            match vehicle.depot.filter(|_| is_giant_tour) {
                Some(depot) => numbers[node].is(state.min(numbers[depot.start])),
                None => self.tours[index].members[node],
            }
        };
        vehicle.barred = (0..numbers.len())
            .filter(|&node| state.is_false(serves(node)))
            .collect();
    }
}
