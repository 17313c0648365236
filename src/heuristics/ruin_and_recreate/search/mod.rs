//! Ruin and recreate (slack induction by string removals, after Christiaens and Vanden Berghe),
//! under simulated annealing in ever longer cycles. A plan may break its limits, at a price. After
//! each cycle, the routes of all plans so far are recombined.

mod best;
mod cooling;
mod insertion;
mod judge;
mod pair_insertion;
mod plan;
mod prices;
mod recreate;
mod route;
mod route_order;
mod ruin;
mod shape;
mod splice;

use std::rc::Rc;

use super::partitioning::Pool;
use super::rules::Rules;
use crate::heuristics::evaluation::Evaluator;
use best::Best;
use cooling::Cooling;
use judge::Judge;
use pair_insertion::Scratch;
use plan::{Plan, Score};
use prices::Prices;
use shape::Shape;

/// A plan that is better by less differs only by rounding.
const MIN_GAIN: f64 = 1e-6;
/// The temperature and the shape of the plan change slowly, so they are measured only this often.
const MEASURING_PERIOD: u64 = 128;
/// The share of the trials that begin with a splice, and that share where routes have so many stops.
const SPLICING: f64 = 0.15;
const SPLICING_ON_LONG_ROUTES: f64 = 0.6;
const LONG_ROUTE: usize = 30;
/// Where the first gauge is rationed, using it up costs this share of the prizes that it earns.
const RATION_SHARE: f64 = 0.6;
/// The random customers on each route of a fresh start.
const FRESH_VISITS: usize = 2;

pub struct RouteSearch {
    rules: Rc<Rules>,
    plan: Plan,
    /// Of the plan before the trial, and of the trial.
    current: Score,
    trial: Score,
    best: Option<Best>,
    prices: Prices,
    cooling: Cooling,
    /// Absent for one vehicle, and where the costs of the routes do not add up.
    pool: Option<Pool>,
    /// Present where the model has more than the routing problem says.
    judge: Option<Judge>,
    /// The judge rates every trial.
    is_judged: bool,
    iterations: u64,
    pub cycles: u64,
    /// The steps before the current call of `run`, and all that recombining has taken.
    earlier_steps: u64,
    recombining_steps: u64,
    shape: Shape,
    temperature: f64,
    random: fastrand::Rng,
    /// The chance of overlooking a place in this iteration.
    blink: f64,
    /// One idle vehicle of each class.
    idle: Vec<usize>,
    // Lists that are kept only for their memory.
    candidates: Vec<usize>,
    is_listed: Vec<bool>,
    is_offered: Vec<bool>,
    removed: Vec<u32>,
    leaving: Vec<u32>,
    scratch: Scratch,
}

impl RouteSearch {
    pub fn new(rules: Rc<Rules>, evaluator: Option<Evaluator>, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let adds_up = rules.depots.len() > 1 && !rules.minimises_longest;
        let mut search = Self {
            plan: Plan::new(&rules),
            current: Score::default(),
            trial: Score::default(),
            best: None,
            prices: Prices::new(&vec![1.0; rules.limits.len()], rules.breach, rules.breach),
            cooling: Cooling::new(rules.requests.len(), adds_up),
            pool: adds_up.then(|| Pool::new(rules.n, &mut random)),
            judge: evaluator.map(Judge::new),
            is_judged: false,
            iterations: 0,
            earlier_steps: 0,
            recombining_steps: 0,
            temperature: 0.0,
            cycles: 0,
            shape: Shape::UNKNOWN,
            random,
            blink: insertion::BLINK,
            idle: Vec::new(),
            candidates: Vec::new(),
            is_listed: (0..=rules.depots.len())
                .map(|at| at == rules.depots.len())
                .collect(),
            is_offered: Vec::new(),
            removed: Vec::new(),
            leaving: Vec::new(),
            scratch: Scratch::default(),
            rules,
        };
        // The first plan is built at the highest prices, so it is feasible if that is easy.
        search.recreate(None);
        search.adopt_plan();
        search.measure();
        let steps = shape::usual_steps(&search.rules, &search.plan);
        search.prices = Prices::new(&steps, search.shape.typical_cost, search.rules.breach);
        if search.rules.ration.is_some() {
            search.plan.rate =
                RATION_SHARE * search.shape.typical_cost / steps[search.rules.limits.loads.len()];
            search.best = None;
            search.go_to(&search.plan.customers());
        }
        search
    }

