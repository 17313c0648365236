//! What the workers share: the best solution, facts about the root, and the parts of the search
//! still to be done.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use hashbrown::HashSet;

use super::{Ending, Event, Options};
use crate::circuit::CutExchange;
use crate::engine::{Atom, Lesson};
use crate::model::Model;

/// A worker that is busy elsewhere finds at most this many clauses waiting.
const MAX_LESSONS: usize = 4_000;

/// A decision in a form that any worker can read. The Booleans for edges are numbered differently
/// in each.
#[derive(Clone, Copy, Debug)]
pub enum Portable {
    Atom(Atom),
    Edge {
        circuit: usize,
        ends: (usize, usize),
        is_used: bool,
    },
}

/// The solutions in which all of these hold.
pub type Cube = Vec<Portable>;

pub struct Incumbent {
    /// The objective, negated if it is maximised.
    pub cost: i64,
    /// By engine variable.
    pub values: Vec<i64>,
}

/// What only one worker at a time may read or change.
#[derive(Default)]
struct Guarded {
    incumbent: Option<Arc<Incumbent>>,
    solutions: u64,
    /// The outputs of those solutions that the search could come across again.
    listed: HashSet<Vec<i64>>,
    bound: Option<i64>,
    facts: Vec<Atom>,
    /// By the worker that has yet to read them.
    lessons: Vec<Vec<Lesson>>,
    waiting: Vec<Cube>,
    /// The cubes that are waiting or being searched.
    unfinished: usize,
    ending: Option<Ending>,
}

pub struct SharedSearch<'a> {
    model: &'a Model,
    max_solutions: u64,
    pub listener: &'a (dyn Fn(Event) + Sync),
    /// By circuit.
    pub cuts: Vec<CutExchange>,
    guarded: Mutex<Guarded>,
    changed: Condvar,
    has_begun: AtomicBool,
    is_over: AtomicBool,
    solutions: AtomicU64,
    /// The workers without a cube, less the cubes that wait for one.
    hunger: AtomicUsize,
}

impl<'a> SharedSearch<'a> {
    pub fn new(
        model: &'a Model,
        circuits: usize,
        options: &Options,
        listener: &'a (dyn Fn(Event) + Sync),
    ) -> Self {
        let guarded = Mutex::new(Guarded {
            unfinished: 1,
            lessons: vec![Vec::new(); options.threads],
            ..Guarded::default()
        });
        Self {
            model,
            max_solutions: options.max_solutions,
            listener,
            cuts: (0..circuits)
                .map(|_| CutExchange::new(options.threads))
                .collect(),
            guarded,
            changed: Condvar::new(),
            has_begun: false.into(),
            is_over: false.into(),
            solutions: 0.into(),
            hunger: 0.into(),
        }
    }

    fn lock(&self) -> MutexGuard<'_, Guarded> {
        self.guarded.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn end(&self, guarded: &mut Guarded, ending: Ending) {
        if guarded.ending.is_none() {
            (self.listener)(Event::End(ending.clone()));
            guarded.ending = Some(ending);
        }
        self.is_over.store(true, Relaxed);
        self.changed.notify_all();
    }

    /// A worker has shown that nothing more is to be found anywhere.
    pub fn complete(&self) {
        self.end(&mut self.lock(), Ending::Complete);
    }

    /// Stops the workers without a verdict.
    pub fn abandon(&self) {
        let _guarded = self.lock();
        self.is_over.store(true, Relaxed);
        self.changed.notify_all();
    }

    pub fn is_over(&self) -> bool {
        self.is_over.load(Relaxed)
    }

    pub fn ending(&self) -> Ending {
        self.lock().ending.clone().expect("the workers have ended")
    }

    pub fn solutions(&self) -> u64 {
        self.solutions.load(Relaxed)
    }

    pub fn incumbent(&self) -> Option<Arc<Incumbent>> {
        self.lock().incumbent.clone()
    }

