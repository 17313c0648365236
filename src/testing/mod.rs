//! The brute-force harness. A case is a model with all its solutions. The solver must list exactly
//! those, find the best of them, and give no reason and learn no clause that excludes one.
//!
//! `WCIRCUIT_TEST_ROUNDS=100 cargo test` runs a hundred times as many random cases, and
//! `WCIRCUIT_TEST_SEED` names the first seed.

mod builtins;
pub mod combinations;
mod costs;
mod durations;
mod general;
pub mod graphs;
mod larger;
pub mod methods;
pub mod papers;
pub mod routes;
mod routing;
mod sparsification;

use std::collections::BTreeSet;
use std::sync::Mutex;

use fastrand::Rng;

use crate::engine::{Engine, Resolution};
use crate::model::Model;
use crate::search::{self, Ending, Event, Options};

/// Runs `test` with this many seeds, and names the seed that fails.
pub fn for_seeds(count: u64, test: impl Fn(&mut Rng)) {
    let number = |name: &str| {
        std::env::var(name)
            .ok()
            .map(|text| text.parse::<u64>().unwrap())
    };
    let first = number("WCIRCUIT_TEST_SEED").unwrap_or(0);
    for seed in first..first + count * number("WCIRCUIT_TEST_ROUNDS").unwrap_or(1) {
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            test(&mut Rng::with_seed(seed))
        }));
        assert!(outcome.is_ok(), "seed {seed} fails");
    }
}

/// The text with a few pieces replaced by others of its own, or by bytes that readers trip over.
pub fn damaged(text: &str, rng: &mut Rng) -> Vec<u8> {
    const ODD: [&[u8]; 10] = [
        b"-",
        b"0",
        b"\n",
        b"\"",
        b",",
        b"\xff",
        b"9223372036854775807",
        b"1e308",
        b";",
        b"\0",
    ];
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..rng.usize(1..5) {
        let (at, from) = (rng.usize(..=bytes.len()), rng.usize(..=bytes.len()));
        let piece = if rng.bool() {
            &bytes[from..(from + rng.usize(..12)).min(bytes.len())]
        } else {
            ODD[rng.usize(..ODD.len())]
        }
        .to_vec();
        bytes.splice(at..(at + rng.usize(..6)).min(bytes.len()), piece);
    }
    bytes
}

pub fn permutations(n: usize) -> Vec<Vec<usize>> {
    let insert = |shorter: Vec<Vec<usize>>, item: usize| {
        shorter
            .iter()
            .flat_map(|rest| {
                (0..=rest.len()).map(move |at| [&rest[..at], &[item], &rest[at..]].concat())
            })
            .collect()
    };
    (0..n).fold(vec![Vec::new()], insert)
}

/// All tours of `n` nodes, as successors.
pub fn tours(n: usize) -> Vec<Vec<usize>> {
    let tour = |rest: Vec<usize>| {
        crate::routing::successors_of(
            &rest
                .into_iter()
                .chain([n - 1])
                .map(|node| node as u32)
                .collect::<Vec<_>>(),
        )
    };
    permutations(n - 1).into_iter().map(tour).collect()
}

/// Negative, tied, huge and non-metric costs, each in its turn, symmetric or not.
pub fn random_costs(n: usize, rng: &mut Rng) -> Vec<i64> {
    let (kind, shape) = (rng.usize(..7), rng.usize(..5));
    let points: Vec<(i64, i64)> = (0..n).map(|_| (rng.i64(0..100), rng.i64(0..100))).collect();
    let mut cost = |at: usize| match kind {
        0 => rng.i64(0..3),
        1 => rng.i64(-20..20),
        2 => 10_000_000_000_000_000 + rng.i64(0..4),
        3 => rng.i64(-(1 << 55)..1 << 55),
        4 => {
            if rng.usize(..4) == 0 {
                1 << 50
            } else {
                rng.i64(0..30)
            }
        }
        5 => ((points[at / n].0 - points[at % n].0).pow(2)
            + (points[at / n].1 - points[at % n].1).pow(2))
        .isqrt(),
        _ => rng.i64(0..100),
    };
    let costs: Vec<i64> = (0..n * n).map(&mut cost).collect();
    let is_symmetric_at = |i: usize, j: usize| shape >= 3 || (shape == 2 && i != 1 && j != 1);
    (0..n * n)
        .map(|at| {
            if at / n > at % n && is_symmetric_at(at / n, at % n) {
                costs[at % n * n + at / n]
            } else {
                costs[at]
            }
        })
        .collect()
}

