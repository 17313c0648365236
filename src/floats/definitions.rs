//! Chooses which constraint defines each variable. What is left over is free, or a row.

use super::function::{FloatId, Function, Term};
use super::interval::Interval;
use super::plan::{Node, Plan};
use super::stated::{Comparison, FloatConstraint, FloatModel, Row};
use crate::model::Condition;

pub fn plan(stated: &FloatModel) -> Plan {
    let mut sorter = Sorter::new(stated);
    sorter.absorb_limits();
    sorter.define_all();
    sorter.finish()
}

struct Sorter<'a> {
    stated: &'a FloatModel,
    plan: Plan,
    /// By variable: it has its place in the order.
    is_placed: Vec<bool>,
    /// By variable: some function gives it, and so no equation should.
    is_result: Vec<bool>,
    /// By variable: the functions and equations that read it.
    readers: Vec<Vec<usize>>,
    /// By constraint: how many of the variables that it reads have no place yet.
    unplaced: Vec<usize>,
    /// By constraint: a domain or a definition says all that it does.
    is_used: Vec<bool>,
    /// Constraints that may now define a variable.
    ready: Vec<usize>,
}

/// One term for each variable, and none with the weight zero.
fn merged(terms: &[Term]) -> Vec<Term> {
    let mut terms = terms.to_vec();
    terms.sort_by_key(|term| term.var);
    terms.dedup_by(|next, kept| {
        let is_same = next.var == kept.var;
        if is_same {
            kept.weight += next.weight;
        }
        is_same
    });
    terms.retain(|term| term.weight != 0.0);
    terms
}

fn is_equation(row: &Row) -> bool {
    (row.comparison, row.condition) == (Comparison::Eq, Condition::Always)
}

/// The variable that stands alone on one side, as in `total = a + b`.
fn subject(terms: &[Term]) -> Option<FloatId> {
    let (positive, negative): (Vec<Term>, Vec<Term>) =
        terms.iter().partition(|term| term.weight > 0.0);
    match (&positive[..], &negative[..]) {
        ([alone], [_, _, ..]) | ([_, _, ..], [alone]) => Some(alone.var),
        _ => None,
    }
}

fn single_value(domain: Interval) -> Option<f64> {
    (domain.width() == 0.0).then_some(domain.min)
}

impl<'a> Sorter<'a> {
    fn new(stated: &'a FloatModel) -> Self {
        let (variables, constraints) = (stated.variables.len(), stated.constraints.len());
        Self {
            stated,
            plan: Plan {
                nodes: stated.variables.iter().cloned().map(Node::new).collect(),
                order: Vec::new(),
                rows: Vec::new(),
                objective: stated.objective,
            },
            is_placed: vec![false; variables],
            is_result: vec![false; variables],
            readers: vec![Vec::new(); variables],
            unplaced: vec![0; constraints],
            is_used: vec![false; constraints],
            ready: Vec::new(),
        }
    }

    fn restrict(&mut self, var: FloatId, allowed: Interval) {
        let domain = &mut self.plan.nodes[var.index()].variable.domain;
        *domain = domain.intersect(allowed);
    }

    /// Moves into the domains what limits a single variable.
    fn absorb_limits(&mut self) {
        for (source, constraint) in self.stated.constraints.iter().enumerate() {
            match constraint {
                FloatConstraint::Row(row) => {
                    if let Some((var, allowed)) = self.as_limit(row) {
                        self.restrict(var, allowed);
                        self.is_used[source] = true;
                    }
                }
                FloatConstraint::Function {
                    function: Function::Sqrt(var),
                    ..
                } => self.restrict(*var, Interval::FROM_ZERO),
                _ => {}
            }
        }
    }

    fn as_limit(&self, row: &Row) -> Option<(FloatId, Interval)> {
        let (mut rhs, mut open) = (row.rhs, None);
        for term in &row.terms {
            match single_value(self.stated.variables[term.var.index()].domain) {
                Some(value) => rhs -= term.weight * value,
                None if open.is_none() => open = Some(*term),
                None => return None,
            }
        }
        let Term { weight, var } = open?;
        let limit = Some(rhs / weight).filter(|limit| limit.is_finite())?;
        let allowed = match (row.condition, row.comparison) {
            (Condition::Always, Comparison::Eq) => Interval::point(limit),
            (Condition::Always, Comparison::Le) if weight > 0.0 => {
                Interval::new(f64::NEG_INFINITY, limit)
            }
            (Condition::Always, Comparison::Le) => Interval::new(limit, f64::INFINITY),
            _ => return None,
        };
        Some((var, allowed))
    }

    /// Follows the definitions as far as they lead, and then frees one more variable.
    fn define_all(&mut self) {
        self.list_readers();
        let candidates = self.candidates();
        for &var in &candidates {
            if let Some(value) = single_value(self.plan.node(var).variable.domain) {
                self.place(var, Some(Function::Constant(value)));
            }
        }
        self.follow_definitions();
        for var in candidates {
            if !self.is_placed[var.index()] {
                self.place(var, None);
                self.follow_definitions();
            }
        }
    }

