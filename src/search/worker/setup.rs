//! Builds a worker and its strategy from the model and the options.

use super::Worker;
use crate::circuit::Aims;
use crate::engine::{Atom, Conflict, Engine, Priority, Signed};
use crate::model::Branching;
use crate::presolve::Presolved;
use crate::search::board::Board;
use crate::search::branching::{Branchers, Completion};
use crate::search::helpers::Helpers;
use crate::search::neighbourhood::Neighbourhoods;
use crate::search::post::post;
use crate::search::strategy::{Annotated, Free, Portfolio, Strategy};
use crate::search::{Options, Statistics};

/// The free search tries a sparse graph by itself between these sizes, keeping this many arcs at first.
const SPARSE_NODES: std::ops::RangeInclusive<usize> = 20..=300;
const FIRST_KEPT: i64 = 3;

impl<'a> Worker<'a> {
    pub(super) fn new(
        presolved: &'a Presolved,
        options: &'a Options,
        board: &'a Board<'a>,
        number: usize,
    ) -> Result<(Self, Box<dyn Strategy + 'a>), Conflict> {
        let (model, seed) = (
            &presolved.model,
            options.seed.wrapping_add(number as u64 * 7_919),
        );
        let annotations = &model.annotations;
        let is_free = options.free
            || (annotations.phases.is_empty()
                && annotations.restarts.is_none()
                && annotations.reconstruct.is_none());
        let lists_solutions = options.lists_solutions(model);
        let mut engine = Engine::new();
        engine.times_propagators = options.reports;
        let (mut posted, mut routes) = post(
            &mut engine,
            presolved,
            &options.circuit,
            Aims {
                may_break_symmetry: is_free && !lists_solutions && !options.strict,
                seed,
            },
        )?;
        let arcs_before = routes
            .first()
            .map_or(0, |route| route.graph.arc_count(&engine.state));
        let objective = model
            .objective
            .map(|objective| {
                Ok(Signed {
                    var: posted.var(&mut engine, objective.var)?,
                    negated: objective.maximize,
                })
            })
            .transpose()?;
        let outputs = posted.vars(
            &mut engine,
            &model
                .outputs
                .iter()
                .flat_map(|output| output.vars.clone())
                .collect::<Vec<_>>(),
        )?;
        let warm_start = annotations
            .warm_start
            .iter()
            .map(|&(var, value)| Ok(posted.var(&mut engine, var)?.is(value)))
            .collect::<Result<Vec<Atom>, _>>()?;
        let reconstruct = annotations
            .reconstruct
            .as_ref()
            .filter(|_| objective.is_some())
            .map(|own| Ok((posted.vars(&mut engine, &own.vars)?, own.percent)))
            .transpose()?;
        engine.propagate_up_to(Priority::Global)?;
        for (route, cuts) in routes.iter_mut().zip(&board.cuts) {
            route.post_bounds(&mut engine, &options.circuit, &cuts.for_thread(number))?;
        }
        let listed = if lists_solutions { &outputs[..] } else { &[] };
        let completion = Completion::new(presolved, &posted, listed, objective, &mut engine.state);
        let branchers = Branchers::new(
            &mut engine,
            presolved,
            &mut posted,
            &routes,
            options.circuit.branching,
            completion,
            seed,
        )?;

        let has_heuristics =
            !options.strict && !lists_solutions && (is_free || objective.is_some());
        let helpers = routes
            .iter()
            .take(crate::search::MAX_HELPED_ROUTES)
            .filter(|_| !lists_solutions)
            .flat_map(|route| route.helpers(&engine.state, &options.circuit, has_heuristics))
            .filter(|helper| !helper.proves() || number + 1 == options.threads);
        let helpers = Helpers::new(helpers, options.threads);
        let guided = routes.iter().find(|route| route.is_guided());
        let arcs_only = !routes.is_empty()
            && (options.circuit.branching != Branching::Auto
                || guided.is_some_and(|route| route.is_plain()));
        let neighbourhoods = || {
            (objective.is_some() && !arcs_only && !options.strict)
                .then(|| Neighbourhoods::new(model, &presolved.usage, &posted, &routes, seed))
                .filter(|neighbourhoods| !neighbourhoods.is_empty())
        };
        let strategy: Box<dyn Strategy> = if is_free
            || options.circuit.branching != Branching::Auto
            || options.sparsify.is_some()
        {
            let sparsifier = routes
                .iter()
                .find(|route| route.costs().is_some())
                .filter(|route| !lists_solutions && route.graph.len() > 2)
                .and_then(|route| {
                    let n = route.graph.len();
                    let by_default = (has_heuristics
                        && !arcs_only
                        && objective.is_some()
                        && SPARSE_NODES.contains(&n))
                    .then_some(FIRST_KEPT);
                    let kept = options
                        .sparsify
                        .map(|percent| ((percent / 100.0 * n as f64).ceil() as i64).max(1))
                        .or(by_default)?;
                    Some((
                        route.post_sparsifier(&mut engine),
                        kept,
                        options.sparsify.is_some(),
                    ))
                });
            Box::new(Free::new(Portfolio {
                objective,
                has_annotations: !annotations.phases.is_empty(),
                has_circuit: !routes.is_empty(),
                builds_paths: has_heuristics
                    && !routes.is_empty()
                    && options.circuit.branching == Branching::Auto,
                is_guided: guided.is_some(),
                arcs_only,
                trusts_heuristic: has_heuristics
                    && guided.is_some_and(|route| route.has_strong_heuristic()),
                tries_climbing: guided.is_some_and(|route| route.is_asymmetric_tour()),
                neighbourhoods: neighbourhoods(),
                sparsifier,
                warm_start,
            }))
        } else {
            let help = (!routes.is_empty()).then(neighbourhoods).flatten();
            let leaping = objective.filter(|_| !options.strict);
            Box::new(Annotated::new(
                annotations.restarts,
                warm_start,
                reconstruct,
                help,
                leaping,
                seed,
            ))
        };

        let mut is_output = vec![false; engine.state.vars().len()];
        outputs.iter().for_each(|var| is_output[var.index()] = true);
        let exchanges = options.threads > 1 && !lists_solutions;
        let exchange = super::sharing::Exchange::new(&engine.state, exchanges);
        // Where a bound guides the search, the clauses of others cost more than they save.
        engine.lessons = (exchanges && guided.is_none()).then(Vec::new);
        let worker = Self {
            number,
            presolved,
            options,
            board,
            engine,
            posted,
            routes,
            branchers,
            helpers,
            objective,
            is_output,
            outputs,
            cube: None,
            incumbent: None,
            unpolished: None,
            known_solutions: 0,
            exchange,
            statistics: Statistics::default(),
            reported_at: 0,
            arcs_before,
        };
        Ok((worker, strategy))
    }
}

