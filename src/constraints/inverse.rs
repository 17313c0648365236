//! Two arrays are each other's inverse: `forward[i] = j` exactly when `backward[j] = i`.

use super::boolean;
use super::element::Index;
use crate::engine::{Engine, Events, Outcome, Priority, Propagator, State};

/// Up to this many live pairs, each gets two clauses, which are faster than the propagator but cost
/// memory.
const MAX_PAIRS_AS_CLAUSES: u64 = 100_000;

/// Each index of one array ranges over the positions of the other.
pub fn post(engine: &mut Engine, forward: Vec<Index>, backward: Vec<Index>) -> Outcome {
    for index in forward.iter().chain(&backward) {
        index.confine(engine)?;
    }
    let pairs: u64 = forward
        .iter()
        .map(|index| engine.state.size(index.var))
        .sum();
    if pairs > MAX_PAIRS_AS_CLAUSES {
        post_propagator(engine, forward, backward);
        return Ok(());
    }
    for (i, f) in forward.iter().enumerate() {
        for (j, g) in backward.iter().enumerate() {
            boolean::post_equivalent(engine, f.at(j), g.at(i))?;
        }
    }
    Ok(())
}

fn post_propagator(engine: &mut Engine, forward: Vec<Index>, backward: Vec<Index>) {
    let all = forward.iter().chain(&backward).enumerate();
    let triggers: Vec<_> = all
        .map(|(tag, index)| index.var.on(Events::ANY).tagged(tag))
        .collect();
    engine.add(Inverse { forward, backward }, triggers);
}

struct Inverse {
    forward: Vec<Index>,
    backward: Vec<Index>,
}

impl Propagator for Inverse {
    fn name(&self) -> &'static str {
        "inverse"
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        while let Some(tag) = state.take_woken() {
            // The tags count through the forward array, and then through the backward one.
            let (i, own, others) = match tag.checked_sub(self.forward.len()) {
                None => (tag, self.forward[tag], &self.backward),
                Some(j) => (j, self.backward[j], &self.forward),
            };
            // A choice is returned, and so is each refusal.
            if let Some(j) = own.position(state) {
                state.imply(others[j].at(i), &[own.at(j)])?;
            }
            state.spend(others.len());
            for (j, other) in others.iter().enumerate() {
                if !own.allows(state, j) {
                    state.imply(!other.at(i), &[!own.at(j)])?;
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
    use crate::model::IntSet;
    use crate::testing::count_leaves;

    /// The variables are three forward indices, then three backward ones.
    fn inverse(
        declared: &str,
        post: fn(&mut Engine, Vec<Index>, Vec<Index>) -> Outcome,
    ) -> Fixture<6> {
        Fixture::new([declared; 6], move |engine, vars| {
            let indices = vars.map(|var| Index::counting_from_one(var, 3));
            post(engine, indices[..3].to_vec(), indices[3..].to_vec())
        })
    }

    fn both_forms() -> [Fixture<6>; 2] {
        let propagator = inverse("1..3", |engine, forward, backward| {
            post_propagator(engine, forward, backward);
            Ok(())
        });
        [inverse("1..3", post), propagator]
    }

    #[test]
    fn each_index_stays_within_the_other_array() {
        inverse("0..9", post).prunes(["0..9"; 6], ["1..3"; 6]);
    }

    #[test]
    fn a_refusal_is_returned() {
        for inverse in both_forms() {
            inverse.prunes(
                ["1,3", "1..3", "1..3", "1..3", "1..3", "1..2"],
                ["1,3", "1..3", "1..2", "1..3", "2..3", "1..2"],
            );
        }
    }

    #[test]
    fn a_choice_is_returned() {
        for inverse in both_forms() {
            inverse.prunes(
                ["2", "1..3", "1..3", "1..3", "1..3", "1..3"],
                ["2", "1,3", "1,3", "2..3", "1", "2..3"],
            );
            inverse.fails(["2", "2", "1..3", "1..3", "1..3", "1..3"]);
        }
    }

    #[test]
    fn arrays_too_long_for_clauses_are_still_inverse() {
        const LEN: usize = 400;
        const { assert!((LEN * LEN) as u64 > MAX_PAIRS_AS_CLAUSES) };
        let firsts = Fixture::new(["1..400"; 2], |engine, firsts| {
            let [forward, backward] = firsts.map(|first| {
                let positions = IntSet::range(1, LEN as i64);
                let rest = (1..LEN).map(|_| engine.state.new_var(&positions));
                let vars = [first].into_iter().chain(rest);
                vars.map(|var| Index::counting_from_one(var, LEN)).collect()
            });
            post(engine, forward, backward)
        });
        firsts.prunes(["1", "1..400"], ["1", "1"]);
    }

    #[test]
    fn the_propagator_lists_each_permutation_once() {
        let mut engine = Engine::new();
        let mut array = |first: i64| -> Vec<Index> {
            (0..4)
                .map(|_| Index {
                    var: engine.state.new_var(&IntSet::range(first, first + 3)),
                    first,
                    len: 4,
                })
                .collect()
        };
        let (forward, backward) = (array(-2), array(5));
        post_propagator(&mut engine, forward, backward);
        assert_eq!(count_leaves(&mut engine), 24);
    }
}
