//! Breaks the symmetry of interchangeable vehicles: they take their first customers in rising
//! order, and the idle ones come last. `Fleet::sort_routes` puts a solution into that order.

use std::sync::Arc;

use crate::circuit::Successors;
use crate::constraints::{element, linear};
use crate::engine::{Atom, Engine, Outcome, Var};
use crate::model::{IntSet, Relation};
use crate::routing::Fleet;

pub fn post(engine: &mut Engine, graph: &Successors, fleet: &Fleet) -> Outcome {
    let (Some(is_depot), Some(depots)) = (fleet.depot_copies(), fleet.depots()) else {
        return Ok(());
    };
    let n = graph.len();
    let ranks: Arc<[i64]> = (0..n)
        .map(|node| (if is_depot[node] { n } else { node }) as i64)
        .collect();
    let mut previous = Var::ZERO;
    for depot in depots {
        let rank = engine.state.new_var(&IntSet::range(0, n as i64));
        element::post_fixed_bounds(engine, graph.of(depot.start), ranks.clone(), rank)?;
        linear::post_terms(
            engine,
            &[(1, previous), (-1, rank)],
            Relation::Le,
            0,
            Atom::TRUE,
        )?;
        previous = rank;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::routing::{Depot, Layout, Vehicle};
    use crate::testing::graphs::Graph;

    #[test]
    fn a_later_vehicle_starts_with_a_later_customer_or_stays_idle() {
        // Customers 0 to 2, starts 3 and 4, ends 5 and 6.
        let mut graph = Graph::new(&["12 56", "02 56", "01 56", "012 56", "012 56", "4", "3"]);
        let vehicles =
            [(3, 5), (4, 6)].map(|(start, end)| Vehicle::new(Some(Depot { start, end })));
        let fleet = Fleet::new(
            Layout::GiantTour {
                is_depot: (0..7).map(|node| node >= 3).collect(),
            },
            vehicles.into(),
        );
        post(&mut graph.engine, &graph.successors, &fleet).unwrap();
        assert_eq!(graph.removed_after_fixing(&[(3, 1)]), Ok(vec![(4, 0)]));

        let mut next = [6, 2, 5, 1, 0, 4, 3];
        fleet.sort_routes(&mut next);
        assert_eq!(next, [5, 2, 6, 0, 1, 4, 3]);
    }
}
