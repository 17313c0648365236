//! The search loop: decide, propagate, learn.
//!
//! To list solutions, it flips the last decision after each and keeps a floor that no backjump may
//! pass, so it needs no clause for each solution.

use super::{Halt, Worker};
use crate::engine::{Atom, Priority, Reason, Resolution};
use crate::search::branching::Style;
use crate::search::episode::{End, Episode, Start};
use crate::search::shared::Incumbent;

/// Where an episode stands.
#[derive(Default)]
pub(super) struct Descent {
    /// The levels up to this one are the worker's cube, or a proposal.
    pub base: u32,
    /// No backjump goes below this level.
    pub floor: u32,
    /// The decisions that have been flipped, each with the level at which its negation stands.
    pub flips: Vec<(u32, Atom)>,
    /// Solutions have been listed, so the episode must run until its cube is done.
    is_listing: bool,
}

impl Worker<'_> {
    /// The engine must be at the root, and propagated.
    pub(super) fn explore(&mut self, episode: Episode) -> Result<End, Halt> {
        let Episode {
            source,
            style,
            lowest,
            start,
            goal,
            may_split,
            max_failures,
            max_work,
        } = episode;
        let (assumed, mut prefix, is_complete, mut must_pin) = match start {
            Start::Follow(atoms) => (
                self.cube.clone().unwrap_or_default(),
                atoms.into_iter(),
                true,
                false,
            ),
            Start::Pin(atoms) => (Vec::new(), atoms.into_iter(), false, true),
            Start::Assume(atoms) => (atoms, Vec::new().into_iter(), false, false),
        };
        let exhausted = if is_complete {
            End::CubeDone
        } else {
            End::Refuted
        };
        let mut descent = Descent::default();
        if !assumed.is_empty() {
            self.engine.assume(assumed.iter().copied());
            if !assumed.iter().all(|&atom| self.engine.state.is_true(atom)) {
                return Ok(exhausted);
            }
            (descent.base, descent.floor) = (1, 1);
        }
        let failure_limit = self.engine.state.conflicts().saturating_add(max_failures);
        let work_limit = self.engine.state.work().saturating_add(max_work);
        loop {
            // A neighbourhood is laid out with the cheap propagators only.
            let lowest = if must_pin {
                lowest.min(Priority::Global)
            } else {
                lowest
            };
            let refuted_level = match self
                .engine
                .propagate_up_to(lowest)
                .map_err(|_| self.engine.resolve(descent.floor))
            {
                Err(Resolution::Backjumped) => continue,
                Err(Resolution::Exhausted(level)) => level,
                Ok(()) => {
                    let state = &self.engine.state;
                    let is_spent = state.conflicts() >= failure_limit || state.work() >= work_limit;
                    let may_share =
                        is_complete && goal.is_none() && (may_split || descent.is_listing);
                    let interruption = self.attend(may_share, !is_complete, &mut descent)?;
                    let refuted = goal
                        .is_some_and(|goal| self.engine.state.is_false(goal))
                        .then_some(End::Refuted);
                    if let Some(end) = refuted
                        .or(interruption)
                        .or(is_spent.then_some(End::OutOfBudget))
                        .filter(|_| !descent.is_listing)
                    {
                        return Ok(end);
                    }
                    let planned = goal
                        .into_iter()
                        .chain(prefix.by_ref())
                        .find(|&atom| self.engine.state.is_open(atom));
                    if planned.is_none() && std::mem::take(&mut must_pin) {
                        (descent.base, descent.floor) =
                            (self.engine.state.level(), self.engine.state.level());
                    }
                    // Inside a neighbourhood, the incumbent's values would only lead back to it.
                    let incumbent = self
                        .incumbent
                        .as_ref()
                        .filter(|_| is_complete)
                        .map(|best| &best.values[..]);
                    if let Some(atom) = planned
                        .or_else(|| self.branchers.choose(&mut self.engine, style, incumbent))
                    {
                        self.engine.decide(atom);
                        self.statistics.nodes += 1;
                        self.statistics.peak_depth = self
                            .statistics
                            .peak_depth
                            .max(self.engine.state.level().into());
                        continue;
                    }
                    let level = self.accept_solution(source);
                    self.unpolished = (style != Style::Objective)
                        .then(|| self.arcs_worth_polishing())
                        .flatten();
                    if self.objective.is_some() || !is_complete {
                        return Ok(End::Solution);
                    }
                    descent.is_listing = true;
                    level.max(descent.base)
                }
            };
            if refuted_level == 0 {
                return Err(Halt::Exhausted);
            }
            if refuted_level <= descent.base {
                return Ok(exhausted);
            }
            self.flip(refuted_level, &mut descent);
        }
    }

    /// Nothing more is to be found under the decisions up to `level`.
    fn flip(&mut self, level: u32, descent: &mut Descent) {
        self.engine.backtrack(level);
        let flipped = !self
            .engine
            .decisions()
            .next_back()
            .expect("the level has a decision");
        self.engine.backtrack(level - 1);
        self.engine
            .state
            .post(flipped, Reason::DECISIONS)
            .expect("the decision was open");
        descent.floor = level - 1;
        descent.flips.retain(|flip| flip.0 < level);
        descent.flips.push((level - 1, flipped));
    }

    /// Passes the solution on, and returns the level at which its outputs were all fixed.
    fn accept_solution(&mut self, source: &'static str) -> u32 {
        let state = &self.engine.state;
        let values: Vec<i64> = self
            .recognised
            .representative
            .iter()
            .map(|&var| self.posted.value(state, var))
            .collect();
        let own: Vec<i64> = state
            .vars()
            .take(self.is_output.len())
            .map(|var| state.min(var))
            .collect();
        let level = self
            .outputs
            .iter()
            .map(|var| state.level_of(var.is(state.min(*var))))
            .max()
            .unwrap_or(0);
        // If other variables were decided on the way, the same outputs can come up again in their
        // other branches.
        let path = self
            .engine
            .decisions()
            .filter(|&atom| state.level_of(atom) <= level)
            .chain(self.cube.iter().flatten().copied());
        let may_recur = path
            .into_iter()
            .any(|atom| self.is_output.get(atom.var.index()) != Some(&true));
        let cost = self.objective.map_or(0, |objective| state.min(objective));
        #[cfg(test)]
        if self.objective.is_none() {
            self.engine.state.witnesses.retain(|witness| {
                self.outputs
                    .iter()
                    .any(|var| witness[var.index()] != own[var.index()])
            });
        }
        if self.objective.is_some() || self.shared.solutions() + 1 >= self.options.max_solutions {
            self.report();
        }
        self.shared
            .offer(&values, Incumbent { cost, values: own }, may_recur, source);
        level
    }

    /// At a solution: its arcs, if the objective could still have been better when the last of them
    /// was fixed.
    fn arcs_worth_polishing(&self) -> Option<Vec<Atom>> {
        let (state, objective) = (
            &self.engine.state,
            self.objective.filter(|_| !self.options.strict)?,
        );
        let successors = self
            .circuits
            .iter()
            .flat_map(|circuit| &circuit.graph().vars);
        let arcs: Vec<Atom> = successors.map(|&var| var.is(state.min(var))).collect();
        let level_of_arcs = arcs.iter().map(|&arc| state.level_of(arc)).max()?;
        (state.level_of(state.lower(objective)) > level_of_arcs).then_some(arcs)
    }

    /// Between decisions: reports, shares the cube, gives the tasks their turn, and says whether to
    /// stop.
    fn attend(
        &mut self,
        may_share: bool,
        is_brief: bool,
        descent: &mut Descent,
    ) -> Result<Option<End>, Halt> {
        if self.shared.is_over() {
            return Err(Halt::Over);
        }
        self.report_if_due();
        if may_share && self.shared.is_hungry() {
            self.share(descent);
        }
        if is_brief {
            return Ok(None);
        }
        let incumbent = self.incumbent.as_ref().map(|best| &best.values[..]);
        while !self.tasks.has_findings()
            && !self.shared.is_over()
            && self.tasks.take_turn(&self.engine.state, incumbent)
        {}
        Ok((self.tasks.has_findings()
            || (self.objective.is_some() && self.known_solutions != self.shared.solutions()))
        .then_some(End::Interrupted))
    }
}
