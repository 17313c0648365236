//! Models that draw every part of the routing problem at random, each whatever the others are.

use std::cell::RefCell;
use std::collections::BTreeMap;

use fastrand::Rng;

use super::routes::Builder;
use super::routing::{check, holes};
use super::{for_seeds, random_costs};
use crate::graph::ArcValues;
use crate::model::{Constraint, IntSet, Literal, Relation, ResourceCircuit, VarId};
use crate::recognise::recognise;
use crate::routing::resource::Kind;
use crate::routing::{Objective, Problem};

/// A model in the making. The customers come first, then the starts, and then any ends.
struct Draw<'a> {
    builder: Builder,
    rng: &'a mut Rng,
    customers: usize,
    starts: Vec<usize>,
    /// Empty for one tour, which ends at its start.
    ends: Vec<usize>,
    /// The customers that are visited in any case. The values at the others are not determined.
    required: Vec<usize>,
}

/// The least value at `node` if the resource starts afresh at the `starts`. A node that no start
/// leads to has the least of its window.
fn least_value(
    next: &[usize],
    node: usize,
    starts: &[usize],
    windows: &[(i64, i64)],
    steps: &ArcValues,
) -> i64 {
    for &start in starts {
        let (mut at, mut value) = (start, windows[start].0);
        while at != node && !starts.contains(&next[at]) {
            value = windows[next[at]].0.max(value + steps.at(at, next[at]));
            at = next[at];
        }
        if at == node {
            return value;
        }
    }
    windows[node].0
}

/// The end of each of the two routes leads to the start of the other.
fn join_routes(builder: &mut Builder, starts: &[usize], ends: &[usize]) {
    for (&end, &start) in ends.iter().zip(starts.iter().rev()) {
        builder.fix_arc(end, start);
    }
}

impl<'a> Draw<'a> {
    fn new(rng: &'a mut Rng) -> Self {
        let (is_fleet, has_options) = (rng.bool(), rng.usize(..3) == 0);
        let customers = if is_fleet && has_options { 3 } else { 4 };
        let starts = Vec::from_iter(customers..customers + if is_fleet { 2 } else { 1 });
        let ends = if is_fleet {
            vec![customers + 2, customers + 3]
        } else {
            Vec::new()
        };
        let n = customers + starts.len() + ends.len();
        let mut builder = Builder::new(n, has_options, holes(rng) / 4.0, rng);
        builder.post(Constraint::Circuit(builder.circuit.clone()));
        join_routes(&mut builder, &starts, &ends);
        let required: Vec<usize> = (0..customers)
            .filter(|_| !has_options || rng.usize(..3) == 0)
            .collect();
        for &node in required.iter().chain(&starts) {
            let own = IntSet::from_values([builder.circuit.first + node as i64]);
            builder
                .model
                .restrict(builder.circuit.succ[node], &own.complement());
        }
        Self {
            builder,
            rng,
            customers,
            starts,
            ends,
            required,
        }
    }

    fn len(&self) -> usize {
        self.builder.len()
    }

    fn chance(&mut self, one_in: usize) -> bool {
        self.rng.usize(..one_in) == 0
    }

    /// The same at all depot nodes, unless the vehicles are to differ.
    fn values(&mut self, mut of_places: impl FnMut(usize, &mut Rng) -> Vec<i64>) -> ArcValues {
        let places = if self.chance(5) {
            self.len()
        } else {
            self.customers + 1
        };
        let cells = of_places(places, self.rng);
        ArcValues::from_fn(self.len(), |tail, head| {
            cells[tail.min(places - 1) * places + head.min(places - 1)]
        })
    }

    fn cost(&mut self) -> VarId {
        let costs = self.values(random_costs);
        let cells: Vec<i64> = (0..self.len())
            .flat_map(|tail| costs.leaving(tail))
            .collect();
        if self.rng.bool() {
            return self.builder.cost(&cells);
        }
        let total = self.builder.total(&cells);
        self.builder.post(Constraint::WeightedCircuit {
            circuit: self.builder.circuit.clone(),
            costs,
            total,
        });
        total
    }

