//! One thread of the search: its own engine, and the loop that runs episodes on it.

#[cfg(test)]
mod audit;
mod explore;
mod reporting;
mod setup;
mod sharing;

#[cfg(test)]
pub use audit::audit;

use std::sync::Arc;

use super::branching::{Branchers, Style};
use super::episode::{End, Episode, Start};
use super::root_tasks::RootTasks;
use super::shared::{Incumbent, SharedSearch};
use super::strategy::Strategy;
use super::{Options, Statistics};
use crate::circuit::{PostedCircuit, Proposal};
use crate::engine::{Atom, Conflict, Engine, Priority, Signed, Var};
use crate::post::Posted;
use crate::recognise::Recognised;

/// The failures allowed for completing a proposal to a solution.
const FAILURES_PER_PROPOSAL: u64 = 200;
/// The work that an idle worker gives its tasks between looks for a cube.
const IDLE_TURN: u64 = 3_000_000;

/// Why a worker stops.
enum Halt {
    /// Nothing more is to be found anywhere.
    Exhausted,
    Over,
}

impl From<Conflict> for Halt {
    /// Only a conflict at the root is ever converted.
    fn from(_: Conflict) -> Self {
        Self::Exhausted
    }
}

pub struct Worker<'a> {
    number: usize,
    recognised: &'a Recognised,
    options: &'a Options,
    shared: &'a SharedSearch<'a>,
    engine: Engine,
    posted: Posted,
    circuits: Vec<PostedCircuit>,
    branchers: Branchers,
    tasks: RootTasks,
    /// Negated if it is maximised.
    objective: Option<Signed>,
    /// By engine variable. All workers have this many variables in common.
    is_output: Vec<bool>,
    outputs: Vec<Var>,
    /// The part of the search that is this worker's to finish.
    cube: Option<Vec<Atom>>,
    incumbent: Option<Arc<Incumbent>>,
    /// The arcs of the last solution, if they may have a better one: they can leave times open that
    /// the objective counts.
    unpolished: Option<Vec<Atom>>,
    known_solutions: u64,
    exchange: sharing::Exchange,
    statistics: Statistics,
    reported_at: u64,
    arcs_before: usize,
    /// The nodes of all circuits, without their depots.
    visits: usize,
}

impl<'a> Worker<'a> {
    pub fn run(
        recognised: &'a Recognised,
        options: &'a Options,
        shared: &'a SharedSearch<'a>,
        number: usize,
    ) {
        match Self::new(recognised, options, shared, number) {
            Ok((worker, mut strategy)) => {
                if number == 0 {
                    worker.announce_methods();
                }
                worker.finish(&mut *strategy);
            }
            Err(Conflict) => shared.complete(),
        }
    }

    fn finish(mut self, strategy: &mut dyn Strategy) {
        let Err(halt) = self.search(strategy);
        self.report();
        if matches!(halt, Halt::Exhausted) {
            // The proof stands whether or not there is a picture.
            let _ = self.show_refuted_root();
            self.shared.complete();
        }
    }

    fn search(&mut self, strategy: &mut dyn Strategy) -> Result<std::convert::Infallible, Halt> {
        self.work_at_root()?;
        self.cube = self.shared.begin().then(Vec::new);
        if self.cube.is_none() {
            self.shared.ask_for_work();
        }
        loop {
            self.settle(Priority::Last)?;
            if self.cube.is_none() {
                self.adopt_cube(false)?;
            }
            let Some(episode) =
                strategy.plan(&self.engine, self.incumbent.as_deref(), self.cube.is_none())
            else {
                if self.tasks.grant(IDLE_TURN) {
                    self.run_tasks(Priority::Last)?
                } else {
                    self.adopt_cube(true)?
                }
                continue;
            };
            let end = self.explore(episode)?;
            strategy.record(&self.engine, end);
            if !matches!(end, End::Solution | End::Interrupted) {
                self.branchers.forget_choices();
            }
            self.statistics.restarts += u64::from(end == End::OutOfBudget);
            if end == End::CubeDone {
                self.cube = None;
                self.report();
                self.shared.finish_cube();
                self.shared.ask_for_work();
            }
        }
    }

    /// A first solution comes before the bounds, which then take turns with the tasks until they
    /// stop gaining, or until another worker has begun to branch.
    fn work_at_root(&mut self) -> Result<(), Halt> {
        self.run_tasks(Priority::Structure)?;
        if self.options.threads > 1 {
            self.serve_provers()?;
        }
        let has_bound = self.circuits.iter().any(PostedCircuit::has_leader);
        self.tasks.start_sharing(&self.engine.state, has_bound);
        loop {
            self.engine.wake(Priority::Bound);
            self.settle(Priority::Last)?;
            self.describe_root();
            self.run_tasks(Priority::Last)?;
            let mut resumes = false;
            for circuit in self.circuits.iter().filter(|_| !self.shared.has_begun()) {
                resumes |= circuit.resume_at_root();
            }
            if !resumes {
                self.describe_root();
                self.note_root();
                return Ok(());
            }
        }
    }

