//! Shares work between the search and its helpers, and collects what they find.

use std::time::Instant;

use super::events::Part;
use crate::circuit::Helper;
use crate::engine::{Atom, State};

/// A helper is not called for less work than this, nor for more at a time.
const MIN_TURN: u64 = 100_000;
const MAX_TURN: u64 = 30_000_000;

struct Account {
    helper: Box<dyn Helper>,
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
    /// The longer it has found nothing, the less it gets.
    fn share(&self) -> f64 {
        let (first, share) = self.helper.appetite();
        let promise = 4.0 * (self.spent_at_success + first) as f64 / (self.spent + 1) as f64;
        match (self.helper.proves(), self.refusals) {
            (true, 0) => share,
            (_, 0) => share * promise.clamp(0.3, 1.0),
            _ => share * promise.clamp(0.03, 0.3),
        }
    }
}

#[derive(Default)]
pub struct Helpers {
    accounts: Vec<Account>,
    /// Each thread has heuristics of its own, which divide one thread's share between them.
    threads: usize,
    /// The engine's work when credit was last granted.
    granted_at: Option<u64>,
    /// Each with the number of its helper.
    pub proposals: Vec<(usize, Vec<Atom>)>,
    pub facts: Vec<Atom>,
}

impl Helpers {
    pub fn new(helpers: impl IntoIterator<Item = Box<dyn Helper>>, threads: usize) -> Self {
        let account = |helper: Box<dyn Helper>| {
            let (credit, part) = (
                helper.appetite().0 as f64,
                Part {
                    name: helper.name(),
                    ..Part::default()
                },
            );
            Account {
                helper,
                spent: 0,
                credit,
                spent_at_success: 0,
                refusals: 0,
                is_finished: false,
                part,
            }
        };
        Self {
            accounts: helpers.into_iter().map(account).collect(),
            threads,
            ..Self::default()
        }
    }

    pub fn has_findings(&self) -> bool {
        !self.proposals.is_empty() || !self.facts.is_empty()
    }

    /// Whether a helper is left that could end the search on its own.
    pub fn may_prove(&self) -> bool {
        self.accounts
            .iter()
            .any(|account| account.helper.proves() && !account.is_finished)
    }

    /// Lets each helper work for this long, times its share, and says whether any is left to do so.
    pub fn grant(&mut self, work: u64) -> bool {
        self.accounts
            .iter_mut()
            .for_each(|account| account.credit += account.share() * work as f64);
        self.accounts.iter().any(|account| !account.is_finished)
    }

    /// From now on, the search's work earns the helpers theirs.
    pub fn start_sharing(&mut self, state: &State) {
        self.granted_at = Some(state.work());
    }

    /// Gives a turn to a helper that is owed one, and says whether there was any.
    pub fn take_turn(&mut self, state: &State, incumbent: Option<&[i64]>) -> bool {
        if let Some(granted_at) = self
            .granted_at
            .as_mut()
            .map(|granted_at| std::mem::replace(granted_at, state.work()))
        {
            self.grant((state.work() - granted_at) / self.threads as u64);
        }
        let is_owed = |account: &Account| {
            !account.is_finished
                && account.credit
                    >= if account.spent == 0 {
                        1.0
                    } else {
                        MIN_TURN.max(account.spent / 8).min(MAX_TURN) as f64
                    }
        };
        let Some(number) = self.accounts.iter().position(is_owed) else {
            return false;
        };
        let (account, started) = (&mut self.accounts[number], Instant::now());
        let findings = account
            .helper
            .work(state, incumbent, (account.credit as u64).min(MAX_TURN));
        account.spent += findings.work.max(1);
        account.credit -= findings.work.max(1) as f64;
        account.is_finished = findings.is_finished;
        account.part.runs += 1;
        account.part.time += started.elapsed();
        self.proposals
            .extend(findings.proposal.map(|proposal| (number, proposal)));
        self.facts.extend(
            findings
                .facts
                .into_iter()
                .filter(|&fact| !state.root().is_true(fact)),
        );
        true
    }

    pub fn name(&self, number: usize) -> &'static str {
        self.accounts[number].part.name
    }

    pub fn record(&mut self, number: usize, is_accepted: bool) {
        let account = &mut self.accounts[number];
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
