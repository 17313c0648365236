//! Resolves names, and converts expressions to the types that constraints and annotations take.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

use hashbrown::HashMap;

use super::syntax::{Expr, infinite_value, int_as_float};
use crate::floats::{FloatId, FloatModel, Table};
use crate::model::{Cells, IntSet, Model, VarId};

#[derive(Clone, Debug)]
pub enum Value {
    Int(i64),
    Bool(bool),
    Float(f64),
    Set(IntSet),
    Var(VarId),
    FloatVar(FloatId),
    Ints(Arc<[i64]>),
    Floats(Arc<Table>),
    Array(Rc<[Value]>),
    Opaque,
}

impl Value {
    pub fn len(&self) -> Option<usize> {
        match self {
            Self::Ints(values) => Some(values.len()),
            Self::Floats(table) => Some(table.values.len()),
            Self::Array(values) => Some(values.len()),
            _ => None,
        }
    }

    fn mismatch<T>(&self, wanted: &str) -> Result<T, String> {
        let found = match self {
            Self::Int(_) => "an integer",
            Self::Bool(_) => "a Boolean",
            Self::Float(_) => "a float",
            Self::FloatVar(_) => "a float variable",
            Self::Set(_) => "a set",
            Self::Var(_) => "a variable",
            Self::Floats(_) => "an array of floats",
            Self::Ints(_) | Self::Array(_) => "an array",
            Self::Opaque => "something else",
        };
        Err(format!("expected {wanted}, found {found}"))
    }

    fn int(&self) -> Result<i64, String> {
        match self {
            Self::Int(value) => Ok(*value),
            Self::Bool(value) => Ok((*value).into()),
            other => other.mismatch("an integer"),
        }
    }

    fn float(&self) -> Result<f64, String> {
        match self {
            Self::Float(value) => Ok(*value),
            Self::Int(value) => Ok(int_as_float(*value)),
            other => other.mismatch("a float"),
        }
    }

    /// Whether it is a float or an array with any.
    pub fn has_floats(&self) -> bool {
        match self {
            Self::Array(values) => values.iter().any(Self::has_floats),
            _ => matches!(self, Self::Float(_) | Self::FloatVar(_) | Self::Floats(_)),
        }
    }
}

fn is_number(expr: &Expr) -> bool {
    matches!(expr, Expr::Float(_) | Expr::Int(_))
}

/// The model under construction, and the names declared so far.
#[derive(Default)]
pub struct Scope<'a> {
    pub model: Model,
    pub floats: FloatModel,
    names: HashMap<Cow<'a, str>, Value>,
}

impl<'a> Scope<'a> {
    pub fn declare(&mut self, name: Cow<'a, str>, value: Value) -> Result<(), String> {
        match self.names.entry(name) {
            hashbrown::hash_map::Entry::Occupied(entry) => {
                Err(format!("`{}` is declared twice", entry.key()))
            }
            hashbrown::hash_map::Entry::Vacant(entry) => {
                entry.insert(value);
                Ok(())
            }
        }
    }

    pub fn value(&self, expr: &Expr) -> Result<Value, String> {
        Ok(match expr {
            Expr::Int(value) => Value::Int(*value),
            Expr::Bool(value) => Value::Bool(*value),
            Expr::Float(value) => Value::Float(*value),
            Expr::Set(set) => Value::Set(set.clone()),
            Expr::Ints(values) => Value::Ints(values.clone()),
            Expr::Name(name) => self.named(name)?,
            Expr::Element { array, index } => self.element_at(array, index)?,
            Expr::Array(items)
                if matches!(items[..], [Expr::Float(_), ..]) && items.iter().all(is_number) =>
            {
                Value::Floats(Table::new(
                    items.iter().filter_map(Expr::as_float).collect(),
                ))
            }
            Expr::Array(items) => Value::Array(
                items
                    .iter()
                    .map(|item| self.element(item))
                    .collect::<Result<_, _>>()?,
            ),
            Expr::Opaque | Expr::FloatSet(_) | Expr::Call(..) => Value::Opaque,
        })
    }

    fn named(&self, name: &str) -> Result<Value, String> {
        match self.names.get(name) {
            Some(value) => Ok(value.clone()),
            None => infinite_value(name)
                .map(Value::Int)
                .ok_or_else(|| format!("`{name}` is not declared")),
        }
    }

    fn element_at(&self, name: &str, index: &Expr) -> Result<Value, String> {
        let array = self.named(name)?;
        let index = self
            .int(index)
            .map_err(|cause| format!("the index of `{name}`: {cause}"))?;
        let position = |length: usize| match usize::try_from(index) {
            Ok(index) if (1..=length).contains(&index) => Ok(index - 1),
            _ => Err(format!(
                "the index {index} is outside 1..{length}, the index set of `{name}`"
            )),
        };
        match array {
            Value::Ints(values) => Ok(Value::Int(values[position(values.len())?])),
            Value::Floats(table) => Ok(Value::Float(table.values[position(table.values.len())?])),
            Value::Array(values) => Ok(values[position(values.len())?].clone()),
            _ => Err(format!("`{name}` has an index, but is not an array")),
        }
    }