    /// A dynamic program cannot be split into cubes, so the one worker that has it does nothing
    /// else until it ends.
    fn serve_provers(&mut self) -> Result<(), Halt> {
        while self.tasks.may_prove() {
            self.tasks.grant(IDLE_TURN);
            if self.tasks.take_turn(
                &self.engine.state,
                self.incumbent.as_ref().map(|best| &best.values[..]),
            ) {
                self.exchange.make_due();
                self.settle(Priority::Structure)?;
            }
        }
        Ok(())
    }

    fn run_tasks(&mut self, lowest: Priority) -> Result<(), Halt> {
        while self.tasks.take_turn(
            &self.engine.state,
            self.incumbent.as_ref().map(|best| &best.values[..]),
        ) {
            self.settle(lowest)?;
        }
        Ok(())
    }

    /// Returns to the root, tries what the tasks propose, and propagates all that is known.
    fn settle(&mut self, lowest: Priority) -> Result<(), Halt> {
        while let Some((task, proposal)) = self.tasks.proposals.pop() {
            self.hand_over(task, proposal)?;
        }
        if let Some(arcs) = self.unpolished.take() {
            self.try_proposal(
                "polishing the last one",
                Start::Assume(arcs),
                Style::Objective,
            )?;
        }
        self.engine.restart()?;
        std::mem::take(&mut self.tasks.facts)
            .into_iter()
            .try_for_each(|fact| self.engine.require(fact))?;
        self.update_root(lowest)
    }

    /// Tries a proposal with ever fewer of its details.
    fn hand_over(&mut self, task: usize, proposal: Proposal) -> Result<(), Halt> {
        let Proposal {
            arcs,
            values,
            outline,
        } = proposal;
        let (source, started_at) = (self.tasks.title(task), self.engine.state.work());
        let atoms = values
            .iter()
            .map(|&(var, value)| self.posted.equals(var, value));
        let detailed = (!values.is_empty()).then(|| atoms.chain(arcs.clone()).collect());
        let mut is_accepted = false;
        for attempt in [detailed, Some(arcs.clone()), outline]
            .into_iter()
            .flatten()
        {
            is_accepted = is_accepted
                || self.try_proposal(source, Start::Assume(attempt), Style::Annotated)?;
        }
        self.tasks.record(task, is_accepted);
        // A tour that breaks a side constraint is still a good start: the engine keeps those of its
        // arcs that fit.
        if !is_accepted && self.shared.solutions() == 0 {
            self.try_proposal(source, Start::Pin(arcs), Style::Path)?;
        }
        self.tasks
            .note_handover(task, self.engine.state.work() - started_at);
        Ok(())
    }

    /// Says whether it led to a solution.
    fn try_proposal(
        &mut self,
        source: &'static str,
        start: Start,
        style: Style,
    ) -> Result<bool, Halt> {
        self.update_root(Priority::Structure)?;
        let end = self.explore(Episode {
            source,
            start,
            lowest: Priority::Global,
            max_failures: FAILURES_PER_PROPOSAL,
            ..Episode::unlimited(style)
        })?;
        // The bounds were skipped, and what would have woken them is gone.
        self.engine.backtrack(0);
        self.engine.wake(Priority::Structure);
        Ok(end == End::Solution)
    }

    fn update_root(&mut self, lowest: Priority) -> Result<(), Halt> {
        if self.shared.is_over() {
            return Err(Halt::Over);
        }
        self.engine.restart()?;
        self.exchange_facts()?;
        self.exchange_lessons()?;
        if self.known_solutions != self.shared.solutions() {
            (self.known_solutions, self.incumbent) =
                (self.shared.solutions(), self.shared.incumbent());
        }
        if let Some((objective, best)) = self.objective.zip(self.incumbent.as_ref()) {
            #[cfg(test)]
            self.engine
                .state
                .witnesses
                .retain(|witness| objective.apply(witness[objective.var.index()]) < best.cost);
            self.engine
                .require(objective.at_most(i128::from(best.cost) - 1))?;
        }
        self.engine.propagate_up_to(lowest)?;
        if let Some(objective) = self.objective {
            let bound = self.engine.state.min(objective);
            self.shared.raise_bound(bound);
            if let Some(best) = &self.incumbent {
                let size = best.cost.unsigned_abs().max(bound.unsigned_abs());
                let gap = best.cost.abs_diff(bound) as f64 / size.max(1) as f64;
                self.tasks.note_gap(gap * self.visits as f64);
            }
        }
        Ok(())
    }
}
