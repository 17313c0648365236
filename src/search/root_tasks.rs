//! Shares work between the search and the tasks beside it, and collects what those find.

use std::time::Instant;

use super::events::Part;
use crate::circuit::RootTask;
use crate::engine::{Atom, State};

/// A task is not called for less work than this, since each turn interrupts the search, nor for
/// more at a time, so that its findings do not wait long.
const MIN_TURN: u64 = 100_000;
const MAX_TURN: u64 = 30_000_000;
/// A heuristic keeps its full share until it has spent this multiple of what its last success took.
const PATIENCE: f64 = 4.0;
/// After that it keeps at least this much of its share, and a tenth of that while it is refused.
const LEAST_SHARE: f64 = 0.3;

struct Account {
    task: Box<dyn RootTask>,
    spent: u64,
    /// Work that it has been granted and not yet used.
    credit: f64,
    /// What it had spent when its last proposal was accepted.
    spent_at_success: u64,
    /// Proposals refused since then.
    refusals: u32,
    is_finished: bool,
    part: Part,
}

impl Account {
    fn new(task: Box<dyn RootTask>) -> Self {
        Self {
            credit: task.effort().head_start as f64,
            part: Part {
                name: task.title(),
                ..Part::default()
            },
            task,
            spent: 0,
            spent_at_success: 0,
            refusals: 0,
            is_finished: false,
        }
    }

    /// The longer it has found nothing, the less it gets.
    fn share(&self) -> f64 {
        let effort = self.task.effort();
        let promise =
            PATIENCE * (self.spent_at_success + effort.head_start) as f64 / (self.spent + 1) as f64;
        match (self.task.proves(), self.refusals) {
            (true, 0) => effort.share,
            (_, 0) => effort.share * promise.clamp(LEAST_SHARE, 1.0),
            _ => effort.share * promise.clamp(LEAST_SHARE / 10.0, LEAST_SHARE),
        }
    }

    /// Turns grow with the work so far, which keeps their number logarithmic.
    fn is_owed_a_turn(&self) -> bool {
        let least = if self.spent == 0 {
            1
        } else {
            (self.spent / 8).clamp(MIN_TURN, MAX_TURN)
        };
        !self.is_finished && self.credit >= least as f64
    }
}

pub struct Proposal {
    /// The number of the task that made it.
    pub task: usize,
    pub arcs: Vec<Atom>,
}

#[derive(Default)]
pub struct RootTasks {
    accounts: Vec<Account>,
    /// Each thread has heuristics of its own, which divide one thread's share between them.
    threads: usize,
    /// The engine's work when credit was last granted.
    granted_at: Option<u64>,
    pub proposals: Vec<Proposal>,
    pub facts: Vec<Atom>,
}

impl RootTasks {
    pub fn new(tasks: impl IntoIterator<Item = Box<dyn RootTask>>, threads: usize) -> Self {
        Self {
            accounts: tasks.into_iter().map(Account::new).collect(),
            threads,
            ..Self::default()
        }
    }

    pub fn has_findings(&self) -> bool {
        !self.proposals.is_empty() || !self.facts.is_empty()
    }

    /// Whether a task is left that could end the search on its own.
    pub fn may_prove(&self) -> bool {
        self.accounts
            .iter()
            .any(|account| account.task.proves() && !account.is_finished)
    }

    /// Lets each task work for this long, times its share, and says whether any is left to do so.
    pub fn grant(&mut self, work: u64) -> bool {
        for account in &mut self.accounts {
            account.credit += account.share() * work as f64;
        }
        self.accounts.iter().any(|account| !account.is_finished)
    }

    /// From now on, the search's work earns the tasks theirs.
    pub fn start_sharing(&mut self, state: &State) {
        self.granted_at = Some(state.work());
    }

    /// Gives a turn to a task that is owed one, and says whether there was any.
    pub fn take_turn(&mut self, state: &State, incumbent: Option<&[i64]>) -> bool {
        if let Some(granted_at) = self.granted_at {
            self.granted_at = Some(state.work());
            self.grant((state.work() - granted_at) / self.threads as u64);
        }
        let Some(task) = self.accounts.iter().position(Account::is_owed_a_turn) else {
            return false;
        };
        let (account, started) = (&mut self.accounts[task], Instant::now());
        let findings = account
            .task
            .work(state, incumbent, (account.credit as u64).min(MAX_TURN));
        account.spent += findings.work.max(1);
        account.credit -= findings.work.max(1) as f64;
        account.is_finished = findings.is_finished;
        account.part.runs += 1;
        account.part.time += started.elapsed();
        if findings.is_refused {
            self.record(task, false);
        }
        self.proposals
            .extend(findings.proposal.map(|arcs| Proposal { task, arcs }));
        self.facts.extend(
            findings
                .facts
                .into_iter()
                .filter(|&fact| !state.root().is_true(fact)),
        );
        true
    }

    pub fn title(&self, task: usize) -> &'static str {
        self.accounts[task].part.name
    }

    pub fn record(&mut self, task: usize, is_accepted: bool) {
        let account = &mut self.accounts[task];
        if is_accepted {
            (account.spent_at_success, account.refusals) = (account.spent, 0);
            account.part.prunings += 1;
        } else {
            account.refusals += 1;
            account.part.failures += 1;
        }
    }

    pub fn parts(&self) -> impl Iterator<Item = Part> + '_ {
        self.accounts.iter().map(|account| account.part.clone())
    }
}
