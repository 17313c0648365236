//! The search that the model asks for: its branching, restarts, warm start and `relax_and_reconstruct`.

use super::{Strategy, luby};
use crate::engine::{Atom, Engine, Var};
use crate::model::Restarts;
use crate::search::board::Incumbent;
use crate::search::branching::Style;
use crate::search::episode::{End, Episode, Start};

/// `relax_and_reconstruct` alone could never prove anything, so one run in this many keeps nothing.
const RUNS_PER_FREE_RUN: u64 = 10;

pub struct Annotated {
    restarts: Restarts,
    warm_start: Vec<Atom>,
    reconstruct: Option<(Vec<Var>, u32)>,
    runs: u64,
    random: fastrand::Rng,
}

impl Annotated {
    pub fn new(
        restarts: Option<Restarts>,
        warm_start: Vec<Atom>,
        reconstruct: Option<(Vec<Var>, u32)>,
        seed: u64,
    ) -> Self {
        let restarts = restarts.unwrap_or(if reconstruct.is_some() { Restarts::Luby(250) } else { Restarts::Never });
        Self { restarts, warm_start, reconstruct, runs: 1, random: fastrand::Rng::with_seed(seed) }
    }
}

impl Strategy for Annotated {
    fn plan(&mut self, _engine: &Engine, incumbent: Option<&Incumbent>, is_idle: bool) -> Option<Episode> {
        let max_failures = match self.restarts {
            Restarts::Never => u64::MAX,
            Restarts::Constant(scale) => scale,
            Restarts::Linear(scale) => scale.saturating_mul(self.runs),
            Restarts::Luby(scale) => scale.saturating_mul(luby(self.runs)),
            Restarts::Geometric { base, scale } => (scale as f64 * base.powf((self.runs - 1) as f64)).max(1.0) as u64,
        };
        let start = match (incumbent, &self.reconstruct) {
            (Some(best), Some((vars, percent))) if is_idle || !self.runs.is_multiple_of(RUNS_PER_FREE_RUN) => {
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
        Some(Episode { start, max_failures, ..Episode::unlimited(Style::Annotated) })
    }

    fn record(&mut self, _engine: &Engine, end: End) {
        self.runs += u64::from(matches!(end, End::OutOfBudget | End::Refuted));
    }
}
