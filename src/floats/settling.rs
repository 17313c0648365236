//! Takes the rounding out of the free variables of a solution. A time that its twin has put just
//! short of the arrival moves to the arrival itself.

use super::function::{FloatId, Function, Term};
use super::plan::Plan;
use super::stated::{Comparison, Row};
use crate::model::Condition;

/// A value as it depends on the free variables near this solution: `anchor + offset`.
#[derive(Clone, Copy)]
struct Form {
    anchor: Option<FloatId>,
    offset: f64,
}

impl Form {
    fn fixed(offset: f64) -> Self {
        Self {
            anchor: None,
            offset,
        }
    }

    fn value(self, floats: &[f64]) -> f64 {
        self.anchor.map_or(0.0, |anchor| floats[anchor.index()]) + self.offset
    }
}

pub struct Settling<'a> {
    plan: &'a Plan,
    integers: &'a [i64],
    floats: &'a [f64],
    /// By variable, unless it is more involved.
    forms: Vec<Option<Form>>,
    /// By free variable: the values that it must reach, and nearly has.
    floors: Vec<Vec<Form>>,
}

impl<'a> Settling<'a> {
    pub fn new(plan: &'a Plan, integers: &'a [i64], floats: &'a [f64]) -> Self {
        let mut settling = Self {
            plan,
            integers,
            floats,
            forms: vec![None; plan.nodes.len()],
            floors: vec![Vec::new(); plan.nodes.len()],
        };
        for &var in &plan.order {
            settling.forms[var.index()] = settling.form(var);
        }
        settling
    }

    fn form(&self, var: FloatId) -> Option<Form> {
        let Some(function) = self.plan.definition(var) else {
            return Some(Form {
                anchor: Some(var),
                offset: 0.0,
            });
        };
        if let Some(chosen) = function.chosen(self.floats, |var| self.integers[var.index()]) {
            return self.forms[chosen.index()];
        }
        if let Function::Sum { terms, constant } = function {
            let (sum, opposed) = self.difference(terms, 1.0, *constant)?;
            return opposed.is_none().then_some(sum);
        }
        let is_fixed =
            |input: &FloatId| self.forms[input.index()].is_some_and(|form| form.anchor.is_none());
        let is_fixed = function.inputs().iter().all(is_fixed);
        is_fixed.then(|| Form::fixed(self.floats[var.index()]))
    }

    /// Writes `sign * terms + constant` as a form, less perhaps one free variable.
    fn difference(
        &self,
        terms: &[Term],
        sign: f64,
        constant: f64,
    ) -> Option<(Form, Option<FloatId>)> {
        let (mut sum, mut opposed) = (Form::fixed(constant), None);
        for term in terms {
            let (form, weight) = (self.forms[term.var.index()]?, sign * term.weight);
            sum.offset += weight * form.offset;
            let place = if weight > 0.0 {
                &mut sum.anchor
            } else {
                &mut opposed
            };
            if let Some(anchor) = form.anchor
                && (weight.abs() != 1.0 || place.replace(anchor).is_some())
            {
                return None;
            }
        }
        Some((sum, opposed))
    }

    /// Notes the row if it holds a free variable up.
    pub fn read(&mut self, row: &Row, tolerance: f64) {
        if let Condition::If(flag) | Condition::Iff(flag) = row.condition
            && (self.integers[flag.var.index()] == 1) != flag.positive
        {
            return;
        }
        let signs: &[f64] = match row.comparison {
            Comparison::Le => &[1.0],
            Comparison::Eq => &[1.0, -1.0],
            Comparison::Lt | Comparison::Ne => &[],
        };
        for &sign in signs {
            if let Some((floor, Some(var))) = self.difference(&row.terms, sign, -sign * row.rhs)
                && (floor.value(self.floats) - self.floats[var.index()]).abs() <= tolerance
            {
                self.floors[var.index()].push(floor);
            }
        }
    }

    /// The floats, with new values for the free ones. The lowest settle first, and the others rest
    /// on them.
    pub fn settled(&self) -> Vec<f64> {
        let mut floats = self.floats.to_vec();
        let mut is_pending: Vec<bool> = self
            .floors
            .iter()
            .map(|floors| !floors.is_empty())
            .collect();
        let mut vars = self.plan.order.clone();
        vars.retain(|var| is_pending[var.index()]);
        vars.sort_by(|a, b| floats[a.index()].total_cmp(&floats[b.index()]));
        for var in vars {
            let is_firm = |floor: &&Form| {
                floor
                    .anchor
                    .is_none_or(|anchor| !is_pending[anchor.index()])
            };
            let floors = self.floors[var.index()].iter().filter(is_firm);
            if let Some(value) = floors.map(|floor| floor.value(&floats)).reduce(f64::max) {
                let domain = self.plan.bounds(var);
                floats[var.index()] = value.min(domain.max).max(domain.min);
            }
            is_pending[var.index()] = false;
        }
        floats
    }
}

#[cfg(test)]
mod tests {
    use crate::floats::fixture::solve;

    #[test]
    fn times_are_printed_as_the_sums_of_their_steps() {
        let step = 2f64.sqrt();
        let found = solve(&format!(
            "var 0.0..9.0: b :: output_var; var 0.0..9.0: a :: output_var;
        var 1..2: k; var float: step; constraint array_float_element(k, [{step}, 3.0], step);
        constraint float_le(step, a); constraint float_lin_le([1.0, 1.0, -1.0], [a, step, b], 0.0);
        solve minimize b;"
        ));
        assert_eq!(found, [format!("b = {}; a = {step};", step + step)]);
    }
}
