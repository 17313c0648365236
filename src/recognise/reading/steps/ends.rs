//! Finds the variable in which an array begins or ends at a site, such as the time of return.

use std::collections::BTreeMap;

use hashbrown::HashSet;

use super::arrays::Array;
use super::paths::{Direction, Reach, Reader};
use super::sample::Sample;
use crate::model::VarId;
use crate::presolve::Minimised;

/// Enough to tell what the legs at a site have in common.
const MAX_LEGS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Arrival,
    Departure,
}

#[derive(Default)]
struct Votes {
    /// How many legs reach the variable, and by how many links in all.
    legs: usize,
    links: usize,
    /// It is not just another name for the value at their other end.
    is_beyond_step: bool,
}

/// A variable that most legs on that side of the site link to the value at their other end. If
/// the objective is given, one that it pushes down may also lie above all values, whatever the legs.
pub fn value_at_end(
    reader: &mut Reader,
    sample: &Sample,
    array: &Array,
    site: usize,
    end: End,
    objective: Option<&Minimised>,
) -> Option<VarId> {
    let others = (array.iter().zip(0..)).filter(|&(_, own)| own != site);
    let others: HashSet<VarId> = others.filter_map(|(var, _)| *var).collect();
    let mut votes: BTreeMap<VarId, Votes> = BTreeMap::new();
    let (mut legs, mut reach) = (0, Reach::default());
    for taken in sample.at(site, end == End::Arrival) {
        let other_site = if end == End::Arrival {
            taken.leg.from
        } else {
            taken.leg.to
        };
        let Some(start) = array[other_site].filter(|_| legs < MAX_LEGS) else {
            continue;
        };
        reader.pretend(&taken.assumption);
        if reader.probe.value(start).is_some() {
            continue;
        }
        legs += 1;
        let mut seen = HashSet::new();
        for direction in [Direction::Up, Direction::Down] {
            reader.explore(&mut reach, start, direction, None, |var| {
                others.contains(&var)
            });
            for (place, reached) in reach.found.iter().enumerate().skip(1) {
                let is_ceiling = direction == Direction::Up
                    && reached.distance >= 0
                    && objective.is_some_and(|goal| goal.contains(reached.var.into()));
                let is_linked = reach.path(place).any(|link| reader.probe.is_own(&link));
                if (is_linked || is_ceiling) && seen.insert(reached.var) {
                    let votes = votes.entry(reached.var).or_default();
                    votes.legs += 1;
                    votes.links += reach.path(place).count();
                    votes.is_beyond_step |= reached.distance != 0;
                }
            }
        }
    }
    let model = reader.probe.model;
    votes.retain(|&var, votes| {
        let is_open = model.fixed_value(var).is_none();
        2 * votes.legs > legs && is_open && !reader.is_selection(var)
    });
    let nearest_declared = |(var, votes): &(VarId, Votes)| {
        let is_helper = model.variables[var.index()].introduced;
        (!votes.is_beyond_step, is_helper, votes.links / votes.legs)
    };
    votes
        .into_iter()
        .min_by_key(nearest_declared)
        .map(|(var, _)| var)
}
