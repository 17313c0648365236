//! Builds a worker and its strategy from the model and the options.

use super::Worker;
use super::sharing::Exchange;
use crate::circuit::{Aims, PostedCircuit, unused_branching, unused_flags};
use crate::engine::{Atom, Conflict, Engine, Priority, Signed, Var};
use crate::model::{Branching, Model, Phase};
use crate::post::{Posted, post};
use crate::recognise::Recognised;
use crate::search::branching::{Branchers, Completion};
use crate::search::neighbourhood::Neighbourhoods;
use crate::search::root_tasks::RootTasks;
use crate::search::shared::SharedSearch;
use crate::search::strategy::{Annotated, Free, Portfolio, Sparsification, Strategy};
use crate::search::{Event, MAX_HELPED_CIRCUITS, Options, Statistics};

/// The free search tries a sparse graph by itself between these sizes. A smaller graph is searched
/// whole soon enough, and on a larger one the densities take too long.
const SPARSE_NODES: std::ops::RangeInclusive<usize> = 20..=300;
/// The arcs that each node keeps at first.
const FIRST_KEPT: i64 = 3;
/// A prime by which the seeds of the threads differ.
const SEED_STRIDE: u64 = 7_919;

/// Whether the search may choose its own way.
fn is_free(model: &Model, options: &Options) -> bool {
    let annotations = &model.annotations;
    options.free
        || (annotations.phases.is_empty()
            && annotations.restarts.is_none()
            && annotations.reconstruct.is_none())
}

fn aims(model: &Model, options: &Options, worker: usize) -> Aims {
    let (is_free, wants_one) = (is_free(model, options), !options.lists_solutions(model));
    Aims {
        may_break_symmetry: wants_one && is_free && !options.strict,
        takes_proposals: wants_one,
        has_heuristics: wants_one && !options.strict && (is_free || model.objective.is_some()),
        seed: options.seed.wrapping_add(worker as u64 * SEED_STRIDE),
    }
}

fn post_circuits(
    engine: &mut Engine,
    posted: &mut Posted,
    recognised: &Recognised,
    options: &Options,
    aims: Aims,
) -> Result<Vec<PostedCircuit>, Conflict> {
    let mut circuits = Vec::new();
    for (number, routed) in recognised.circuits.iter().enumerate() {
        let is_helped = number < MAX_HELPED_CIRCUITS;
        let aims = Aims {
            takes_proposals: aims.takes_proposals && is_helped,
            has_heuristics: aims.has_heuristics && is_helped,
            ..aims
        };
        let var = |engine: &mut Engine, id| posted.var(engine, id);
        circuits.push(PostedCircuit::post(
            engine,
            routed,
            &options.circuit,
            aims,
            var,
        )?);
    }
    Ok(circuits)
}

/// What the annotations ask for beyond branching, on the engine's variables.
struct Wishes {
    warm_start: Vec<Atom>,
    /// The variables of `relax_and_reconstruct`, and the percentage that keep their values.
    reconstruct: Option<(Vec<Var>, u32)>,
}

impl<'a> Worker<'a> {
    pub(super) fn new(
        recognised: &'a Recognised,
        options: &'a Options,
        shared: &'a SharedSearch<'a>,
        number: usize,
    ) -> Result<(Self, Box<dyn Strategy + 'a>), Conflict> {
        let (model, lists_solutions) = (
            &recognised.model,
            options.lists_solutions(&recognised.model),
        );
        let (aims, mut engine) = (aims(model, options, number), Engine::new());
        engine.times_propagators = options.reports;
        let mut posted = post(&mut engine, model, &recognised.usage)?;
        let mut circuits = post_circuits(&mut engine, &mut posted, recognised, options, aims)?;
        let arcs_before = circuits
            .first()
            .map_or(0, |circuit| circuit.graph().arc_count(&engine.state));
        let mut objective = None;
        if let Some(stated) = model.objective {
            objective = Some(Signed {
                var: posted.var(&mut engine, stated.var)?,
                negated: stated.maximize,
            });
        }
        let outputs: Vec<_> = model
            .outputs
            .iter()
            .flat_map(|output| output.vars.clone())
            .collect();
        let outputs = posted.vars(&mut engine, &outputs)?;
        let mut wishes = Wishes {
            warm_start: Vec::new(),
            reconstruct: None,
        };
        for &(var, value) in &model.annotations.warm_start {
            wishes
                .warm_start
                .push(posted.var(&mut engine, var)?.is(value));
        }
        if let Some(reconstruct) = model
            .annotations
            .reconstruct
            .as_ref()
            .filter(|_| objective.is_some())
        {
            wishes.reconstruct = Some((
                posted.vars(&mut engine, &reconstruct.vars)?,
                reconstruct.percent,
            ));
        }

        engine.propagate_up_to(Priority::Global)?;
        for (circuit, cuts) in circuits.iter_mut().zip(&shared.cuts) {
            circuit.attach_methods(&mut engine, &options.circuit, &cuts.for_thread(number))?;
        }
        let listed = if lists_solutions { &outputs[..] } else { &[] };
        let completion = Completion::new(recognised, &posted, listed, objective, &mut engine.state);
        let branching = options.circuit.branching;
        let branchers = Branchers::new(
            &mut engine,
            recognised,
            &mut posted,
            &circuits,
            branching,
            completion,
            aims.seed,
        )?;
        // A task that proves would do the same on every thread, so only the last has it.
        let mut tasks: Vec<_> = circuits
            .iter_mut()
            .flat_map(PostedCircuit::take_tasks)
            .collect();
        tasks.retain(|task| !task.proves() || number + 1 == options.threads);

        let customers = |circuit: &PostedCircuit| circuit.problem().customers().len();
        let mut worker = Self {
            visits: circuits.iter().map(customers).sum(),
            number,
            recognised,
            options,
            shared,
            exchange: Exchange::new(&engine.state, false),
            engine,
            posted,
            circuits,
            branchers,
            tasks: RootTasks::new(tasks, options.threads),
            objective,
            is_output: Vec::new(),
            outputs,
            cube: None,
            incumbent: None,
            unpolished: None,
            known_solutions: 0,
            statistics: Statistics::default(),
            reported_at: 0,
            arcs_before,
        };
        let strategy = worker.choose_strategy(aims, wishes);
        worker.prepare_sharing(lists_solutions);
        Ok((worker, strategy))
    }

