//! The kinds of neighbourhood, and what each learns from its episodes.

use crate::search::episode::End;

/// At first a neighbourhood frees about so many variables, within these shares of all.
const FIRST_FREED: f64 = 15.0;
const MIN_FIRST_SHARE: f64 = 0.05;
const MAX_FIRST_SHARE: f64 = 0.3;
/// A neighbourhood grows when it is refuted, and shrinks when it is too large to search. It shrinks
/// faster, so that most episodes finish.
const GROWTH: f64 = 1.08;
const SHRINKAGE: f64 = 0.88;
const MAX_SHARE: f64 = 0.95;
/// A kind loses weight with each episode in vain, and more for a long one. It keeps some, since it
/// may suit a later incumbent.
const DECAY_IF_REFUTED: f64 = 0.98;
const DECAY_IF_UNFINISHED: f64 = 0.95;
const MIN_WEIGHT: f64 = 0.2;

#[derive(Clone, Copy)]
pub enum Kind {
    Scattered,
    /// Neighbours in the order of declaration.
    Block,
    /// Variables that share constraints.
    Related,
    /// Variables with similar values, such as the tasks of one period.
    Alike,
    /// A few stretches of one tour.
    Segments(usize),
    /// The nodes of one circuit that lie near one of them.
    Nearby(usize),
}

pub struct Arm {
    pub kind: Kind,
    /// The share of the variables that are freed.
    pub share: f64,
    /// It is drawn in proportion to this.
    pub weight: f64,
}

impl Arm {
    /// For a kind that picks among `size` variables.
    pub fn new(kind: Kind, size: usize) -> Self {
        let share = (FIRST_FREED / size as f64).clamp(MIN_FIRST_SHARE, MAX_FIRST_SHARE);
        Self {
            kind,
            share,
            weight: 1.0,
        }
    }

    pub fn record(&mut self, end: End) {
        match end {
            End::Solution => self.weight += 1.0,
            End::Refuted => {
                self.share = (self.share * GROWTH).min(MAX_SHARE);
                self.weight = (self.weight * DECAY_IF_REFUTED).max(MIN_WEIGHT);
            }
            End::OutOfBudget => {
                self.share *= SHRINKAGE;
                self.weight = (self.weight * DECAY_IF_UNFINISHED).max(MIN_WEIGHT);
            }
            End::CubeDone | End::Interrupted => {}
        }
    }
}