    /// Finds a bad index in an expression whose value is not needed. An annotation may name an
    /// array that is declared further down, and that is let pass.
    pub fn check_indices(&self, expr: &Expr) -> Result<(), String> {
        match expr {
            Expr::Element { array, index } if self.names.contains_key(array.as_ref()) => {
                self.element_at(array, index).map(drop)
            }
            Expr::Array(parts) | Expr::Call(_, parts) => {
                parts.iter().try_for_each(|part| self.check_indices(part))
            }
            _ => Ok(()),
        }
    }

    fn element(&self, expr: &Expr) -> Result<Value, String> {
        let value = self.value(expr)?;
        if value.len().is_some() {
            Err("an array cannot hold an array".into())
        } else {
            Ok(value)
        }
    }

    pub fn int(&self, expr: &Expr) -> Result<i64, String> {
        self.value(expr)?.int()
    }

    pub fn float(&self, expr: &Expr) -> Result<f64, String> {
        self.value(expr)?.float()
    }

    pub fn table(&self, expr: &Expr) -> Result<Arc<Table>, String> {
        let values = match self.value(expr)? {
            Value::Floats(table) => return Ok(table),
            Value::Ints(values) => values.iter().copied().map(int_as_float).collect(),
            Value::Array(values) => values.iter().map(Value::float).collect::<Result<_, _>>()?,
            other => return other.mismatch("an array of floats"),
        };
        Ok(Table::new(values))
    }

    fn float_var_of(&mut self, value: &Value) -> Result<FloatId, String> {
        match value {
            Value::FloatVar(var) => Ok(*var),
            Value::Var(_) => Err("expected a float, found an integer variable".into()),
            _ if value.float()?.is_finite() => Ok(self.floats.constant(value.float()?)),
            _ => Err("expected a finite float".into()),
        }
    }

    pub fn float_var(&mut self, expr: &Expr) -> Result<FloatId, String> {
        self.float_var_of(&self.value(expr)?)
    }

    pub fn float_vars(&mut self, expr: &Expr) -> Result<Vec<FloatId>, String> {
        let values = match self.value(expr)? {
            Value::Array(values) => values,
            _ => self
                .table(expr)?
                .values
                .iter()
                .copied()
                .map(Value::Float)
                .collect(),
        };
        values
            .iter()
            .map(|value| self.float_var_of(value))
            .collect()
    }

    pub fn ints(&self, expr: &Expr) -> Result<Arc<[i64]>, String> {
        match self.value(expr)? {
            Value::Ints(values) => Ok(values),
            Value::Array(values) => values.iter().map(Value::int).collect(),
            other => other.mismatch("an array of integers"),
        }
    }

    pub fn set(&self, expr: &Expr) -> Result<IntSet, String> {
        match self.value(expr)? {
            Value::Set(set) => Ok(set),
            other => other.mismatch("a set of integers"),
        }
    }

    fn var_of(&mut self, value: &Value) -> Result<VarId, String> {
        match value {
            Value::Var(var) => Ok(*var),
            Value::Int(_) | Value::Bool(_) => Ok(self.model.constant(value.int()?)),
            other => other.mismatch("a variable"),
        }
    }

    pub fn var(&mut self, expr: &Expr) -> Result<VarId, String> {
        self.var_of(&self.value(expr)?)
    }

    pub fn vars(&mut self, expr: &Expr) -> Result<Vec<VarId>, String> {
        match self.value(expr)? {
            Value::Ints(values) => Ok(values
                .iter()
                .map(|&value| self.model.constant(value))
                .collect()),
            Value::Array(values) => values.iter().map(|value| self.var_of(value)).collect(),
            other => other.mismatch("an array of variables"),
        }
    }

    fn require_bool(&self, var: VarId) -> Result<VarId, String> {
        match self.model.domain(var).bounds() {
            Some((min, max)) if min < 0 || max > 1 => {
                Err("expected a Boolean, found an integer".into())
            }
            _ => Ok(var),
        }
    }

    pub fn bool_var(&mut self, expr: &Expr) -> Result<VarId, String> {
        let var = self.var(expr)?;
        self.require_bool(var)
    }

    pub fn bool_vars(&mut self, expr: &Expr) -> Result<Vec<VarId>, String> {
        self.vars(expr)?
            .into_iter()
            .map(|var| self.require_bool(var))
            .collect()
    }

    pub fn cells(&mut self, expr: &Expr) -> Result<Cells, String> {
        self.ints(expr)
            .map(Cells::Fixed)
            .or_else(|_| self.vars(expr).map(Cells::Vars))
    }

    pub fn is_bool(&self, value: &Value) -> bool {
        match value {
            Value::Bool(_) => true,
            Value::Var(var) => self.model.variables[var.index()].is_bool,
            Value::Array(values) => values.first().is_some_and(|value| self.is_bool(value)),
            _ => false,
        }
    }
}
