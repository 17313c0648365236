//! The free search: a portfolio of ways to search, which share one set of learned clauses. The next episode goes to
//! the way that is furthest behind its share of the work.

use super::leaps::Leaps;
use super::{Strategy, luby};
use crate::engine::{Atom, Engine, Priority, Signed, Var};
use crate::search::board::Incumbent;
use crate::search::branching::Style;
use crate::search::episode::{End, Episode, Start};
use crate::search::neighbourhood::Neighbourhoods;

const FAILURES_PER_RESTART: u64 = 100;
/// The least work in an episode of branch and bound, whose restarts are dear.
const MIN_DESCENT: u64 = 20_000_000;
/// The first step by which the bound is raised, as a share of it.
const FIRST_RAISE: f64 = 5e-4;
const MIN_RAISING_SHARE: f64 = 0.05;
/// Ways that only pay on hard problems start with this much work on their account.
const LATE_START: f64 = 1.5e9;
/// After this many solutions in a row, the sparse search yields to the ways that can ask for a leap.
const MAX_SPARSE_STREAK: u32 = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    /// Branch and bound on the arcs, which resumes where it stopped.
    Arcs,
    /// Builds the tour from the depot on, until there is a first solution.
    Path,
    Annotated,
    Activity,
    /// The same, without the costly bounds.
    QuickActivity,
    Neighbourhood,
    /// Searches just above the bound, in ever larger steps. That raises the bound, and where no heuristic is at hand it
    /// finds the optimum sooner than a descent from a poor solution.
    RaiseBound,
    /// Searches the densest arcs only.
    Sparse,
}

struct Arm {
    way: Way,
    share: f64,
    /// The work that it has had, divided by its share at the time.
    clock: f64,
    episodes: u64,
    path: Vec<Atom>,
}

/// What the model offers to the free search.
pub struct Portfolio<'a> {
    pub objective: Option<Signed>,
    pub has_annotations: bool,
    pub has_circuit: bool,
    /// A first tour may be looked for in any way.
    pub builds_paths: bool,
    /// A bound guides the branching on arcs.
    pub is_guided: bool,
    /// Branching on arcs is all that is needed, or all that is allowed.
    pub arcs_only: bool,
    /// The incumbent is probably optimal, so that only the proof is left.
    pub trusts_heuristic: bool,
    /// The optimum may lie just above the bound and yet escape the heuristic, so a few first steps are worth trying.
    pub tries_climbing: bool,
    pub neighbourhoods: Option<Neighbourhoods<'a>>,
    /// The variable for the arcs that each node keeps, the number to start with, and whether a flag asks for it.
    pub sparsifier: Option<(Var, i64, bool)>,
    pub warm_start: Vec<Atom>,
}

pub struct Free<'a> {
    portfolio: Portfolio<'a>,
    arms: Vec<Arm>,
    current: usize,
    started_at: u64,
    leaps: Leaps,
    /// The step by which the bound is being raised, and the goal that it has led to.
    raise: (f64, Option<Atom>),
}

impl<'a> Free<'a> {
    pub fn new(portfolio: Portfolio<'a>) -> Self {
        let Portfolio {
            has_annotations,
            has_circuit,
            is_guided,
            arcs_only,
            ..
        } = portfolio;
        let when = |condition: bool, share: f64| if condition { share } else { 0.0 };
        let is_forced_sparse = portfolio.sparsifier.is_some_and(|sparsifier| sparsifier.2);
        let climbs = is_guided && !portfolio.trusts_heuristic;
        let raises_early = climbs || portfolio.tries_climbing;
        let raising_share = if raises_early { 1.0 } else { MIN_RAISING_SHARE };
        let ways = [
            (
                Way::Sparse,
                when(
                    portfolio.sparsifier.is_some(),
                    if is_forced_sparse { 1e9 } else { 0.15 },
                ),
                when(!is_forced_sparse, LATE_START),
            ),
            (Way::Path, when(portfolio.builds_paths, 0.3), 0.0),
            (
                Way::Annotated,
                when(
                    has_annotations && !arcs_only,
                    if is_guided { 0.15 } else { 0.5 },
                ),
                0.0,
            ),
            (
                Way::Arcs,
                if climbs {
                    0.4
                } else if is_guided || arcs_only {
                    1.0
                } else {
                    when(has_circuit, 0.1)
                },
                0.0,
            ),
            (
                Way::Activity,
                when(!arcs_only, if is_guided { 0.3 } else { 1.0 }),
                0.0,
            ),
            (Way::QuickActivity, when(is_guided && !arcs_only, 0.3), 0.0),
            (
                Way::Neighbourhood,
                when(portfolio.neighbourhoods.is_some(), 0.5),
                0.0,
            ),
            (
                Way::RaiseBound,
                when(portfolio.objective.is_some(), raising_share),
                when(!raises_early, LATE_START),
            ),
        ];
        let arms = ways
            .into_iter()
            .filter(|way| way.1 > 0.0)
            .map(|(way, share, clock)| Arm {
                way,
                share,
                clock,
                episodes: 0,
                path: Vec::new(),
            })
            .collect();
        Self {
            portfolio,
            arms,
            current: 0,
            started_at: 0,
            leaps: Leaps::default(),
            raise: (0.0, None),
        }
    }

