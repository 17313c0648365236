//! How the nodes of a circuit stand for places and vehicles.

use crate::model::{Circuit, Model, VarId};
use crate::recognise::draft::arcs_of;
use crate::routing::{ArcSet, Depot};

#[derive(Clone)]
pub struct Routes {
    pub circuit: Circuit,
    pub arcs: ArcSet,
    /// By node.
    pub place_of: Vec<usize>,
    /// By vehicle. Where layers are told apart, each is one vehicle.
    pub depots: Vec<Depot>,
    /// By vehicle and node, if it is known: the one cannot serve the other.
    pub is_barred: Vec<Vec<bool>>,
    /// By node: the vehicle that starts there, and the one that ends there.
    starting: Vec<Option<usize>>,
    ending: Vec<Option<usize>>,
}

impl Routes {
    pub fn new(model: &Model, circuit: Circuit, place_of: Vec<usize>, depots: Vec<Depot>) -> Self {
        let (mut starting, mut ending) = (vec![None; place_of.len()], vec![None; place_of.len()]);
        for (vehicle, depot) in depots.iter().enumerate() {
            starting[depot.start] = Some(vehicle);
            ending[depot.end] = Some(vehicle);
        }
        Self {
            arcs: arcs_of(model, &circuit),
            circuit,
            place_of,
            depots,
            is_barred: Vec::new(),
            starting,
            ending,
        }
    }

    /// `labels` has the number of the vehicle at each node, and `numbers` that of each vehicle.
    pub fn bar_by_labels(&mut self, model: &Model, labels: &[VarId], numbers: &[i64]) {
        let is_barred = |number: i64, node: usize| {
            !self.is_depot(node) && !model.domain(labels[node]).contains(number)
        };
        let barred = |&number: &i64| {
            (0..labels.len())
                .map(|node| is_barred(number, node))
                .collect()
        };
        self.is_barred = numbers.iter().map(barred).collect();
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.place_of.len()
    }

    pub fn is_depot(&self, node: usize) -> bool {
        self.starting[node].or(self.ending[node]).is_some()
    }

    /// The one vehicle that can take the arc, if it starts or ends a route.
    pub fn vehicle_on(&self, tail: usize, head: usize) -> Option<usize> {
        self.starting[tail].or(self.ending[head])
    }

    /// Whether a vehicle ends where the next one starts.
    pub fn shares_ends(&self) -> bool {
        self.depots
            .iter()
            .any(|depot| self.starting[depot.end].is_some())
    }

    /// Whether the arcs from this node only lead on to the next vehicle.
    pub fn is_link(&self, tail: usize) -> bool {
        self.ending[tail].is_some() && self.starting[tail].is_none()
    }
}
