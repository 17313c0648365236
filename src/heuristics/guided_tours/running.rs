//! The course of the search: when it kicks, starts afresh and prices its budgets.

use std::rc::Rc;

use super::budget::{Budget, sum_of};
use super::twin::{twin_cost, weights_and_twinned};
use crate::graph::ArcValues;
use crate::heuristics::lin_kernighan::LinKernighan;
use crate::heuristics::{Effort, News, Search, Turn};
use crate::relax::{RelaxedSolution, Solutions};
use crate::routing::{Problem, successors_of};

/// The candidates at each node before a bound has run, which go by cost.
const NEAREST: usize = 7;
/// Weights are whole numbers, so priced costs are multiplied by this before they are rounded.
const PRICE_GRAIN: f64 = 16.0;
/// So many kicks in vain, and more on a longer tour, come before a change of course. New prices
/// come sooner than a restart, since they take many rounds to settle.
const KICKS_BEFORE_PRICING: usize = 10;
const KICKS_BEFORE_RESTART: usize = 50;
/// On average. Under budgets, there are no other restarts.
const PRICINGS_PER_RESTART: usize = 4;
/// One start in so many returns to the best tour.
const RETURN_PERIOD: usize = 2;
const RETURN_PERIOD_WHILE_CHANGING: usize = 4;
/// The work before the exact search starts, and the share of the work from then on.
const HEAD_START_PER_NODE: u64 = 2_000;
const SHARE: f64 = 0.2;

struct Lightest {
    weight: i64,
    order: Vec<u32>,
}

/// A tour for the solver. The cheaper is the lesser.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Offer {
    cost: i128,
    successors: Vec<usize>,
}

pub struct Running {
    pub(super) costs: ArcValues,
    budgets: Vec<Budget>,
    /// A node whose entering arcs go to a twin, number `n`.
    pub(super) twinned: Option<usize>,
    pub(super) search: LinKernighan,
    pub(super) nearest: Vec<Vec<u32>>,
    /// Under the current weights.
    best: Option<Lightest>,
    /// The relaxed solutions that the candidates, and the last start, came from.
    pub(super) seen: Solutions,
    /// Kicks since the current tour last got lighter, and the number of starts so far.
    vain_kicks: usize,
    pub(super) starts: usize,
    pub(super) random: fastrand::Rng,
}

fn is_same(a: &Option<Rc<RelaxedSolution>>, b: &Option<Rc<RelaxedSolution>>) -> bool {
    a.as_ref().map(Rc::as_ptr) == b.as_ref().map(Rc::as_ptr)
}

impl Running {
    pub fn new(problem: &Problem, seed: u64) -> Self {
        let costs = problem.costs[0].values.clone();
        let (weights, twinned) = weights_and_twinned(&problem.arcs, &costs);
        let mut random = fastrand::Rng::with_seed(seed);
        let nearest = weights.nearest(NEAREST, &mut random);
        let mut search = LinKernighan::new(weights, seed);
        search.set_candidates(nearest.clone());
        let budgets = problem
            .budgets()
            .map(|budget| Budget::new(budget.values.clone()))
            .collect();
        Self {
            costs,
            budgets,
            twinned,
            search,
            nearest,
            best: None,
            seen: Solutions::default(),
            vain_kicks: 0,
            starts: 0,
            random,
        }
    }

    /// The current tour as successors, in each direction that it can be driven in.
    fn directions(&self) -> Vec<Vec<usize>> {
        let mut order: Vec<u32> = self
            .search
            .tour()
            .into_iter()
            .filter(|&node| (node as usize) < self.costs.len())
            .collect();
        let mut directions = vec![successors_of(&order)];
        if self.search.weights.is_symmetric {
            order.reverse();
            directions.push(successors_of(&order));
        }
        directions
    }

    /// The current tour, if the root allows its arcs and all its sums.
    fn acceptable(&self, news: &News) -> Option<Offer> {
        let sums =
            || std::iter::once(&self.costs).chain(self.budgets.iter().map(|budget| &budget.values));
        let fits = |next: &Vec<usize>| {
            sums()
                .zip(news.limits)
                .all(|(values, &limit)| sum_of(values, next) <= limit.into())
                && news.allows(next)
        };
        let offer = |successors: Vec<usize>| Offer {
            cost: sum_of(&self.costs, &successors),
            successors,
        };
        self.directions().into_iter().filter(fits).map(offer).min()
    }

