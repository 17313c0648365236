//! The kinds of constraint. Every FlatZinc builtin and native global is one of these.

use std::sync::Arc;

use super::circuit::{ArcSum, Circuit, OnTour, ResourceCircuit};
use super::{IntSet, VarId};
use crate::graph::ArcValues;

/// A Boolean variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Literal {
    pub var: VarId,
    pub positive: bool,
}

impl Literal {
    pub fn positive(var: VarId) -> Self {
        Self {
            var,
            positive: true,
        }
    }
}

impl std::ops::Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self {
            var: self.var,
            positive: !self.positive,
        }
    }
}

/// When a constraint must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    Always,
    If(Literal),
    Iff(Literal),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Le,
    Eq,
    Ne,
}

impl Relation {
    pub fn holds(self, sum: i128, rhs: i128) -> bool {
        match self {
            Self::Le => sum <= rhs,
            Self::Eq => sum == rhs,
            Self::Ne => sum != rhs,
        }
    }
}

/// The strength of propagation that an annotation asks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Consistency {
    #[default]
    Unspecified,
    Value,
    Bounds,
    Domain,
}

/// `sum(coefficient * variable)` stands in `relation` to `rhs`.
#[derive(Clone, Debug)]
pub struct Linear {
    pub terms: Vec<(i64, VarId)>,
    pub relation: Relation,
    pub rhs: i128,
    pub condition: Condition,
    pub consistency: Consistency,
}

impl Linear {
    pub const fn new(terms: Vec<(i64, VarId)>, relation: Relation, rhs: i128) -> Self {
        Self {
            terms,
            relation,
            rhs,
            condition: Condition::Always,
            consistency: Consistency::Unspecified,
        }
    }

