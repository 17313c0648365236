//! What each part of a routing problem asks of a solution. It shares no code with the propagators.

use super::resource::{Place, Span};
use super::{
    ArcRow, Extension, Layout, Precedence, Problem, Relations, Resource, Window, order_from,
};
use crate::graph::ArcEnds;

/// The nodes that one vehicle visits, in order, from its start if it has one.
struct Route {
    /// `None` where the problem does not say which vehicle drives it.
    vehicle: Option<usize>,
    nodes: Vec<usize>,
}

fn require(holds: bool, part: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(part) }
}

impl Problem {
    /// Names a part of the problem that the successors violate, if there is one.
    pub fn check(&self, next: &[usize]) -> Result<(), &'static str> {
        let mut is_entered = vec![false; self.len()];
        for (tail, &head) in next.iter().enumerate() {
            require(self.arcs.has(tail, head) && !is_entered[head], "the arcs")?;
            is_entered[head] = true;
        }
        let cycles = cycles(next);
        let most_cycles = self
            .fleet
            .tour_lengths()
            .map_or(1, |_| self.fleet.vehicles.len());
        require(cycles.len() <= most_cycles, "the number of circuits")?;
        for group in &self.groups {
            require(
                group.iter().filter(|&&node| next[node] != node).count() == 1,
                "a group",
            )?;
        }
        for cost in &self.costs {
            let values = next
                .iter()
                .enumerate()
                .map(|(tail, &head)| cost.values.at(tail, head));
            require(
                values.map(i128::from).sum::<i128>() <= cost.limit.into(),
                "a cost",
            )?;
        }
        for (index, resource) in self.resources.iter().enumerate() {
            let stretches = stretches(next, &cycles, |node| resource.starts_at(node));
            require(
                stretches
                    .iter()
                    .all(|nodes| keeps_windows(resource, nodes, next)),
                "a resource",
            )?;
            let keeps_spans = |nodes: &Vec<usize>| keeps_spans(resource, nodes, next);
            require(stretches.iter().all(keeps_spans), "a duration")?;
            require(self.keeps_precedences(index, &stretches), "a precedence")?;
        }
        self.check_vehicles(next, &self.routes(next, &cycles))?;
        let is_used = |arc: ArcEnds| next[arc.tail] == arc.head;
        let holds = |row: &ArcRow| {
            row.terms
                .iter()
                .filter(|term| is_used(term.arc))
                .map(|term| term.weight)
                .sum::<i32>()
                >= row.least
        };
        require(
            self.relations
                .exclusions
                .iter()
                .all(|&[a, b]| !is_used(a) || !is_used(b)),
            "an exclusion",
        )?;
        require(self.relations.rows.iter().all(holds), "a row")
    }

    fn keeps_precedences(&self, resource: usize, stretches: &[Vec<usize>]) -> bool {
        let mut place = vec![None; self.len()];
        for (number, nodes) in stretches.iter().enumerate() {
            // A circuit that misses every start has no first node.
            if self.resources[resource].starts_at(nodes[0]) {
                for (position, &node) in nodes.iter().enumerate() {
                    place[node] = Some((number, position));
                }
            }
        }
        // The nodes from the second to the first, if they come in that order.
        let against = |pair: &Precedence| match (place[pair.first], place[pair.second]) {
            (Some((one, first)), Some((other, second))) if one == other && second <= first => {
                (pair.resource == resource).then(|| &stretches[one][second..=first])
            }
            _ => None,
        };
        let steps = self.resources[resource].extension.least_steps();
        let is_level = |nodes: &[usize]| nodes.windows(2).all(|arc| steps.at(arc[0], arc[1]) <= 0);
        let Relations {
            precedences,
            weak_precedences,
            ..
        } = &self.relations;
        precedences.iter().all(|pair| against(pair).is_none())
            && weak_precedences.iter().filter_map(against).all(is_level)
    }

    fn routes(&self, next: &[usize], cycles: &[Vec<usize>]) -> Vec<Route> {
        let vehicles = &self.fleet.vehicles;
        let starting_at = |node: usize| {
            vehicles
                .iter()
                .position(|vehicle| vehicle.depot.is_some_and(|depot| depot.start == node))
        };
        let is_first = |node: usize| match &self.fleet.layout {
            Layout::GiantTour { is_depot } => is_depot[node],
            _ => starting_at(node).is_some(),
        };
        let route = |nodes: Vec<usize>| Route {
            vehicle: starting_at(nodes[0]),
            nodes,
        };
        stretches(next, cycles, is_first)
            .into_iter()
            .map(route)
            .collect()
    }

    fn check_vehicles(&self, next: &[usize], routes: &[Route]) -> Result<(), &'static str> {
        let mut route_of = vec![None; self.len()];
        for (number, Route { vehicle, nodes }) in routes.iter().enumerate() {
            for &node in nodes {
                route_of[node] = Some(number);
            }
            if let Some(capacity) = &self.fleet.capacity {
                let load: i64 = nodes[1..].iter().map(|&node| capacity.demand[node]).sum();
                require(load <= capacity.limit, "the capacity")?;
            }
            let Some(vehicle) = vehicle.map(|index| &self.fleet.vehicles[index]) else {
                continue;
            };
            require(
                nodes[1..].iter().all(|&node| vehicle.may_serve(node)),
                "what a vehicle may serve",
            )?;
            if let Some(lengths) = self.fleet.tour_lengths() {
                let length: i128 = nodes
                    .iter()
                    .map(|&node| i128::from(lengths.at(node, next[node])))
                    .sum();
                require(length <= vehicle.max_length.into(), "the length of a tour")?;
            }
        }
        let on_one_route = |&[a, b]: &[usize; 2]| Some(route_of[a]? == route_of[b]?);
        let (same, different) = (
            &self.relations.same_vehicle,
            &self.relations.different_vehicles,
        );
        require(
            same.iter().all(|pair| on_one_route(pair) != Some(false)),
            "a pair on one vehicle",
        )?;
        require(
            different
                .iter()
                .all(|pair| on_one_route(pair) != Some(true)),
            "a pair on two vehicles",
        )
    }
}

