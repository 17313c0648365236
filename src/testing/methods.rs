//! For tests of one entry in the lists of filters, bounds and heuristics: a small routing model, on
//! which that method runs alone. What the circuit itself prunes is there in any case, so the tests
//! compare with the method `none`.

use fastrand::Rng;

use super::graphs::{Arcs, FIRST, all_others, decide_all, domain, parse};
use crate::circuit::{Aims, Blame, CutExchange, PostedCircuit, Rounds, Settings};
use crate::engine::{Atom, Engine, Var};
use crate::graph::ArcValues;
use crate::model::{
    Circuit, Constraint, IntSet, Linear, Model, Objective, Relation, ResourceCircuit, VarId,
};
use crate::post::post;
use crate::recognise::recognise;
use crate::routing::Choice;

/// More than any cost or total of a test.
const LARGE: i64 = 9_999;
/// Enough for any task to be done with a test.
const TURNS: usize = 30;
const WORK_PER_TURN: u64 = 200_000;

#[derive(Clone)]
pub struct Bench {
    model: Model,
    circuit: Circuit,
    costs: Option<ArcValues>,
    times: Vec<VarId>,
    tour_lengths: Vec<VarId>,
    decisions: Arcs,
}

/// What is left once the method has propagated, at the root and after each decision.
#[derive(Debug)]
pub struct Left {
    pub removed: Arcs,
    /// Each with its lower end first.
    pub forced_edges: Arcs,
    /// On the cost, and on the length of each of several tours.
    pub bound: i64,
    pub tour_bounds: Vec<i64>,
    /// The cost of the last proposal, if there was one.
    pub proposed_cost: Option<i64>,
}

struct Running {
    engine: Engine,
    circuit: PostedCircuit,
    total: Option<Var>,
    tour_lengths: Vec<Var>,
}

impl Bench {
    /// See `graphs::parse`. A loop makes it a subcircuit.
    pub fn new(heads: &[&str]) -> Self {
        Self::with_heads(&parse(heads))
    }

    pub fn complete(n: usize) -> Self {
        Self::with_heads(&all_others(n))
    }

    pub fn with_heads(heads: &[Vec<usize>]) -> Self {
        let mut model = Model::default();
        let succ = heads
            .iter()
            .map(|heads| model.add_auxiliary(domain(heads, FIRST)))
            .collect();
        let optional = heads
            .iter()
            .enumerate()
            .any(|(node, heads)| heads.contains(&node));
        let circuit = Circuit {
            succ,
            first: FIRST,
            optional,
        };
        Self {
            model,
            circuit,
            costs: None,
            times: Vec::new(),
            tour_lengths: Vec::new(),
            decisions: Vec::new(),
        }
    }

    /// A tour, and each other arc with some chance. A few arcs of the tour are decided.
    pub fn random_with_a_tour(
        n: usize,
        chance: impl Fn(usize, usize) -> f64,
        decisions: usize,
        rng: &mut Rng,
    ) -> Self {
        let mut heads = all_others(n);
        for (tail, heads) in heads.iter_mut().enumerate() {
            heads.retain(|&head| head == (tail + 1) % n || rng.f64() < chance(tail, head));
        }
        let tails = rng.choose_multiple(0..n, decisions);
        Self {
            decisions: tails
                .into_iter()
                .map(|tail| (tail, (tail + 1) % n))
                .collect(),
            ..Self::with_heads(&heads)
        }
    }

    fn len(&self) -> usize {
        self.circuit.succ.len()
    }

    fn declared(&self) -> Arcs {
        let heads = |tail: usize| {
            self.model
                .domain(self.circuit.succ[tail])
                .values()
                .map(move |value| (tail, (value - FIRST) as usize))
        };
        (0..self.len()).flat_map(heads).collect()
    }

    /// The same graph with each arc turned round, and nothing else.
    pub fn reversed(&self) -> Self {
        let mut tails = vec![Vec::new(); self.len()];
        for (tail, head) in self.declared() {
            tails[head].push(tail);
        }
        Self::with_heads(&tails)
    }