/// The solutions that the solver reports, in order. The search must be complete.
pub fn solve(model: &Model, options: &Options) -> Vec<Vec<i64>> {
    collect(model, |listener| {
        assert_eq!(search::solve(model, options, listener), Ending::Complete)
    })
}

fn collect(model: &Model, run: impl FnOnce(&(dyn Fn(Event) + Sync))) -> Vec<Vec<i64>> {
    let (solutions, bounds) = (Mutex::new(Vec::new()), Mutex::new(Vec::new()));
    run(&|event| match event {
        Event::Solution(values, _) => solutions.lock().unwrap().push(values.to_vec()),
        Event::Bound(bound) => bounds.lock().unwrap().push(bound),
        Event::End(ending) => assert_eq!(ending, Ending::Complete),
        _ => {}
    });
    let solutions = solutions.into_inner().unwrap();
    if let Some((objective, best)) = model.objective.zip(solutions.last()) {
        let best = best[objective.var.index()];
        assert!(
            bounds
                .lock()
                .unwrap()
                .iter()
                .all(|&bound| if objective.maximize {
                    bound >= best
                } else {
                    bound <= best
                }),
            "a bound is past the optimum"
        );
    }
    solutions
}

/// `solutions` must hold, for every solution's outputs, one that has them and is as good as any
/// that does. The search runs as it does for users. On one thread it runs twice more under audit:
/// the same way, and with the engine's thresholds so low that a small case meets what otherwise
/// only a large one would.
pub fn assert_agrees(model: &Model, solutions: &[Vec<i64>], options: &Options) {
    let found = solve(model, options);
    assert_found(model, &found, solutions, options);
    if options.threads == 1 {
        let audit = |is_low| {
            collect(model, |listener| {
                search::audit(model, options, solutions, is_low, listener)
            })
        };
        assert_eq!(
            audit(false),
            found,
            "the audit changed the search, with {options:?}"
        );
        assert_found(model, &audit(true), solutions, options);
    }
}

fn assert_found(model: &Model, found: &[Vec<i64>], solutions: &[Vec<i64>], options: &Options) {
    if let Some(objective) = model.objective {
        let cost = |values: &Vec<i64>| {
            if objective.maximize {
                -values[objective.var.index()]
            } else {
                values[objective.var.index()]
            }
        };
        assert_eq!(
            found.last().map(cost),
            solutions.iter().map(cost).min(),
            "the optimum differs, with {options:?}; the last solution is {:?}",
            found.last()
        );
        return assert!(found.windows(2).all(|pair| cost(&pair[1]) < cost(&pair[0])));
    }
    let outputs = |values: &Vec<i64>| {
        model
            .outputs
            .iter()
            .flat_map(|output| &output.vars)
            .map(|var| values[var.index()])
            .collect::<Vec<_>>()
    };
    let distinct: BTreeSet<_> = found.iter().map(outputs).collect();
    assert_eq!(
        distinct.len(),
        found.len(),
        "a solution is listed twice, with {options:?}"
    );
    assert_eq!(
        distinct,
        solutions.iter().map(outputs).collect(),
        "the solutions differ, with {options:?}"
    );
}

/// The number of full assignments that the engine's propagators accept.
pub fn count_leaves(engine: &mut Engine) -> usize {
    if engine.propagate().is_err() {
        assert!(matches!(
            engine.resolve(engine.state.level()),
            Resolution::Exhausted(_)
        ));
        return 0;
    }
    let Some(var) = engine.state.vars().find(|&var| !engine.state.is_fixed(var)) else {
        return 1;
    };
    let (level, values): (u32, Vec<i64>) =
        (engine.state.level(), engine.state.values(var).collect());
    let below = |value| {
        engine.decide(var.is(value));
        (count_leaves(engine), engine.backtrack(level)).0
    };
    values.into_iter().map(below).sum()
}
