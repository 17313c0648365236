//! The step for one constraint: it defines its one unknown variable, or else checks the known ones.

use super::compiler::{Compiler, Drafted, Selection, Stage};
use super::step::{Effect, Formula, ShortSum, Step, slot};
use crate::model::{Cells, Circuit, Condition, Constraint, Linear, Relation, VarId};

impl Compiler<'_> {
    /// Says whether it added a step. At most one variable of the constraint is unknown.
    pub fn translate(&mut self, index: usize) -> bool {
        if let Some(selection) = self.selections[index] {
            return self.translate_selection(index, selection);
        }
        let constraint = &self.model.constraints[index];
        let (reads, open): (Vec<VarId>, Vec<VarId>) = constraint
            .vars()
            .into_iter()
            .partition(|&var| self.is_known(var));
        // A variable cannot be worked out from itself.
        if open.len() > 1 {
            return false;
        }
        let unknown = open.first().copied();
        let as_result = |result: VarId| match unknown {
            None => Some(Effect::Match(slot(result))),
            Some(var) => (var == result).then_some(Effect::Set(slot(var))),
        };
        let as_truth = |condition: Condition| match (unknown, condition) {
            (None, _) => Some(Effect::Require(condition)),
            // A literal that merely implies the constraint is best true wherever it can be.
            (Some(var), Condition::If(literal) | Condition::Iff(literal)) if literal.var == var => {
                Some(Effect::SetIfZero(literal))
            }
            _ => None,
        };
        let step = match constraint {
            Constraint::Linear(linear) => match as_truth(linear.condition) {
                Some(effect) => {
                    let sum = self.sum_without(linear, None);
                    Some((
                        Formula::Shortfall {
                            sum,
                            relation: linear.relation,
                        },
                        effect,
                    ))
                }
                None => unknown.and_then(|var| self.solved(linear, var)),
            },
            Constraint::Clause {
                literals,
                condition,
            } => as_truth(*condition).map(|effect| (Formula::NoneOf(literals.clone()), effect)),
            Constraint::Member {
                var,
                set,
                condition,
            } => as_truth(*condition)
                .map(|effect| (Formula::Outside(slot(*var), set.clone()), effect)),
            Constraint::Xor(_) => {
                let even = Formula::Even(reads.iter().copied().map(slot).collect());
                Some((
                    even,
                    unknown.map_or(Effect::Require(Condition::Always), |var| {
                        Effect::Set(slot(var))
                    }),
                ))
            }
            _ => match function_of(constraint) {
                Some((formula, result)) => as_result(result).map(|effect| (formula, effect)),
                None => as_truth(Condition::Always)
                    .map(|effect| (Formula::Broken(constraint.clone().into()), effect)),
            },
        };
        let Some((formula, effect)) = step else {
            return false;
        };
        self.add_step(formula, effect, &reads);
        true
    }

    /// The linear constraint's left side less its right.
    pub fn sum_without(&mut self, linear: &Linear, except: Option<VarId>) -> ShortSum {
        let others = linear.terms.iter().filter(|term| Some(term.1) != except);
        self.new_sum(others.copied().collect(), (-linear.rhs) as i64)
    }

    fn solved(&mut self, linear: &Linear, var: VarId) -> Option<(Formula, Effect)> {
        let &(weight, _) = linear
            .terms
            .iter()
            .find(|term| term.1 == var && term.0 != 0)?;
        if linear.condition != Condition::Always || linear.relation != Relation::Eq {
            return None;
        }
        let is_slack = linear
            .terms
            .iter()
            .any(|term| self.is_slack[term.1.index()]);
        // Then the equation only bounds the cell, which comes later.
        if is_slack && self.selected_by[var.index()].is_some() {
            return None;
        }
        self.is_slack[var.index()] = is_slack;
        let sum = self.sum_without(linear, Some(var));
        Some((Formula::Solved { weight, sum }, Effect::Set(slot(var))))
    }

    fn translate_selection(&mut self, index: usize, selection: Selection) -> bool {
        let Selection {
            array,
            node,
            by_successor,
            result,
        } = selection;
        if let Some(chain) = self
            .chains
            .iter()
            .position(|&own| own == array)
            .filter(|_| by_successor)
        {
            // A chain is read the other way round: the selected value sets the cell.
            if !self.is_known(result) {
                return false;
            }
            let effect = Effect::HandOn { chain, node };
            let step = Step {
                formula: Formula::Copy(slot(result)),
                effect,
            };
            let inputs = vec![slot(result), slot(self.circuit.succ[node])];
            self.add_drafted(Drafted {
                step,
                stage: Stage::AtNode(node),
                inputs,
                selection: None,
            });
            return true;
        }
        let mut stage = self.stages[result.index()].unwrap_or(Stage::Early);
        for cell in self.arrays[array] {
            let Some(own) = self.stages[cell.index()] else {
                return false;
            };
            stage = stage.join(own);
        }
        self.add_selection(index, selection, stage);
        true
    }

    pub fn add_selection(&mut self, index: usize, selection: Selection, stage: Stage) {
        let (formula, result) =
            function_of(&self.model.constraints[index]).expect("it is an element");
        let Formula::Select { index, .. } = formula else {
            unreachable!("its cells are variables")
        };
        let (effect, inputs, stage) = match self.stages[result.index()] {
            Some(own) => (
                Effect::Match(slot(result)),
                vec![index, slot(result)],
                stage.join(own),
            ),
            None => (Effect::Set(slot(result)), vec![index], stage),
        };
        self.add_drafted(Drafted {
            step: Step { formula, effect },
            stage,
            inputs,
            selection: Some(selection),
        });
    }
}

/// For a constraint that is a function of its other variables: that function, and its result.
fn function_of(constraint: &Constraint) -> Option<(Formula, VarId)> {
    Some(match constraint.clone() {
        Constraint::Arithmetic {
            operator,
            left,
            right,
            result,
        } => (
            Formula::Arithmetic(operator, slot(left), slot(right)),
            result,
        ),
        Constraint::Abs { var, result } => (Formula::Abs(slot(var)), result),
        Constraint::Extremum {
            maximum,
            vars,
            result,
        } => (
            Formula::Extremum {
                is_maximum: maximum,
                of: vars.into_iter().map(slot).collect(),
            },
            result,
        ),
        Constraint::Element {
            index,
            first,
            cells: Cells::Fixed(cells),
            result,
        } => (
            Formula::Table {
                index: slot(index),
                first,
                cells,
            },
            result,
        ),
        Constraint::Element {
            index,
            first,
            cells: Cells::Vars(cells),
            result,
        } => (
            Formula::Select {
                index: slot(index),
                first,
                cells,
            },
            result,
        ),
        Constraint::Element2d {
            row,
            column,
            cells,
            result,
        } => (Formula::Matrix { row, column, cells }, result),
        Constraint::ArcSum(sum) if sum.only.is_none() => {
            let circuit = Circuit {
                succ: sum.succ,
                first: sum.first,
                optional: true,
            };
            (Formula::ArcSum(circuit, sum.values), sum.total)
        }
        _ => return None,
    })
}
