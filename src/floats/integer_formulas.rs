//! Sees through integer arithmetic, so that the root of `(x[i] - x[succ[i]])^2 + ...` becomes a
//! look-up by `succ[i]` even where the coordinates are integers.

use hashbrown::HashMap;

use super::function::{FloatId, Function};
use super::numbers::EXACT_WHOLES;
use super::plan::Plan;
use super::table::{Axis, Index, Table};
use crate::model::{
    Cells, Condition, Constraint, Linear, Model, Operator, Relation, VarId, as_value,
};

/// A distance has about ten parts. The limit also ends a circular definition.
const MAX_PARTS: usize = 32;

/// Keys each look-up by the variable that the compiler has shifted to count from 1, so that arrays
/// with other index sets still have their keys in common.
pub fn unshift_keys(plan: &mut Plan, model: &Model) {
    let shifts: HashMap<VarId, (VarId, i128)> =
        model.constraints.iter().filter_map(as_shift).collect();
    let unshifted = |axis: Axis| {
        let &(var, shift) = shifts.get(&axis.var)?;
        let first = as_value(i128::from(axis.first) - shift)?;
        let last = as_value(i128::from(axis.last) - shift)?;
        Some(Axis { var, first, last })
    };
    for node in &mut plan.nodes {
        if let Some(Function::Lookup {
            index: Index::List(axis),
            ..
        }) = &mut node.definition
        {
            *axis = unshifted(*axis).unwrap_or(*axis);
        }
    }
}

/// Reads `later = earlier + shift`, where the variables are in the order of their declaration.
fn as_shift(constraint: &Constraint) -> Option<(VarId, (VarId, i128))> {
    let Constraint::Linear(linear) = constraint else {
        return None;
    };
    let ([(1, plus), (-1, minus)] | [(-1, minus), (1, plus)]) = linear.terms[..] else {
        return None;
    };
    (is_equation(linear) && plus != minus).then_some(match plus > minus {
        true => (plus, (minus, linear.rhs)),
        false => (minus, (plus, -linear.rhs)),
    })
}

fn is_equation(linear: &Linear) -> bool {
    (linear.condition, linear.relation) == (Condition::Always, Relation::Eq)
}

/// Defines each integer under a square root by a formula over look-ups, if there is one.
pub fn expand_roots(plan: &mut Plan, model: &Model) {
    let is_under_root = under_roots(plan);
    let mut defining = None;
    for var in std::mem::take(&mut plan.order) {
        if is_under_root[var.index()]
            && let Some(&Function::Integer(integer)) = plan.definition(var)
        {
            let (nodes, placed) = (plan.nodes.len(), plan.order.len());
            let mut expansion = Expansion {
                plan,
                model,
                defining: defining.get_or_insert_with(|| defining_constraints(model)),
                namesake: var,
                parts: 0,
                keys: Vec::new(),
            };
            if let Some(function) = expansion.function(integer) {
                plan.nodes[var.index()].definition = Some(function);
            } else {
                plan.nodes.truncate(nodes);
                plan.order.truncate(placed);
            }
        }
        plan.order.push(var);
    }
}

/// By variable: it goes into a square root by arithmetic alone.
fn under_roots(plan: &Plan) -> Vec<bool> {
    let mut is_under_root = vec![false; plan.nodes.len()];
    for &var in plan.order.iter().rev() {
        let inputs =
            match plan.definition(var) {
                Some(&Function::Sqrt(square)) => vec![square],
                Some(
                    function @ (Function::Sum { .. } | Function::Times(..) | Function::Abs(_)),
                ) if is_under_root[var.index()] => function.inputs(),
                _ => continue,
            };
        for input in inputs {
            is_under_root[input.index()] = true;
        }
    }
    is_under_root
}