/// The cycles of a permutation, without its loops.
fn cycles(next: &[usize]) -> Vec<Vec<usize>> {
    let mut is_seen = vec![false; next.len()];
    let mut cycles = Vec::new();
    for start in 0..next.len() {
        if !is_seen[start] && next[start] != start {
            let cycle: Vec<usize> = order_from(next, start)
                .into_iter()
                .map(|node| node as usize)
                .collect();
            for &node in &cycle {
                is_seen[node] = true;
            }
            cycles.push(cycle);
        }
    }
    cycles
}

/// The cycles, cut before each first node. A cycle without such a node stays whole.
fn stretches(
    next: &[usize],
    cycles: &[Vec<usize>],
    is_first: impl Fn(usize) -> bool,
) -> Vec<Vec<usize>> {
    let mut stretches: Vec<Vec<usize>> = Vec::new();
    for cycle in cycles {
        let start = cycle
            .iter()
            .copied()
            .find(|&node| is_first(node))
            .unwrap_or(cycle[0]);
        for node in order_from(next, start)
            .into_iter()
            .map(|node| node as usize)
        {
            match stretches.last_mut() {
                Some(stretch) if node != start && !is_first(node) => stretch.push(node),
                _ => stretches.push(vec![node]),
            }
        }
    }
    stretches
}

/// Follows the range of possible values along the nodes, and over the arc that leaves the last.
fn keeps_windows(resource: &Resource, nodes: &[usize], next: &[usize]) -> bool {
    let negative = resource.extension.negative();
    let mut range = resource.windows[nodes[0]];
    nodes.iter().all(|&tail| {
        let head = next[tail];
        let earliest = resource
            .extension
            .earliest_arrival(tail, head, range.earliest);
        let latest = negative.as_ref().map_or(i64::MAX, |negative| {
            negative
                .earliest_arrival(tail, head, range.latest.saturating_neg())
                .saturating_neg()
        });
        let window = resource.on_arrival(head);
        range = Window::new(earliest.max(window.earliest), latest.min(window.latest));
        range.earliest <= range.latest
    })
}

