//! Runs one step: writes its result, wakes the steps that read it, and counts its violation.

use super::evaluator::{Evaluator, ValueRange};
use super::memory::Memory;
use super::program::{Effect, Reader, Slot, is_true};
use crate::model::{Condition, Literal};

/// A violation counts by its square root, so that one far miss does not hide many near ones. It is
/// kept in whole units, of which one broken rule has this many, so that the sum stays exact.
pub const UNITS_PER_VIOLATION: i64 = 16;

impl Evaluator {
    #[inline(always)]
    pub(super) fn write(&mut self, slot: Slot, value: i64) {
        let old = self.memory.replace(slot, value);
        if old != value && !self.program.readers[slot as usize].is_empty() {
            self.tell_readers(slot, old, value);
        }
    }

    #[inline]
    fn tell_readers(&mut self, slot: Slot, old: i64, new: i64) {
        let Self {
            program,
            memory,
            owners,
            ..
        } = self;
        let wake = |memory: &mut Memory, index: u32| match index as usize {
            index if index < program.early => memory.early.insert(index),
            index if index < program.late => {
                (memory.is_due[owners[index] as usize], memory.has_due) = (true, true)
            }
            index => memory.late.insert(index - program.late),
        };
        for &reader in &program.readers[slot as usize] {
            let (array, node) = match reader {
                Reader::Step(index) => {
                    wake(memory, index);
                    continue;
                }
                Reader::AtValue { step, value } => {
                    if value == old || value == new {
                        wake(memory, step);
                    }
                    continue;
                }
                Reader::Sum { sum, weight } => {
                    let change = weight.wrapping_mul(new.wrapping_sub(old));
                    memory.replace(sum, memory.values[sum as usize].wrapping_add(change));
                    continue;
                }
                Reader::OfPredecessor { array, node } => (array, memory.previous[node as usize]),
                Reader::OfSuccessor { array, node } => (array, memory.next[node as usize]),
            };
            for &index in &program.selections[array as usize][node as usize] {
                wake(memory, index);
            }
        }
        self.steps += program.readers[slot as usize].len() as u64;
    }

    /// Sets a variable to the nearest value within its bounds, and returns by how much that missed.
    #[inline(always)]
    pub(super) fn set(&mut self, slot: Slot, value: i64, may_rise: bool, may_fall: bool) -> i64 {
        let ValueRange {
            min,
            max,
            has_holes,
        } = self.ranges[slot as usize];
        if min <= value && value <= max && !has_holes {
            self.write(slot, value);
            return 0;
        }
        self.set_nearest(slot, value, may_rise, may_fall)
    }

    fn set_nearest(&mut self, slot: Slot, value: i64, may_rise: bool, may_fall: bool) -> i64 {
        let ValueRange {
            min,
            max,
            has_holes,
        } = self.ranges[slot as usize];
        let mut nearest = value.max(min).min(max);
        if has_holes && !self.program.domains[slot as usize].contains(nearest) {
            let domain = &self.program.domains[slot as usize];
            nearest = if may_fall {
                domain.previous_from(nearest)
            } else {
                domain.next_from(nearest)
            }
            .unwrap_or(nearest);
        }
        self.write(slot, nearest);
        let is_excused = if nearest > value { may_rise } else { may_fall };
        if is_excused {
            0
        } else {
            nearest.saturating_sub(value).saturating_abs()
        }
    }

    #[inline]
    pub(super) fn run(&mut self, index: usize) {
        self.steps += u64::from(self.work[index]);
        let step = &self.program.steps[index];
        let (value, values) = (step.formula.value(&self.memory.values), &self.memory.values);
        let holds = |literal: Literal| is_true(literal, values);
        let miss = match (step.effect, value) {
            (Effect::Set(slot), Some(value)) => {
                let is_greatest = step.formula.is_greatest();
                self.set(
                    slot,
                    value,
                    is_greatest == Some(false),
                    is_greatest == Some(true),
                )
            }
            (Effect::Set(slot), None) => {
                self.write(slot, self.program.initial[slot as usize]);
                1
            }
            (_, None) => 1,
            (Effect::SetIfZero(literal), Some(value)) => self.set(
                literal.var.0,
                ((value == 0) == literal.positive).into(),
                false,
                false,
            ),
            (Effect::Match(slot), Some(value)) => {
                value.saturating_sub(values[slot as usize]).saturating_abs()
            }
            (Effect::Require(Condition::If(literal)), _) if !holds(literal) => 0,
            (Effect::Require(Condition::Iff(literal)), Some(value)) if !holds(literal) => {
                (value == 0).into()
            }
            (Effect::Require(_), Some(value)) => value,
            (Effect::Forbid(literal), Some(value)) => (holds(literal) && value == 0).into(),
            (Effect::HandOn { chain, node }, Some(value)) => self.hand_on(chain, node, value),
            (
                Effect::Bound {
                    chain,
                    node,
                    result,
                    checks,
                },
                Some(value),
            ) => {
                let is_greatest = step.formula.is_greatest() == Some(true);
                let reached = self.bound(chain, node, value, is_greatest);
                self.write(result, reached);
                let beyond = if is_greatest {
                    reached.saturating_sub(value)
                } else {
                    value.saturating_sub(reached)
                };
                if checks { beyond.max(0) } else { 0 }
            }
        };
        let units = if miss == 0 {
            0
        } else {
            (UNITS_PER_VIOLATION as f64 * (miss as f64).sqrt()) as i64
        };
        let own = self.program.initial.len() + index;
        let old = self.memory.replace(own as u32, units);
        if old != units {
            let sum = self.memory.values.len() - 1;
            self.memory
                .replace(sum as u32, self.memory.values[sum] + units - old);
        }
    }

    #[inline]
    fn hand_on(&mut self, chain: usize, node: usize, value: i64) -> i64 {
        let head = self.memory.next[node] as usize;
        let cell = self.program.chains[chain][head];
        if cell.is_set || head == node {
            let miss = value.saturating_sub(self.memory.values[cell.slot as usize]);
            return if head == node {
                0
            } else {
                miss.saturating_abs()
            };
        }
        self.set(cell.slot, value, false, false)
    }

    /// Returns the value that the cell has in the end.
    #[inline]
    fn bound(&mut self, chain: usize, node: usize, value: i64, is_greatest: bool) -> i64 {
        let head = self.memory.next[node] as usize;
        let cell = self.program.chains[chain][head];
        if !cell.is_set && head != node {
            self.set(cell.slot, value, !is_greatest, is_greatest);
        }
        self.memory.values[cell.slot as usize]
    }
}
