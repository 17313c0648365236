//! Replaces the intermediate variables of an inequality by what defines them, until it speaks of
//! the members of an array.

use hashbrown::HashSet;

use super::terms::{AtMost, MAX_TERMS, Term, merged, sides};
use super::{Inequality, Reader};
use crate::model::{Condition, Constraint, Relation, VarId};
use crate::recognise::reading::functions::Anchor;

/// In one inequality. The compiler nests few intermediate variables in one expression.
const MAX_SUBSTITUTIONS: usize = 4;
/// A variable is replaced only if at most so many definitions lead from it to a member.
const MAX_DEPTH: usize = 2;

/// `sum(weight * var) + constant`, which the constraint `source` gives for a variable.
struct Definition {
    source: usize,
    terms: Vec<Term>,
    constant: i128,
}

impl Reader<'_> {
    /// The inequalities that concern `members`, once their intermediate variables are replaced.
    pub fn expand_all(
        &self,
        inequalities: &[Inequality],
        members: &HashSet<VarId>,
    ) -> Vec<Inequality> {
        let gains_unknown = |stated: &Inequality, expanded: &Inequality| {
            let is_new = |var: VarId| stated.terms.iter().all(|&(_, own)| own != var);
            expanded
                .terms
                .iter()
                .any(|&(_, var)| is_new(var) && !self.is_known(var, members))
        };
        let inequalities = &self.split_into_cases(inequalities, members);
        let mut expansions = Vec::new();
        let mut anchors_with_unknowns: HashSet<Anchor> = HashSet::new();
        for stated in inequalities {
            if let Some(expanded) = self.expand(stated, members, MAX_SUBSTITUTIONS) {
                if gains_unknown(stated, &expanded) {
                    anchors_with_unknowns.insert(stated.anchor);
                }
                expansions.push((stated, expanded));
            }
        }
        // A variable that only one node has is not intermediate, but that node's second time, as
        // the departure is in `duration = return - departure`. It stays.
        let mut found = Vec::new();
        for (stated, expanded) in expansions {
            if anchors_with_unknowns.len() == 1 && gains_unknown(stated, &expanded) {
                found.extend(self.expand(stated, members, 0));
            } else {
                found.push(expanded);
            }
        }
        found
    }

    pub(super) fn is_known(&self, var: VarId, members: &HashSet<VarId>) -> bool {
        members.contains(&var) || self.selection(var).is_some() || self.functions.get(var).is_some()
    }

    /// `None` if no member is among the terms in the end.
    fn expand(
        &self,
        inequality: &Inequality,
        members: &HashSet<VarId>,
        substitutions: usize,
    ) -> Option<Inequality> {
        let is_member = |var: VarId| {
            members.contains(&var)
                || self.selection(var).is_some_and(|selected| {
                    selected.cells.iter().any(|cell| members.contains(cell))
                })
        };
        let mut expanded = inequality.clone();
        for _ in 0..substitutions {
            let mut unknowns = expanded
                .terms
                .iter()
                .enumerate()
                .filter(|&(_, &(_, var))| !self.is_known(var, members));
            let replaceable = unknowns.find_map(|(at, &term)| {
                let definition = self.definition(term, &expanded.sources, &is_member, MAX_DEPTH)?;
                Some((at, definition))
            });
            let Some((at, definition)) = replaceable else {
                break;
            };
            let (weight, _) = expanded.terms.remove(at);
            for (own, var) in definition.terms {
                expanded.terms.push((weight * own, var));
            }
            expanded.rhs -= weight * definition.constant;
            expanded.sources.push(definition.source);
            self.fold_constants(&mut expanded);
        }
        for &(_, var) in &expanded.terms {
            if let Some(selected) = self.selection(var) {
                expanded.sources.push(selected.source);
            }
        }
        let has_member = expanded.terms.iter().any(|&(_, var)| is_member(var));
        has_member.then_some(expanded)
    }

    /// What may replace the variable of a term on the left of `<=`, and leads to a member. The
    /// constraints in `used` are left out, or a substitution could undo the one before.
    fn definition(
        &self,
        (weight, var): Term,
        used: &[usize],
        is_member: &dyn Fn(VarId) -> bool,
        depth: usize,
    ) -> Option<Definition> {
        // A variable in many constraints has a life of its own, such as the finish time.
        if depth == 0 || self.usage.of_var(var).len() > MAX_TERMS {
            return None;
        }
        let given_by = |source: usize| {
            let leads_to_member = |weight: i128, var: VarId| {
                is_member(var)
                    || self
                        .definition((weight, var), &[source], is_member, depth - 1)
                        .is_some()
            };
            match &self.model.constraints[source] {
                Constraint::Linear(linear)
                    if linear.condition == Condition::Always && linear.relation == Relation::Eq =>
                {
                    // Written as `terms - var = rhs`, the equation gives `var = terms - rhs`.
                    let AtMost { mut terms, rhs } = sides(linear, true)
                        .into_iter()
                        .map(|side| AtMost {
                            terms: merged(side.terms),
                            ..side
                        })
                        .find(|side| side.terms.contains(&(-1, var)))?;
                    terms.retain(|&(_, other)| other != var);
                    let is_useful = weight.abs() == 1
                        && terms
                            .iter()
                            .any(|&(own, other)| leads_to_member(weight * own, other));
                    is_useful.then_some(Definition {
                        source,
                        terms,
                        constant: -rhs,
                    })
                }
                // An upper limit on a maximum holds for each argument, as does a lower limit on a
                // minimum.
                Constraint::Extremum {
                    maximum,
                    vars,
                    result,
                } if *result == var && *maximum == (weight > 0) => {
                    let &argument = vars.iter().find(|&&own| leads_to_member(weight, own))?;
                    Some(Definition {
                        source,
                        terms: vec![(1, argument)],
                        constant: 0,
                    })
                }
                // A lower limit on an argument holds for the maximum, and an upper one for a minimum.
                Constraint::Extremum {
                    maximum, result, ..
                } if *result != var
                    && *maximum == (weight < 0)
                    && leads_to_member(weight, *result) =>
                {
                    Some(Definition {
                        source,
                        terms: vec![(1, *result)],
                        constant: 0,
                    })
                }
                _ => None,
            }
        };
        self.usage
            .of_var(var)
            .filter(|source| !used.contains(source))
            .find_map(given_by)
    }
}
