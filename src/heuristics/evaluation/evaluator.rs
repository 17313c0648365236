//! Runs a program, and after a change to the tour runs again only the steps that the change reaches.

use super::execution::UNITS_PER_VIOLATION;
use super::memory::Memory;
use super::program::{Effect, Program, Slot};
use crate::model::{IntSet, SignedVar, VarId};
use crate::routing::Problem;

/// The most times that it goes through the stages. Values that still change then depend on
/// themselves, which counts as so many violations.
const MAX_PASSES: usize = 6;
const UNSETTLED_VIOLATIONS: f64 = 100.0;

pub struct Evaluator {
    pub(super) program: Program,
    pub(super) memory: Memory,
    /// By step: the node whose block it is in, and the work that it counts for.
    pub(super) owners: Vec<u32>,
    pub(super) work: Vec<u32>,
    /// By variable: its least and greatest value, and whether there are holes between.
    pub(super) ranges: Vec<ValueRange>,
    /// By chain and node: some step hands a value on from that node.
    hands_on: Vec<Vec<bool>>,
    pub(super) first_added: VarId,
    is_settled: bool,
    /// The visited nodes and the others, kept only for their memory.
    lists: (Vec<u32>, Vec<u32>),
    pub steps: u64,
}

#[derive(Clone, Copy)]
pub(super) struct ValueRange {
    pub min: i64,
    pub max: i64,
    pub has_holes: bool,
}

impl Evaluator {
    /// `None` if the problem says all, or the routes do not determine the model.
    pub fn of(problem: &Problem) -> Option<Self> {
        let whole = problem.whole.as_ref()?;
        let program = Program::compile(&whole.model, &whole.circuit)?;
        Some(Self::new(program, whole.first_added))
    }

    /// Every node has its loop.
    fn new(program: Program, first_added: VarId) -> Self {
        let (n, count) = (program.successors.len(), program.steps.len());
        let memory = Memory::new(&program);
        let (mut owners, mut hands_on) =
            (vec![0; count], vec![vec![false; n]; program.chains.len()]);
        for (node, block) in (0..).zip(&program.blocks) {
            owners[block.clone()].fill(node);
        }
        for step in &program.steps {
            if let Effect::HandOn { chain, node } | Effect::Bound { chain, node, .. } = step.effect
            {
                hands_on[chain][node] = true;
            }
        }
        let range = |domain: &IntSet| {
            let (min, max) = domain.bounds().unwrap_or_default();
            ValueRange {
                min,
                max,
                has_holes: domain.ranges().len() > 1,
            }
        };
        let mut evaluator = Self {
            work: program
                .steps
                .iter()
                .map(|step| step.formula.steps())
                .collect(),
            ranges: program.domains.iter().map(range).collect(),
            owners,
            hands_on,
            memory,
            program,
            is_settled: true,
            first_added,
            lists: Default::default(),
            steps: 0,
        };
        for node in 0..n as u32 {
            evaluator.write_arc(node, node);
        }
        evaluator.evaluate(&[], &Vec::from_iter(0..n as u32));
        evaluator.keep();
        evaluator
    }

    pub fn root(&self) -> u32 {
        self.program.root as u32
    }

    /// Negated if it is maximised.
    pub fn objective(&self) -> Option<f64> {
        let objective = self.program.objective?;
        Some(objective.sign() as f64 * self.memory.values[objective.var.index()] as f64)
    }

    pub fn objective_range(&self) -> f64 {
        let range = |own: SignedVar| self.ranges[own.var.index()];
        let range = self.program.objective.map(range);
        range.map_or(0.0, |range| range.max as f64 - range.min as f64)
    }

    /// Each broken rule counts for at least 1.
    pub fn violations(&self) -> f64 {
        let units = self.memory.values[self.memory.values.len() - 1];
        let unsettled = f64::from(u8::from(!self.is_settled)) * UNSETTLED_VIOLATIONS;
        units as f64 / UNITS_PER_VIOLATION as f64 + unsettled
    }

