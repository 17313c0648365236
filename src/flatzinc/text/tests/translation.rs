//! The syntax tree of the `flatzinc` crate, put into ours.

use flatzinc::{
    AnnExpr, Annotation, ArrayOfBoolExpr, ArrayOfIntExpr, Goal, IndexSet, IntExpr,
    OptimizationType, ParDeclItem, SetLiteral, SetLiteralExpr, SolveItem, Stmt, VarDeclItem,
};

use crate::flatzinc::syntax::{Expr, VarType};
use crate::flatzinc::text::item::{Declaration, Item};
use crate::model::IntSet;

pub fn item(statement: &Stmt) -> Item<'_> {
    match statement {
        Stmt::Predicate(_) => Item::Predicate,
        Stmt::Parameter(item) => Item::Declaration(parameter(item)),
        Stmt::Variable(item) => Item::Declaration(variable(item)),
        Stmt::Constraint(item) => Item::Constraint {
            name: &item.id,
            arguments: item.exprs.iter().map(expression).collect(),
            annotations: annotations(&item.annos),
        },
        Stmt::SolveItem(item) => solve(item),
        Stmt::Comment(_) => panic!("a comment is no item"),
    }
}

fn solve(item: &SolveItem) -> Item<'_> {
    // The crate takes any name for a Boolean.
    let (method, objective) = match &item.goal {
        Goal::Satisfy => ("satisfy", None),
        Goal::OptimizeBool(OptimizationType::Minimize, goal) => ("minimize", Some(entry(goal))),
        Goal::OptimizeBool(OptimizationType::Maximize, goal) => ("maximize", Some(entry(goal))),
        goal => panic!("the objective is not a name: {goal:?}"),
    };
    Item::Solve {
        method,
        objective,
        annotations: annotations(&item.annotations),
    }
}

fn parameter(item: &ParDeclItem) -> Declaration<'_> {
    use ParDeclItem::*;
    let (name, index_set, value) = match item {
        Bool { id, bool } => (id, None, Expr::Bool(*bool)),
        Int { id, int } => (id, None, Expr::Int(narrow(int))),
        Float { id, float } => (id, None, Expr::Float(*float)),
        SetOfInt { id, set_literal } => (id, None, constant_set(set_literal)),
        ArrayOfBool { ix, id, v } => (id, Some(ix), array(v, |&bool| Expr::Bool(bool))),
        ArrayOfInt { ix, id, v } => (id, Some(ix), array(v, |int| Expr::Int(narrow(int)))),
        ArrayOfFloat { ix, id, v } => (id, Some(ix), array(v, |&float| Expr::Float(float))),
        ArrayOfSet { ix, id, v } => (id, Some(ix), array(v, constant_set)),
    };
    Declaration {
        name,
        var_type: None,
        length: index_set.map(length),
        annotations: Vec::new(),
        value: Some(value),
    }
}

fn variable(item: &VarDeclItem) -> Declaration<'_> {
    use VarDeclItem::*;
    let var_type = match item {
        Bool { .. } | ArrayOfBool { .. } => VarType::Bool(IntSet::range(0, 1)),
        IntInRange { lb, ub, .. } | ArrayOfIntInRange { lb, ub, .. } => VarType::Int(range(lb, ub)),
        IntInSet { set, .. } | ArrayOfIntInSet { set, .. } => VarType::Int(members(set)),
        _ => VarType::Int(IntSet::unbounded()),
    };
    // The crate has a variant for each type, and these are easiest to compare one to a line.
    #[rustfmt::skip]
    let (name, annos, index_set, value) = match item {
        Bool { id, annos, expr } => (id, annos, None, expr.as_ref().map(entry)),
        Int { id, annos, expr }
        | IntInRange { id, annos, expr, .. }
        | IntInSet { id, annos, expr, .. } => (id, annos, None, expr.as_ref().map(entry)),
        ArrayOfBool { id, annos, ix, array_expr } => {
            (id, annos, Some(ix), array_expr.as_ref().map(bool_array))
        }
        ArrayOfInt { id, annos, ix, array_expr }
        | ArrayOfIntInRange { id, annos, ix, array_expr, .. }
        | ArrayOfIntInSet { id, annos, ix, array_expr, .. } => {
            (id, annos, Some(ix), array_expr.as_ref().map(int_array))
        }
        _ => panic!("floats and sets are not supported: {item:?}"),
    };
    Declaration {
        name,
        var_type: Some(var_type),
        length: index_set.map(length),
        annotations: annotations(annos),
        value,
    }
}