    fn add_sum(&mut self, value: impl Fn(usize, usize) -> i64, limit: i64) -> (ArcValues, VarId) {
        let (costs, total) = (
            ArcValues::from_fn(self.len(), value),
            self.model.add_auxiliary(IntSet::range(-LARGE, limit)),
        );
        self.model.constraints.push(Constraint::WeightedCircuit {
            circuit: self.circuit.clone(),
            costs: costs.clone(),
            total,
        });
        (costs, total)
    }

    fn minimise(&mut self, costs: ArcValues, total: VarId) {
        self.costs = Some(costs);
        self.model.objective = Some(Objective {
            var: total,
            maximize: false,
        });
    }

    pub fn with_cost(mut self, cost: impl Fn(usize, usize) -> i64, limit: i64) -> Self {
        let (costs, total) = self.add_sum(cost, limit);
        self.minimise(costs, total);
        self
    }

    pub fn with_budget(mut self, cost: impl Fn(usize, usize) -> i64, limit: i64) -> Self {
        self.add_sum(cost, limit);
        self
    }

    /// Node 0 is left when its window opens, and reached again before it closes.
    pub fn with_clock(
        mut self,
        travel: impl Fn(usize, usize) -> i64,
        windows: &[(i64, i64)],
    ) -> Self {
        self.times = windows
            .iter()
            .map(|&(early, late)| self.model.add_auxiliary(IntSet::range(early, late)))
            .collect();
        let finish = std::mem::replace(&mut self.times[0], self.model.constant(windows[0].0));
        self.model
            .constraints
            .push(Constraint::ResourceCircuit(ResourceCircuit {
                circuit: self.circuit.clone(),
                steps: ArcValues::from_fn(self.len(), travel),
                values: self.times.clone(),
                starts: vec![0],
                finish: Some(finish),
            }));
        self
    }

    pub fn with_precedence(mut self, first: usize, second: usize) -> Self {
        let terms = vec![(1, self.times[first]), (-1, self.times[second])];
        self.model
            .constraints
            .push(Constraint::Linear(Linear::new(terms, Relation::Le, -1)));
        self
    }

    /// Two tours, with the numbers that each node may have as digits.
    pub fn with_tours(mut self, cost: impl Fn(usize, usize) -> i64, numbers: &[&str]) -> Self {
        let tour = parse(numbers)
            .iter()
            .map(|numbers| self.model.add_auxiliary(domain(numbers, 0)))
            .collect();
        let [first, second, total] =
            [0; 3].map(|_| self.model.add_auxiliary(IntSet::range(0, LARGE)));
        let (circuit, costs) = (self.circuit.clone(), ArcValues::from_fn(self.len(), cost));
        self.tour_lengths = vec![first, second];
        self.minimise(costs.clone(), total);
        self.model
            .constraints
            .push(Constraint::WeightedSubcircuits {
                circuit,
                tour,
                costs,
                tour_cost: vec![first, second],
                total,
            });
        self
    }

    pub fn with_longest_tour(mut self, limit: i64) -> Self {
        for &length in &self.tour_lengths {
            self.model.restrict(length, &IntSet::range(0, limit));
        }
        self
    }

    pub fn deciding(mut self, tail: usize, head: usize) -> Self {
        self.decisions.push((tail, head));
        self
    }

    pub fn choice(name: &str) -> Choice {
        Choice::from_words(&[name])
    }

    /// Posts the model with no methods but those that `choose` asks for.
    fn start(&self, choose: impl FnOnce(&mut Settings)) -> Running {
        let none = || Self::choice("none");
        let mut settings = Settings {
            bounds: none(),
            filters: none(),
            heuristics: none(),
            ..Settings::default()
        };
        choose(&mut settings);
        let mut model = self.model.clone();
        if self.tour_lengths.is_empty() {
            model
                .constraints
                .push(Constraint::Circuit(self.circuit.clone()));
        }
        let (recognised, mut engine) = (recognise(&model, true).unwrap(), Engine::new());
        let aims = Aims {
            may_break_symmetry: false,
            takes_proposals: true,
            has_heuristics: true,
            seed: 0,
        };
        let mut posted = post(&mut engine, &recognised.model, &recognised.usage).unwrap();
        let var = |engine: &mut Engine, id| posted.var(engine, id);
        let mut circuit =
            PostedCircuit::post(&mut engine, &recognised.circuits[0], &settings, aims, var)
                .unwrap();
        let total = model
            .objective
            .map(|objective| posted.var(&mut engine, objective.var).unwrap());
        let tour_lengths = posted.vars(&mut engine, &self.tour_lengths).unwrap();
        engine.propagate().unwrap();
        circuit
            .attach_methods(&mut engine, &settings, &CutExchange::new(1))
            .unwrap();
        engine.propagate().unwrap();
        assert_eq!(
            crate::circuit::unused_flags(&settings, std::slice::from_ref(&circuit)),
            [""; 0]
        );
        Running {
            engine,
            circuit,
            total,
            tour_lengths,
        }
    }

