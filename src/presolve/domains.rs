//! Moves into the domains what is cheap to see: constraints on one variable, index ranges, and
//! taken successors.

use super::logic::settle;
use crate::model::{
    Cells, Circuit, Condition, Constraint, IntSet, Linear, MAX_VALUE, Model, Relation, VarId,
};

/// From a fixed variable to its flag, to a clause, to another flag, and to the variable of that.
const MAX_ROUNDS: usize = 6;

/// `None` if a domain is empty.
pub fn tighten(model: &mut Model) -> Option<()> {
    let mut constraints = std::mem::take(&mut model.constraints);
    constraints.retain_mut(|constraint| {
        simplify(model, constraint);
        !absorb(model, constraint)
    });
    for _ in 0..MAX_ROUNDS {
        let before = constraints.len();
        constraints.retain_mut(|constraint| {
            // A second look at a table or an element would cost much, and find little.
            if constraint.condition().is_none() {
                return !settle(model, constraint);
            }
            simplify(model, constraint);
            !absorb(model, constraint) && !settle(model, constraint)
        });
        if constraints.len() == before {
            break;
        }
    }
    for constraint in &constraints {
        if let Constraint::Extremum { .. } = constraint {
            absorb(model, constraint);
        }
        if let Constraint::Inverse { forward, backward } = constraint {
            mirror_fixed(model, forward, backward);
            mirror_fixed(model, backward, forward);
        }
    }
    model.constraints = constraints;
    restrict_circuits(model)
}

/// Takes from the successors what their circuits rule out at once. `None` if a domain is empty.
pub fn restrict_circuits(model: &mut Model) -> Option<()> {
    let constraints = std::mem::take(&mut model.constraints);
    for circuit in constraints.iter().filter_map(Constraint::circuit) {
        restrict_successors(model, circuit);
    }
    model.constraints = constraints;
    model
        .variables
        .iter()
        .all(|variable| !variable.domain.is_empty())
        .then_some(())
}

fn simplify(model: &Model, constraint: &mut Constraint) {
    if let Some(condition) = constraint.condition_mut()
        && let Condition::If(literal) | Condition::Iff(literal) = *condition
        && model.fixed_value(literal.var) == Some(literal.positive.into())
    {
        *condition = Condition::Always;
    }
    // As an equation, a negation is read like any other definition.
    if let Constraint::Linear(linear) = constraint
        && let [(a, x), (b, y)] = linear.terms[..]
        && (linear.relation, linear.rhs, linear.condition) == (Relation::Ne, 0, Condition::Always)
        && matches!((a, b), (1, -1) | (-1, 1))
        && [x, y]
            .iter()
            .all(|&var| model.domain(var).bounds() == Some((0, 1)))
    {
        *linear = Linear::new(vec![(1, x), (1, y)], Relation::Eq, 1);
    }
    if let Constraint::Element2d {
        row,
        column,
        cells: Cells::Fixed(cells),
        result,
    } = constraint
        && let [Some(i), Some(j)] = [*row, *column].map(|(var, min, max)| {
            model
                .fixed_value(var)
                .filter(|value| (min..=max).contains(value))
                .map(|value| (value - min) as usize)
        })
    {
        let cell = cells[i * (column.2 - column.1 + 1) as usize + j];
        *constraint =
            Constraint::Linear(Linear::new(vec![(1, *result)], Relation::Eq, cell.into()));
    }
    if let Constraint::Element { cells, .. } | Constraint::Element2d { cells, .. } = constraint
        && let Cells::Vars(vars) = cells
        && let Some(values) = vars.iter().map(|&var| model.fixed_value(var)).collect()
    {
        *cells = Cells::Fixed(values);
    }
}

