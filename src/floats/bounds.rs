//! The values that each definition can give. The domain of a look-up or of an integer is enforced
//! here, on the integer variables, without any rounding.

use super::function::{FloatId, Function};
use super::interval::Interval;
use super::numbers::noise;
use super::plan::Plan;
use super::table::{Index, Table};
use crate::model::{Cells, Constraint, IntSet, MAX_VALUE, Model, VarId};

pub fn derive(plan: &mut Plan, model: &mut Model) {
    for var in plan.order.clone() {
        let Some(function) = plan.definition(var) else {
            continue;
        };
        let domain = plan.node(var).variable.domain;
        enforce(model, function, domain);
        plan.nodes[var.index()].implied = implied(plan, model, function);
        if plan.is_leaf(var) {
            let node = &mut plan.nodes[var.index()];
            node.implied = nonempty(node.bounds());
            node.variable.domain = Interval::ALL;
        }
    }
}

/// The model has no solution if a variable has no value, so any bounds will do then.
fn nonempty(bounds: Interval) -> Interval {
    if bounds.min <= bounds.max {
        bounds
    } else {
        Interval::around(
            [bounds.min, bounds.max].map(|end| if end.is_finite() { end } else { 0.0 }),
        )
    }
}

fn allows(domain: Interval, value: f64) -> bool {
    value.is_finite() && domain.widened(noise(value)).contains(value)
}

fn enforce(model: &mut Model, function: &Function, domain: Interval) {
    if let Function::Lookup { index, .. } | Function::Select { index, .. } = function {
        for axis in index.axes() {
            model.restrict(axis.var, &IntSet::range(axis.first, axis.last));
        }
    }
    match function {
        Function::Constant(value) if !allows(domain, *value) => {
            model.constraints.push(Constraint::Xor(Vec::new()));
        }
        Function::Integer(var) => {
            let min = (domain.min - noise(domain.min)).ceil();
            let max = (domain.max + noise(domain.max)).floor();
            model.restrict(*var, &IntSet::clamped(min as i128, max as i128));
        }
        Function::Lookup { index, table } => forbid_cells(model, *index, table, domain),
        _ => {}
    }
}

/// Keeps the index from the cells whose values are outside the domain.
pub fn forbid_cells(model: &mut Model, index: Index, table: &Table, domain: Interval) {
    if table.is_finite && allows(domain, table.range.min) && allows(domain, table.range.max) {
        return;
    }
    let is_allowed = table.values.iter().map(|&value| allows(domain, value));
    if let Index::List(axis) = index {
        let keys = (axis.first..=axis.last)
            .zip(is_allowed)
            .filter(|cell| cell.1);
        model.restrict(axis.var, &IntSet::from_values(keys.map(|cell| cell.0)));
    } else {
        let flags = Cells::Fixed(is_allowed.map(i64::from).collect());
        let one = model.constant(1);
        model.constraints.push(index.element(flags, one));
    }
}

/// The bounds of an integer variable, which are infinite where it has none.
pub fn of_integer(model: &Model, var: VarId) -> Interval {
    let (min, max) = model.domain(var).bounds().unwrap_or_default();
    let end = |value: i64| match value.abs() {
        MAX_VALUE => f64::INFINITY.copysign(value as f64),
        _ => value as f64,
    };
    Interval::new(end(min), end(max))
}

fn implied(plan: &Plan, model: &Model, function: &Function) -> Interval {
    let of = |var: FloatId| nonempty(plan.bounds(var));
    match *function {
        Function::Constant(value) if value.is_finite() => Interval::point(value),
        Function::Integer(var) => of_integer(model, var),
        Function::Sum {
            ref terms,
            constant,
        } => {
            let parts = terms.iter().map(|term| of(term.var).scaled(term.weight));
            parts.fold(Interval::point(constant), |sum, part| sum + part)
        }
        Function::Lookup { ref table, .. } => table.range,
        Function::Select { .. } | Function::Choice { .. } => {
            let options = function.inputs().into_iter().map(of);
            options.reduce(Interval::hull).unwrap_or_default()
        }
        Function::Extremum { maximum, ref vars } => {
            let pick = if maximum { f64::max } else { f64::min };
            let both =
                |a: Interval, b: Interval| Interval::new(pick(a.min, b.min), pick(a.max, b.max));
            vars.iter()
                .copied()
                .map(of)
                .reduce(both)
                .unwrap_or_default()
        }
        Function::Abs(var) => of(var).abs(),
        Function::Times(a, b) if a == b => of(a).abs() * of(a).abs(),
        Function::Times(a, b) => of(a) * of(b),
        Function::Divide(a, b) if !of(b).contains(0.0) => {
            of(a) * Interval::new(of(b).max.recip(), of(b).min.recip())
        }
        Function::Sqrt(var) => {
            Interval::new(of(var).min.max(0.0).sqrt(), of(var).max.max(0.0).sqrt())
        }
        Function::Constant(_) => Interval::ZERO,
        Function::Divide(..) | Function::Power(..) | Function::Other(..) => Interval::ALL,
    }
}
