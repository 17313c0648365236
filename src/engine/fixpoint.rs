//! Runs the clauses and the propagators until none has anything left to do.

#[cfg(test)]
use super::audit;
use super::climb::Watch;
use super::driver::Engine;
use super::priority::Priority;
use super::reason::Outcome;

impl Engine {
    pub fn propagate(&mut self) -> Outcome {
        self.propagate_up_to(Priority::Last)
    }

    /// Propagates to a fixpoint, leaving out the propagators of lower priority than `lowest`.
    pub fn propagate_up_to(&mut self, lowest: Priority) -> Outcome {
        let outcome = self.run_queue(lowest);
        // A log for finding climbs does not outlast its propagation.
        self.state.rises = None;
        outcome
    }

    fn run_queue(&mut self, lowest: Priority) -> Outcome {
        self.steps
            .cut_short_if_due(&mut self.state, &mut self.roster)?;
        let mut watch = Watch::new(&self.state);
        loop {
            self.state.compact_trail_if_due();
            // Clauses are cheaper than any propagator, so they go first.
            self.state.propagate_clauses()?;
            let Some(id) = self.state.queue.pop(lowest) else {
                return Ok(());
            };
            self.run(id)?;
            if watch.is_due(&self.state) {
                watch.look(&mut self.state, &mut self.roster, &mut self.second_opinions)?;
            }
        }
    }

    #[inline]
    fn run(&mut self, id: u32) -> Outcome {
        #[cfg(test)]
        let start = self.state.now();
        let outcome = self.roster.run(id, &mut self.state, self.times_propagators);
        #[cfg(test)]
        {
            let name = self.roster.propagators[id as usize].name();
            audit::check_step(&mut self.state, &mut self.roster, start, outcome, name);
            audit::check_rules(&self.state, &self.roster, start, id);
        }
        outcome
    }
}
