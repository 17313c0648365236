//! For tests: a search in which every reason and nogood is checked against all solutions.

use super::Worker;
use crate::engine::{Atom, Priority};
use crate::model::Model;
use crate::recognise::recognise;
use crate::search::shared::SharedSearch;
use crate::search::{Event, Options};

/// `solutions` give a value to each variable of the model.
/// The engine's own variables follow from those, as a second engine shows.
pub fn audit(
    model: &Model,
    options: &Options,
    solutions: &[Vec<i64>],
    has_low_thresholds: bool,
    listener: &(dyn Fn(Event) + Sync),
) {
    let lost = || assert!(solutions.is_empty(), "posting lost all solutions");
    let Some(recognised) = recognise(model, options.recognises) else {
        return lost();
    };
    let shared = SharedSearch::new(model, recognised.circuits.len(), options, listener);
    let (Ok((mut worker, mut strategy)), Ok((mut twin, _))) = (
        Worker::new(&recognised, options, &shared, 0),
        Worker::new(&recognised, options, &shared, 0),
    ) else {
        return lost();
    };
    let may_lose = recognised
        .circuits
        .iter()
        .any(|circuit| circuit.problem.fleet.is_interchangeable);
    twin.engine
        .propagate_up_to(Priority::Global)
        .expect("the twin propagates as the worker did");
    let mut witnesses = Vec::new();
    for solution in solutions {
        let atoms: Vec<Atom> = model
            .var_ids()
            .map(|var| {
                twin.posted.equals(
                    recognised.representative[var.index()],
                    solution[var.index()],
                )
            })
            .collect();
        twin.engine.assume(atoms.iter().copied());
        let mut is_kept = atoms.iter().all(|&atom| twin.engine.state.is_true(atom))
            && twin.engine.propagate_up_to(Priority::Global).is_ok();
        // What is left open, such as the number of arcs that each node keeps, takes its greatest
        // value.
        while let Some(var) = twin
            .engine
            .state
            .vars()
            .find(|&var| is_kept && !twin.engine.state.is_fixed(var))
        {
            twin.engine.decide(var.is(twin.engine.state.max(var)));
            is_kept = twin.engine.propagate_up_to(Priority::Global).is_ok();
        }
        assert!(
            is_kept || may_lose,
            "propagation lost the solution {solution:?}"
        );
        witnesses.extend(is_kept.then(|| {
            twin.engine
                .state
                .vars()
                .map(|var| twin.engine.state.min(var))
                .collect::<Vec<_>>()
        }));
        twin.engine.backtrack(0);
    }
    worker.engine.audit_against(witnesses);
    if has_low_thresholds {
        worker.engine.lower_thresholds();
    }
    worker.finish(&mut *strategy);
}
