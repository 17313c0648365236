//! Which truth values of each row the model can ask for. In `succ[i] != 1 -> a <= b` only the truth
//! of the comparison is ever needed, so nothing rests on `a > b`, which is strict.

use hashbrown::HashMap;

use super::function::Function;
use super::plan::Plan;
use super::stated::{Comparison, Row};
use crate::model::{Condition, Constraint, Linear, Literal, Model, VarId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Demand {
    pub as_true: bool,
    pub as_false: bool,
}

impl Demand {
    const TRUE: Self = Self {
        as_true: true,
        as_false: false,
    };
    const BOTH: Self = Self {
        as_true: true,
        as_false: true,
    };

    /// The demand on a literal's variable for that on the literal, or the other way round.
    fn through(self, literal: Literal) -> Self {
        match literal.positive {
            true => self,
            false => Self {
                as_true: self.as_false,
                as_false: self.as_true,
            },
        }
    }

    /// Whether the model can ask that the two sides of the row differ.
    pub fn is_strict(self, row: &Row) -> bool {
        match row.comparison {
            Comparison::Le | Comparison::Eq => self.as_false,
            Comparison::Lt | Comparison::Ne => self.as_true,
        }
    }
}

/// The demand on each row of the plan.
pub fn of_rows(plan: &Plan, model: &Model) -> Vec<Demand> {
    let fixed = |var| match model.fixed_value(var) {
        Some(value) => Demand {
            as_true: value == 1,
            as_false: value == 0,
        },
        None => Demand::default(),
    };
    let mut demands = Demands {
        model,
        of_var: model.var_ids().map(fixed).collect(),
        is_flag: vec![false; model.variables.len()],
        clauses: HashMap::new(),
        changed: model.var_ids().collect(),
    };
    for constraint in &model.constraints {
        demands.read(constraint);
    }
    for planned in &plan.rows {
        demands.read_condition(planned.row.condition);
    }
    for var in valued(plan, model) {
        demands.add(var, Demand::BOTH);
    }
    demands.spread();
    let on_row = |condition| match condition {
        Condition::Iff(flag) => demands.of_var[flag.var.index()].through(flag),
        Condition::Always | Condition::If(_) => Demand::TRUE,
    };
    let conditions = plan.rows.iter().map(|planned| planned.row.condition);
    conditions.map(on_row).collect()
}

/// The variables that are printed, optimised or computed with.
fn valued(plan: &Plan, model: &Model) -> Vec<VarId> {
    let definitions = plan.nodes.iter().flat_map(|node| &node.definition);
    let mut vars: Vec<VarId> = definitions.flat_map(Function::integer_inputs).collect();
    vars.extend(model.outputs.iter().flat_map(|output| &output.vars));
    vars.extend(model.objective.map(|objective| objective.var));
    vars
}

struct Demands<'a> {
    model: &'a Model,
    of_var: Vec<Demand>,
    /// By variable: it is the truth value of some constraint.
    is_flag: Vec<bool>,
    /// By the variable of their flags, the reified clauses.
    clauses: HashMap<VarId, Vec<(Literal, &'a [Literal])>>,
    changed: Vec<VarId>,
}

impl<'a> Demands<'a> {
    fn add(&mut self, var: VarId, demand: Demand) {
        if self.model.fixed_value(var).is_some() {
            return;
        }
        let known = &mut self.of_var[var.index()];
        let before = *known;
        known.as_true |= demand.as_true;
        known.as_false |= demand.as_false;
        if *known != before {
            self.changed.push(var);
        }
    }

    fn add_to(&mut self, literal: Literal, demand: Demand) {
        self.add(literal.var, demand.through(literal));
    }

    fn read_condition(&mut self, condition: Condition) {
        match condition {
            Condition::Always => {}
            Condition::If(flag) => self.add_to(!flag, Demand::TRUE),
            // Two constraints with one flag must agree.
            Condition::Iff(flag) if self.is_flag[flag.var.index()] => {
                self.add(flag.var, Demand::BOTH);
            }
            Condition::Iff(flag) => self.is_flag[flag.var.index()] = true,
        }
    }

    fn read(&mut self, constraint: &'a Constraint) {
        match constraint {
            Constraint::Clause {
                literals,
                condition,
            } => self.read_clause(literals, *condition),
            Constraint::Linear(Linear {
                terms, condition, ..
            }) => {
                self.read_condition(*condition);
                for &(_, var) in terms {
                    self.add(var, Demand::BOTH);
                }
            }
            _ => constraint.visit_vars(|var| self.add(var, Demand::BOTH)),
        }
    }

    fn read_clause(&mut self, literals: &'a [Literal], condition: Condition) {
        self.read_condition(condition);
        if let Condition::Iff(flag) = condition {
            let clauses = self.clauses.entry(flag.var).or_default();
            clauses.push((flag, literals));
        } else {
            for &literal in literals {
                self.add_to(literal, Demand::TRUE);
            }
        }
    }

    /// Hands the demand on each reified clause to its literals.
    fn spread(&mut self) {
        while let Some(var) = self.changed.pop() {
            for (flag, literals) in self.clauses.get(&var).cloned().unwrap_or_default() {
                let demand = self.of_var[var.index()].through(flag);
                for &literal in literals {
                    self.add_to(literal, demand);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::floats::fixture::tables;

    /// A strict comparison of a free variable shows in a finer grid.
    fn is_strict(use_of_flag: &str) -> bool {
        let tables = tables(&format!(
            "var 1..2: i; var float: a; var 0.0..9.0: t; var bool: flag; var bool: b; var bool: c;
        constraint array_float_element(i, [1.0, 2.0], a);
        constraint float_le_reif(a, t, flag);
        {use_of_flag} solve satisfy;"
        ));
        tables != [[1, 2]]
    }

    #[test]
    fn a_comparison_is_strict_only_where_its_failure_can_be_needed() {
        assert!(!is_strict("constraint array_bool_or([flag, b], true);"));
        assert!(!is_strict(
            "constraint array_bool_and([flag, b], c); constraint bool_clause([c, b], []);"
        ));
        assert!(is_strict(
            "constraint array_bool_and([flag, b], c); constraint bool_clause([b], [c]);"
        ));
        assert!(is_strict("constraint bool_clause([b], [flag]);"));
        assert!(is_strict("constraint bool_eq(flag, b);"));
        assert!(is_strict(
            "array [1..1] of var bool: shown :: output_array([1..1]) = [flag];"
        ));
    }
}
