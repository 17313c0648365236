//! Probes every leg, and finds how far each array rises along it.

use std::collections::BTreeSet;

use hashbrown::HashSet;

use super::paths::{Direction, Reach, Reader};
use super::table::{Step, StepTable, clamp_step};
use crate::model::VarId;
use crate::recognise::reading::probe::{Bounds, Link, LinkKind};
use crate::recognise::reading::slots::{Leg, Meaning, Slots};
use crate::recognise::reading::twins::{MAX_REPEATED_LEGS, find_twin};

/// By site: the variable with which it is left, and that with which it is entered.
#[derive(Clone)]
pub struct Values {
    pub leaving: Vec<VarId>,
    pub entering: Vec<VarId>,
}

impl Values {
    /// The same for leaving and entering, with `zero` where the array has no variable.
    pub fn alike(array: &[Option<VarId>], zero: VarId) -> Self {
        let leaving: Vec<VarId> = array.iter().map(|var| var.unwrap_or(zero)).collect();
        let entering = leaving.clone();
        Self { leaving, entering }
    }
}

pub struct Measured {
    /// By layer.
    pub tables: Vec<StepTable>,
    /// The indices of the constraints that it was read from.
    pub sources: HashSet<usize>,
    /// No helper variable for a selected cell has bounds that say more than the steps.
    pub has_plain_bounds: bool,
}

/// A repeated slot that has been probed, and all constraints that its steps rely on.
struct Pattern {
    slot: usize,
    leg: Leg,
    constraints: Vec<usize>,
}

struct Measurer<'r, 'a> {
    reader: &'r mut Reader<'a>,
    arrays: &'r [Values],
    /// By array and variable.
    is_value: Vec<Vec<bool>>,
    measured: Vec<Measured>,
    /// Present while a pattern is probed.
    relied_on: Option<BTreeSet<usize>>,
    reach: Reach,
    evidence: Evidence,
}

/// What one step was concluded from.
#[derive(Default)]
struct Evidence {
    /// Links on a path between the two values, or of this probe's own.
    sources: Vec<usize>,
    /// Links that always hold, and only gave a bound.
    others: Vec<usize>,
    vars: Vec<VarId>,
}

/// By array. `None` if that would take too long.
pub fn measure(
    reader: &mut Reader,
    slots: &dyn Slots,
    arrays: &[Values],
    is_wanted: &dyn Fn(&Leg) -> bool,
) -> Option<Vec<Measured>> {
    let mut measurer = Measurer::new(reader, slots, arrays);
    let (mut patterns, mut choices) = (Vec::<Pattern>::new(), Vec::new());
    let mut repeated_legs = 0;
    for slot in 0..slots.len() {
        let repeated = slots.repeated_leg(slot);
        let is_twin = |leg: Leg| {
            let mut known = patterns.iter().filter(|own| own.leg.layer == leg.layer);
            known.any(|pattern| measurer.takes_as_twin(slots, pattern, slot, leg))
        };
        if repeated.is_some_and(is_twin) {
            continue;
        }
        measurer.relied_on = repeated.map(|_| BTreeSet::new());
        slots.list(slot, usize::MAX, &mut choices);
        for choice in &choices {
            let Some(leg) = leg_of(choice.meaning).filter(is_wanted) else {
                continue;
            };
            if !measurer.reader.assume(&choice.assumption) {
                measurer.note_refutation();
                continue;
            }
            for array in 0..arrays.len() {
                measurer.measure_leg(array, leg, matches!(choice.meaning, Meaning::Padding(_)));
            }
        }
        if let Some((leg, constraints)) = repeated.zip(measurer.relied_on.take()) {
            repeated_legs += choices.len();
            let constraints = constraints.into_iter().collect();
            patterns.push(Pattern {
                slot,
                leg,
                constraints,
            });
        }
        if repeated_legs > MAX_REPEATED_LEGS {
            return None;
        }
    }
    Some(measurer.measured)
}

fn leg_of(meaning: Meaning) -> Option<Leg> {
    match meaning {
        Meaning::Leg(leg) | Meaning::Padding(leg) => Some(leg),
        _ => None,
    }
}

