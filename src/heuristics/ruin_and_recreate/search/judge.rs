//! Asks the model itself what it makes of a plan. That halves the speed of the search, so it is done
//! for every plan only once the model has shown that it has a rule or a cost that the search lacks.

use super::route::Route;
use super::route_order::RouteOrder;
use crate::heuristics::evaluation::Evaluator;
use crate::heuristics::ruin_and_recreate::rules::Rules;
use crate::model::VarId;

/// An objective that is off the line by more than this share has a part that the costs lack.
const LINE_TOLERANCE: f64 = 1e-9;
const MAX_SAMPLES: usize = 100;

#[derive(Clone, Copy)]
pub struct Verdict {
    /// `None` if the model has none.
    pub objective: Option<f64>,
    pub violations: f64,
}

/// A feasible plan's cost, and its objective.
#[derive(Clone, Copy)]
struct Sample {
    cost: f64,
    objective: f64,
}

pub struct Judge {
    evaluator: Evaluator,
    pub order: RouteOrder,
    successors: Vec<u32>,
    samples: Vec<Sample>,
    /// What a unit of the objective is worth in costs, once that has been asked.
    scale: Option<f64>,
}

impl Judge {
    pub fn new(evaluator: Evaluator) -> Self {
        Self {
            evaluator,
            order: RouteOrder::default(),
            successors: Vec::new(),
            samples: Vec::new(),
            scale: None,
        }
    }

    /// Only what differs from the last plan that was kept is evaluated.
    pub fn rate(&mut self, rules: &Rules, routes: &[Route]) -> Verdict {
        self.evaluator.undo();
        self.order.write(rules, routes, &mut self.successors);
        self.evaluator.evaluate_successors(&self.successors);
        Verdict {
            objective: self.evaluator.objective(),
            violations: self.evaluator.violations(),
        }
    }

    /// The plan that was last rated is the one that the next will be like.
    pub fn keep(&mut self) {
        self.evaluator.keep();
    }

    /// Finds the order of the routes that the model minds least.
    pub fn rate_in_best_order(&mut self, rules: &Rules, routes: &[Route]) -> Verdict {
        let (mut best, mut best_order) = (self.rate(rules, routes), self.order);
        for order in RouteOrder::all(rules) {
            if best.violations == 0.0 {
                break;
            }
            self.order = order;
            let verdict = self.rate(rules, routes);
            if verdict.violations < best.violations {
                (best, best_order) = (verdict, order);
            }
        }
        if std::mem::replace(&mut self.order, best_order) != best_order {
            self.rate(rules, routes);
        }
        best
    }

    /// Takes note of what one of the first feasible plans costs in both views.
    pub fn compare(&mut self, rules: &Rules, routes: &[Route], cost: f64) {
        if self.evaluator.objective().is_some()
            && self.samples.len() < MAX_SAMPLES
            && let Some(objective) = self.rate(rules, routes).objective
        {
            self.samples.push(Sample { cost, objective });
        }
    }

    /// The samples with the least and the greatest key.
    fn extremes(&self, key: impl Fn(&Sample) -> f64) -> Option<[Sample; 2]> {
        let order = |a: &Sample, b: &Sample| key(a).total_cmp(&key(b));
        let samples = self.samples.iter().copied();
        Some([samples.clone().min_by(order)?, samples.max_by(order)?])
    }

    /// Whether the samples show that the objective does not rise in line with the cost.
    pub fn has_other_objective(&self) -> bool {
        let Some([low, high]) = self.extremes(|sample| sample.cost) else {
            return false;
        };
        let slope =
            (high.objective - low.objective) / (high.cost - low.cost).max(f64::MIN_POSITIVE);
        let is_off = |sample: &Sample| {
            let expected = low.objective + slope.clamp(0.0, f64::MAX) * (sample.cost - low.cost);
            (sample.objective - expected).abs() > LINE_TOLERANCE * (1.0 + sample.objective.abs())
        };
        (high.cost > low.cost && slope <= 0.0) || self.samples.iter().any(is_off)
    }

    /// The ratio by which costs and objectives vary among the samples. It must not change later.
    pub fn scale(&mut self) -> f64 {
        if let Some(scale) = self.scale {
            return scale;
        }
        let spread = |key: fn(&Sample) -> f64| {
            self.extremes(key)
                .map_or(0.0, |[low, high]| key(&high) - key(&low))
        };
        let ratio = spread(|sample| sample.cost) / spread(|sample| sample.objective);
        *self
            .scale
            .insert(if ratio.is_normal() { ratio } else { 1.0 })
    }

    /// Of the plan that was last rated. Where any value is open, the engine may know a better one.
    pub fn key_values(&self) -> Vec<(VarId, i64)> {
        match self.evaluator.open_count() {
            0 => self.evaluator.key_values(),
            _ => Vec::new(),
        }
    }

    pub fn take_steps(&mut self) -> u64 {
        std::mem::take(&mut self.evaluator.steps)
    }
}
