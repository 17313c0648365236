//! The annealing itself. A violation has a price, which follows how often the tour is feasible.

use super::moves::{Piece, Tour};
use super::terrain::Terrain;
use super::thermostat::{PERIOD, Thermostat};
use crate::heuristics::Turn;
use crate::heuristics::evaluation::Evaluator;
use crate::model::VarId;
use crate::routing::{Problem, order_from};

/// One move in so many brings a node next to any other, near or not.
const MOVES_PER_FAR_MOVE: usize = 12;
/// The tour should be feasible for this share of the moves. The price is adjusted by this factor
/// after each period, within these multiples of the temperature.
const FEASIBLE_SHARE: f64 = 0.3;
const PRICE_ADJUSTMENT: f64 = 1.03;
const LEAST_PRICE: f64 = 0.1;
const HIGHEST_PRICE: f64 = 1e3;
/// With this many violations each costs double, so that a low price cannot let the tour fall apart.
const DOUBLING_VIOLATIONS: f64 = 30.0;
/// While violations alone are annealed: what one costs at the start of the cycle, in temperatures,
/// and the factor by which that rises.
const FIRST_REPAIR_PRICE: f64 = 0.5;
const REPAIR_RISE: f64 = 10.0;
/// Where the routes leave values open, one move in so many changes one of those.
const MOVES_PER_VALUE_MOVE: usize = 10;
/// One move in so many is evaluated however long it makes the tour.
const MOVES_PER_SAMPLE: u64 = 32;
/// The share of the moves that may rise by less than the least slope says.
const BELOW_SLOPE: f64 = 0.05;
/// The share by which one such move lowers it.
const SLOPE_STEP: f64 = 0.04;

struct Best {
    order: Vec<u32>,
    objective: f64,
    values: Vec<(VarId, i64)>,
    /// It has been offered, or came from elsewhere.
    is_known: bool,
}

/// What the model makes of a tour.
#[derive(Clone, Copy, Default)]
struct Rating {
    objective: f64,
    /// With the missing arcs.
    violations: f64,
    has_missing_arc: bool,
}

pub struct Annealing {
    evaluator: Evaluator,
    terrain: Terrain,
    has_options: bool,
    tour: Tour,
    rating: Rating,
    trial: Tour,
    best: Option<Best>,
    pieces: Vec<Piece>,
    /// Of a first violation.
    price: f64,
    thermostat: Thermostat,
    /// How much the objective rises at least, as a rule, for each unit of length.
    least_slope: f64,
    feasible_moves: u64,
    moves: u64,
    random: fastrand::Rng,
}

impl Annealing {
    pub fn new(problem: &Problem, evaluator: Evaluator, seed: u64) -> Self {
        let terrain = Terrain::of(problem);
        let order = terrain.first_tour(problem, evaluator.root());
        let mut annealing = Self {
            evaluator,
            terrain,
            has_options: problem.has_optional_nodes(),
            tour: Tour::default(),
            rating: Rating {
                has_missing_arc: true,
                ..Rating::default()
            },
            trial: Tour::default(),
            best: None,
            pieces: Vec::new(),
            price: 1.0,
            thermostat: Thermostat::new(problem.len(), 1.0),
            least_slope: 0.0,
            feasible_moves: 0,
            moves: 0,
            random: fastrand::Rng::with_seed(seed),
        };
        annealing.go_to(order);
        // An empty tour has no objective to speak of, so its range stands in.
        let scale = match annealing.has_options {
            true => annealing.evaluator.objective_range(),
            false => annealing.rating.objective.abs(),
        };
        annealing.price = (scale / problem.len() as f64).max(1.0);
        annealing.thermostat = Thermostat::new(problem.len(), annealing.price);
        annealing
    }

    fn go_to(&mut self, order: Vec<u32>) {
        self.trial.order = order;
        self.trial.index(&self.terrain.is_depot);
        let rating = self.rate_trial();
        self.accept(rating);
    }

