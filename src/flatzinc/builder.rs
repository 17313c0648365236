//! Builds the model from the items of either form.

use std::borrow::Cow;

use super::arguments::{Scope, Value};
use super::syntax::{Expr, VarType};
use super::{Diagnostic, Parsed, annotations, builtins};
use crate::model::{
    Condition, Constraint, IntSet, Linear, Name, Objective, Output, Relation, VarId, Variable,
};

/// An array declared without its elements costs a file nothing, so its length needs a limit of its
/// own.
const MAX_FRESH_ARRAY: u64 = 10_000_000;

/// MiniZinc makes up names that start like this.
const COMPILERS_PREFIX: &str = "X_INTRODUCED_";

#[derive(Default)]
pub struct Builder<'a> {
    /// Where the current item starts.
    pub line: usize,
    scope: Scope<'a>,
    warnings: Vec<Diagnostic>,
}

impl<'a> Builder<'a> {
    fn fresh(&mut self, var_type: &VarType, introduced: bool) -> VarId {
        let (domain, is_bool) = match var_type {
            VarType::Bool(domain) => (domain.intersect(&IntSet::range(0, 1)), true),
            VarType::Int(domain) => (domain.clone(), false),
        };
        self.scope.model.add_variable(Variable {
            domain,
            is_bool,
            introduced,
        })
    }

    pub fn variable(
        &mut self,
        name: Cow<'a, str>,
        var_type: &VarType,
        introduced: bool,
        value: Option<&Expr>,
    ) -> Result<(), String> {
        let var = self.fresh(var_type, introduced);
        if let Some(value) = value {
            let terms = vec![(1, var), (-1, self.scope.var(value)?)];
            self.scope
                .model
                .constraints
                .push(Constraint::Linear(Linear::new(terms, Relation::Eq, 0)));
        }
        self.note_name(&name, &Value::Var(var));
        self.scope.declare(name, Value::Var(var))
    }

    pub fn fresh_array(
        &mut self,
        name: Cow<'a, str>,
        var_type: &VarType,
        length: u64,
    ) -> Result<(), String> {
        if length > MAX_FRESH_ARRAY {
            return Err(format!("`{name}` has more than {MAX_FRESH_ARRAY} elements"));
        }
        let vars = (0..length)
            .map(|_| Value::Var(self.fresh(var_type, false)))
            .collect();
        self.scope.declare(name, Value::Array(vars))
    }

    /// Names a parameter or an array.
    pub fn definition(
        &mut self,
        name: Cow<'a, str>,
        var_type: Option<&VarType>,
        length: Option<u64>,
        expr: &Expr,
    ) -> Result<(), String> {
        let value = self.scope.value(expr)?;
        match (length, value.len()) {
            (Some(_), None) => {
                return Err(format!(
                    "`{name}` is declared as an array, but its value is none"
                ));
            }
            (Some(declared), Some(given)) if declared != given as u64 => {
                return Err(format!(
                    "`{name}` is declared with {declared} elements, but has {given}"
                ));
            }
            _ => {}
        }
        if let Some(VarType::Int(set)) =
            var_type.filter(|t| !matches!(t, VarType::Int(set) if *set == IntSet::unbounded()))
        {
            for var in self.scope.vars(expr)? {
                self.scope.model.constraints.push(Constraint::Member {
                    var,
                    set: set.clone(),
                    condition: Condition::Always,
                });
            }
        }
        self.note_name(&name, &value);
        self.scope.declare(name, value)
    }

    /// Keeps the names that the user has chosen, for messages.
    fn note_name(&mut self, name: &str, value: &Value) {
        let values = match value {
            _ if name.starts_with(COMPILERS_PREFIX) => return,
            Value::Array(values) => values,
            single => std::slice::from_ref(single),
        };
        let var = |value: &Value| match value {
            Value::Var(var) => Some(*var),
            _ => None,
        };
        self.scope.model.names.push(Name {
            text: name.into(),
            vars: values.iter().filter_map(var).collect(),
        });
    }

    pub fn output(
        &mut self,
        name: &str,
        dimensions: Option<Vec<(i64, i64)>>,
        is_bool: bool,
    ) -> Result<(), String> {
        let expr = Expr::Name(name.into());
        let vars = if dimensions.is_some() {
            self.scope.vars(&expr)?
        } else {
            vec![self.scope.var(&expr)?]
        };
        let cells = dimensions
            .iter()
            .flatten()
            .fold(1u64, |cells, &(min, max)| {
                cells.saturating_mul(IntSet::range(min, max).len())
            });
        if cells != vars.len() as u64 {
            return Err(format!(
                "the output dimensions of `{name}` do not match its {} elements",
                vars.len()
            ));
        }
        self.scope.model.outputs.push(Output {
            name: name.to_string(),
            dimensions,
            vars,
            is_bool,
        });
        Ok(())
    }

    /// Prints `name` with the shape and type of its value.
    pub fn output_as_defined(&mut self, name: &str) -> Result<(), String> {
        let value = self.scope.value(&Expr::Name(name.into()))?;
        self.output(
            name,
            value.len().map(|length| vec![(1, length as i64)]),
            self.scope.is_bool(&value),
        )
    }

    pub fn check_annotations(&self, annotations: &[Expr]) -> Result<(), String> {
        annotations
            .iter()
            .try_for_each(|annotation| self.scope.check_indices(annotation))
    }

    pub fn constraint(
        &mut self,
        name: &str,
        arguments: &[Expr],
        annotations: &[Expr],
    ) -> Result<(), String> {
        self.check_annotations(annotations)?;
        let constraint = builtins::translate(
            &mut self.scope,
            name,
            arguments,
            annotations::consistency(annotations),
        )?;
        self.scope.model.constraints.push(constraint);
        Ok(())
    }

    pub fn solve(
        &mut self,
        method: &str,
        objective: Option<&Expr>,
        annotations: &[Expr],
    ) -> Result<(), String> {
        self.check_annotations(annotations)?;
        self.scope.model.objective = match (method, objective) {
            ("satisfy", None) => None,
            ("minimize" | "maximize", Some(expr)) => Some(Objective {
                var: self.scope.var(expr)?,
                maximize: method == "maximize",
            }),
            _ => {
                return Err(
                    "expected `satisfy`, or `minimize` or `maximize` with an objective".into(),
                );
            }
        };
        for name in annotations::read_search(&mut self.scope, annotations)? {
            self.warnings.push(Diagnostic {
                line: self.line,
                message: format!("unknown annotation `{name}` is ignored"),
            });
        }
        Ok(())
    }

    pub fn finish(self) -> Parsed {
        Parsed {
            model: self.scope.model,
            warnings: self.warnings,
        }
    }
}