impl<'r, 'a> Measurer<'r, 'a> {
    fn new(reader: &'r mut Reader<'a>, slots: &dyn Slots, arrays: &'r [Values]) -> Self {
        let model = reader.probe.model;
        let is_value = |values: &Values| {
            let mut is_value = vec![false; model.variables.len()];
            for &var in values.leaving.iter().chain(&values.entering) {
                is_value[var.index()] = model.fixed_value(var).is_none();
            }
            is_value
        };
        let blank = |_| Measured {
            tables: vec![StepTable::new(slots.places()); slots.layers()],
            sources: HashSet::new(),
            has_plain_bounds: true,
        };
        Self {
            reader,
            arrays,
            is_value: arrays.iter().map(is_value).collect(),
            measured: arrays.iter().map(blank).collect(),
            relied_on: None,
            reach: Reach::default(),
            evidence: Evidence::default(),
        }
    }

    /// If it is, the pattern's steps hold for the slot too.
    fn takes_as_twin(
        &mut self,
        slots: &dyn Slots,
        pattern: &Pattern,
        slot: usize,
        leg: Leg,
    ) -> bool {
        let choosers = slots.choosers(pattern.slot).into_iter();
        let mut pairs: Vec<_> = choosers.zip(slots.choosers(slot)).collect();
        for values in self.arrays {
            pairs.push((values.leaving[pattern.leg.from], values.leaving[leg.from]));
            pairs.push((values.entering[pattern.leg.to], values.entering[leg.to]));
        }
        let Some(twin) = find_twin(&self.reader.probe, &pattern.constraints, &pairs) else {
            return false;
        };
        for (own, image) in pattern.constraints.iter().zip(twin.constraints) {
            for measured in &mut self.measured {
                if measured.sources.contains(own) {
                    measured.sources.insert(image);
                }
            }
        }
        true
    }

    fn measure_leg(&mut self, array: usize, leg: Leg, is_padding: bool) {
        let from = self.arrays[array].leaving[leg.from];
        let to = self.arrays[array].entering[leg.to];
        let probe = &self.reader.probe;
        let are_open = probe.value(from).is_none() && probe.value(to).is_none();
        let (declared_from, declared_to) =
            (Bounds::of(probe.model, from), Bounds::of(probe.model, to));
        let [target_from, target_to] = [from, to].map(|var| Some(var).filter(|_| are_open));

        let (latest_from, rise) = self.search(array, from, Direction::Up, target_to);
        if from == to && self.reach.is_impossible && self.relied_on.is_none() {
            return self.note_evidence(Some(array));
        }
        let (latest_to, fall) = self.search(array, to, Direction::Up, target_from);
        let (earliest_from, _) = self.search(array, from, Direction::Down, target_to);
        let (earliest_to, _) = self.search(array, to, Direction::Down, target_from);
        let at_tail = Bounds {
            min: earliest_from,
            max: latest_from,
        };
        let at_head = Bounds {
            min: earliest_to,
            max: latest_to,
        };
        // Where there is a path, a step that includes the waiting would only blur the travel time.
        let step = |path: Option<i128>, declared: [Bounds; 2], probed: [Bounds; 2]| {
            let by_bounds = |[low, high]: [Bounds; 2]| i128::from(high.min) - i128::from(low.max);
            match path {
                _ if from == to => 0,
                Some(path) => clamp_step(path.max(by_bounds(declared))),
                None => clamp_step(by_bounds(probed)),
            }
        };
        let found = Step {
            step: step(rise, [declared_from, declared_to], [at_tail, at_head]),
            back_step: step(fall, [declared_to, declared_from], [at_head, at_tail]),
            is_linked: rise.or(fall).is_some(),
        };
        if are_open && from != to && self.measured[array].has_plain_bounds {
            self.measured[array].has_plain_bounds = self.has_plain_bounds([from, to], found);
        }
        let table = &mut self.measured[array].tables[leg.layer];
        match is_padding {
            true => table.padding = Some(table.padding.map_or(found, |known| known.weaker(found))),
            false => table.add(leg.tail, leg.head, found, [at_tail, at_head]),
        }
        // Arrays may share a constant.
        let is_value = |var: VarId| [from, to].contains(&var) && self.is_value[array][var.index()];
        let selects = |link: &&Link| link.kind == LinkKind::Selection && is_value(link.to);
        let selections = self.reader.links.iter().filter(selects);
        (self.evidence.sources).extend(selections.map(|link| link.source as usize));
        self.note_evidence(Some(array));
    }

