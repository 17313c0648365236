//! Finds violated combs: as blossoms of graphs in which tight sets have been shrunk, and by moving
//! single nodes between the sets of a comb that is nearly violated.

pub mod sets;
mod shrinking;
mod tightener;

pub use sets::Comb;

use std::rc::Rc;

use hashbrown::HashSet;

use super::family::{CutFamily, Round, Separator};
use super::support::Shrunk;
use super::{Effort, MIN_VIOLATION, Support, blossom, star};
use crate::relax::LinkLayout;
use crate::relax::lp::Cut;
use crate::routing::{Method, Problem};
use shrinking::{shrink_at_random, shrink_paths};
use tightener::{Tightened, Tightener};

/// Blossoms up to this weight, where 1 is tight, are tried: a few moves can make them violated.
const NEARLY_VIOLATED: f64 = 1.25;
/// A comb with less slack than this may grow into a violated star.
const STAR_REACH: f64 = 0.1;
/// A star does the work of many combs, so it wins if it has this share of its comb's violation.
const STAR_SHARE: f64 = 0.8;

/// How many shrunk graphs are searched. Each shows other combs, but ever fewer new ones.
const QUICK_ATTEMPTS: usize = 3;
const THOROUGH_ATTEMPTS: usize = 10;
/// With this many cuts, solving the LP again does more than looking further.
const ENOUGH_CUTS: Quota = Quota {
    base: 10,
    nodes_for_one_more: 8,
};
/// Only the lightest blossoms of a graph are tightened, as that is the costly part.
const BLOSSOMS_TRIED: Quota = Quota {
    base: 20,
    nodes_for_one_more: 4,
};
/// The work of copying and shrinking a graph, for each node.
const STEPS_PER_NODE: usize = 100;

/// A number that grows with the graph.
struct Quota {
    base: usize,
    nodes_for_one_more: usize,
}

impl Quota {
    fn of(&self, graph: &Shrunk) -> usize {
        self.base + graph.len() / self.nodes_for_one_more
    }
}

pub struct Combs;

impl Method for Combs {
    fn name(&self) -> &'static str {
        "combs"
    }

    fn needs(&self) -> &'static str {
        "the lp bound on one tour through all nodes"
    }

    fn applies(&self, problem: &Problem) -> bool {
        problem.is_one_whole_tour()
    }
}

impl CutFamily for Combs {
    fn separator(&self, _problem: &Problem, _layout: &LinkLayout) -> Option<Box<dyn Separator>> {
        Some(Box::new(Self))
    }
}

impl Separator for Combs {
    fn separate(&mut self, round: &mut Round) -> Vec<Cut> {
        if round.effort == Effort::Essential
            || round.has_enough_cuts()
            || !round.support.is_connected()
        {
            return Vec::new();
        }
        separate(
            round.support,
            round.binding.iter().copied(),
            round.effort,
            round.random,
            round.steps,
        )
    }
}

fn separate<'a>(
    support: &Support,
    binding: impl Iterator<Item = &'a Rc<Cut>>,
    effort: Effort,
    random: &mut fastrand::Rng,
    steps: &mut usize,
) -> Vec<Cut> {
    let base = shrink_paths(support.graph.clone());
    let mut harvest = Harvest {
        support,
        tightener: Tightener::new(&base, support.len()),
        seen: HashSet::new(),
        cuts: Vec::new(),
    };
    let attempts = match effort {
        Effort::Thorough => THOROUGH_ATTEMPTS,
        _ => QUICK_ATTEMPTS,
    };
    // A blossom of a shrunk graph is a comb of the whole one.
    for attempt in 0..attempts {
        if harvest.cuts.len() > ENOUGH_CUTS.of(&base) {
            break;
        }
        let graph = match attempt {
            0 => base.clone(),
            _ => shrink_at_random(base.clone(), random),
        };
        *steps += STEPS_PER_NODE * base.len();
        let mut blossoms = blossom::find(&graph, NEARLY_VIOLATED, steps);
        blossoms.sort_by(|a, b| a.weight.total_cmp(&b.weight));
        blossoms.truncate(BLOSSOMS_TRIED.of(&base));
        for blossom in blossoms {
            harvest.try_comb(&Comb::from_blossom(&graph, blossom), steps);
        }
    }
    // The LP often evades a comb by so little that a variant of it is violated.
    for comb in binding.filter_map(|cut| Comb::from_cut(cut, support.len())) {
        harvest.try_comb(&comb, steps);
    }
    *steps += harvest.tightener.steps;
    harvest.cuts
}

/// Turns promising combs into violated cuts.
struct Harvest<'a> {
    support: &'a Support,
    tightener: Tightener<'a>,
    /// The fingerprints of the combs that have been tried.
    seen: HashSet<u64>,
    cuts: Vec<Cut>,
}

impl Harvest<'_> {
    fn try_comb(&mut self, start: &Comb, steps: &mut usize) {
        if self.tightener.load(start)
            && self.seen.insert(self.tightener.fingerprint())
            && let Some(Tightened { comb, violation }) = self.tightener.improve()
            && violation > -STAR_REACH
        {
            let wanted = MIN_VIOLATION.max(STAR_SHARE * violation);
            match star::from_comb(&self.support.graph, &comb, steps) {
                Some((star_violation, star)) if star_violation > wanted => self.cuts.push(star),
                _ if violation > MIN_VIOLATION => self.cuts.push(comb.into_cut()),
                _ => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::support::examples::{cut, distinct, prism, support};
    use super::*;

    fn combs_of(support: &Support) -> Vec<Cut> {
        let random = &mut fastrand::Rng::with_seed(0);
        let cuts = separate(support, [].iter(), Effort::Thorough, random, &mut 0);
        distinct(cuts, support.len())
    }

    /// The handle is crossed 3 times and each tooth twice, which is 9 where a tour needs 10.
    #[test]
    fn a_prism_violates_the_comb_of_a_triangle_and_the_three_whole_edges() {
        let expected = cut(&[&[0, 3], &[1, 4], &[2, 5], &[3, 4, 5]], 10);
        assert_eq!(combs_of(&prism([&[], &[], &[]])), [expected]);
    }

    /// Node 0 of the prism is split in two, joined by a whole edge. No blossom is violated. The
    /// comb comes back doubled: as a star whose two handles are the same.
    #[test]
    fn a_tooth_with_more_than_two_nodes_is_found() {
        let halves = [
            [0, 1],
            [6, 2],
            [1, 2],
            [0, 3],
            [6, 3],
            [3, 4],
            [4, 5],
            [5, 3],
        ];
        let point = support(7, &[(0.5, &halves), (1.0, &[[0, 6], [1, 4], [2, 5]])]);
        assert!(blossom::find(&point.graph, 0.99, &mut 0).is_empty());
        let sets: [&[u32]; 4] = [&[0, 3, 6], &[1, 4], &[2, 5], &[3, 4, 5]];
        let expected = cut(&sets.repeat(2), 20).normalised(7);
        assert_eq!(combs_of(&point), [expected]);
    }

    #[test]
    fn a_tour_violates_no_comb() {
        let tour = [[0, 1], [1, 2], [2, 3], [3, 4], [4, 5], [5, 6], [6, 0]];
        assert_eq!(combs_of(&support(7, &[(1.0, &tour)])), []);
    }
}
