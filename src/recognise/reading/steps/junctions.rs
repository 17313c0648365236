//! Finds the variables at each site that hand a value on, from the legs that enter to those that
//! leave.

use hashbrown::HashMap;

use super::paths::{Direction, Reach, Reader};
use super::sample::Sample;
use crate::model::VarId;
use crate::recognise::reading::probe::{Link, LinkKind};

/// A variable at more sites than this for each layer belongs to none, as the time of return does.
const MAX_SITES: usize = 6;
/// A variable belongs to a site unless another has it on so many times as many legs.
const RIVALS: usize = 3;

/// One variable, or several that are linked, as the times of arriving, serving and leaving are.
pub struct Junction {
    pub site: usize,
    /// In rising order.
    pub vars: Vec<VarId>,
}

pub fn find_junctions(reader: &mut Reader, sample: &Sample, layers: usize) -> Vec<Junction> {
    let [entering, leaving] = sides(reader, sample).map(|sides| shared(&sides, layers));
    if entering.iter().all(Vec::is_empty) || leaving.iter().all(Vec::is_empty) {
        return Vec::new();
    }
    reader.add_standing_links();
    let mut junctions = Vec::new();
    for site in 0..sample.sites() {
        for vars in chains(reader, &entering[site], &leaving[site]) {
            junctions.push(Junction { site, vars });
        }
    }
    for junction in junctions.iter_mut().filter(|own| own.vars.len() > 1) {
        drop_later_values(reader, sample, junction);
    }
    junctions
}

/// The last stop of a sequence decides the way back too, so the time of return looks like one of its
/// own.
fn drop_later_values(reader: &mut Reader, sample: &Sample, junction: &mut Junction) {
    let mut reach = Reach::default();
    for taken in sample.at(junction.site, false).take(2) {
        reader.pretend(&taken.assumption);
        for start in junction.vars.clone() {
            reader.explore(&mut reach, start, Direction::Up, None, |_| false);
            let steps = |link: Link| link.step > 0 && reader.probe.is_own(&link);
            let is_later = |var: VarId| {
                reach
                    .place_of(var)
                    .is_some_and(|place| reach.path(place).any(steps))
            };
            if junction.vars.contains(&start) {
                junction.vars.retain(|&var| !is_later(var));
            }
        }
    }
}

/// By site: the legs that enter it, and those that leave it.
fn sides(reader: &mut Reader, sample: &Sample) -> [Vec<Side>; 2] {
    let mut sides = [0, 1].map(|_| vec![Side::default(); sample.sites()]);
    for taken in &sample.legs {
        reader.pretend(&taken.assumption);
        let telling = reader.links.iter().filter(|link| is_telling(reader, link));
        let mut vars: Vec<VarId> = telling.flat_map(|link| [link.from, link.to]).collect();
        vars.retain(|&var| reader.probe.value(var).is_none());
        let origins = vars.iter().filter_map(|&var| reader.probe.origin(var));
        vars.extend(origins.collect::<Vec<_>>());
        if vars.len() >= 2 {
            sides[0][taken.leg.to].add(&vars, taken.leg.tail);
            sides[1][taken.leg.from].add(&vars, taken.leg.head);
        }
    }
    sides
}

/// The variables that the legs on one side of a site link.
#[derive(Clone, Default)]
struct Side {
    /// By variable: the last place at the other end that it was seen with, and how often that changed.
    seen: HashMap<VarId, (usize, usize)>,
}

impl Side {
    fn add(&mut self, vars: &[VarId], other: usize) {
        for &var in vars {
            let (last, changes) = self.seen.entry(var).or_insert((other, 0));
            *changes += usize::from(std::mem::replace(last, other) != other);
        }
    }
}

/// By site: the variables that are linked by its legs with several other places. Two customers that
/// have one variable make it look like that everywhere, but much less so than at their own sites.
fn shared(sides: &[Side], layers: usize) -> Vec<Vec<VarId>> {
    let mut most_changes: HashMap<VarId, usize> = HashMap::new();
    for (&var, &(_, changes)) in sides.iter().flat_map(|side| &side.seen) {
        let most = most_changes.entry(var).or_default();
        *most = changes.max(*most);
    }
    let at_site = |side: &Side| {
        // With only one other place, nothing can be told apart.
        let any = side.seen.values().next().map(|&(last, _)| (last, 0));
        let is_single = side.seen.values().all(|&own| Some(own) == any);
        let is_shared = |var: &VarId| {
            let changes = side.seen[var].1;
            is_single || (changes > 0 && RIVALS * changes >= most_changes[var])
        };
        let mut vars: Vec<VarId> = side.seen.keys().copied().filter(is_shared).collect();
        vars.sort_unstable();
        vars
    };
    let mut shared: Vec<Vec<VarId>> = sides.iter().map(at_site).collect();
    let mut sites: HashMap<VarId, usize> = HashMap::new();
    for &var in shared.iter().flatten() {
        *sites.entry(var).or_default() += 1;
    }
    for vars in &mut shared {
        vars.retain(|var| sites[var] <= MAX_SITES * layers);
    }
    shared
}

/// A link is not this leg's if it still waits for another one's look-up.
fn is_telling(reader: &Reader, link: &Link) -> bool {
    let (probe, model) = (&reader.probe, reader.probe.model);
    let is_looked_up = |var: VarId| reader.is_looked_up(var);
    // The terms of a short sum hand nothing on.
    let is_bit = |var: VarId| model.domain(var).len() <= 2;
    let waits = || {
        let vars = model.constraints[link.source as usize].vars();
        vars.into_iter().any(is_looked_up)
    };
    probe.is_own(link)
        && match link.kind {
            LinkKind::Selection => true,
            LinkKind::Difference => !is_looked_up(link.from) && !is_looked_up(link.to),
            LinkKind::Partial => !is_bit(link.from) && !is_bit(link.to) && !waits(),
        }
}

/// Those on both sides, or else those along the links that always lead from one side to the other.
fn chains(reader: &Reader, entering: &[VarId], leaving: &[VarId]) -> Vec<Vec<VarId>> {
    let mut chains: Vec<Vec<VarId>> = Vec::new();
    let mut reach = Reach::default();
    for &start in entering {
        for direction in [Direction::Up, Direction::Down] {
            reader.explore(&mut reach, start, direction, None, |_| false);
            for place in leaving.iter().filter_map(|&end| reach.place_of(end)) {
                let on_path = reach.path(place).flat_map(|link| [link.from, link.to]);
                let mut chain: Vec<VarId> = on_path.chain([start]).collect();
                let overlapping = |known: &mut Vec<VarId>| known.iter().any(|v| chain.contains(v));
                let joined: Vec<_> = chains.extract_if(.., overlapping).flatten().collect();
                chain.extend(joined);
                chain.sort_unstable();
                chain.dedup();
                chains.push(chain);
            }
        }
    }
    let is_on_both = |var: &VarId| entering.contains(var) && leaving.contains(var);
    for chain in &mut chains {
        if chain.iter().any(is_on_both) {
            chain.retain(is_on_both);
        }
        if !chain.iter().all(|&var| reader.is_selection(var)) {
            chain.retain(|&var| !reader.is_selection(var));
        }
    }
    chains
}