/// Restricts domains by the constraint, and says whether that is all there is to it.
fn absorb(model: &mut Model, constraint: &Constraint) -> bool {
    match constraint {
        Constraint::Member {
            var,
            set,
            condition: Condition::Always,
        } => {
            model.restrict(*var, set);
            return true;
        }
        Constraint::Linear(linear) if linear.condition == Condition::Always => {
            fix_if_tight(model, linear);
            return unary(model, linear)
                .map(|(var, allowed)| model.restrict(var, &allowed))
                .is_some();
        }
        Constraint::Element {
            index,
            first,
            cells,
            result,
        } => {
            model.restrict(*index, &positions(*first, cells.len()));
            if let (Some(at), Cells::Fixed(cells)) = (model.fixed_value(*index), cells) {
                model.restrict(
                    *result,
                    &IntSet::from_values([cells[(at - first) as usize]]),
                );
                return true;
            }
        }
        Constraint::Element2d { row, column, .. } => {
            [row, column]
                .into_iter()
                .for_each(|&(var, min, max)| model.restrict(var, &IntSet::range(min, max)));
        }
        Constraint::Inverse { forward, backward } => {
            for ((vars, _), (others, first)) in [(forward, backward), (backward, forward)] {
                vars.iter()
                    .for_each(|&var| model.restrict(var, &positions(*first, others.len())));
            }
        }
        Constraint::Cardinality { vars, counts, .. } => {
            let possible = IntSet::range(0, vars.len() as i64);
            counts
                .iter()
                .for_each(|&count| model.restrict(count, &possible));
        }
        Constraint::BinPacking {
            bins,
            first,
            weights,
            loads,
        } => {
            let (numbers, possible) = (
                positions(*first, loads.len()),
                IntSet::range(0, weights.iter().sum()),
            );
            bins.iter().for_each(|&bin| model.restrict(bin, &numbers));
            loads
                .iter()
                .for_each(|&load| model.restrict(load, &possible));
        }
        // A window on the time of arrival is one on `max(arrival, opening)` too.
        Constraint::Extremum {
            maximum: true,
            vars,
            result,
        } => {
            let highest = vars.iter().map(|&var| model.term_bounds(1, var).1).max();
            model.restrict(
                *result,
                &IntSet::clamped(i128::MIN, highest.unwrap_or(i128::MAX)),
            );
        }
        Constraint::Table { vars, rows } => {
            for (column, &var) in vars.iter().enumerate() {
                model.restrict(
                    var,
                    &IntSet::from_values(rows.iter().skip(column).step_by(vars.len()).copied()),
                );
            }
        }
        _ => {}
    }
    false
}

/// A sum that may be no more than its least, as a count of zero is, fixes all its terms.
fn fix_if_tight(model: &mut Model, linear: &Linear) {
    if linear.relation != Relation::Ne && model.least_sum(&linear.terms) == linear.rhs {
        for &(weight, var) in linear.terms.iter().filter(|term| term.0 != 0) {
            let (min, max) = model.term_bounds(1, var);
            let value = if weight > 0 { min } else { max };
            model.restrict(var, &IntSet::clamped(value, value));
        }
    }
}

/// Each fixed variable of one side of an `inverse` fixes one of the other. A side has its variables,
/// and its first index.
fn mirror_fixed(model: &mut Model, side: &(Vec<VarId>, i64), other: &(Vec<VarId>, i64)) {
    for (at, &var) in side.0.iter().enumerate() {
        let position = model
            .fixed_value(var)
            .and_then(|value| usize::try_from(value.checked_sub(other.1)?).ok());
        if let Some(&mirror) = position.and_then(|position| other.0.get(position)) {
            let index = i128::from(side.1) + at as i128;
            model.restrict(mirror, &IntSet::clamped(index, index));
        }
    }
}

fn positions(first: i64, len: usize) -> IntSet {
    IntSet::clamped(first.into(), i128::from(first) + len as i128 - 1)
}

/// The one open variable of a linear constraint, and the values with which it holds.
pub fn unary(model: &Model, linear: &Linear) -> Option<(VarId, IntSet)> {
    let (mut rhs, mut open) = (linear.rhs, None);
    for &(weight, var) in linear.terms.iter().filter(|term| term.0 != 0) {
        match model.fixed_value(var) {
            Some(value) => rhs -= i128::from(weight) * i128::from(value),
            None if open.is_none() => open = Some((i128::from(weight), var)),
            None => return None,
        }
    }
    let ((weight, var), limit) = (open?, i128::from(MAX_VALUE));
    let equal = if rhs % weight == 0 {
        IntSet::clamped(rhs / weight, rhs / weight)
    } else {
        IntSet::default()
    };
    let allowed = match linear.relation {
        Relation::Eq => equal,
        Relation::Ne => equal.complement(),
        Relation::Le if weight > 0 => IntSet::clamped(-limit, rhs.div_euclid(weight)),
        Relation::Le => IntSet::clamped(-rhs.div_euclid(-weight), limit),
    };
    Some((var, allowed))
}

fn restrict_successors(model: &mut Model, circuit: &Circuit) {
    let nodes = positions(circuit.first, circuit.succ.len());
    let free = IntSet::from_values(
        circuit
            .succ
            .iter()
            .filter_map(|&var| model.fixed_value(var)),
    )
    .complement();
    let fixed: Vec<bool> = circuit
        .succ
        .iter()
        .map(|&var| model.fixed_value(var).is_some())
        .collect();
    for (node, &var) in circuit.succ.iter().enumerate() {
        model.restrict(var, &nodes);
        if !fixed[node] {
            model.restrict(var, &free);
        }
        if !circuit.optional {
            model.restrict(
                var,
                &IntSet::from_values([circuit.first + node as i64]).complement(),
            );
        }
    }
}
