//! Replaces variables that are declared equal by one of them.

use crate::graph::UnionFind;
use crate::model::{Condition, Constraint, IntSet, Linear, Model, Relation, VarId};

/// Returns the representative of each variable. The others are left fixed and unused.
pub fn merge(model: &mut Model) -> Vec<VarId> {
    let mut sets = UnionFind::new(model.variables.len());
    model.constraints.retain(|constraint| {
        let Constraint::Linear(Linear { terms, relation: Relation::Eq, rhs: 0, condition: Condition::Always, .. }) =
            constraint
        else {
            return true;
        };
        match terms[..] {
            [(a, x), (b, y)] if a == -b && a != 0 => drop(sets.unite(x.index(), y.index())),
            _ => return true,
        }
        false
    });
    let representative: Vec<VarId> = model.var_ids().map(|var| VarId(sets.find(var.index()) as u32)).collect();
    for (var, &kept) in model.var_ids().zip(&representative).filter(|(var, kept)| var != *kept) {
        let merged = model.variables[var.index()].clone();
        model.restrict(kept, &merged.domain);
        model.variables[kept.index()].introduced &= merged.introduced;
        model.variables[kept.index()].is_bool |= merged.is_bool;
        let (min, _) = merged.domain.bounds().unwrap_or_default();
        model.restrict(var, &IntSet::range(min, min));
    }
    let rename = |var: &mut VarId| *var = representative[var.index()];
    model.constraints.iter_mut().for_each(|constraint| constraint.visit_vars_mut(rename));
    model.annotations.visit_vars_mut(rename);
    model.outputs.iter_mut().flat_map(|output| &mut output.vars).for_each(rename);
    model.objective.iter_mut().for_each(|objective| rename(&mut objective.var));
    representative
}
