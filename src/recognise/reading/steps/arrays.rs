//! Joins the junctions that legs link into arrays, with one variable for each site.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};

use super::ends::{End, value_at_end};
use super::junctions::{Junction, find_junctions};
use super::paths::{Direction, Reach, Reader};
use super::sample::Sample;
use crate::graph::UnionFind;
use crate::model::{Cells, Constraint, VarId};
use crate::recognise::reading::probe::Assumption;

/// Each resource costs a matrix and a propagator.
const MAX_ARRAYS: usize = 6;
/// An array over less than half of the sites of its layer counts from this many on.
const MIN_PART: usize = 8;
/// How many legs on each side of a site are asked how wide its variables are.
const LEGS_FOR_WIDTH: usize = 3;

/// By site. `None` where the model has no variable.
pub type Array = Vec<Option<VarId>>;

pub fn find_arrays(reader: &mut Reader, sample: &Sample, layers: usize) -> Vec<Array> {
    let junctions = find_junctions(reader, sample, layers);
    if junctions.is_empty() {
        return Vec::new();
    }
    // Sites with legs on one side only are depots.
    let mut inner_sites = vec![0; layers];
    for site in (0..sample.sites()).filter(|&site| sample.at(site, true).next().is_some()) {
        if let Some(taken) = sample.at(site, false).nth(1) {
            inner_sites[taken.leg.layer] += 1;
        }
    }
    let mut by_layer: Vec<Vec<Vec<&Junction>>> = vec![Vec::new(); layers];
    for group in linked_groups(reader, sample, &junctions) {
        let layer = sample.layer_of(group[0].site).unwrap_or(0);
        if group.len() >= MIN_PART || (group.len() >= 2 && 2 * group.len() >= inner_sites[layer]) {
            by_layer[layer].push(group);
        }
    }
    // The vehicles have their arrays in the same order.
    for groups in &mut by_layer {
        groups.sort_by_key(|group| group.iter().map(|junction| junction.vars[0]).min());
    }
    let count = by_layer.iter().map(Vec::len).min().unwrap_or(0);
    let array = |rank: usize| {
        let mut array = vec![None; sample.sites()];
        for groups in &by_layer {
            choose_variables(reader, sample, &groups[rank], &mut array);
        }
        fill_from_cells(reader, &mut array);
        fill_backward(reader, sample, &mut array);
        fill_ends(reader, sample, &mut array);
        array
    };
    (0..count.min(MAX_ARRAYS)).map(array).collect()
}

/// No group has two junctions at one site.
fn linked_groups<'j>(
    reader: &mut Reader,
    sample: &Sample,
    junctions: &'j [Junction],
) -> Vec<Vec<&'j Junction>> {
    let mut at_site = vec![Vec::new(); sample.sites()];
    for (index, junction) in junctions.iter().enumerate() {
        at_site[junction.site].push(index);
    }
    let mut groups = UnionFind::new(junctions.len());
    // By the group's representative.
    let mut sites: Vec<HashSet<usize>> = junctions.iter().map(|own| [own.site].into()).collect();
    for taken in &sample.legs {
        let mut is_probed = false;
        for &from in &at_site[taken.leg.from] {
            for &to in &at_site[taken.leg.to] {
                let (a, b) = (groups.find(from), groups.find(to));
                if a == b || !sites[a].is_disjoint(&sites[b]) {
                    continue;
                }
                if !std::mem::replace(&mut is_probed, true) {
                    reader.pretend(&taken.assumption);
                }
                if are_linked(reader, &junctions[from], &junctions[to]) {
                    let mut joined = std::mem::take(&mut sites[a]);
                    joined.extend(std::mem::take(&mut sites[b]));
                    groups.unite(a, b);
                    sites[groups.find(a)] = joined;
                }
            }
        }
    }
    let members = |group: Vec<u32>| group.iter().map(|&at| &junctions[at as usize]).collect();
    groups.groups().into_iter().map(members).collect()
}

/// Whether the current probe has a part in a path between them.
fn are_linked(reader: &Reader, from: &Junction, to: &Junction) -> bool {
    let mut reach = Reach::default();
    let mut leads_on = |start: VarId, direction: Direction| {
        reader.explore(&mut reach, start, direction, None, |_| false);
        let mut places = to.vars.iter().filter_map(|&var| reach.place_of(var));
        places.any(|place| reach.path(place).any(|link| reader.probe.is_own(&link)))
    };
    (from.vars.iter()).any(|&var| leads_on(var, Direction::Up) || leads_on(var, Direction::Down))
}

