//! The best plan: how it is noted, recombined, and exchanged with the rest of the solver.

use super::plan::Plan;
use super::route_order::RouteOrder;
use super::{MIN_GAIN, RouteSearch};
use crate::heuristics::Turn;
use crate::heuristics::ruin_and_recreate::partitioning;

/// Recombining may have this share of all steps. It waits until that leaves it the second share.
const RECOMBINING_SHARE: f64 = 0.2;
const LEAST_RECOMBINING_SHARE: f64 = 0.04;
/// It cannot be interrupted, so one try takes a few seconds at most.
const MAX_RECOMBINING: u64 = 1_000_000_000;

/// The best feasible plan so far.
pub struct Best {
    /// By vehicle.
    customers: Vec<Vec<u32>>,
    /// With the tie-break, and without.
    pub cost: f64,
    objective: f64,
    /// It has been offered, or came from elsewhere.
    is_known: bool,
    /// The judge found that it breaks a rule of the model.
    is_doubted: bool,
}

impl RouteSearch {
    pub(super) fn note_if_best(&mut self) {
        let objective = self.trial.cost - self.trial.tie_break;
        let is_better = |best: &Best| {
            let is_tied = objective <= best.objective + MIN_GAIN;
            objective < best.objective - MIN_GAIN
                || (is_tied && self.trial.cost < best.cost - MIN_GAIN)
        };
        if !self.trial.is_feasible() || !self.best.as_ref().is_none_or(is_better) {
            return;
        }
        // A plan that wins only the tie-break is no news.
        let is_known = |best: &Best| best.is_known && objective >= best.objective - MIN_GAIN;
        self.best = Some(Best {
            objective,
            customers: self.plan.customers(),
            cost: self.trial.cost,
            is_known: self.best.as_ref().is_some_and(is_known),
            is_doubted: false,
        });
        self.plan.steps += 3 * self.rules.n as u64;
    }

    pub(super) fn return_to_best(&mut self) {
        if let Some(customers) = self.best.as_ref().map(|best| best.customers.clone()) {
            self.go_to(&customers);
        }
    }

    /// Puts the feasible routes that the trial has changed into the pool.
    pub(super) fn store_routes(&mut self) {
        let Some(pool) = &mut self.pool else { return };
        if self.trial.violations() > 0.0 {
            return;
        }
        // The best plan's routes must rank first, since together they serve everyone.
        let floor = self
            .best
            .as_ref()
            .map_or(f64::MIN, |best| best.cost.next_up());
        let plan_cost = match self.trial.is_feasible() {
            true => self.trial.cost,
            false => self.trial.priced(&self.prices.of_excess).max(floor),
        };
        for &vehicle in self.plan.changed() {
            let route = &self.plan.routes[vehicle];
            if !route.is_idle() && route.is_feasible() {
                let cost = route.cost - self.plan.idle_costs[vehicle];
                let class = self.rules.class_of[vehicle];
                pool.add(class, route.customers(), cost, plan_cost);
            }
        }
        self.plan.steps += 50 * self.plan.changed().len() as u64;
    }

    /// Goes on from the best choice of stored routes, if that is better than the best plan.
    pub(super) fn recombine(&mut self) {
        let steps = (self.earlier_steps + self.plan.steps) as f64;
        let budget = RECOMBINING_SHARE * steps - self.recombining_steps as f64;
        if self.pool.is_none() || self.best.is_none() || budget < LEAST_RECOMBINING_SHARE * steps {
            return;
        }
        self.return_to_best();
        let routes = self.plan.routes.iter().zip(&self.plan.idle_costs);
        let own_cost = routes.map(|(route, idle)| route.cost - idle).sum();
        let Some(pool) = &self.pool else { return };
        let recombined = partitioning::recombine(
            &self.rules,
            pool,
            own_cost,
            MAX_RECOMBINING.min(budget as u64),
        );
        self.plan.steps += recombined.steps;
        self.recombining_steps += recombined.steps;
        if let Some(customers) = recombined.customers {
            self.go_to(&customers);
        }
    }

    /// Goes on from routes that were found elsewhere, if they are better than its own best.
    pub fn take_up(&mut self, customers: &[Vec<u32>]) {
        let own = self.plan.customers();
        let known_cost = self.best.as_ref().map(|best| best.cost);
        self.go_to(customers);
        match &mut self.best {
            Some(best) if Some(best.cost) != known_cost => best.is_known = true,
            _ => self.go_to(&own),
        }
    }

    /// The best plan, the first time that it is asked for.
    pub fn offer(&mut self) -> Turn {
        let mut turn = Turn::default();
        let Some(best) = self.best.as_mut().filter(|best| !best.is_known) else {
            return turn;
        };
        best.is_known = true;
        let mut plan = Plan::new(&self.rules);
        plan.set_customers(&self.rules, &best.customers);
        let mut order = RouteOrder::default();
        if let Some(judge) = &mut self.judge {
            let verdict = judge.rate_in_best_order(&self.rules, &plan.routes);
            (best.is_doubted, order) = (verdict.violations > 0.0, judge.order);
            if self.is_judged {
                turn.values = judge.key_values();
            }
            self.plan.steps += judge.take_steps();
        }
        let mut successors = Vec::new();
        order.write(&self.rules, &plan.routes, &mut successors);
        turn.successors = Some(successors.into_iter().map(|head| head as usize).collect());
        turn
    }

    /// Has the judge rate every trial from now on, if the model has turned out to want something
    /// else. The judge can be too strict, so its doubt counts only if the solver shares it. Says
    /// whether the best plan has been forgotten.
    pub fn heed_model(&mut self, was_refused: bool) -> bool {
        let Some(judge) = self.judge.as_ref().filter(|_| !self.is_judged) else {
            return false;
        };
        let is_doubted = self.best.as_ref().is_some_and(|best| best.is_doubted);
        // The judge lets each route leave at the earliest, so it misjudges the cost of a duration.
        let has_other_objective = judge.has_other_objective() && !self.rules.pays_to_leave_late;
        if !(has_other_objective || (was_refused && is_doubted)) {
            return false;
        }
        self.start_judging();
        true
    }

    pub(super) fn start_judging(&mut self) {
        (self.is_judged, self.best) = (true, None);
        self.prices.stop_falling();
        self.adopt_plan();
    }
}
