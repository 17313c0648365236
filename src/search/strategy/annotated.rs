//! The search that the model asks for: its branching, restarts, warm start and
//! `relax_and_reconstruct`.

use super::leaps::Leaps;
use super::{Strategy, luby};
use crate::engine::{Atom, Engine, Signed, Var};
use crate::model::Restarts;
use crate::search::branching::Style;
use crate::search::episode::{End, Episode, Start};
use crate::search::neighbourhood::Neighbourhoods;
use crate::search::shared::Incumbent;

/// `relax_and_reconstruct` alone could never prove anything, so one run in this many keeps nothing.
const RUNS_PER_FREE_RUN: u64 = 10;

/// Neighbourhoods get one unit of work for this many of the model's search, which has a start
/// before they begin.
const WORK_PER_HELP: u64 = 3;
const HEAD_START: u64 = 100_000_000;

/// A leap may take this many failures, plus the mean for a solution of the streak. Then the model's
/// search goes on.
const FAILURES_PER_LEAP: u64 = 100;

/// Where the tour heuristics cannot see a side constraint, neighbourhoods supply incumbents in
/// their place.
struct Help<'a> {
    neighbourhoods: Neighbourhoods<'a>,
    spent: u64,
    runs: u64,
    /// The work at which the running neighbourhood began.
    started_at: Option<u64>,
    /// Where the model's search resumes.
    path: Vec<Atom>,
}

pub struct Annotated<'a> {
    help: Option<Help<'a>>,
    restarts: Restarts,
    warm_start: Vec<Atom>,
    reconstruct: Option<(Vec<Var>, u32)>,
    /// The objective, if the search may ask it for leaps.
    leaping: Option<Signed>,
    leaps: Leaps,
    /// The running episode is a leap, which is no part of the model's own search.
    is_in_leap: bool,
    runs: u64,
    random: fastrand::Rng,
}

impl<'a> Annotated<'a> {
    pub fn new(
        restarts: Option<Restarts>,
        warm_start: Vec<Atom>,
        reconstruct: Option<(Vec<Var>, u32)>,
        neighbourhoods: Option<Neighbourhoods<'a>>,
        leaping: Option<Signed>,
        seed: u64,
    ) -> Self {
        let restarts = restarts.unwrap_or(if reconstruct.is_some() {
            Restarts::Luby(250)
        } else {
            Restarts::Never
        });
        let help = neighbourhoods
            .filter(|_| restarts == Restarts::Never)
            .map(|neighbourhoods| Help {
                neighbourhoods,
                spent: 0,
                runs: 0,
                started_at: None,
                path: Vec::new(),
            });
        Self {
            help,
            restarts,
            warm_start,
            reconstruct,
            leaping,
            leaps: Leaps::default(),
            is_in_leap: false,
            runs: 1,
            random: fastrand::Rng::with_seed(seed),
        }
    }
}

impl Help<'_> {
    fn plan(&mut self, work: u64, best: &Incumbent, is_idle: bool) -> Episode {
        if is_idle || work > HEAD_START + (WORK_PER_HELP + 1) * self.spent {
            self.started_at = Some(work);
            self.runs += 1;
            return Episode::in_neighbourhood(self.neighbourhoods.choose(&best.values), self.runs);
        }
        let start = Start::Follow(std::mem::take(&mut self.path));
        Episode {
            start,
            max_work: HEAD_START.max(work / 4),
            ..Episode::unlimited(Style::Annotated)
        }
    }

    fn record(&mut self, engine: &Engine, end: End) {
        if let Some(started_at) = self.started_at.take() {
            self.spent += engine.state.work() - started_at + 1_000;
            self.neighbourhoods.record(end);
        } else if matches!(end, End::OutOfBudget | End::Interrupted) {
            self.path = engine.decisions().collect();
        }
    }
}

impl Strategy for Annotated<'_> {
    fn plan(
        &mut self,
        engine: &Engine,
        incumbent: Option<&Incumbent>,
        is_idle: bool,
    ) -> Option<Episode> {
        let leaping = self.leaping.zip(incumbent).filter(|_| !is_idle);
        let goal =
            leaping.and_then(|(objective, best)| self.leaps.goal(&engine.state, objective, best));
        self.is_in_leap = goal.is_some();
        if self.is_in_leap {
            let max_failures =
                FAILURES_PER_LEAP + engine.state.conflicts() / u64::from(self.leaps.streak());
            return Some(Episode {
                goal,
                max_failures,
                ..Episode::unlimited(Style::Annotated)
            });
        }
        if let Some((help, best)) = self.help.as_mut().zip(incumbent) {
            return Some(help.plan(engine.state.work(), best, is_idle));
        }
        let max_failures = match self.restarts {
            Restarts::Never => u64::MAX,
            Restarts::Constant(scale) => scale,
            Restarts::Linear(scale) => scale.saturating_mul(self.runs),
            Restarts::Luby(scale) => scale.saturating_mul(luby(self.runs)),
            Restarts::Geometric { base, scale } => {
                (scale as f64 * base.powf((self.runs - 1) as f64)).max(1.0) as u64
            }
        };
        let start = match (incumbent, &self.reconstruct) {
            (Some(best), Some((vars, percent)))
                if is_idle || !self.runs.is_multiple_of(RUNS_PER_FREE_RUN) =>
            {
                Start::Pin(
                    vars.iter()
                        .filter(|_| self.random.u32(..100) < *percent)
                        .map(|var| var.is(best.values[var.index()]))
                        .collect(),
                )
            }
            _ if is_idle => return None,
            (None, _) => Start::Follow(self.warm_start.clone()),
            _ => Start::Follow(Vec::new()),
        };
        Some(Episode {
            start,
            max_failures,
            ..Episode::unlimited(Style::Annotated)
        })
    }

    fn record(&mut self, engine: &Engine, end: End) {
        self.leaps.record(end, !self.is_in_leap);
        if self.is_in_leap {
            return;
        }
        self.help
            .iter_mut()
            .for_each(|help| help.record(engine, end));
        self.runs += u64::from(matches!(end, End::OutOfBudget | End::Refuted));
    }
}