/// Of a junction's variables, the narrowest knows most of the window. Junctions of the same size
/// choose alike, so that an array does not mix times of arrival with times of service.
fn choose_variables(reader: &mut Reader, sample: &Sample, group: &[&Junction], array: &mut Array) {
    let mut by_size: BTreeMap<usize, Vec<&Junction>> = BTreeMap::new();
    for &junction in group {
        by_size
            .entry(junction.vars.len())
            .or_default()
            .push(junction);
    }
    let (model, mut reach) = (reader.probe.model, Reach::default());
    for (size, alike) in by_size {
        // By rank: the widths under the legs, then the declared ones, and then the helper variables.
        let mut scores = vec![[0i128; 3]; size];
        for junction in alike.iter().filter(|_| size > 1) {
            let legs = |is_entering| sample.at(junction.site, is_entering).take(LEGS_FOR_WIDTH);
            for taken in legs(true).chain(legs(false)) {
                let is_possible = reader.assume(&taken.assumption);
                for (score, &var) in scores
                    .iter_mut()
                    .zip(&junction.vars)
                    .filter(|_| is_possible)
                {
                    let window = reader.window(&mut reach, var);
                    score[0] += i128::from(window.max) - i128::from(window.min);
                }
            }
            for (score, &var) in scores.iter_mut().zip(&junction.vars) {
                score[1] += i128::from(model.domain(var).len());
                score[2] += i128::from(model.variables[var.index()].introduced);
            }
        }
        let best = (0..size).min_by_key(|&rank| scores[rank]).unwrap_or(0);
        for junction in alike {
            array[junction.site] = Some(junction.vars[best]);
        }
    }
}

/// Where the model selects from the array, its cells give the rest. The compiler folds a constant
/// into the legs that leave its site, so no junction is seen there.
fn fill_from_cells(reader: &Reader, array: &mut Array) {
    let (model, usage) = (reader.probe.model, reader.probe.usage);
    let known: HashMap<VarId, usize> = (array.iter().zip(0..))
        .filter_map(|(var, site)| Some(((*var)?, site)))
        .collect();
    let matching = |cells: &[VarId]| {
        let pairs = cells.iter().zip(array.iter());
        pairs.filter(|(cell, var)| Some(**cell) == **var).count()
    };
    let mut constraints = array
        .iter()
        .flatten()
        .take(2)
        .flat_map(|&var| usage.of_var(var));
    let cells = constraints.find_map(|index| match &model.constraints[index] {
        Constraint::Element {
            cells: Cells::Vars(cells),
            ..
        } if cells.len() == array.len() && 2 * matching(cells) > known.len() => Some(cells),
        _ => None,
    });
    for (value, &cell) in array.iter_mut().zip(cells.into_iter().flatten()) {
        value.get_or_insert(cell);
    }
}

/// The first stops of a sequence decide their times, so no probe sees a link there. Each is as far
/// behind the next as that is behind the one after it.
fn fill_backward(reader: &mut Reader, sample: &Sample, array: &mut Array) {
    let only_next = |site: usize| {
        let mut heads = sample.at(site, false).map(|taken| taken.leg.to);
        let first = heads.next()?;
        heads.all(|head| head == first).then_some(first)
    };
    reader.assume(&Assumption::default());
    let mut reach = Reach::default();
    for site in (0..array.len()).rev() {
        let Some((next, after)) =
            only_next(site).and_then(|next| array[next].zip(array[only_next(next)?]))
        else {
            continue;
        };
        for direction in [Direction::Down, Direction::Up] {
            let kinds = |reach: &Reach, place: usize| -> Vec<_> {
                let sources = reach
                    .path(place)
                    .map(|link| &reader.probe.model.constraints[link.source as usize]);
                sources.map(std::mem::discriminant).collect()
            };
            reader.explore(&mut reach, after, direction, Some(next), |var| {
                reader.is_looked_up(var)
            });
            let Some(pattern) = reach.place_of(next).map(|place| kinds(&reach, place)) else {
                continue;
            };
            let is_later = |var: VarId| reader.is_looked_up(var) || array.contains(&Some(var));
            reader.explore(&mut reach, next, direction, None, is_later);
            let is_behind =
                |&place: &usize| kinds(&reach, place) == pattern && reach.found[place].var < next;
            let found = (1..reach.found.len())
                .find(is_behind)
                .map(|place| reach.found[place].var);
            array[site] = array[site].or(found);
        }
    }
}

fn fill_ends(reader: &mut Reader, sample: &Sample, array: &mut Array) {
    let inner = array.clone();
    for site in (0..inner.len()).filter(|&site| inner[site].is_none()) {
        let mut ends = [End::Arrival, End::Departure].into_iter();
        array[site] = ends.find_map(|end| value_at_end(reader, sample, &inner, site, end, None));
    }
}