    /// Prices each budget by how the current tour keeps it, and starts again under the new weights.
    fn adjust_rates(&mut self, news: &News) {
        let next = self.directions().swap_remove(0);
        for (budget, &limit) in self.budgets.iter_mut().zip(&news.limits[1..]) {
            budget.adjust(&next, limit, &self.costs);
        }
        let (n, is_symmetric) = (self.costs.len(), self.search.weights.is_symmetric);
        let priced = |tail: usize, head: usize| {
            let price: f64 = self
                .budgets
                .iter()
                .map(|budget| budget.price(tail, head, is_symmetric))
                .sum();
            Some((PRICE_GRAIN * (self.costs.at(tail, head) as f64 + price)) as i64)
        };
        self.search.weights.reweigh(|a, b| match self.twinned {
            Some(node) => twin_cost(a.min(b), a.max(b), n, node, priced),
            None if is_symmetric => priced(a.min(b), a.max(b)),
            None => priced(a, b),
        });
        self.nearest = self.search.weights.nearest(NEAREST, &mut self.random);
        self.update_candidates();
        self.search.start(self.search.tour(), true);
        self.best = None;
    }

    /// Fresh starts from the relaxation alternate with returns to the best tour. While the
    /// relaxation keeps changing, fresh starts get more of the turns.
    fn restart(&mut self, news: &News) {
        let period = if is_same(&self.seen.latest, &news.relaxed.latest) {
            RETURN_PERIOD
        } else {
            RETURN_PERIOD_WHILE_CHANGING
        };
        self.seen.latest = news.relaxed.latest.clone();
        let is_return_due = self.starts.is_multiple_of(period);
        match &self.best {
            Some(best) if is_return_due && best.weight < self.search.weight() => {
                self.search.start(best.order.clone(), false)
            }
            _ => {
                let order = self.construct();
                self.search.start(order, true);
            }
        }
        self.starts += 1;
        self.vain_kicks = 0;
    }

    /// Kicks once, and changes course if that has long been in vain. Returns the work beyond the
    /// kick.
    fn step(&mut self, news: &News) -> u64 {
        let (n, before) = (self.costs.len(), self.search.weight());
        self.search.kick();
        self.vain_kicks = if self.search.weight() < before {
            0
        } else {
            self.vain_kicks + 1
        };
        if !self.budgets.is_empty() && self.vain_kicks > KICKS_BEFORE_PRICING + n / 8 {
            self.adjust_rates(news);
            self.vain_kicks = 0;
            if self.random.usize(..PRICINGS_PER_RESTART) == 0 {
                self.restart(news);
            }
            10 * (n * n) as u64
        } else if self.vain_kicks > KICKS_BEFORE_RESTART + n {
            self.restart(news);
            200 * n as u64
        } else {
            0
        }
    }
}

impl Search for Running {
    /// Each budget needs many rounds of pricing before its tours are of any use.
    fn effort(&self) -> Effort {
        Effort {
            head_start: HEAD_START_PER_NODE
                * (self.costs.len() * (1 + self.budgets.len()).pow(3)) as u64,
            share: SHARE,
            stamina: 0,
        }
    }

    fn work(&mut self, news: &News, budget: u64) -> Turn {
        let n = self.costs.len();
        let was_guided = self.seen.root.is_some();
        let is_newly_guided = !is_same(&self.seen.root, &news.relaxed.root);
        if is_newly_guided {
            self.seen.root = news.relaxed.root.clone();
            self.update_candidates();
        }
        // The first guidance is always worth a fresh start; a later one only if the search is
        // stuck.
        if self.starts == 0 || (is_newly_guided && (!was_guided || self.vain_kicks > n / 4)) {
            self.restart(news);
        }
        let mut work = 100 * n as u64;
        let mut offer: Option<Offer> = None;
        // The weight of the last tour that was checked for an offer.
        let mut checked_weight = i64::MAX;
        loop {
            let weight = self.search.weight();
            let is_best = self.best.as_ref().is_none_or(|best| weight < best.weight);
            if is_best {
                self.best = Some(Lightest {
                    weight,
                    order: self.search.tour(),
                });
            }
            // Under budgets, a heavier tour may be the better one.
            if (is_best || !self.budgets.is_empty()) && weight != checked_weight {
                checked_weight = weight;
                offer = offer.into_iter().chain(self.acceptable(news)).min();
                work += 20 * n as u64;
            }
            work += self.search.take_steps();
            if work >= budget {
                return Turn {
                    successors: offer.map(|offer| offer.successors),
                    work,
                    ..Turn::default()
                };
            }
            work += self.step(news);
        }
    }
}
