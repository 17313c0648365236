//! Finds the arrays that accumulate along the tour, and their steps: using arc `(i, j)` implies
//! `x[j] - x[i] >= step[i][j]`. The bounds of `x` alone give some step for every arc, so whatever
//! is not recognised only makes steps smaller.

mod arrays;
mod bounds;

pub use arrays::find_arrays;
pub use bounds::MAX_STEP;

use hashbrown::{HashMap, HashSet};

use super::inequalities::ArcInequality;
use crate::graph::{ArcEnds, ArcValues};
use crate::model::{Model, SignedVar, VarId};
use crate::routing::ArcSet;
use bounds::{clamp_step, step_bounds, steps_of};

/// An array that grows on most arcs, or the negative of one that falls.
pub struct Steps {
    pub values: Vec<SignedVar>,
    pub steps: ArcValues,
    /// The steps of the negated array, which are the upper limits on `x[j] - x[i]`, negated.
    pub back_steps: ArcValues,
    /// The steps and the bounds of the variables say all that the inequalities say.
    pub is_complete: bool,
    /// The indices of the constraints that it was read from.
    pub sources: Vec<usize>,
    /// For each arc, the inequalities that hold when it is used, with all that it decides filled
    /// in.
    implied: Vec<ArcInequality>,
}

/// How many arcs at one end of a node step back, out of how many.
#[derive(Clone, Copy, Default)]
struct Falls {
    falling: usize,
    all: usize,
}

impl Steps {
    fn new(
        model: &Model,
        vars: &[VarId],
        implied: Vec<ArcInequality>,
        sources: Vec<usize>,
    ) -> Self {
        let values: Vec<SignedVar> = vars.iter().copied().map(SignedVar::from).collect();
        let negated: Vec<SignedVar> = values.iter().map(|&value| -value).collect();
        let mut is_covered = vec![false; implied.len()];
        let steps = steps_of(model, &values, &implied, &mut is_covered);
        let back_steps = steps_of(model, &negated, &implied, &mut is_covered);
        Self {
            values,
            steps,
            back_steps,
            is_complete: !is_covered.contains(&false),
            sources,
            implied,
        }
    }

    fn negate(&mut self) {
        std::mem::swap(&mut self.steps, &mut self.back_steps);
        for value in &mut self.values {
            *value = -*value;
        }
    }

    /// Whether at least as many arcs step forward as back.
    fn grows(&self, arcs: &ArcSet) -> bool {
        arcs.without_loops()
            .map(|(tail, head)| self.steps.at(tail, head).signum())
            .sum::<i64>()
            >= 0
    }

    /// The steps of the arcs for which `ends` puts other variables at the tail and the head.
    pub fn between(
        &self,
        model: &Model,
        ends: impl Fn(usize, usize) -> Option<(SignedVar, SignedVar)>,
    ) -> HashMap<ArcEnds, i64> {
        let mut steps = HashMap::new();
        for inequality in &self.implied {
            let (tail, head) = inequality.arc;
            if let Some((from, to)) = ends(tail, head) {
                let step = clamp_step(step_bounds(model, inequality, from, to).implied);
                let known = steps.entry(ArcEnds::new(tail, head)).or_insert(step);
                *known = step.max(*known);
            }
        }
        steps
    }

    /// The variables that the arcs into `node` push up, or that the arcs out of it push down.
    pub fn pushed_at(&self, node: usize, incoming: bool) -> Vec<VarId> {
        // On the left of `<=`, a variable of weight -1 is pushed up, and one of weight 1 down.
        let sign = if self.values[0].negated == incoming {
            1
        } else {
            -1
        };
        let is_at_node = |inequality: &&ArcInequality| {
            let (tail, head) = inequality.arc;
            node == if incoming { head } else { tail }
        };
        let terms = self
            .implied
            .iter()
            .filter(is_at_node)
            .flat_map(|inequality| &inequality.terms);
        terms
            .filter(|&&(weight, _)| weight == sign)
            .map(|&(_, var)| var)
            .collect()
    }

    fn holds_on_most_arcs(&self, arcs: &ArcSet, test: impl Fn(i64, i64) -> bool) -> bool {
        let holds = |&(tail, head): &(usize, usize)| {
            test(self.steps.at(tail, head), self.back_steps.at(tail, head))
        };
        2 * arcs.without_loops().filter(holds).count() > arcs.without_loops().count()
    }

    /// Most arcs change the value by a set amount.
    pub fn is_exact(&self, arcs: &ArcSet) -> bool {
        self.holds_on_most_arcs(arcs, |step, back_step| step >= -back_step)
    }

    /// Most arcs hand the value on unchanged, as they do the number of a vehicle.
    pub fn is_label(&self, arcs: &ArcSet) -> bool {
        self.holds_on_most_arcs(arcs, |step, back_step| step == 0 && back_step == 0)
    }

    /// The value falls along the arc, but by a set amount, as a load does at a delivery.
    fn carries_over(&self, model: &Model, inequality: &ArcInequality) -> bool {
        let (tail, head) = inequality.arc;
        let is_term = |value: SignedVar| {
            model.fixed_value(value.var).is_none()
                && inequality.terms.iter().any(|&(_, var)| var == value.var)
        };
        let step = self.steps.at(tail, head);
        let (least_at_head, _) = model.signed_bounds(self.values[head]);
        let (_, most_at_tail) = model.signed_bounds(self.values[tail]);
        let by_domains = least_at_head - most_at_tail;
        step < 0
            && is_term(self.values[tail])
            && is_term(self.values[head])
            && (i128::from(step) > by_domains || step == -self.back_steps.at(tail, head))
    }

    /// The nodes where it starts afresh: most arcs into them, or else out of them, step back.
    pub fn starts(&self, model: &Model, arcs: &ArcSet) -> Vec<usize> {
        let n = self.values.len();
        let carrying = self
            .implied
            .iter()
            .filter(|own| self.carries_over(model, own));
        let carried: HashSet<_> = carrying.map(|own| own.arc).collect();
        let (mut entering, mut leaving) = (vec![Falls::default(); n], vec![Falls::default(); n]);
        for (tail, head) in arcs.without_loops() {
            let falls = self.steps.at(tail, head) < 0 && !carried.contains(&(tail, head));
            for count in [&mut entering[head], &mut leaving[tail]] {
                count.falling += usize::from(falls);
                count.all += 1;
            }
        }
        let mostly_falling = |counts: &[Falls]| -> Vec<usize> {
            (0..n)
                .filter(|&node| 2 * counts[node].falling > counts[node].all)
                .collect()
        };
        let entered = mostly_falling(&entering);
        if entered.is_empty() {
            mostly_falling(&leaving)
        } else {
            entered
        }
    }
}
