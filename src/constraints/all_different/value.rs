//! A fixed variable takes its value from all others, unless that is one of the exceptions.

use crate::engine::{Engine, Events, Outcome, Priority, Propagator, State, Var};
use crate::model::IntSet;

pub fn post(engine: &mut Engine, vars: &[Var], except: IntSet) {
    let propagator = Elimination {
        vars: vars.to_vec(),
        except,
    };
    let tagged = |(tag, var): (usize, &Var)| var.on(Events::FIXED).tagged(tag);
    engine.add(propagator, vars.iter().enumerate().map(tagged));
}

struct Elimination {
    vars: Vec<Var>,
    except: IntSet,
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
            let Some(value) = state
                .value(var)
                .filter(|&value| !self.except.contains(value))
            else {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    #[test]
    fn a_fixed_value_leaves_the_other_domains() {
        let distinct = Fixture::new(["1..5"; 3], |engine, vars| {
            post(engine, &vars, IntSet::default());
            Ok(())
        });
        distinct.prunes(["3", "1..5", "3..5"], ["3", "1..2,4..5", "4..5"]);
        distinct.prunes(["1", "1..2", "1..4"], ["1", "2", "3..4"]);
        distinct.fails(["3", "1..5", "3"]);
    }
}
