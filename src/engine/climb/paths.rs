//! Where each step of a climb adds a constant, as travel does along a tour, the climb ends at
//! shortest paths.
//!
//! Each climber gets one step: it is at least as high as one of its sources plus an offset. If the
//! offsets round every cycle add up to more than zero, no solution can take its sources round a
//! cycle. So each climber has a chain of sources that leads to a bound at rest, and is at least as
//! high as the shortest such chain allows. A climber without any such chain has no value at all.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::climbers::Climb;
use super::shortcut::Shortcut;
use crate::engine::atom::{Atom, Signed};
use crate::engine::domains::Domains;
use crate::engine::rule::{Claim, Rule, Scaled, Shifted};

/// Above all values, and far from overflow when offsets are added to it or taken from it.
const ENDLESS: i128 = 1 << 100;
/// An offset of this size is no part of a slow climb.
const MAX_OFFSET: i128 = 1 << 70;

/// Where the premises hold, a climber is at least as high as one of the sources.
struct Step {
    sources: Vec<Shifted>,
    premises: Vec<Atom>,
}

/// A climber, and how far a chain of sources lifts it. The order is by that distance.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Lift {
    by: i128,
    climber: usize,
}

pub(super) fn shortcut(climb: &Climb, domains: &Domains) -> Option<Shortcut> {
    let paths = Paths::new(climb, domains);
    let ends = paths.ends();
    let term = |at: usize| climb.climbers[at].term;
    let mut raised: Vec<usize> = (0..ends.len())
        .filter(|&at| climb.is_worthwhile(domains, term(at), ends[at]))
        .collect();
    // One failure is enough, and has the shorter reason.
    if let Some(&failing) = raised
        .iter()
        .find(|&&at| ends[at] > domains.max(term(at)).into())
    {
        raised = vec![failing];
    }
    if raised.is_empty() {
        return None;
    }
    let bounds = raised
        .iter()
        .map(|&at| term(at).at_least(ends[at]))
        .collect();
    Some(Shortcut {
        bounds,
        because: paths.explain(raised, &ends),
    })
}

struct Paths<'a> {
    climb: &'a Climb,
    domains: &'a Domains,
    /// By climber. One without a step counts as at rest.
    steps: Vec<Option<Step>>,
}

impl<'a> Paths<'a> {
    fn new(climb: &'a Climb, domains: &'a Domains) -> Self {
        let mut paths = Self {
            climb,
            domains,
            steps: Vec::new(),
        };
        for (at, climber) in climb.climbers.iter().enumerate() {
            let mut steps = climber
                .last_rules
                .iter()
                .filter_map(|rule| paths.step(climber.term, rule));
            let step = steps.find(|step| paths.keeps_cycles_positive(at, step));
            paths.steps.push(step);
        }
        paths
    }

    fn min(&self, term: Signed) -> i128 {
        self.domains.min(term).into()
    }

    /// How far a source is above the climber now. Round a cycle, the slacks add up to the same as
    /// the offsets.
    fn slack(&self, at: usize, source: Shifted) -> i128 {
        self.min(source.term) + source.offset - self.min(self.climb.climbers[at].term)
    }

    /// No slack may be negative, and a climber with no slack must have risen before this one. Every
    /// cycle has a source that did not, and so has a positive slack.
    fn keeps_cycles_positive(&self, at: usize, step: &Step) -> bool {
        step.sources.iter().all(|&source| {
            let rose_before = self
                .climb
                .position(source.term)
                .is_none_or(|other| other < at);
            source.offset.abs() < MAX_OFFSET
                && self.slack(at, source) >= if rose_before { 0 } else { 1 }
        })
    }

    fn step(&self, term: Signed, rule: &Rule) -> Option<Step> {
        match &rule.claim {
            Claim::ReachesOneOf(sources) => Some(Step {
                sources: sources.clone(),
                premises: rule.premises.clone(),
            }),
            Claim::SumAtMost { terms, limit } => {
                self.step_of_sum(term, terms, *limit, &rule.premises)
            }
        }
    }

