//! `int_search` and `bool_search`: the standard choices of variable and value.

use super::labelling::Labelling;
use crate::engine::{Atom, Cell, Engine, Signed, State, Var};
use crate::model::{MAX_VALUE, ValueChoice, VarChoice};

pub struct VarPhase {
    vars: Vec<Var>,
    /// The number of constraints on each variable.
    degrees: Vec<usize>,
    var_choice: VarChoice,
    value_choice: ValueChoice,
    /// How many variables at the front are fixed.
    done: Cell,
    /// For `impact`: how many changes a decision on each variable has lately caused, and the
    /// decision being measured.
    impacts: Vec<f64>,
    measured: Option<(usize, u64)>,
    /// Present for `indomain`, which keeps to a variable once it is chosen.
    labelling: Option<Labelling>,
}

impl VarPhase {
    pub fn new(
        vars: Vec<Var>,
        degrees: Vec<usize>,
        var_choice: VarChoice,
        value_choice: ValueChoice,
        state: &mut State,
    ) -> Self {
        Self {
            impacts: vec![0.0; vars.len()],
            vars,
            degrees,
            var_choice,
            value_choice,
            done: state.new_cell(0),
            measured: None,
            labelling: (value_choice == ValueChoice::Ascending).then(|| Labelling::new(state)),
        }
    }

    pub fn forget_choices(&mut self) {
        if let Some(labelling) = &mut self.labelling {
            labelling.forget();
        }
    }

    pub fn choose(&mut self, engine: &mut Engine, random: &mut fastrand::Rng) -> Option<Atom> {
        if let Some((at, changes)) = self.measured.take() {
            self.impacts[at] =
                0.7 * self.impacts[at] + 0.3 * (engine.state.changes() - changes) as f64;
        }
        let first = (engine.state.get(self.done) as usize..self.vars.len())
            .find(|&at| !engine.state.is_fixed(self.vars[at]));
        engine
            .state
            .set(self.done, first.unwrap_or(self.vars.len()) as i64);
        let at = self.resume_or_choose_var(engine, first?, random);
        engine
            .state
            .spend(if self.var_choice == VarChoice::InputOrder {
                1
            } else {
                3 * self.vars.len()
            });
        self.measured = Some((at, engine.state.changes()));
        Some(choose_value(
            &engine.state,
            self.vars[at],
            self.value_choice,
            random,
        ))
    }

    fn resume_or_choose_var(
        &mut self,
        engine: &mut Engine,
        first: usize,
        random: &mut fastrand::Rng,
    ) -> usize {
        if let Some(at) = self
            .labelling
            .as_mut()
            .and_then(|labelling| labelling.resume(engine, &self.vars))
        {
            return at;
        }
        let at = self.choose_var(engine, first, random);
        if let Some(labelling) = &mut self.labelling {
            labelling.begin(at, engine.state.min(self.vars[at]));
        }
        at
    }

    /// Ties go to the first.
    fn choose_var(&self, engine: &Engine, first: usize, random: &mut fastrand::Rng) -> usize {
        let state = &engine.state;
        let open = (first..self.vars.len()).filter(|&at| !state.is_fixed(self.vars[at]));
        let least = |key: &dyn Fn(usize, Var) -> i128| {
            open.clone().min_by_key(|&at| key(at, self.vars[at]))
        };
        let size = |var: Var| i128::from(state.size(var));
        let chosen = match self.var_choice {
            VarChoice::InputOrder => None,
            VarChoice::FirstFail => least(&|_, var| size(var)),
            VarChoice::AntiFirstFail => least(&|_, var| -size(var)),
            VarChoice::Smallest => least(&|_, var| state.min(var).into()),
            VarChoice::Largest => least(&|_, var| (-state.max(var)).into()),
            VarChoice::Occurrence => least(&|at, _| -(self.degrees[at] as i128)),
            VarChoice::MostConstrained => {
                least(&|at, var| (size(var) << 32) - self.degrees[at] as i128)
            }
            VarChoice::MaxRegret => least(&|_, var| {
                i128::from(state.min(var))
                    - i128::from(state.next_value(var, state.min(var) + 1).unwrap_or(0))
            }),
            VarChoice::DomWDeg => least(&|at, var| {
                (size(var) << 40)
                    / (1 + self.degrees[at] as i128 + i128::from(engine.failure_count(var)))
            }),
            VarChoice::Impact => least(&|at, _| -(1024.0 * self.impacts[at]) as i128),
            VarChoice::Random => open.clone().nth(random.usize(..open.clone().count())),
        };
        chosen.unwrap_or(first)
    }
}

fn nth_value(state: &State, var: Var, mut rank: u64) -> i64 {
    let in_range = |(min, max): (i64, i64)| match rank.checked_sub(max.abs_diff(min) + 1) {
        Some(rest) => (rank = rest, None).1,
        None => Some(min.wrapping_add_unsigned(rank)),
    };
    state
        .ranges(var)
        .find_map(in_range)
        .unwrap_or(state.max(var))
}

/// A variable without a lower bound has no least value to start from. It is first given a bound
/// near zero, which moves twice as far out each time that it fails.
fn confine(state: &State, x: Signed) -> Option<Atom> {
    let bound = x.at_least(2 * i128::from(state.max(x).min(0)));
    (state.min(x) < -MAX_VALUE / 2 && state.is_open(bound)).then_some(bound)
}

fn choose_value(state: &State, var: Var, choice: ValueChoice, random: &mut fastrand::Rng) -> Atom {
    let first_end = match choice {
        ValueChoice::Min | ValueChoice::Ascending | ValueChoice::Split | ValueChoice::Interval => {
            Some(var.into())
        }
        ValueChoice::Max | ValueChoice::ReverseSplit => Some(-Signed::from(var)),
        _ => None,
    };
    if let Some(atom) = first_end.and_then(|x| confine(state, x)) {
        return atom;
    }
    let (min, max) = state.bounds(var);
    let twice_mean = i128::from(min) + i128::from(max);
    let (lower_half, middle) = (
        var.at_most(twice_mean.div_euclid(2)),
        twice_mean.div_euclid(2) as i64,
    );
    let median = || var.is(nth_value(state, var, (state.size(var) - 1) / 2));
    let mut any = || var.is(nth_value(state, var, random.u64(..state.size(var))));
    match choice {
        ValueChoice::Min | ValueChoice::Ascending => var.at_most(min),
        ValueChoice::Max => var.at_least(max),
        ValueChoice::Middle => {
            let nearest = [
                state.previous_value(var, middle),
                state.next_value(var, middle + 1),
            ]
            .into_iter()
            .flatten();
            var.is(nearest
                .min_by_key(|&value| (2 * i128::from(value) - twice_mean).abs())
                .unwrap_or(min))
        }
        ValueChoice::Median => median(),
        ValueChoice::Random => any(),
        ValueChoice::Split => lower_half,
        ValueChoice::ReverseSplit => !lower_half,
        ValueChoice::SplitRandom => {
            if random.bool() {
                lower_half
            } else {
                !lower_half
            }
        }
        ValueChoice::Interval => state
            .ranges(var)
            .next()
            .filter(|range| range.1 < max)
            .map_or(lower_half, |range| var.at_most(range.1)),
        ValueChoice::ExcludeMin => !var.at_most(min),
        ValueChoice::ExcludeMax => !var.at_least(max),
        ValueChoice::ExcludeMedian => !median(),
        ValueChoice::ExcludeRandom => !any(),
    }
}