    /// Each arc that does not lead to a start relates the values at its ends by its step.
    fn hand_on(
        &mut self,
        windows: Vec<(i64, i64)>,
        steps: &ArcValues,
        relation: Relation,
    ) -> Vec<VarId> {
        let value_at = |node: usize| {
            let (starts, windows, steps) = (self.starts.clone(), windows.clone(), steps.clone());
            let domain = IntSet::range(windows[node].0, windows[node].1);
            self.builder.var(domain, move |next, _| {
                least_value(next, node, &starts, &windows, &steps)
            })
        };
        let values: Vec<VarId> = (0..steps.len()).map(value_at).collect();
        if relation == Relation::Le && !self.builder.circuit.optional && self.chance(3) {
            let steps = ArcValues::from_fn(self.len(), |tail, head| {
                if self.starts.contains(&head) {
                    -999
                } else {
                    steps.at(tail, head)
                }
            });
            let finish = self.ends.is_empty().then(|| values[self.starts[0]]);
            let (circuit, starts) = (self.builder.circuit.clone(), self.starts.clone());
            self.builder
                .post(Constraint::ResourceCircuit(ResourceCircuit {
                    circuit,
                    steps,
                    values: values.clone(),
                    starts,
                    finish,
                }));
            return values;
        }
        let cells: Vec<i64> = (0..self.len())
            .flat_map(|tail| steps.leaving(tail))
            .collect();
        for tail in 0..self.customers + self.starts.len() {
            let (step, next) = (
                self.builder.row(tail, &cells),
                self.builder.next_value(tail, &values),
            );
            let terms = vec![(1, values[tail]), (1, step), (-1, next)];
            if self.ends.is_empty() {
                let (returns, holds) = (
                    self.builder.uses(tail, self.starts[0]),
                    self.builder.test(terms, relation, 0),
                );
                self.builder.either(returns, holds);
            } else {
                self.builder.linear(terms, relation, 0);
            }
        }
        values
    }

    /// A time with windows, or a load. It rises on every arc but the loops.
    fn resource(&mut self) -> Vec<VarId> {
        let is_time = self.rng.bool();
        let drawn = self.values(|places, rng| {
            let demands: Vec<i64> = (0..places).map(|_| rng.i64(1..6)).collect();
            (0..places * places)
                .map(|at| {
                    if is_time {
                        rng.i64(1..12)
                    } else {
                        demands[at / places]
                    }
                })
                .collect()
        });
        let steps = ArcValues::from_fn(self.len(), |tail, head| {
            if tail == head {
                0
            } else {
                drawn.at(tail, head)
            }
        });
        let limit = if is_time {
            self.rng.i64(25..60)
        } else {
            self.rng.i64(10..22)
        };
        let mut windows = vec![(0, limit); self.len()];
        for window in windows
            .iter_mut()
            .take(if is_time { self.customers } else { 0 })
        {
            let early = self.rng.i64(0..limit / 3);
            *window = (early, early + self.rng.i64(limit / 4..limit));
        }
        for &start in &self.starts {
            windows[start] = (0, 0);
        }
        if !self.ends.is_empty() && self.chance(4) {
            windows[self.ends[0]].1 -= 3;
        }
        let relation = if is_time || self.rng.bool() {
            Relation::Le
        } else {
            Relation::Eq
        };
        self.hand_on(windows, &steps, relation)
    }

    fn two_required(&mut self) -> Option<[usize; 2]> {
        let mut pair = self.rng.choose_multiple(self.required.iter().copied(), 2);
        self.rng.shuffle(&mut pair);
        pair.try_into().ok()
    }

