//! The objective and its bound, in the model's units.

use super::Reporter;
use crate::flatzinc::output;

impl Reporter {
    pub(super) fn objective(&self) -> Option<i64> {
        self.account.incumbents.last().map(|&(_, value)| value)
    }

    pub(super) fn bound(&self) -> Option<i64> {
        self.account.bounds.last().map(|&(_, bound)| bound)
    }

    /// Takes over the units of a float objective, and notes the tolerances.
    pub(super) fn start_floats(&mut self) {
        let Some(floats) = self.floats() else {
            return;
        };
        let units = floats.objective_units();
        let in_words = |tolerance: f64| match tolerance {
            0.0 => "exactly".into(),
            _ => format!("to within {tolerance:.1e}"),
        };
        let mut text = format!("floats are compared {}", in_words(floats.tolerance()));
        if let Some(units) = units {
            text += &format!(", and optimised {}", in_words(units.tolerance()));
        }
        self.account.units = units;
        self.progress.note(&text);
    }

    /// The objective of the best solution, if it is a float.
    pub(super) fn float_objective(&self) -> Option<String> {
        let value = self.doubles.get(self.floats()?.objective()?.index())?;
        Some(output::float(*value))
    }

    /// The bound that `bound` stands for, if the objective is a float.
    pub(super) fn float_bound(&self, bound: i64) -> Option<String> {
        Some(output::float(self.account.units?.bound(bound)))
    }

    pub(super) fn shown_objective(&self) -> Option<String> {
        let whole = || Some(self.account.show_cost(self.routing(), self.objective()?));
        self.float_objective().or_else(whole)
    }

    fn shown_bound(&self) -> Option<String> {
        let bound = self.bound()?;
        let whole = || self.account.show_cost(self.routing(), bound);
        Some(self.float_bound(bound).unwrap_or_else(whole))
    }

    /// The best objective, the bound and the gap between them, in words.
    pub(super) fn standing(&self) -> String {
        let [best, bound] = [self.shown_objective(), self.shown_bound()]
            .map(|shown| shown.unwrap_or("none".into()));
        let mut text = format!("best {best}, bound {bound}");
        if let (Some(best), Some(bound)) = (self.objective(), self.bound()) {
            let gap = 100.0 * best.abs_diff(bound) as f64 / (best as f64).abs().max(1.0);
            text += &format!(", gap {gap:.2}%");
        }
        text
    }
}
