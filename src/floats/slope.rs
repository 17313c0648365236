//! How each variable moves with the free ones, once the integers are fixed.

use super::function::{FloatId, Function, Term};
use super::interval::Interval;
use super::plan::Plan;

/// Describes the worst of the pieces into which extremes and selections cut a function.
#[derive(Clone, Copy, Debug)]
pub struct Slope {
    /// How many free variables raise it.
    pub rising: u32,
    /// How many lower it.
    pub falling: u32,
    /// Around the sizes of their weights.
    pub weights: Interval,
    pub is_curved: bool,
    /// One of those free variables.
    pub witness: FloatId,
}

impl Slope {
    fn of_free(var: FloatId) -> Self {
        Self {
            rising: 1,
            falling: 0,
            weights: Interval::point(1.0),
            is_curved: false,
            witness: var,
        }
    }

    /// Like `x - y`, `x` or `-y`. Limits on such expressions have their corners on any grid that
    /// holds their constants.
    pub fn is_difference(self) -> bool {
        self.rising <= 1
            && self.falling <= 1
            && self.weights == Interval::point(1.0)
            && !self.is_curved
    }

    /// Whether several free variables count in it, and not all alike.
    pub fn is_weighted(self) -> bool {
        self.rising.saturating_add(self.falling) > 1
            && (self.weights.width() > 0.0 || self.is_curved)
    }

    pub fn is_monotone(self) -> bool {
        self.rising == 0 || self.falling == 0
    }

    pub fn negated(self) -> Self {
        Self {
            rising: self.falling,
            falling: self.rising,
            ..self
        }
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            rising: self.rising.saturating_add(other.rising),
            falling: self.falling.saturating_add(other.falling),
            ..self.or(other)
        }
    }

    /// Of a function that is now the one and now the other.
    pub fn or(self, other: Self) -> Self {
        Self {
            rising: self.rising.max(other.rising),
            falling: self.falling.max(other.falling),
            weights: self.weights.hull(other.weights),
            is_curved: self.is_curved || other.is_curved,
            witness: self.witness,
        }
    }

    fn times(self, factor: Interval) -> Self {
        let scaled = Self {
            weights: self.weights * factor.abs(),
            ..self
        };
        match (factor.min < 0.0, factor.max > 0.0) {
            (false, _) => scaled,
            (true, false) => scaled.negated(),
            (true, true) => scaled.or(scaled.negated()),
        }
    }

    fn curved(self) -> Self {
        Self {
            is_curved: true,
            ..self
        }
    }

    /// Of a function about which nothing is known.
    fn erratic(self) -> Self {
        let twice = self.plus(self).curved();
        twice.or(twice.negated())
    }
}

/// A variable that the integers determine has no slope.
pub struct Slopes(Vec<Option<Slope>>);

impl Slopes {
    pub fn new(plan: &Plan) -> Self {
        let mut slopes = Self(vec![None; plan.nodes.len()]);
        for &var in &plan.order {
            slopes.0[var.index()] = match plan.definition(var) {
                Some(function) => slopes.of_function(plan, function),
                None => Some(Slope::of_free(var)),
            };
        }
        slopes
    }

    pub fn of(&self, var: FloatId) -> Option<Slope> {
        self.0[var.index()]
    }

    pub fn of_sum(&self, terms: &[Term]) -> Option<Slope> {
        let of_term = |term: &Term| Some(self.of(term.var)?.times(Interval::point(term.weight)));
        terms.iter().filter_map(of_term).reduce(Slope::plus)
    }

    fn of_function(&self, plan: &Plan, function: &Function) -> Option<Slope> {
        let inputs = function.inputs().into_iter();
        let any = inputs.filter_map(|var| self.of(var)).reduce(Slope::or)?;
        Some(match *function {
            Function::Sum { ref terms, .. } => self.of_sum(terms)?,
            Function::Abs(var) => any.times(signs(plan.bounds(var))),
            Function::Times(a, b) => self.of_product(plan, a, b)?,
            Function::Divide(_, b) if self.of(b).is_none() => {
                any.times(signs(plan.bounds(b)) * Interval::FROM_ZERO)
            }
            Function::Sqrt(_) => any.curved(),
            Function::Divide(..) | Function::Power(..) | Function::Other(..) => any.erratic(),
            _ => any,
        })
    }

    fn of_product(&self, plan: &Plan, a: FloatId, b: FloatId) -> Option<Slope> {
        let part = |own: FloatId, other: FloatId| {
            let factor = plan.bounds(other);
            // A flag only turns the term on and off.
            let is_flag = plan.is_integer(other) && factor.magnitude() <= 1.0;
            Some(
                self.of(own)?
                    .times(if is_flag { signs(factor) } else { factor }),
            )
        };
        match (part(a, b), part(b, a)) {
            (Some(first), Some(second)) => Some(first.plus(second).curved()),
            (first, second) => first.or(second),
        }
    }
}

/// 1, -1, or the interval between them.
fn signs(values: Interval) -> Interval {
    match (values.min < 0.0, values.max > 0.0) {
        (false, _) => Interval::point(1.0),
        (true, false) => Interval::point(-1.0),
        (true, true) => Interval::new(-1.0, 1.0),
    }
}
