//! One `subcircuit` for each vehicle. The engine says whether they share only the depot, and pass
//! it, however the model puts that.

use super::Encoding;
use super::tour::{Reading, Shape, Tour, read_arrays};
use crate::engine::{Atom, Engine, Priority, Var};
use crate::graph::ArcValues;
use crate::model::{Cells, Circuit, Condition, Constraint, Linear, Model, Relation, VarId};
use crate::post::post;
use crate::presolve::{Usage, unary};
use crate::recognise::encoded::{Encoded, Written};
use crate::recognise::reading::probe::Assumption;
use crate::recognise::reading::slots::{Choice, Leg, Meaning, Slots, spread_values};
use crate::recognise::reading::sums::RouteSum;
use crate::routing::Depot;

const MIN_CUSTOMERS: usize = 2;

pub struct Subcircuits;

impl Encoding for Subcircuits {
    fn add_circuits(&self, model: &mut Model, usage: &Usage) -> Vec<Encoded> {
        Vec::from_iter(add_giant_tour(model, usage))
    }
}

/// The circuits of all vehicles.
#[derive(Clone)]
struct Layers {
    circuits: Vec<Circuit>,
    /// By vehicle: the node that its route leaves first, and that which it enters last.
    depots: Vec<Depot>,
    /// By place.
    customers: Vec<usize>,
}

fn add_giant_tour(model: &mut Model, usage: &Usage) -> Option<Encoded> {
    let (circuits, sources) = subcircuits(model)?;
    let mut oracle = Oracle::new(model, usage, &circuits)?;
    let layers = oracle.layers(circuits)?;
    let is_optional = layers
        .customers
        .iter()
        .map(|&node| oracle.may_leave_out(node))
        .collect();
    let must_leave = |(vehicle, depot): (usize, &Depot)| {
        oracle.refutes(&[oracle.arc(vehicle, depot.start, depot.end)])
    };
    let must_leave = layers.depots.iter().enumerate().map(must_leave).collect();
    let structure = structure(model, usage, &layers);
    let shape = Shape::by_place(is_optional, layers.circuits.len(), must_leave, structure);
    model.constant(0);
    let slots = LayerSlots::new(model, &layers);
    let arrays = read_arrays(model, usage, &slots, &shape);
    let mut reading = Reading::of(model, usage, &[&slots], shape, arrays)?;
    reading.sums.found.extend(stated_sums(model, &layers));
    let tour = Tour::post(model, reading);
    tie(model, &tour, &layers)?;
    // The giant tour implies them, and each would get bounds and heuristics of its own.
    for index in sources {
        model.constraints[index] = Constraint::TRUE;
    }
    let written = Written::new("a subcircuit for each vehicle", &layers.circuits[0].succ);
    Some(tour.finish(model, written))
}

/// The distinct subcircuits and all their constraints, if the model has no other kind of circuit.
fn subcircuits(model: &Model) -> Option<(Vec<Circuit>, Vec<usize>)> {
    let (mut circuits, mut sources) = (Vec::<Circuit>::new(), Vec::new());
    for (index, constraint) in model.constraints.iter().enumerate() {
        match constraint {
            Constraint::Circuit(circuit) if circuit.optional => {
                circuits.extend((!circuits.contains(circuit)).then(|| circuit.clone()));
                sources.push(index);
            }
            _ if constraint.circuit().is_some() => return None,
            _ => {}
        }
    }
    let nodes = |circuit: &Circuit| (circuit.first, circuit.succ.len());
    let are_alike = circuits
        .iter()
        .all(|circuit| nodes(circuit) == nodes(&circuits[0]));
    (circuits.len() > 1 && are_alike).then_some((circuits, sources))
}

/// An engine with all of the model but its circuits.
struct Oracle {
    engine: Engine,
    /// By vehicle and node.
    successors: Vec<Vec<Var>>,
    first: i64,
}

impl Oracle {
    fn new(model: &Model, usage: &Usage, circuits: &[Circuit]) -> Option<Self> {
        let mut engine = Engine::new();
        let mut posted = post(&mut engine, model, usage).ok()?;
        let successors = circuits
            .iter()
            .map(|circuit| posted.vars(&mut engine, &circuit.succ).ok());
        let successors = successors.collect::<Option<_>>()?;
        engine.propagate_up_to(Priority::Global).ok()?;
        Some(Self {
            engine,
            successors,
            first: circuits[0].first,
        })
    }

    fn arc(&self, vehicle: usize, tail: usize, head: usize) -> Atom {
        self.successors[vehicle][tail].is(self.first + head as i64)
    }

    fn skips(&self, vehicle: usize, node: usize) -> Atom {
        self.arc(vehicle, node, node)
    }

