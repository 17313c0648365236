//! Routes as 0/1 variables for the arcs: a matrix, one for each vehicle, or a list.
//!
//! FlatZinc has lost the indices, so the graph is rebuilt from the constraints. `counts` reads the
//! sums of arcs, and `vertices` finds those that enter and leave one node, with the help of `keys`.
//! `network` makes customers, vehicles and a depot of them. A circuit is added only if ranks, loads,
//! times or `flows` then rule out every cycle apart from the depot.

mod counts;
mod flows;
mod keys;
mod network;
mod vertices;
mod visits;

use std::collections::BTreeMap;

use super::Encoding;
use super::tour::{ArcFlags, Reading, Shape, Steps, Tour, has_no_cycles, read_arrays};
use crate::graph::ArcEnds;
use crate::model::{Constraint, Linear, Literal, Model, Relation, VarId};
use crate::presolve::Usage;
use crate::recognise::encoded::{Encoded, Written};
use counts::Counts;
use flows::Flow;
use keys::Keys;
use network::Network;
use vertices::Vertices;
use visits::Visits;

/// Each try probes all arcs.
const MAX_TRIES: usize = 3;

pub struct Arcs;

impl Encoding for Arcs {
    fn add_circuits(&self, model: &mut Model, usage: &Usage) -> Vec<Encoded> {
        Vec::from_iter(add_circuit(model, usage))
    }
}

fn add_circuit(model: &mut Model, usage: &Usage) -> Option<Encoded> {
    let counts = Counts::of(model)?;
    model.constant(0);
    let mut keys = Keys::new(model, usage, &counts);
    let vertices = Vertices::find(&counts, &mut keys)?;
    let read = |attempt: usize| {
        let network = Network::new(&counts, &vertices, attempt)?;
        let reading = read(model, usage, &network, &keys.flows)?;
        // Times grow along the routes, so if they fall, heads were taken for tails.
        let telling = reading
            .arrays
            .iter()
            .min_by_key(|own| own.is_idle(&reading.shape));
        if telling.is_some_and(|array| array.is_negated) {
            let network = network.reversed();
            let reading = read(model, usage, &network, &keys.flows)?;
            return Some((network, reading));
        }
        Some((network, reading))
    };
    let (network, reading) = (0..MAX_TRIES).find_map(read)?;
    let tour = Tour::post(model, reading);
    tie(model, &tour, &network);
    let bits: Vec<VarId> = network.arcs.iter().map(|arc| arc.bit).collect();
    Some(tour.finish(model, Written::new("0/1 variables for the arcs", &bits)))
}

/// `None` unless the arcs of each layer can form no cycle apart from the depot.
fn read(
    model: &Model,
    usage: &Usage,
    network: &Network,
    flows: &flows::Carriers,
) -> Option<Reading> {
    let flow = Flow::find(model, usage, network, flows);
    let must_leave = network.must_leave.clone();
    let mut structure = network.structure.clone();
    structure.extend(flow.iter().flat_map(|flow| &flow.sources));
    let shape = Shape::by_place(
        network.is_optional.clone(),
        network.layers,
        must_leave,
        structure,
    );
    let arrays = read_arrays(model, usage, network, &shape);
    for layer in 0..network.layers {
        let inner = network
            .arcs
            .iter()
            .filter(|arc| arc.layer == layer && network.is_inner(arc));
        let legs = inner.map(|arc| ArcEnds::new(arc.tail, arc.head)).collect();
        let mut steps: Vec<Steps> = arrays.iter().map(|array| array.steps_in(layer)).collect();
        steps.extend(flow.iter().map(|flow| flow.steps_in(layer)));
        has_no_cycles(shape.places(), legs, &steps).then_some(())?;
    }
    let mut reading = Reading::of(
        model,
        usage,
        &[network, &Visits::of(model, usage, network)],
        shape,
        arrays,
    )?;
    for &(layer, place) in &network.barred {
        reading.bar(layer, place);
    }
    reading
        .own_sums
        .extend(flow.iter().flat_map(|flow| flow.loads(network)));
    Some(reading)
}

fn tie(model: &mut Model, tour: &Tour, network: &Network) {
    // Two depots give parallel arcs, and any vehicle's loop leaves its place out.
    let mut by_leg: BTreeMap<(Option<usize>, [usize; 2]), Vec<VarId>> = BTreeMap::new();
    for arc in &network.arcs {
        let vehicle = Some(arc.layer).filter(|_| network.layers > 1 && arc.tail != arc.head);
        by_leg
            .entry((vehicle, [arc.tail, arc.head]))
            .or_default()
            .push(arc.bit);
    }
    let mut flags = ArcFlags::new(tour);
    for ((vehicle, ends), bits) in by_leg {
        if let [bit] = bits[..] {
            flags.tie(model, Some(Literal::positive(bit)), vehicle, ends);
            continue;
        }
        let any = Literal::positive(model.add_auxiliary(crate::model::IntSet::range(0, 1)));
        flags.tie(model, Some(any), vehicle, ends);
        let terms = bits
            .iter()
            .map(|&bit| (1, bit))
            .chain([(-1, any.var)])
            .collect();
        model
            .constraints
            .push(Constraint::Linear(Linear::new(terms, Relation::Eq, 0)));
    }
}
