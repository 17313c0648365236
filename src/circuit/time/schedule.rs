//! Removes the arcs that arrive too late, and tightens each time by the arcs that can lead to the node and leave it.

use std::rc::Rc;

use super::{Clock, Passes};
use crate::engine::{
    Atom, Claim, Domains, Engine, Events, Outcome, Past, Priority, Propagator, Rule, Shifted,
    Signed, State,
};

pub fn post(engine: &mut Engine, clock: Rc<Clock>) {
    let times = clock
        .leave
        .iter()
        .map(|time| time.on_min())
        .chain(clock.arrive.iter().map(|&time| (-time).on_min()));
    let triggers: Vec<_> = clock.graph.triggers(Events::ANY).chain(times).collect();
    engine.add(
        Schedule {
            clock,
            passes: Passes::default(),
            arcs: Vec::new(),
            entering: Vec::new(),
            leaving: Vec::new(),
        },
        triggers,
    );
}

/// A note is twice the node, plus 1 for its latest departure rather than its earliest arrival.
struct Schedule {
    clock: Rc<Clock>,
    passes: Passes,
    arcs: Vec<(usize, usize)>,
    /// For each node: the best time that its arcs allow, and their number.
    entering: Vec<(i128, u32)>,
    leaving: Vec<(i128, u32)>,
}

impl Propagator for Schedule {
    fn name(&self) -> &'static str {
        "time (windows)"
    }

    fn priority(&self) -> Priority {
        Priority::Global
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let Clock {
            graph,
            leave,
            arrive,
            steps,
        } = &*self.clock;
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
        self.entering.resize(n, (i128::MAX, 0));
        self.leaving.clear();
        self.leaving.resize(n, (i128::MIN, 0));
        for &(tail, head) in &self.arcs {
            let (step, deadline) = (
                i128::from(steps.at(tail, head)),
                i128::from(state.max(arrive[head])),
            );
            let arrival = i128::from(state.min(leave[tail])) + step;
            if arrival > deadline {
                state.imply(
                    !graph.arc(tail, head),
                    &[
                        leave[tail].at_least(deadline + 1 - step),
                        arrive[head].at_most(deadline),
                    ],
                )?;
                continue;
            }
            self.entering[head] = (
                self.entering[head].0.min(arrival),
                self.entering[head].1 + 1,
            );
            self.leaving[tail] = (
                self.leaving[tail].0.max(deadline - step),
                self.leaving[tail].1 + 1,
            );
        }
        for node in 0..n {
            if (1..=most_arcs).contains(&self.entering[node].1) {
                state.post(
                    arrive[node].at_least(self.entering[node].0),
                    state.lazy(2 * node),
                )?;
            }
            if (1..=most_arcs).contains(&self.leaving[node].1) {
                state.post(
                    leave[node].at_most(self.leaving[node].0),
                    state.lazy(2 * node + 1),
                )?;
            }
        }
        Ok(())
    }

    fn explain(&mut self, past: Past, atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        let Clock {
            graph,
            leave,
            arrive,
            steps,
        } = &*self.clock;
        let (node, is_departure) = (note as usize / 2, note % 2 == 1);
        let cases = (0..graph.len()).map(|other| match is_departure {
            true => (
                graph.arc(node, other),
                arrive[other].at_most(
                    i128::from(leave[node].apply(atom.value)) + i128::from(steps.at(node, other)),
                ),
            ),
            false => (
                graph.arc(other, node),
                leave[other].at_least(
                    i128::from(arrive[node].apply(atom.value)) - i128::from(steps.at(other, node)),
                ),
            ),
        });
        if let Some((arc, bound)) = cases
            .clone()
            .find(|&(arc, bound)| past.is_true(arc) && past.is_true(bound))
        {
            return reason.extend([arc, bound]);
        }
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
        let Clock {
            graph,
            leave,
            arrive,
            steps,
        } = &*self.clock;
        let nodes = 0..graph.len();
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

/// The rule for a time that is pushed by whichever of the arcs is used. One of them must be.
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
