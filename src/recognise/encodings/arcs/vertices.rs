//! Finds the vertices: two sets of arcs, of which equally many are used.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::{HashMap, HashSet};

use super::counts::{Count, Counts};
use super::keys::{Key, Keys};
use crate::graph::UnionFind;
use crate::model::VarId;

const MIN_VERTICES: usize = 3;
/// If so many sums in a row have nothing in common with any other, they are not about arcs.
const TRIAL_SIDES: usize = 8;

#[derive(Clone)]
pub struct Vertex {
    /// The arcs that leave it, and those that enter it.
    pub sides: [Vec<VarId>; 2],
    /// A 0/1 variable for how many on each side are used.
    pub visit: Option<VarId>,
    /// A rank, a time or a flow is handed on there, which it is not at a depot.
    pub has_key: bool,
    pub sources: Vec<usize>,
}

pub struct Vertices {
    pub all: Vec<Vertex>,
    /// By vertex. Arcs join only vertices of the same one.
    pub component: Vec<usize>,
}

impl Vertices {
    pub fn find(counts: &Counts, keys: &mut Keys) -> Option<Self> {
        let mut all = stated(counts);
        let mut paired = Vec::new();
        for units in by_vehicle(unit_sides(counts, &all), &all) {
            paired.extend(pairs(&units, keys, all.is_empty()).unwrap_or_default());
        }
        if all.len() + paired.len() < MIN_VERTICES {
            return None;
        }
        for vertex in &mut all {
            vertex.has_key = has_key(keys, &vertex.sides);
        }
        all.extend(paired);
        all.iter().any(|vertex| vertex.has_key).then_some(())?;
        keys.find_flows(all.iter().flat_map(|vertex| vertex.sides.concat()));
        oriented(all)
    }
}

/// The sums that are 1, and may be sides of further vertices. Those that lie within the stated ones
/// count visits.
fn unit_sides<'c>(counts: &'c Counts, stated: &[Vertex]) -> Vec<&'c Count> {
    let taken: HashSet<&[VarId]> = stated
        .iter()
        .flat_map(|own| &own.sides)
        .map(Vec::as_slice)
        .collect();
    let visits: HashSet<VarId> = stated.iter().filter_map(|vertex| vertex.visit).collect();
    let mut sides_of: HashMap<VarId, usize> = HashMap::new();
    for &bit in taken.iter().copied().flatten() {
        *sides_of.entry(bit).or_default() += 1;
    }
    let is_new_side = |count: &&Count| {
        let has_room =
            |bit: &VarId| !visits.contains(bit) && sides_of.get(bit).is_none_or(|&sides| sides < 2);
        count.is_exactly_one()
            && !taken.contains(&count.bits[..])
            && count.bits.iter().all(has_room)
    };
    counts.counts.iter().filter(is_new_side).collect()
}

/// Groups the sums by the stated vertices that their arcs are joined to. The depot's sums of two
/// vehicles may share a key, and are still no vertex.
fn by_vehicle<'c>(units: Vec<&'c Count>, stated: &[Vertex]) -> Vec<Vec<&'c Count>> {
    let mut joined = UnionFind::new(stated.len());
    let mut holder: HashMap<VarId, usize> = HashMap::new();
    for (at, vertex) in stated.iter().enumerate() {
        for &bit in vertex.sides.iter().flatten() {
            joined.unite(*holder.entry(bit).or_insert(at), at);
        }
    }
    let mut groups: BTreeMap<Option<usize>, Vec<&Count>> = BTreeMap::new();
    for unit in units {
        let vertices = unit.bits.iter().filter_map(|bit| holder.get(bit));
        let component = vertices.map(|&at| joined.find(at)).min();
        groups.entry(component).or_default().push(unit);
    }
    groups.into_values().collect()
}

fn has_key(keys: &mut Keys, sides: &[Vec<VarId>; 2]) -> bool {
    let (leaving, entering) = (keys.of(&sides[0], 2), keys.of(&sides[1], 2));
    !leaving.is_disjoint(&entering)
        || (!leaving.is_empty() && !keys.widen(&leaving).is_disjoint(&entering))
}

/// By an equation between two sums, or by two sums that equal the same 0/1 variable.
fn stated(counts: &Counts) -> Vec<Vertex> {
    let mut by_total: BTreeMap<VarId, Vec<&Count>> = BTreeMap::new();
    for count in counts.counts.iter().filter(|count| count.most == 1) {
        if let Some(total) = count.total {
            by_total.entry(total).or_default().push(count);
        }
    }
    let mut by_sides: BTreeMap<[Vec<VarId>; 2], Vertex> = BTreeMap::new();
    let mut add = |mut sides: [Vec<VarId>; 2], sources: Vec<usize>| {
        sides.sort();
        let vertex = by_sides.entry(sides.clone()).or_insert(Vertex {
            sides,
            visit: None,
            has_key: false,
            sources: Vec::new(),
        });
        vertex.sources.extend(sources);
    };
    for balance in &counts.balances {
        add(balance.sides.clone(), vec![balance.source]);
    }
    for same in by_total.values() {
        if let [a, b] = same[..] {
            add(
                [a.bits.clone(), b.bits.clone()],
                [&a.sources[..], &b.sources].concat(),
            );
        }
    }
    let visit_of: HashMap<&[VarId], &Count> = by_total
        .values()
        .flatten()
        .map(|own| (&own.bits[..], *own))
        .collect();
    let with_visit = |mut vertex: Vertex| {
        if let Some(count) = vertex.sides.iter().find_map(|side| visit_of.get(&side[..])) {
            vertex.visit = count.total;
            vertex.sources.extend(&count.sources);
        }
        vertex
    };
    by_sides.into_values().map(with_visit).collect()
}