/// Whether the spans from the first of the nodes are kept, if it is left as late as can be.
fn keeps_spans(resource: &Resource, nodes: &[usize], next: &[usize]) -> bool {
    let extension = &resource.extension;
    let is_kept = |span: &&Span| {
        let reaches_end = |&tail: &usize| match span.end {
            Place::Node(end) => next[tail] == end && next[tail] != nodes[0],
            Place::Finish => next[tail] == nodes[0],
        };
        let Some(last) = nodes.iter().position(reaches_end) else {
            return true;
        };
        let mut time = i64::MAX;
        for &tail in nodes[..=last].iter().rev() {
            let arrival = time.min(resource.on_arrival(next[tail]).latest);
            time = extension.latest_departure(tail, next[tail], arrival);
        }
        let departure = time.min(resource.windows[span.start].latest);
        time = departure;
        for &tail in &nodes[..=last] {
            let arrival = extension.earliest_arrival(tail, next[tail], time);
            time = arrival.max(resource.on_arrival(next[tail]).earliest);
        }
        time.saturating_sub(departure) <= span.most
    };
    let mut spans = resource.spans.iter().filter(|span| span.start == nodes[0]);
    spans.all(|span| is_kept(&span))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::ArcValues;
    use crate::routing::resource::{Exact, MayWait};
    use crate::routing::{ArcTerm, Capacity, Cost, Depot, Fleet, Role, Vehicle};
    use crate::testing::graphs::complete_problem;

    /// Vehicle 0 serves 2 and then 3, vehicle 1 serves 4, and node 5 is left out.
    const NEXT: [usize; 6] = [2, 4, 3, 1, 0, 5];

    fn verdict(change: impl FnOnce(&mut Problem)) -> Result<(), &'static str> {
        let mut problem = complete_problem(6, &[5]);
        let vehicles = [Depot { start: 0, end: 1 }, Depot { start: 1, end: 0 }]
            .map(|depot| Vehicle::new(Some(depot)));
        let is_depot = (0..6).map(|node| node < 2).collect();
        problem.fleet = Fleet::new(Layout::GiantTour { is_depot }, vehicles.into());
        change(&mut problem);
        problem.check(&NEXT)
    }

    /// Starts at zero at both depots, and grows by 2 on each arc into a customer.
    fn steps() -> ArcValues {
        ArcValues::from_fn(6, |_, head| if head < 2 { -99 } else { 2 })
    }

    fn windows(at_node_3: Window) -> Vec<Window> {
        let mut windows = vec![Window::new(0, 9); 6];
        windows[..2].fill(Window::new(0, 0));
        windows[3] = at_node_3;
        windows
    }

    #[test]
    fn arcs_and_circuits() {
        let problem = complete_problem(4, &[]);
        assert_eq!(problem.check(&[1, 2, 3, 0]), Ok(()));
        assert_eq!(problem.check(&[1, 2, 0, 3]), Err("the arcs"));
        assert_eq!(problem.check(&[1, 2, 1, 0]), Err("the arcs"));
        assert_eq!(problem.check(&[1, 0, 3, 2]), Err("the number of circuits"));
    }

    #[test]
    fn groups_costs_and_rows() {
        assert_eq!(verdict(|problem| problem.groups = vec![vec![4, 5]]), Ok(()));
        assert_eq!(
            verdict(|problem| problem.groups = vec![vec![3, 4]]),
            Err("a group")
        );
        for (limit, expected) in [(6, Ok(())), (5, Err("a cost"))] {
            let cost = Cost {
                values: ArcValues::uniform(6, 1),
                limit,
                role: Role::Limited,
            };
            assert_eq!(verdict(|problem| problem.costs.push(cost)), expected);
        }
        let used = [ArcEnds::new(2, 3), ArcEnds::new(5, 5)];
        assert_eq!(
            verdict(|problem| problem.relations.exclusions.push(used)),
            Err("an exclusion")
        );
        for (least, expected) in [(2, Ok(())), (3, Err("a row"))] {
            let row = ArcRow {
                terms: used.map(|arc| ArcTerm { arc, weight: 1 }).into(),
                least,
            };
            assert_eq!(
                verdict(|problem| problem.relations.rows.push(row)),
                expected
            );
        }
    }

    #[test]
    fn only_a_resource_that_may_wait_reaches_a_late_window() {
        let with = |resource: Resource| verdict(|problem| problem.resources.push(resource));
        let waiting =
            |window| Resource::new(MayWait { steps: steps() }, windows(window), vec![0, 1]);
        let back_steps = ArcValues::from_fn(6, |_, head| if head < 2 { -99 } else { -2 });
        let exact = |window| {
            Resource::new(
                Exact::with_back_steps(steps(), back_steps.clone()),
                windows(window),
                vec![0, 1],
            )
        };
        assert_eq!(with(waiting(Window::new(0, 3))), Err("a resource"));
        assert_eq!(with(waiting(Window::new(5, 9))), Ok(()));
        assert_eq!(with(exact(Window::new(4, 4))), Ok(()));
        assert_eq!(with(exact(Window::new(5, 9))), Err("a resource"));
    }

    #[test]
    fn precedences_hold_within_a_route() {
        for (first, second, expected) in
            [(2, 3, Ok(())), (4, 2, Ok(())), (3, 2, Err("a precedence"))]
        {
            let found = verdict(|problem| {
                problem.resources.push(Resource::new(
                    MayWait { steps: steps() },
                    windows(Window::ANY),
                    vec![0, 1],
                ));
                problem.relations.precedences.push(Precedence {
                    first,
                    second,
                    resource: 0,
                });
            });
            assert_eq!(found, expected);
        }
    }

    #[test]
    fn a_weak_precedence_lets_nodes_swap_only_where_nothing_rises() {
        for (step, expected) in [(0, Ok(())), (1, Err("a precedence"))] {
            let found = verdict(|problem| {
                let steps = ArcValues::from_fn(6, |_, head| if head < 2 { -99 } else { step });
                problem.resources.push(Resource::new(
                    MayWait { steps },
                    windows(Window::ANY),
                    vec![0, 1],
                ));
                problem.relations.weak_precedences.push(Precedence {
                    first: 3,
                    second: 2,
                    resource: 0,
                });
            });
            assert_eq!(found, expected);
        }
    }

    /// Node 3 opens at 9, and the vehicle can leave as late as 3.
    #[test]
    fn a_span_counts_from_the_latest_departure() {
        for (most, expected) in [(6, Ok(())), (5, Err("a duration"))] {
            let mut windows = windows(Window::new(9, 9));
            windows[0] = Window::new(0, 3);
            let mut resource = Resource::new(MayWait { steps: steps() }, windows, vec![0, 1]);
            resource.spans.push(Span {
                start: 0,
                end: Place::Node(3),
                most,
            });
            assert_eq!(
                verdict(|problem| problem.resources.push(resource)),
                expected
            );
        }
    }

    #[test]
    fn rules_on_vehicles() {
        assert_eq!(
            verdict(|problem| problem.fleet.vehicles[1].barred = vec![2, 3]),
            Ok(())
        );
        assert_eq!(
            verdict(|problem| problem.fleet.vehicles[1].barred = vec![4]),
            Err("what a vehicle may serve")
        );
        assert_eq!(
            verdict(|problem| problem.relations.same_vehicle = vec![[2, 3], [2, 5]]),
            Ok(())
        );
        assert_eq!(
            verdict(|problem| problem.relations.same_vehicle = vec![[2, 4]]),
            Err("a pair on one vehicle")
        );
        assert_eq!(
            verdict(|problem| problem.relations.different_vehicles = vec![[2, 3]]),
            Err("a pair on two vehicles")
        );
        let capacity = Capacity {
            demand: vec![0, 0, 2, 2, 3, 9],
            limit: 3,
        };
        assert_eq!(
            verdict(|problem| problem.fleet.capacity = Some(capacity)),
            Err("the capacity")
        );
    }
}
