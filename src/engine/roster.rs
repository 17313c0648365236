//! The propagators of one engine, and what each has cost and pruned.

use std::time::{Duration, Instant};

use super::propagator::Propagator;
use super::reason::Outcome;
use super::state::State;
use super::throttle::Throttle;

/// What taking a propagator from the queue and calling it costs, beside what it counts itself.
const STEPS_PER_RUN: usize = 10;

/// What one propagator has cost and pruned.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    pub runs: u64,
    pub prunings: u64,
    pub failures: u64,
    /// Measured only on request.
    pub time: Duration,
}

/// Each list is by the number that the queue has given to the propagator.
#[derive(Default)]
pub(super) struct Roster {
    pub propagators: Vec<Box<dyn Propagator>>,
    pub efforts: Vec<Effort>,
    throttles: Vec<Option<Throttle>>,
}

impl Roster {
    pub fn add(&mut self, propagator: Box<dyn Propagator>, throttle: Option<Throttle>) {
        self.propagators.push(propagator);
        self.efforts.push(Effort::default());
        self.throttles.push(throttle);
    }

    /// Runs a propagator that has been popped from the queue, unless its throttle skips it.
    #[inline]
    pub fn run(&mut self, id: u32, state: &mut State, is_timed: bool) -> Outcome {
        let propagator = &mut self.propagators[id as usize];
        let throttle = &mut self.throttles[id as usize];
        if let Some(throttle) = throttle
            && state.level() > 0
            && !throttle.is_due()
        {
            state.queue.dismiss(id);
            return Ok(());
        }
        let changes = state.changes;
        let started = is_timed.then(Instant::now);
        // While a propagator counts as due, its own changes do not queue it again.
        let idempotent = propagator.is_idempotent();
        state.running = id;
        state.queue.is_due[id as usize] = idempotent;
        let outcome = propagator.propagate(state);
        if idempotent || outcome.is_err() {
            state.queue.dismiss(id);
        }
        if let Some(throttle) = throttle {
            throttle.record(outcome.is_err() || state.changes > changes);
        }
        state.spend(STEPS_PER_RUN);
        let effort = &mut self.efforts[id as usize];
        effort.runs += 1;
        effort.prunings += state.changes - changes;
        effort.failures += u64::from(outcome.is_err());
        if let Some(started) = started {
            effort.time += started.elapsed();
        }
        outcome
    }
}
