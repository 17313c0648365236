//! Gives values to the variables that no constraint defines. A Boolean is true only where a clause
//! needs it, and a number is as low as its inequalities allow. What is left then is
//! *open*. The constraints are checked afterwards like any others.

use std::collections::BTreeMap;

use super::compiler::{Compiler, Drafted, Stage};
use super::step::{Effect, Formula, Limit, Step, slot};
use crate::model::{Condition, Constraint, Literal, Relation, VarId};

/// How far to go for a variable that can be bounded.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Haste {
    /// It waits while a constraint on it has an open condition.
    None,
    IgnoresOpenConditions,
    /// A value that is handed on gets its greatest, as the time that is left does.
    TakesUpperLimits,
}

impl Compiler<'_> {
    /// Says whether any variable has become known.
    pub fn tie_up_loose_ends(&mut self) -> bool {
        self.bound_numbers(Haste::None)
            || self.settle_needed_literals()
            || self.bound_numbers(Haste::IgnoresOpenConditions)
            || self.bound_numbers(Haste::TakesUpperLimits)
            || self.skip_unread_flags()
            || self.bound_by_domain()
            || self.keep_one_open_variable()
    }

    fn open_constraints(&self) -> impl Iterator<Item = &Constraint> {
        let all = self.model.constraints.iter().zip(&self.is_done);
        all.filter(|(_, is_done)| !**is_done)
            .map(|(constraint, _)| constraint)
    }

    /// The literals that a constraint makes true unless one of some known literals is.
    fn needs(&self, constraint: &Constraint) -> Vec<(Literal, Vec<Literal>)> {
        let Constraint::Clause {
            literals,
            condition,
        } = constraint
        else {
            return Vec::new();
        };
        let (mut known, open): (Vec<Literal>, Vec<Literal>) = literals
            .iter()
            .partition(|literal| self.is_known(literal.var));
        match (*condition, &open[..]) {
            (Condition::Always, &[literal]) => vec![(literal, known)],
            (Condition::If(own) | Condition::Iff(own), _) if !self.is_known(own.var) => Vec::new(),
            // The compiler writes a conjunction as a clause of the negations.
            (Condition::Iff(own), _) if !own.positive => {
                open.iter().map(|&literal| (!literal, vec![own])).collect()
            }
            (Condition::If(own) | Condition::Iff(own), &[literal]) => {
                known.push(!own);
                vec![(literal, known)]
            }
            _ => Vec::new(),
        }
    }

    fn settle_needed_literals(&mut self) -> bool {
        let mut needed: BTreeMap<VarId, (Literal, Vec<Vec<Literal>>)> = BTreeMap::new();
        for (literal, unless) in self
            .open_constraints()
            .flat_map(|constraint| self.needs(constraint))
        {
            let (first, lists) = needed.entry(literal.var).or_insert((literal, Vec::new()));
            lists.extend((*first == literal).then_some(unless));
        }
        let has_any = !needed.is_empty();
        for (literal, lists) in needed.into_values() {
            let reads: Vec<VarId> = lists.iter().flatten().map(|own| own.var).collect();
            self.add_step(Formula::Needed(lists), Effect::SetIfZero(!literal), &reads);
        }
        has_any
    }

    /// The one unknown variable of a linear constraint that can hold it up.
    fn held_up_by(&self, constraint: &Constraint, haste: Haste) -> Option<VarId> {
        let Constraint::Linear(linear) = constraint else {
            return None;
        };
        let mut open = linear.terms.iter().filter(|term| !self.is_known(term.1));
        let (&(weight, var), None) = (open.next()?, open.next()) else {
            return None;
        };
        let is_ready = match linear.condition {
            Condition::Always => true,
            Condition::If(own) | Condition::Iff(own) => self.is_known(own.var),
        };
        let holds_up = match linear.relation {
            Relation::Le => weight != 0 && (weight > 0) == self.takes_greatest(var, haste),
            Relation::Eq => weight != 0,
            Relation::Ne => false,
        };
        (is_ready && holds_up).then_some(var)
    }

    fn takes_greatest(&self, var: VarId, haste: Haste) -> bool {
        let is_handed_on = self.is_cell[var.index()] || self.selected_by[var.index()].is_some();
        self.minimised.only_raises(var) || (haste == Haste::TakesUpperLimits && is_handed_on)
    }

    fn bound_numbers(&mut self, haste: Haste) -> bool {
        let model = self.model;
        let mut holding: BTreeMap<VarId, Vec<usize>> = BTreeMap::new();
        for index in (0..model.constraints.len()).filter(|&index| !self.is_done[index]) {
            if let Some(var) = self.held_up_by(&model.constraints[index], haste) {
                holding.entry(var).or_default().push(index);
            }
        }
        let has_open_condition = |index: usize| match &model.constraints[index] {
            Constraint::Linear(linear) => {
                matches!(linear.condition, Condition::If(own) | Condition::Iff(own) if !self.is_known(own.var))
            }
            _ => false,
        };
        holding.retain(|&var, _| {
            haste != Haste::None || !self.usage.of_var(var).any(has_open_condition)
        });
        let has_any = !holding.is_empty();
        for (var, indices) in holding {
            self.add_extreme(var, &indices, self.takes_greatest(var, haste));
        }
        has_any
    }

    fn add_extreme(&mut self, var: VarId, constraints: &[usize], is_greatest: bool) {
        let (mut limits, mut reads) = (Vec::new(), Vec::new());
        let (mut are_all_loose, mut is_any_loose) = (true, false);
        for &index in constraints {
            let Constraint::Linear(linear) = &self.model.constraints[index] else {
                continue;
            };
            let condition = match linear.condition {
                Condition::Always => None,
                Condition::If(literal) | Condition::Iff(literal) => Some(literal),
            };
            let others = linear.terms.iter().filter(|term| term.1 != var);
            let is_loose = linear.relation == Relation::Le
                || others.clone().any(|term| self.is_slack[term.1.index()]);
            are_all_loose &= is_loose;
            is_any_loose |= is_loose;
            reads.extend(others.map(|term| term.1));
            reads.extend(condition.map(|literal| literal.var));
            let own = linear.terms.iter().filter(|term| term.1 == var);
            limits.push(Limit {
                weight: own.map(|term| term.0).sum(),
                sum: self.sum_without(linear, Some(var)),
                relation: linear.relation,
                condition,
            });
        }
        // The step itself sees that an inequality on its side is kept.
        let checks = are_all_loose;
        for &index in constraints {
            self.is_done[index] = checks;
        }
        let formula = Formula::Extreme {
            limits,
            is_greatest,
        };
        match self.selected_by[var.index()] {
            Some(selection) => self.add_bound(selection, formula, &reads, checks),
            None => {
                self.is_slack[var.index()] = is_any_loose;
                self.add_step(formula, Effect::Set(slot(var)), &reads);
            }
        }
    }

    /// For a variable that stands for the cell of a node's successor.
    fn add_bound(&mut self, index: usize, formula: Formula, reads: &[VarId], checks: bool) {
        let selection = self.selections[index].expect("it selects from a chain");
        let chain = self.chains.iter().position(|&own| own == selection.array);
        let effect = Effect::Bound {
            chain: chain.expect("the array is a chain"),
            node: selection.node,
            result: slot(selection.result),
            checks,
        };
        let successor = self.circuit.succ[selection.node];
        self.is_done[index] = true;
        self.add_drafted(Drafted {
            step: Step { formula, effect },
            stage: Stage::AtNode(selection.node),
            inputs: reads.iter().copied().chain([successor]).map(slot).collect(),
            selection: None,
        });
    }

    /// Presolving drops a clause that holds anyway, which can leave a flag that nothing reads.
    fn skip_unread_flags(&mut self) -> bool {
        let mut has_any = false;
        for (index, constraint) in self.model.constraints.iter().enumerate() {
            if let Some(Condition::If(flag) | Condition::Iff(flag)) = constraint.condition()
                && !self.is_done[index]
                && !self.is_known(flag.var)
                && self.usage.of_var(flag.var).len() == 1
                && self.model.objective.is_none_or(|own| own.var != flag.var)
            {
                (self.is_done[index], has_any) = (true, true);
            }
        }
        has_any
    }

    /// After a fixed arc from a fixed value, all that is left of a step is the selection's domain.
    fn bound_by_domain(&mut self) -> bool {
        let open_uses = |var: VarId| self.usage.of_var(var).filter(|&at| !self.is_done[at]);
        let is_bare = |&var: &VarId| !self.is_known(var) && open_uses(var).count() == 1;
        let mut bare = self.model.var_ids().filter(is_bare);
        let Some((var, index)) = bare.find_map(|var| Some((var, self.selected_by[var.index()]?)))
        else {
            return false;
        };
        let (least, _) = self.model.domain(var).bounds().unwrap_or_default();
        let limit = Limit {
            weight: -1,
            sum: self.new_sum(Vec::new(), least),
            relation: Relation::Le,
            condition: None,
        };
        let formula = Formula::Extreme {
            limits: vec![limit],
            is_greatest: false,
        };
        self.add_bound(index, formula, &[], true);
        true
    }

    /// The model's own variables go first, since the compiler's follow from them.
    fn keep_one_open_variable(&mut self) -> bool {
        let is_open = |&var: &VarId| {
            !self.is_known(var) && self.usage.of_var(var).any(|index| !self.is_done[index])
        };
        let open = self.model.var_ids().filter(is_open);
        let Some(var) = open.min_by_key(|var| self.model.variables[var.index()].introduced) else {
            return false;
        };
        self.kept.push(slot(var));
        self.mark_known(var, Stage::Early);
        true
    }
}
