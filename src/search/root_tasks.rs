//! Shares work between the search and the tasks beside it, and collects what those find.

use std::time::Instant;

use super::events::Part;
use crate::circuit::{Proposal, RootTask};
use crate::engine::{Atom, State};

/// A task is not called for less work than this, since each turn interrupts the search, nor for
/// more at a time, so that its findings do not wait long.
const MIN_TURN: u64 = 100_000;
const MAX_TURN: u64 = 30_000_000;
/// A heuristic keeps its full share until it has spent this multiple of what its last success took.
const PATIENCE: f64 = 4.0;
/// After that it keeps at least this much of its share, and a tenth of that while it is refused.
const LEAST_SHARE: f64 = 0.3;
/// A turn is at least this multiple of what it took to hand the last proposal over, up to a limit.
const TURN_PER_HANDOVER: u64 = 10;
const MAX_LONG_TURN: u64 = 300_000_000;
/// The search has this much work for a quick proof, before the gap is heeded.
const QUICK_PROOF: u64 = 150_000_000;
/// Without a bound, only a small model is proved at all.
const QUICK_PROOF_WITHOUT_BOUND: u64 = QUICK_PROOF / 10;
/// With a gap of this many legs of the routes a proof is near, and with that many it is not.
const NEAR_GAP: f64 = 1.0;
const FAR_GAP: f64 = 3.0;
/// Where it is not, the heuristics with stamina divide this further share between them.
const FAR_SHARE: f64 = 20.0;
/// They do so by their shares, times their merit: their part in the recent solutions, plus this.
const LEAST_MERIT: f64 = 0.08;
/// The weight of the last solution in the merits.
const MERIT_PER_SOLUTION: f64 = 0.3;

struct Account {
    task: Box<dyn RootTask>,
    spent: u64,
    /// Work that it has been granted and not yet used.
    credit: f64,
    /// What it had spent when its last proposal was accepted.
    spent_at_success: u64,
    /// Proposals refused since then.
    refusals: u32,
    merit: f64,
    /// The engine's work on its last proposal.
    handover: u64,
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
            merit: 0.0,
            handover: 0,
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

    /// From 1 while its routes should still improve, down to 0.
    fn vigour(&self) -> f64 {
        let stamina = self.task.effort().stamina as f64;
        if stamina == 0.0 || self.is_finished {
            return 0.0;
        }
        let lasts = stamina + PATIENCE * self.spent_at_success as f64;
        (lasts / (self.spent + 1) as f64).min(1.0).powi(2)
    }

