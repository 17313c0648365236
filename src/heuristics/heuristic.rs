//! What a heuristic is.

use crate::model::VarId;
use crate::relax::Solutions;
use crate::routing::{Method, Problem};

/// On a smaller circuit the search is quicker, and a heuristic has no moves to make.
pub const MIN_NODES: usize = 4;

pub trait Heuristic: Method {
    /// What its solutions are said to come from.
    fn title(&self) -> &'static str;

    /// The heuristic must apply to the problem.
    fn start(&self, problem: &Problem, seed: u64) -> Box<dyn Search>;
}

/// A heuristic at work on one problem.
pub trait Search {
    fn effort(&self) -> Effort;

    /// Works for about `budget` steps.
    fn work(&mut self, news: &News, budget: u64) -> Turn;
}

/// How much work it should get.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The steps that it gets before the bounds first run.
    pub head_start: u64,
    /// Its share from then on, where the search has 1.
    pub share: f64,
    /// The steps for which its routes usually go on improving. For so long, it gets nearly all the
    /// work where no proof is near.
    pub stamina: u64,
}

/// What the search has learned since the heuristic started.
pub struct News<'a> {
    /// The successors in the best solution, whoever found it.
    pub incumbent: Option<&'a [usize]>,
    /// The routes that it last offered were no solution, or no better one.
    pub was_refused: bool,
    /// Whether a better solution can still use an arc.
    pub allows_arc: &'a dyn Fn(usize, usize) -> bool,
    /// By cost: the most that a better solution can have.
    pub limits: &'a [i64],
    /// The leading bound's solutions.
    pub relaxed: Solutions,
}

impl News<'_> {
    pub fn allows(&self, successors: &[usize]) -> bool {
        successors
            .iter()
            .enumerate()
            .all(|(tail, &head)| (self.allows_arc)(tail, head))
    }
}

#[derive(Default)]
pub struct Turn {
    /// A solution that it has not offered before.
    pub successors: Option<Vec<usize>>,
    /// Values that go with them, and spare the engine a slow propagation along the tour.
    pub values: Vec<(VarId, i64)>,
    pub work: u64,
    /// It has nothing more to try.
    pub is_finished: bool,
}
