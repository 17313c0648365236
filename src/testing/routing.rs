//! Random routing models against brute force, with every bound, filter and branching alone and with
//! others.

use clap::ValueEnum;
use fastrand::Rng;

use super::routes::Builder;
use super::{assert_agrees, for_seeds, random_costs};
use crate::circuit::{BOUNDS, Blame, FILTERS, Rounds, Settings};
use crate::graph::ArcValues;
use crate::heuristics::HEURISTICS;
use crate::model::{Branching, Constraint, IntSet, Literal, Relation, ResourceCircuit, VarId};
use crate::recognise::recognise;
use crate::relax::cuts::CUT_FAMILIES;
use crate::routing::{Choice, Method};
use crate::search::Options;

fn any<T: ValueEnum>(rng: &mut Rng) -> T {
    rng.choice(T::value_variants()).unwrap().clone()
}

fn some<M: Method + ?Sized>(list: &[&M], rng: &mut Rng) -> Choice {
    let words = Choice::words(list);
    let count = [words.len(), 3, 3, 1, 1, 1, 1, 1][rng.usize(..8)];
    Choice::from_words(&rng.choose_multiple(words, count))
}

/// The defaults, with and without heuristics, and then random flags. Without heuristics a wrong
/// bound cannot hide behind an optimum that was found before it.
pub fn option_sets(rng: &mut Rng) -> [Options; 4] {
    let mut flagged = || Options {
        strict: rng.usize(..4) > 0,
        seed: rng.u64(..),
        threads: if rng.usize(..12) == 0 { 3 } else { 1 },
        sparsify: (rng.usize(..8) == 0).then_some(20.0),
        circuit: Settings {
            bounds: some(BOUNDS, rng),
            filters: some(FILTERS, rng),
            cuts: some(CUT_FAMILIES, rng),
            heuristics: some(HEURISTICS, rng),
            cycle_check: any(rng),
            branching: if rng.bool() {
                any(rng)
            } else {
                Branching::Auto
            },
            rounds: any::<Rounds>(rng),
            blame: any::<Blame>(rng),
        },
        ..Options::default()
    };
    [
        flagged(),
        flagged(),
        Options::default(),
        Options {
            strict: true,
            ..Options::default()
        },
    ]
}

/// The routing problem that is recognised must accept every solution.
fn assert_implied(builder: &Builder, solutions: &[Vec<i64>]) {
    let Some(recognised) = recognise(&builder.model, true) else {
        return assert!(solutions.is_empty());
    };
    for values in solutions {
        let head = |var: &VarId| (values[var.index()] - builder.circuit.first) as usize;
        let next: Vec<usize> = builder.circuit.succ.iter().map(head).collect();
        assert_eq!(
            recognised.circuits[0].problem.check(&next),
            Ok(()),
            "{next:?}"
        );
    }
}

/// Optimises `objective`, and then lists all solutions within a limit on it.
pub fn check(mut builder: Builder, objective: VarId, maximize: bool, rng: &mut Rng) {
    builder.optimise(objective, maximize);
    let solutions = builder.solutions();
    assert_implied(&builder, &solutions);
    option_sets(rng)
        .iter()
        .for_each(|options| assert_agrees(&builder.model, &solutions, options));
    builder.model.objective = None;
    if let Some(solution) = rng.choice(&solutions) {
        let sign = if maximize { -1 } else { 1 };
        builder.linear(
            vec![(sign, objective)],
            Relation::Le,
            sign * solution[objective.index()],
        );
    }
    let solutions = builder.solutions();
    option_sets(rng)
        .iter()
        .take(3)
        .for_each(|options| assert_agrees(&builder.model, &solutions, options));
}

pub fn holes(rng: &mut Rng) -> f64 {
    [0.0, 0.0, 0.15, 0.35][rng.usize(..4)]
}

