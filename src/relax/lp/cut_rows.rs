//! Which cuts are rows of the LP: they enter when violated, and leave when they have long been
//! idle.

use std::rc::Rc;

use super::{Cut, CutRow, Incidence, Lp, TOLERANCE};
use crate::lp::{self, Bounds, Entry};

/// A cut may leave at this age. A solve adds two if the cut is slack, and one if it is tight but
/// has no dual.
const MAX_CUT_AGE: u32 = 6;
/// A new factorisation pays only if more cuts leave than this, plus one in so many of all.
const MIN_BATCH: usize = 4;
const CUTS_PER_RETIRED: usize = 16;

impl Lp {
    pub fn add_cuts(&mut self, cuts: Vec<Rc<Cut>>) {
        let incidence = Incidence::new(
            self.degrees.nodes(),
            self.degrees.is_directed(),
            cuts.iter().map(|cut| &**cut).enumerate(),
        );
        let mut rows = vec![Vec::new(); cuts.len()];
        let mut coefficients = Vec::new();
        for (column, &link) in self.core.iter().enumerate() {
            incidence.coefficients(link, &mut coefficients);
            for (number, value) in coefficients.drain(..) {
                if value != 0.0 {
                    rows[number as usize].push(Entry::new(column, value));
                }
            }
        }
        self.steps += 10 * self.core.len();
        for (cut, entries) in cuts.into_iter().zip(rows) {
            self.simplex.add_row(lp::Row {
                bounds: Bounds::new(cut.least.into(), cut.ceiling(2 * self.degrees.nodes())),
                entries,
            });
            self.cuts.push(CutRow { cut, age: 0 });
        }
    }

    /// The cuts that the solution meets with equality.
    pub fn binding_cuts(&self) -> impl Iterator<Item = &Rc<Cut>> {
        self.cuts
            .iter()
            .filter(|row| row.age == 0)
            .map(|row| &row.cut)
    }

    /// For after an optimal solve.
    pub(super) fn age_cuts(&mut self) {
        let first_cut = self.first_cut_row();
        for (row, CutRow { cut, age }) in (first_cut..).zip(&mut self.cuts) {
            let is_slack = self.simplex.activity(row) > f64::from(cut.least) + TOLERANCE;
            if is_slack {
                *age += 2;
            } else if self.simplex.is_basic_row(row) {
                *age += 1;
            } else {
                *age = 0;
            }
        }
    }

    /// Drops the cuts that have long been slack, once they are enough to be worth a new
    /// factorisation.
    pub fn retire_cuts(&mut self) {
        let first_cut = self.first_cut_row();
        let stays: Vec<bool> = (first_cut..)
            .zip(&self.cuts)
            .map(|(row, cut)| cut.age < MAX_CUT_AGE || !self.simplex.is_basic_row(row))
            .collect();
        let leaving = stays.iter().filter(|&&stays| !stays).count();
        if leaving > MIN_BATCH + self.cuts.len() / CUTS_PER_RETIRED {
            self.simplex
                .retain(|_| true, |row| row < first_cut || stays[row - first_cut]);
            let mut stays = stays.into_iter();
            self.cuts.retain(|_| stays.next() == Some(true));
        }
    }
}
