//! The float part of a model, as it was read.

use hashbrown::HashMap;

use super::function::{FloatId, Function, Term};
use super::interval::Interval;
use crate::model::{Condition, VarId};

#[derive(Clone, Debug)]
pub struct FloatVariable {
    /// With `line`, for a refusal.
    pub name: String,
    pub line: usize,
    pub domain: Interval,
    pub introduced: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Le,
    Lt,
    Eq,
    Ne,
}

/// The sum of `terms` compares so with `rhs`.
#[derive(Clone, Debug)]
pub struct Row {
    pub terms: Vec<Term>,
    pub comparison: Comparison,
    pub rhs: f64,
    pub condition: Condition,
}

impl Row {
    pub fn new(terms: Vec<Term>, comparison: Comparison, rhs: f64) -> Self {
        Self {
            terms,
            comparison,
            rhs,
            condition: Condition::Always,
        }
    }

    pub fn between(left: FloatId, comparison: Comparison, right: FloatId) -> Self {
        Self::new(vec![left.times(1.0), right.times(-1.0)], comparison, 0.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    Floor,
    Ceil,
    /// Halves go away from zero.
    Nearest,
}

impl Rounding {
    /// Where a value lies, seen from its rounded value. One end does not belong to it.
    pub fn offsets(self) -> Interval {
        match self {
            Self::Floor => Interval::new(0.0, 1.0),
            Self::Ceil => Interval::new(-1.0, 0.0),
            Self::Nearest => Interval::new(-0.5, 0.5),
        }
    }
}

#[derive(Clone, Debug)]
pub enum FloatConstraint {
    Row(Row),
    Function {
        function: Function,
        result: FloatId,
    },
    Rounded {
        rounding: Rounding,
        var: FloatId,
        result: VarId,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct FloatObjective {
    pub var: FloatId,
    pub maximize: bool,
}

#[derive(Debug, Default)]
pub struct FloatModel {
    pub variables: Vec<FloatVariable>,
    pub constraints: Vec<FloatConstraint>,
    pub objective: Option<FloatObjective>,
    /// The floats to print, by position in `Model::outputs`.
    pub outputs: Vec<(usize, Vec<FloatId>)>,
    /// By their bits.
    constants: HashMap<u64, FloatId>,
}

impl FloatModel {
    pub fn is_empty(&self) -> bool {
        self.variables.is_empty() && self.constraints.is_empty()
    }

    pub fn add_variable(&mut self, variable: FloatVariable) -> FloatId {
        self.variables.push(variable);
        FloatId(self.variables.len() as u32 - 1)
    }

    pub fn constant(&mut self, value: f64) -> FloatId {
        if let Some(&var) = self.constants.get(&value.to_bits()) {
            return var;
        }
        let var = self.add_variable(FloatVariable {
            name: format!("{value:?}"),
            line: 1,
            domain: Interval::point(value),
            introduced: true,
        });
        self.constants.insert(value.to_bits(), var);
        var
    }

    pub fn add_row(&mut self, row: Row) {
        self.constraints.push(FloatConstraint::Row(row));
    }

    pub fn add_function(&mut self, function: Function, result: FloatId) {
        let constraint = FloatConstraint::Function { function, result };
        self.constraints.push(constraint);
    }
}
