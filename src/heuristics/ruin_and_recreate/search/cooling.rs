//! The temperature of the annealing. It falls through a cycle, and each cycle is twice as long as
//! the last, because the time that the search will get is not known.

/// At the start of a cycle, as a share of the cost of a typical leg.
const FIRST_TEMPERATURE: f64 = 0.4;
/// The share of that which is left at the end.
const COOLING: f64 = 0.03;
/// The first cycle is short, so that a good plan comes early.
const FIRST_ITERATIONS_PER_CUSTOMER: usize = 50;

pub struct Cycle {
    pub iteration: usize,
    length: usize,
}

impl Cycle {
    pub fn first(customers: usize) -> Self {
        Self {
            iteration: 0,
            length: FIRST_ITERATIONS_PER_CUSTOMER * customers + 1,
        }
    }

    pub fn temperature(&self, typical_cost: f64) -> f64 {
        let progress = self.iteration as f64 / self.length as f64;
        FIRST_TEMPERATURE * typical_cost * COOLING.powf(progress)
    }

    pub fn advance(&mut self) {
        if self.iteration < self.length {
            self.iteration += 1;
        } else {
            self.iteration = 0;
            self.length *= 2;
        }
    }
}
