//! Orders the model's constraints so that each works out one variable from known ones.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::counts::spelled_out;
use super::step::{Effect, Formula, MAX_SHORT_SUM, ShortSum, Slot, Step, slot};
use super::{Predecessors, Program};
use crate::model::{Cells, Circuit, Constraint, Model, VarId};
use crate::presolve::{Minimised, Usage};

/// An array is a chain only if at least one node in so many selects from it.
const NODES_PER_SELECTION: usize = 3;

/// With more undetermined variables than this, plus one for every second node, the routes are the smaller part of the model.
const MAX_KEPT: usize = 20;

/// Each round looks at all constraints. This many in all take a fraction of a second.
const MAX_SCANNED: usize = 20_000_000;

/// When a value can be worked out.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Stage {
    Early,
    AtNode(usize),
    Late,
}

impl Stage {
    pub fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::AtNode(one), Self::AtNode(another)) if one != another => Self::Late,
            _ => self.max(other),
        }
    }
}

/// An element constraint that takes the cell of a node's successor or predecessor.
#[derive(Clone, Copy)]
pub struct Selection {
    /// Its index in `Compiler::arrays`.
    pub array: usize,
    pub node: usize,
    pub by_successor: bool,
    pub result: VarId,
}

pub struct Drafted {
    pub step: Step,
    pub stage: Stage,
    /// What it reads, but for the cells that a selection takes.
    pub inputs: Vec<Slot>,
    pub selection: Option<Selection>,
}

pub struct Compiler<'a> {
    pub model: &'a Model,
    pub circuit: &'a Circuit,
    pub usage: Usage,
    pub minimised: Minimised,
    /// The variables that nothing determines.
    pub kept: Vec<Slot>,
    /// By variable, once it is known.
    pub stages: Vec<Option<Stage>>,
    /// By variable: its value is only the least that is allowed, so it could follow a cell upward.
    pub is_slack: Vec<bool>,
    /// By variable: the constraint that selects it from a chain.
    pub selected_by: Vec<Option<usize>>,
    /// By constraint.
    pub is_done: Vec<bool>,
    pub selections: Vec<Option<Selection>>,
    pub arrays: Vec<&'a [VarId]>,
    /// By variable: it is in one of those.
    pub is_cell: Vec<bool>,
    /// The arrays that are handed on by successors.
    pub chains: Vec<usize>,
    pub predecessors: Vec<Predecessors>,
    pub steps: Vec<Drafted>,
    /// The weighted variables of each running sum.
    pub sums: Vec<Vec<(i64, VarId)>>,
    /// By constraint: how many of its variables are not known.
    unknowns: Vec<usize>,
    pending: VecDeque<usize>,
}

impl Program {
    /// `None` if the routes leave too much open.
    pub fn compile(model: &Model, circuit: &Circuit) -> Option<Self> {
        let model = &*spelled_out(model);
        let mut compiler = Compiler::new(model, circuit);
        for _ in 0..MAX_SCANNED / model.constraints.len().max(1) {
            compiler.define_all();
            if compiler.kept.len() > MAX_KEPT + circuit.succ.len() / 2 {
                return None;
            }
            if !(compiler.open_chain() || compiler.tie_up_loose_ends()) {
                return Some(compiler.lay_out());
            }
        }
        None
    }
}

