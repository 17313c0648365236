//! The engine's data, and the calls that add constraints to it and move it through the search tree.
//! `fixpoint` propagates, and `learning` answers a failure.

use super::analysis::Notes;
use super::atom::Atom;
use super::climb::Steps;
use super::lesson::Lesson;
use super::priority::Priority;
use super::propagator::Propagator;
use super::reason::{Outcome, Reason};
use super::roster::{Effort, Roster};
use super::state::State;
#[cfg(test)]
use super::thresholds::Thresholds;
use super::throttle::Throttle;
use super::trigger::Trigger;

pub struct Engine {
    pub state: State,
    pub(super) roster: Roster,
    pub(super) notes: Notes,
    /// How often each variable has been in a learned clause.
    pub(super) failure_counts: Vec<u32>,
    pub(super) nogoods: u64,
    /// For seeking a better reason why a climb fails.
    pub(super) second_opinions: Throttle,
    pub(super) steps: Steps,
    /// Facts learned above a floor, which wait to be posted at the root.
    pub(super) root_facts: Vec<Atom>,
    /// If present, collects the best learned clauses.
    pub lessons: Option<Vec<Lesson>>,
    pub times_propagators: bool,
}

impl Engine {
    pub fn new() -> Self {
        Self {
            state: State::new(),
            roster: Roster::default(),
            notes: Notes::default(),
            failure_counts: Vec::new(),
            nogoods: 0,
            second_opinions: Throttle::default(),
            steps: Steps::default(),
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

    /// A propagator with a throttle may be skipped below the root, so it must be redundant, and use
    /// no tags.
    pub fn add_throttled(
        &mut self,
        propagator: impl Propagator + 'static,
        triggers: impl IntoIterator<Item = Trigger>,
        throttle: Option<Throttle>,
    ) {
        let id = self.state.queue.add_propagator(propagator.priority());
        self.roster.add(Box::new(propagator), throttle);
        for trigger in triggers {
            let can_change = !self.state.is_fixed(trigger.var);
            self.state.queue.listen(id, trigger, can_change);
        }
    }

    /// At the root only.
    pub fn add_clause(&mut self, atoms: impl IntoIterator<Item = Atom>) -> Outcome {
        self.state.add_clause(atoms, None)
    }

    /// At the root only. The clause may be forgotten like any learned one.
    pub fn add_lesson(&mut self, lesson: Lesson) -> Outcome {
        self.state.add_clause(lesson.atoms, Some(lesson.glue))
    }

    /// Posts an atom that holds in every solution still wanted.
    pub fn require(&mut self, atom: Atom) -> Outcome {
        self.state.post(atom, Reason::GIVEN)
    }

    /// Opens a level with the open atom as its decision.
    pub fn decide(&mut self, atom: Atom) {
        self.state.open_level();
        self.state.post_decision(atom);
    }

    /// Opens one level for all the atoms that are still open. The floor must then stay at or above
    /// that level.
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

    /// The open atom that has been in most recent conflicts, with the sign that it last had.
    pub fn most_active(&mut self) -> Option<Atom> {
        self.state.literals.most_active()
    }

    pub fn efforts(&self) -> impl ExactSizeIterator<Item = (&'static str, Effort)> + '_ {
        self.roster
            .propagators
            .iter()
            .map(|propagator| propagator.name())
            .zip(self.roster.efforts.iter().copied())
    }
}

#[cfg(test)]
impl Engine {
    /// Each witness gives a value to every variable.
    pub fn audit_against(&mut self, witnesses: Vec<Vec<i64>>) {
        self.state.witnesses = witnesses;
    }

    /// From now on the engine looks for climbs, compacts and forgets at every opportunity. This
    /// does change the search.
    pub fn lower_thresholds(&mut self) {
        self.state.thresholds = Thresholds::LOWEST;
    }
}