/// Any two sums that are both 1 balance. Those of one node share a key, or else are the only two that
/// share no arc, if these `are_all` the sides that there are.
fn pairs(units: &[&Count], keys: &mut Keys, are_all: bool) -> Option<Vec<Vertex>> {
    let mut all_keys: Vec<BTreeSet<Key>> = Vec::new();
    for unit in units {
        all_keys.push(keys.of(&unit.bits, 2));
        if are_all && all_keys.len() == TRIAL_SIDES && all_keys.iter().all(BTreeSet::is_empty) {
            return None;
        }
    }
    let mut partner: Vec<Option<usize>> = vec![None; units.len()];
    pair_by_keys(&all_keys, &mut partner);
    for at in (0..units.len()).filter(|&at| partner[at].is_none()) {
        all_keys[at] = keys.widen(&all_keys[at]);
    }
    pair_by_keys(&all_keys, &mut partner);
    // Tight windows can leave a side a single arc to another customer.
    for at in (0..units.len()).filter(|&at| partner[at].is_none() && units[at].bits.len() <= 2) {
        all_keys[at] = keys.of(&units[at].bits, 1);
    }
    pair_by_keys(&all_keys, &mut partner);
    let has_key: Vec<bool> = partner.iter().map(Option::is_some).collect();
    if are_all {
        pair_the_rest(units, &mut partner);
    }
    let vertex = |at: usize| {
        let other = partner[at].filter(|&other| at < other)?;
        Some(Vertex {
            sides: [units[at].bits.clone(), units[other].bits.clone()],
            visit: None,
            has_key: has_key[at],
            sources: Vec::new(),
        })
    };
    Some((0..units.len()).filter_map(vertex).collect())
}

fn pair_by_keys(keys: &[BTreeSet<Key>], partner: &mut [Option<usize>]) {
    let mut holders: BTreeMap<Key, Vec<usize>> = BTreeMap::new();
    for at in (0..keys.len()).filter(|&at| partner[at].is_none()) {
        for &key in &keys[at] {
            holders.entry(key).or_default().push(at);
        }
    }
    for holders in holders.into_values() {
        if let [a, b] = holders[..]
            && partner[a].or(partner[b]).is_none()
        {
            (partner[a], partner[b]) = (Some(b), Some(a));
        }
    }
}

/// A row crosses every column but its own. Two rows do not cross either, but they cross the same
/// columns.
fn pair_the_rest(units: &[&Count], partner: &mut [Option<usize>]) {
    let mut holders: HashMap<VarId, Vec<usize>> = HashMap::new();
    for (at, unit) in units.iter().enumerate() {
        for &bit in &unit.bits {
            holders.entry(bit).or_default().push(at);
        }
    }
    let crossed = |at: usize| -> BTreeSet<usize> {
        let all = units[at].bits.iter().flat_map(|bit| &holders[bit]);
        all.copied().filter(|&other| other != at).collect()
    };
    let rest: Vec<usize> = (0..units.len())
        .filter(|&at| partner[at].is_none())
        .collect();
    let crossings: Vec<BTreeSet<usize>> = rest.iter().map(|&at| crossed(at)).collect();
    for (place, &at) in rest.iter().enumerate() {
        let is_opposite =
            |&other: &usize| other != place && crossings[other].is_disjoint(&crossings[place]);
        let mut others: Vec<usize> = (0..rest.len())
            .filter(is_opposite)
            .map(|other| rest[other])
            .collect();
        if others.len() > 1 {
            others.retain(|other| !crossings[place].contains(other));
        }
        if let [other] = others[..]
            && partner[at].or(partner[other]).is_none()
        {
            (partner[at], partner[other]) = (Some(other), Some(at));
        }
    }
}

/// Turns the vertices so that each arc leaves at most one and enters at most one. `None` if that
/// cannot be done.
fn oriented(mut all: Vec<Vertex>) -> Option<Vertices> {
    // Sides that are joined here are both for leaving, or both for entering.
    let (mut alike, mut joined) = (UnionFind::new(2 * all.len()), UnionFind::new(all.len()));
    let mut holders: HashMap<VarId, Vec<usize>> = HashMap::new();
    for (side, bits) in all.iter().flat_map(|vertex| &vertex.sides).enumerate() {
        for &bit in bits {
            let holders = holders.entry(bit).or_default();
            holders.push(side);
            match holders[..] {
                [_] => {}
                [other, _] => {
                    alike.unite(other, side ^ 1);
                    alike.unite(other ^ 1, side);
                    joined.unite(other / 2, side / 2);
                }
                _ => return None,
            }
        }
    }
    // A matrix is declared row by row, so the arcs that leave a node lie closer together.
    let span = |bits: &[VarId]| i64::from(bits[bits.len() - 1].0 - bits[0].0);
    let mut spans = vec![0; 2 * all.len()];
    for (side, bits) in all.iter().flat_map(|vertex| &vertex.sides).enumerate() {
        spans[alike.find(side)] += span(bits);
    }
    for (at, vertex) in all.iter_mut().enumerate() {
        let (first, second) = (alike.find(2 * at), alike.find(2 * at + 1));
        (first != second).then_some(())?;
        if (spans[first], first) > (spans[second], second) {
            vertex.sides.swap(0, 1);
        }
    }
    let component = (0..all.len()).map(|at| joined.find(at)).collect();
    Some(Vertices { all, component })
}