    /// Of the terms that weigh at least as much as the climber, the one that rose last is the
    /// source. All other weight stays at its present bounds.
    fn step_of_sum(
        &self,
        term: Signed,
        terms: &[Scaled],
        limit: i128,
        premises: &[Atom],
    ) -> Option<Step> {
        let own = terms.iter().position(|part| part.term == -term)?;
        let weight = terms[own].weight;
        let heavy = (0..terms.len()).filter(|&index| index != own && terms[index].weight >= weight);
        let source = heavy.max_by_key(|&index| self.climb.position(terms[index].term))?;
        let (mut premises, mut room) = (premises.to_vec(), limit);
        for (index, part) in terms.iter().enumerate().filter(|(index, _)| *index != own) {
            let resting = if index == source {
                part.weight - weight
            } else {
                part.weight
            };
            if resting > 0 {
                room = room.checked_sub(resting.checked_mul(self.min(part.term))?)?;
                premises.push(self.domains.lower(part.term));
            }
        }
        // Now `weight * (source - term) <= room`.
        let offset = room.div_euclid(weight).checked_neg()?;
        Some(Step {
            sources: vec![Shifted {
                term: terms[source].term,
                offset,
            }],
            premises,
        })
    }

    /// The position of a climber that has a step.
    fn stepping(&self, term: Signed) -> Option<usize> {
        self.climb
            .position(term)
            .filter(|&at| self.steps[at].is_some())
    }

    /// The bound at which each climber comes to rest: Dijkstra's algorithm on the slacks.
    fn ends(&self) -> Vec<i128> {
        let count = self.steps.len();
        let mut followers = vec![Vec::new(); count];
        let mut queue = BinaryHeap::new();
        // Chains start at what is at rest. Every other source is an arc to the climber that follows
        // it.
        for (climber, step) in self.steps.iter().enumerate() {
            let Some(step) = step else {
                queue.push(Reverse(Lift { by: 0, climber }));
                continue;
            };
            for &source in &step.sources {
                let lift = Lift {
                    by: self.slack(climber, source),
                    climber,
                };
                match self.stepping(source.term) {
                    Some(other) => followers[other].push(lift),
                    None => queue.push(Reverse(lift)),
                }
            }
        }
        // No slack is negative, so the first lift that reaches a climber is its least.
        let mut ends = vec![ENDLESS; count];
        while let Some(Reverse(Lift { by, climber })) = queue.pop() {
            if ends[climber] != ENDLESS {
                continue;
            }
            ends[climber] = self.min(self.climb.climbers[climber].term) + by;
            for next in &followers[climber] {
                if ends[next.climber] == ENDLESS {
                    queue.push(Reverse(Lift {
                        by: by + next.by,
                        climber: next.climber,
                    }));
                }
            }
        }
        ends
    }

    /// The premises of the steps that lead to the `pending` climbers, and the bounds of the sources
    /// that are high enough already. Where the climbers stand now plays no part, so the reason
    /// holds for any climb over the same steps.
    fn explain(&self, mut pending: Vec<usize>, ends: &[i128]) -> Vec<Atom> {
        let mut is_explained = vec![false; ends.len()];
        let mut because = Vec::new();
        while let Some(at) = pending.pop() {
            if std::mem::replace(&mut is_explained[at], true) {
                continue;
            }
            let step = self.steps[at]
                .as_ref()
                .expect("a climber without a step is not raised");
            because.extend(&step.premises);
            for source in &step.sources {
                let needed = ends[at] - source.offset;
                if self.min(source.term) >= needed {
                    because.push(source.term.at_least(needed));
                } else {
                    pending.push(
                        self.stepping(source.term)
                            .expect("a source at rest is high enough"),
                    );
                }
            }
        }
        because
    }
}
