//! The least that a sum can be, as a constant and an amount for each leg that is taken.

use std::collections::BTreeMap;
use std::rc::Rc;

use hashbrown::HashMap;

use super::effects::{Effect, Effects};
use crate::graph::ArcValues;
use crate::model::{VarId, as_value};
use crate::recognise::reading::slots::{Choice, Meaning};

/// The amount of a leg that no slot can choose.
pub const IMPOSSIBLE: i64 = i64::MAX;

/// Amounts for visits are added up, and must stay far from the end of their range.
const MAX_VISIT: u64 = 1 << 60;

#[derive(Default)]
pub struct Floor {
    pub constant: i128,
    /// By layer. Each list is empty if the sum has nothing of its kind there.
    by_leg: Vec<Vec<i64>>,
    by_visit: Vec<Vec<i64>>,
    /// The amount of a visit may count for a place that is left out, too.
    counts_loops: bool,
}

/// The terms that one slot owns.
type Terms<'e> = Vec<(i128, &'e Rc<Effect>)>;

impl Floor {
    /// For the terms that the family owns. `None` if an amount is too large.
    pub fn of(family: &Effects, terms: &[(i128, VarId)], sign: i128) -> Option<Self> {
        let slots = family.slots;
        let mut by_slot: BTreeMap<usize, Terms> = BTreeMap::new();
        for &(weight, var) in terms {
            if let Some(owned) = family.owner(var) {
                by_slot
                    .entry(owned.slot)
                    .or_default()
                    .push((sign * weight, &owned.effect));
            }
        }
        let mut floor = Self {
            constant: 0,
            counts_loops: slots.labels_all_places(),
            by_leg: vec![Vec::new(); slots.layers()],
            by_visit: vec![Vec::new(); slots.layers()],
        };
        // The slots with terms come first, since they show which layers are involved.
        let others = (0..slots.len()).filter(|slot| !by_slot.contains_key(slot));
        let in_order = by_slot
            .keys()
            .copied()
            .chain(others.filter(|_| !by_slot.is_empty()));
        let (mut choices, mut idle_amounts) = (Vec::new(), HashMap::new());
        let mut zeros = Vec::new();
        for slot in in_order {
            let terms = by_slot.get(&slot).map_or(&[][..], Vec::as_slice);
            let is_possible = &family.is_possible[slot];
            // Twins with the same terms have the same amounts.
            let key = slots.repeated_leg(slot).map(|leg| {
                let mut ids: Vec<_> = terms.iter().map(|own| (own.0, Rc::as_ptr(own.1))).collect();
                ids.sort_unstable();
                (leg.layer, is_possible.as_ptr(), ids)
            });
            if let Some(&idle) = key.as_ref().and_then(|key| idle_amounts.get(key)) {
                floor.constant = floor.constant.checked_add(idle)?;
                continue;
            }
            slots.list(slot, usize::MAX, &mut choices);
            let amounts = amounts(terms, choices.len())?;
            let possible =
                || (choices.iter().zip(&amounts).zip(&**is_possible)).filter(|own| *own.1);
            let idle = possible().filter(|((choice, _), _)| is_idle(choice));
            let idle = idle.map(|((_, &amount), _)| amount).min().unwrap_or(0);
            floor.constant = floor.constant.checked_add(idle)?;
            idle_amounts.extend(key.map(|key| (key, idle)));
            for ((choice, amount), _) in possible() {
                let amount = as_value(amount.checked_sub(idle)?)?;
                let is_visit = matches!(choice.meaning, Meaning::Visit { .. });
                (!is_visit || amount.unsigned_abs() < MAX_VISIT >> 10).then_some(())?;
                match amount == 0 && !terms.is_empty() {
                    true => zeros.push(choice.meaning),
                    false => floor.lower(choice.meaning, amount, slots.places()),
                }
            }
        }
        for meaning in zeros {
            floor.lower(meaning, 0, slots.places());
        }
        Some(floor)
    }