fn costed(n: usize, optional: bool, rng: &mut Rng) {
    let (mut builder, costs) = (
        Builder::new(n, optional, holes(rng), rng),
        random_costs(n, rng),
    );
    let circuit = builder.circuit.clone();
    let mut total = if rng.bool() {
        builder.cost(&costs)
    } else {
        builder.total(&costs)
    };
    let is_native = builder.model.constraints.is_empty();
    builder.post(if is_native {
        Constraint::WeightedCircuit {
            circuit,
            costs: ArcValues::dense(n, costs.into()),
            total,
        }
    } else {
        Constraint::Circuit(circuit)
    });
    if rng.bool() {
        builder.add_side_constraints(rng);
    }
    if rng.usize(..3) == 0 {
        let second = builder.cost(&random_costs(n, rng));
        builder.limit(second, rng);
        if rng.bool() {
            total = builder.sum(vec![(rng.i64(1..4), total), (rng.i64(-2..3), second)]);
        }
    }
    check(builder, total, rng.usize(..4) == 0, rng);
}

#[test]
fn circuits_with_costs() {
    for_seeds(150, |rng| costed(rng.usize(2..=7), false, rng));
}

/// Costs that are symmetric but for one node give that node a twin, and a clause may name a loop
/// that no tour has.
#[test]
fn clauses_over_loops_and_removed_arcs() {
    for_seeds(30, |rng| {
        let (n, odd) = (rng.usize(3..=5), rng.usize(..3));
        let cost = |i: usize, j: usize| {
            (7 * (i + j) % 11 + i * j + if i == odd { 5 * j } else { 0 }) as i64
        };
        let mut builder = Builder::new(n, false, holes(rng), rng);
        let total = builder.cost(
            &(0..n * n)
                .map(|at| cost(at / n, at % n))
                .collect::<Vec<_>>(),
        );
        builder.post(Constraint::Circuit(builder.circuit.clone()));
        for head in 0..n {
            let (first, second) = (builder.uses(odd, odd), builder.uses(odd, head));
            builder.either(!first, !second);
        }
        check(builder, total, false, rng);
    });
}

/// The engine treats a variable over 0 and 1 as a Boolean, and so posts its lost arcs as bounds.
#[test]
fn successors_that_can_only_be_0_or_1() {
    for_seeds(120, |rng| {
        let n = rng.usize(5..=6);
        let (mut builder, costs) = (Builder::new(n, rng.bool(), 0.0, rng), random_costs(n, rng));
        for &var in &builder.circuit.succ[2..4] {
            builder.model.restrict(var, &IntSet::range(0, 1));
        }
        let total = builder.total(&costs);
        builder.post(Constraint::WeightedCircuit {
            circuit: builder.circuit.clone(),
            costs: ArcValues::dense(n, costs.into()),
            total,
        });
        check(builder, total, rng.bool(), rng);
    });
}

#[test]
fn subcircuits_with_costs() {
    for_seeds(100, |rng| costed(rng.usize(1..=6), true, rng));
}

#[test]
fn sums_with_scaled_missing_and_foreign_terms() {
    for_seeds(60, |rng| {
        let n = rng.usize(4..=6);
        let (mut builder, costs) = (
            Builder::new(n, rng.bool(), holes(rng), rng),
            random_costs(n, rng),
        );
        builder.post(Constraint::Circuit(builder.circuit.clone()));
        let counted: Vec<usize> = (0..n).filter(|_| rng.usize(..5) > 0).collect();
        let mut terms: Vec<_> = counted
            .into_iter()
            .map(|node| (rng.i64(-1..4), builder.row(node, &costs)))
            .collect();
        terms.push((
            rng.i64(-9..9),
            builder.uses(rng.usize(..n), rng.usize(..n)).var,
        ));
        let succ = builder.circuit.succ.clone();
        terms.push((
            rng.i64(-9..9),
            builder
                .test(vec![(1, succ[0]), (-1, succ[1])], Relation::Le, 0)
                .var,
        ));
        let total = builder.sum(terms);
        check(builder, total, rng.bool(), rng);
    });
}

#[test]
fn sparse_graphs_without_costs() {
    for_seeds(120, |rng| {
        let optional = rng.usize(..3) == 0;
        let mut builder = Builder::new(if optional { 7 } else { 8 }, optional, 0.45, rng);
        builder.post(Constraint::Circuit(builder.circuit.clone()));
        let solutions = builder.solutions();
        option_sets(rng)
            .iter()
            .for_each(|options| assert_agrees(&builder.model, &solutions, options));
    });
}

