//! Translates the float builtins into constraints of the float part of the model.

use super::arguments::{Scope, Value};
use super::syntax::Expr;
use crate::floats::{
    Axis, Comparison, FloatConstraint, FloatId, Function, Index, Interval, Rounding, Row, Table,
    Term,
};
use crate::model::{Condition, Constraint, IntSet, Literal, VarId};

const NEXT_TO_ZERO: f64 = 0f64.next_up();

/// Whether the builtin is one for `translate`.
pub fn is_float_builtin(name: &str) -> bool {
    name.contains("float")
}

pub fn translate(scope: &mut Scope, name: &str, arguments: &[Expr]) -> Result<(), String> {
    let constraint = constraint(scope, name, arguments)
        .map_err(|cause| format!("`{name}`: {cause}"))?
        .ok_or_else(|| format!("unknown constraint `{name}`"))?;
    scope.floats.constraints.push(constraint);
    Ok(())
}

fn take<'e, 'a, const N: usize>(arguments: &'e [Expr<'a>]) -> Result<&'e [Expr<'a>; N], String> {
    let given = arguments.len();
    let taken = arguments.try_into();
    taken.map_err(|_| format!("takes {N} arguments, but has {given}"))
}

fn constraint(
    scope: &mut Scope,
    name: &str,
    arguments: &[Expr],
) -> Result<Option<FloatConstraint>, String> {
    let short = name.strip_prefix("float_").unwrap_or_default();
    if let Some(row) = row(scope, short, arguments)? {
        return Ok(Some(FloatConstraint::Row(row)));
    }
    if let Some(rounding) = rounding(short) {
        let [var, result] = take(arguments)?;
        return Ok(Some(FloatConstraint::Rounded {
            rounding,
            var: scope.float_var(var)?,
            result: scope.var(result)?,
        }));
    }
    let function = match arithmetic(scope, short, arguments)? {
        None => other_function(scope, name, arguments)?,
        found => found,
    };
    let Some(function) = function else {
        return Ok(None);
    };
    let is_result_first = name.ends_with("imum");
    let result = &arguments[if is_result_first {
        0
    } else {
        arguments.len() - 1
    }];
    Ok(Some(FloatConstraint::Function {
        function,
        result: scope.float_var(result)?,
    }))
}

/// The comparisons, which may be reified (`_reif`) or half-reified (`_imp`).
fn row(scope: &mut Scope, name: &str, arguments: &[Expr]) -> Result<Option<Row>, String> {
    let plain = name.strip_suffix("_reif").or(name.strip_suffix("_imp"));
    let base = plain.unwrap_or(name);
    let comparison = match base.strip_prefix("lin_").unwrap_or(base) {
        "le" => Comparison::Le,
        "lt" => Comparison::Lt,
        "eq" => Comparison::Eq,
        "ne" => Comparison::Ne,
        _ => return Ok(None),
    };
    let is_sum = base.starts_with("lin_");
    let wanted = 2 + usize::from(is_sum) + usize::from(plain.is_some());
    if arguments.len() != wanted {
        return Err(format!(
            "takes {wanted} arguments, but has {}",
            arguments.len()
        ));
    }
    let mut row = if is_sum {
        let mut terms = terms(scope, &arguments[0], &arguments[1])?;
        let rhs = scope
            .float(&arguments[2])
            .ok()
            .filter(|rhs| rhs.is_finite());
        if rhs.is_none() {
            terms.push(scope.float_var(&arguments[2])?.times(-1.0));
        }
        Row::new(terms, comparison, rhs.unwrap_or(0.0))
    } else {
        let left = scope.float_var(&arguments[0])?;
        Row::between(left, comparison, scope.float_var(&arguments[1])?)
    };
    if plain.is_some() {
        let flag = Literal::positive(scope.bool_var(&arguments[wanted - 1])?);
        row.condition = match name.ends_with("_imp") {
            true => Condition::If(flag),
            false => Condition::Iff(flag),
        };
    }
    Ok(Some(row))
}