    /// Whether propagation shows that the `premises` make all `conclusions` true.
    fn implies(&mut self, premises: &[Atom], conclusions: &[Atom]) -> bool {
        let mut is_refuted = false;
        for &premise in premises {
            is_refuted = is_refuted || self.engine.state.is_false(premise) || {
                self.engine.assume([premise]);
                self.engine.propagate_up_to(Priority::Global).is_err()
            };
        }
        let holds = is_refuted
            || conclusions
                .iter()
                .all(|&atom| self.engine.state.is_true(atom));
        self.engine.backtrack(0);
        holds
    }

    fn refutes(&mut self, atoms: &[Atom]) -> bool {
        self.implies(atoms, &[Atom::FALSE])
    }

    fn may_be_shared(&mut self, node: usize) -> bool {
        let vehicles = self.successors.len();
        (0..vehicles).any(|vehicle| {
            let later: Vec<Atom> = (vehicle + 1..vehicles)
                .map(|own| self.skips(own, node))
                .collect();
            !self.implies(&[!self.skips(vehicle, node)], &later)
        })
    }

    fn may_leave_out(&mut self, node: usize) -> bool {
        let skipped: Vec<Atom> = (0..self.successors.len())
            .map(|own| self.skips(own, node))
            .collect();
        !self.refutes(&skipped)
    }

    /// `None` unless the circuits share no customer, and each that is not empty passes its depot.
    fn layers(&mut self, circuits: Vec<Circuit>) -> Option<Layers> {
        let n = circuits[0].succ.len();
        let shared: Vec<usize> = (0..n).filter(|&node| self.may_be_shared(node)).collect();
        let depots = (0..circuits.len()).map(|vehicle| self.depot(vehicle, &shared));
        let depots: Vec<Depot> = depots.collect::<Option<_>>()?;
        let is_depot = |node: &usize| depots.iter().any(|own| [own.start, own.end].contains(node));
        let customers: Vec<usize> = (0..n).filter(|node| !is_depot(node)).collect();
        for (vehicle, depot) in depots.iter().enumerate() {
            let stays = self.skips(vehicle, depot.start);
            let visits: Vec<Atom> = customers
                .iter()
                .map(|&node| !self.skips(vehicle, node))
                .collect();
            if !visits
                .into_iter()
                .all(|visit| self.refutes(&[stays, visit]))
            {
                return None;
            }
        }
        (customers.len() >= MIN_CUSTOMERS).then_some(Layers {
            circuits,
            depots,
            customers,
        })
    }

    /// The one shared node, or two with a fixed arc between them, or else a node of its own.
    fn depot(&self, vehicle: usize, shared: &[usize]) -> Option<Depot> {
        let state = &self.engine.state;
        let linked = |end: usize, start: usize| {
            state
                .is_true(self.arc(vehicle, end, start))
                .then_some(Depot { start, end })
        };
        match *shared {
            [] => {
                let mut nodes = 0..self.successors[vehicle].len();
                nodes
                    .rfind(|&node| state.is_false(self.skips(vehicle, node)))
                    .map(Depot::at)
            }
            [node] => Some(Depot::at(node)),
            [a, b] => linked(a, b).or(linked(b, a)),
            _ => None,
        }
    }
}

/// The constraints over nothing but which vehicles skip one customer, and perhaps a depot.
fn structure(model: &Model, usage: &Usage, layers: &Layers) -> Vec<usize> {
    let mut node_of = hashbrown::HashMap::new();
    for (circuit, node) in
        (layers.circuits.iter()).flat_map(|own| (0..own.succ.len()).map(move |node| (own, node)))
    {
        node_of.insert(circuit.succ[node], node);
        for index in usage.of_var(circuit.succ[node]) {
            if let Constraint::Linear(linear) = &model.constraints[index]
                && let Condition::Iff(flag) = linear.condition
                && linear.relation != Relation::Le
                && let Some((_, values)) = unary(model, linear)
                && values.contains(circuit.first + node as i64) == (linear.relation == Relation::Eq)
            {
                node_of.insert(flag.var, node);
            }
        }
    }
    let is_structure = |&index: &usize| {
        let constraint = &model.constraints[index];
        let mut vars = constraint.vars();
        vars.retain(|&var| model.fixed_value(var).is_none());
        let nodes: Option<Vec<usize>> = vars.iter().map(|var| node_of.get(var).copied()).collect();
        let is_customer = |node: &usize| layers.customers.binary_search(node).is_ok();
        let customers: Vec<usize> = nodes
            .iter()
            .flatten()
            .copied()
            .filter(is_customer)
            .collect();
        let is_rule = constraint
            .condition()
            .is_some_and(|own| own == Condition::Always);
        is_rule
            && customers
                .first()
                .is_some_and(|first| customers.iter().all(|own| own == first))
    };
    (0..model.constraints.len()).filter(is_structure).collect()
}

