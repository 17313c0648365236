//! Finds what it costs to use each vehicle at all: the terms of the first cost that only ask
//! whether its start leads to a customer.

use super::Recogniser;
use crate::model::VarId;
use crate::recognise::draft::Draft;
use crate::recognise::reading::Anchor;
use crate::routing::{Depot, Problem};

pub struct VehiclePrices;

impl Recogniser for VehiclePrices {
    fn name(&self) -> &'static str {
        "vehicle prices"
    }

    fn applies(&self, problem: &Problem) -> bool {
        problem.fleet.depot_copies().is_some() && !problem.costs.is_empty()
    }

    fn recognise(&self, draft: &mut Draft) -> bool {
        let side = draft.variables.totals[0];
        let Some(total) = draft.totals.iter().find(|total| total.var == side.var) else {
            return false;
        };
        let customers = draft.problem.customers();
        let price = |depot: Depot| {
            let parts = total
                .terms
                .iter()
                .filter_map(|&term| part_of_price(draft, term, depot, &customers));
            parts
                .fold(0, i64::saturating_add)
                .saturating_mul(side.sign())
        };
        let prices: Vec<i64> = draft
            .problem
            .fleet
            .vehicles
            .iter()
            .map(|vehicle| vehicle.depot.map_or(0, price))
            .collect();
        for (vehicle, &price) in draft.problem.fleet.vehicles.iter_mut().zip(&prices) {
            vehicle.fixed_cost = price;
        }
        prices.iter().any(|&price| price != 0)
    }
}

/// What the term adds when the vehicle leaves, if that is the same whichever customer comes first.
fn part_of_price(
    draft: &Draft,
    (weight, var): (i64, VarId),
    depot: Depot,
    customers: &[usize],
) -> Option<i64> {
    let (anchor, row) = draft.functions.get(var)?;
    if *anchor
        != (Anchor {
            node: depot.start,
            incoming: false,
        })
    {
        return None;
    }
    let when_used = row.at(*customers.first()?);
    let is_flat = customers
        .iter()
        .all(|&customer| row.at(customer) == when_used);
    is_flat.then(|| weight.saturating_mul(when_used.saturating_sub(row.at(depot.end))))
}