/// For a variable, a constraint that gives its value. The compiler declares a sum after its terms.
fn defining_constraints(model: &Model) -> HashMap<VarId, &Constraint> {
    let mut defining = HashMap::new();
    for constraint in &model.constraints {
        match constraint {
            Constraint::Element { result, .. }
            | Constraint::Arithmetic { result, .. }
            | Constraint::Abs { result, .. } => {
                defining.insert(*result, constraint);
            }
            Constraint::Linear(linear) if is_equation(linear) => {
                if let Some(last) = linear.terms.iter().map(|term| term.1).max() {
                    defining.entry(last).or_insert(constraint);
                }
            }
            _ => {}
        }
    }
    defining
}

struct Expansion<'a> {
    plan: &'a mut Plan,
    model: &'a Model,
    defining: &'a HashMap<VarId, &'a Constraint>,
    namesake: FloatId,
    parts: usize,
    /// The indices of the look-ups so far.
    keys: Vec<VarId>,
}

impl Expansion<'_> {
    fn formula(&mut self, var: VarId) -> Option<FloatId> {
        self.parts += 1;
        if self.parts > MAX_PARTS {
            return None;
        }
        let function = match self.model.fixed_value(var) {
            Some(value) => Function::Constant(as_double(value.into())?),
            None => self.function(var)?,
        };
        Some(self.plan.add(function, self.namesake))
    }

    fn function(&mut self, var: VarId) -> Option<Function> {
        match **self.defining.get(&var)? {
            Constraint::Element {
                index,
                first,
                cells: Cells::Fixed(ref cells),
                ..
            } => self.lookup(index, first, cells),
            Constraint::Abs { var, .. } => Some(Function::Abs(self.formula(var)?)),
            Constraint::Arithmetic {
                operator,
                left,
                right,
                ..
            } => self.square(operator, left, right),
            Constraint::Linear(ref linear) => self.sum(linear, var),
            _ => None,
        }
    }

    fn lookup(&mut self, var: VarId, first: i64, cells: &[i64]) -> Option<Function> {
        if !self.keys.contains(&var) {
            self.keys.push(var);
        }
        let values = cells.iter().map(|&cell| as_double(cell.into()));
        let table = Table::new(values.collect::<Option<_>>()?);
        let last = first + cells.len() as i64 - 1;
        let index = Index::List(Axis { var, first, last });
        (self.keys.len() <= 2).then_some(Function::Lookup { index, table })
    }

    fn square(&mut self, operator: Operator, left: VarId, right: VarId) -> Option<Function> {
        let is_square = match operator {
            Operator::Times => left == right,
            Operator::Pow => self.model.fixed_value(right) == Some(2),
            Operator::Div | Operator::Mod => false,
        };
        let base = self.formula(left).filter(|_| is_square)?;
        Some(Function::Times(base, base))
    }

    fn sum(&mut self, linear: &Linear, result: VarId) -> Option<Function> {
        let (own, others): (Vec<_>, Vec<_>) =
            linear.terms.iter().partition(|term| term.1 == result);
        let [&(sign @ (1 | -1), _)] = own[..] else {
            return None;
        };
        let mut terms = Vec::new();
        for &(weight, var) in others {
            let weight = as_double((-sign * weight).into())?;
            terms.push(self.formula(var)?.times(weight));
        }
        let constant = sign as f64 * as_double(linear.rhs)? + self.plan.take_constants(&mut terms);
        Some(Function::Sum { terms, constant })
    }
}

fn as_double(integer: i128) -> Option<f64> {
    Some(integer as f64).filter(|value| value.abs() < EXACT_WHOLES)
}

#[cfg(test)]
mod tests {
    use crate::floats::fixture::tables;

    #[test]
    fn the_root_of_an_integer_formula_is_looked_up_by_its_key() {
        let tables = tables(
            "var 1..2: i; var int: x; var int: square; var int: sum; var float: s; var float: way;
        constraint array_int_element(i, [4000, 0], x);
        constraint int_times(x, x, square);
        constraint int_lin_eq([1, -1], [square, sum], -9000000);
        constraint int2float(sum, s); constraint float_sqrt(s, way);
        solve minimize way;",
        );
        assert_eq!(tables, [[4000, 0], [5000, 3000]]);
    }
}
