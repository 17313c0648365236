//! Climbs on domains far too wide to step through, and on domains just narrow enough to check by
//! stepping.

use std::cell::Cell;

use fastrand::Rng;

use crate::constraints::element::{self, Cells, Index};
use crate::constraints::{arithmetic, extremum, linear};
use crate::engine::{Atom, Engine, Outcome, Resolution, Signed, Var};
use crate::model::{IntSet, Operator, Relation};
use crate::testing::for_seeds;

const WIDE: i64 = 1_000_000_000_000_000;
/// Far fewer changes than stepping through a wide domain would take.
const FEW_CHANGES: u64 = 100_000;

fn vars<const N: usize>(engine: &mut Engine, min: i64, max: i64) -> [Var; N] {
    [(); N].map(|()| engine.state.new_var(&IntSet::range(min, max)))
}

fn at_most(engine: &mut Engine, terms: &[(i64, Var)], rhs: i64, condition: Atom) -> Outcome {
    linear::post_terms(engine, terms, Relation::Le, rhs.into(), condition)
}

fn equal(engine: &mut Engine, terms: &[(i64, Var)], rhs: i64, condition: Atom) -> Outcome {
    linear::post_terms(engine, terms, Relation::Eq, rhs.into(), condition)
}

type Cycle = fn(&mut Engine, [Var; 4], Atom) -> Outcome;

/// None of them has a solution where the condition holds.
const CYCLES: [(&str, Cycle); 9] = [
    ("differences", |engine, [x, y, ..], on| {
        at_most(engine, &[(1, x), (-1, y)], -1, on)?;
        at_most(engine, &[(1, y), (-1, x)], -1, on)
    }),
    ("scaled", |engine, [x, y, ..], on| {
        at_most(engine, &[(2, x), (-3, y)], -1, on)?;
        at_most(engine, &[(3, y), (-2, x)], -1, on)
    }),
    ("large weights", |engine, [x, y, ..], on| {
        at_most(engine, &[(1_000_003, x), (-999_983, y)], -1, on)?;
        at_most(engine, &[(999_983, y), (-1_000_003, x)], -1, on)
    }),
    (
        "scaled through other variables",
        |engine, [x, y, u, v], on| {
            equal(engine, &[(2, x), (-1, u)], 0, Atom::TRUE)?;
            equal(engine, &[(3, y), (-1, v)], 0, Atom::TRUE)?;
            at_most(engine, &[(1, u), (-1, v)], -1, on)?;
            at_most(engine, &[(3, y), (-2, x)], 0, on)
        },
    ),
    ("means", |engine, [x, y, z, _], on| {
        at_most(engine, &[(1, y), (1, z), (-2, x)], -1, on)?;
        at_most(engine, &[(1, x), (1, z), (-2, y)], 0, on)?;
        at_most(engine, &[(1, x), (1, y), (-2, z)], 0, on)
    }),
    ("odd and even", |engine, [x, a, b, _], on| {
        equal(engine, &[(1, x), (-4, a)], 0, on)?;
        equal(engine, &[(1, x), (-6, b)], 1, on)
    }),
    ("minimum", |engine, [x, y, least, _], on| {
        extremum::post_maximum(
            engine,
            vec![-Signed::from(x), -Signed::from(y)],
            -Signed::from(least),
        )?;
        at_most(engine, &[(1, least), (-1, x)], -1, on)?;
        at_most(engine, &[(1, least), (-1, y)], -1, on)
    }),
    ("matrix", |engine, [x, y, chosen, _], on| {
        let axes = vars(engine, 0, 1).map(|var| Index {
            var,
            first: 0,
            len: 2,
        });
        element::post_matrix(engine, axes, Cells::Vars(vec![x, y, y, x]), chosen)?;
        at_most(engine, &[(1, chosen), (-1, x)], -1, on)?;
        at_most(engine, &[(1, chosen), (-1, y)], -1, on)
    }),
    (
        "product with a factor that the condition fixes",
        |engine, [x, y, product, _], on| {
            let [factor] = vars(engine, 1, 9);
            engine.add_clause([!on, factor.is(7)])?;
            arithmetic::post(engine, Operator::Times, x, factor, product)?;
            at_most(engine, &[(1, product), (-7, y)], -1, on)?;
            at_most(engine, &[(1, y), (-1, x)], 0, on)
        },
    ),
];