    fn list_readers(&mut self) {
        for (source, constraint) in self.stated.constraints.iter().enumerate() {
            let inputs = match constraint {
                FloatConstraint::Function { function, result } => {
                    self.is_result[result.index()] = true;
                    function.inputs()
                }
                FloatConstraint::Row(row) if is_equation(row) && !self.is_used[source] => {
                    merged(&row.terms).iter().map(|term| term.var).collect()
                }
                _ => continue,
            };
            self.unplaced[source] = inputs.len();
            self.ready.push(source);
            for var in inputs {
                self.readers[var.index()].push(source);
            }
        }
        self.ready.reverse();
    }

    /// All variables, those first that look least like the result of something.
    fn candidates(&self) -> Vec<FloatId> {
        let mut looks_defined = self.is_result.clone();
        for constraint in &self.stated.constraints {
            if let FloatConstraint::Row(row) = constraint
                && is_equation(row)
                && let Some(var) = subject(&row.terms)
            {
                looks_defined[var.index()] = true;
            }
        }
        if let Some(objective) = self.stated.objective {
            looks_defined[objective.var.index()] = true;
        }
        let variables = &self.stated.variables;
        let mut vars: Vec<FloatId> = (0..variables.len() as u32).map(FloatId).collect();
        vars.sort_by_key(|var| {
            (
                looks_defined[var.index()],
                variables[var.index()].introduced,
            )
        });
        vars
    }

    fn place(&mut self, var: FloatId, definition: Option<Function>) {
        self.plan.nodes[var.index()].definition = definition;
        self.plan.order.push(var);
        self.is_placed[var.index()] = true;
        for &reader in &self.readers[var.index()] {
            self.unplaced[reader] -= 1;
            if self.unplaced[reader] <= 1 {
                self.ready.push(reader);
            }
        }
    }

    fn follow_definitions(&mut self) {
        while let Some(source) = self.ready.pop() {
            match (&self.stated.constraints[source], self.unplaced[source]) {
                _ if self.is_used[source] => {}
                (FloatConstraint::Function { function, result }, 0) => {
                    self.use_function(function, *result, source);
                }
                (FloatConstraint::Row(row), 1) => self.use_equation(row, source),
                _ => {}
            }
        }
    }

    /// If the result has its place already, as a time along a route does, a row ties the two.
    fn use_function(&mut self, function: &Function, result: FloatId, source: usize) {
        self.is_used[source] = true;
        let function = self.simplified(function);
        if self.is_placed[result.index()] {
            let value = self.plan.add(function, result);
            let tie = Row::between(result, Comparison::Eq, value);
            self.plan.add_row(tie, source);
        } else {
            self.place(result, Some(function));
        }
    }

    fn use_equation(&mut self, row: &Row, source: usize) {
        let (mut terms, open): (Vec<Term>, Vec<Term>) = merged(&row.terms)
            .into_iter()
            .partition(|term| self.is_placed[term.var.index()]);
        let Term { weight, var } = open[0];
        if self.is_result[var.index()] {
            return;
        }
        self.is_used[source] = true;
        let constant = (row.rhs - self.plan.take_constants(&mut terms)) / weight;
        for term in &mut terms {
            term.weight /= -weight;
        }
        self.place(var, Some(Function::Sum { terms, constant }));
    }

    /// The plainer function that constant operands leave.
    fn simplified(&self, function: &Function) -> Function {
        let constant = |var: FloatId| self.plan.constant(var);
        let multiple = |var: FloatId, weight: f64| {
            let mut terms = vec![var.times(weight)];
            let constant = self.plan.take_constants(&mut terms);
            Function::Sum { terms, constant }
        };
        let simpler = match *function {
            Function::Times(a, b) => constant(a)
                .map(|factor| multiple(b, factor))
                .or_else(|| constant(b).map(|factor| multiple(a, factor))),
            Function::Divide(a, b) => constant(b)
                .filter(|divisor| divisor.is_normal())
                .map(|divisor| multiple(a, divisor.recip())),
            Function::Power(a, b) if constant(b) == Some(1.0) => Some(multiple(a, 1.0)),
            Function::Power(a, b) if constant(b) == Some(2.0) && constant(a).is_none() => {
                Some(Function::Times(a, a))
            }
            _ => None,
        };
        simpler.unwrap_or_else(|| function.clone())
    }

    fn finish(mut self) -> Plan {
        for (source, constraint) in self.stated.constraints.iter().enumerate() {
            if let FloatConstraint::Row(row) = constraint
                && !self.is_used[source]
            {
                let terms = merged(&row.terms);
                self.plan.add_row(Row { terms, ..*row }, source);
            }
        }
        self.plan
    }
}

#[cfg(test)]
mod tests {
    use crate::floats::fixture::solve;

    #[test]
    fn an_equation_defines_whichever_variable_is_left() {
        let found = solve(
            "var float: y :: output_var; var float: x; var 1..2: k;
        constraint float_lin_eq([3.0, 2.0], [x, y], 7.0); constraint int2float(k, x);
        solve satisfy;",
        );
        assert_eq!(found, ["y = 0.5;", "y = 2.0;"]);
    }

    #[test]
    fn a_circle_of_definitions_is_cut_at_a_free_variable() {
        let found = solve(
            "var 0.0..9.0: t :: output_var; var float: later;
        constraint float_lin_eq([1.0, -1.0], [later, t], -1.0);
        constraint float_max(later, 2.5, t); solve minimize t;",
        );
        assert_eq!(found, ["t = 2.5;"]);
    }
}