/// Travel may be zero and need not be metric, and the windows may leave no tour.
#[test]
fn time_windows_and_precedences() {
    for_seeds(160, |rng| {
        let n = rng.usize(3..=7);
        let (mut builder, depot, longest) = (
            Builder::new(n, false, holes(rng) / 2.0, rng),
            rng.usize(..n),
            [2, 10, 40][rng.usize(..3)],
        );
        let travel: Vec<i64> = (0..n * n).map(|_| rng.i64(0..longest)).collect();
        let (origin, horizon) = (rng.i64(-50..50), longest * n as i64);
        let window = |node: usize| {
            let early = origin
                + if node == depot {
                    0
                } else {
                    rng.i64(0..horizon / 2)
                };
            (
                early,
                early
                    + rng.i64(if node == depot {
                        0..3
                    } else {
                        horizon / 8..horizon
                    }),
            )
        };
        let start = builder.resource(&[depot], &(0..n).map(window).collect::<Vec<_>>(), &travel);
        let (own_start, own_travel) = (start.clone(), travel.clone());
        let finish = builder.var(
            IntSet::range(origin, origin + rng.i64(horizon / 2..2 * horizon)),
            move |next, values| {
                let last = next.iter().position(|&head| head == depot).unwrap();
                values[own_start[last].index()] + own_travel[last * n + depot]
            },
        );
        let (circuit, style) = (builder.circuit.clone(), rng.usize(..3));
        builder.post(if style == 0 {
            Constraint::ResourceCircuit(ResourceCircuit {
                circuit,
                steps: ArcValues::dense(n, travel.clone().into()),
                values: start.clone(),
                starts: vec![depot],
                finish: Some(finish),
            })
        } else {
            Constraint::Circuit(circuit)
        });
        for (tail, head) in (0..n).flat_map(|tail| (0..n).map(move |head| (tail, head))) {
            if style == 1 || (style == 2 && head == depot) {
                let arrival = if head == depot { finish } else { start[head] };
                let (is_used, is_in_time) = (
                    builder.uses(tail, head),
                    builder.test(
                        vec![(1, start[tail]), (-1, arrival)],
                        Relation::Le,
                        -travel[tail * n + head],
                    ),
                );
                builder.either(!is_used, is_in_time);
            }
            if style == 2 && head == depot {
                let (leg, arrival) = (builder.row(tail, &travel), builder.next_value(tail, &start));
                let (returns, is_in_time) = (
                    builder.uses(tail, depot),
                    builder.test(
                        vec![(1, start[tail]), (1, leg), (-1, arrival)],
                        Relation::Le,
                        0,
                    ),
                );
                builder.either(returns, is_in_time);
            }
        }
        if rng.usize(..4) == 0 {
            builder.add_side_constraints(rng);
        }
        if rng.usize(..3) == 0 {
            let windows: Vec<_> = (0..n)
                .map(|node| {
                    if node == depot {
                        (0, 0)
                    } else {
                        (1, n as i64 - 1)
                    }
                })
                .collect();
            let position = builder.resource(&[depot], &windows, &vec![1; n * n]);
            for node in 0..n {
                let (next, returns) = (
                    builder.next_value(node, &position),
                    builder.uses(node, depot),
                );
                let follows = builder.test(vec![(1, next), (-1, position[node])], Relation::Eq, 1);
                builder.either(returns, follows);
            }
            (0..rng.usize(1..3)).for_each(|_| {
                builder.linear(
                    vec![
                        (1, position[rng.usize(..n)]),
                        (-1, position[rng.usize(..n)]),
                    ],
                    Relation::Le,
                    rng.i64(-1..=0),
                )
            });
        }
        let objective = match rng.usize(..3) {
            0 => finish,
            1 => builder.cost(&travel),
            _ => builder.cost(&random_costs(n, rng)),
        };
        check(builder, objective, false, rng);
    });
}

