//! The relaxations against exact counting. Their propagators are tested in `testing`.

use std::rc::Rc;

use fastrand::Rng;

use super::assignment::Assignment;
use super::labels::Labelling;
use super::subgradient::Schedule;
use super::{IMPOSSIBLE, Link, density};
use crate::graph::ArcValues;
use crate::routing::tour_windows::{Times, TourWindows};
use crate::testing::{for_seeds, permutations, tours};

fn arcs(n: usize, mut cost: impl FnMut(usize, usize) -> Option<i64>) -> Vec<Link> {
    (0..n * n)
        .filter_map(|at| {
            Some(Link {
                tail: (at / n) as u32,
                head: (at % n) as u32,
                cost: cost(at / n, at % n)?,
            })
        })
        .collect()
}

fn complete(n: usize, rng: &mut Rng) -> Vec<Link> {
    arcs(n, |tail, head| (tail != head).then(|| rng.i64(0..100)))
}

/// The share of each arc among those from its tail, in solutions given as arc numbers with a
/// weight.
fn exact_shares(arcs: &[Link], solutions: impl Iterator<Item = (Vec<usize>, f64)>) -> Vec<f64> {
    let mut mass = vec![0.0; arcs.len()];
    solutions.for_each(|(used, weight)| used.iter().for_each(|&at| mass[at] += weight));
    let of_tail = |tail: u32| {
        (0..arcs.len())
            .filter(|&at| arcs[at].tail == tail)
            .map(|at| mass[at])
            .sum::<f64>()
    };
    (0..arcs.len())
        .map(|at| mass[at] / of_tail(arcs[at].tail))
        .collect()
}

fn find(arcs: &[Link], ends: (usize, usize)) -> Option<usize> {
    arcs.iter().position(|arc| arc.ends() == ends)
}

fn assignments(n: usize, arcs: &[Link]) -> impl Iterator<Item = Vec<usize>> {
    permutations(n).into_iter().filter_map(|next| {
        next.into_iter()
            .enumerate()
            .map(|ends| find(arcs, ends))
            .collect()
    })
}

fn largest_difference(a: &[f64], b: &[f64]) -> f64 {
    a.iter()
        .zip(b)
        .map(|(a, b)| (a - b).abs())
        .fold(0.0, f64::max)
}

#[test]
fn a_repaired_assignment_and_its_exact_reduced_costs_are_optimal() {
    for_seeds(20, |rng| {
        let (all, mut assignment) = (complete(5, rng), Assignment::new(5));
        for _ in 0..8 {
            let live: Vec<Link> = all.iter().copied().filter(|_| rng.usize(..4) > 0).collect();
            let least = |uses: &dyn Fn(&Vec<usize>) -> bool| {
                assignments(5, &live)
                    .filter(uses)
                    .map(|used| used.iter().map(|&at| live[at].cost).sum::<i64>())
                    .min()
            };
            let best = assignment.solve(live.iter().copied());
            assert_eq!(best, least(&|_| true));
            let Some(best) = best else { continue };
            for (at, extra) in assignment
                .exact_reduced_costs(IMPOSSIBLE - 1)
                .into_iter()
                .enumerate()
            {
                assert_eq!(
                    extra,
                    least(&|used| used.contains(&at)).map_or(IMPOSSIBLE, |cost| cost - best)
                );
            }
        }
    });
}

/// However narrow the beam, what it drops must not hide a tour below its bound.
#[test]
fn a_beam_of_partial_tours_never_bounds_above_the_optimum() {
    for_seeds(150, |rng| {
        let (n, all) = (7, complete(7, rng));
        let travel = ArcValues::from_fn(n, |_, _| 1);
        let windows = Rc::new(
            TourWindows::new(
                0,
                Times {
                    early: vec![0; n],
                    late: vec![99; n],
                },
                travel,
                |a, b| a != b,
                &[],
            )
            .unwrap(),
        );
        let cost = |next: &Vec<usize>| {
            all.iter()
                .filter(|arc| next[arc.ends().0] == arc.ends().1)
                .map(|arc| arc.cost)
                .sum()
        };
        let optimum: i64 = tours(n).iter().map(cost).min().unwrap();
        let mut labelling = Labelling::new(windows, &all, false).unwrap();
        let limit = labelling.scale.limit(1_000);
        labelling.ascend(
            limit,
            Schedule {
                max_steps: 1,
                patience: 1,
                first_size: 1.0,
                last_size: 0.0,
            },
        );
        for width in 1..=5 {
            let bound = labelling.search(limit, width).bound;
            assert!(labelling.scale.cost(bound) <= optimum.into());
        }
    });
}

