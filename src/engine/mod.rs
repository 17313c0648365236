//! The learning engine: domains, trail, queue, clauses and conflict analysis. It knows no constraint by name.

mod activity;
mod analysis;
mod atom;
#[cfg(test)]
mod audit;
mod clauses;
mod climb;
mod compaction;
mod domains;
mod holes;
mod literals;
mod propagator;
mod queue;
mod reason;
mod rule;
mod state;
mod thresholds;
mod throttle;

pub use atom::{Atom, Op, Signed, Var};
pub use domains::{Domains, Past};
pub use propagator::{Priority, Propagator};
pub use queue::{Events, Trigger};
pub use reason::{Conflict, Outcome, Reason};
pub use rule::{Claim, Rule, Scaled, Shifted};
pub use state::{Cell, State};
pub use throttle::Throttle;

use std::time::{Duration, Instant};

/// Other engines get the clauses that span at most this many levels, and have at most this many atoms.
const MAX_SHARED_GLUE: u32 = 6;
const MAX_SHARED_LEN: usize = 40;

/// A learned clause, for another engine on the same problem.
#[derive(Clone)]
pub struct Lesson {
    pub atoms: Vec<Atom>,
    glue: u32,
}

/// What one propagator has cost and pruned.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    pub runs: u64,
    pub prunings: u64,
    pub failures: u64,
    /// Measured only on request.
    pub time: Duration,
}

/// What became of a conflict.
#[derive(Debug, PartialEq, Eq)]
pub enum Resolution {
    /// A clause was learned, and the search stands at the level where that clause propagates.
    Backjumped,
    /// The decisions up to this level, which is at or below the floor, leave no solution.
    Exhausted(u32),
}

pub struct Engine {
    pub state: State,
    propagators: Vec<Box<dyn Propagator>>,
    efforts: Vec<Effort>,
    throttles: Vec<Option<Throttle>>,
    analysis: analysis::Analysis,
    /// How often each variable has been in a learned clause.
    failure_counts: Vec<u32>,
    nogoods: u64,
    /// For seeking a better reason why a climb fails.
    second_opinions: Throttle,
    steps: climb::Steps,
    /// Facts learned above a floor, which wait to be posted at the root.
    root_facts: Vec<Atom>,
    /// If present, collects the best learned clauses.
    pub lessons: Option<Vec<Lesson>>,
    pub times_propagators: bool,
}

impl Engine {
    pub fn new() -> Self {
        Self {
            state: State::new(),
            propagators: Vec::new(),
            efforts: Vec::new(),
            throttles: Vec::new(),
            analysis: analysis::Analysis::default(),
            failure_counts: Vec::new(),
            nogoods: 0,
            second_opinions: Throttle::default(),
            steps: climb::Steps::default(),
            root_facts: Vec::new(),
            lessons: None,
            times_propagators: false,
        }
    }

    /// At the root only.
    pub fn add(
        &mut self,
        propagator: impl Propagator + 'static,
        triggers: impl IntoIterator<Item = Trigger>,
    ) {
        self.add_throttled(propagator, triggers, None);
    }

    /// A propagator with a throttle may be skipped below the root, so it must be redundant, and use no tags.
    pub fn add_throttled(
        &mut self,
        propagator: impl Propagator + 'static,
        triggers: impl IntoIterator<Item = Trigger>,
        throttle: Option<Throttle>,
    ) {
        self.throttles.push(throttle);
        let id = self.state.queue.add_propagator(propagator.priority());
        self.propagators.push(Box::new(propagator));
        self.efforts.push(Effort::default());
        for trigger in triggers {
            self.state
                .queue
                .listen(id, trigger, !self.state.domains.is_fixed(trigger.var));
        }
    }

    /// At the root only.
    pub fn add_clause(&mut self, atoms: impl IntoIterator<Item = Atom>) -> Outcome {
        self.add_with_glue(atoms, None)
    }

    /// At the root only. The clause may be forgotten like any learned one.
    pub fn add_lesson(&mut self, lesson: Lesson) -> Outcome {
        self.add_with_glue(lesson.atoms, Some(lesson.glue))
    }

    fn add_with_glue(
        &mut self,
        atoms: impl IntoIterator<Item = Atom>,
        glue: Option<u32>,
    ) -> Outcome {
        let state = &mut self.state;
        let open: Vec<Atom> = atoms
            .into_iter()
            .filter(|&atom| !state.is_false(atom))
            .collect();
        if open.iter().any(|&atom| state.is_true(atom)) {
            return Ok(());
        }
        let mut lits: Vec<_> = open
            .iter()
            .map(|&atom| state.literals.intern(atom, &state.domains))
            .collect();
        lits.sort_unstable();
        lits.dedup();
        if lits.len() < 2 {
            return self.require(open.first().copied().unwrap_or(Atom::FALSE));
        }
        if lits.windows(2).all(|pair| pair[0] != !pair[1]) {
            state.attach(&lits, glue);
        }
        Ok(())
    }

    /// Posts an atom that holds in every solution still wanted.
    pub fn require(&mut self, atom: Atom) -> Outcome {
        self.state.post(atom, Reason::GIVEN)
    }

    pub fn propagate(&mut self) -> Outcome {
        self.propagate_up_to(Priority::Last)
    }

    /// Propagates to a fixpoint, leaving out the propagators of lower priority than `lowest`.
    pub fn propagate_up_to(&mut self, lowest: Priority) -> Outcome {
        let outcome = self.run_queue(lowest);
        self.state.rises = None;
        outcome
    }

