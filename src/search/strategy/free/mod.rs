//! The free search: a portfolio of search methods, which share one set of learned clauses. The next
//! episode goes to the method that is furthest behind its share of the work.

mod portfolio;
mod raise;

pub use portfolio::{Portfolio, Sparsification};

use super::leaps::Leaps;
use super::{Strategy, luby};
use crate::engine::{Engine, Priority};
use crate::search::branching::Style;
use crate::search::episode::{End, Episode, Start};
use crate::search::shared::Incumbent;
use portfolio::{Arm, MIN_RAISING_SHARE, Method};
use raise::Raise;

/// The unit of Luby's sequence.
const FAILURES_PER_RESTART: u64 = 100;
/// The least work in an episode of branch and bound, whose restarts are dear.
const MIN_DESCENT: u64 = 20_000_000;
/// Beyond that, an episode is the method's work so far divided by this, so restarts grow rarer.
const DESCENT_DIVISOR: f64 = 3.0;
/// An episode that is counted in failures still ends after the work of so many descents.
const MAX_DESCENTS: u64 = 4;
/// Each episode counts for this much more, so that one without any work still passes the turn on.
const EPISODE_OVERHEAD: u64 = 1_000;
/// Until there is a solution, one episode in so many follows the warm start.
const WARM_START_PERIOD: u64 = 4;
/// The share of the neighbourhoods jumps with each solution, to within these limits, and fades
/// slowly without one.
const SHARE_GROWTH: f64 = 1.5;
const MIN_SHARE_AFTER_SOLUTION: f64 = 0.7;
const MAX_SHARE: f64 = 2.0;
const SHARE_DECAY: f64 = 0.995;
const MIN_SHARE: f64 = 0.15;
/// Where the incumbent is trusted, each refuted raise divides the share of raising by this.
const RAISING_DIVISOR: f64 = 4.0;
/// After this many solutions in a row, the sparse search yields to the methods that can ask for a
/// leap.
const MAX_SPARSE_STREAK: u32 = 100;

pub struct Free<'a> {
    portfolio: Portfolio<'a>,
    arms: Vec<Arm>,
    /// The arm whose episode is running, and the work of the engine when that began.
    current: usize,
    started_at: u64,
    leaps: Leaps,
    raise: Raise,
}

impl<'a> Free<'a> {
    pub fn new(portfolio: Portfolio<'a>) -> Self {
        let arms = portfolio.arms();
        Self {
            portfolio,
            arms,
            current: 0,
            started_at: 0,
            leaps: Leaps::default(),
            raise: Raise::default(),
        }
    }

    fn is_ready(
        &self,
        method: Method,
        engine: &Engine,
        has_incumbent: bool,
        is_idle: bool,
    ) -> bool {
        match method {
            Method::Neighbourhood => has_incumbent,
            Method::Path => !has_incumbent && !is_idle,
            Method::RaiseBound => {
                (has_incumbent || self.portfolio.is_guided)
                    && !is_idle
                    && self
                        .portfolio
                        .objective
                        .is_some_and(|objective| !engine.state.is_fixed(objective.var))
            }
            Method::Sparse if self.leaps.are_on() && self.leaps.streak() > MAX_SPARSE_STREAK => {
                false
            }
            Method::Sparse => {
                self.portfolio
                    .sparsification
                    .is_some_and(|Sparsification { var, kept, .. }| {
                        !is_idle && kept < engine.state.max(var)
                    })
            }
            _ => !is_idle,
        }
    }