/// Makes the vehicles differ by the objective, or by a limit on the cost. Returns the objective.
fn single_out(
    builder: &mut Builder,
    costs: &[i64],
    starts: &[usize],
    load: VarId,
    rng: &mut Rng,
) -> VarId {
    let (total, start) = (builder.cost(costs), starts[rng.usize(..starts.len())]);
    let first_leg = builder.row(start, costs);
    if let Some(solution) = rng.choice(builder.solutions()).filter(|_| rng.bool()) {
        let (sign, excess) = (
            if rng.bool() { 1 } else { -1 },
            solution[total.index()] - solution[first_leg.index()],
        );
        builder.linear(
            vec![(sign, total), (-sign, first_leg)],
            Relation::Le,
            sign * excess,
        );
        return total;
    }
    builder.limit(total, rng);
    if rng.bool() { load } else { first_leg }
}

/// The cost, and fees for some first arcs, which are not part of its sum. A good incumbent removes
/// those arcs.
fn with_fees(builder: &mut Builder, costs: &[i64], starts: &[usize], rng: &mut Rng) -> VarId {
    let mut terms = vec![(1, builder.cost(costs))];
    for &start in starts {
        let uses = builder.uses(start, rng.usize(..starts[0]));
        let fee = builder.var(IntSet::range(0, 1), move |_, values| {
            values[uses.var.index()]
        });
        builder.either(!uses, Literal::positive(fee));
        terms.push((1_000, fee));
    }
    builder.sum(terms)
}

#[test]
fn giant_tours() {
    for_seeds(100, |rng| {
        let (customers, vehicles) = [(4, 2), (3, 2), (2, 3)][rng.usize(..3)];
        let (n, place) = (customers + 2 * vehicles, |node: usize| node.min(customers));
        let (starts, ends) = (
            Vec::from_iter(customers..customers + vehicles),
            Vec::from_iter(customers + vehicles..n),
        );
        let mut builder = Builder::new(n, false, if rng.usize(..4) == 0 { 0.1 } else { 0.0 }, rng);
        builder.post(Constraint::Circuit(builder.circuit.clone()));
        (0..vehicles).for_each(|k| builder.fix_arc(ends[k], starts[(k + 1) % vehicles]));
        let between = random_costs(customers + 1, rng);
        let spots: Vec<i64> = (0..customers + vehicles).map(|_| rng.i64(0..100)).collect();
        let spot = |node: usize| {
            spots[if ends.contains(&node) {
                node - vehicles
            } else {
                node
            }]
        };
        let costs = match rng.usize(..6) {
            0 => random_costs(n, rng),
            1 | 2 => (0..n * n)
                .map(|at| (spot(at / n) - spot(at % n)).abs())
                .collect(),
            _ => (0..n * n)
                .map(|at| between[place(at / n) * (customers + 1) + place(at % n)])
                .collect(),
        };
        if rng.usize(..5) == 0 {
            builder.fix_arc(rng.usize(..customers), rng.usize(..n));
        }
        let (demand, is_load): (Vec<i64>, bool) = (
            (0..n)
                .map(|node| if node < customers { rng.i64(0..6) } else { 0 })
                .collect(),
            rng.usize(..3) > 0,
        );
        let steps: Vec<i64> = (0..n * n)
            .map(|at| {
                if is_load {
                    demand[at / n]
                } else {
                    costs[at].rem_euclid(7)
                }
            })
            .collect();
        let has_load = rng.usize(..5) > 0;
        let (capacity, differs) = (
            if has_load { rng.i64(5..14) } else { 99 },
            rng.usize(..4) == 0,
        );
        let windows: Vec<_> = (0..n)
            .map(|node| {
                (
                    0,
                    if starts.contains(&node) {
                        0
                    } else {
                        capacity - i64::from(differs && node == n - 1) * 3
                    },
                )
            })
            .collect();
        let (load, relation) = (
            builder.resource(&starts, &windows, &steps),
            if rng.bool() {
                Relation::Eq
            } else {
                Relation::Le
            },
        );
        for node in (0..customers + vehicles).filter(|_| has_load) {
            let (step, next) = (builder.row(node, &steps), builder.next_value(node, &load));
            builder.linear(vec![(1, load[node]), (1, step), (-1, next)], relation, 0);
            // The compiler bounds the selected cell by what the step implies. A model may ask for
            // more.
            let asks_more = relation == Relation::Eq && rng.usize(..12) == 0;
            let least = steps[node * n..][..n].iter().min().unwrap() + i64::from(asks_more);
            builder.linear(vec![(-1, next)], Relation::Le, -least);
        }
        let at_ends: Vec<VarId> = ends.iter().map(|&end| load[end]).collect();
        let objective = match rng.usize(..8) {
            2 if has_load => single_out(&mut builder, &costs, &starts, at_ends[0], rng),
            3 => with_fees(&mut builder, &costs, &starts, rng),
            0 if has_load => builder.sum(at_ends.iter().map(|&var| (1, var)).collect()),
            1 if has_load => {
                let own = at_ends.clone();
                let result = builder.var(IntSet::range(0, capacity), move |_, values| {
                    own.iter().map(|var| values[var.index()]).max().unwrap()
                });
                builder.post(Constraint::Extremum {
                    maximum: true,
                    vars: at_ends,
                    result,
                });
                result
            }
            _ => builder.cost(&costs),
        };
        check(builder, objective, false, rng);
    });
}

