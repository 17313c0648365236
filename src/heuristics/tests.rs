use super::lin_kernighan::LinKernighan;
use super::rotations::Rotations;
use super::{Weights, greedy};
use crate::graph::Adjacency;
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