    fn rate_trial(&mut self) -> Rating {
        let Tour { order, skipped, .. } = &self.trial;
        let mut missing_arcs = 0;
        let legs = order.iter().zip(order[1..].iter().chain(&order[..1]));
        for (&tail, &head) in legs.chain(skipped.iter().zip(skipped)) {
            // An arc that the tour already has was allowed, unless some were not.
            if self.evaluator.set_arc(tail, head) || self.rating.has_missing_arc {
                missing_arcs += u32::from(self.terrain.length(tail, head).is_infinite());
            }
        }
        self.evaluator.evaluate(order, skipped);
        self.evaluator.steps += self.terrain.n as u64 / 2;
        Rating {
            objective: self.evaluator.objective().unwrap_or(0.0),
            violations: self.evaluator.violations() + f64::from(missing_arcs),
            has_missing_arc: missing_arcs > 0,
        }
    }

    fn accept(&mut self, rating: Rating) {
        self.evaluator.keep();
        std::mem::swap(&mut self.tour, &mut self.trial);
        self.rating = rating;
        let is_better = |best: &Best| rating.objective < best.objective;
        if rating.violations == 0.0 && self.best.as_ref().is_none_or(is_better) {
            self.best = Some(Best {
                order: self.tour.order.clone(),
                objective: rating.objective,
                values: self.evaluator.key_values(),
                is_known: false,
            });
        }
    }

    fn penalty(&self, violations: f64) -> f64 {
        self.price * violations * (1.0 + violations / DOUBLING_VIOLATIONS)
    }

    /// The best tour, the first time that it is asked for.
    pub fn offer(&mut self) -> Turn {
        let Some(best) = self.best.as_mut().filter(|best| !best.is_known) else {
            return Turn::default();
        };
        best.is_known = true;
        let mut successors: Vec<usize> = (0..self.terrain.n).collect();
        for (&tail, &head) in best.order.iter().zip(best.order.iter().cycle().skip(1)) {
            successors[tail as usize] = head as usize;
        }
        Turn {
            successors: Some(successors),
            values: best.values.clone(),
            ..Turn::default()
        }
    }

    /// Goes on from a tour that was found elsewhere, if it is better than its own best.
    pub fn take_up(&mut self, successors: &[usize]) {
        let own = self.tour.order.clone();
        let known = self.best.as_ref().map(|best| best.objective);
        self.go_to(order_from(successors, self.evaluator.root() as usize));
        match &mut self.best {
            Some(best) if Some(best.objective) != known => best.is_known = true,
            _ => self.go_to(own),
        }
    }

    /// Works for about `budget` steps, and returns how many it took.
    pub fn run(&mut self, budget: u64) -> u64 {
        while self.evaluator.steps < budget {
            self.moves += 1;
            if self.moves.is_multiple_of(PERIOD) {
                self.adjust();
            }
            self.evaluator.steps += 25;
            self.feasible_moves += u64::from(self.rating.violations == 0.0);
            if self.evaluator.open_count() > 0 && self.random.usize(..MOVES_PER_VALUE_MOVE) == 0 {
                self.try_value();
            } else if self.draw_move().is_some() {
                self.try_move();
            }
        }
        std::mem::take(&mut self.evaluator.steps)
    }

    fn adjust(&mut self) {
        let is_new = self.thermostat.adjust();
        if is_new
            && self.thermostat.is_mild()
            && let Some(best) = &self.best
        {
            self.evaluator.restore_open_values(&best.values);
            self.go_to(best.order.clone());
        }
        let feasible_share = std::mem::take(&mut self.feasible_moves) as f64 / PERIOD as f64;
        let price = match feasible_share > FEASIBLE_SHARE {
            true => self.price / PRICE_ADJUSTMENT,
            false => self.price * PRICE_ADJUSTMENT,
        };
        let temperature = self.thermostat.temperature;
        self.price = price.clamp(LEAST_PRICE * temperature, HIGHEST_PRICE * temperature);
        // At a price that only rises, the violations would never be shaken loose. So until there is
        // a solution, the hot cycles anneal those alone.
        if self.best.is_none() && !self.thermostat.is_mild() {
            self.thermostat.heat();
            let marginal = FIRST_REPAIR_PRICE * REPAIR_RISE.powf(self.thermostat.progress());
            let growth = 1.0 + 2.0 * self.rating.violations / DOUBLING_VIOLATIONS;
            self.price = marginal * self.thermostat.temperature / growth;
        }
    }

