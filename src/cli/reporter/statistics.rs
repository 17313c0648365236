//! The statistics that `-s` prints, under the names that MiniZinc knows.

use super::Reporter;
use crate::flatzinc::output;

impl Reporter {
    pub(super) fn statistics(&self) -> String {
        let workers = &self.account.workers;
        let first = workers.first().cloned().unwrap_or_default();
        let peak_depth = workers.iter().map(|worker| worker.peak_depth).max();
        let counts = [
            ("nodes", self.total(|worker| worker.nodes)),
            ("failures", self.total(|worker| worker.failures)),
            ("restarts", self.total(|worker| worker.restarts)),
            ("variables", first.variables),
            ("propagators", first.propagators),
            ("propagations", self.total(|worker| worker.propagations)),
            ("peakDepth", peak_depth.unwrap_or(0)),
            ("nogoods", self.total(|worker| worker.nogoods)),
            ("nSolutions", self.solutions),
        ];
        let reading = self.reading_time.min(self.account.elapsed);
        let times = [
            ("initTime", reading),
            ("solveTime", self.account.elapsed - reading),
        ];
        let bound = |bound: i64| self.float_bound(bound).unwrap_or_else(|| bound.to_string());
        let objective = self.objective().map(|value| value.to_string());
        let tolerance = self
            .account
            .units
            .map(|units| output::float(units.tolerance()));
        let values = [
            ("objective", self.float_objective().or(objective)),
            ("objectiveBound", self.bound().map(bound)),
            ("rootBound", first.root_bound.or(self.bound()).map(bound)),
            ("objectiveTolerance", tolerance),
        ];
        let mut entries = Vec::new();
        for (name, count) in counts {
            entries.push((name, count.to_string()));
        }
        for (name, time) in times {
            entries.push((name, format!("{:.4}", time.as_secs_f64())));
        }
        for (name, value) in values {
            if let Some(value) = value {
                entries.push((name, value));
            }
        }
        output::statistics(&entries)
    }
}
