//! A fixed variable takes its value from all others; in a permutation, a value with one place left takes it.

use crate::engine::{
    Atom, Engine, Events, Outcome, Past, Priority, Propagator, State, Trigger, Var,
};

fn tagged(vars: &[Var], events: Events) -> impl Iterator<Item = Trigger> + '_ {
    vars.iter()
        .enumerate()
        .map(move |(tag, var)| var.on(events).tagged(tag))
}

pub fn post_elimination(engine: &mut Engine, vars: &[Var]) {
    engine.add(
        Elimination {
            vars: vars.to_vec(),
        },
        tagged(vars, Events::FIXED),
    );
}

/// Each of `values` must be taken. There are as many values as variables, and at least two.
pub fn post_cover(engine: &mut Engine, vars: &[Var], values: Vec<i64>) {
    let n = vars.len();
    let watches = (0..n).map(|k| [(k + 1) % n, (k + 2) % n]).collect();
    let watched = (0..n)
        .map(|i| vec![(i + n - 1) % n, (i + n - 2) % n])
        .collect();
    engine.add(
        Cover {
            vars: vars.to_vec(),
            values,
            watches,
            watched,
        },
        tagged(vars, Events::ANY),
    );
}

struct Elimination {
    vars: Vec<Var>,
}

impl Propagator for Elimination {
    fn name(&self) -> &'static str {
        "all different (values)"
    }

    fn priority(&self) -> Priority {
        Priority::Cheap
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        while let Some(tag) = state.take_woken() {
            let var = self.vars[tag];
            let Some(value) = state.value(var) else {
                continue;
            };
            let reason = state.store(&[var.is(value)]);
            state.spend(self.vars.len());
            for &other in &self.vars {
                if state.contains(other, value) && other != var {
                    state.post(other.is_not(value), reason)?;
                }
            }
        }
        Ok(())
    }
}

/// For each value, a clause over the variables with two watches, but without a literal for each pair.
struct Cover {
    vars: Vec<Var>,
    values: Vec<i64>,
    /// The two variables that each value watches, and the values that watch each variable.
    watches: Vec<[usize; 2]>,
    watched: Vec<Vec<usize>>,
}

impl Propagator for Cover {
    fn name(&self) -> &'static str {
        "all different (cover)"
    }

    fn priority(&self) -> Priority {
        Priority::Cheap
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let n = self.vars.len();
        while let Some(i) = state.take_woken() {
            for slot in (0..self.watched[i].len()).rev() {
                let k = self.watched[i][slot];
                let (value, other) = (self.values[k], self.watches[k][0] ^ self.watches[k][1] ^ i);
                if state.contains(self.vars[i], value)
                    || state.value(self.vars[other]) == Some(value)
                {
                    continue;
                }
                state.spend(n / 2);
                match (i + 1..n)
                    .chain(0..i)
                    .find(|&j| state.contains(self.vars[j], value) && j != other)
                {
                    Some(j) => {
                        self.watches[k] = [other, j];
                        self.watched[i].swap_remove(slot);
                        self.watched[j].push(k);
                    }
                    None => state.post(self.vars[other].is(value), state.lazy(k))?,
                }
            }
        }
        Ok(())
    }

    fn explain(&mut self, _past: Past, atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        let value = self.values[note as usize];
        reason.extend(
            self.vars
                .iter()
                .filter(|&&var| var != atom.var)
                .map(|var| var.is_not(value)),
        );
    }
}
