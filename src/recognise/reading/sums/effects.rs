//! Probes every choice of every slot, and keeps the bounds that it gives to the terms of sums.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use hashbrown::HashMap;

use crate::model::VarId;
use crate::recognise::reading::bounding_linear;
use crate::recognise::reading::probe::{Bounds, Probe};
use crate::recognise::reading::slots::{Choice, Meaning, Slots};
use crate::recognise::reading::twins::{MAX_REPEATED_LEGS, find_twin};

/// A variable in so few constraints may belong to one choice alone, as the cost of one arc does.
const FEW_CONSTRAINTS: usize = 3;

/// The bounds of a variable under each choice of a slot.
pub struct Effect {
    pub usual: Bounds,
    /// By rising place in the slot's list.
    pub exceptions: Vec<(u32, Bounds)>,
    /// The share of the possible choices that have a say in it.
    share: f64,
    /// Each choice leaves it one value.
    pub is_decided: bool,
}

#[derive(Clone)]
pub struct Owned {
    pub slot: usize,
    pub effect: Rc<Effect>,
    /// The constraints that lead from the slot to the variable.
    pub sources: Vec<usize>,
    /// Another slot has as much say in it.
    is_disputed: bool,
}

/// What probing one slot has shown.
struct Probed {
    slot: usize,
    is_possible: Rc<[bool]>,
    owned: Vec<(VarId, Owned)>,
    /// For a repeated slot: all the constraints that this relies on.
    constraints: Vec<usize>,
}

pub struct Effects<'s> {
    pub slots: &'s dyn Slots,
    /// By slot and choice.
    pub is_possible: Vec<Rc<[bool]>>,
    owners: HashMap<VarId, Owned>,
}

impl<'s> Effects<'s> {
    /// `None` if that would take too long.
    pub fn find(probe: &mut Probe, slots: &'s dyn Slots, is_wanted: &[bool]) -> Option<Self> {
        let mut effects = Self {
            slots,
            is_possible: Vec::new(),
            owners: HashMap::new(),
        };
        let (mut patterns, mut choices) = (Vec::new(), Vec::new());
        let mut repeated_legs = 0;
        for slot in 0..slots.len() {
            let is_repeated = slots.repeated_leg(slot).is_some();
            let mut known = patterns.iter().filter(|_| is_repeated);
            if let Some(twin) = known.find_map(|pattern| as_twin(probe, slots, pattern, slot)) {
                effects.add(&twin);
                continue;
            }
            slots.list(slot, usize::MAX, &mut choices);
            let probed = probe_slot(probe, slot, &choices, is_wanted, is_repeated);
            effects.add(&probed);
            if is_repeated {
                repeated_legs += choices.len();
                patterns.push(probed);
            }
            if repeated_legs > MAX_REPEATED_LEGS {
                return None;
            }
        }
        effects.owners.retain(|_, owned| !owned.is_disputed);
        Some(effects)
    }

    pub fn owner(&self, var: VarId) -> Option<&Owned> {
        self.owners.get(&var)
    }

    /// Calls `visit` for what each possible choice means, but only once for the twins in a layer.
    pub fn for_each_meaning(&self, mut visit: impl FnMut(Meaning)) {
        let (mut choices, mut seen) = (Vec::new(), BTreeSet::new());
        for (slot, is_possible) in self.is_possible.iter().enumerate() {
            if let Some(leg) = self.slots.repeated_leg(slot)
                && !seen.insert((leg.layer, is_possible.as_ptr()))
            {
                continue;
            }
            self.slots.list(slot, usize::MAX, &mut choices);
            for (choice, _) in choices.iter().zip(&**is_possible).filter(|pair| *pair.1) {
                visit(choice.meaning);
            }
        }
    }

    /// Each layer and place whose visit a probe has refuted.
    pub fn refuted_visits(&self) -> Vec<(usize, usize)> {
        let (mut choices, mut refuted) = (Vec::new(), Vec::new());
        for (slot, is_possible) in self.is_possible.iter().enumerate() {
            self.slots.list(slot, usize::MAX, &mut choices);
            for (choice, _) in choices.iter().zip(&**is_possible).filter(|pair| !*pair.1) {
                if let Meaning::Visit { place, layer } = choice.meaning {
                    refuted.push((layer, place));
                }
            }
        }
        refuted
    }

    /// Any slot's bounds are valid, so the owner is the one that says most.
    fn add(&mut self, probed: &Probed) {
        self.is_possible.push(probed.is_possible.clone());
        for (var, owned) in &probed.owned {
            match self.owners.get_mut(var) {
                Some(known) if known.effect.is_decided => {}
                Some(known)
                    if !owned.effect.is_decided && known.effect.share >= owned.effect.share =>
                {
                    known.is_disputed |= known.effect.share == owned.effect.share;
                }
                _ => drop(self.owners.insert(*var, owned.clone())),
            }
        }
    }
}

