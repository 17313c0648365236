use super::lin_kernighan::LinKernighan;
use super::rotations::Rotations;
use super::{HEURISTICS, News, Weights, greedy};
use crate::graph::Adjacency;
use crate::recognise::recognise;
use crate::testing::combinations::any_combination;
use crate::testing::{for_seeds, random_costs, tours};

#[test]
fn lin_kernighan_keeps_its_books_and_finds_the_optimum_of_small_tours() {
    for_seeds(30, |rng| {
        let (n, is_symmetric) = (rng.usize(8..10), rng.bool());
        let costs = random_costs(n, rng);
        let weights = Weights::new(n, is_symmetric, |a, b| {
            (a != b).then(|| {
                costs[if is_symmetric {
                    a.min(b) * n + a.max(b)
                } else {
                    a * n + b
                }]
            })
        });
        let best = tours(n)
            .iter()
            .map(|next| {
                (0..n)
                    .map(|tail| weights.at(tail as u32, next[tail] as u32))
                    .sum::<i64>()
            })
            .min();
        let (candidates, start) = (weights.nearest(n, rng), greedy(&weights, []));
        let mut search = LinKernighan::new(weights, 0);
        search.set_candidates(candidates);
        search.start(start, true);
        for _ in 0..500 {
            search.kick();
            assert_eq!(search.weight(), search.weights.of_tour(&search.tour()));
        }
        assert_eq!(Some(search.weight()), best);
    });
}

#[test]
fn rotations_find_a_planted_cycle() {
    for_seeds(5, |rng| {
        let (n, mut graph) = (200, Adjacency::default());
        let edges: Vec<(usize, usize)> = (0..n)
            .flat_map(|node| {
                [
                    (node, (node + 1) % n),
                    (node, (node + rng.usize(2..n - 1)) % n),
                ]
            })
            .collect();
        graph.rebuild_from_arcs(n, edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]));
        let mut order = Rotations::new(graph.clone(), [].into_iter(), 0)
            .run(100_000_000)
            .unwrap();
        assert!((0..n).all(|at| {
            graph
                .heads(order[at] as usize)
                .contains(&order[(at + 1) % n])
        }));
        order.sort_unstable();
        assert_eq!(order, Vec::from_iter(0..n as u32));
    });
}

/// The share of random models with any mix of rules on which the heuristic alone reaches the optimum.
fn share_solved(name: &str, uses_recognisers: bool) -> f64 {
    let heuristic = HEURISTICS.iter().find(|own| own.name() == name).unwrap();
    let (mut solved, mut all) = (0.0, 0.0);
    for seed in 0..200 {
        let builder = any_combination(&mut fastrand::Rng::with_seed(seed));
        let objectives = builder.objectives();
        let Some(optimum) = objectives.values().min() else {
            continue;
        };
        let recognised = recognise(&builder.model, uses_recognisers).unwrap();
        let problem = &recognised.circuits[0].problem;
        if !heuristic.applies(problem) {
            continue;
        }
        let mut search = heuristic.start(problem, seed);
        let (mut best, mut was_refused): (Option<Vec<usize>>, bool) = (None, false);
        let value = |tour: &Option<Vec<usize>>| objectives.get(tour.as_ref()?);
        for _ in 0..20 {
            let news = News {
                incumbent: best.as_deref(),
                was_refused,
                allows_arc: &|_, _| true,
                limits: &[],
                relaxed: Default::default(),
            };
            let offered = search.work(&news, 200_000).successors;
            let is_better =
                value(&offered).is_some_and(|new| value(&best).is_none_or(|old| new < old));
            was_refused = offered.is_some() && !is_better;
            if is_better {
                best = offered;
            }
            // Huge costs are compared in double precision.
            if value(&best).is_some_and(|best| best - optimum <= optimum.abs() >> 40) {
                solved += 1.0;
                break;
            }
        }
        all += 1.0;
    }
    assert!(all > 100.0);
    solved / all
}

#[test]
fn ruin_and_recreate_solves_small_mixes_of_rules() {
    let share = share_solved("ruin-and-recreate", true);
    assert!(share > 0.9, "{share}");
}

#[test]
fn annealing_solves_them_with_nothing_recognised() {
    let share = share_solved("model-annealing", false);
    assert!(share > 0.9, "{share}");
}