    /// Works for about `budget` steps, and returns how many it took. Without a fixed depot, it also
    /// stops at the end of a cycle.
    pub fn run(&mut self, budget: u64) -> u64 {
        let cycles = self.cycles;
        while self.plan.steps < budget && (self.cycles == cycles || self.rules.has_fixed_depot) {
            self.iterate();
            self.prices.follow(&self.current);
            self.iterations += 1;
            if self.iterations.is_multiple_of(MEASURING_PERIOD) {
                if self.cooling.advance(MEASURING_PERIOD) {
                    self.end_cycle();
                }
                self.measure();
            }
        }
        self.earlier_steps += self.plan.steps;
        std::mem::take(&mut self.plan.steps)
    }

    fn iterate(&mut self) {
        self.plan.steps += 100;
        let Some(&centre) = self.random.choice(&self.rules.customers) else {
            return;
        };
        let has_long_routes = self.shape.mean_route_length >= LONG_ROUTE;
        let splicing = if has_long_routes {
            SPLICING_ON_LONG_ROUTES
        } else {
            SPLICING
        };
        let splices = self.random.f64() < splicing;
        if splices {
            self.splice(centre);
        }
        // On a long route, a splice is often good as it stands.
        if !(splices && has_long_routes && self.random.bool()) {
            self.ruin(centre);
            self.recreate(Some(centre));
        }
        self.score_trial();
        let prices = &self.prices.of_excess;
        let rise = self.trial.priced(prices) - self.current.priced(prices);
        self.prices.record(&self.trial);
        // The logarithm is negative, so a trial that is a little worse may be kept too.
        if rise < -self.temperature * self.random.f64().ln() {
            self.keep_trial();
        } else {
            // A near miss may still have a route that is good in another plan.
            if rise < self.shape.typical_cost {
                self.store_routes();
            }
            self.plan.undo();
        }
    }

    fn score_trial(&mut self) {
        self.plan.score(&self.rules, &mut self.trial);
        if let Some(judge) = &mut self.judge {
            let (rules, routes) = (&self.rules, &self.plan.routes);
            if self.is_judged {
                let verdict = judge.rate(rules, routes);
                self.trial.add_verdict(verdict, judge.scale(), rules.breach);
            } else if self.trial.is_feasible() {
                judge.compare(rules, routes, self.trial.cost - self.trial.tie_break);
            }
            self.plan.steps += judge.take_steps();
        }
        self.note_if_best();
    }

    fn keep_trial(&mut self) {
        self.store_routes();
        std::mem::swap(&mut self.current, &mut self.trial);
        self.plan.keep();
        if let Some(judge) = self.judge.as_mut().filter(|_| self.is_judged) {
            judge.keep();
        }
    }

    /// Goes on from the plan as it stands.
    fn adopt_plan(&mut self) {
        self.score_trial();
        self.keep_trial();
    }

    fn go_to(&mut self, customers: &[Vec<u32>]) {
        self.plan.set_customers(&self.rules, customers);
        self.adopt_plan();
    }

    /// Goes on where an earlier search, with another depot, has left off.
    pub fn succeed(&mut self, earlier: Self) {
        (self.cooling, self.random) = (earlier.cooling, earlier.random);
        if earlier.is_judged {
            self.start_judging();
        }
    }

    fn end_cycle(&mut self) {
        self.cycles += 1;
        let own = self.plan.customers();
        self.recombine();
        let starts_afresh =
            self.rules.ration.is_some() || (self.pool.is_none() && self.random.bool());
        match (self.cooling.explores, starts_afresh) {
            (false, _) => self.return_to_best(),
            (true, false) => self.go_to(&own),
            (true, true) => self.start_afresh(),
        }
    }

    /// No heat makes a route give up a rich region for a far one, or turn a long tour round. So each
    /// vehicle is sent off anew toward some random customers.
    fn start_afresh(&mut self) {
        let rules = self.rules.clone();
        let is_loose = |&node: &u32| {
            let request = &rules.requests[rules.request_of[node as usize] as usize];
            request.nodes().len() == 1 && !rules.is_restricted[node as usize]
        };
        let mut loose: Vec<u32> = rules.customers.iter().copied().filter(is_loose).collect();
        self.random.shuffle(&mut loose);
        let mut routes: Vec<Vec<u32>> = loose.chunks(FRESH_VISITS).map(<[u32]>::to_vec).collect();
        routes.resize(rules.depots.len(), Vec::new());
        self.plan.set_customers(&rules, &routes);
        self.recreate(None);
        self.adopt_plan();
    }

    fn measure(&mut self) {
        self.shape.measure(&self.rules, &self.plan);
        self.temperature = self.cooling.temperature() * self.shape.typical_cost;
        self.plan.steps += 3 * self.rules.n as u64;
    }
}