    /// Some customers admit only one of the two vehicles, and some pairs must share one or must
    /// not.
    fn vehicle_numbers(&mut self) -> Vec<VarId> {
        let mut windows = vec![(1, 2); self.len()];
        for (number, (&start, &end)) in (1..).zip(self.starts.iter().zip(&self.ends)) {
            (windows[start], windows[end]) = ((number, number), (number, number));
        }
        if self.chance(3) {
            windows[0] = (2, 2);
        }
        let numbers = self.hand_on(windows, &ArcValues::uniform(self.len(), 0), Relation::Eq);
        for relation in [Relation::Eq, Relation::Ne] {
            if let Some([a, b]) = self.two_required().filter(|_| self.chance(3)) {
                self.builder
                    .linear(vec![(1, numbers[a]), (-1, numbers[b])], relation, 0);
            }
        }
        numbers
    }

    /// On two routes, waiting could meet the inequality too, so a fleet has the pair share a
    /// vehicle.
    fn precedence(&mut self, values: &[VarId], numbers: Option<&[VarId]>) {
        let Some([a, b]) = self
            .two_required()
            .filter(|_| self.ends.is_empty() || numbers.is_some())
        else {
            return;
        };
        if let Some(numbers) = numbers {
            self.builder
                .linear(vec![(1, numbers[a]), (-1, numbers[b])], Relation::Eq, 0);
        }
        self.builder
            .linear(vec![(1, values[a]), (-1, values[b])], Relation::Le, -1);
    }

    fn group(&mut self) {
        let optional: Vec<usize> = (0..self.customers)
            .filter(|node| !self.required.contains(node))
            .collect();
        let loops: Vec<_> = optional
            .iter()
            .map(|&node| (1, self.builder.uses(node, node).var))
            .collect();
        if loops.len() >= 2 {
            self.builder
                .linear(loops, Relation::Eq, optional.len() as i64 - 1);
        }
    }

    /// A rule that no recogniser reads.
    fn rest(&mut self) {
        let succ = &self.builder.circuit.succ;
        self.builder
            .linear(vec![(1, succ[0]), (-1, succ[1])], Relation::Ne, 1);
    }

    fn maximum(&mut self, vars: Vec<VarId>) -> VarId {
        let own = vars.clone();
        let result = self.builder.var(IntSet::range(0, 999), move |_, values| {
            own.iter().map(|var| values[var.index()]).max().unwrap()
        });
        self.builder.post(Constraint::Extremum {
            maximum: true,
            vars,
            result,
        });
        result
    }

    /// The cost, with prices for vehicles and lateness now and then; or the longest route.
    fn objective(&mut self, resource: Option<&[VarId]>) -> VarId {
        if let Some(values) = resource.filter(|_| !self.ends.is_empty() && self.chance(5)) {
            return self.maximum(self.ends.iter().map(|&end| values[end]).collect());
        }
        let mut terms = vec![(1, self.cost())];
        if self.chance(2) {
            for (&start, &end) in self.starts.iter().zip(&self.ends) {
                let Literal { var: is_idle, .. } = self.builder.uses(start, end);
                terms.push((-self.rng.i64(1..50), is_idle));
            }
        }
        if let Some(values) = resource.filter(|_| self.chance(3)) {
            for &value in &values[..self.customers] {
                let deadline = self.builder.var(IntSet::range(9, 9), |_, _| 9);
                terms.push((
                    2,
                    if self.rng.bool() {
                        value
                    } else {
                        self.maximum(vec![value, deadline])
                    },
                ));
            }
        }
        self.builder.sum(terms)
    }

    /// Returns the model and its objective.
    fn finish(mut self) -> (Builder, VarId) {
        let resources: Vec<Vec<VarId>> =
            (0..self.rng.usize(..3)).map(|_| self.resource()).collect();
        let numbers = (!self.ends.is_empty() && self.rng.bool()).then(|| self.vehicle_numbers());
        if let Some(values) = resources.first().filter(|_| self.chance(3)) {
            self.precedence(values, numbers.as_deref());
        }
        if self.chance(3) {
            self.group();
        }
        if self.chance(3) {
            self.builder.add_side_constraints(self.rng);
            // They may have redirected an end, past which the values would not be determined.
            join_routes(&mut self.builder, &self.starts, &self.ends);
        }
        if self.chance(6) {
            self.rest();
        }
        if self.chance(4) {
            let budget = self.cost();
            self.builder.limit(budget, self.rng);
        }
        let objective = self.objective(resources.last().map(Vec::as_slice));
        (self.builder, objective)
    }
}

