//! The float constraints, sorted into definitions and rows.

use super::function::{FloatId, Function, Term};
use super::interval::Interval;
use super::numbers::noise;
use super::stated::{FloatObjective, FloatVariable, Row};
use crate::model::Diagnostic;

#[derive(Debug)]
pub struct Node {
    pub variable: FloatVariable,
    /// `None` for a *free* variable, which the search has to choose.
    pub definition: Option<Function>,
    /// The values that the definition can give.
    pub implied: Interval,
}

impl Node {
    pub fn new(variable: FloatVariable) -> Self {
        Self {
            variable,
            definition: None,
            implied: Interval::ALL,
        }
    }

    /// The ends of the domain that say more than the definition does. The others are infinite.
    pub fn limits(&self) -> Interval {
        /// The compiler's bounds on a long sum differ from ours by the noise of several terms.
        const NOISY_TERMS: f64 = 4.0;
        let mut limits = self.variable.domain;
        if limits.min <= self.implied.min + NOISY_TERMS * noise(limits.min) {
            limits.min = f64::NEG_INFINITY;
        }
        if limits.max >= self.implied.max - NOISY_TERMS * noise(limits.max) {
            limits.max = f64::INFINITY;
        }
        limits
    }

    pub fn has_limits(&self) -> bool {
        self.limits() != Interval::ALL
    }

    pub fn bounds(&self) -> Interval {
        self.implied.intersect(self.limits())
    }
}

/// A row without constants among its terms.
#[derive(Debug)]
pub struct PlannedRow {
    pub row: Row,
    /// The stated constraint that it comes from.
    pub source: usize,
}

#[derive(Debug)]
pub struct Plan {
    /// The stated variables, and then some more.
    pub nodes: Vec<Node>,
    /// Each variable comes after the inputs of its definition.
    pub order: Vec<FloatId>,
    pub rows: Vec<PlannedRow>,
    pub objective: Option<FloatObjective>,
}

impl Plan {
    pub fn node(&self, var: FloatId) -> &Node {
        &self.nodes[var.index()]
    }

    pub fn definition(&self, var: FloatId) -> Option<&Function> {
        self.node(var).definition.as_ref()
    }

    pub fn bounds(&self, var: FloatId) -> Interval {
        self.node(var).bounds()
    }

    pub fn constant(&self, var: FloatId) -> Option<f64> {
        match self.definition(var) {
            Some(Function::Constant(value)) => Some(*value),
            _ => None,
        }
    }

    pub fn is_integer(&self, var: FloatId) -> bool {
        matches!(self.definition(var), Some(Function::Integer(_)))
    }

    pub fn is_lookup(&self, var: FloatId) -> bool {
        matches!(self.definition(var), Some(Function::Lookup { .. }))
    }

    /// Whether it is data, which each of its users can scale in its own way.
    pub fn is_leaf(&self, var: FloatId) -> bool {
        self.constant(var).is_some() || self.is_integer(var) || self.is_lookup(var)
    }

    /// Adds a variable at the end of the order. Messages give it the name of `namesake`.
    pub fn add(&mut self, function: Function, namesake: FloatId) -> FloatId {
        let mut node = Node::new(self.node(namesake).variable.clone());
        node.variable.domain = Interval::ALL;
        node.definition = Some(function);
        self.nodes.push(node);
        let var = FloatId(self.nodes.len() as u32 - 1);
        self.order.push(var);
        var
    }

    pub fn add_row(&mut self, mut row: Row, source: usize) {
        row.rhs -= self.take_constants(&mut row.terms);
        self.rows.push(PlannedRow { row, source });
    }

    /// Removes the terms that are constant, and returns their sum.
    pub fn take_constants(&self, terms: &mut Vec<Term>) -> f64 {
        let mut sum = 0.0;
        terms.retain(|term| {
            let value = self.constant(term.var);
            sum += term.weight * value.unwrap_or(0.0);
            value.is_none() && term.weight != 0.0
        });
        sum
    }

    /// `rest` continues a sentence about the variable.
    pub fn refusal(&self, var: FloatId, rest: &str) -> Diagnostic {
        let FloatVariable { name, line, .. } = &self.node(var).variable;
        Diagnostic {
            line: *line,
            message: format!("the float variable `{name}` {rest}"),
        }
    }
}