#[test]
fn an_endless_climb_fails_at_the_root() {
    for (name, post) in CYCLES {
        let mut engine = Engine::new();
        let wide = vars(&mut engine, 0, WIDE);
        assert!(
            post(&mut engine, wide, Atom::TRUE)
                .and_then(|()| engine.propagate())
                .is_err(),
            "{name}"
        );
        assert!(engine.state.changes() < FEW_CHANGES, "{name}");
    }
}

#[test]
fn an_endless_climb_blames_its_condition_and_no_other_decision() {
    for (name, post) in CYCLES {
        let mut engine = Engine::new();
        let wide = vars(&mut engine, 0, WIDE);
        let on = vars::<1>(&mut engine, 0, 1)[0].at_least(1);
        post(&mut engine, wide, on).unwrap();
        for decision in [wide[0].at_least(1_000), on] {
            engine.propagate().unwrap();
            engine.decide(decision);
        }
        assert!(engine.propagate().is_err(), "{name}");
        assert_eq!(engine.resolve(0), Resolution::Backjumped, "{name}");
        assert!(engine.state.changes() < FEW_CHANGES, "{name}");
        assert!(engine.state.is_false(on), "{name}");
        assert!(
            engine.state.level() == 0 || name.starts_with("product"),
            "{name}"
        );
    }
}

#[test]
fn a_term_that_cancels_is_not_blamed() {
    for (a, b) in [(1, 1), (2, 3)] {
        let mut engine = Engine::new();
        let [x, y, z] = vars(&mut engine, 0, WIDE);
        at_most(&mut engine, &[(a, x), (1, y), (-b, z)], 0, Atom::TRUE).unwrap();
        at_most(&mut engine, &[(b, z), (-a, x), (-1, y)], -1, Atom::TRUE).unwrap();
        engine.propagate().unwrap();
        engine.decide(y.is(5));
        assert!(engine.propagate().is_err());
        assert_eq!(engine.resolve(0), Resolution::Exhausted(0));
    }
}

#[test]
fn terms_that_a_rule_at_rest_cancels_are_not_blamed() {
    let mut engine = Engine::new();
    let [x, y, z, w] = vars(&mut engine, 0, WIDE);
    at_most(&mut engine, &[(1, x), (1, y), (-1, z)], 0, Atom::TRUE).unwrap();
    at_most(&mut engine, &[(1, z), (-1, x), (-1, w)], -1, Atom::TRUE).unwrap();
    at_most(&mut engine, &[(1, w), (-1, y)], 0, Atom::TRUE).unwrap();
    engine.propagate().unwrap();
    engine.decide(y.is(5));
    assert!(engine.propagate().is_err());
    assert_eq!(engine.resolve(0), Resolution::Exhausted(0));
}

#[test]
fn a_climb_stops_at_its_exit() {
    let mut engine = Engine::new();
    let [a, b, before_a, before_b] = vars(&mut engine, 0, WIDE);
    let [depot] = vars(&mut engine, WIDE / 2, WIDE);
    for (time, other, before, travel) in [(a, b, before_a, 3), (b, a, before_b, 4)] {
        let index = Index {
            var: vars::<1>(&mut engine, 0, 1)[0],
            first: 0,
            len: 2,
        };
        element::post_variable(&mut engine, index, vec![depot, other], before).unwrap();
        at_most(&mut engine, &[(1, before), (-1, time)], -travel, Atom::TRUE).unwrap();
    }
    engine.propagate().unwrap();
    assert_eq!(
        [a, b].map(|time| engine.state.min(time)),
        [WIDE / 2 + 3, WIDE / 2 + 4]
    );
    assert!(engine.state.changes() < FEW_CHANGES);
}

#[test]
fn a_climb_that_slows_down_stops_at_its_limit() {
    let mut engine = Engine::new();
    let [x, y] = vars(&mut engine, 0, WIDE);
    at_most(
        &mut engine,
        &[(99_999_999, y), (-100_000_000, x)],
        -100_000_000,
        Atom::TRUE,
    )
    .unwrap();
    at_most(&mut engine, &[(1, x), (-1, y)], 0, Atom::TRUE).unwrap();
    engine.propagate().unwrap();
    assert_eq!(engine.state.min(x), 100_000_000);
    assert!(engine.state.changes() < FEW_CHANGES);
}

/// One lower bound on a variable. All of them rise with the other variables, so a system has a
/// least solution.
enum Push {
    /// `weight * target >= constant + the weighted sources`.
    Sum {
        target: usize,
        weight: i64,
        sources: Vec<(i64, usize)>,
        constant: i64,
    },
    /// `target >= the least of the sources + constant`.
    Least {
        target: usize,
        sources: Vec<usize>,
        constant: i64,
    },
}