/// A model with any mix of parts, which minimises its objective.
pub fn any_combination(rng: &mut Rng) -> Builder {
    let (mut builder, objective) = Draw::new(rng).finish();
    builder.optimise(objective, false);
    builder
}

const PARTS: usize = 18;

/// The parts that were recognised.
fn parts(problem: &Problem) -> Vec<&'static str> {
    let (relations, resources) = (&problem.relations, &problem.resources);
    let parts: [(&str, bool); PARTS] = [
        ("optional nodes", problem.has_optional_nodes()),
        ("groups", !problem.groups.is_empty()),
        ("vehicles", problem.fleet.vehicles.len() > 1),
        ("classes", problem.vehicle_classes().len() > 1),
        (
            "prices",
            problem
                .fleet
                .vehicles
                .iter()
                .any(|vehicle| vehicle.fixed_cost != 0),
        ),
        ("capacity", problem.fleet.capacity.is_some()),
        ("symmetry", problem.fleet.is_interchangeable),
        ("budgets", problem.budgets().count() > 0),
        (
            "waiting",
            resources
                .iter()
                .any(|resource| matches!(resource.extension, Kind::MayWait(_))),
        ),
        (
            "exact steps",
            resources
                .iter()
                .any(|resource| matches!(resource.extension, Kind::Exact(_))),
        ),
        (
            "costs on values",
            resources.iter().any(|resource| !resource.costs.is_empty()),
        ),
        ("precedences", !relations.precedences.is_empty()),
        ("same vehicle", !relations.same_vehicle.is_empty()),
        (
            "different vehicles",
            !relations.different_vehicles.is_empty(),
        ),
        ("exclusions", !relations.exclusions.is_empty()),
        ("rows", !relations.rows.is_empty()),
        (
            "longest route",
            problem.objective == Objective::LongestRoute,
        ),
        ("rest", !problem.rest.is_empty()),
    ];
    parts
        .into_iter()
        .filter(|part| part.1)
        .map(|part| part.0)
        .collect()
}

#[test]
fn any_combination_of_parts_agrees_with_brute_force() {
    for_seeds(250, |rng| {
        let (builder, objective) = Draw::new(rng).finish();
        check(builder, objective, false, rng);
    });
}

/// The test above would also pass if nothing were recognised.
#[test]
fn each_part_is_recognised_together_with_the_others() {
    let together: RefCell<BTreeMap<[&str; 2], usize>> = RefCell::default();
    for seed in 0..1_500 {
        let builder = any_combination(&mut Rng::with_seed(seed));
        let found = recognise(&builder.model, true)
            .map_or(Vec::new(), |found| parts(&found.circuits[0].problem));
        for pair in found
            .iter()
            .flat_map(|&a| found.iter().map(move |&b| [a, b]))
        {
            *together.borrow_mut().entry(pair).or_default() += 1;
        }
    }
    let together = together.into_inner();
    let all: Vec<&str> = together
        .keys()
        .filter(|pair| pair[0] == pair[1])
        .map(|pair| pair[0])
        .collect();
    assert_eq!(all.len(), PARTS, "{all:?}");
    // Symmetry needs vehicles that nothing tells apart, so it goes with few other parts.
    for main in [
        "optional nodes",
        "vehicles",
        "waiting",
        "exact steps",
        "rows",
    ] {
        for other in all.iter().filter(|&&other| other != "symmetry") {
            assert!(
                together.contains_key(&[main, other]),
                "{main} never come with {other}"
            );
        }
    }
}