    /// The style, the budget and the goal of the current method.
    fn new_episode(&mut self, engine: &Engine, incumbent: Option<&Incumbent>) -> Option<Episode> {
        let arm = &self.arms[self.current];
        let portfolio = &mut self.portfolio;
        let proving_style = if portfolio.is_guided || portfolio.arcs_only {
            Style::Arcs
        } else {
            Style::Activity
        };
        let descent = MIN_DESCENT.max((arm.clock * arm.share.min(1.0) / DESCENT_DIVISOR) as u64);
        let by_failures = |style| Episode {
            max_failures: FAILURES_PER_RESTART * luby(arm.episodes + 1),
            max_work: MAX_DESCENTS * descent,
            ..Episode::unlimited(style)
        };
        let by_work = |goal| Episode {
            goal,
            max_work: descent,
            ..Episode::unlimited(proving_style)
        };
        let episode = match arm.method {
            Method::Annotated => by_failures(Style::Annotated),
            Method::Path => Episode {
                lowest: Priority::Structure,
                ..by_failures(Style::Path)
            },
            Method::Activity => by_failures(Style::Activity),
            Method::QuickActivity => Episode {
                lowest: Priority::Structure,
                ..by_failures(Style::Activity)
            },
            Method::Arcs => Episode {
                style: Style::Arcs,
                ..by_work(None)
            },
            Method::Sparse => by_work(
                portfolio
                    .sparsification
                    .map(|Sparsification { var, kept, .. }| var.at_most(kept)),
            ),
            Method::RaiseBound => {
                let goal = |objective| self.raise.goal(&engine.state, objective);
                by_work(portfolio.objective.map(goal))
            }
            Method::Neighbourhood => {
                let neighbourhoods = portfolio.neighbourhoods.as_mut()?;
                let kept = neighbourhoods.choose(&incumbent?.values);
                Episode::in_neighbourhood(kept, arm.episodes)
            }
        };
        Some(episode)
    }
}

impl Strategy for Free<'_> {
    fn plan(
        &mut self,
        engine: &Engine,
        incumbent: Option<&Incumbent>,
        is_idle: bool,
    ) -> Option<Episode> {
        let ready = (0..self.arms.len()).filter(|&at| {
            self.is_ready(self.arms[at].method, engine, incumbent.is_some(), is_idle)
        });
        self.current = ready.min_by(|&a, &b| self.arms[a].clock.total_cmp(&self.arms[b].clock))?;
        // A method that had to wait has no claim to the time that has passed.
        let now = self.arms[self.current].clock;
        for arm in &mut self.arms {
            arm.clock = arm.clock.max(now);
        }
        self.started_at = engine.state.work();
        let mut episode = self.new_episode(engine, incumbent)?;
        let arm = &mut self.arms[self.current];
        let portfolio = &self.portfolio;
        // Only a decision that raises the bound on both sides leaves halves that are easier than
        // the whole.
        episode.may_split = !portfolio.is_guided || arm.method == Method::Arcs;
        if arm.method != Method::Neighbourhood {
            let starts_warm = incumbent.is_none()
                && arm.path.is_empty()
                && arm.episodes.is_multiple_of(WARM_START_PERIOD);
            episode.start = Start::Follow(if starts_warm {
                portfolio.warm_start.clone()
            } else {
                std::mem::take(&mut arm.path)
            });
        }
        if episode.goal.is_none()
            && let (Some(objective), Some(best)) = (portfolio.objective, incumbent)
        {
            episode.goal = self.leaps.goal(&engine.state, objective, best);
        }
        Some(episode)
    }

    fn record(&mut self, engine: &Engine, end: End) {
        let arm = &mut self.arms[self.current];
        let work = engine.state.work() - self.started_at + EPISODE_OVERHEAD;
        arm.clock += work as f64 / arm.share;
        arm.episodes += u64::from(end == End::OutOfBudget || arm.method == Method::Neighbourhood);
        let resumes = matches!(
            arm.method,
            Method::Arcs | Method::Sparse | Method::RaiseBound
        );
        if resumes && !matches!(end, End::Refuted | End::CubeDone) {
            arm.path = engine.decisions().collect();
        }
        match (arm.method, end) {
            (Method::Neighbourhood, _) => {
                arm.share = if end == End::Solution {
                    (arm.share * SHARE_GROWTH).clamp(MIN_SHARE_AFTER_SOLUTION, MAX_SHARE)
                } else {
                    (arm.share * SHARE_DECAY).max(MIN_SHARE)
                };
                if let Some(neighbourhoods) = &mut self.portfolio.neighbourhoods {
                    neighbourhoods.record(end);
                }
            }
            (Method::Sparse, End::Refuted) => {
                if let Some(sparse) = &mut self.portfolio.sparsification {
                    sparse.kept *= 2;
                }
            }
            (Method::RaiseBound, End::Refuted) => {
                self.raise.record_refutation(work < MIN_DESCENT);
                arm.path.clear();
                if self.portfolio.trusts_heuristic {
                    arm.share = (arm.share / RAISING_DIVISOR).max(MIN_RAISING_SHARE);
                }
            }
            _ => {}
        }
        let had_own_goal = matches!(arm.method, Method::RaiseBound | Method::Sparse);
        self.leaps.record(end, had_own_goal);
    }
}
