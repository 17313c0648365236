//! The model as a program, which works out all other variables from the successors and says how
//! far the constraints are from holding.
//!
//! A variable that a constraint defines is computed by it. One that inequalities only bound gets
//! its least value. An array that is handed on along the arcs, as in `x[succ[i]] = x[i] + ...`, is a
//! *chain*: its cells depend on each other in the order of the tour, not in any fixed order. So the
//! steps fall into three stages: those before the chains, a block for each node, and those after.
//! Where a chain needs a sum over another, the evaluator goes through the stages again.

mod chains;
mod compiler;
mod counts;
mod layout;
mod loose_ends;
mod step;
mod translation;

pub use step::{Effect, Slot, Step, is_true};

use std::ops::Range;

use crate::model::{IntSet, SignedVar};

/// What has to be worked out again when a value changes.
#[derive(Clone, Copy, Debug)]
pub enum Reader {
    Step(u32),
    /// The step only asks whether the variable has this value.
    AtValue {
        step: u32,
        value: i64,
    },
    /// A running sum has the value as a term.
    Sum {
        sum: Slot,
        weight: i64,
    },
    /// The value is the cell of `node` in an array from which each node selects by its successor.
    /// The step to run is `selections[array]` of the predecessor.
    OfPredecessor {
        array: u32,
        node: u32,
    },
    /// The same, where each node selects by its predecessor.
    OfSuccessor {
        array: u32,
        node: u32,
    },
}

pub struct Program {
    /// In an order in which each comes after those that it reads.
    pub steps: Vec<Step>,
    /// The steps before this one come before the chains, and those from `late` on after them.
    pub early: usize,
    pub late: usize,
    /// By node.
    pub blocks: Vec<Range<usize>>,
    /// By slot.
    pub readers: Vec<Vec<Reader>>,
    /// By array and node: the steps that select from the array.
    pub selections: Vec<Vec<Vec<u32>>>,
    /// By chain and node: the cell, unless the tour may not change it.
    pub chains: Vec<Vec<Cell>>,
    /// The variables that nothing determines.
    pub open: Vec<Slot>,
    /// By variable.
    pub domains: Vec<IntSet>,
    /// By slot: values with which the running sums agree.
    pub initial: Vec<i64>,
    /// By node. There may be several arrays of predecessors, each with its first index.
    pub successors: Vec<Slot>,
    pub first: i64,
    pub predecessors: Vec<Predecessors>,
    /// The node at which the chains begin.
    pub root: usize,
    /// Negated if it is maximised.
    pub objective: Option<SignedVar>,
}

#[derive(Clone, Copy)]
pub struct Cell {
    pub slot: Slot,
    /// It is a constant, or the root's block has read it before the tour comes back to it.
    pub is_set: bool,
}

pub struct Predecessors {
    pub slots: Vec<Slot>,
    pub first: i64,
}