fn annotations(annotations: &[Annotation]) -> Vec<Expr<'static>> {
    annotations.iter().map(annotation).collect()
}

fn annotation(annotation: &Annotation) -> Expr<'static> {
    let name = annotation.id.clone().into();
    if annotation.expressions.is_empty() {
        return Expr::Name(name);
    }
    let argument = |argument: &AnnExpr| match argument {
        AnnExpr::Annotations(inner) => Expr::Array(annotations(inner)),
        AnnExpr::String(_) => Expr::Opaque,
        AnnExpr::Expr(expr) => expression(expr),
    };
    Expr::Call(name, annotation.expressions.iter().map(argument).collect())
}

fn expression(expr: &flatzinc::Expr) -> Expr<'static> {
    use flatzinc::Expr::*;
    match expr {
        VarParIdentifier(name) => Expr::Name(name.clone().into()),
        Bool(value) => Expr::Bool(*value),
        Int(value) => Expr::Int(narrow(value)),
        Float(value) => Expr::Float(*value),
        Set(set) => written_set(set),
        ArrayOfBool(entries) => array(entries, entry),
        ArrayOfInt(entries) => array(entries, entry),
        ArrayOfFloat(entries) => array(entries, entry),
        ArrayOfSet(entries) => array(entries, entry),
    }
}

/// An expression of one of the crate's narrower types.
fn entry<T: Clone + Into<flatzinc::Expr>>(entry: &T) -> Expr<'static> {
    expression(&entry.clone().into())
}

fn bool_array(value: &ArrayOfBoolExpr) -> Expr<'static> {
    match value {
        ArrayOfBoolExpr::Array(entries) => array(entries, entry),
        ArrayOfBoolExpr::VarParIdentifier(name) => Expr::Name(name.clone().into()),
    }
}

fn int_array(value: &ArrayOfIntExpr) -> Expr<'static> {
    match value {
        ArrayOfIntExpr::Array(entries) => array(entries, entry),
        ArrayOfIntExpr::VarParIdentifier(name) => Expr::Name(name.clone().into()),
    }
}

/// Does not use `Expr::array`, which is under test.
fn array<T>(entries: &[T], translate: impl Fn(&T) -> Expr<'static>) -> Expr<'static> {
    let entries: Vec<Expr> = entries.iter().map(translate).collect();
    let as_int = |entry: &Expr| match entry {
        Expr::Int(value) => Some(*value),
        _ => None,
    };
    match entries.iter().map(as_int).collect() {
        Some(ints) => Expr::Ints(ints),
        None => Expr::Array(entries),
    }
}

fn constant_set(set: &SetLiteral) -> Expr<'static> {
    match set {
        SetLiteral::IntRange(min, max) => Expr::Set(range(min, max)),
        SetLiteral::SetInts(values) => Expr::Set(members(values)),
        SetLiteral::SetFloats(none) if none.is_empty() => Expr::Set(IntSet::default()),
        _ => Expr::Opaque,
    }
}

fn written_set(set: &SetLiteralExpr) -> Expr<'static> {
    let int = |member: &IntExpr| match member {
        IntExpr::Int(value) => *value,
        IntExpr::VarParIdentifier(name) => panic!("`{name}` is not a literal"),
    };
    match set {
        SetLiteralExpr::IntInRange(min, max) => Expr::Set(range(&int(min), &int(max))),
        SetLiteralExpr::SetInts(all) => Expr::Set(members(&Vec::from_iter(all.iter().map(int)))),
        SetLiteralExpr::SetFloats(none) if none.is_empty() => Expr::Set(IntSet::default()),
        _ => Expr::Opaque,
    }
}

fn range(min: &i128, max: &i128) -> IntSet {
    IntSet::range(narrow(min), narrow(max))
}

fn members(values: &[i128]) -> IntSet {
    IntSet::from_values(values.iter().map(narrow))
}

fn length(index_set: &IndexSet) -> u64 {
    index_set.0.try_into().unwrap()
}

fn narrow(value: &i128) -> i64 {
    (*value).try_into().unwrap()
}
