//! The variables that the routes leave open, such as a departure, or the load at the start of a
//! round. Each rests at its least value, unless a search moves it.

use super::evaluator::Evaluator;
use crate::model::VarId;

/// A variable without bounds must not stray to the ends of the integers, where a solution would cast
/// doubt on the proof. Its steps are limited, and such a value is not passed on.
const LONGEST_STEP: u64 = 1 << 24;
const FAR: u64 = 1 << 60;

impl Evaluator {
    pub fn open_count(&self) -> usize {
        self.program.open.len()
    }

    /// The open values, and those that are handed on along the tour. The rest follows quickly.
    pub fn key_values(&self) -> Vec<(VarId, i64)> {
        let cells = self.program.chains.iter().flatten().map(|cell| cell.slot);
        let slots = self.program.open.iter().copied().chain(cells);
        let known = slots
            .filter(|&slot| slot < self.first_added.0 && self.value(slot).unsigned_abs() < FAR);
        known.map(|slot| (VarId(slot), self.value(slot))).collect()
    }

    /// From earlier `key_values`. An evaluation must follow.
    pub fn restore_open_values(&mut self, values: &[(VarId, i64)]) {
        for &(var, value) in values {
            if self.program.open.contains(&var.0) {
                self.set(var.0, value, true, true);
            }
        }
    }

    /// Moves one of them by a step of any size, a small one more often. An evaluation must follow.
    pub fn shake_open_value(&mut self, random: &mut fastrand::Rng) {
        let slot = self.program.open[random.usize(..self.open_count())];
        let width = self.program.domains[slot as usize].len().min(LONGEST_STEP) as f64;
        let step = width.powf(random.f64()) as i64;
        let step = if random.bool() { step } else { -step };
        self.set(slot, self.value(slot).saturating_add(step), true, true);
    }
}
