//! Solves, prices and cuts the LP at each search node, and draws its conclusions.

use std::rc::Rc;

use super::strong_branching::{StrongBranching, is_fractional};
use crate::circuit::bounds::reduced_costs::{self, Verdict};
use crate::circuit::bounds::target::Target;
use crate::circuit::leader::Leader;
use crate::circuit::network::Network;
use crate::engine::{Atom, Outcome, Priority, Propagator, State};
use crate::relax::cuts::{Effort, Exchange, Pool, Separators, Support};
use crate::relax::lp::{Budget, FRACTION_BITS, Lp, Proof, Status};
use crate::relax::{Link, RelaxedLink, Solutions};

/// The core starts with this many links at each node.
const NEIGHBOURS: usize = 6;
/// Rounds of cuts in one turn at the root, between which the heuristics get theirs.
const ROUNDS_PER_TURN: usize = 10;
/// A bound on the rounds at any node, whatever goes wrong numerically.
const MAX_ROUNDS: usize = 500;
/// Without a good tour the gap says little, so at most this share of the objective counts as gap.
const LARGEST_GAP: f64 = 0.02;

/// Cutting ends when the last `rounds` have closed less than `share` of the gap.
struct Patience {
    rounds: usize,
    share: f64,
}

/// What the root gains, every node keeps, so it is worth more patience.
const AT_ROOT: Patience = Patience {
    rounds: 5,
    share: 0.02,
};
const AT_NODE: Patience = Patience {
    rounds: 1,
    share: 0.05,
};

/// Tells when more rounds of cuts have stopped paying.
#[derive(Default)]
struct Progress {
    objectives: Vec<f64>,
    is_finished: bool,
}

