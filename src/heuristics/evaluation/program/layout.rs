//! Puts the drafted steps into their stages, and notes who reads each value.

use super::compiler::{Compiler, Drafted, Stage};
use super::step::{Effect, Formula, Slot, slot};
use super::{Program, Reader};
use crate::model::{Condition, SignedVar, VarId};

impl Compiler<'_> {
    pub fn lay_out(mut self) -> Program {
        let (model, n) = (self.model, self.circuit.succ.len());
        self.weaken_conditions();
        self.drop_unread_flags();
        self.steps.sort_by_key(|drafted| drafted.stage);
        let first_at = |stage: Stage| self.steps.partition_point(|drafted| drafted.stage < stage);
        let blocks =
            (0..n).map(|node| first_at(Stage::AtNode(node))..first_at(Stage::AtNode(node + 1)));
        let mut program = Program {
            steps: Vec::new(),
            early: first_at(Stage::AtNode(0)),
            late: first_at(Stage::Late),
            blocks: blocks.collect(),
            readers: vec![Vec::new(); model.variables.len() + self.sums.len()],
            selections: Vec::new(),
            chains: Vec::new(),
            open: Vec::new(),
            domains: model
                .var_ids()
                .map(|var| model.domain(var).clone())
                .collect(),
            initial: self.initial_values(),
            successors: self.circuit.succ.iter().copied().map(slot).collect(),
            first: self.circuit.first,
            predecessors: std::mem::take(&mut self.predecessors),
            root: 0,
            objective: model.objective.map(|own| SignedVar {
                var: own.var,
                negated: own.maximize,
            }),
        };
        self.note_readers(&mut program);
        self.lay_out_chains(&mut program);
        program.steps = self.steps.into_iter().map(|drafted| drafted.step).collect();
        program
    }

    /// A Boolean that is true only where it is needed says nothing where it is false.
    fn weaken_conditions(&mut self) {
        let mut needed = vec![None; self.model.variables.len()];
        for Drafted { step, .. } in &mut self.steps {
            match (&step.formula, step.effect) {
                (Formula::Needed(_), Effect::SetIfZero(literal)) => {
                    needed[literal.var.index()] = Some(!literal)
                }
                (_, Effect::Require(condition)) => {
                    if let Condition::Iff(literal) = condition
                        && let Some(own) = needed[literal.var.index()]
                    {
                        step.effect = if own == literal {
                            Effect::Require(Condition::If(own))
                        } else {
                            Effect::Forbid(own)
                        };
                    }
                }
                _ => {}
            }
        }
    }

    /// The compiler leaves many Booleans behind that only a replaced constraint has read.
    fn drop_unread_flags(&mut self) {
        let mut is_read = vec![false; self.model.variables.len()];
        let cells = self.arrays.iter().copied().flatten().copied();
        for var in cells.chain(self.model.objective.map(|own| own.var)) {
            is_read[var.index()] = true;
        }
        self.steps.reverse();
        self.steps.retain(|drafted| {
            let is_needed = match drafted.step.effect {
                Effect::SetIfZero(literal) => is_read[literal.var.index()],
                _ => true,
            };
            for &input in drafted.inputs.iter().filter(|_| is_needed) {
                is_read[input as usize] = true;
            }
            is_needed
        });
        self.steps.reverse();
    }

    fn initial_values(&self) -> Vec<i64> {
        let least = |var| {
            self.model.domain(var).bounds().map_or(0, |(min, max)| {
                if min < -(1 << 40) { max.min(0) } else { min }
            })
        };
        let mut values: Vec<i64> = self.model.var_ids().map(least).collect();
        for sum in &self.sums {
            let terms = sum
                .iter()
                .map(|&(weight, var)| weight.wrapping_mul(values[var.index()]));
            values.push(terms.fold(0, i64::wrapping_add));
        }
        values
    }

    fn note_readers(&self, program: &mut Program) {
        let (variables, n) = (self.model.variables.len(), self.circuit.succ.len());
        for (sum, own) in (variables as Slot..).zip(&self.sums) {
            for &(weight, var) in own {
                program.readers[var.index()].push(Reader::Sum { sum, weight });
            }
        }
        // Each array has two lists: for the selections by predecessor, and by successor.
        program.selections = vec![Vec::new(); 2 * self.arrays.len()];
        // A block runs as a whole, so its steps need not wake each other.
        let mut set_at = vec![None; variables];
        for (index, drafted) in (0..).zip(&self.steps) {
            let is_flag = matches!(drafted.step.effect, Effect::SetIfZero(_));
            for &input in &drafted.inputs {
                if set_at[input as usize] != Some(drafted.stage) {
                    let reader = match drafted.step.formula.compared_value().filter(|_| is_flag) {
                        Some((own, value)) if own == input => {
                            Reader::AtValue { step: index, value }
                        }
                        _ => Reader::Step(index),
                    };
                    if self.model.fixed_value(VarId(input)).is_none() {
                        program.readers[input as usize].push(reader);
                    }
                }
            }
            if let (Some(target), Stage::AtNode(_)) = (drafted.step.effect.target(), drafted.stage)
            {
                set_at[target.index()] = Some(drafted.stage);
            }
            let Some(selection) = drafted.selection else {
                continue;
            };
            let array = 2 * selection.array + usize::from(selection.by_successor);
            if program.selections[array].is_empty() {
                program.selections[array] = vec![Vec::new(); n];
                for (node, cell) in (0..).zip(self.arrays[selection.array]) {
                    let array = array as u32;
                    program.readers[cell.index()].push(match selection.by_successor {
                        true => Reader::OfPredecessor { array, node },
                        false => Reader::OfSuccessor { array, node },
                    });
                }
            }
            program.selections[array][selection.node].push(index);
        }
    }
}