impl<'a> Compiler<'a> {
    fn new(model: &'a Model, circuit: &'a Circuit) -> Self {
        let (usage, count) = (Usage::of(model), model.constraints.len());
        let mut unknowns = vec![0; count];
        for index in model.var_ids().flat_map(|var| usage.of_var(var)) {
            unknowns[index] += 1;
        }
        let mut compiler = Self {
            model,
            circuit,
            minimised: Minimised::of(model, &usage),
            kept: Vec::new(),
            usage,
            stages: vec![None; model.variables.len()],
            is_slack: vec![false; model.variables.len()],
            selected_by: vec![None; model.variables.len()],
            is_done: vec![false; count],
            selections: vec![None; count],
            arrays: Vec::new(),
            is_cell: vec![false; model.variables.len()],
            chains: Vec::new(),
            predecessors: Vec::new(),
            steps: Vec::new(),
            sums: Vec::new(),
            unknowns,
            pending: (0..count).collect(),
        };
        let constants = model
            .var_ids()
            .filter(|&var| model.fixed_value(var).is_some());
        for var in constants.chain(circuit.succ.iter().copied()) {
            compiler.mark_known(var, Stage::Early);
        }
        compiler.find_predecessors();
        compiler.find_selections();
        for &cell in compiler.arrays.iter().copied().flatten() {
            compiler.is_cell[cell.index()] = true;
        }
        compiler
    }

    /// Also sets aside the constraints that every tour keeps.
    fn find_predecessors(&mut self) {
        let Circuit { succ, first, .. } = self.circuit;
        for (index, constraint) in self.model.constraints.iter().enumerate() {
            let Constraint::Inverse { forward, backward } = constraint else {
                continue;
            };
            for (own, other) in [(forward, backward), (backward, forward)] {
                if own.0 == *succ && other.1 == *first && other.0 != *succ {
                    self.is_done[index] = true;
                    let slots = other.0.iter().copied().map(slot).collect();
                    self.predecessors.push(Predecessors {
                        slots,
                        first: own.1,
                    });
                    for &var in &other.0 {
                        self.mark_known(var, Stage::Early);
                    }
                }
            }
        }
        for (index, constraint) in self.model.constraints.iter().enumerate() {
            if let Constraint::Circuit(Circuit { succ: vars, .. })
            | Constraint::AllDifferent { vars, .. } = constraint
            {
                let is_same = |known: &Predecessors| {
                    known
                        .slots
                        .iter()
                        .copied()
                        .eq(vars.iter().copied().map(slot))
                };
                self.is_done[index] = vars == succ || self.predecessors.iter().any(is_same);
            }
        }
    }

    fn find_selections(&mut self) {
        let (circuit, model) = (self.circuit, self.model);
        let predecessors = self
            .predecessors
            .iter()
            .map(|own| (own.slots.clone(), own.first, false));
        let successors = (
            circuit.succ.iter().copied().map(slot).collect(),
            circuit.first,
            true,
        );
        for (slots, own_first, by_successor) in Vec::from_iter(predecessors.chain([successors])) {
            let node_of: HashMap<Slot, usize> = slots.iter().copied().zip(0..).collect();
            for (at, constraint) in model.constraints.iter().enumerate() {
                if let Constraint::Element {
                    index,
                    first,
                    cells: Cells::Vars(cells),
                    result,
                } = constraint
                    && let Some(&node) = node_of.get(&slot(*index))
                    && (*first, cells.len()) == (own_first, slots.len())
                {
                    let known = self.arrays.iter().position(|array| array == cells);
                    let array = known.unwrap_or(self.arrays.len());
                    self.arrays.extend(known.is_none().then_some(&cells[..]));
                    self.selections[at] = Some(Selection {
                        array,
                        node,
                        by_successor,
                        result: *result,
                    });
                }
            }
        }
    }

    /// For a fixed arc, the compiler has replaced the selection by the cell itself. Whether a
    /// constraint ties the node's cell to that of such a predecessor.
    fn is_tied_by_fixed_arc(&self, cells: &[VarId], node: usize) -> bool {
        let Some(tail) = self.fixed_tail(node) else {
            return false;
        };
        let is_selecting = |own: &Selection| own.node == tail && self.arrays[own.array] == cells;
        let ties = |index: usize| {
            let constraint = &self.model.constraints[index];
            matches!(constraint, Constraint::Linear(_)) && constraint.vars().contains(&cells[tail])
        };
        !self.selections.iter().flatten().any(is_selecting)
            && self.usage.of_var(cells[node]).any(ties)
    }

    pub fn is_known(&self, var: VarId) -> bool {
        self.stages[var.index()].is_some()
    }