    /// Checks and reports a solution, unless it is known or no improvement. `values` are by
    /// variable of the model.
    pub fn offer(
        &self,
        values: &[i64],
        incumbent: Incumbent,
        may_recur: bool,
        source: &'static str,
    ) {
        let verdict = self.model.check(values);
        let outputs: Vec<i64> = self
            .model
            .outputs
            .iter()
            .flat_map(|output| &output.vars)
            .map(|var| values[var.index()])
            .collect();
        let mut guarded = self.lock();
        if let Err(violated) = verdict {
            return self.end(&mut guarded, Ending::Rejected(violated));
        }
        let is_new = match self.model.objective {
            Some(_) => guarded
                .incumbent
                .as_ref()
                .is_none_or(|best| incumbent.cost < best.cost),
            None if may_recur => guarded.listed.insert(outputs),
            None => !guarded.listed.contains(&outputs),
        };
        if is_new && guarded.ending.is_none() {
            (guarded.incumbent, guarded.solutions) =
                (Some(Arc::new(incumbent)), guarded.solutions + 1);
            self.solutions.store(guarded.solutions, Relaxed);
            (self.listener)(Event::Solution(values, source));
            if guarded.solutions >= self.max_solutions {
                self.end(&mut guarded, Ending::Enough);
            }
        }
    }

    /// `cost` is the least that a solution better than the incumbent can have.
    pub fn raise_bound(&self, cost: i64) {
        let mut guarded = self.lock();
        let cost = guarded
            .incumbent
            .as_ref()
            .map_or(cost, |best| cost.min(best.cost));
        if let Some(objective) = self
            .model
            .objective
            .filter(|_| guarded.bound.is_none_or(|known| cost > known))
        {
            guarded.bound = Some(cost);
            (self.listener)(Event::Bound(if objective.maximize { -cost } else { cost }));
        }
    }

    /// Adds the worker's new facts, and returns those that others have added since it had read
    /// `read` of them.
    pub fn exchange_facts(&self, own: Vec<Atom>, read: &mut usize) -> Vec<Atom> {
        let mut guarded = self.lock();
        let others = guarded.facts[*read..].to_vec();
        guarded.facts.extend(own);
        *read = guarded.facts.len();
        others
    }

    /// Leaves the worker's new clauses for the others, and returns those that they have left for
    /// it.
    pub fn exchange_lessons(&self, worker: usize, own: &[Lesson]) -> Vec<Lesson> {
        let mut guarded = self.lock();
        for (_, inbox) in guarded
            .lessons
            .iter_mut()
            .enumerate()
            .filter(|(other, _)| *other != worker)
        {
            inbox.extend(own.iter().take(MAX_LESSONS - inbox.len()).cloned());
        }
        std::mem::take(&mut guarded.lessons[worker])
    }

    /// True for the first worker to ask, which takes the whole problem as its cube.
    pub fn begin(&self) -> bool {
        !self.has_begun.swap(true, Relaxed)
    }

    pub fn has_begun(&self) -> bool {
        self.has_begun.load(Relaxed)
    }

    pub fn is_hungry(&self) -> bool {
        self.hunger.load(Relaxed) > 0
    }

    pub fn ask_for_work(&self) {
        self.hunger.fetch_add(1, Relaxed);
    }

    /// Hands over a cube if a worker still wants one, and says whether it did.
    pub fn donate(&self, cube: Cube) -> bool {
        let mut guarded = self.lock();
        let is_wanted = self.is_hungry();
        if is_wanted {
            self.hunger.fetch_sub(1, Relaxed);
            guarded.waiting.push(cube);
            guarded.unfinished += 1;
            self.changed.notify_one();
        }
        is_wanted
    }

    /// With `blocks`, `None` means that the search is over.
    pub fn take_cube(&self, blocks: bool) -> Option<Cube> {
        let is_empty =
            |guarded: &mut Guarded| blocks && guarded.waiting.is_empty() && !self.is_over();
        self.changed
            .wait_while(self.lock(), is_empty)
            .unwrap_or_else(PoisonError::into_inner)
            .waiting
            .pop()
    }

    pub fn finish_cube(&self) {
        let mut guarded = self.lock();
        guarded.unfinished -= 1;
        if guarded.unfinished == 0 {
            self.end(&mut guarded, Ending::Complete);
        }
    }
}
