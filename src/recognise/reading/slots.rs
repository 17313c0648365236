//! How a model chooses its arcs, whatever the encoding.
//!
//! A *slot* is a variable or two, whose values choose one leg or none: a successor, the 0/1 variable
//! of an arc, two neighbours in a sequence. Each leg of the routes is chosen by exactly one slot.
//! Legs join *places*. A *site* is where the model may keep a time or a load: a place, a place for
//! one vehicle, or a position in a sequence. A *layer* is a vehicle that the model tells apart.

use super::probe::Assumption;
use crate::model::{Circuit, IntSet, Model, VarId};

#[derive(Clone, Copy, Debug)]
pub struct Leg {
    pub tail: usize,
    pub head: usize,
    pub layer: usize,
    /// The sites at its two ends.
    pub from: usize,
    pub to: usize,
}

impl Leg {
    /// For a layer that has a site for each of the `places`.
    pub fn between(tail: usize, head: usize, layer: usize, places: usize) -> Self {
        Self {
            tail,
            head,
            layer,
            from: layer * places + tail,
            to: layer * places + head,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    Leg(Leg),
    /// The vehicle stays at the depot, while its sequence goes on from one site to the next.
    Padding(Leg),
    Unused,
    /// The vehicle leaves this place, for whichever other.
    Visit {
        place: usize,
        layer: usize,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub assumption: Assumption,
    pub meaning: Meaning,
}

pub trait Slots {
    fn len(&self) -> usize;

    fn places(&self) -> usize;

    fn layers(&self) -> usize {
        1
    }

    fn sites(&self) -> usize {
        self.layers() * self.places()
    }

    /// The variables of the slot.
    fn choosers(&self, slot: usize) -> Vec<VarId>;

    /// Replaces `choices` by all that the slot can take, or by about `most` from all over them.
    fn list(&self, slot: usize, most: usize, choices: &mut Vec<Choice>);

    /// Many slots may list the same values, with the same meanings but for the sites and the layer,
    /// so that what is found for one can do for others. For those: a leg with its sites and layer.
    fn repeated_leg(&self, _slot: usize) -> Option<Leg> {
        None
    }

    /// Whether a `Visit` may be chosen for a place that is left out, as a vehicle's number may.
    fn labels_all_places(&self) -> bool {
        false
    }

    fn all_choosers(&self) -> Vec<VarId> {
        (0..self.len())
            .flat_map(|slot| self.choosers(slot))
            .collect()
    }
}

/// The numbers below `count`: all, or `most` that are spread evenly but differ from slot to slot.
pub fn spread(count: usize, most: usize, slot: usize) -> impl Iterator<Item = usize> {
    let taken = count.min(most);
    let mut random = fastrand::Rng::with_seed(slot as u64);
    (0..taken).map(move |at| match taken == count {
        true => at,
        false => random.usize(at * count / taken..(at + 1) * count / taken),
    })
}

/// The same for the values of a domain.
pub fn spread_values(domain: &IntSet, most: usize, slot: usize) -> impl Iterator<Item = i64> + '_ {
    let (mut ranges, mut passed) = (domain.ranges(), 0);
    spread(domain.len() as usize, most, slot).map(move |at| {
        while at - passed > ranges[0].1.abs_diff(ranges[0].0) as usize {
            passed += ranges[0].1.abs_diff(ranges[0].0) as usize + 1;
            ranges = &ranges[1..];
        }
        ranges[0].0 + (at - passed) as i64
    })
}

/// A circuit's successors, each of which also sets a predecessor if the model has those.
pub struct Successors<'a> {
    pub model: &'a Model,
    pub circuit: &'a Circuit,
    pub predecessors: Option<&'a [VarId]>,
}

impl Slots for Successors<'_> {
    fn len(&self) -> usize {
        self.circuit.succ.len()
    }

    fn places(&self) -> usize {
        self.len()
    }

    fn choosers(&self, slot: usize) -> Vec<VarId> {
        let predecessor = self.predecessors.map(|vars| vars[slot]);
        predecessor
            .into_iter()
            .chain([self.circuit.succ[slot]])
            .collect()
    }

    fn list(&self, tail: usize, most: usize, choices: &mut Vec<Choice>) {
        let (var, first) = (self.circuit.succ[tail], self.circuit.first);
        choices.clear();
        for value in spread_values(self.model.domain(var), most, tail) {
            let head = (value - first) as usize;
            let mut assumption = Assumption::of(var, value);
            if let Some(predecessors) = self.predecessors {
                assumption = assumption.and(predecessors[head], first + tail as i64);
            }
            choices.push(Choice {
                assumption,
                meaning: Meaning::Leg(Leg::between(tail, head, 0, self.len())),
            });
        }
    }
}

/// A circuit's predecessors alone.
pub struct Predecessors<'a>(pub Successors<'a>);

impl Slots for Predecessors<'_> {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn places(&self) -> usize {
        self.len()
    }

    fn choosers(&self, slot: usize) -> Vec<VarId> {
        self.0.choosers(slot)
    }

    fn list(&self, head: usize, most: usize, choices: &mut Vec<Choice>) {
        self.0.list(head, most, choices);
        for choice in choices {
            if let Meaning::Leg(backward) = choice.meaning {
                choice.meaning = Meaning::Leg(Leg::between(backward.head, head, 0, self.len()));
            }
        }
    }
}
