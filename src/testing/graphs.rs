//! For tests of a single propagator: an engine that holds nothing but successor variables.

use std::rc::Rc;

use crate::circuit::{ResourceVars, Successors};
use crate::engine::{Conflict, Engine, Signed, Var};
use crate::graph::ArcValues;
use crate::model::IntSet;
use crate::routing::resource::MayWait;
use crate::routing::{ArcSet, Problem};

pub type Arcs = Vec<(usize, usize)>;

/// The nodes are numbered from here, so that no test passes only where they start at 0.
pub const FIRST: i64 = 3;

/// Each node's successors are written as digits, such as `"024"`. Spaces mean nothing.
pub fn parse(heads: &[&str]) -> Vec<Vec<usize>> {
    let digits = |text: &&str| {
        text.chars()
            .filter_map(|digit| Some(digit.to_digit(10)? as usize))
            .collect()
    };
    heads.iter().map(digits).collect()
}

pub fn all_others(n: usize) -> Vec<Vec<usize>> {
    (0..n)
        .map(|tail| (0..n).filter(|&head| head != tail).collect())
        .collect()
}

pub fn domain(heads: &[usize], first: i64) -> IntSet {
    IntSet::from_values(heads.iter().map(|&head| first + head as i64))
}

/// One vehicle on a complete graph, in which some nodes have loops.
pub fn complete_problem(n: usize, optional: &[usize]) -> Problem {
    let mut heads = all_others(n);
    for &node in optional {
        heads[node].push(node);
    }
    Problem::new(ArcSet::new(
        heads.iter().map(|heads| domain(heads, 0)).collect(),
    ))
}

pub struct Graph {
    pub engine: Engine,
    pub successors: Rc<Successors>,
    declared: Arcs,
}

impl Graph {
    pub fn new(heads: &[&str]) -> Self {
        Self::with_heads(&parse(heads))
    }

    pub fn complete(n: usize) -> Self {
        Self::with_heads(&all_others(n))
    }

    fn with_heads(heads: &[Vec<usize>]) -> Self {
        let mut engine = Engine::new();
        let vars = heads
            .iter()
            .map(|heads| engine.state.new_var(&domain(heads, FIRST)))
            .collect();
        let successors = Rc::new(Successors::new(vars, FIRST));
        Self {
            declared: successors.arcs(&engine.state).collect(),
            engine,
            successors,
        }
    }

    pub fn new_var(&mut self, min: i64, max: i64) -> Var {
        self.engine.state.new_var(&IntSet::range(min, max))
    }

    pub fn bounds(&self, values: &[Signed]) -> Vec<(i64, i64)> {
        values
            .iter()
            .map(|value| self.engine.state.bounds(value.var))
            .collect()
    }

    /// A time that starts at node 0, and must be back there by `deadline`.
    pub fn clock(
        &mut self,
        steps: ArcValues,
        windows: &[(i64, i64)],
        deadline: i64,
    ) -> Rc<ResourceVars> {
        let leave: Vec<Signed> = windows
            .iter()
            .map(|&(early, late)| self.new_var(early, late).into())
            .collect();
        let mut arrive = leave.clone();
        arrive[0] = self.new_var(0, deadline).into();
        Rc::new(ResourceVars {
            graph: self.successors.clone(),
            leave,
            arrive,
            extension: MayWait { steps }.into(),
        })
    }

    fn gone(&self, arcs: &Arcs) -> Arcs {
        arcs.iter()
            .copied()
            .filter(|&(tail, head)| !self.successors.has(&self.engine.state, tail, head))
            .collect()
    }

    /// Propagates, and returns the arcs that are gone.
    pub fn removed(&mut self) -> Result<Arcs, Conflict> {
        self.engine.propagate()?;
        Ok(self.gone(&self.declared))
    }

    /// Decides the arcs one by one, and returns what that removes at the other nodes.
    pub fn removed_after_fixing(&mut self, fixed: &[(usize, usize)]) -> Result<Arcs, Conflict> {
        self.engine.propagate()?;
        let is_elsewhere = |arc: &(usize, usize)| fixed.iter().all(|own| own.0 != arc.0);
        let before = self
            .successors
            .arcs(&self.engine.state)
            .filter(is_elsewhere)
            .collect();
        decide_all(&mut self.engine, &self.successors, fixed)?;
        Ok(self.gone(&before))
    }
}

/// Propagates after each arc.
pub fn decide_all(
    engine: &mut Engine,
    graph: &Successors,
    arcs: &[(usize, usize)],
) -> Result<(), Conflict> {
    for arc in arcs.iter().map(|&(tail, head)| graph.arc(tail, head)) {
        if engine.state.is_false(arc) {
            return Err(Conflict);
        }
        if engine.state.is_open(arc) {
            engine.decide(arc);
            engine.propagate()?;
        }
    }
    Ok(())
}
