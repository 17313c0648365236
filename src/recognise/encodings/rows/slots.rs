//! Each two neighbours in a row are a slot, and each position is a site.

use super::chains::Grid;
use super::occurrences::Occurrences;
use crate::model::{MAX_VALUE, Model, VarId};
use crate::recognise::reading::probe::Assumption;
use crate::recognise::reading::slots::{Choice, Leg, Meaning, Slots, spread};

pub struct Places {
    /// By place, in rising order. The depot has a filler's value, or one that no customer has.
    pub values: Vec<i64>,
    pub depot: Option<usize>,
    pub fillers: Vec<i64>,
}

impl Places {
    pub fn new(occurrences: &Occurrences, has_depot: bool) -> Option<Self> {
        let mut values = occurrences.customers.clone();
        let gap = values
            .windows(2)
            .find(|pair| pair[1] > pair[0] + 1)
            .map(|pair| pair[0] + 1);
        let beyond = values.last().filter(|&&last| last < MAX_VALUE - 1)? + 1;
        let home = occurrences
            .fillers
            .last()
            .copied()
            .or(gap)
            .unwrap_or(beyond);
        let depot = has_depot.then(|| values.partition_point(|&value| value < home));
        if let Some(depot) = depot {
            values.insert(depot, home);
        }
        Some(Self {
            values,
            depot,
            fillers: occurrences.fillers.clone(),
        })
    }

    pub fn customers(&self) -> impl Iterator<Item = i64> + '_ {
        let places = (0..self.values.len()).filter(|&place| Some(place) != self.depot);
        places.map(|place| self.values[place])
    }

    /// `None` for a value that no cell can take.
    pub fn of(&self, value: i64) -> Option<usize> {
        let place = self.values.binary_search(&value).ok();
        place.or(self.depot.filter(|_| self.fillers.contains(&value)))
    }

    /// The least and the greatest value, of places and fillers.
    pub fn range(&self) -> (i64, i64) {
        let all = || self.values.iter().chain(&self.fillers).copied();
        (all().min().unwrap_or(0), all().max().unwrap_or(0))
    }
}

/// An end is a cell, or else the depot.
struct Slot {
    tail: Option<VarId>,
    head: Option<VarId>,
    layer: usize,
    from: usize,
    to: usize,
}

pub struct RowSlots<'a> {
    model: &'a Model,
    grid: &'a Grid,
    places: &'a Places,
    slots: Vec<Slot>,
    /// What any open cell may hold, each with its place.
    open_values: Vec<(i64, usize)>,
}

impl<'a> RowSlots<'a> {
    pub fn new(model: &'a Model, grid: &'a Grid, places: &'a Places) -> Self {
        let (mut slots, mut first_site) = (Vec::new(), 0);
        for (layer, row) in grid.rows.iter().enumerate() {
            let cells = row.iter().copied().map(Some);
            let ends: Vec<Option<VarId>> = match grid.is_cyclic {
                true => cells.chain([Some(row[0])]).collect(),
                false => [None].into_iter().chain(cells).chain([None]).collect(),
            };
            for (pair, from) in ends.windows(2).zip(first_site..) {
                slots.push(Slot {
                    tail: pair[0],
                    head: pair[1],
                    layer,
                    from,
                    to: from + 1,
                });
            }
            first_site += ends.len();
        }
        let fixed: Vec<i64> = grid
            .cells()
            .iter()
            .filter_map(|&cell| model.fixed_value(cell))
            .collect();
        let customers = places.customers().filter(|value| !fixed.contains(value));
        let values = customers.chain(places.fillers.iter().copied());
        Self {
            open_values: values
                .filter_map(|value| Some((value, places.of(value)?)))
                .collect(),
            model,
            grid,
            places,
            slots,
        }
    }

    pub fn depot_sites(&self) -> Vec<[usize; 2]> {
        let starts = self.slots.iter().filter(|slot| slot.tail.is_none());
        let ends = self.slots.iter().filter(|slot| slot.head.is_none());
        starts
            .zip(ends)
            .map(|(start, end)| [start.from, end.to])
            .collect()
    }

    /// The values of one end with their places. A slot that is not repeated heeds the domain.
    fn values(&self, end: Option<VarId>, is_repeated: bool) -> Vec<(i64, usize)> {
        let Some(cell) = end else {
            return Vec::from_iter(self.places.depot.map(|depot| (0, depot)));
        };
        if let Some(value) = self.model.fixed_value(cell) {
            return Vec::from_iter(self.places.of(value).map(|place| (value, place)));
        }
        let is_held = |own: &(i64, usize)| is_repeated || self.model.domain(cell).contains(own.0);
        self.open_values.iter().copied().filter(is_held).collect()
    }
}

impl Slots for RowSlots<'_> {
    fn len(&self) -> usize {
        self.slots.len()
    }

    fn places(&self) -> usize {
        self.places.values.len()
    }

    fn layers(&self) -> usize {
        self.grid.rows.len()
    }

    fn sites(&self) -> usize {
        self.slots.len() + self.layers()
    }

    fn choosers(&self, slot: usize) -> Vec<VarId> {
        let Slot { tail, head, .. } = self.slots[slot];
        tail.into_iter().chain(head).collect()
    }

    fn repeated_leg(&self, slot: usize) -> Option<Leg> {
        let Slot {
            tail,
            head,
            layer,
            from,
            to,
        } = self.slots[slot];
        let is_open = |cell: VarId| self.model.fixed_value(cell).is_none();
        (is_open(tail?) && is_open(head?)).then_some(Leg {
            tail: 0,
            head: 0,
            layer,
            from,
            to,
        })
    }

    fn list(&self, at: usize, most: usize, choices: &mut Vec<Choice>) {
        let (slot, is_repeated) = (&self.slots[at], self.repeated_leg(at).is_some());
        let (tails, heads) = (
            self.values(slot.tail, is_repeated),
            self.values(slot.head, is_repeated),
        );
        let is_open = |cell: &VarId| self.model.fixed_value(*cell).is_none();
        choices.clear();
        for pair in spread(tails.len() * heads.len(), most, at) {
            let ((before, tail), (after, head)) =
                (tails[pair / heads.len()], heads[pair % heads.len()]);
            let leg = Leg {
                tail,
                head,
                layer: slot.layer,
                from: slot.from,
                to: slot.to,
            };
            let meaning = match (Some(tail) == self.places.depot, tail == head) {
                (true, true) => Meaning::Padding(leg),
                (true, false) if slot.tail.is_none() => Meaning::Leg(leg),
                (false, false) => Meaning::Leg(leg),
                // No customer comes twice, or after a filler.
                _ => continue,
            };
            let first = slot.tail.filter(is_open).map(|cell| (cell, before));
            let second = slot.head.filter(is_open).map(|cell| (cell, after));
            let assumption = Assumption {
                given: first.filter(|_| second.is_some()),
                own: [second.or(first), None, None],
            };
            choices.push(Choice {
                assumption,
                meaning,
            });
        }
    }
}
