//! Removes the arcs that arrive too late, and tightens each value by the arcs that can lead to the
//! node and leave it. A node that is left out uses its loop, which adds nothing.

use std::rc::Rc;

use super::{Passes, ResourceVars};
use crate::engine::{
    Atom, Claim, Domains, Engine, Events, Outcome, Past, Priority, Propagator, Rule, Shifted,
    Signed, State, Throttle,
};
use crate::routing::Extension;

/// The successors must form a permutation.
pub fn post(engine: &mut Engine, resource: Rc<ResourceVars>, throttle: Option<Throttle>) {
    let departures = resource.leave.iter().map(|time| time.on_min());
    let deadlines = resource.arrive.iter().map(|&time| (-time).on_min());
    let triggers: Vec<_> = resource
        .graph
        .triggers(Events::ANY)
        .chain(departures)
        .chain(deadlines)
        .collect();
    let schedule = Schedule {
        resource,
        passes: Passes::default(),
        arcs: Vec::new(),
        entering: Vec::new(),
        leaving: Vec::new(),
    };
    engine.add_throttled(schedule, triggers, throttle);
}

/// Also keeps the values from rising by more than they may.
pub fn post_both_sides(engine: &mut Engine, resource: ResourceVars) {
    let negated = |values: &[Signed]| values.iter().map(|&value| -value).collect();
    let negative = resource.extension.negative().map(|extension| ResourceVars {
        graph: resource.graph.clone(),
        leave: negated(&resource.leave),
        arrive: negated(&resource.arrive),
        extension,
    });
    for side in std::iter::once(resource).chain(negative) {
        post(engine, Rc::new(side), None);
    }
}

/// The best value that the arcs at one end of a node allow, and their number.
#[derive(Clone, Copy)]
struct Best {
    value: i64,
    arcs: u32,
}

/// A note is twice the node, plus 1 for its latest departure rather than its earliest arrival.
struct Schedule {
    resource: Rc<ResourceVars>,
    passes: Passes,
    arcs: Vec<(usize, usize)>,
    entering: Vec<Best>,
    leaving: Vec<Best>,
}

/// The atom by which the arc reaches its head after `deadline`.
fn leaves_too_late(resource: &ResourceVars, tail: usize, head: usize, deadline: i64) -> Atom {
    !resource.leave[tail].at_most(resource.extension.latest_departure(tail, head, deadline))
}

