//! Ways to hand routes to vehicles that are alike. A model that breaks their symmetry accepts one
//! order only, and the search need not keep it: a plan is put in that order before it is shown.

use super::route::Route;
use crate::heuristics::ruin_and_recreate::rules::Rules;

/// What the routes are sorted by.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Key {
    FirstCustomer,
    LastCustomer,
    LeastCustomer,
    Visits,
    Cost,
    /// By index: what it adds up to, or its value at the end.
    Load(usize),
    Gauge(usize),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RouteOrder {
    key: Option<Key>,
    is_falling: bool,
    puts_idle_first: bool,
    /// If present, a route is turned so that its first customer has the lower number, or the higher.
    starts_low: Option<bool>,
}

impl RouteOrder {
    /// The first leaves a plan as it is.
    pub fn all(rules: &Rules) -> Vec<Self> {
        let mut keys = vec![
            Key::FirstCustomer,
            Key::LastCustomer,
            Key::LeastCustomer,
            Key::Visits,
            Key::Cost,
        ];
        keys.extend((0..rules.limits.loads.len()).map(Key::Load));
        keys.extend((0..rules.limits.gauges.len()).map(Key::Gauge));
        if rules.twins.iter().all(|twins| twins.len() == 1) {
            keys.clear();
        }
        let mut orders = Vec::new();
        for starts_low in [None, Some(true), Some(false)] {
            let unsorted = Self {
                starts_low,
                ..Self::default()
            };
            orders.push(unsorted);
            for &key in &keys {
                for (is_falling, puts_idle_first) in
                    [(false, false), (true, false), (false, true), (true, true)]
                {
                    orders.push(Self {
                        key: Some(key),
                        is_falling,
                        puts_idle_first,
                        starts_low,
                    });
                }
            }
        }
        orders
    }

    fn turns(&self, route: &Route) -> bool {
        let customers = route.customers();
        self.starts_low
            .is_some_and(|starts_low| starts_low != (customers.first() <= customers.last()))
    }

    /// Lower ranks go to the earlier vehicles.
    fn rank(&self, key: Key, route: &Route) -> f64 {
        let customers = route.customers();
        let (Some(&first), Some(&last)) = (customers.first(), customers.last()) else {
            return if self.puts_idle_first {
                f64::MIN
            } else {
                f64::MAX
            };
        };
        let (first, last) = if self.turns(route) {
            (last, first)
        } else {
            (first, last)
        };
        let value = match key {
            Key::FirstCustomer => first.into(),
            Key::LastCustomer => last.into(),
            Key::LeastCustomer => customers.iter().copied().fold(first, u32::min).into(),
            Key::Visits => customers.len() as f64,
            Key::Cost => route.cost,
            Key::Load(index) => -(route.room[index] as f64),
            Key::Gauge(index) => route.marks[index][route.nodes.len() - 1].forward.value as f64,
        };
        if self.is_falling { -value } else { value }
    }

    /// Sets the successors for the routes, which are listed by vehicle.
    pub fn write(&self, rules: &Rules, routes: &[Route], successors: &mut Vec<u32>) {
        successors.clone_from(&rules.unrouted);
        let mut sorted: Vec<(f64, &Route)> = Vec::new();
        for twins in &rules.twins {
            let ranked = |&vehicle: &usize| {
                let route = &routes[vehicle];
                (self.key.map_or(0.0, |key| self.rank(key, route)), route)
            };
            sorted.clear();
            sorted.extend(twins.iter().map(ranked));
            sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
            for (&vehicle, &(_, route)) in twins.iter().zip(&sorted) {
                let depot = rules.depots[vehicle];
                let mut tail = depot.start;
                let mut drive_to = |&head: &u32| {
                    successors[std::mem::replace(&mut tail, head as usize)] = head;
                };
                if self.turns(route) {
                    route.customers().iter().rev().for_each(&mut drive_to);
                } else {
                    route.customers().iter().for_each(&mut drive_to);
                }
                drive_to(&(depot.end as u32));
            }
        }
    }
}