    /// The cost of the last proposal, which must keep all the rules.
    fn run_tasks(
        &self,
        Running {
            engine, circuit, ..
        }: &mut Running,
    ) -> Option<i64> {
        let mut last: Option<Vec<Atom>> = None;
        for mut task in circuit.take_tasks() {
            for _ in 0..TURNS {
                let findings = task.work(&engine.state, None, WORK_PER_TURN);
                last = findings.proposal.map(|proposal| proposal.arcs).or(last);
                findings
                    .facts
                    .into_iter()
                    .try_for_each(|fact| engine.require(fact))
                    .unwrap();
                engine.propagate().unwrap();
            }
        }
        let next: Vec<usize> = last?
            .iter()
            .map(|arc| (arc.value - FIRST) as usize)
            .collect();
        assert_eq!(circuit.problem().check(&next), Ok(()));
        Some(
            next.iter()
                .enumerate()
                .map(|(tail, &head)| self.costs.as_ref().map_or(0, |costs| costs.at(tail, head)))
                .sum(),
        )
    }

    pub fn left_with(&self, choose: impl FnOnce(&mut Settings)) -> Left {
        let mut running = self.start(choose);
        let proposed_cost = self.run_tasks(&mut running);
        let Running {
            mut engine,
            circuit,
            total,
            tour_lengths,
        } = running;
        let graph = circuit.graph();
        decide_all(&mut engine, graph, &self.decisions).unwrap();
        let state = &engine.state;
        let pairs = (0..self.len()).flat_map(|a| (a + 1..self.len()).map(move |b| (a, b)));
        Left {
            removed: self
                .declared()
                .into_iter()
                .filter(|&(tail, head)| !graph.has(state, tail, head))
                .collect(),
            forced_edges: pairs
                .filter(|&(a, b)| graph.edge_witness(state, a, b).is_some())
                .collect(),
            bound: total.map_or(0, |total| state.min(total)),
            tour_bounds: tour_lengths
                .into_iter()
                .map(|length| state.min(length))
                .collect(),
            proposed_cost,
        }
    }

    pub fn left_by_filter(&self, name: &str) -> Left {
        self.left_with(|settings| settings.filters = Self::choice(name))
    }

    pub fn left_by_bound(&self, name: &str) -> Left {
        self.left_with(|settings| settings.bounds = Self::choice(name))
    }

    pub fn cost_by_heuristic(&self, name: &str) -> Option<i64> {
        self.left_with(|settings| settings.heuristics = Self::choice(name))
            .proposed_cost
    }

    /// The arcs that go beyond those that the circuit and its sums remove.
    fn beyond_the_circuit(&self, left: Left) -> Arcs {
        let anyway = self.left_with(|_| {}).removed;
        left.removed
            .into_iter()
            .filter(|arc| !anyway.contains(arc))
            .collect()
    }

    pub fn removed_by_filter(&self, name: &str) -> Arcs {
        self.beyond_the_circuit(self.left_by_filter(name))
    }

    pub fn removed_by_bound(&self, name: &str) -> Arcs {
        self.beyond_the_circuit(self.left_by_bound(name))
    }

    /// The level to which learning returns when the bound, without filtering, refutes the
    /// decisions.
    pub fn level_after_failure(&self, bound: &str, blame: Blame) -> u32 {
        let Running {
            mut engine,
            circuit,
            ..
        } = self.start(|settings| {
            (settings.bounds, settings.blame, settings.rounds) =
                (Self::choice(bound), blame, Rounds::None);
        });
        decide_all(&mut engine, circuit.graph(), &self.decisions).unwrap_err();
        engine.resolve(0);
        engine.state.level()
    }
}
