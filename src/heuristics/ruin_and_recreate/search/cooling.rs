//! The temperature of the annealing, which falls through each cycle. The time that the search will
//! get is not known, so the cycles grow longer.
//!
//! A cycle either refines the best plan, or explores: it starts so hot that it ends in another
//! plan altogether, whose routes can be recombined with those of others.

/// The iterations of the first cycle, for each request.
const FIRST_ITERATIONS: u64 = 30;
/// Exploring has this share of the iterations up to so many requests. Larger plans take longer to
/// cool, so it pays less.
const EXPLORING_SHARE: f64 = 0.6;
const SMALL_PLAN: f64 = 120.0;
/// That number where routes are not recombined, and so nothing else brings variety.
const SMALL_TOUR: f64 = 200.0;

/// A kind of cycle, and the iterations that it has had.
struct Kind {
    /// As shares of the cost of a leg.
    first_temperature: f64,
    last_temperature: f64,
    /// A cycle is longer than the first by this share of the iterations so far.
    growth: f64,
    iterations: u64,
}

const REFINING: Kind = Kind {
    first_temperature: 0.4,
    last_temperature: 0.03,
    growth: 0.5,
    iterations: 0,
};
const EXPLORING: Kind = Kind {
    first_temperature: 2.5,
    last_temperature: 0.1,
    growth: 0.08,
    iterations: 0,
};

/// Where routes are not recombined, an exploring cycle has to find a better plan by itself.
const EXPLORING_ALONE: Kind = Kind {
    last_temperature: REFINING.last_temperature,
    ..EXPLORING
};

pub struct Cooling {
    refining: Kind,
    exploring: Kind,
    exploring_share: f64,
    pub explores: bool,
    iteration: u64,
    length: u64,
    first_length: u64,
}

impl Cooling {
    pub fn new(requests: usize, recombines: bool) -> Self {
        let (exploring, small_plan) = match recombines {
            true => (EXPLORING, SMALL_PLAN),
            false => (EXPLORING_ALONE, SMALL_TOUR),
        };
        let first_length = FIRST_ITERATIONS * requests as u64 + 1;
        Self {
            refining: REFINING,
            exploring,
            exploring_share: EXPLORING_SHARE * (small_plan / requests as f64).min(1.0).powi(3),
            explores: false,
            iteration: 0,
            length: first_length,
            first_length,
        }
    }

    fn kind(&mut self) -> &mut Kind {
        match self.explores {
            true => &mut self.exploring,
            false => &mut self.refining,
        }
    }

    /// As a share of the cost of a leg.
    pub fn temperature(&mut self) -> f64 {
        let progress = self.iteration as f64 / self.length as f64;
        let kind = self.kind();
        kind.first_temperature * (kind.last_temperature / kind.first_temperature).powf(progress)
    }

    /// Says whether a new cycle begins.
    pub fn advance(&mut self, iterations: u64) -> bool {
        self.iteration += iterations;
        if self.iteration < self.length {
            return false;
        }
        self.kind().iterations += std::mem::take(&mut self.iteration);
        let all = self.exploring.iterations + self.refining.iterations;
        let explored = self.exploring.iterations + self.first_length / 2;
        self.explores = (explored as f64) < self.exploring_share * all as f64;
        let kind = self.kind();
        self.length = (kind.growth * kind.iterations as f64) as u64 + self.first_length;
        true
    }
}