    pub(super) fn value(&self, slot: Slot) -> i64 {
        self.memory.values[slot as usize]
    }

    /// The successors must form one circuit, and loops.
    pub fn evaluate_successors(&mut self, successors: &[u32]) {
        let (mut order, mut skipped) = std::mem::take(&mut self.lists);
        order.clear();
        skipped.clear();
        for (tail, &head) in (0..).zip(successors) {
            self.set_arc(tail, head);
            if tail == head {
                skipped.push(tail);
            }
        }
        let mut nodes = std::iter::once(self.root()).chain(0..successors.len() as u32);
        if let Some(first) = nodes.find(|&node| successors[node as usize] != node) {
            let next = |&node: &u32| Some(successors[node as usize]).filter(|&next| next != first);
            order.extend(std::iter::successors(Some(first), next).take(successors.len()));
        }
        self.evaluate(&order, &skipped);
        self.steps += 5 * successors.len() as u64;
        self.lists = (order, skipped);
    }

    /// The arcs must form a permutation again before `evaluate`. Says whether the arc is new.
    #[inline]
    pub fn set_arc(&mut self, tail: u32, head: u32) -> bool {
        let old = self.memory.next[tail as usize];
        if old != head {
            self.memory.old_arcs.push([tail, old]);
            self.write_arc(tail, head);
        }
        old != head
    }

    fn write_arc(&mut self, tail: u32, head: u32) {
        (
            self.memory.next[tail as usize],
            self.memory.previous[head as usize],
        ) = (head, tail);
        let successor = self.program.successors[tail as usize];
        self.write_if_open(successor, self.program.first + i64::from(head));
        for index in 0..self.program.predecessors.len() {
            let array = &self.program.predecessors[index];
            self.write_if_open(array.slots[head as usize], array.first + i64::from(tail));
        }
        // Also where the successor is a constant, which has no readers.
        self.memory.is_due[tail as usize] = true;
        self.memory.has_due = true;
        // A cell that nothing hands a value to rests at its least.
        for chain in 0..self.program.chains.len() {
            let cell = self.program.chains[chain][head as usize];
            if !cell.is_set && (tail == head || !self.hands_on[chain][tail as usize]) {
                self.write(cell.slot, self.program.initial[cell.slot as usize]);
            }
        }
        self.steps += 10;
    }

    /// A constant may stand for much else. The caller sees that its arc is missing.
    fn write_if_open(&mut self, slot: Slot, value: i64) {
        let range = self.ranges[slot as usize];
        if range.min < range.max {
            self.write(slot, value);
        }
    }

    /// `order` has the visited nodes from the root on, and `skipped` the others.
    pub fn evaluate(&mut self, order: &[u32], skipped: &[u32]) {
        while let Some(index) = self.memory.early.pop() {
            self.run(index);
        }
        for _ in 0..MAX_PASSES {
            if self.memory.has_due {
                self.run_blocks(order, skipped);
            }
            while let Some(index) = self.memory.late.pop() {
                self.run(self.program.late + index);
            }
            if !self.memory.has_due {
                break;
            }
        }
        self.is_settled = !self.memory.has_due;
    }

    fn run_blocks(&mut self, order: &[u32], skipped: &[u32]) {
        // The root's block may wait for the values that come back to it.
        for &node in skipped.iter().chain(order).chain(order.first()) {
            if self.memory.is_due[node as usize] {
                for index in self.program.blocks[node as usize].clone() {
                    self.run(index);
                }
                self.memory.is_due[node as usize] = false;
            }
        }
        self.memory.has_due = self.memory.is_due.contains(&true);
        self.steps += self.memory.next.len() as u64 / 2;
    }

    pub fn keep(&mut self) {
        self.memory.keep();
    }

    /// Returns to what was last kept. It must follow an evaluation.
    pub fn undo(&mut self) {
        self.steps += self.memory.undo() as u64;
    }
}