    /// The bound that the start gets from that direction, and its distance from the target.
    fn search(
        &mut self,
        array: usize,
        start: VarId,
        direction: Direction,
        target: Option<VarId>,
    ) -> (i64, Option<i128>) {
        let (reader, reach, evidence) = (&*self.reader, &mut self.reach, &mut self.evidence);
        let is_value = &self.is_value[array];
        let target = target.filter(|&target| target != start);
        reader.explore(reach, start, direction, target, |var| is_value[var.index()]);
        let (limit, place) = reader.limit(reach, direction, target);
        let bounded = reach.found[place].var;
        evidence.vars.push(bounded);
        // A link that always holds is part of the leg if something beyond it depends on the leg.
        let mut is_within = reader.probe.cause_of(bounded).is_some();
        for source in reach.path(place).map(|link| link.source as usize) {
            is_within |= reader.probe.has_touched(source);
            match is_within {
                true => evidence.sources.push(source),
                false => evidence.others.push(source),
            }
        }
        let place = target.and_then(|target| reach.place_of(target));
        let place = place.filter(|_| direction == Direction::Up);
        let path = place.into_iter().flat_map(|place| reach.path(place));
        evidence
            .sources
            .extend(path.map(|link| link.source as usize));
        (limit, place.map(|place| reach.found[place].distance))
    }

    /// Whether the result of an element that selects one of the two values may take all that the
    /// steps and their domains allow.
    fn has_plain_bounds(&self, [from, to]: [VarId; 2], found: Step) -> bool {
        let probe = &self.reader.probe;
        let is_plain = |selection: &Link| {
            let (other, rise, fall) = match selection.from == to {
                true => (from, found.step, found.back_step),
                false => (to, found.back_step, found.step),
            };
            let (cell, other) = (probe.bounds(selection.from), probe.bounds(other));
            let least = i128::from(cell.min).max(i128::from(other.min) + i128::from(rise));
            let most = i128::from(cell.max).min(i128::from(other.max) - i128::from(fall));
            let declared = Bounds::of(probe.model, selection.to);
            i128::from(declared.min) <= least && most <= i128::from(declared.max)
        };
        let selects = |link: &&Link| {
            link.kind == LinkKind::Selection
                && [from, to].contains(&link.from)
                && ![from, to].contains(&link.to)
        };
        self.reader.links.iter().filter(selects).all(is_plain)
    }

    /// A leg that breaks a window is refuted by the constraint that would have given its step.
    fn note_refutation(&mut self) {
        let vars = self.reader.probe.refuting_variables();
        let is_concerned = |is_value: &Vec<bool>| vars.iter().any(|var| is_value[var.index()]);
        let array = self.is_value.iter().position(is_concerned);
        self.evidence.sources.extend(self.reader.probe.conflict());
        self.note_evidence(array);
    }

    /// Following the causes back takes as long as the probe did, so it is skipped unless a pattern
    /// needs all of them, or there is a new source.
    fn note_evidence(&mut self, array: Option<usize>) {
        let Evidence {
            sources,
            others,
            vars,
        } = &mut self.evidence;
        let probe = &self.reader.probe;
        if let Some(known) = array.map(|array| &mut self.measured[array].sources) {
            let has_moved = |&var: &VarId| probe.bounds(var) != Bounds::of(probe.model, var);
            if sources.iter().any(|source| !known.contains(source)) || vars.iter().any(has_moved) {
                probe.explain(sources, vars);
                known.extend(sources.iter().copied());
            }
        }
        if let Some(relied_on) = &mut self.relied_on {
            sources.append(others);
            probe.explain(sources, vars);
            relied_on.extend(sources.iter().copied());
        }
        sources.clear();
        others.clear();
        vars.clear();
    }
}