fn as_twin(probe: &Probe, slots: &dyn Slots, pattern: &Probed, slot: usize) -> Option<Probed> {
    let choosers = slots.choosers(pattern.slot).into_iter();
    let pairs: Vec<_> = choosers.zip(slots.choosers(slot)).collect();
    let twin = find_twin(probe, &pattern.constraints, &pairs)?;
    let image = |own: &usize| Some(twin.constraints[pattern.constraints.binary_search(own).ok()?]);
    let renamed = |(var, owned): &(VarId, Owned)| {
        let owned = Owned {
            slot,
            sources: owned.sources.iter().filter_map(image).collect(),
            ..owned.clone()
        };
        Some((*twin.vars.get(var)?, owned))
    };
    Some(Probed {
        slot,
        is_possible: pattern.is_possible.clone(),
        owned: pattern.owned.iter().filter_map(renamed).collect(),
        constraints: Vec::new(),
    })
}

#[derive(Default)]
struct Record {
    exceptions: Vec<(u32, Bounds)>,
    /// How many choices have changed it by more than what was given.
    own_changes: usize,
    sources: BTreeSet<usize>,
}

/// One term has raised the bound of a whole sum, such as a vehicle's load, which is no one slot's.
fn is_total_of_many(probe: &Probe, var: VarId) -> bool {
    let sum = |cause: usize| bounding_linear(probe.model, cause);
    let is_open = |term: &&(i64, VarId)| probe.value(term.1).is_none();
    probe.value(var).is_none()
        && (probe.cause_of(var).and_then(sum))
            .is_some_and(|sum| sum.terms.iter().filter(is_open).count() > 2)
}

fn probe_slot(
    probe: &mut Probe,
    slot: usize,
    choices: &[Choice],
    is_wanted: &[bool],
    is_pattern: bool,
) -> Probed {
    let mut records: BTreeMap<VarId, Record> = BTreeMap::new();
    let mut relied_on = BTreeSet::new();
    let mut is_possible = Vec::with_capacity(choices.len());
    let (mut sources, mut vars) = (Vec::new(), Vec::new());
    let mut explain = |probe: &Probe, var: Option<VarId>, known: &mut BTreeSet<usize>| {
        vars.extend(var);
        probe.explain(&mut sources, &mut vars);
        known.extend(sources.drain(..));
        vars.clear();
    };
    for (at, choice) in (0..).zip(choices) {
        is_possible.push(probe.assume(&choice.assumption));
        if !is_possible[at as usize] {
            explain(probe, None, &mut relied_on);
            continue;
        }
        for (var, is_own) in probe.changed().filter(|change| is_wanted[change.0.index()]) {
            if is_total_of_many(probe, var) {
                continue;
            }
            let record = records.entry(var).or_default();
            record.own_changes += usize::from(is_own);
            if record.exceptions.last().is_none_or(|last| last.0 != at) {
                record.exceptions.push((at, probe.bounds(var)));
            }
            let is_new = |cause: usize| !record.sources.contains(&cause);
            if is_pattern || probe.cause_of(var).is_some_and(is_new) {
                explain(probe, Some(var), &mut record.sources);
            }
        }
    }
    let possible = is_possible
        .iter()
        .filter(|&&is_possible| is_possible)
        .count();
    let own_vars = choices
        .first()
        .into_iter()
        .flat_map(|choice| choice.assumption.own);
    let flags = own_vars
        .flatten()
        .flat_map(|(var, _)| probe.lazy_flags(var));
    let missed: HashMap<VarId, i64> = flags
        .map(|flag| (flag.var, (!flag.positive).into()))
        .collect();
    let mut owned = Vec::new();
    for (var, record) in records.into_iter().filter(|(_, own)| own.own_changes > 0) {
        let usual = match missed.get(&var) {
            Some(&value) => Bounds {
                min: value,
                max: value,
            },
            None => Bounds::of(probe.model, var),
        };
        let is_fixed = |bounds: Bounds| bounds.min == bounds.max;
        let effect = Effect {
            usual,
            share: record.exceptions.len() as f64 / possible as f64,
            is_decided: (is_fixed(usual) || record.exceptions.len() == possible)
                && record.exceptions.iter().all(|own| is_fixed(own.1)),
            exceptions: record.exceptions,
        };
        if effect.is_decided
            || effect.share >= 0.5
            || probe.usage.of_var(var).len() <= FEW_CONSTRAINTS
        {
            relied_on.extend(&record.sources);
            let own = Owned {
                slot,
                effect: effect.into(),
                sources: record.sources.into_iter().collect(),
                is_disputed: false,
            };
            owned.push((var, own));
        }
    }
    Probed {
        slot,
        is_possible: is_possible.into(),
        owned,
        constraints: relied_on.into_iter().collect(),
    }
}
