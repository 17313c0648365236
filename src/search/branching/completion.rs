//! Assigns whatever no other branching covers: the model's own variables first, each to its least value.

use crate::engine::{Atom, Cell, Signed, State, Var};

/// A variable whose least value is below this is taken to have no lower bound, and starts from zero.
const FAR: i64 = -(1 << 40);

pub struct Completion {
    first: Vec<Var>,
    objective: Option<Signed>,
    /// How many of `first`, and then of all variables, are known to be fixed.
    done: Cell,
}

impl Completion {
    pub fn new(mut first: Vec<Var>, objective: Option<Signed>, state: &mut State) -> Self {
        first.retain(|&var| objective.is_none_or(|objective| objective.var != var) && !state.is_fixed(var));
        first.extend(objective.map(|objective| objective.var));
        Self { first, objective, done: state.new_cell(0) }
    }

    pub fn choose(&mut self, state: &mut State) -> Option<Atom> {
        let done = state.get(self.done) as usize;
        let (skipped, var) = self
            .first
            .iter()
            .copied()
            .chain(state.vars())
            .skip(done)
            .enumerate()
            .find(|&(_, var)| !state.is_fixed(var))?;
        state.set(self.done, (done + skipped) as i64);
        let x = self.objective.filter(|objective| objective.var == var).unwrap_or(var.into());
        Some(if state.min(x) < FAR { x.at_least(state.max(x).min(0)) } else { x.at_most(state.min(x)) })
    }
}
