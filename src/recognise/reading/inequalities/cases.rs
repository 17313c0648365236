//! Removes the variables that stand for an `if` over the arc: each branch is an inequality of its
//! own, and adding it to one that uses the variable leaves what holds on the arcs of that branch.

use hashbrown::{HashMap, HashSet};

use super::terms::MAX_TERMS;
use super::{Inequality, Reader};
use crate::model::{Condition, Constraint, Relation, VarId};
use crate::recognise::reading::functions::Anchor;

/// A variable in more inequalities than this has a life of its own.
const MAX_INEQUALITIES: usize = 8;

/// Two branches are two equations, each of which has two sides.
const MIN_SIDES: usize = 4;

impl Reader<'_> {
    /// Replaces each inequality that uses such a variable by one for each branch.
    pub(super) fn split_into_cases(
        &self,
        inequalities: &[Inequality],
        members: &HashSet<VarId>,
    ) -> Vec<Inequality> {
        let mut holding: HashMap<VarId, Vec<usize>> = HashMap::new();
        for (index, inequality) in inequalities.iter().enumerate() {
            for &(_, var) in &inequality.terms {
                if !self.is_known(var, members) {
                    holding.entry(var).or_default().push(index);
                }
            }
        }
        holding.retain(|&var, indices| {
            let anchor = inequalities[indices[0]].anchor;
            let is_guarded = |&&index: &&usize| inequalities[index].ends.len() < self.functions.n;
            let is_branch =
                |index: &&usize| is_guarded(index) && self.is_equation(&inequalities[**index]);
            indices.len() <= MAX_INEQUALITIES
                && indices.iter().filter(is_branch).count() >= MIN_SIDES
                && indices
                    .iter()
                    .all(|&index| inequalities[index].anchor == anchor)
                && self.usage.of_var(var).len() <= MAX_TERMS
        });
        let mut cases = Vec::new();
        for (index, inequality) in inequalities.iter().enumerate() {
            let Some(&(weight, var)) = inequality
                .terms
                .iter()
                .find(|(_, var)| holding.contains_key(var))
            else {
                cases.push(inequality.clone());
                continue;
            };
            // Each pair is added once, from its later half.
            for other in holding[&var]
                .iter()
                .filter(|&&other| other < index)
                .map(|&other| &inequalities[other])
            {
                if other.terms.contains(&(-weight, var)) {
                    cases.extend(self.added(inequality, other));
                }
            }
        }
        cases
    }

    /// If some branch equates the variable with a selected cell: the anchor of that.
    pub(super) fn anchor_of_branch(&self, var: VarId) -> Option<Anchor> {
        let in_branch = |index: usize| match &self.model.constraints[index] {
            Constraint::Linear(linear)
                if linear.relation == Relation::Eq && linear.condition != Condition::Always =>
            {
                linear
                    .terms
                    .iter()
                    .find_map(|term| self.selected.get(&term.1))
            }
            _ => None,
        };
        let is_intermediate = self.model.variables.get(var.index())?.introduced
            && self.usage.of_var(var).len() <= MAX_TERMS;
        let selected = is_intermediate.then(|| self.usage.of_var(var).find_map(in_branch))??;
        Some(selected.anchor)
    }

    /// Whether it is one side of an equation.
    fn is_equation(&self, inequality: &Inequality) -> bool {
        let source = inequality
            .sources
            .last()
            .map(|&index| &self.model.constraints[index]);
        matches!(source, Some(Constraint::Linear(linear)) if linear.relation == Relation::Eq)
    }

    /// `None` if no arc meets both guards, or no variable is left.
    fn added(&self, one: &Inequality, other: &Inequality) -> Option<Inequality> {
        let mut sum = one.clone();
        sum.ends.retain(|end| other.ends.binary_search(end).is_ok());
        sum.terms.extend(&other.terms);
        sum.rhs = sum.rhs.checked_add(other.rhs)?;
        sum.sources.extend(&other.sources);
        self.fold_constants(&mut sum);
        (!sum.ends.is_empty() && !sum.terms.is_empty()).then_some(sum)
    }
}