    /// An amount of zero does not involve a layer that was not involved before.
    fn lower(&mut self, meaning: Meaning, amount: i64, places: usize) {
        let (amounts, at, len) = match meaning {
            Meaning::Leg(leg) => {
                let at = leg.tail * places + leg.head;
                (&mut self.by_leg[leg.layer], at, places * places)
            }
            Meaning::Visit { place, layer } => (&mut self.by_visit[layer], place, places),
            Meaning::Padding(_) | Meaning::Unused => return,
        };
        if amount != 0 && amounts.is_empty() {
            amounts.resize(len, if len == places { 0 } else { IMPOSSIBLE });
        }
        if let Some(known) = amounts.get_mut(at) {
            // Each slot for a visit is chosen with it, but only one of those for a leg.
            *known = if len == places {
                known.saturating_add(amount)
            } else {
                amount.min(*known)
            };
        }
    }

    /// Whether it is the floor of the negated sum too, which the legs then decide.
    pub fn mirrors(&self, other: &Self) -> bool {
        let are_opposite = |(a, b): (&Vec<i64>, &Vec<i64>)| {
            let is_opposite = |(&a, &b): (&i64, &i64)| a == -b || (a == b && a == IMPOSSIBLE);
            a.len() == b.len() && a.iter().zip(b).all(is_opposite)
        };
        self.constant == -other.constant
            && self.by_leg.iter().zip(&other.by_leg).all(are_opposite)
            && self.by_visit.iter().zip(&other.by_visit).all(are_opposite)
    }

    /// What several families add up to in each layer. A family with one layer counts in all. `None`
    /// if an amount is too large.
    pub fn by_layer(floors: &[Self], places: usize) -> Option<Vec<Option<ArcValues>>> {
        let layers = floors
            .iter()
            .map(|floor| floor.by_leg.len())
            .max()
            .unwrap_or(1);
        let added = |lists: Vec<&Vec<i64>>| {
            let mut sum: Vec<i64> = Vec::new();
            for list in lists.into_iter().filter(|list| !list.is_empty()) {
                sum.resize(list.len(), 0);
                for (sum, &amount) in sum.iter_mut().zip(list) {
                    *sum = add(*sum, amount)?;
                }
            }
            Some(sum)
        };
        let in_layer = |layer: usize| {
            let own = |lists: &[Vec<i64>]| layer.min(lists.len() - 1);
            let by_visit = added(
                floors
                    .iter()
                    .map(|f| &f.by_visit[own(&f.by_visit)])
                    .collect(),
            )?;
            let mut by_leg = added(floors.iter().map(|f| &f.by_leg[own(&f.by_leg)]).collect())?;
            let counts_loops = floors.iter().any(|floor| floor.counts_loops);
            let has_visits = !by_visit.is_empty();
            by_visit
                .iter()
                .all(|amount| amount.unsigned_abs() < MAX_VISIT)
                .then_some(())?;
            let visit = move |tail: usize, head: usize| {
                if tail != head || counts_loops {
                    by_visit[tail]
                } else {
                    0
                }
            };
            if by_leg.is_empty() {
                return Some(has_visits.then(|| ArcValues::computed(places, visit)));
            }
            for (at, amount) in by_leg.iter_mut().enumerate().filter(|_| has_visits) {
                *amount = add(*amount, visit(at / places, at % places))?;
            }
            Some(Some(ArcValues::dense(places, by_leg.into())))
        };
        (0..layers).map(in_layer).collect()
    }
}

fn add(a: i64, b: i64) -> Option<i64> {
    match a == IMPOSSIBLE || b == IMPOSSIBLE {
        true => Some(IMPOSSIBLE),
        false => as_value(i128::from(a) + i128::from(b)),
    }
}

fn is_idle(choice: &Choice) -> bool {
    matches!(choice.meaning, Meaning::Padding(_) | Meaning::Unused)
}

/// By choice: the least that the terms add up to.
fn amounts(terms: &[(i128, &Rc<Effect>)], choices: usize) -> Option<Vec<i128>> {
    let mut usual = terms
        .iter()
        .map(|(weight, effect)| effect.usual.least(*weight));
    let mut amounts = vec![usual.try_fold(0, i128::checked_add)?; choices];
    for &(weight, effect) in terms {
        for &(at, bounds) in &effect.exceptions {
            let change = bounds.least(weight) - effect.usual.least(weight);
            amounts[at as usize] = amounts[at as usize].checked_add(change)?;
        }
    }
    Some(amounts)
}