fn terms(scope: &mut Scope, weights: &Expr, vars: &Expr) -> Result<Vec<Term>, String> {
    let (weights, vars) = (scope.table(weights)?, scope.float_vars(vars)?);
    if weights.values.len() != vars.len() {
        return Err("the coefficients and the variables differ in number".into());
    }
    if !weights.is_finite {
        return Err("the coefficients must be finite".into());
    }
    let pairs = vars.into_iter().zip(&weights.values);
    Ok(pairs.map(|(var, &weight)| var.times(weight)).collect())
}

fn rounding(name: &str) -> Option<Rounding> {
    match name {
        "floor" => Some(Rounding::Floor),
        "ceil" => Some(Rounding::Ceil),
        "round" => Some(Rounding::Nearest),
        _ => None,
    }
}

fn transcendental(name: &str) -> Option<fn(f64) -> f64> {
    Some(match name {
        "exp" => f64::exp,
        "ln" => f64::ln,
        "log10" => f64::log10,
        "log2" => f64::log2,
        "sin" => f64::sin,
        "cos" => f64::cos,
        "tan" => f64::tan,
        "asin" => f64::asin,
        "acos" => f64::acos,
        "atan" => f64::atan,
        "sinh" => f64::sinh,
        "cosh" => f64::cosh,
        "tanh" => f64::tanh,
        "asinh" => f64::asinh,
        "acosh" => f64::acosh,
        "atanh" => f64::atanh,
        _ => return None,
    })
}

/// The functions of one or two floats.
fn arithmetic(
    scope: &mut Scope,
    name: &str,
    arguments: &[Expr],
) -> Result<Option<Function>, String> {
    let transcendental = transcendental(name);
    if transcendental.is_some() || matches!(name, "abs" | "sqrt") {
        let [var, _] = take(arguments)?;
        let var = scope.float_var(var)?;
        return Ok(Some(match transcendental {
            Some(function) => Function::Other(function, var),
            None if name == "abs" => Function::Abs(var),
            None => Function::Sqrt(var),
        }));
    }
    if !matches!(name, "plus" | "times" | "div" | "pow" | "max" | "min") {
        return Ok(None);
    }
    let [a, b, _] = take(arguments)?;
    let (a, b) = (scope.float_var(a)?, scope.float_var(b)?);
    Ok(Some(match name {
        "plus" => Function::Sum {
            terms: vec![a.times(1.0), b.times(1.0)],
            constant: 0.0,
        },
        "times" => Function::Times(a, b),
        "div" => Function::Divide(a, b),
        "pow" => Function::Power(a, b),
        _ => Function::Extremum {
            maximum: name == "max",
            vars: vec![a, b],
        },
    }))
}

fn other_function(
    scope: &mut Scope,
    name: &str,
    arguments: &[Expr],
) -> Result<Option<Function>, String> {
    Ok(Some(match name {
        "int2float" => Function::Integer(scope.var(&take::<2>(arguments)?[0])?),
        "array_float_maximum" | "array_float_minimum" => {
            let vars = scope.float_vars(&take::<2>(arguments)?[1])?;
            if vars.is_empty() {
                return Err("the array is empty".into());
            }
            let maximum = name.ends_with("maximum");
            Function::Extremum { maximum, vars }
        }
        "array_float_element" | "array_var_float_element" => {
            let [var, cells, _] = take(arguments)?;
            let last = scope.value(cells)?.len().unwrap_or(0) as i64;
            let var = scope.var(var)?;
            element(
                scope,
                Index::List(Axis {
                    var,
                    first: 1,
                    last,
                }),
                cells,
            )?
        }
        "wcircuit_float_element2d" => {
            let [row, column, rows, columns, cells, _] = take(arguments)?;
            let (row, column) = (axis(scope, row, rows)?, axis(scope, column, columns)?);
            element(scope, Index::Matrix { row, column }, cells)?
        }
        "wcircuit_float_choice" => {
            let [conditions, branches, _] = take(arguments)?;
            choice(scope, conditions, branches)?
        }
        _ => return Ok(None),
    }))
}

fn axis(scope: &mut Scope, var: &Expr, range: &Expr) -> Result<Axis, String> {
    let (first, last) = match *scope.set(range)?.ranges() {
        [] => (1, 0),
        [range] => range,
        _ => return Err("an index set must be a range".into()),
    };
    let var = scope.var(var)?;
    Ok(Axis { var, first, last })
}

