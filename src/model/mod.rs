//! A problem as plain data: variables, constraints, objective, annotations and output.

mod annotation;
mod check;
mod constraint;
mod int_set;
mod route;

pub use annotation::{
    Annotations, Branching, Phase, Reconstruct, Restarts, ValueChoice, VarChoice,
};
pub use constraint::{
    Cells, Circuit, Condition, Consistency, Constraint, Linear, Literal, Operator, Relation, Task,
};
pub use int_set::IntSet;
pub use route::{ArcRow, ArcSum, Capacity, Fleet, Pressure, Route, Stamp, Timing};

use hashbrown::HashMap;

/// The largest magnitude of a value. The spare values at either end let a bound be negated or moved by one.
pub const MAX_VALUE: i64 = i64::MAX - 1;

/// `None` if the number is too large to be the value of a variable.
pub fn as_value(number: i128) -> Option<i64> {
    i64::try_from(number)
        .ok()
        .filter(|value| (-MAX_VALUE..=MAX_VALUE).contains(value))
}

/// The most nodes in a circuit. Two of their numbers then fit in 32 bits.
pub const MAX_CIRCUIT_NODES: usize = 50_000;

/// A fault in the text that a model is read from, or a warning about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub line: usize,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VarId(pub u32);

impl VarId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An integer variable. A Boolean has the values 0 and 1, and a constant has one value.
#[derive(Clone, Debug)]
pub struct Variable {
    pub domain: IntSet,
    pub is_bool: bool,
    /// Made up by the compiler, so rarely a good variable to branch on.
    pub introduced: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Objective {
    pub var: VarId,
    pub maximize: bool,
}

/// A variable or array to print with each solution.
#[derive(Clone, Debug)]
pub struct Output {
    pub name: String,
    /// The index range of each dimension; `None` for a single variable.
    pub dimensions: Option<Vec<(i64, i64)>>,
    pub vars: Vec<VarId>,
    pub is_bool: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub variables: Vec<Variable>,
    pub constraints: Vec<Constraint>,
    pub objective: Option<Objective>,
    pub annotations: Annotations,
    pub outputs: Vec<Output>,
    constants: HashMap<i64, VarId>,
}

impl Model {
    pub fn add_variable(&mut self, variable: Variable) -> VarId {
        self.variables.push(variable);
        VarId(self.variables.len() as u32 - 1)
    }

    /// Adds an integer variable that the solver needs for itself.
    pub fn add_auxiliary(&mut self, domain: IntSet) -> VarId {
        self.add_variable(Variable {
            domain,
            is_bool: false,
            introduced: true,
        })
    }

    pub fn constant(&mut self, value: i64) -> VarId {
        if let Some(&var) = self.constants.get(&value) {
            return var;
        }
        let var = self.add_auxiliary(IntSet::range(value, value));
        self.constants.insert(value, var);
        var
    }

    pub fn domain(&self, var: VarId) -> &IntSet {
        &self.variables[var.index()].domain
    }

    pub fn fixed_value(&self, var: VarId) -> Option<i64> {
        self.domain(var).single()
    }

    pub fn restrict(&mut self, var: VarId, allowed: &IntSet) {
        let domain = &mut self.variables[var.index()].domain;
        *domain = domain.intersect(allowed);
    }

    pub fn var_ids(&self) -> impl Iterator<Item = VarId> + use<> {
        (0..self.variables.len() as u32).map(VarId)
    }
}
