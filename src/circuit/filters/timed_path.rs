//! The n-path over time of Ducomman et al.: the earliest arrival at each node after each number of
//! arcs, and likewise the latest departure. A position that fits neither is removed, and the rest
//! bound the node's time. It blames the decisions.

use std::rc::Rc;

use crate::circuit::resources::{Passes, Positions, ResourceVars};
use crate::engine::{Engine, Events, Outcome, Priority, Propagator, Reason, State, Throttle};
use crate::routing::Extension;

pub fn post(
    engine: &mut Engine,
    clock: Rc<ResourceVars>,
    positions: Rc<Positions>,
    throttle: Option<Throttle>,
) {
    let times = clock.leave.iter().chain(&clock.arrive).map(|time| time.var);
    let bounds = times
        .chain(positions.vars.iter().copied())
        .map(|var| var.on(Events::BOUNDS));
    let triggers: Vec<_> = bounds.chain(clock.graph.triggers(Events::ANY)).collect();
    engine.add_throttled(
        TimedPath {
            clock,
            positions,
            passes: Passes::default(),
        },
        triggers,
        throttle,
    );
}

struct TimedPath {
    clock: Rc<ResourceVars>,
    positions: Rc<Positions>,
    passes: Passes,
}

/// By `position * n + node`. A place that no walk reaches has the extreme value, which no variable
/// has.
struct Tables {
    earliest: Vec<i64>,
    latest: Vec<i64>,
}

impl TimedPath {
    /// Walks forward from the root and backward from it at once, one arc further in each round.
    fn sweep(&self, state: &mut State) -> Tables {
        let (
            ResourceVars {
                graph,
                leave,
                arrive,
                extension,
            },
            Positions { root, vars },
        ) = (&*self.clock, &*self.positions);
        let n = graph.len();
        let arcs: Vec<_> = graph.arcs(state).collect();
        state.spend(4 * n * arcs.len());
        let (mut earliest, mut latest) = (vec![i64::MAX; n * (n + 1)], vec![i64::MIN; n * (n + 1)]);
        earliest[*root] = state.min(leave[*root]);
        latest[n * n + root] = state.max(arrive[*root]);
        let fits = |node: usize, position: usize| {
            node != *root && state.contains(vars[node], position as i64)
        };
        for position in 1..n {
            let from_end = n - position;
            for &(tail, head) in &arcs {
                let before = earliest[(position - 1) * n + tail];
                if before < i64::MAX && fits(head, position) {
                    let arrival = extension
                        .earliest_arrival(tail, head, before)
                        .max(state.min(arrive[head]));
                    if arrival <= state.max(arrive[head]) {
                        earliest[position * n + head] = earliest[position * n + head].min(arrival);
                    }
                }
                let after = latest[(from_end + 1) * n + head];
                if after > i64::MIN && fits(tail, from_end) {
                    let departure = extension
                        .latest_departure(tail, head, after)
                        .min(state.max(leave[tail]));
                    if departure >= state.min(leave[tail]) {
                        latest[from_end * n + tail] = latest[from_end * n + tail].max(departure);
                    }
                }
            }
        }
        Tables { earliest, latest }
    }
}

impl Propagator for TimedPath {
    fn name(&self) -> &'static str {
        "time (n-path)"
    }

    fn priority(&self) -> Priority {
        Priority::Bound
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        if !self.passes.take_one(state) {
            return Ok(());
        }
        let Tables { earliest, latest } = self.sweep(state);
        let (Positions { root, vars }, leave) = (&*self.positions, &self.clock.leave);
        let n = vars.len();
        for node in (0..n).filter(|node| node != root) {
            let (mut early, mut late) = (i64::MAX, i64::MIN);
            for position in 1..n {
                let at = position * n + node;
                if earliest[at] > latest[at] {
                    state.post(vars[node].is_not(position as i64), Reason::DECISIONS)?;
                } else {
                    (early, late) = (early.min(earliest[at]), late.max(latest[at]));
                }
            }
            state.post(leave[node].at_least(early), Reason::DECISIONS)?;
            state.post(leave[node].at_most(late), Reason::DECISIONS)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::ArcValues;
    use crate::testing::graphs::Graph;

    /// Each arc takes 10, so a deadline of 25 means one of the first two positions.
    #[test]
    fn times_limit_positions_and_positions_limit_times() {
        let mut graph = Graph::complete(5);
        let clock = graph.clock(
            ArcValues::uniform(5, 10),
            &[(0, 0), (0, 25), (0, 99), (0, 99), (0, 99)],
            99,
        );
        let vars =
            [(0, 0), (1, 4), (1, 4), (1, 4), (3, 4)].map(|(min, max)| graph.new_var(min, max));
        post(
            &mut graph.engine,
            clock.clone(),
            Rc::new(Positions {
                root: 0,
                vars: vars.into(),
            }),
            None,
        );
        graph.removed().unwrap();
        assert_eq!(graph.engine.state.bounds(vars[1]), (1, 2));
        assert_eq!(graph.bounds(&clock.leave)[4], (30, 89));
    }
}
