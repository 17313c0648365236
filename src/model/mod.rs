//! A problem as plain data: variables, constraints, objective, annotations and output.

mod annotation;
mod check;
mod circuit;
mod constraint;
mod counting;
mod int_set;

pub use annotation::{
    Annotations, Branching, Phase, Reconstruct, Restarts, ValueChoice, VarChoice,
};
pub use circuit::{ArcSum, Circuit, OnTour, ResourceCircuit};
pub use constraint::{
    Cells, Condition, Consistency, Constraint, Linear, Literal, Operator, Relation, Task,
};
pub use int_set::IntSet;

use hashbrown::HashMap;

/// The largest magnitude of a value. The spare values at either end let a bound be negated or moved
/// by one.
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

/// A variable or its negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SignedVar {
    pub var: VarId,
    pub negated: bool,
}

impl SignedVar {
    /// 1, or -1 for the negative.
    pub fn sign(self) -> i64 {
        if self.negated { -1 } else { 1 }
    }
}

impl From<VarId> for SignedVar {
    fn from(var: VarId) -> Self {
        Self {
            var,
            negated: false,
        }
    }
}

impl std::ops::Neg for SignedVar {
    type Output = Self;

    fn neg(self) -> Self {
        Self {
            var: self.var,
            negated: !self.negated,
        }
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

/// A variable or an array that the user has named, for messages.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub vars: Vec<VarId>,
}

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub variables: Vec<Variable>,
    pub constraints: Vec<Constraint>,
    pub objective: Option<Objective>,
    pub annotations: Annotations,
    pub outputs: Vec<Output>,
    pub names: Vec<Name>,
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

    /// A copy with other constraints.
    pub fn with_constraints(&self, constraints: Vec<Constraint>) -> Self {
        Self {
            variables: self.variables.clone(),
            constraints,
            objective: self.objective,
            constants: self.constants.clone(),
            ..Self::default()
        }
    }

    /// The variable for a constant, if the model has made one.
    pub fn known_constant(&self, value: i64) -> Option<VarId> {
        self.constants.get(&value).copied()
    }

    /// Whether the constraint is a linear one that holds within the bounds, whatever the values.
    pub fn is_entailed(&self, index: usize) -> bool {
        let Constraint::Linear(linear) = &self.constraints[index] else {
            return false;
        };
        let (mut least, mut most) = (0, 0);
        for &(weight, var) in &linear.terms {
            let (min, max) = self.term_bounds(weight.into(), var);
            (least, most) = (least + min, most + max);
        }
        linear.condition == Condition::Always
            && match linear.relation {
                Relation::Le => most <= linear.rhs,
                Relation::Eq => least == linear.rhs && most == linear.rhs,
                Relation::Ne => linear.rhs < least || most < linear.rhs,
            }
    }

    pub fn domain(&self, var: VarId) -> &IntSet {
        &self.variables[var.index()].domain
    }

    pub fn fixed_value(&self, var: VarId) -> Option<i64> {
        self.domain(var).single()
    }

    /// The bounds of `weight * var`.
    pub fn term_bounds(&self, weight: i128, var: VarId) -> (i128, i128) {
        let (min, max) = self.domain(var).bounds().unwrap_or_default();
        let (a, b) = (weight * i128::from(min), weight * i128::from(max));
        (a.min(b), a.max(b))
    }

    /// The least that the weighted variables can add up to.
    pub fn least_sum(&self, terms: &[(i64, VarId)]) -> i128 {
        let least = |&(weight, var): &(i64, VarId)| self.term_bounds(weight.into(), var).0;
        terms.iter().map(least).sum()
    }

    pub fn signed_bounds(&self, term: SignedVar) -> (i128, i128) {
        self.term_bounds(term.sign().into(), term.var)
    }

    pub fn restrict(&mut self, var: VarId, allowed: &IntSet) {
        let domain = &mut self.variables[var.index()].domain;
        *domain = domain.intersect(allowed);
    }

    pub fn var_ids(&self) -> impl Iterator<Item = VarId> + use<> {
        (0..self.variables.len() as u32).map(VarId)
    }
}
