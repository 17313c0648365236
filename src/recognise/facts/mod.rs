//! The recognisers, which find what the model's constraints imply for the successors.
//!
//! To add one, implement [`Recogniser`] in a file of its own, and name it in [`RECOGNISERS`].

mod capacity;
mod durations;
mod exclusions;
mod fleet;
mod groups;
mod precedences;
mod resources;
mod route_sums;
mod rows;
mod spans;
mod sums;
mod symmetry;
mod value_costs;
mod vehicle_numbers;
mod vehicle_prices;
mod waiting;

use super::draft::Draft;
use super::reading::Functions;
use crate::routing::Problem;

pub trait Recogniser: Sync {
    /// What `-v` calls it.
    fn name(&self) -> &'static str;

    /// Whether the problem so far has what it builds on.
    fn applies(&self, _problem: &Problem) -> bool {
        true
    }

    /// Adds to the problem only what the model implies, marks the constraints that the problem now
    /// says in full, and says whether it added anything.
    fn recognise(&self, draft: &mut Draft) -> bool;
}

/// Each may build on what those before it have found.
const RECOGNISERS: &[&dyn Recogniser] = &[
    &resources::Resources,
    &waiting::Waiting,
    &exclusions::Exclusions,
    &groups::Groups,
    &route_sums::BoundedLegs,
    &sums::Sums,
    &fleet::GiantTour,
    &vehicle_numbers::VehicleNumbers,
    &route_sums::VehicleSums,
    &precedences::Precedences,
    &value_costs::ValueCosts,
    &spans::Spans,
    &durations::Durations,
    &rows::Rows,
    &capacity::Capacities,
    &vehicle_prices::VehiclePrices,
    &symmetry::Symmetry,
];

pub fn find_all(draft: &mut Draft) {
    draft.functions = Functions::find(draft.model, draft.usage(), draft.circuit());
    for index in 0..draft.model.constraints.len() {
        if draft.functions.is_definition[index] {
            draft.mark_definition(index);
        }
    }
    for recogniser in RECOGNISERS {
        let totals = draft.totals.len();
        if recogniser.applies(&draft.problem) && recogniser.recognise(draft) {
            draft.found_by.push(recogniser.name());
        }
        draft.refresh();
        if draft.totals.len() != totals {
            draft.update_costs();
        }
    }
}
