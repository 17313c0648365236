//! Chooses the node at which the chains begin, and finds the cells that no node hands a value to.

use super::compiler::{Compiler, Drafted, Stage};
use super::step::{Effect, slot};
use super::{Cell, Program};
use crate::model::VarId;

impl Compiler<'_> {
    /// The steps must be in their blocks.
    pub fn lay_out_chains(&self, program: &mut Program) {
        let n = self.circuit.succ.len();
        let block = |node: usize| &self.steps[program.blocks[node].clone()];
        let cells_at = |node: usize| {
            self.chains
                .iter()
                .map(move |&array| self.arrays[array][node])
        };
        let is_read = |node: usize, cell: VarId| {
            let reads = |drafted: &Drafted| drafted.inputs.contains(&slot(cell));
            self.model.fixed_value(cell).is_none() && block(node).iter().any(reads)
        };
        let is_own =
            |node: usize, cell: VarId| self.stages[cell.index()] == Some(Stage::AtNode(node));

        // The best root needs the fewest values from its predecessor.
        let needs = |&node: &usize| {
            let read = cells_at(node).filter(|&cell| is_read(node, cell));
            (block(node).is_empty(), read.count())
        };
        let is_required = |&node: &usize| !self.may_follow(node, node);
        let root = (0..n).filter(is_required).min_by_key(needs).unwrap_or(0);
        let cell = |(node, &var): (usize, &VarId)| Cell {
            slot: slot(var),
            is_set: !is_own(node, var) || (node == root && is_read(node, var)),
        };
        let cells = |&array: &usize| self.arrays[array].iter().enumerate().map(cell).collect();
        let chains = self.chains.iter().map(cells).collect();

        // A cell is open if the tour begins with it, or its one predecessor hands nothing on.
        let hands_on = |drafted: &Drafted| {
            matches!(
                drafted.step.effect,
                Effect::HandOn { .. } | Effect::Bound { .. }
            )
        };
        let is_unreached = |node: usize| {
            self.fixed_tail(node)
                .is_some_and(|tail| !block(tail).iter().any(hands_on))
        };
        let mut open = self.kept.clone();
        for node in (0..n).filter(|&node| node == root || is_unreached(node)) {
            let cells = cells_at(node).filter(|&cell| is_own(node, cell) && is_read(node, cell));
            open.extend(cells.map(slot));
        }
        (program.root, program.chains, program.open) = (root, chains, open);
    }

    fn may_follow(&self, tail: usize, head: usize) -> bool {
        let heads = self.model.domain(self.circuit.succ[tail]);
        heads.contains(self.circuit.first + head as i64)
    }

    /// The node whose successor can only be `head`.
    pub fn fixed_tail(&self, head: usize) -> Option<usize> {
        let value = Some(self.circuit.first + head as i64);
        let mut successors = self.circuit.succ.iter();
        successors.position(|&var| self.model.fixed_value(var) == value)
    }
}
