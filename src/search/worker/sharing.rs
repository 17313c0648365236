//! Splits the search between workers, and passes on what each has learned about the root.

use super::explore::Descent;
use super::{Halt, Worker};
use crate::engine::{Atom, Outcome, State, Var};
use crate::model::IntSet;
use crate::search::shared::Portable;

/// The work between two exchanges of facts, for each variable.
const WORK_PER_VAR: u64 = 5_000;
/// A domain that has lost more values than this is passed on by its bounds only. Others will soon
/// have lost them too.
const MAX_HOLES: u64 = 200;

pub struct Exchange {
    /// The root's domains as the others know them. Empty if nothing is exchanged.
    known: Vec<IntSet>,
    read: usize,
    due_at: u64,
}

impl Exchange {
    pub fn new(state: &State, is_on: bool) -> Self {
        Self {
            known: state
                .vars()
                .filter(|_| is_on)
                .map(|var| IntSet::from_ranges(state.ranges(var)))
                .collect(),
            read: 0,
            due_at: 0,
        }
    }

    pub fn make_due(&mut self) {
        self.due_at = 0;
    }
}

impl Worker<'_> {
    /// At the root.
    pub(super) fn exchange_facts(&mut self) -> Outcome {
        let (state, exchange) = (&self.engine.state, &mut self.exchange);
        if exchange.known.is_empty() || state.work() < exchange.due_at {
            return Ok(());
        }
        exchange.due_at = state.work() + WORK_PER_VAR * exchange.known.len() as u64;
        let mut own = Vec::new();
        for (var, known) in state
            .vars()
            .zip(&mut exchange.known)
            .filter(|(var, known)| state.size(*var) < known.len())
        {
            let (now, (min, max)) = (IntSet::from_ranges(state.ranges(var)), state.bounds(var));
            let holes = known
                .intersect(&IntSet::range(min, max))
                .intersect(&now.complement());
            own.extend([var.at_least(min), var.at_most(max)]);
            own.extend(
                holes
                    .values()
                    .take(if holes.len() <= MAX_HOLES {
                        usize::MAX
                    } else {
                        0
                    })
                    .map(|value| var.is_not(value)),
            );
            *known = now;
        }
        self.shared
            .exchange_facts(own, &mut exchange.read)
            .into_iter()
            .try_for_each(|fact| self.engine.require(fact))
    }

    /// At the root. Clauses about edges stay behind, because each worker has its own Booleans for
    /// them.
    pub(super) fn exchange_lessons(&mut self) -> Outcome {
        let Some(mut own) = self.engine.lessons.as_mut().map(std::mem::take) else {
            return Ok(());
        };
        own.retain(|lesson| {
            lesson
                .atoms
                .iter()
                .all(|atom| atom.var.index() < self.is_output.len())
        });
        self.shared
            .exchange_lessons(self.number, &own)
            .into_iter()
            .try_for_each(|lesson| self.engine.add_lesson(lesson))
    }

    fn portable(&self, atom: Atom) -> Portable {
        let edge = || {
            self.circuits
                .iter()
                .enumerate()
                .find_map(|(circuit, posted)| {
                    Some(Portable::Edge {
                        circuit,
                        ends: posted.graph().edge_of(atom.var)?,
                        is_used: atom.holds_for(1),
                    })
                })
        };
        (atom.var.index() >= self.is_output.len())
            .then(edge)
            .flatten()
            .unwrap_or(Portable::Atom(atom))
    }

    /// Gives away the other branch of the oldest decision, and adds that decision to its own cube.
    pub(super) fn share(&mut self, descent: &mut Descent) {
        let state = &self.engine.state;
        let (Some(cube), Some(decision)) = (
            &self.cube,
            self.engine
                .decisions()
                .find(|&atom| state.level_of(atom) > descent.base),
        ) else {
            return;
        };
        // Once the outputs are fixed, both halves of a listing could only find the same solution.
        let is_settled = |var: &Var| {
            state
                .value(*var)
                .is_some_and(|value| state.level_of(var.is(value)) <= descent.base)
        };
        if self.options.lists_solutions(&self.recognised.model)
            && self.outputs.iter().all(is_settled)
        {
            return;
        }
        let mut kept = cube.clone();
        kept.extend(
            descent
                .flips
                .iter()
                .filter(|flip| flip.0 == descent.base)
                .map(|flip| flip.1),
        );
        if self.shared.donate(
            kept.iter()
                .copied()
                .chain([!decision])
                .map(|atom| self.portable(atom))
                .collect(),
        ) {
            kept.push(decision);
            self.cube = Some(kept);
            descent.base += 1;
            descent.floor = descent.floor.max(descent.base);
        }
    }

    /// At the root: takes a cube if one is waiting.
    pub(super) fn adopt_cube(&mut self, blocks: bool) -> Result<(), Halt> {
        let Some(cube) = self.shared.take_cube(blocks) else {
            return Ok(());
        };
        let local = |decision: Portable| match decision {
            Portable::Atom(atom) => atom,
            Portable::Edge {
                circuit,
                ends: (a, b),
                is_used,
            } => {
                let atom = self.circuits[circuit]
                    .graph()
                    .edge(&mut self.engine.state, a, b);
                if is_used { atom } else { !atom }
            }
        };
        self.cube = Some(cube.into_iter().map(local).collect());
        Ok(self.engine.propagate()?)
    }
}