    /// Once all the variables exist that the workers have in common.
    fn prepare_sharing(&mut self, lists_solutions: bool) {
        self.is_output = vec![false; self.engine.state.vars().len()];
        for var in &self.outputs {
            self.is_output[var.index()] = true;
        }
        let exchanges = self.options.threads > 1 && !lists_solutions;
        self.exchange = Exchange::new(&self.engine.state, exchanges);
        // Where a bound leads the search, the clauses of others cost more than they save.
        let is_led = self.circuits.iter().any(PostedCircuit::has_leader);
        self.engine.lessons = (exchanges && !is_led).then(Vec::new);
    }

    fn choose_strategy(&mut self, aims: Aims, wishes: Wishes) -> Box<dyn Strategy + 'a> {
        let (options, model, objective) = (self.options, &self.recognised.model, self.objective);
        let (has_circuit, is_branching_named) = (
            !self.circuits.is_empty(),
            options.circuit.branching != Branching::Auto,
        );
        let led = self.circuits.iter().find(|circuit| circuit.has_leader());
        let arcs_only = has_circuit
            && (is_branching_named
                || led.is_some_and(|circuit| !circuit.problem().has_side_rules()));
        let neighbourhoods = || {
            let is_wanted = objective.is_some() && !arcs_only && !options.strict;
            let all = is_wanted.then(|| {
                Neighbourhoods::new(
                    model,
                    &self.recognised.usage,
                    &self.posted,
                    &self.circuits,
                    aims.seed,
                )
            });
            all.filter(|all| !all.is_empty())
        };
        if !is_free(model, options) && !is_branching_named && options.sparsify.is_none() {
            let (help, leaping) = (
                has_circuit.then(neighbourhoods).flatten(),
                objective.filter(|_| !options.strict),
            );
            return Box::new(Annotated::new(
                model.annotations.restarts,
                wishes.warm_start,
                wishes.reconstruct,
                help,
                leaping,
                aims.seed,
            ));
        }
        let mut portfolio = Portfolio {
            objective,
            has_annotations: !model.annotations.phases.is_empty(),
            has_circuit,
            builds_paths: aims.has_heuristics && has_circuit && !is_branching_named,
            is_guided: led.is_some(),
            arcs_only,
            trusts_heuristic: aims.has_heuristics
                && led.is_some_and(PostedCircuit::has_strong_heuristic),
            tries_climbing: led.is_some_and(PostedCircuit::is_asymmetric_tour),
            neighbourhoods: neighbourhoods(),
            sparsification: None,
            warm_start: wishes.warm_start,
        };
        portfolio.sparsification =
            self.sparsification(aims.has_heuristics && !arcs_only && objective.is_some());
        Box::new(Free::new(portfolio))
    }

    /// The index of the circuit whose densest arcs can be searched first.
    fn circuit_to_sparsify(&self) -> Option<usize> {
        let has_costs = |circuit: &PostedCircuit| {
            circuit.problem().len() > 2 && circuit.problem().distances().is_some()
        };
        self.circuits
            .iter()
            .position(has_costs)
            .filter(|_| !self.options.lists_solutions(&self.recognised.model))
    }

    fn sparsification(&mut self, may_pay: bool) -> Option<Sparsification> {
        let circuit = &self.circuits[self.circuit_to_sparsify()?];
        let n = circuit.problem().len();
        let asked = self
            .options
            .sparsify
            .map(|percent| ((percent / 100.0 * n as f64).ceil() as i64).max(1));
        let kept = asked.or((may_pay && SPARSE_NODES.contains(&n)).then_some(FIRST_KEPT))?;
        Some(Sparsification {
            var: circuit.post_sparsifier(&mut self.engine),
            kept,
            is_asked_for: asked.is_some(),
        })
    }

    /// Says which methods run, and warns of the flags and annotations that have no effect.
    pub(super) fn announce_methods(&self) {
        let mut warnings = unused_flags(&self.options.circuit, &self.circuits);
        if self.options.sparsify.is_some() && self.circuit_to_sparsify().is_none() {
            warnings.push(
                "--sparsify has no effect on this model: it needs one best circuit, with a cost"
                    .into(),
            );
        }
        for phase in &self.recognised.model.annotations.phases {
            if let Phase::Circuit { succ, branching } = phase
                && let Some(at) = self
                    .recognised
                    .circuits
                    .iter()
                    .position(|own| own.variables.circuit.succ == *succ)
            {
                let warning = unused_branching(*branching, [&self.circuits[at]]);
                warnings.extend(warning.map(|text| format!("circuit_search with {text}")));
            }
        }
        for warning in warnings {
            (self.shared.listener)(Event::Warning(warning));
        }
        for circuit in &self.circuits {
            (self.shared.listener)(Event::Methods(circuit.describe_methods()));
        }
    }
}