    fn is_ready(&self, way: Way, engine: &Engine, has_incumbent: bool, is_idle: bool) -> bool {
        match way {
            Way::Neighbourhood => has_incumbent,
            Way::Path => !has_incumbent && !is_idle,
            Way::RaiseBound => {
                (has_incumbent || self.portfolio.is_guided)
                    && !is_idle
                    && self
                        .portfolio
                        .objective
                        .is_some_and(|objective| !engine.state.is_fixed(objective.var))
            }
            Way::Sparse if self.leaps.are_on() && self.leaps.streak() > MAX_SPARSE_STREAK => false,
            Way::Sparse => self
                .portfolio
                .sparsifier
                .is_some_and(|(var, kept, _)| !is_idle && kept < engine.state.max(var)),
            _ => !is_idle,
        }
    }
}

impl Strategy for Free<'_> {
    fn plan(
        &mut self,
        engine: &Engine,
        incumbent: Option<&Incumbent>,
        is_idle: bool,
    ) -> Option<Episode> {
        let ready = (0..self.arms.len())
            .filter(|&at| self.is_ready(self.arms[at].way, engine, incumbent.is_some(), is_idle));
        self.current = ready.min_by(|&a, &b| self.arms[a].clock.total_cmp(&self.arms[b].clock))?;
        // A way that had to wait has no claim to the time that has passed.
        let now = self.arms[self.current].clock;
        self.arms
            .iter_mut()
            .for_each(|arm| arm.clock = arm.clock.max(now));
        self.started_at = engine.state.work();
        let (arm, portfolio) = (&mut self.arms[self.current], &mut self.portfolio);
        let proving_style = if portfolio.is_guided || portfolio.arcs_only {
            Style::Arcs
        } else {
            Style::Activity
        };
        let descent = MIN_DESCENT.max((arm.clock * arm.share.min(1.0) / 3.0) as u64);
        let by_failures = |style| Episode {
            max_failures: FAILURES_PER_RESTART * luby(arm.episodes + 1),
            max_work: 4 * descent,
            ..Episode::unlimited(style)
        };
        let by_work = |goal| Episode {
            goal,
            max_work: descent,
            ..Episode::unlimited(proving_style)
        };
        let mut episode = match arm.way {
            Way::Annotated => by_failures(Style::Annotated),
            Way::Path => Episode {
                lowest: Priority::Structure,
                ..by_failures(Style::Path)
            },
            Way::Activity => by_failures(Style::Activity),
            Way::QuickActivity => Episode {
                lowest: Priority::Structure,
                ..by_failures(Style::Activity)
            },
            Way::Arcs => Episode {
                style: Style::Arcs,
                ..by_work(None)
            },
            Way::Sparse => by_work(portfolio.sparsifier.map(|(var, kept, _)| var.at_most(kept))),
            Way::RaiseBound => by_work(portfolio.objective.map(|objective| {
                let (min, max) = (engine.state.min(objective), engine.state.max(objective));
                let (step, goal) = &mut self.raise;
                *step = step
                    .max(FIRST_RAISE * (min as f64).abs())
                    .max(1.0)
                    .min(max.abs_diff(min) as f64 / 3.0);
                *goal = goal.filter(|&goal| engine.state.is_open(goal));
                *goal.get_or_insert(objective.at_most(i128::from(min) + *step as i128))
            })),
            Way::Neighbourhood => Episode::in_neighbourhood(
                portfolio
                    .neighbourhoods
                    .as_mut()?
                    .choose(&incumbent?.values),
                arm.episodes,
            ),
        };
        // Only a decision that raises the bound on both sides leaves halves that are easier than the whole.
        episode.may_split = !portfolio.is_guided || arm.way == Way::Arcs;
        if arm.way != Way::Neighbourhood {
            let is_first = incumbent.is_none() && arm.path.is_empty() && arm.episodes % 4 == 0;
            episode.start = Start::Follow(if is_first {
                portfolio.warm_start.clone()
            } else {
                std::mem::take(&mut arm.path)
            });
        }
        if let Some((objective, best)) = portfolio
            .objective
            .zip(incumbent)
            .filter(|_| episode.goal.is_none())
        {
            episode.goal = self.leaps.goal(&engine.state, objective, best);
        }
        Some(episode)
    }

    fn record(&mut self, engine: &Engine, end: End) {
        let (arm, work) = (
            &mut self.arms[self.current],
            engine.state.work() - self.started_at + 1_000,
        );
        arm.clock += work as f64 / arm.share;
        arm.episodes += u64::from(end == End::OutOfBudget || arm.way == Way::Neighbourhood);
        if matches!(arm.way, Way::Arcs | Way::Sparse | Way::RaiseBound)
            && !matches!(end, End::Refuted | End::CubeDone)
        {
            arm.path = engine.decisions().collect();
        }
        match (arm.way, end) {
            (Way::Neighbourhood, _) => {
                arm.share = if end == End::Solution {
                    (arm.share * 1.5).clamp(0.7, 2.0)
                } else {
                    (arm.share * 0.995).max(0.15)
                };
                self.portfolio
                    .neighbourhoods
                    .iter_mut()
                    .for_each(|neighbourhoods| neighbourhoods.record(end));
            }
            (Way::Sparse, End::Refuted) => self
                .portfolio
                .sparsifier
                .iter_mut()
                .for_each(|sparsifier| sparsifier.1 *= 2),
            (Way::RaiseBound, End::Refuted) => {
                self.raise = (
                    self.raise.0 * if work < MIN_DESCENT { 2.0 } else { 1.2 },
                    None,
                );
                arm.path.clear();
                if self.portfolio.trusts_heuristic {
                    arm.share = (arm.share / 4.0).max(MIN_RAISING_SHARE);
                }
            }
            _ => {}
        }
        self.leaps
            .record(end, matches!(arm.way, Way::RaiseBound | Way::Sparse));
    }
}
