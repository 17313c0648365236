//! Assigns whatever no other branching covers: the model's own variables first, each to its least
//! value.

use std::cell::LazyCell;

use hashbrown::HashMap;

use crate::engine::{Atom, Cell, Signed, State, Var};
use crate::post::Posted;
use crate::presolve::Minimised;
use crate::recognise::Recognised;

/// A variable whose least value is below this is taken to have no lower bound, and starts from
/// zero.
const FAR: i64 = -(1 << 40);
/// A variable with more values that the objective pushes up starts from its greatest, or it would
/// climb step by step.
const MAX_CLIMB: u64 = 64;
/// A wide variable whose least value has failed this often in a row, with little gained, is
/// stepping. From then on it waits for the much narrower variables, which may determine it, and is
/// halved if they do not.
const MAX_STEPS: u32 = 16;

pub struct Completion {
    first: Vec<Signed>,
    objective: Option<Signed>,
    /// How many of `first`, and then of all variables, are known to be fixed.
    done: Cell,
    /// How many variables the search for a narrower one has passed.
    passed: Cell,
    /// For wide variables: the value last tried, and the number of small steps that led to it.
    steps: HashMap<Var, (i64, u32)>,
}

impl Completion {
    /// `listed` are the outputs, if solutions are to be listed. They lead, so that each needs only
    /// one completion.
    pub fn new(
        recognised: &Recognised,
        posted: &Posted,
        listed: &[Var],
        objective: Option<Signed>,
        state: &mut State,
    ) -> Self {
        let model = &recognised.model;
        let minimised = LazyCell::new(|| Minimised::of(model, &recognised.usage));
        let declared = model
            .var_ids()
            .filter(|var| !model.variables[var.index()].introduced)
            .map(|id| Signed {
                var: posted.decider(id),
                negated: model.domain(id).len() > MAX_CLIMB && minimised.only_raises(id),
            });
        let mut first: Vec<Signed> = listed
            .iter()
            .map(|&var| var.into())
            .chain(declared)
            .collect();
        first.retain(|x| {
            objective.is_none_or(|objective| objective.var != x.var) && !state.is_fixed(x.var)
        });
        first.extend(objective);
        Self {
            first,
            objective,
            done: state.new_cell(0),
            passed: state.new_cell(0),
            steps: HashMap::new(),
        }
    }

    pub fn choose(&mut self, state: &mut State) -> Option<Atom> {
        let done = state.get(self.done) as usize;
        let all = self
            .first
            .iter()
            .copied()
            .chain(state.vars().map(Signed::from));
        let (skipped, x) = all
            .skip(done)
            .enumerate()
            .find(|(_, x)| !state.is_fixed(x.var))?;
        state.set(self.done, (done + skipped) as i64);
        let (min, max, size) = (state.min(x), state.max(x), state.size(x.var));
        let is_far = min < FAR;
        if size <= MAX_CLIMB
            || !self.is_stepping(x.var, if is_far { max } else { min }, max.abs_diff(min))
        {
            return Some(if is_far {
                x.at_least(max.min(0))
            } else {
                x.at_most(min)
            });
        }
        let mut rest = state.vars().skip(state.get(self.passed) as usize);
        let narrower =
            rest.find(|&var| !state.is_fixed(var) && state.size(var) <= size / MAX_CLIMB);
        state.set(
            self.passed,
            narrower.map_or(state.vars().len(), Var::index) as i64,
        );
        let lower_half = lower_half(state, x);
        Some(
            narrower.map_or(if is_far { !lower_half } else { lower_half }, |var| {
                var.at_most(state.min(var))
            }),
        )
    }

    pub fn halve_objective(&self, state: &State) -> Option<Atom> {
        self.objective
            .filter(|objective| !state.is_fixed(objective.var))
            .map(|objective| lower_half(state, objective))
    }

    /// Notes that `value` is about to be tried. A step is small if it leaves most of the `width`
    /// still to go.
    fn is_stepping(&mut self, var: Var, value: i64, width: u64) -> bool {
        let (last, steps) = self.steps.entry(var).or_insert((value, 0));
        if *steps < MAX_STEPS && value != *last {
            *steps = if value.abs_diff(*last) <= width / MAX_CLIMB {
                *steps + 1
            } else {
                0
            };
            *last = value;
        }
        *steps == MAX_STEPS
    }
}

fn lower_half(state: &State, x: Signed) -> Atom {
    x.at_most((i128::from(state.min(x)) + i128::from(state.max(x))) >> 1)
}
