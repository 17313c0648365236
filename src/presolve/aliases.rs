//! Replaces variables that are declared equal by one of them.

use hashbrown::HashMap;

use super::domains::unary;
use crate::graph::UnionFind;
use crate::model::{Condition, Constraint, IntSet, Linear, Literal, Model, Relation, VarId};

/// Returns the representative of each variable. The others are left fixed and unused.
pub fn merge(model: &mut Model) -> Vec<VarId> {
    let mut sets = UnionFind::new(model.variables.len());
    let mut constraints = std::mem::take(&mut model.constraints);
    let mut flags = HashMap::new();
    constraints.retain(|constraint| {
        equated(model, constraint)
            .or_else(|| repeated_flag(model, constraint, &mut flags))
            .map(|(x, y)| sets.unite(x.index(), y.index()))
            .is_none()
    });
    model.constraints = constraints;
    let representative: Vec<VarId> = model
        .var_ids()
        .map(|var| VarId(sets.find(var.index()) as u32))
        .collect();
    for (var, &kept) in model
        .var_ids()
        .zip(&representative)
        .filter(|(var, kept)| var != *kept)
    {
        let merged = model.variables[var.index()].clone();
        model.restrict(kept, &merged.domain);
        model.variables[kept.index()].introduced &= merged.introduced;
        model.variables[kept.index()].is_bool |= merged.is_bool;
        let (min, _) = merged.domain.bounds().unwrap_or_default();
        model.restrict(var, &IntSet::range(min, min));
    }
    let rename = |var: &mut VarId| *var = representative[var.index()];
    model
        .constraints
        .iter_mut()
        .for_each(|constraint| constraint.visit_vars_mut(rename));
    model.annotations.visit_vars_mut(rename);
    model
        .outputs
        .iter_mut()
        .flat_map(|output| &mut output.vars)
        .for_each(rename);
    let named = model.names.iter_mut().flat_map(|name| &mut name.vars);
    named.for_each(rename);
    model
        .objective
        .iter_mut()
        .for_each(|objective| rename(&mut objective.var));
    representative
}

/// If the constraint is `flag <-> x = y`, and an earlier one gave that test a flag: both flags.
fn repeated_flag(
    model: &Model,
    constraint: &Constraint,
    flags: &mut HashMap<[VarId; 2], VarId>,
) -> Option<(VarId, VarId)> {
    let Constraint::Linear(Linear {
        terms,
        relation: Relation::Eq,
        rhs: 0,
        condition:
            Condition::Iff(Literal {
                var: flag,
                positive: true,
            }),
        ..
    }) = constraint
    else {
        return None;
    };
    let &([(1, x), (-1, y)] | [(-1, x), (1, y)]) = &terms[..] else {
        return None;
    };
    let shared = |var: VarId| {
        model
            .fixed_value(var)
            .and_then(|value| model.known_constant(value))
            .unwrap_or(var)
    };
    let (x, y) = (shared(x), shared(y));
    let known = *flags.entry([x.min(y), x.max(y)]).or_insert(*flag);
    (known != *flag).then_some((known, *flag))
}

/// The two variables, if all that the constraint says is that they are equal.
fn equated(model: &Model, constraint: &Constraint) -> Option<(VarId, VarId)> {
    let Constraint::Linear(linear) = constraint else {
        return None;
    };
    match (linear.condition, &linear.terms[..]) {
        (Condition::Always, &[(a, x), (b, y)]) => {
            (linear.relation == Relation::Eq && linear.rhs == 0 && a == -b && a != 0)
                .then_some((x, y))
        }
        // `flag <-> bit = 1`, or `bit > 0`
        (Condition::Iff(flag), [_] | [_, _]) => {
            let (bit, values) = unary(model, linear)?;
            let is_bit = model.domain(bit).bounds() == Some((0, 1));
            let follows =
                values.contains(1) == flag.positive && values.contains(0) != flag.positive;
            (is_bit && follows).then_some((flag.var, bit))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_of_the_same_test_become_one() {
        let mut model = Model::default();
        let x = model.add_auxiliary(IntSet::range(0, 5));
        for value in [2, 3, 2] {
            model.add_flags([(1, x)], value);
        }
        let flags = Vec::from_iter(model.constraints.iter().map(|own| own.vars()[0].index()));
        let representative = merge(&mut model);
        assert_eq!(representative[flags[0]], representative[flags[2]]);
        assert_ne!(representative[flags[0]], representative[flags[1]]);
        assert_eq!(model.constraints.len(), 2);
    }
}
