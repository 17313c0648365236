//! Some of the legs at each site, from which the arrays are guessed.

use crate::recognise::reading::probe::Assumption;
use crate::recognise::reading::slots::{Leg, Meaning, Slots};

/// About so many legs are taken in all, with these limits for each slot.
const LEGS: usize = 30_000;
const LEAST_PER_SLOT: usize = 12;
const MOST_PER_SLOT: usize = 150;

#[derive(Clone, Copy)]
pub struct Taken {
    pub assumption: Assumption,
    pub leg: Leg,
}

pub struct Sample {
    pub legs: Vec<Taken>,
    /// By site: places in `legs`.
    entering: Vec<Vec<u32>>,
    leaving: Vec<Vec<u32>>,
}

impl Sample {
    pub fn of(slots: &dyn Slots) -> Self {
        let most = (LEGS / slots.len().max(1)).clamp(LEAST_PER_SLOT, MOST_PER_SLOT);
        Self::with_legs_per_slot(slots, most)
    }

    /// Enough for the arrays that cover all sites.
    pub fn small(slots: &dyn Slots) -> Self {
        Self::with_legs_per_slot(slots, LEAST_PER_SLOT)
    }

    fn with_legs_per_slot(slots: &dyn Slots, most: usize) -> Self {
        let mut sample = Self {
            legs: Vec::new(),
            entering: vec![Vec::new(); slots.sites()],
            leaving: vec![Vec::new(); slots.sites()],
        };
        let mut choices = Vec::new();
        for slot in 0..slots.len() {
            // Its legs all join the same two sites.
            let most = if slots.repeated_leg(slot).is_some() {
                most.min(2 * LEAST_PER_SLOT)
            } else {
                most
            };
            slots.list(slot, most, &mut choices);
            for choice in &choices {
                if let Meaning::Leg(leg) = choice.meaning
                    && leg.from != leg.to
                {
                    sample.leaving[leg.from].push(sample.legs.len() as u32);
                    sample.entering[leg.to].push(sample.legs.len() as u32);
                    let assumption = choice.assumption;
                    sample.legs.push(Taken { assumption, leg });
                }
            }
        }
        sample
    }

    pub fn sites(&self) -> usize {
        self.entering.len()
    }

    pub fn at(&self, site: usize, is_entering: bool) -> impl Iterator<Item = &Taken> {
        let lists = if is_entering {
            &self.entering
        } else {
            &self.leaving
        };
        lists[site].iter().map(|&at| &self.legs[at as usize])
    }

    pub fn layer_of(&self, site: usize) -> Option<usize> {
        let mut legs = self.at(site, true).chain(self.at(site, false));
        legs.next().map(|taken| taken.leg.layer)
    }
}
