//! What the arcs of one side of a node have in common: its rank or time, or the equation of its
//! flow. The other side of the node has the same, which is how the two are told to belong together.

use std::collections::{BTreeMap, BTreeSet};

use super::counts::Counts;
use super::flows::Carriers;
use crate::model::{Model, Relation, VarId};
use crate::presolve::Usage;
use crate::recognise::reading::bounding_linear;
use crate::recognise::reading::probe::{Assumption, Probe};
use crate::recognise::reading::steps::{Direction, Reach, Reader};

/// Enough to tell what the arcs of a side have in common.
const ARCS_PER_SIDE: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Key {
    Value(VarId),
    /// The index of a constraint.
    Equation(usize),
}

pub struct Keys<'a> {
    reader: Reader<'a>,
    has_standing_links: bool,
    pub flows: Carriers,
}

impl<'a> Keys<'a> {
    pub fn new(model: &'a Model, usage: &'a Usage, counts: &Counts) -> Self {
        let counted = counts.counts.iter().flat_map(|count| &count.bits);
        let balanced = counts
            .balances
            .iter()
            .flat_map(|own| own.sides.iter().flatten());
        let sources = counts
            .counts
            .iter()
            .flat_map(|count| &count.sources)
            .copied();
        let sources: Vec<usize> = sources
            .chain(counts.balances.iter().map(|own| own.source))
            .collect();
        let probe = Probe::new(model, usage, counted.chain(balanced).copied(), &sources);
        Self {
            reader: Reader::new(probe),
            has_standing_links: false,
            flows: Carriers::default(),
        }
    }

    /// Those that at least so many of the arcs have.
    pub fn of(&mut self, side: &[VarId], least: usize) -> BTreeSet<Key> {
        let mut votes: BTreeMap<Key, usize> = BTreeMap::new();
        for &bit in side
            .iter()
            .step_by(side.len().div_ceil(ARCS_PER_SIDE).max(1))
        {
            for key in self.of_arc(bit) {
                *votes.entry(key).or_default() += 1;
            }
        }
        votes.retain(|_, &mut count| count >= least);
        votes.into_keys().collect()
    }

    fn of_arc(&mut self, bit: VarId) -> BTreeSet<Key> {
        let (model, usage) = (self.reader.probe.model, self.reader.probe.usage);
        let mut keys = BTreeSet::new();
        if let Some(flow) = self.flows.find(&mut self.reader.probe, bit) {
            let is_equation = |&index: &usize| {
                bounding_linear(model, index).is_some_and(|own| own.relation == Relation::Eq)
            };
            keys.extend(usage.of_var(flow).filter(is_equation).map(Key::Equation));
        }
        self.reader.pretend(&Assumption::of(bit, 1));
        let ends = self
            .reader
            .links
            .iter()
            .flat_map(|link| [link.from, link.to]);
        for var in ends.filter(|&var| self.reader.probe.is_free(var)) {
            keys.insert(Key::Value(var));
            keys.extend(self.reader.probe.origin(var).map(Key::Value));
        }
        keys
    }

    /// Adds the variables that are always linked to the keys, as the time of leaving is to that of
    /// arriving.
    pub fn widen(&mut self, keys: &BTreeSet<Key>) -> BTreeSet<Key> {
        if !std::mem::replace(&mut self.has_standing_links, true) {
            self.reader.add_standing_links();
        }
        self.reader.assume(&Assumption::default());
        let (mut wider, mut reach) = (keys.clone(), Reach::default());
        for key in keys {
            for direction in [Direction::Up, Direction::Down] {
                if let &Key::Value(var) = key {
                    self.reader
                        .explore(&mut reach, var, direction, None, |_| false);
                    let open = reach
                        .found
                        .iter()
                        .filter(|own| self.reader.probe.is_free(own.var));
                    wider.extend(open.map(|own| Key::Value(own.var)));
                }
            }
        }
        wider
    }

    /// Finds the flows of all these arcs, if those probed so far have any.
    pub fn find_flows(&mut self, bits: impl Iterator<Item = VarId>) {
        for bit in bits.take(if self.flows.is_empty() { 0 } else { usize::MAX }) {
            self.flows.find(&mut self.reader.probe, bit);
        }
    }
}
