//! In a permutation, a value with one place left takes it.

use crate::engine::{Atom, Engine, Events, Outcome, Past, Priority, Propagator, State, Var};

/// Each of `values` must be taken. There are as many values as variables, and at least two.
pub fn post(engine: &mut Engine, vars: &[Var], values: Vec<i64>) {
    let n = vars.len();
    // Value `k` watches the two variables after the `k`th, which spreads the watches evenly.
    let watches = (0..n).map(|k| [(k + 1) % n, (k + 2) % n]).collect();
    let watched = (0..n)
        .map(|i| vec![(i + n - 1) % n, (i + n - 2) % n])
        .collect();
    let propagator = Cover {
        vars: vars.to_vec(),
        values,
        watches,
        watched,
    };
    let tagged = |(tag, var): (usize, &Var)| var.on(Events::ANY).tagged(tag);
    engine.add(propagator, vars.iter().enumerate().map(tagged));
}

/// For each value, a clause over the variables with two watches, but without a literal for each
/// pair.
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
                let value = self.values[k];
                // One of the two watches is `i`, so this leaves the other.
                let other = self.watches[k][0] ^ self.watches[k][1] ^ i;
                if state.contains(self.vars[i], value)
                    || state.value(self.vars[other]) == Some(value)
                {
                    continue;
                }
                // Move the watch to a third variable. If there is none, only the other watch is
                // left.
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    #[test]
    fn a_value_with_one_place_left_takes_it() {
        let cover = Fixture::new(["1..4"; 4], |engine, vars| {
            post(engine, &vars, vec![1, 2, 3, 4]);
            Ok(())
        });
        cover.prunes(
            ["1..4", "2..4", "2..4", "2..4"],
            ["1", "2..4", "2..4", "2..4"],
        );
        cover.keeps(["1..4", "2..4", "2..4", "1..4"]);
        cover.fails(["1..2,4"; 4]);
    }
}
