//! Tours whose departure may move, against brute force.

use fastrand::Rng;

use super::routes::Builder;
use super::routing::{check, holes};
use super::{for_seeds, random_costs};
use crate::graph::ArcValues;
use crate::model::{Constraint, IntSet, Relation, ResourceCircuit, VarId};
use crate::recognise::recognise;
use crate::routing::order_from;

#[derive(Clone)]
struct Day {
    depot: usize,
    travel: Vec<i64>,
    /// By node, and then for the return.
    windows: Vec<(i64, i64)>,
}

impl Day {
    fn random(n: usize, rng: &mut Rng) -> Self {
        let (origin, horizon) = (
            rng.i64(-500..500),
            [100, 300, 1_000_000_000][rng.usize(..3)],
        );
        let travel = (0..n * n).map(|_| rng.i64(0..25)).collect();
        let middle = origin + horizon / 2;
        let window = |_| match rng.usize(..6) {
            0 => (middle + rng.i64(-40..40), origin + horizon),
            1 => (origin, middle + rng.i64(-40..40)),
            _ => (origin, origin + horizon),
        };
        let windows = (0..=n).map(window).collect();
        Self {
            depot: rng.usize(..n),
            travel,
            windows,
        }
    }

    /// The times of the tour that leaves as late as it can, and then never waits longer than it
    /// must. No other times give that tour a shorter duration.
    fn times(&self, next: &[usize]) -> Vec<i64> {
        let n = next.len();
        let order: Vec<usize> = order_from(next, self.depot)
            .into_iter()
            .map(|node| node as usize)
            .collect();
        let leg = |node: usize| self.travel[node * n + next[node]];
        let latest = |later: i64, &node: &usize| self.windows[node].1.min(later - leg(node));
        let mut times = vec![0; n + 1];
        times[self.depot] = order.iter().rev().fold(self.windows[n].1, latest);
        for node in order {
            let following = if next[node] == self.depot {
                n
            } else {
                next[node]
            };
            times[following] = self.windows[following].0.max(times[node] + leg(node));
        }
        times
    }

    /// The departure and the return.
    fn post(&self, builder: &mut Builder, is_native: bool) -> (VarId, VarId) {
        let n = builder.len();
        let time = |at: usize| {
            let day = self.clone();
            builder.var(
                IntSet::range(day.windows[at].0, day.windows[at].1),
                move |next, _| day.times(next)[at],
            )
        };
        let mut start: Vec<VarId> = (0..=n).map(time).collect();
        let (finish, departure) = (start.pop().unwrap(), start[self.depot]);
        let (circuit, depot) = (builder.circuit.clone(), self.depot);
        if is_native {
            builder.post(Constraint::ResourceCircuit(ResourceCircuit {
                circuit,
                steps: ArcValues::dense(n, self.travel.clone().into()),
                values: start,
                starts: vec![depot],
                finish: Some(finish),
            }));
            return (departure, finish);
        }
        builder.post(Constraint::Circuit(circuit));
        for (tail, head) in (0..n).flat_map(|tail| (0..n).map(move |head| (tail, head))) {
            let arrival = if head == depot { finish } else { start[head] };
            let is_used = builder.uses(tail, head);
            let is_in_time = builder.test(
                vec![(1, start[tail]), (-1, arrival)],
                Relation::Le,
                -self.travel[tail * n + head],
            );
            builder.either(!is_used, is_in_time);
        }
        (departure, finish)
    }
}

#[test]
fn shortest_shifts_latest_departures_and_limits_on_duration() {
    for_seeds(90, |rng| {
        let n = rng.usize(3..=6);
        let mut builder = Builder::new(n, false, holes(rng) / 2.0, rng);
        let (departure, finish) = Day::random(n, rng).post(&mut builder, rng.bool());
        let (weight, cost) = (rng.i64(1..4), builder.cost(&random_costs(n, rng)));
        let duration = vec![(weight, finish), (-weight, departure)];
        match rng.usize(..4) {
            0 => check(builder, departure, true, rng),
            1 => {
                builder.linear(duration, Relation::Le, weight * rng.i64(20..90));
                check(builder, cost, false, rng);
            }
            kind => {
                let objective = builder.sum([duration, vec![(kind as i64 - 2, cost)]].concat());
                check(builder, objective, false, rng);
            }
        }
    });
}

#[test]
fn the_duration_as_objective_gives_the_travel_a_sum() {
    let (n, rng) = (12, &mut Rng::with_seed(0));
    for is_native in [true, false] {
        let day = Day {
            depot: 2,
            travel: (0..144).map(|at| 1 + at % 7).collect(),
            windows: vec![(0, 9_000); n + 1],
        };
        let mut builder = Builder::new(n, false, 0.0, rng);
        let (departure, finish) = day.post(&mut builder, is_native);
        let duration = builder.sum(vec![(1, finish), (-1, departure)]);
        builder.optimise(duration, false);
        let recognised = recognise(&builder.model, true).unwrap();
        let [sum] = &recognised.circuits[0].problem.costs[..] else {
            panic!("there is not one sum")
        };
        assert_eq!(sum.role, crate::routing::Role::Minimised);
        assert!(
            (0..n * n)
                .all(|at| at / n == at % n || sum.values.at(at / n, at % n) == day.travel[at])
        );
    }
}