    fn run_queue(&mut self, lowest: Priority) -> Outcome {
        self.cut_steps_short_if_due()?;
        let mut watch = climb::Watch::new(&self.state);
        loop {
            self.state.compact_trail_if_due();
            self.state.propagate_clauses()?;
            let Some(id) = self.state.queue.pop(lowest) else {
                return Ok(());
            };
            self.run(id)?;
            if watch.is_due(&self.state) {
                self.watch_for_climbs(&mut watch)?;
            }
        }
    }

    #[inline]
    fn run(&mut self, id: u32) -> Outcome {
        let (state, propagator) = (&mut self.state, &mut self.propagators[id as usize]);
        let throttle = &mut self.throttles[id as usize];
        if throttle
            .as_mut()
            .is_some_and(|throttle| state.level() > 0 && !throttle.is_due())
        {
            state.queue.dismiss(id);
            return Ok(());
        }
        #[cfg(test)]
        let start = state.now();
        let (changes, started) = (state.changes, self.times_propagators.then(Instant::now));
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
        state.spend(10);
        let effort = &mut self.efforts[id as usize];
        effort.runs += 1;
        effort.prunings += state.changes - changes;
        effort.failures += u64::from(outcome.is_err());
        if let Some(started) = started {
            effort.time += started.elapsed();
        }
        #[cfg(test)]
        {
            self.audit_step(start, outcome, self.propagators[id as usize].name());
            self.audit_rules(start, id);
        }
        outcome
    }

    /// Opens a level with the open atom as its decision.
    pub fn decide(&mut self, atom: Atom) {
        self.state.open_level();
        self.state.post_decision(atom);
    }

    /// Opens one level for all the atoms that are still open. The floor must then stay at or above that level.
    pub fn assume(&mut self, atoms: impl IntoIterator<Item = Atom>) {
        self.state.open_level();
        for atom in atoms {
            if self.state.is_open(atom) {
                self.state.post_decision(atom);
            }
        }
    }

    /// The decisions, oldest first.
    pub fn decisions(&self) -> impl DoubleEndedIterator<Item = Atom> + '_ {
        self.state
            .decisions
            .iter()
            .map(|&position| self.state.trail[position as usize].atom)
    }

    pub fn backtrack(&mut self, level: u32) {
        self.state.backtrack(level);
    }

    /// Returns to the root, and posts what has been learned to hold there.
    pub fn restart(&mut self) -> Outcome {
        self.backtrack(0);
        std::mem::take(&mut self.root_facts)
            .into_iter()
            .try_for_each(|fact| self.require(fact))
    }

    /// Makes the propagators from `priority` on run again, although no domain has changed.
    pub fn wake(&mut self, priority: Priority) {
        self.state.queue.schedule_from(priority);
    }

    /// Learns from the last conflict, without backjumping below `floor`.
    pub fn resolve(&mut self, floor: u32) -> Resolution {
        self.state.conflicts += 1;
        if self.state.level() == 0 {
            return Resolution::Exhausted(0);
        }
        let failure = self.failure();
        let level = failure
            .iter()
            .map(|&atom| self.state.level_of(atom))
            .max()
            .unwrap_or(0);
        if level <= floor {
            return Resolution::Exhausted(level);
        }
        let nogood = self.analyse(failure, level);
        #[cfg(test)]
        self.audit_nogood(&nogood.atoms, "learning");
        if let Some(lessons) = &mut self.lessons
            && nogood.glue <= MAX_SHARED_GLUE
            && nogood.atoms.len() <= MAX_SHARED_LEN
        {
            lessons.push(Lesson {
                atoms: nogood.atoms.iter().map(|&atom| !atom).collect(),
                glue: nogood.glue,
            });
        }
        self.nogoods += 1;
        self.count_step(nogood.atoms[0].var);
        self.failure_counts.resize(self.state.slots.len(), 0);
        let state = &mut self.state;
        state.free_literals_if_due();
        let lits: Vec<_> = nogood
            .atoms
            .iter()
            .map(|&atom| state.literals.intern(!atom, &state.domains))
            .collect();
        for (atom, &lit) in nogood.atoms.iter().zip(&lits) {
            state.literals.activity.bump(lit);
            self.failure_counts[atom.var.index()] =
                self.failure_counts[atom.var.index()].saturating_add(1);
        }
        state.backtrack(nogood.backjump_level.max(floor));
        state.reduce_clauses();
        if lits.len() == 1 && floor > 0 {
            let fact = !nogood.atoms[0];
            self.root_facts
                .pop_if(|last| last.var == fact.var && fact.implies(*last));
            self.root_facts.push(fact);
        }
        let reason = if lits.len() == 1 {
            Reason::GIVEN
        } else {
            state.attach(&lits, Some(nogood.glue))
        };
        state
            .post(!nogood.atoms[0], reason)
            .expect("the asserted atom is open");
        Resolution::Backjumped
    }

    /// The open atom that has been in most recent conflicts, with the sign that it last had.
    pub fn most_active(&mut self) -> Option<Atom> {
        self.state.literals.most_active()
    }

    pub fn failure_count(&self, var: Var) -> u32 {
        self.failure_counts.get(var.index()).copied().unwrap_or(0)
    }

    /// How many nogoods have been learned, including those that have since been forgotten.
    pub fn nogoods(&self) -> u64 {
        self.nogoods
    }

    pub fn efforts(&self) -> impl ExactSizeIterator<Item = (&'static str, Effort)> + '_ {
        self.propagators
            .iter()
            .map(|propagator| propagator.name())
            .zip(self.efforts.iter().copied())
    }
}