impl Propagator for Schedule {
    fn name(&self) -> &'static str {
        "time (windows)"
    }

    fn priority(&self) -> Priority {
        Priority::Global
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let resource @ ResourceVars {
            graph,
            leave,
            arrive,
            extension,
        } = &*self.resource;
        let n = graph.len();
        let most_arcs = if self.passes.take_one(state) {
            u32::MAX
        } else {
            1
        };
        self.arcs.clear();
        self.arcs.extend(graph.arcs(state));
        state.spend(5 * self.arcs.len() + 10 * n);
        self.entering.clear();
        self.entering.resize(
            n,
            Best {
                value: i64::MAX,
                arcs: 0,
            },
        );
        self.leaving.clear();
        self.leaving.resize(
            n,
            Best {
                value: i64::MIN,
                arcs: 0,
            },
        );
        for &(tail, head) in &self.arcs {
            let deadline = state.max(arrive[head]);
            let arrival = extension.earliest_arrival(tail, head, state.min(leave[tail]));
            if arrival > deadline {
                let because = [
                    leaves_too_late(resource, tail, head, deadline),
                    arrive[head].at_most(deadline),
                ];
                state.imply(!graph.arc(tail, head), &because)?;
                continue;
            }
            let (entering, leaving) = (&mut self.entering[head], &mut self.leaving[tail]);
            entering.value = entering.value.min(arrival);
            entering.arcs += 1;
            leaving.value = leaving
                .value
                .max(extension.latest_departure(tail, head, deadline));
            leaving.arcs += 1;
        }
        for (node, (entering, leaving)) in self.entering.iter().zip(&self.leaving).enumerate() {
            if (1..=most_arcs).contains(&entering.arcs) {
                state.post(arrive[node].at_least(entering.value), state.lazy(2 * node))?;
            }
            if (1..=most_arcs).contains(&leaving.arcs) {
                state.post(leave[node].at_most(leaving.value), state.lazy(2 * node + 1))?;
            }
        }
        Ok(())
    }

    fn explain(&mut self, past: Past, atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        let resource @ ResourceVars {
            graph,
            leave,
            arrive,
            extension,
        } = &*self.resource;
        let (node, is_departure) = (note as usize / 2, note % 2 == 1);
        // Each arc at the node, with the bound at its other end under which it implies the atom.
        let cases = (0..graph.len()).map(|other| {
            if is_departure {
                let too_late = leave[node].apply(atom.value).saturating_add(1);
                (
                    graph.arc(node, other),
                    !arrive[other].at_least(extension.earliest_arrival(node, other, too_late)),
                )
            } else {
                let too_early = arrive[node].apply(atom.value).saturating_sub(1);
                (
                    graph.arc(other, node),
                    leaves_too_late(resource, other, node, too_early),
                )
            }
        });
        if let Some((arc, bound)) = cases
            .clone()
            .find(|&(arc, bound)| past.is_true(arc) && past.is_true(bound))
        {
            return reason.extend([arc, bound]);
        }
        // Either rules the arc out as a way round the atom. The older makes the better clause.
        let level = |atom: Atom| {
            if past.is_true(atom) {
                past.domains.level_of(atom)
            } else {
                u32::MAX
            }
        };
        reason.extend(cases.map(|(arc, bound)| {
            if level(bound) < level(!arc) {
                bound
            } else {
                !arc
            }
        }));
    }

    fn rules(&self, domains: &Domains, term: Signed) -> Vec<Rule> {
        let ResourceVars {
            graph,
            leave,
            arrive,
            extension,
        } = &*self.resource;
        let (nodes, steps) = (0..graph.len(), extension.least_steps());
        let mut rules = Vec::new();
        for head in nodes.clone().filter(|&head| arrive[head] == term) {
            let from = |tail: usize| Shifted {
                term: leave[tail],
                offset: steps.at(tail, head).into(),
            };
            rules.push(one_of(
                domains,
                nodes
                    .clone()
                    .map(|tail| (graph.arc(tail, head), from(tail))),
            ));
        }
        for tail in nodes.clone().filter(|&tail| leave[tail] == -term) {
            let to = |head: usize| Shifted {
                term: -arrive[head],
                offset: steps.at(tail, head).into(),
            };
            rules.push(one_of(
                domains,
                nodes.clone().map(|head| (graph.arc(tail, head), to(head))),
            ));
        }
        rules
    }
}

/// The rule for a value that is pushed by whichever of the arcs is used. One of them must be.
fn one_of(domains: &Domains, arcs: impl Iterator<Item = (Atom, Shifted)>) -> Rule {
    let (mut sources, mut premises) = (Vec::new(), Vec::new());
    for (arc, source) in arcs {
        if domains.is_true(arc) {
            return Rule::reaches(source.term, source.offset, vec![arc]);
        } else if domains.is_false(arc) {
            premises.push(!arc);
        } else {
            sources.push(source);
        }
    }
    Rule {
        premises,
        claim: Claim::ReachesOneOf(sources),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::ArcValues;
    use crate::testing::graphs::Graph;

    /// Node 0 is left at 0 and reached again by 40. Each arc takes 10.
    fn scheduled(heads: &[&str], windows: [(i64, i64); 2]) -> (Graph, Rc<ResourceVars>) {
        let mut graph = Graph::new(heads);
        let steps = ArcValues::from_fn(3, |tail, head| if tail == head { 0 } else { 10 });
        let clock = graph.clock(steps, &[(0, 0), windows[0], windows[1]], 40);
        post(&mut graph.engine, clock.clone(), None);
        (graph, clock)
    }

    #[test]
    fn late_arcs_go_and_windows_close_in() {
        let (mut graph, clock) = scheduled(&["12", "02", "01"], [(0, 15), (0, 99)]);
        assert_eq!(graph.removed(), Ok(vec![(2, 1)]));
        assert_eq!(graph.bounds(&clock.leave), [(0, 0), (10, 15), (10, 30)]);
        assert_eq!(graph.engine.state.min(clock.arrive[0]), 20);
    }

    #[test]
    fn a_node_that_cannot_be_reached_in_time_keeps_only_its_loop_as_a_way_in() {
        let (mut graph, clock) = scheduled(&["12", "012", "01"], [(0, 5), (10, 99)]);
        assert_eq!(graph.removed(), Ok(vec![(0, 1), (2, 1)]));
        assert_eq!(graph.bounds(&clock.leave)[1], (0, 5));
    }
}