    pub fn mark_known(&mut self, var: VarId, stage: Stage) {
        if self.stages[var.index()].replace(stage).is_some() {
            return;
        }
        for index in self.usage.of_var(var) {
            self.unknowns[index] -= 1;
            if self.unknowns[index] <= 1 {
                self.pending.push_back(index);
            }
        }
    }

    pub fn new_sum(&mut self, mut terms: Vec<(i64, VarId)>, constant: i64) -> ShortSum {
        let mut sum = ShortSum {
            constant,
            ..ShortSum::default()
        };
        terms.retain(|&(weight, var)| {
            let fixed = self.model.fixed_value(var);
            let term = weight.wrapping_mul(fixed.unwrap_or(0));
            sum.constant = sum.constant.wrapping_add(term);
            fixed.is_none()
        });
        if terms.len() > MAX_SHORT_SUM {
            sum.weights[0] = 1;
            sum.slots[0] = (self.model.variables.len() + self.sums.len()) as Slot;
            self.sums.push(terms);
        } else {
            for (at, (weight, var)) in terms.into_iter().enumerate() {
                (sum.weights[at], sum.slots[at]) = (weight, slot(var));
            }
        }
        sum
    }

    /// `reads` are the variables behind the formula and the effect, which must all be known.
    pub fn add_step(&mut self, formula: Formula, effect: Effect, reads: &[VarId]) {
        let stages = reads.iter().filter_map(|var| self.stages[var.index()]);
        let stage = stages.fold(Stage::Early, Stage::join);
        let inputs = reads.iter().copied().map(slot).collect();
        self.add_drafted(Drafted {
            step: Step { formula, effect },
            stage,
            inputs,
            selection: None,
        });
    }

    pub fn add_drafted(&mut self, drafted: Drafted) {
        if let Some(target) = drafted.step.effect.target() {
            self.mark_known(target, drafted.stage);
        }
        self.steps.push(drafted);
    }

    fn define_all(&mut self) {
        while let Some(index) = self.pending.pop_front() {
            if !self.is_done[index] && self.unknowns[index] <= 1 {
                self.is_done[index] = self.translate(index);
            }
        }
    }

    /// Takes the most selected array with unknown cells for a chain. Says whether there was one.
    fn open_chain(&mut self) -> bool {
        let mut counts = vec![[0; 2]; self.arrays.len()];
        for (index, selection) in self.selections.iter().enumerate() {
            if let Some(own) = selection.filter(|_| !self.is_done[index]) {
                counts[own.array][usize::from(own.by_successor)] += 1;
            }
        }
        let is_open = |&array: &usize| {
            !self.chains.contains(&array)
                && self.arrays[array].iter().any(|&cell| !self.is_known(cell))
                && NODES_PER_SELECTION * counts[array][0].max(counts[array][1])
                    >= self.circuit.succ.len()
        };
        let open = (0..self.arrays.len()).rev().filter(is_open);
        let Some(array) = open.max_by_key(|&array| counts[array][0].max(counts[array][1])) else {
            return false;
        };
        if counts[array][1] >= counts[array][0] {
            self.chains.push(array);
            for (index, selection) in self.selections.iter().enumerate() {
                if let Some(own) = selection.filter(|own| own.array == array && own.by_successor) {
                    self.selected_by[own.result.index()] = Some(index);
                }
            }
            for (node, &cell) in self.arrays[array].iter().enumerate() {
                if !self.is_known(cell) && !self.is_tied_by_fixed_arc(self.arrays[array], node) {
                    self.mark_known(cell, Stage::AtNode(node));
                }
            }
            return true;
        }
        // Each node reads its predecessor's cell, which the tour has reached just before.
        for index in 0..self.selections.len() {
            if let Some(own) = self.selections[index]
                .filter(|own| own.array == array && !own.by_successor && !self.is_done[index])
            {
                self.is_done[index] = true;
                self.add_selection(index, own, Stage::AtNode(own.node));
            }
        }
        true
    }
}