/// The totals of `weighted_subcircuit`. A loop's price is paid unless its node is visited.
fn stated_sums(model: &Model, layers: &Layers) -> Vec<RouteSum> {
    let mut sums = Vec::new();
    for (index, constraint) in model.constraints.iter().enumerate() {
        let Constraint::ArcSum(sum) = constraint else {
            continue;
        };
        let Some(vehicle) = layers
            .circuits
            .iter()
            .position(|circuit| sum.covers(circuit))
        else {
            continue;
        };
        let (depot, places) = (layers.depots[vehicle], layers.customers.len() + 1);
        let idle = |node: usize| match node {
            _ if node == depot.start => sum.values.at(node, depot.end),
            _ if node == depot.end => sum.values.at(node, depot.start),
            _ => sum.values.at(node, node),
        };
        let mut fits = true;
        let mut by_layer = vec![None; layers.circuits.len()];
        by_layer[vehicle] = Some(ArcValues::from_fn(places, |from, to| {
            let tail = layers.customers.get(from).copied().unwrap_or(depot.start);
            let head = layers.customers.get(to).copied().unwrap_or(depot.end);
            let amount = crate::model::as_value(
                i128::from(sum.values.at(tail, head)) - i128::from(idle(tail)),
            );
            fits &= amount.is_some();
            amount.unwrap_or(0)
        }));
        let constant: i128 = (0..sum.succ.len()).map(|node| i128::from(idle(node))).sum();
        sums.extend(fits.then(|| RouteSum {
            by_layer,
            rest: Linear::new(vec![(-1, sum.total)], Relation::Eq, -constant),
            is_exact: true,
            sources: vec![index],
        }));
    }
    sums
}

/// A vehicle's successor of a customer is the giant tour's if it has the customer, and else a loop.
fn tie(model: &mut Model, tour: &Tour, layers: &Layers) -> Option<()> {
    let (labels, first) = (tour.labels.as_ref()?, layers.circuits[0].first);
    let value = |node: usize| first + node as i64;
    let mut next_values = hashbrown::HashMap::new();
    for (vehicle, (circuit, depot)) in layers.circuits.iter().zip(&layers.depots).enumerate() {
        let nodes = layers.customers.iter().copied().chain([depot.end]);
        let values: Vec<i64> = nodes.map(value).collect();
        let first_value = tour.next_value(model, tour.routes.depots[vehicle].start, &values);
        let terms = vec![(1, first_value), (-1, circuit.succ[depot.start])];
        model
            .constraints
            .push(Constraint::Linear(Linear::new(terms, Relation::Eq, 0)));
        for (place, &node) in layers.customers.iter().enumerate() {
            let next = *(next_values.entry((place, depot.end)))
                .or_insert_with(|| tour.next_value(model, tour.node_of[place], &values));
            let is_own = Linear::new(
                vec![(1, labels.vars[place])],
                Relation::Eq,
                labels.numbers[vehicle].into(),
            );
            let is_own = super::tour::define(model, None, Constraint::Linear(is_own));
            let cells = Cells::Vars(vec![model.constant(value(node)), next]);
            model.constraints.push(Constraint::Element {
                index: is_own.var,
                first: 0,
                cells,
                result: circuit.succ[node],
            });
        }
    }
    Some(())
}

/// A slot for each vehicle and place.
struct LayerSlots<'a> {
    model: &'a Model,
    layers: &'a Layers,
    /// By node.
    place_of: Vec<Option<usize>>,
}

impl<'a> LayerSlots<'a> {
    fn new(model: &'a Model, layers: &'a Layers) -> Self {
        let nodes = 0..layers.circuits[0].succ.len();
        let place_of = nodes
            .map(|node| layers.customers.binary_search(&node).ok())
            .collect();
        Self {
            model,
            layers,
            place_of,
        }
    }

    fn successor(&self, slot: usize) -> VarId {
        let (layer, place) = (slot / self.places(), slot % self.places());
        let node = self
            .layers
            .customers
            .get(place)
            .unwrap_or(&self.layers.depots[layer].start);
        self.layers.circuits[layer].succ[*node]
    }
}

impl Slots for LayerSlots<'_> {
    fn len(&self) -> usize {
        self.sites()
    }

    fn places(&self) -> usize {
        self.layers.customers.len() + 1
    }

    fn layers(&self) -> usize {
        self.layers.circuits.len()
    }

    fn choosers(&self, slot: usize) -> Vec<VarId> {
        vec![self.successor(slot)]
    }

    fn list(&self, slot: usize, most: usize, choices: &mut Vec<Choice>) {
        let (layer, tail) = (slot / self.places(), slot % self.places());
        let (var, end) = (self.successor(slot), self.layers.depots[layer].end);
        choices.clear();
        for value in spread_values(self.model.domain(var), most, slot) {
            let node = (value - self.layers.circuits[layer].first) as usize;
            // No arc can enter another depot's node.
            let Some(head) = self.place_of[node].or((node == end).then_some(self.places() - 1))
            else {
                continue;
            };
            let meaning = match head == tail {
                true => Meaning::Unused,
                false => Meaning::Leg(Leg::between(tail, head, layer, self.places())),
            };
            let assumption = Assumption::of(var, value);
            choices.push(Choice {
                assumption,
                meaning,
            });
        }
    }
}