fn element(scope: &mut Scope, index: Index, cells: &Expr) -> Result<Function, String> {
    if scope
        .value(cells)?
        .len()
        .is_some_and(|len| len != index.len())
    {
        return Err("the index ranges do not match the number of cells".into());
    }
    Ok(match scope.table(cells) {
        Ok(table) => Function::Lookup { index, table },
        Err(_) => Function::Select {
            index,
            cells: scope.float_vars(cells)?,
        },
    })
}

fn choice(scope: &mut Scope, conditions: &Expr, branches: &Expr) -> Result<Function, String> {
    let (conditions, branches) = (scope.bool_vars(conditions)?, scope.float_vars(branches)?);
    let is_true = |&condition: &VarId| scope.model.fixed_value(condition) == Some(1);
    if conditions.len() != branches.len() || !conditions.iter().any(is_true) {
        return Err("each branch needs a condition, and one must be `true`".into());
    }
    Ok(Function::Choice {
        conditions,
        branches,
    })
}

fn flushed(value: f64) -> f64 {
    if value.abs() == NEXT_TO_ZERO {
        0.0
    } else {
        value
    }
}

/// Keeps `var` within one of the ranges.
pub fn restrict(scope: &mut Scope, var: FloatId, ranges: &[Interval]) {
    let mut hull = ranges.iter().copied().fold(Interval::EMPTY, Interval::hull);
    // The compiler states `x != 0.0` by moving a bound of zero to the next double.
    if hull.min == NEXT_TO_ZERO || hull.max == -NEXT_TO_ZERO {
        let row = Row::new(vec![var.times(1.0)], Comparison::Ne, 0.0);
        scope.floats.add_row(row);
        hull = Interval::new(flushed(hull.min), flushed(hull.max));
    }
    let variable = &mut scope.floats.variables[var.index()];
    variable.domain = variable.domain.intersect(hull);
    if ranges.len() > 1 {
        choose_range(scope, var, ranges);
    }
}

/// A new integer variable says which range holds `var`, and so determines it among single values.
fn choose_range(scope: &mut Scope, var: FloatId, ranges: &[Interval]) {
    let last = ranges.len() as i64;
    let which = scope.model.add_auxiliary(IntSet::range(1, last));
    if ranges.iter().all(|range| range.width() == 0.0) {
        let index = Index::List(Axis {
            var: which,
            first: 1,
            last,
        });
        let table = Table::new(ranges.iter().map(|range| range.min).collect());
        return scope
            .floats
            .add_function(Function::Lookup { index, table }, var);
    }
    for (at, range) in (1..).zip(ranges) {
        let flag = Literal::positive(scope.model.add_auxiliary(IntSet::range(0, 1)));
        scope.model.constraints.push(Constraint::Member {
            var: which,
            set: IntSet::range(at, at),
            condition: Condition::Iff(flag),
        });
        for (sign, end) in [(-1.0, range.min), (1.0, range.max)] {
            if end.is_finite() {
                scope.floats.add_row(Row {
                    condition: Condition::If(flag),
                    ..Row::new(vec![var.times(sign)], Comparison::Le, sign * end)
                });
            }
        }
    }
}

/// Elements that the compiler has named get the name of their array, which the user knows.
pub fn name_elements(scope: &mut Scope, name: &str, array: &Value) {
    const MADE_UP: &str = "X_INTRODUCED_";
    let Value::Array(elements) = array else {
        return;
    };
    for (position, element) in (1..).zip(elements.iter()) {
        let &Value::FloatVar(var) = element else {
            continue;
        };
        let own = &mut scope.floats.variables[var.index()].name;
        if own.starts_with(MADE_UP) && !name.starts_with(MADE_UP) {
            *own = format!("{name}[{position}]");
        }
    }
}

/// Notes the floats to print for the output that is added next.
pub fn add_output(scope: &mut Scope, expr: &Expr, is_array: bool) -> Result<(), String> {
    let vars = match is_array {
        true => scope.float_vars(expr)?,
        false => vec![scope.float_var(expr)?],
    };
    scope.floats.outputs.push((scope.model.outputs.len(), vars));
    Ok(())
}
