//! For rules that the routing problem does not capture: simulated annealing on the tour, in which
//! the model's own constraints judge each move.

mod annealing;
mod moves;
mod terrain;
mod thermostat;

use super::evaluation::Evaluator;
use super::heuristic::MIN_NODES;
use super::{Effort, Heuristic, News, Search, Turn};
use crate::routing::{Method, Problem};
use annealing::Annealing;

const HEAD_START: u64 = 1_000_000;
const SHARE: f64 = 0.3;
/// The steps for the cube of the customers.
const STAMINA: u64 = 30_000;

pub struct ModelAnnealing;

impl Method for ModelAnnealing {
    fn name(&self) -> &'static str {
        "model-annealing"
    }

    fn needs(&self) -> &'static str {
        "one circuit with rules that are not recognised, and a search that takes heuristics"
    }

    fn applies(&self, problem: &Problem) -> bool {
        problem.whole.is_some() && problem.len() >= MIN_NODES
    }

    fn is_default(&self, problem: &Problem) -> bool {
        !problem.rest.is_empty()
    }
}

impl Heuristic for ModelAnnealing {
    fn title(&self) -> &'static str {
        "annealing on the model"
    }

    fn start(&self, problem: &Problem, seed: u64) -> Box<dyn Search> {
        let annealing =
            Evaluator::of(problem).map(|evaluator| Annealing::new(problem, evaluator, seed));
        Box::new(Running {
            annealing,
            customers: problem.customers().len() as u64,
            taken_up: Vec::new(),
        })
    }
}

struct Running {
    customers: u64,
    /// `None` if the model has no program.
    annealing: Option<Annealing>,
    /// The last incumbent that it has looked at.
    taken_up: Vec<usize>,
}

impl Search for Running {
    fn effort(&self) -> Effort {
        Effort {
            head_start: HEAD_START,
            share: SHARE,
            stamina: self.customers.saturating_pow(3).saturating_mul(STAMINA),
        }
    }

    fn work(&mut self, news: &News, budget: u64) -> Turn {
        let Some(annealing) = &mut self.annealing else {
            return Turn {
                is_finished: true,
                ..Turn::default()
            };
        };
        if let Some(incumbent) = news.incumbent.filter(|&tour| tour != self.taken_up) {
            self.taken_up = incumbent.to_vec();
            annealing.take_up(incumbent);
        }
        let work = annealing.run(budget);
        Turn {
            work,
            ..annealing.offer()
        }
    }
}