/// The tours are numbered in the order of their least nodes, which leaves one solution for each
/// choice of successors.
#[test]
fn several_tours() {
    for_seeds(100, |rng| {
        let (n, count) = (rng.usize(2..=6), rng.usize(1..=3));
        let (mut builder, costs) = (
            Builder::new(n, true, holes(rng) / 2.0, rng),
            random_costs(n, rng),
        );
        let label = |next: &[usize], node: usize| {
            let least = |node: usize| {
                *crate::routing::order_from(next, node).iter().min().unwrap() as usize
            };
            if next[node] == node {
                0
            } else {
                (0..=least(node))
                    .filter(|&other| next[other] != other && least(other) == other)
                    .count() as i64
            }
        };
        let has_homes = rng.bool();
        let domain = |node: usize| {
            if has_homes && node < count {
                IntSet::from_values([node as i64 + 1])
            } else {
                IntSet::range(0, 5)
            }
        };
        let tour: Vec<VarId> = (0..n)
            .map(|node| builder.var(domain(node), move |next, _| label(next, node)))
            .collect();
        let mut highest = builder.var(IntSet::range(0, 0), |_, _| 0);
        for &own in &tour {
            builder.linear(vec![(1, own), (-1, highest)], Relation::Le, 1);
            let result = builder.var(IntSet::range(0, 9), move |_, values| {
                values[own.index()].max(values[highest.index()])
            });
            builder.post(Constraint::Extremum {
                maximum: true,
                vars: vec![own, highest],
                result,
            });
            highest = result;
        }
        let mut cost_of = |k: i64| {
            let costs = costs.clone();
            builder.var(IntSet::range(-(1 << 60), 1 << 60), move |next, _| {
                (0..n)
                    .filter(|&node| label(next, node) == k)
                    .map(|node| costs[node * n + next[node]])
                    .sum()
            })
        };
        let tour_cost: Vec<VarId> = (1..=count as i64).map(&mut cost_of).collect();
        let total = builder.total(&costs);
        builder.post(Constraint::WeightedSubcircuits {
            circuit: builder.circuit.clone(),
            tour,
            costs: ArcValues::dense(n, costs.into()),
            tour_cost: tour_cost.clone(),
            total,
        });
        builder.limit(tour_cost[0], rng);
        let own = tour_cost.clone();
        let longest = builder.var(IntSet::range(-(1 << 60), 1 << 60), move |_, values| {
            own.iter().map(|var| values[var.index()]).max().unwrap()
        });
        builder.post(Constraint::Extremum {
            maximum: true,
            vars: tour_cost,
            result: longest,
        });
        check(
            builder,
            if rng.bool() { total } else { longest },
            rng.usize(..5) == 0,
            rng,
        );
    });
}
