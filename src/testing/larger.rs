//! Instances beyond brute force, where cuts, branching and beams have work to do. Dynamic
//! programming gives the optimum.

use super::routes::Builder;
use super::{for_seeds, random_costs, solve};
use crate::circuit::Settings;
use crate::graph::ArcValues;
use crate::model::{Constraint, IntSet, ResourceCircuit};
use crate::search::Options;

/// The cheapest tour from node 0, keeping for each visited set and last node every trade-off of
/// time and cost.
fn optimum(n: usize, costs: &[i64], travel: &[i64], windows: &[(i64, i64)]) -> Option<i64> {
    let mut labels = vec![Vec::<(i64, i64)>::new(); n << n];
    labels[n].push((0, 0));
    for (set, last) in (1..1 << n).flat_map(|set| (0..n).map(move |last| (set, last))) {
        for (time, cost) in labels[set * n + last].clone() {
            for next in (1..n).filter(|next| set >> next & 1 == 0) {
                let label = (
                    (time + travel[last * n + next]).max(windows[next].0),
                    cost + costs[last * n + next],
                );
                let rivals = &mut labels[(set | 1 << next) * n + next];
                if label.0 <= windows[next].1
                    && !rivals
                        .iter()
                        .any(|rival| rival.0 <= label.0 && rival.1 <= label.1)
                {
                    rivals.push(label);
                }
            }
        }
    }
    (1..n)
        .flat_map(|last| {
            labels[((1 << n) - 1) * n + last]
                .iter()
                .map(move |label| label.1 + costs[last * n])
        })
        .min()
}

fn best(builder: &Builder, bound: &str, strict: bool) -> Option<i64> {
    let options = Options {
        strict,
        circuit: Settings {
            bounds: crate::routing::Choice::from_words(&[bound]),
            ..Settings::default()
        },
        ..Options::default()
    };
    solve(&builder.model, &options)
        .last()
        .map(|values| values[builder.model.objective.unwrap().var.index()])
}

fn tour_model(n: usize, costs: &[i64], rng: &mut fastrand::Rng) -> Builder {
    let mut builder = Builder::new(n, false, 0.0, rng);
    builder.post(Constraint::Circuit(builder.circuit.clone()));
    let total = builder.cost(costs);
    builder.optimise(total, false);
    builder
}

#[test]
fn tours_of_twelve_nodes() {
    for_seeds(25, |rng| {
        let (n, costs) = (12, random_costs(12, rng));
        let (builder, expected) = (
            tour_model(n, &costs, rng),
            optimum(n, &costs, &[0; 144], &[(0, 0); 12]),
        );
        for bound in [
            "lp",
            "tree",
            "bst",
            "additive",
            "assignment-exact",
            "ln-path",
        ] {
            assert_eq!(best(&builder, bound, true), expected, "{bound:?}");
        }
    });
}

/// Two bounds that share no code agree.
#[test]
fn cutting_planes_agree_with_the_tree() {
    for_seeds(12, |rng| {
        let points: Vec<(i64, i64)> = (0..45).map(|_| (rng.i64(0..12), rng.i64(0..12))).collect();
        let distance = |a: (i64, i64), b: (i64, i64)| {
            (10_000 * ((a.0 - b.0).pow(2) + (a.1 - b.1).pow(2))).isqrt()
        };
        let costs: Vec<i64> = points
            .iter()
            .flat_map(|&a| points.iter().map(move |&b| distance(a, b)))
            .collect();
        let builder = tour_model(points.len(), &costs, rng);
        assert_eq!(best(&builder, "lp", true), best(&builder, "tree", false));
    });
}

#[test]
fn time_windows_on_twelve_nodes() {
    for_seeds(25, |rng| {
        let (n, costs) = (12, random_costs(12, rng));
        let travel: Vec<i64> = (0..n * n).map(|_| rng.i64(0..30)).collect();
        let window = |node: usize| {
            if node == 0 {
                (0, 0)
            } else {
                (rng.i64(0..120), rng.i64(30..150))
            }
        };
        let windows: Vec<(i64, i64)> = (0..n)
            .map(window)
            .map(|(early, width)| (early, early + width))
            .collect();
        let mut builder = tour_model(n, &costs, rng);
        let (start, finish) = (
            builder.resource(&[0], &windows, &travel),
            builder.var(IntSet::range(0, 10_000), |_, _| 10_000),
        );
        builder.post(Constraint::ResourceCircuit(ResourceCircuit {
            circuit: builder.circuit.clone(),
            steps: ArcValues::dense(n, travel.clone().into()),
            values: start,
            starts: vec![0],
            finish: Some(finish),
        }));
        let expected = optimum(n, &costs, &travel, &windows);
        for (bound, strict) in [("auto", false), ("ng-route", true), ("lp", true)] {
            assert_eq!(best(&builder, bound, strict), expected, "{bound:?}");
        }
    });
}