    /// Its weight when the further share is divided.
    fn claim(&self) -> f64 {
        if self.vigour() > 0.0 {
            self.task.effort().share * (self.merit + LEAST_MERIT)
        } else {
            0.0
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

#[derive(Default)]
pub struct RootTasks {
    accounts: Vec<Account>,
    /// Each thread has heuristics of its own, which divide one thread's share between them.
    threads: usize,
    /// The engine's work when credit was last granted.
    granted_at: Option<u64>,
    /// From 0 where a proof is near, to 1.
    remoteness: f64,
    /// The gap is heeded from this work on.
    quick_proof: u64,
    /// Each with the number of the task that made it.
    pub proposals: Vec<(usize, Proposal)>,
    pub facts: Vec<Atom>,
}

impl RootTasks {
    pub fn new(tasks: impl IntoIterator<Item = Box<dyn RootTask>>, threads: usize) -> Self {
        Self {
            accounts: tasks.into_iter().map(Account::new).collect(),
            threads,
            remoteness: 1.0,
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

    /// `legs` is the gap as a share of the objective, times the number of visits.
    pub fn note_gap(&mut self, legs: f64) {
        self.remoteness = ((legs - NEAR_GAP) / (FAR_GAP - NEAR_GAP)).clamp(0.0, 1.0);
    }

    fn grant_for_remoteness(&mut self, work: u64) {
        let claims: f64 = self.accounts.iter().map(Account::claim).sum();
        let further = FAR_SHARE * self.remoteness.powi(2) * work as f64;
        for account in self.accounts.iter_mut().filter(|_| claims > 0.0) {
            account.credit += further * account.vigour() * account.claim() / claims;
        }
    }

    /// From now on, the search's work earns the tasks theirs.
    pub fn start_sharing(&mut self, state: &State, has_bound: bool) {
        self.granted_at = Some(state.work());
        self.quick_proof = if has_bound {
            QUICK_PROOF
        } else {
            QUICK_PROOF_WITHOUT_BOUND
        };
    }

    /// Gives a turn to a task that is owed one, and says whether there was any.
    pub fn take_turn(&mut self, state: &State, incumbent: Option<&[i64]>) -> bool {
        if let Some(granted_at) = self.granted_at {
            self.granted_at = Some(state.work());
            self.grant((state.work() - granted_at) / self.threads as u64);
            let late_work = state
                .work()
                .saturating_sub(granted_at.max(self.quick_proof));
            self.grant_for_remoteness(late_work);
        }
        let Some(task) = self.accounts.iter().position(Account::is_owed_a_turn) else {
            return false;
        };
        let (account, started) = (&mut self.accounts[task], Instant::now());
        let longest = (TURN_PER_HANDOVER * account.handover).clamp(MAX_TURN, MAX_LONG_TURN);
        let findings = account
            .task
            .work(state, incumbent, (account.credit as u64).min(longest));
        account.spent += findings.work.max(1);
        account.credit -= findings.work.max(1) as f64;
        account.is_finished = findings.is_finished;
        account.part.runs += 1;
        account.part.time += started.elapsed();
        if findings.is_refused {
            self.record(task, false);
        }
        self.proposals
            .extend(findings.proposal.map(|proposal| (task, proposal)));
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

    /// The engine's work on a proposal is no work on the proof, so a task with stamina is repaid.
    pub fn note_handover(&mut self, task: usize, work: u64) {
        let account = &mut self.accounts[task];
        account.handover = work;
        account.credit += self.remoteness * account.vigour() * (TURN_PER_HANDOVER * work) as f64;
    }

    pub fn record(&mut self, task: usize, is_accepted: bool) {
        for account in self.accounts.iter_mut().filter(|_| is_accepted) {
            account.merit *= 1.0 - MERIT_PER_SOLUTION;
        }
        let account = &mut self.accounts[task];
        if is_accepted {
            account.merit += MERIT_PER_SOLUTION;
            (account.spent_at_success, account.refusals) = (account.spent, 0);
            account.part.prunings += 1;
        } else {
            account.task.note_refusal();
            account.refusals += 1;
            account.part.failures += 1;
        }
    }

    pub fn parts(&self) -> impl Iterator<Item = Part> + '_ {
        self.accounts.iter().map(|account| account.part.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::Findings;
    use crate::engine::Engine;
    use crate::heuristics::Effort;

    struct Idler {
        stamina: u64,
    }

    impl RootTask for Idler {
        fn title(&self) -> &'static str {
            "idler"
        }

        fn effort(&self) -> Effort {
            Effort {
                head_start: 0,
                share: 1.0,
                stamina: self.stamina,
            }
        }

        fn work(&mut self, _: &State, _: Option<&[i64]>, budget: u64) -> Findings {
            Findings {
                work: budget,
                ..Findings::default()
            }
        }
    }

    /// What each task gets for a unit of the search's work. The first has found the incumbent.
    fn shares(staminas: &[u64], gap: f64) -> Vec<f64> {
        let task = |&stamina: &u64| Box::new(Idler { stamina }) as Box<dyn RootTask>;
        let (mut tasks, mut engine) = (RootTasks::new(staminas.iter().map(task), 1), Engine::new());
        tasks.start_sharing(&engine.state, true);
        tasks.note_gap(gap);
        tasks.record(0, true);
        for _ in 0..100 {
            engine.state.spend(QUICK_PROOF as usize);
            while tasks.take_turn(&engine.state, None) {}
        }
        let share = |account: &Account| (account.spent as f64 / engine.state.work() as f64).round();
        tasks.accounts.iter().map(share).collect()
    }

    #[test]
    fn the_routes_get_nearly_all_the_work_only_while_that_may_pay() {
        assert_eq!(shares(&[u64::MAX], NEAR_GAP), [0.0]);
        assert_eq!(shares(&[u64::MAX], FAR_GAP), [20.0]);
        assert_eq!(shares(&[1_000], FAR_GAP), [0.0]);
        assert_eq!(shares(&[u64::MAX, u64::MAX, 0], FAR_GAP), [17.0, 4.0, 0.0]);
    }
}