/// For tests: searches while every reason and nogood is checked against `solutions`, which give a value to each variable
/// of the model. The engine's own variables follow from those, as a second engine shows.
#[cfg(test)]
pub fn audit(
    model: &crate::model::Model,
    options: &Options,
    solutions: &[Vec<i64>],
    has_low_thresholds: bool,
    listener: &(dyn Fn(crate::search::Event) + Sync),
) {
    let lost = || assert!(solutions.is_empty(), "posting lost all solutions");
    let Some(presolved) = crate::presolve::presolve(model, options.recognises) else {
        return lost();
    };
    let board = Board::new(model, presolved.routes.len(), options, listener);
    let (Ok((mut worker, mut strategy)), Ok((mut twin, _))) = (
        Worker::new(&presolved, options, &board, 0),
        Worker::new(&presolved, options, &board, 0),
    ) else {
        return lost();
    };
    let may_lose = presolved.routes.iter().any(|route| {
        route
            .fleet
            .as_ref()
            .is_some_and(|fleet| !fleet.interchangeable.is_empty())
    });
    twin.engine
        .propagate_up_to(Priority::Global)
        .expect("the twin propagates as the worker did");
    let mut witnesses = Vec::new();
    for solution in solutions {
        let atoms: Vec<Atom> = model
            .var_ids()
            .map(|var| {
                twin.posted
                    .equals(presolved.representative[var.index()], solution[var.index()])
            })
            .collect();
        twin.engine.assume(atoms.iter().copied());
        let mut is_kept = atoms.iter().all(|&atom| twin.engine.state.is_true(atom))
            && twin.engine.propagate_up_to(Priority::Global).is_ok();
        // What is left open, such as the number of arcs that each node keeps, takes its greatest value.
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
