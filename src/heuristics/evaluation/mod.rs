//! Evaluates the model itself on a tour: its objective, and how far its constraints are from
//! holding. That is how the heuristics see the rules that the routing problem does not capture.
//!
//! It only steers. Where it gives a free variable a poor value, it is stricter than the model.

mod evaluator;
mod execution;
mod memory;
mod open_values;
mod program;

pub use evaluator::Evaluator;

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use crate::recognise::recognise;
    use crate::routing::Problem;
    use crate::testing::combinations::any_combination;
    use crate::testing::{for_seeds, permutations};

    /// The tours come in any order and some are undone, so this tests the increments too.
    #[test]
    fn it_tells_the_solutions_and_their_objectives() {
        let (solutions, others) = (Cell::new(0), Cell::new(0));
        for_seeds(300, |rng| {
            let builder = any_combination(rng);
            let Some(recognised) = recognise(&builder.model, rng.bool()) else {
                return;
            };
            let problem = &recognised.circuits[0].problem;
            // A circuit along which a time falls is turned round.
            let is_turned = recognised.circuits[0].variables.circuit != builder.circuit;
            if problem.rest.is_empty() || is_turned {
                return;
            }
            let (mut evaluator, objectives) =
                (Evaluator::of(problem).unwrap(), builder.objectives());
            let mut tours = permutations(problem.len());
            let is_one_circuit =
                |next: &[usize]| Problem::new(problem.arcs.clone()).check(next).is_ok();
            tours.retain(|next| {
                (0..next.len()).all(|tail| problem.arcs.has(tail, next[tail]))
                    && is_one_circuit(next)
            });
            rng.shuffle(&mut tours);
            for next in tours.iter().take(100) {
                evaluator
                    .evaluate_successors(&Vec::from_iter(next.iter().map(|&head| head as u32)));
                let found = evaluator
                    .objective()
                    .filter(|_| evaluator.violations() == 0.0);
                assert_eq!(
                    found,
                    objectives.get(next).map(|&value| value as f64),
                    "{next:?}"
                );
                let count = if found.is_some() { &solutions } else { &others };
                count.set(count.get() + 1);
                if rng.bool() {
                    evaluator.keep();
                } else {
                    evaluator.undo();
                }
            }
        });
        assert!(solutions.get() > 1_000 && others.get() > 1_000);
    }
}
