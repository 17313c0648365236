//! Builds the model from the items of either form.

use std::borrow::Cow;

use super::arguments::{Scope, Value};
use super::syntax::{Expr, VarType};
use super::{Diagnostic, Parsed, annotations, builtins, floats};
use crate::floats::{Comparison, FloatObjective, FloatVariable, Floats, Interval, Row};
use crate::model::{
    Condition, Constraint, IntSet, Linear, Name, Objective, Output, Relation, Variable,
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
    /// From the solve item on, if the model has any.
    floats: Option<Floats>,
    warnings: Vec<Diagnostic>,
}

impl<'a> Builder<'a> {
    pub fn fault(&self, message: String) -> Diagnostic {
        let line = self.line;
        Diagnostic { line, message }
    }

    fn fresh(&mut self, name: &str, var_type: &VarType, introduced: bool) -> Value {
        let (domain, is_bool) = match var_type {
            VarType::Bool(domain) => (domain.intersect(&IntSet::range(0, 1)), true),
            VarType::Int(domain) => (domain.clone(), false),
            VarType::Float(ranges) => {
                let var = self.scope.floats.add_variable(FloatVariable {
                    name: name.into(),
                    line: self.line,
                    domain: Interval::ALL,
                    introduced,
                });
                floats::restrict(&mut self.scope, var, ranges);
                return Value::FloatVar(var);
            }
        };
        Value::Var(self.scope.model.add_variable(Variable {
            domain,
            is_bool,
            introduced,
        }))
    }

    pub fn variable(
        &mut self,
        name: Cow<'a, str>,
        var_type: &VarType,
        introduced: bool,
        value: Option<&Expr>,
    ) -> Result<(), String> {
        let fresh = self.fresh(&name, var_type, introduced);
        match (&fresh, value) {
            (&Value::Var(var), Some(value)) => {
                let terms = vec![(1, var), (-1, self.scope.var(value)?)];
                self.scope
                    .model
                    .constraints
                    .push(Constraint::Linear(Linear::new(terms, Relation::Eq, 0)));
            }
            (&Value::FloatVar(var), Some(value)) => {
                let row = Row::between(var, Comparison::Eq, self.scope.float_var(value)?);
                self.scope.floats.add_row(row);
            }
            _ => {}
        }
        self.note_name(&name, &fresh);
        self.scope.declare(name, fresh)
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
            .map(|_| self.fresh(&name, var_type, false))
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
        if let Some(VarType::Float(ranges)) = var_type
            && ranges[..] != [Interval::ALL]
        {
            for var in self.scope.float_vars(expr)? {
                floats::restrict(&mut self.scope, var, ranges);
            }
        }
        if !self.scope.floats.is_empty() {
            floats::name_elements(&mut self.scope, &name, &value);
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
        let value = self.scope.value(&expr)?;
        let vars = match (value.has_floats(), dimensions.is_some()) {
            (true, is_array) => {
                floats::add_output(&mut self.scope, &expr, is_array)?;
                Vec::new()
            }
            (false, true) => self.scope.vars(&expr)?,
            (false, false) => vec![self.scope.var(&expr)?],
        };
        let elements = value.len().unwrap_or(1);
        let cells = dimensions
            .iter()
            .flatten()
            .fold(1u64, |cells, &(min, max)| {
                cells.saturating_mul(IntSet::range(min, max).len())
            });
        if cells != elements as u64 {
            return Err(format!(
                "the output dimensions of `{name}` do not match its {elements} elements"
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
        if floats::is_float_builtin(name) {
            return floats::translate(&mut self.scope, name, arguments);
        }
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
            ("minimize" | "maximize", Some(expr)) if self.scope.value(expr)?.has_floats() => {
                self.scope.floats.objective = Some(FloatObjective {
                    var: self.scope.float_var(expr)?,
                    maximize: method == "maximize",
                });
                None
            }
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
        self.lower_floats()?;
        for name in annotations::read_search(&mut self.scope, self.floats.as_ref(), annotations)? {
            self.warnings.push(Diagnostic {
                line: self.line,
                message: format!("unknown annotation `{name}` is ignored"),
            });
        }
        Ok(())
    }

    /// A refusal moves to the line of the variable that it names.
    fn lower_floats(&mut self) -> Result<(), String> {
        if self.scope.floats.is_empty() {
            return Ok(());
        }
        let stated = std::mem::take(&mut self.scope.floats);
        let lowered = crate::floats::lower(stated, &mut self.scope.model).map_err(|refusal| {
            self.line = refusal.line;
            refusal.message
        });
        self.floats = Some(lowered?);
        Ok(())
    }

    pub fn finish(self) -> Parsed {
        Parsed {
            model: self.scope.model,
            floats: self.floats,
            warnings: self.warnings,
        }
    }
}