    /// Whether it always holds, and is no disequality: then it bounds its sum on at least one side.
    pub fn always_bounds_sum(&self) -> bool {
        self.condition == Condition::Always && self.relation != Relation::Ne
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Times,
    /// Rounds toward zero.
    Div,
    /// Takes the sign of the dividend.
    Mod,
    /// `1 div x^-y` for a negative exponent.
    Pow,
}

/// The array of an element constraint.
#[derive(Clone, Debug)]
pub enum Cells {
    Fixed(Arc<[i64]>),
    Vars(Vec<VarId>),
}

impl Cells {
    pub fn len(&self) -> usize {
        match self {
            Self::Fixed(values) => values.len(),
            Self::Vars(vars) => vars.len(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Task {
    pub start: VarId,
    pub duration: VarId,
}

#[derive(Clone, Debug)]
pub enum Constraint {
    Linear(Linear),
    Clause {
        literals: Vec<Literal>,
        condition: Condition,
    },
    /// An odd number of the variables is true.
    Xor(Vec<VarId>),
    Member {
        var: VarId,
        set: IntSet,
        condition: Condition,
    },
    Arithmetic {
        operator: Operator,
        left: VarId,
        right: VarId,
        result: VarId,
    },
    Abs {
        var: VarId,
        result: VarId,
    },
    Extremum {
        maximum: bool,
        vars: Vec<VarId>,
        result: VarId,
    },
    /// `result = cells[index - first]`.
    Element {
        index: VarId,
        first: i64,
        cells: Cells,
        result: VarId,
    },
    /// The same for a matrix stored row by row. Each index comes with its inclusive range.
    Element2d {
        row: (VarId, i64, i64),
        column: (VarId, i64, i64),
        cells: Cells,
        result: VarId,
    },
    AllDifferent {
        vars: Vec<VarId>,
        consistency: Consistency,
    },
    /// Only the values in `except` may be taken more than once.
    AllDifferentExcept {
        vars: Vec<VarId>,
        except: IntSet,
    },
    /// `counts[k]` of the variables take `values[k]`. A value may be listed twice, and a variable
    /// may take one that is not listed.
    Cardinality {
        vars: Vec<VarId>,
        values: Vec<i64>,
        counts: Vec<VarId>,
    },
    /// Item `i` is in bin `bins[i] - first`, and each load is the weight of its bin's items. No
    /// weight is negative, and their sum fits in 64 bits.
    BinPacking {
        bins: Vec<VarId>,
        first: i64,
        weights: Vec<i64>,
        loads: Vec<VarId>,
    },
    /// Each array comes with its first index.
    Inverse {
        forward: (Vec<VarId>, i64),
        backward: (Vec<VarId>, i64),
    },
    Table {
        vars: Vec<VarId>,
        rows: Arc<[i64]>,
    },
    Cumulative {
        tasks: Vec<Task>,
        usage: Vec<VarId>,
        capacity: VarId,
    },
    /// Unless `strict`, a task of no duration may lie inside another.
    Disjunctive {
        tasks: Vec<Task>,
        strict: bool,
    },
    Circuit(Circuit),
    WeightedCircuit {
        circuit: Circuit,
        costs: ArcValues,
        total: VarId,
    },
    ResourceCircuit(ResourceCircuit),
    /// Node `i` is on circuit `tour[i]`, counted from 1, or on none for 0. The circuit is
    /// `optional`.
    WeightedSubcircuits {
        circuit: Circuit,
        tour: Vec<VarId>,
        costs: ArcValues,
        tour_cost: Vec<VarId>,
        total: VarId,
    },
    ArcSum(ArcSum),
}

/// Expands to a walk over the variables of a constraint, by shared or by mutable reference.
macro_rules! visit_vars {
    ($constraint:expr, $visit:ident) => {{
        let condition = match $constraint {
            Constraint::Linear(Linear { condition, .. })
            | Constraint::Clause { condition, .. }
            | Constraint::Member { condition, .. } => Some(condition),
            _ => None,
        };
        if let Some(Condition::If(Literal { var, .. }) | Condition::Iff(Literal { var, .. })) =
            condition
        {
            $visit(var);
        }
        if let Constraint::Element {
            cells: Cells::Vars(vars),
            ..
        }
        | Constraint::Element2d {
            cells: Cells::Vars(vars),
            ..
        } = $constraint
        {
            for var in vars {
                $visit(var);
            }
        }
        if let Constraint::Cumulative { tasks, .. } | Constraint::Disjunctive { tasks, .. } =
            $constraint
        {
            for Task { start, duration } in tasks {
                $visit(start);
                $visit(duration);
            }
        }
        match $constraint {
            Constraint::Linear(Linear { terms, .. }) => {
                terms.into_iter().for_each(|(_, var)| $visit(var))
            }
            Constraint::Clause { literals, .. } => literals
                .into_iter()
                .for_each(|Literal { var, .. }| $visit(var)),
            Constraint::Member { var, .. } => $visit(var),
            Constraint::Abs { var, result }
            | Constraint::Element {
                index: var, result, ..
            } => [var, result].into_iter().for_each($visit),
            Constraint::Arithmetic {
                left,
                right,
                result,
                ..
            }
            | Constraint::Element2d {
                row: (left, ..),
                column: (right, ..),
                result,
                ..
            } => [left, right, result].into_iter().for_each($visit),
            Constraint::Xor(vars)
            | Constraint::AllDifferent { vars, .. }
            | Constraint::AllDifferentExcept { vars, .. }
            | Constraint::Table { vars, .. }
            | Constraint::Circuit(Circuit { succ: vars, .. }) => vars.into_iter().for_each($visit),
            Constraint::Extremum {
                vars, result: last, ..
            }
            | Constraint::Cumulative {
                usage: vars,
                capacity: last,
                ..
            }
            | Constraint::WeightedCircuit {
                circuit: Circuit { succ: vars, .. },
                total: last,
                ..
            } => vars.into_iter().chain([last]).for_each($visit),
            Constraint::Cardinality { vars, counts, .. } => {
                vars.into_iter().chain(counts).for_each($visit)
            }
            Constraint::BinPacking { bins, loads, .. } => {
                bins.into_iter().chain(loads).for_each($visit)
            }
            Constraint::Inverse {
                forward: (forward, _),
                backward: (backward, _),
            } => forward.into_iter().chain(backward).for_each($visit),
            Constraint::ResourceCircuit(ResourceCircuit {
                circuit: Circuit { succ, .. },
                values,
                finish,
                ..
            }) => succ
                .into_iter()
                .chain(values)
                .chain(finish)
                .for_each($visit),
            Constraint::ArcSum(ArcSum {
                succ, total, only, ..
            }) => {
                if let Some(OnTour { labels, .. }) = only {
                    for label in labels {
                        $visit(label);
                    }
                }
                succ.into_iter().chain([total]).for_each($visit)
            }
            Constraint::WeightedSubcircuits {
                circuit: Circuit { succ, .. },
                tour,
                tour_cost,
                total,
                ..
            } => succ
                .into_iter()
                .chain(tour)
                .chain(tour_cost)
                .chain([total])
                .for_each($visit),
            Constraint::Disjunctive { .. } => {}
        }
    }};
}

impl Constraint {
    /// Takes the place of a constraint that is dropped, so that the others keep their indices.
    pub const TRUE: Self = Self::Linear(Linear::new(Vec::new(), Relation::Le, 0));

    /// Whether it reads a table of constants.
    pub fn is_lookup(&self) -> bool {
        match self {
            Self::Element { cells, .. } | Self::Element2d { cells, .. } => {
                matches!(cells, Cells::Fixed(_))
            }
            _ => false,
        }
    }

    /// For the kinds that can have one.
    pub fn condition(&self) -> Option<Condition> {
        match self {
            Self::Linear(Linear { condition, .. })
            | Self::Clause { condition, .. }
            | Self::Member { condition, .. } => Some(*condition),
            _ => None,
        }
    }

    pub fn visit_vars(&self, mut visit: impl FnMut(VarId)) {
        let mut visit = |var: &VarId| visit(*var);
        visit_vars!(self, visit)
    }

    pub fn vars(&self) -> Vec<VarId> {
        let mut vars = Vec::new();
        self.visit_vars(|var| vars.push(var));
        vars
    }

    /// The circuit that it states, alone or with more.
    pub fn circuit(&self) -> Option<&Circuit> {
        match self {
            Self::Circuit(circuit)
            | Self::WeightedCircuit { circuit, .. }
            | Self::ResourceCircuit(ResourceCircuit { circuit, .. })
            | Self::WeightedSubcircuits { circuit, .. } => Some(circuit),
            _ => None,
        }
    }

    pub fn condition_mut(&mut self) -> Option<&mut Condition> {
        match self {
            Self::Linear(Linear { condition, .. })
            | Self::Clause { condition, .. }
            | Self::Member { condition, .. } => Some(condition),
            _ => None,
        }
    }

    pub fn visit_vars_mut(&mut self, mut visit: impl FnMut(&mut VarId)) {
        visit_vars!(self, visit)
    }
}