/// The permanent is only bounded, so its shares are close on average, not equal.
#[test]
fn shares_of_the_permanent_are_near_the_exact_ones() {
    for_seeds(20, |rng| {
        let arcs = complete(6, rng);
        let entries: Vec<f64> = arcs.iter().map(|_| 0.1 + rng.f64()).collect();
        let exact = exact_shares(
            &arcs,
            assignments(6, &arcs)
                .map(|used| (used.iter().map(|&at| entries[at]).product(), used))
                .map(|(weight, used)| (used, weight)),
        );
        let shares = density::permanent_shares(6, &arcs, &entries);
        assert!(
            shares
                .iter()
                .zip(&exact)
                .map(|(a, b)| (a - b).abs())
                .sum::<f64>()
                < 0.06 * arcs.len() as f64
        );
    });
}

#[test]
fn shares_of_spanning_trees_are_exact() {
    for_seeds(20, |rng| {
        let edges = arcs(5, |tail, head| (tail < head).then_some(0));
        let weights: Vec<f64> = edges.iter().map(|_| (-12.0 * rng.f64()).exp()).collect();
        let (mut mass, mut total, mut conductance) = (vec![0.0; edges.len()], 0.0, vec![0.0; 25]);
        for subset in (0u32..1 << edges.len()).filter(|subset| subset.count_ones() == 4) {
            let (used, mut sets) = (
                (0..edges.len()).filter(|at| subset >> at & 1 == 1),
                crate::graph::UnionFind::new(5),
            );
            if used
                .clone()
                .all(|at| sets.unite(edges[at].ends().0, edges[at].ends().1))
            {
                let weight: f64 = used.clone().map(|at| weights[at]).product();
                used.for_each(|at| mass[at] += weight);
                total += weight;
            }
        }
        edges
            .iter()
            .map(|edge| edge.ends())
            .zip(&weights)
            .for_each(|((a, b), &weight)| {
                (conductance[a * 5 + b], conductance[b * 5 + a]) = (weight, weight)
            });
        let shares = density::tree_shares(5, conductance);
        assert!(edges.iter().zip(mass).all(|(edge, mass)| {
            (shares[edge.ends().0 * 5 + edge.ends().1] - mass / total).abs() < 1e-9
        }));
    });
}

#[test]
fn shares_of_walks_are_exact() {
    for_seeds(20, |rng| {
        let arcs = complete(5, rng);
        let weights: Vec<f64> = arcs.iter().map(|_| rng.f64()).collect();
        let walks = (0..256).filter_map(|code: usize| {
            let nodes: Vec<usize> = [0]
                .into_iter()
                .chain((0..4).map(|step| 1 + (code >> (2 * step) & 3)))
                .chain([0])
                .collect();
            let used: Vec<usize> = nodes
                .windows(2)
                .map(|pair| find(&arcs, (pair[0], pair[1])))
                .collect::<Option<_>>()?;
            Some((used.clone(), used.iter().map(|&at| weights[at]).product()))
        });
        assert!(
            largest_difference(
                &density::walk_shares(5, &arcs, &weights),
                &exact_shares(&arcs, walks)
            ) < 1e-9
        );
    });
}

/// Clusters far apart, with costs near 10^14.
#[test]
fn densities_are_stable_at_a_thousand_nodes() {
    let (n, mut rng) = (1000, Rng::with_seed(1));
    let points: Vec<(f64, f64)> = (0..n)
        .map(|node| (rng.f64() + 1e4 * (node % 5) as f64, rng.f64()))
        .collect();
    let arcs = arcs(n, |a, b| {
        (a != b)
            .then(|| (1e10 * (points[a].0 - points[b].0).hypot(points[a].1 - points[b].1)) as i64)
    });
    for from in [
        density::from_assignments,
        density::from_trees,
        density::from_walks,
    ] {
        let densities = from(n, &arcs);
        assert!(
            densities
                .iter()
                .all(|density| (0.0..=1.0).contains(density))
        );
        let favourites = densities
            .chunks(n - 1)
            .zip(arcs.chunks(n - 1))
            .map(|(own, row)| {
                row[(0..n - 1)
                    .max_by(|&a, &b| own[a].total_cmp(&own[b]))
                    .unwrap()]
            });
        assert!(favourites.filter(|arc| arc.cost < 3_000_000_000).count() > n * 9 / 10);
    }
}