/// The least value that a push allows its target.
struct Floor {
    target: usize,
    value: i64,
}

impl Push {
    fn random(count: usize, rng: &mut Rng) -> Self {
        let (target, constant) = (rng.usize(..count), rng.i64(-2..4));
        let mut others: Vec<usize> = (0..count).filter(|&other| other != target).collect();
        rng.shuffle(&mut others);
        others.truncate(rng.usize(1..=3));
        if rng.bool() {
            return Self::Least {
                target,
                sources: others,
                constant,
            };
        }
        let unit = [1, 1, 700][rng.usize(..3)];
        let sources: Vec<(i64, usize)> = others
            .into_iter()
            .map(|other| (unit * rng.i64(1..4), other))
            .collect();
        let weight =
            sources.iter().map(|source| source.0).sum::<i64>() + [0, 0, 0, 1, -1][rng.usize(..5)];
        Self::Sum {
            target,
            weight: weight.max(1),
            sources,
            constant: unit * constant,
        }
    }

    fn floor(&self, values: &[i64]) -> Floor {
        match self {
            Self::Sum {
                target,
                weight,
                sources,
                constant,
            } => {
                let sum = constant
                    + sources
                        .iter()
                        .map(|&(weight, source)| weight * values[source])
                        .sum::<i64>();
                Floor {
                    target: *target,
                    value: -(-sum).div_euclid(*weight),
                }
            }
            Self::Least {
                target,
                sources,
                constant,
            } => Floor {
                target: *target,
                value: constant + sources.iter().map(|&source| values[source]).min().unwrap(),
            },
        }
    }

    /// A `Least` adds one variable, for the minimum.
    fn post(&self, engine: &mut Engine, all: &[Var], condition: Atom) -> Outcome {
        match self {
            Self::Sum {
                target,
                weight,
                sources,
                constant,
            } => {
                let sources = sources
                    .iter()
                    .map(|&(weight, source)| (weight, all[source]));
                at_most(
                    engine,
                    &Vec::from_iter(sources.chain([(-weight, all[*target])])),
                    -constant,
                    condition,
                )
            }
            Self::Least {
                target,
                sources,
                constant,
            } => {
                let [least] = vars(engine, -WIDE, WIDE);
                let negated = sources
                    .iter()
                    .map(|&source| -Signed::from(all[source]))
                    .collect();
                extremum::post_maximum(engine, negated, -Signed::from(least))?;
                at_most(
                    engine,
                    &[(1, least), (-1, all[*target])],
                    -constant,
                    condition,
                )
            }
        }
    }
}

/// The least solution from `values` on, found step by step.
fn least_solution(pushes: &[&Push], mut values: Vec<i64>, ceiling: i64) -> Option<Vec<i64>> {
    loop {
        let mut floors = pushes.iter().map(|push| push.floor(&values));
        let Some(floor) = floors.find(|floor| floor.value > values[floor.target]) else {
            return Some(values);
        };
        if floor.value > ceiling {
            return None;
        }
        values[floor.target] = floor.value;
    }
}

/// The least solution is the engine's lower bounds, at the root and under decisions. The reasons
/// are checked against the least solutions under other conditions and from other starts.
#[test]
fn random_climbs_end_where_stepping_does() {
    const CEILING: i64 = 20_000;
    // Stepping alone finds the same bounds, but takes about twice this many changes on average.
    const MAX_MEAN_CHANGES: u64 = 5_000;
    let (cases, changes) = (Cell::new(0), Cell::new(0));
    for_seeds(400, |rng| {
        let count = rng.usize(2..=5);
        let pushes: Vec<Push> = (0..rng.usize(count..=count + 2))
            .map(|_| Push::random(count, rng))
            .collect();
        let start = |rng: &mut Rng| -> Vec<i64> {
            (0..count)
                .map(|_| {
                    if rng.usize(..4) == 0 {
                        rng.i64(0..CEILING)
                    } else {
                        rng.i64(0..3)
                    }
                })
                .collect()
        };
        let mut engine = Engine::new();
        let all: Vec<Var> = (0..count)
            .map(|_| vars::<1>(&mut engine, 0, CEILING)[0])
            .collect();
        let switches: Vec<Atom> = pushes
            .iter()
            .map(|_| vars::<1>(&mut engine, 0, 1)[0].at_least(1))
            .collect();
        pushes
            .iter()
            .zip(&switches)
            .for_each(|(push, &on)| push.post(&mut engine, &all, on).unwrap());
        let is_at_root = rng.usize(..3) == 0;
        if !is_at_root {
            let witnesses = (0..20).filter_map(|_| witness(&pushes, start(rng), CEILING, rng));
            engine.audit_against(witnesses.collect());
        }
        engine.propagate().unwrap();

        let start = start(rng);
        let atoms = all
            .iter()
            .zip(&start)
            .map(|(var, &value)| var.at_least(value))
            .chain(switches);
        let atoms: Vec<Atom> = atoms.collect();
        if is_at_root {
            atoms.iter().for_each(|&atom| engine.require(atom).unwrap());
        } else {
            engine.assume(atoms);
        }
        let found = engine
            .propagate()
            .ok()
            .map(|()| all.iter().map(|&var| engine.state.min(var)).collect());
        assert_eq!(
            found,
            least_solution(&Vec::from_iter(&pushes), start, CEILING)
        );
        cases.set(cases.get() + 1);
        changes.set(changes.get() + engine.state.changes());
    });
    assert!(changes.get() < MAX_MEAN_CHANGES * cases.get());
}