    /// Sets the pieces. `None` if the draw gives no move.
    fn draw_move(&mut self) -> Option<()> {
        let n = self.terrain.n as u32;
        let node = self.random.u32(..n);
        let neighbour = match self.random.usize(..MOVES_PER_FAR_MOVE) {
            0 => self.random.u32(..n),
            _ => *self
                .random
                .choice(&self.terrain.neighbours[node as usize])?,
        };
        let (random, pieces) = (&mut self.random, &mut self.pieces);
        self.tour
            .draw(node, neighbour, self.has_options, random, pieces)
    }

    /// What the pieces' seams add to the tour's length. The arcs inside a piece count as unchanged.
    fn added_length(&self) -> f64 {
        let order = &self.tour.order;
        let finite = |length: f64| if length.is_finite() { length } else { 0.0 };
        let [_, mut tail] = self.tour.ends(&self.pieces[self.pieces.len() - 1]);
        let mut added = 0.0;
        for piece in &self.pieces {
            let [first, last] = self.tour.ends(piece);
            added += self.terrain.length(tail, first);
            tail = last;
            if let Piece::Forward(stops) | Piece::Backward(stops) = piece {
                let (last, next) = (order[stops.end - 1], order[stops.end % order.len()]);
                added -= finite(self.terrain.length(last, next));
            }
        }
        added
    }

    fn try_move(&mut self) {
        let allowed_rise = -self.thermostat.temperature * self.random.f64().ln();
        let added = self.added_length();
        if added.is_infinite() && !self.rating.has_missing_arc {
            return;
        }
        // Most moves make the tour far too long, which is cheaper to see than to evaluate.
        let is_sample = self.moves.is_multiple_of(MOVES_PER_SAMPLE);
        let keeps_nodes = !self.has_options || self.tour.keeps_nodes(&self.pieces);
        let violations = self.rating.violations;
        let relief = self.penalty(violations) - self.penalty((violations - 1.0).max(0.0));
        if !is_sample && keeps_nodes && added * self.least_slope > allowed_rise + relief {
            return;
        }
        self.tour.join(&self.pieces, &mut self.trial.order);
        if keeps_nodes {
            self.trial.skipped.clone_from(&self.tour.skipped);
        } else {
            self.trial.index(&self.terrain.is_depot);
        }
        let rating = self.rate_trial();
        let rise = rating.objective - self.rating.objective;
        if is_sample && keeps_nodes && added > 0.0 && added.is_finite() {
            self.learn_slope(rise / added);
        }
        self.decide(rating, allowed_rise);
    }

    /// Changes a value that the routes leave open.
    fn try_value(&mut self) {
        let allowed_rise = -self.thermostat.temperature * self.random.f64().ln();
        self.evaluator.shake_open_value(&mut self.random);
        self.trial.order.clone_from(&self.tour.order);
        self.trial.skipped.clone_from(&self.tour.skipped);
        let rating = self.rate_trial();
        self.decide(rating, allowed_rise);
    }

    fn decide(&mut self, rating: Rating, allowed_rise: f64) {
        let (rise, violations) = (
            rating.objective - self.rating.objective,
            self.rating.violations,
        );
        let priced_rise = rise + self.penalty(rating.violations) - self.penalty(violations);
        if priced_rise < allowed_rise {
            self.thermostat.rises += u64::from(priced_rise > 0.0);
            self.trial.index(&self.terrain.is_depot);
            self.evaluator.steps += self.terrain.n as u64;
            self.accept(rating);
        } else {
            self.evaluator.undo();
        }
    }

    fn learn_slope(&mut self, slope: f64) {
        // The sample's own size lets it leave zero.
        let step = SLOPE_STEP * (self.least_slope + BELOW_SLOPE * slope.abs().min(1e3));
        self.least_slope = match slope < self.least_slope {
            true => (self.least_slope - step).max(0.0),
            false => self.least_slope + BELOW_SLOPE * step,
        };
    }
}
