//! What a family of cuts is, and the separators of one LP.

use std::rc::Rc;

use super::Support;
use crate::relax::LinkLayout;
use crate::relax::lp::Cut;
use crate::routing::{Method, Problem};

/// With this many cuts, solving the LP again does more than a costlier family would.
const ENOUGH_CUTS: usize = 3;

pub trait CutFamily: Method {
    /// `None` if its cuts cannot be stated over these links.
    fn separator(&self, problem: &Problem, layout: &LinkLayout) -> Option<Box<dyn Separator>>;
}

pub trait Separator {
    /// Cuts that the round's solution may violate. They are checked before they are used.
    fn separate(&mut self, _round: &mut Round) -> Vec<Cut> {
        Vec::new()
    }

    /// Cuts that are known from the start. Each enters the LP when it is violated.
    fn take_stated_cuts(&mut self) -> Vec<Cut> {
        Vec::new()
    }

    /// Whether its cuts are those that join the routes up.
    fn connects(&self) -> bool {
        false
    }
}

/// How hard to look.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// Only the cuts that a whole-numbered solution can violate.
    Essential,
    Quick,
    Thorough,
}

/// One search for cuts.
pub struct Round<'a> {
    pub support: &'a Support,
    /// The cuts that the solution meets with equality. Small changes to them are often violated.
    pub binding: &'a [&'a Rc<Cut>],
    pub effort: Effort,
    pub random: &'a mut fastrand::Rng,
    pub steps: &'a mut usize,
    /// How many cuts the families before have found, and how many of those join the routes up.
    found: usize,
    connecting: usize,
}

impl Round<'_> {
    pub fn has_enough_cuts(&self) -> bool {
        self.found >= ENOUGH_CUTS
    }

    /// While the solution falls apart, cuts along its routes are premature.
    pub fn is_falling_apart(&self) -> bool {
        self.connecting >= ENOUGH_CUTS
    }
}

pub struct Separators {
    named: Vec<(&'static str, Box<dyn Separator>)>,
    random: fastrand::Rng,
    steps: usize,
}

impl Separators {
    /// The families must apply to the problem.
    pub fn new<'a>(
        families: impl IntoIterator<Item = &'a dyn CutFamily>,
        problem: &Problem,
        layout: &LinkLayout,
        seed: u64,
    ) -> Self {
        let named = families
            .into_iter()
            .filter_map(|family| Some((family.name(), family.separator(problem, layout)?)));
        Self {
            named: named.collect(),
            random: fastrand::Rng::with_seed(seed),
            steps: 0,
        }
    }

    pub fn names(&self) -> Vec<&'static str> {
        self.named.iter().map(|(name, _)| *name).collect()
    }

    pub fn take_stated_cuts(&mut self) -> Vec<Cut> {
        self.named
            .iter_mut()
            .flat_map(|(_, separator)| separator.take_stated_cuts())
            .collect()
    }

    pub fn separate(
        &mut self,
        support: &Support,
        binding: &[&Rc<Cut>],
        effort: Effort,
    ) -> Vec<Cut> {
        let mut round = Round {
            support,
            binding,
            effort,
            random: &mut self.random,
            steps: &mut self.steps,
            found: 0,
            connecting: 0,
        };
        let mut cuts = Vec::new();
        for (_, separator) in &mut self.named {
            let own = separator.separate(&mut round);
            round.found += own.len();
            round.connecting += if separator.connects() { own.len() } else { 0 };
            cuts.extend(own);
        }
        cuts
    }

    /// Since they were last taken.
    pub fn steps(&self) -> usize {
        self.steps
    }

    pub fn take_steps(&mut self) -> usize {
        std::mem::take(&mut self.steps)
    }
}
