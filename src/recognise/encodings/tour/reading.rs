//! All that probing an encoding's slots has shown.

use hashbrown::HashSet;

use super::accumulating::Accumulating;
use super::labels::Labels;
use super::shape::Shape;
use crate::model::Model;
use crate::presolve::Usage;
use crate::recognise::reading::probe::Probe;
use crate::recognise::reading::slots::{Meaning, Slots};
use crate::recognise::reading::sums::{Effects, Sums, read_sums, wanted_variables};
use crate::recognise::route_sums::OwnSum;

pub struct Reading {
    pub shape: Shape,
    pub arrays: Vec<Accumulating>,
    pub sums: Sums,
    /// Those that the encoding knows by other means.
    pub own_sums: Vec<OwnSum>,
    pub labels: Option<Labels>,
    /// By layer, and row by row: the leg has not been refuted.
    pub is_possible: Vec<Vec<bool>>,
}

impl Reading {
    /// The first family of slots has all legs, and each slot of the others one visit. `None` if that would take too long.
    pub fn of(
        model: &Model,
        usage: &Usage,
        families: &[&dyn Slots],
        shape: Shape,
        arrays: Vec<Accumulating>,
    ) -> Option<Self> {
        let slots = families[0];
        let (places, layers) = (slots.places(), slots.layers());
        let mut probe = Probe::new(
            model,
            usage,
            families.iter().flat_map(|own| own.all_choosers()),
            &shape.structure,
        );
        let steps = arrays.iter().flat_map(|array| &array.sources);
        let taken: HashSet<usize> = steps.chain(&shape.structure).copied().collect();
        let is_candidate = |index: usize| !taken.contains(&index);
        let is_wanted = wanted_variables(&probe, places, layers, &is_candidate);
        let effects = families
            .iter()
            .map(|&own| Effects::find(&mut probe, own, &is_wanted));
        let effects: Vec<Effects> = effects.collect::<Option<_>>()?;
        let mut is_possible = vec![vec![false; places * places]; layers];
        effects[0].for_each_meaning(|meaning| {
            if let Meaning::Leg(leg) = meaning {
                let is_kept =
                    |array: &Accumulating| array.tables[leg.layer].at(leg.tail, leg.head).is_some();
                is_possible[leg.layer][leg.tail * places + leg.head] |= arrays.iter().all(is_kept);
            }
        });
        let may_have_labels = layers > 1 && shape.has_sites_by_place;
        let mut reading = Self {
            sums: read_sums(model, usage, &effects, &is_candidate),
            labels: may_have_labels
                .then(|| Labels::find(&mut probe, slots, &shape))
                .flatten(),
            own_sums: Vec::new(),
            shape,
            arrays,
            is_possible,
        };
        for (layer, place) in effects[1..].iter().flat_map(Effects::refuted_visits) {
            reading.bar(layer, place);
        }
        Some(reading)
    }

    /// The layer's vehicle cannot visit the place.
    pub fn bar(&mut self, layer: usize, place: usize) {
        let places = self.shape.places();
        for other in (0..places).filter(|&other| other != place) {
            self.is_possible[layer][place * places + other] = false;
            self.is_possible[layer][other * places + place] = false;
        }
    }

    /// Whether the vehicle can take the leg, or with `None` whether any can.
    pub fn has_leg(&self, vehicle: Option<usize>, tail: usize, head: usize) -> bool {
        let at = tail * self.shape.places() + head;
        match vehicle.filter(|_| self.is_possible.len() > 1) {
            Some(vehicle) => self.is_possible[vehicle][at],
            None => self.is_possible.iter().any(|layer| layer[at]),
        }
    }
}