/// A solution with most of the pushes switched on, with a value for each of the engine's variables.
fn witness(pushes: &[Push], start: Vec<i64>, ceiling: i64, rng: &mut Rng) -> Option<Vec<i64>> {
    let switches: Vec<i64> = pushes
        .iter()
        .map(|_| i64::from(rng.usize(..5) > 0))
        .collect();
    let active: Vec<&Push> = pushes
        .iter()
        .zip(&switches)
        .filter(|(_, on)| **on == 1)
        .map(|(push, _)| push)
        .collect();
    let values = least_solution(&active, start, ceiling)?;
    let minima = pushes.iter().filter_map(|push| match push {
        Push::Least { constant, .. } => Some(push.floor(&values).value - constant),
        Push::Sum { .. } => None,
    });
    Some([vec![0], values.clone(), switches, minima.collect()].concat())
}

/// The terms add up to at most `rhs`.
struct Row {
    terms: Vec<(i64, Var)>,
    rhs: i64,
}

/// Rows that add up to `0 <= -1` or less, so that no values meet them all.
fn contradictory_rows(all: &[Var], rng: &mut Rng) -> Vec<Row> {
    let largest = if rng.bool() { 1 } else { 3 };
    let (mut totals, mut total_rhs) = (vec![0; all.len()], 0);
    let mut rows = Vec::new();
    for _ in 0..rng.usize(1..=3) {
        let weights: Vec<i64> = all.iter().map(|_| rng.i64(-largest..=largest)).collect();
        let rhs = rng.i64(-3..=3);
        totals
            .iter_mut()
            .zip(&weights)
            .for_each(|(total, weight)| *total += weight);
        total_rhs += rhs;
        let terms = weights.into_iter().zip(all.iter().copied()).collect();
        rows.push(Row { terms, rhs });
    }
    let opposite = totals.into_iter().map(|total| -total);
    let terms = opposite.zip(all.iter().copied()).collect();
    let rhs = -total_rhs - rng.i64(1..=3);
    rows.push(Row { terms, rhs });
    rows
}

/// Many of these propagate nothing until some variables are fixed, and then fail for one value
/// after another.
#[test]
fn a_search_refutes_any_small_linear_contradiction() {
    const FEW_FAILURES: u64 = 100_000;
    for_seeds(300, |rng| {
        let mut engine = Engine::new();
        let all: Vec<Var> = (0..rng.usize(3..=5))
            .map(|_| vars::<1>(&mut engine, 0, WIDE)[0])
            .collect();
        let on = vars::<1>(&mut engine, 0, 1)[0].at_least(1);
        for Row { terms, rhs } in contradictory_rows(&all, rng) {
            at_most(&mut engine, &terms, rhs, on).unwrap();
        }
        let order: Vec<Signed> = all
            .iter()
            .map(|&var| Signed {
                var,
                negated: rng.bool(),
            })
            .collect();
        while !engine.state.is_false(on) {
            if engine.propagate().is_err() {
                assert_eq!(engine.resolve(0), Resolution::Backjumped);
                assert!(engine.nogoods() < FEW_FAILURES);
                continue;
            }
            let least_values = order.iter().map(|&x| x.at_most(engine.state.min(x)));
            if let Some(atom) = [on]
                .into_iter()
                .chain(least_values)
                .find(|&atom| engine.state.is_open(atom))
            {
                engine.decide(atom);
            } else {
                assert!(engine.state.is_false(on), "a contradiction has a solution");
            }
        }
    });
}