impl Progress {
    fn has_stalled(&mut self, objective: f64, limit: f64, patience: Patience) -> bool {
        self.objectives.push(objective);
        let gap = (limit + 1.0 - objective).min(LARGEST_GAP * objective.abs() + 1.0);
        let earlier = self.objectives.len().checked_sub(patience.rounds + 1);
        earlier.is_some_and(|then| objective - self.objectives[then] < patience.share * gap)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum RootWork {
    Done,
    /// It would gain from another turn.
    Paused,
    /// The search has granted it one.
    Resumed,
}

pub struct LpBound {
    target: Target,
    /// What the total has beyond the links.
    constant: i128,
    /// Made at the first run, when the first tour has been found.
    lp: Option<Lp>,
    budgets: Vec<Budget>,
    separators: Separators,
    pool: Pool,
    exchange: Exchange,
    /// The limit for which the current solution is optimal and has been applied.
    solved_for: Option<i128>,
    root_progress: Progress,
    root_work: RootWork,
    /// A turn also ends when the search for cuts has taken this many steps.
    pub separation_per_turn: usize,
    branching: StrongBranching,
    solutions: Solutions,
}

impl LpBound {
    pub fn new(
        target: Target,
        budgets: Vec<Budget>,
        mut separators: Separators,
        exchange: Exchange,
        state: &State,
    ) -> Self {
        let network = &target.network;
        let mut pool = Pool::new(network.len(), network.layout.degrees.is_directed());
        pool.keep(separators.take_stated_cuts());
        Self {
            constant: network.constant(state, &network.costs),
            target,
            lp: None,
            budgets,
            separators,
            pool,
            exchange,
            solved_for: None,
            root_progress: Progress::default(),
            root_work: RootWork::Done,
            separation_per_turn: usize::MAX,
            branching: StrongBranching::default(),
            solutions: Solutions::default(),
        }
    }

    fn limit(&self, state: &State) -> i128 {
        i128::from(state.max(self.target.total)) - self.constant
    }

    /// Whether the LP's solution is optimal for the current domains.
    fn is_current(&mut self, state: &State) -> bool {
        let range = |link: Link| self.target.network.range(state, link);
        let is_current =
            self.lp.as_mut().is_some_and(|lp| lp.set_ranges(range)) && self.solved_for.is_some();
        self.solved_for = self.solved_for.filter(|_| is_current);
        is_current
    }

    /// Adds violated cuts, and says whether there were any.
    fn cut(&mut self, lp: &mut Lp, effort: Effort) -> bool {
        let support = Support::new(
            self.target.network.len(),
            lp.core().iter().copied().zip(lp.values().iter().copied()),
        );
        // Old cuts are far cheaper to check than new ones are to find.
        let mut found = self.pool.violated(&support);
        let wanted = 10 + support.len() / 5;
        if found.len() < wanted / 3 {
            let cuts =
                self.separators
                    .separate(&support, &Vec::from_iter(lp.binding_cuts()), effort);
            found.extend(self.pool.rate(cuts, &support));
        }
        let cuts = self.pool.select(found, wanted);
        if cuts.is_empty() {
            return false;
        }
        lp.retire_cuts();
        lp.add_cuts(cuts);
        true
    }

    /// Solves, prices and cuts until the node is settled or that stops paying.
    fn optimise(&mut self, lp: &mut Lp, state: &State, limit: i128) -> Proof {
        let (network, is_root) = (self.target.network.clone(), state.level() == 0);
        let range = |link: Link| network.range(state, link);
        let mut progress = if is_root {
            std::mem::take(&mut self.root_progress)
        } else {
            Progress::default()
        };
        progress.is_finished = false;
        let (mut rounds, mut is_done) = (0, false);
        let proof = loop {
            rounds += 1;
            is_done |= lp.solve(limit) != Status::Optimal || rounds > MAX_ROUNDS;
            self.pool.trade(&self.exchange, lp.binding_cuts());
            if !is_done {
                let has_stalled = progress.has_stalled(
                    lp.objective(),
                    limit as f64,
                    if is_root { AT_ROOT } else { AT_NODE },
                );
                progress.is_finished |= has_stalled && (!is_root || rounds > 1);
                // A whole-numbered solution leaves nothing to branch on, so it is cut in any case.
                let is_whole = !lp.values().iter().any(|&value| is_fractional(value));
                let effort = match (is_whole, is_root) {
                    (true, _) => Effort::Essential,
                    (false, true) => Effort::Thorough,
                    (false, false) => Effort::Quick,
                };
                let is_turn_over = is_root
                    && self.target.leads
                    && (rounds > ROUNDS_PER_TURN
                        || self.separators.steps() > self.separation_per_turn);
                let may_cut = !is_turn_over && (is_whole || !progress.is_finished);
                if may_cut && self.cut(lp, effort) {
                    continue;
                }
                progress.is_finished |= may_cut;
            }
            // The bound holds for the whole graph only with the links outside the core priced in.
            let proof = lp.prove(range, limit, is_root);
            if proof.bound > limit << FRACTION_BITS
                || rounds > MAX_ROUNDS
                || !lp.price(&proof, range)
            {
                break proof;
            }
            is_done = false;
            if is_root {
                progress = Progress::default();
            }
        };
        if is_root {
            let has_more = self.target.leads && !progress.is_finished && !is_done;
            self.root_work = if has_more {
                RootWork::Paused
            } else {
                RootWork::Done
            };
            self.root_progress = progress;
        }
        proof
    }

    fn solve_and_apply(&mut self, lp: &mut Lp, state: &mut State, limit: i128) -> Outcome {
        let (network, is_root) = (self.target.network.clone(), state.level() == 0);
        if is_root {
            lp.shrink(|link| network.range(state, link).max > 0);
            lp.set_ranges(|link| network.range(state, link));
        }
        let proof = self.optimise(lp, state, limit);
        let least_total = self.constant - (-proof.bound >> FRACTION_BITS);
        let verdict = Verdict {
            bound: proof.bound,
            limit: limit << FRACTION_BITS,
            least_total,
        };
        self.solved_for = None;
        reduced_costs::apply(
            state,
            &self.target,
            verdict,
            lp.links().zip(proof.reduced_costs.iter().copied()),
        )?;
        self.solved_for = Some(limit);
        if self.target.leads {
            let relaxed = |(column, (&link, &value)): (usize, (&Link, &f64))| RelaxedLink {
                link,
                value,
                regret: lp.reduced_cost(column).abs(),
            };
            self.solutions.record(
                &network.layout,
                lp.core()
                    .iter()
                    .zip(lp.values())
                    .enumerate()
                    .map(relaxed)
                    .collect(),
                is_root,
            );
        }
        if is_root {
            lp.shrink(|link| network.range(state, link).max > 0);
        }
        Ok(())
    }
}

impl Propagator for LpBound {
    fn name(&self) -> &'static str {
        "cost (LP)"
    }

    fn priority(&self) -> Priority {
        Priority::Last
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let (network, limit, is_root) = (
            self.target.network.clone(),
            self.limit(state),
            state.level() == 0,
        );
        if self.lp.is_none() && !is_root {
            return Ok(());
        }
        let is_current = self.is_current(state);
        let mut lp = self.lp.take().unwrap_or_else(|| {
            let budgets = std::mem::take(&mut self.budgets);
            Lp::new(
                network.layout.degrees.clone(),
                network.degree_bounds(),
                network.links(state),
                budgets,
                NEIGHBOURS,
            )
        });
        let has_grown = lp.include(
            |link| network.range(state, link).min > 0,
            |link| network.range(state, link),
        );
        let resumes = is_root && self.root_work == RootWork::Resumed;
        let is_due = !is_current || has_grown || resumes || self.solved_for != Some(limit);
        let outcome = if is_due {
            self.solve_and_apply(&mut lp, state, limit)
        } else {
            Ok(())
        };
        state.spend(
            lp.take_steps() + self.separators.take_steps() + std::mem::take(&mut self.pool.steps),
        );
        self.lp = Some(lp);
        outcome
    }
}

impl Leader for LpBound {
    fn network(&self) -> &Rc<Network> {
        &self.target.network
    }

    fn solutions(&self) -> &Solutions {
        &self.solutions
    }

    fn can_branch(&self) -> bool {
        true
    }

    fn branch(&mut self, state: &mut State) -> Option<Atom> {
        let limit = self.is_current(state).then(|| self.limit(state));
        self.branching
            .choose(state, &self.target.network, self.lp.as_mut()?, limit)
    }

    fn resume_at_root(&mut self) -> bool {
        if self.root_work == RootWork::Paused {
            self.root_work = RootWork::Resumed;
        }
        self.root_work == RootWork::Resumed
    }
}
