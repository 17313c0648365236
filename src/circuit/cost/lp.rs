//! The linear relaxation with cutting planes, as a bound like the others.

use std::cell::RefCell;
use std::rc::Rc;

use super::reduced_costs::{self, Verdict};
use super::{Hint, Target};
use crate::engine::{Engine, Outcome, Priority, Propagator, State};
use crate::relax::Link;
use crate::relax::cuts::{Effort, Exchange, Pool, Separator, Shape, Support};
use crate::relax::lp::{Budget, Cut, FRACTION_BITS, Lp, Proof, Status};

/// The core starts with this many links at each node.
const NEIGHBOURS: usize = 6;
/// Rounds of cuts in one turn at the root, between which the heuristics get theirs.
const ROUNDS_PER_TURN: usize = 10;
/// A bound on the rounds at any node, whatever goes wrong numerically.
const MAX_ROUNDS: usize = 500;

/// What the LP knows of the model beyond the degrees.
pub struct Extras {
    pub shape: Shape,
    pub budgets: Vec<Budget>,
    /// Inequalities that enter when they are violated.
    pub known: Vec<Cut>,
    pub exchange: Exchange,
    pub seed: u64,
}

pub fn post(engine: &mut Engine, target: Target, extras: Extras) {
    let (triggers, leads, n) = (
        target.triggers(),
        target.guide.claim(&target.network),
        target.network.len(),
    );
    let mut pool = Pool::new(n, target.network.degrees.is_directed());
    pool.keep(extras.known);
    let bound = Rc::new(RefCell::new(LpBound {
        constant: target
            .network
            .constant(&engine.state, &target.network.costs),
        target: target.clone(),
        leads,
        lp: None,
        budgets: extras.budgets,
        separator: Separator::new(extras.shape, extras.seed),
        pool,
        exchange: extras.exchange,
        solved_for: None,
        root: Progress::default(),
    }));
    if leads {
        *target.guide.lp.borrow_mut() = Rc::downgrade(&bound);
    }
    engine.add(bound, triggers);
}

pub struct LpBound {
    target: Target,
    leads: bool,
    /// What the total has beyond the links.
    constant: i128,
    /// Made at the first run, when the first tour has been found.
    pub lp: Option<Lp>,
    budgets: Vec<Budget>,
    separator: Separator,
    pool: Pool,
    exchange: Exchange,
    /// The limit for which the current solution is optimal and has been applied.
    solved_for: Option<i128>,
    root: Progress,
}

/// Tells when more rounds of cuts have stopped paying.
#[derive(Default)]
struct Progress {
    objectives: Vec<f64>,
    is_finished: bool,
}

impl Progress {
    /// Whether the last `window` rounds have closed less than `share` of the gap.
    fn has_stalled(&mut self, objective: f64, limit: f64, window: usize, share: f64) -> bool {
        self.objectives.push(objective);
        let gap = (limit + 1.0 - objective).min(0.02 * objective.abs() + 1.0);
        self.objectives
            .len()
            .checked_sub(window + 1)
            .is_some_and(|then| objective - self.objectives[then] < share * gap)
    }
}

pub fn is_fractional(value: f64) -> bool {
    (value - value.round()).abs() > 1e-4
}

impl LpBound {
    pub fn limit(&self, state: &State) -> i128 {
        i128::from(state.max(self.target.total)) - self.constant
    }

    /// Whether the LP's solution is optimal for the current domains.
    pub fn is_current(&mut self, state: &State) -> bool {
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
        let mut found = self.pool.violated(&support);
        let wanted = 10 + support.len() / 5;
        if found.len() < wanted / 3 {
            let cuts = self.separator.separate(&support, lp.binding_cuts(), effort);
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
            std::mem::take(&mut self.root)
        } else {
            Progress::default()
        };
        let (mut rounds, mut is_done) = (0, false);
        progress.is_finished = false;
        let proof = loop {
            rounds += 1;
            is_done |= lp.solve(limit) != Status::Optimal || rounds > MAX_ROUNDS;
            self.pool.trade(&self.exchange, lp.binding_cuts());
            let is_whole = !lp.values().iter().any(|&value| is_fractional(value));
            if !is_done {
                let (window, share) = if is_root { (5, 0.02) } else { (1, 0.05) };
                progress.is_finished |=
                    progress.has_stalled(lp.objective(), limit as f64, window, share)
                        && (!is_root || rounds > 1);
                let effort = if is_whole {
                    Effort::Essential
                } else if is_root {
                    Effort::Thorough
                } else {
                    Effort::Quick
                };
                let may_cut = (!is_root || rounds <= ROUNDS_PER_TURN || !self.leads)
                    && (is_whole || !progress.is_finished);
                if may_cut && self.cut(lp, effort) {
                    continue;
                }
                progress.is_finished |= may_cut;
            }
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
            self.target
                .guide
                .wants_root
                .set(self.leads && !progress.is_finished && !is_done);
            self.root = progress;
        }
        proof
    }

    fn run(&mut self, state: &mut State) -> Outcome {
        let (target, limit, is_root) = (self.target.clone(), self.limit(state), state.level() == 0);
        let network = &target.network;
        let range = |state: &State, link: Link| network.range(state, link);
        let resumes = is_root && target.guide.wants_root.get() && target.guide.root_turn.take();
        if self.lp.is_none() && !is_root {
            return Ok(());
        }
        let is_current = self.is_current(state);
        let mut lp = self.lp.take().unwrap_or_else(|| {
            Lp::new(
                network.degrees.clone(),
                network.degree_bounds(),
                network.links(state),
                std::mem::take(&mut self.budgets),
                NEIGHBOURS,
            )
        });
        let has_grown = lp.include(|link| range(state, link).0 > 0, |link| range(state, link));
        let mut outcome = Ok(());
        if !is_current || has_grown || resumes || self.solved_for != Some(limit) {
            if is_root {
                lp.shrink(|link| range(state, link).1 > 0);
                lp.set_ranges(|link| range(state, link));
            }
            let proof = self.optimise(&mut lp, state, limit);
            let least_total = self.constant - (-proof.bound >> FRACTION_BITS);
            let verdict = Verdict {
                bound: proof.bound,
                limit: limit << FRACTION_BITS,
                least_total,
            };
            outcome = reduced_costs::apply(
                state,
                &target,
                verdict,
                lp.links().zip(proof.reduced_costs.iter().copied()),
            );
            self.solved_for = outcome.is_ok().then_some(limit);
            if self.leads && outcome.is_ok() {
                let hint = |(column, (&link, &value)): (usize, (&Link, &f64))| Hint {
                    link,
                    value,
                    regret: lp.reduced_cost(column).abs(),
                };
                target.guide.publish(
                    is_root,
                    lp.core().iter().zip(lp.values()).enumerate().map(hint),
                );
            }
            if is_root && outcome.is_ok() {
                lp.shrink(|link| range(state, link).1 > 0);
            }
        }
        state.spend(
            lp.take_steps()
                + std::mem::take(&mut self.separator.steps)
                + std::mem::take(&mut self.pool.steps),
        );
        self.lp = Some(lp);
        outcome
    }
}

impl Propagator for Rc<RefCell<LpBound>> {
    fn name(&self) -> &'static str {
        "cost (LP)"
    }

    fn priority(&self) -> Priority {
        Priority::Last
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        self.borrow_mut().run(state)
    }
}
