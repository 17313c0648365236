//! An item as the text states it, and what it asks of the builder.

use crate::flatzinc::builder::Builder;
use crate::flatzinc::syntax::{Expr, VarType};

#[derive(Debug, PartialEq)]
pub enum Item<'a> {
    Predicate,
    Declaration(Declaration<'a>),
    Constraint {
        name: &'a str,
        arguments: Vec<Expr<'a>>,
        annotations: Vec<Expr<'a>>,
    },
    Solve {
        method: &'a str,
        objective: Option<Expr<'a>>,
        annotations: Vec<Expr<'a>>,
    },
}

#[derive(Debug, PartialEq)]
pub struct Declaration<'a> {
    pub name: &'a str,
    /// Absent for a parameter.
    pub var_type: Option<VarType>,
    /// Absent unless this is an array.
    pub length: Option<u64>,
    pub annotations: Vec<Expr<'a>>,
    pub value: Option<Expr<'a>>,
}

impl<'a> Item<'a> {
    pub fn build(self, builder: &mut Builder<'a>) -> Result<(), String> {
        match self {
            Self::Predicate => Ok(()),
            Self::Declaration(declaration) => {
                declaration.declare(builder)?;
                declaration.follow_annotations(builder)
            }
            Self::Constraint {
                name,
                arguments,
                annotations,
            } => builder.constraint(name, &arguments, &annotations),
            Self::Solve {
                method,
                objective,
                annotations,
            } => builder.solve(method, objective.as_ref(), &annotations),
        }
    }
}

impl<'a> Declaration<'a> {
    fn has(&self, flag: &str) -> bool {
        self.annotations.iter().any(|own| own.is_name(flag))
    }

    fn declare(&self, builder: &mut Builder<'a>) -> Result<(), String> {
        let name = self.name.into();
        match (self.var_type.as_ref(), self.length, self.value.as_ref()) {
            (Some(var_type), None, value) => {
                builder.variable(name, var_type, self.has("var_is_introduced"), value)
            }
            (Some(var_type), Some(length), None) => builder.fresh_array(name, var_type, length),
            (var_type, length, Some(value)) => builder.definition(name, var_type, length, value),
            (None, _, None) => Err(format!("the parameter `{name}` has no value")),
        }
    }

    fn follow_annotations(&self, builder: &mut Builder<'a>) -> Result<(), String> {
        let is_bool = matches!(self.var_type, Some(VarType::Bool(_)));
        if self.has("output_var") {
            builder.output(self.name, None, is_bool)?;
        }
        builder.check_annotations(&self.annotations)?;
        for annotation in &self.annotations {
            if let Expr::Call(call, arguments) = annotation
                && call == "output_array"
            {
                builder.output(self.name, Some(dimensions(arguments)?), is_bool)?;
            }
        }
        Ok(())
    }
}

/// The first and last index in each dimension of an `output_array`.
fn dimensions(arguments: &[Expr]) -> Result<Vec<(i64, i64)>, String> {
    let range = |set: &Expr| match set {
        Expr::Set(set) if set.ranges().len() <= 1 => Some(set.bounds().unwrap_or((1, 0))),
        _ => None,
    };
    let ranges = match arguments {
        [Expr::Array(sets)] => sets.iter().map(range).collect(),
        _ => None,
    };
    ranges.ok_or_else(|| "`output_array` takes one array of index ranges".into())
}
