//! Stars (Fleischmann): combs with `h` nested handles. With `k` teeth, the cuts of the handles, and
//! those of the teeth times their weights `w`, are crossed at least `(k + 1) h + 2 sum(w)` times. A
//! tooth's weight is the greatest number of handles that meet it in the same nodes.
//!
//! Where the teeth are long paths, there is a comb for each way to split them, and the LP would
//! evade one after another. One star does the work of them all.

use super::comb::sets::Comb;
use super::support::{EPSILON, Shrunk};
use crate::relax::lp::{Block, Cut};

/// Each handle makes the row denser and the search slower.
const MAX_HANDLES: usize = 6;
/// The passes of local search. Most stars settle sooner.
const MAX_PASSES: usize = 6;
/// The passes that order a tooth. Each carries the handle's pull at least one node further.
const SMOOTHING_PASSES: usize = 12;
/// How much a node holds to its side of the handle while it is smoothed: enough to break ties.
const ANCHOR: f64 = 0.05;

/// The work of smoothing a node once, of looking at it in a pass, and of trying one level for it.
const STEPS_PER_SMOOTHING: usize = 10;
const STEPS_PER_LOOK: usize = 6;
const STEPS_PER_LEVEL: usize = 40;

const NO_TOOTH: usize = usize::MAX;

/// Where a node is in a star.
#[derive(Clone, Copy, PartialEq)]
struct Place {
    /// The number of handles that it is in.
    level: usize,
    tooth: usize,
}

#[derive(Clone, Copy)]
struct Tooth {
    /// The number of its nodes at each level.
    counts: [u32; MAX_HANDLES + 1],
    /// By how much its cut exceeds 2.
    excess: f64,
}

struct Star<'a> {
    graph: &'a Shrunk,
    handles: usize,
    /// By node.
    places: Vec<Place>,
    teeth: Vec<Tooth>,
}

/// The most violated star that grows from the comb, with its violation for each handle.
pub fn from_comb(graph: &Shrunk, comb: &Comb, steps: &mut usize) -> Option<(f64, Cut)> {
    let handle_counts = handle_counts(comb);
    if handle_counts.is_empty() {
        return None;
    }
    let teeth = ordered_teeth(graph, comb, steps);
    let stars = handle_counts.into_iter().map(|handles| {
        let mut star = Star::new(graph, handles, &comb.handle, &teeth);
        star.improve(steps);
        (star.violation() / handles as f64, star)
    });
    let (violation, best) = stars.max_by(|(a, _), (b, _)| a.total_cmp(b))?;
    Some((violation, best.to_cut()))
}

/// The numbers of handles worth trying: those that give some tooth one node at each level.
fn handle_counts(comb: &Comb) -> Vec<usize> {
    let counts = comb
        .teeth
        .iter()
        .map(|tooth| (tooth.len() - 1).min(MAX_HANDLES));
    let mut counts: Vec<usize> = counts.filter(|&handles| handles > 1).collect();
    counts.sort_unstable();
    counts.dedup();
    counts
}

/// The nodes of each tooth, from the outside of the handle to its inside.
fn ordered_teeth(graph: &Shrunk, comb: &Comb, steps: &mut usize) -> Vec<Vec<u32>> {
    let mut side = vec![0.0; graph.len()];
    for &node in &comb.handle {
        side[node as usize] = 1.0;
    }
    // Each node of a tooth moves to the mean of its neighbours, whose edges weigh 2 in all.
    let mut depth = side.clone();
    for _ in 0..SMOOTHING_PASSES {
        for node in comb.teeth.iter().flatten().map(|&node| node as usize) {
            let edges = graph.neighbours[node].iter();
            let around: f64 = edges.map(|&(other, x)| x * depth[other as usize]).sum();
            depth[node] = (around + ANCHOR * side[node]) / (2.0 + ANCHOR);
        }
    }
    let mut teeth = comb.teeth.clone();
    for members in &mut teeth {
        members.sort_by(|&a, &b| depth[a as usize].total_cmp(&depth[b as usize]));
        *steps += STEPS_PER_SMOOTHING * SMOOTHING_PASSES * members.len();
    }
    teeth
}

impl Tooth {
    const EMPTY: Self = Self {
        counts: [0; MAX_HANDLES + 1],
        excess: -2.0,
    };

    /// The widest gap between its levels. `None` unless it reaches from outside all handles to
    /// inside all.
    fn weight(&self, handles: usize) -> Option<usize> {
        let mut last = 0;
        let mut widest = 0;
        for level in (1..=handles).filter(|&level| self.counts[level] > 0) {
            widest = widest.max(level - last);
            last = level;
        }
        (self.counts[0] > 0 && last == handles).then_some(widest)
    }

    /// What it takes from the star's violation.
    fn loss(&self, handles: usize) -> f64 {
        self.weight(handles)
            .map_or(f64::INFINITY, |weight| weight as f64 * self.excess)
    }
}

impl<'a> Star<'a> {
    /// Spreads each of the ordered teeth evenly over the levels. Other nodes are in all handles or
    /// in none.
    fn new(graph: &'a Shrunk, handles: usize, handle: &[u32], ordered: &[Vec<u32>]) -> Self {
        let outside = Place {
            level: 0,
            tooth: NO_TOOTH,
        };
        let mut places = vec![outside; graph.len()];
        for &node in handle {
            places[node as usize].level = handles;
        }
        for (tooth, members) in ordered.iter().enumerate() {
            let last = members.len() - 1;
            for (rank, &node) in members.iter().enumerate() {
                let level = (rank * handles + last / 2) / last;
                places[node as usize] = Place { level, tooth };
            }
        }
        let mut teeth = vec![Tooth::EMPTY; ordered.len()];
        for (node, place) in (0..).zip(&places) {
            if let Some(tooth) = teeth.get_mut(place.tooth) {
                tooth.counts[place.level] += 1;
                tooth.excess += graph.weight_to(node, |other| places[other].tooth != place.tooth);
            }
        }
        Self {
            graph,
            handles,
            places,
            teeth,
        }
    }

    fn violation(&self) -> f64 {
        // An edge crosses one handle for each level between its ends.
        let level = |node: u32| self.places[node as usize].level;
        let edges = self.graph.edges();
        let crossings: f64 = edges
            .map(|(a, b, x)| x * level(a).abs_diff(level(b)) as f64)
            .sum();
        let losses: f64 = self
            .teeth
            .iter()
            .map(|tooth| tooth.loss(self.handles))
            .sum();
        self.least_handle_crossings() as f64 - crossings - losses
    }

    fn least_handle_crossings(&self) -> usize {
        (self.teeth.len() + 1) * self.handles
    }

    /// Gives each node in turn the place that suits it best.
    fn improve(&mut self, steps: &mut usize) {
        for _ in 0..MAX_PASSES {
            *steps += STEPS_PER_LOOK * self.graph.len();
            let mut has_moved = false;
            for (node, neighbours) in self.graph.neighbours.iter().enumerate() {
                // A node among its like is best left there.
                let own = self.places[node];
                if neighbours
                    .iter()
                    .any(|&(other, _)| self.places[other as usize] != own)
                {
                    has_moved |= self.settle(node);
                    *steps += STEPS_PER_LEVEL * self.handles;
                }
            }
            if !has_moved {
                break;
            }
        }
    }

    /// Takes the node out and puts it back in its best place. Says whether that is a new one.
    fn settle(&mut self, node: usize) -> bool {
        let old = self.places[node];
        let mut is_needed = false;
        if old.tooth != NO_TOOTH {
            let growth = self.growth(old.tooth, node);
            let tooth = &mut self.teeth[old.tooth];
            tooth.excess -= growth;
            tooth.counts[old.level] -= 1;
            // A tooth that would be none without the node keeps it.
            is_needed = tooth.weight(self.handles).is_none();
        }
        let new = if is_needed {
            old
        } else {
            self.best_place(node)
        };
        self.places[node] = new;
        if new.tooth != NO_TOOTH {
            self.teeth[new.tooth] = self.tooth_with(node, new);
        }
        new != old
    }

    /// For a node that no tooth counts: the place where it takes least from the violation.
    fn best_place(&self, node: usize) -> Place {
        let neighbours = &self.graph.neighbours[node];
        let mut crossings = [0.0; MAX_HANDLES + 1];
        for (level, crossings) in crossings.iter_mut().enumerate().take(self.handles + 1) {
            let gap = |other: u32| level.abs_diff(self.places[other as usize].level) as f64;
            *crossings = neighbours.iter().map(|&(other, x)| x * gap(other)).sum();
        }
        let cost_of = |place: Place| match self.teeth.get(place.tooth) {
            None => crossings[place.level],
            Some(without) => {
                let with = self.tooth_with(node, place);
                crossings[place.level] + with.loss(self.handles) - without.loss(self.handles)
            }
        };
        let mut best = self.places[node];
        let mut best_cost = cost_of(best);
        let teeth_beside = neighbours
            .iter()
            .map(|&(other, _)| self.places[other as usize].tooth);
        for tooth in teeth_beside.chain([NO_TOOTH]) {
            for level in 0..=self.handles {
                let place = Place { level, tooth };
                let cost = cost_of(place);
                if cost < best_cost - EPSILON {
                    best = place;
                    best_cost = cost;
                }
            }
        }
        best
    }

    /// What the tooth of a place would be with the node in it.
    #[inline]
    fn tooth_with(&self, node: usize, place: Place) -> Tooth {
        let mut tooth = self.teeth[place.tooth];
        tooth.counts[place.level] += 1;
        tooth.excess += self.growth(place.tooth, node);
        tooth
    }

    /// How much a node adds to the cut of a tooth by being in it.
    #[inline]
    fn growth(&self, tooth: usize, node: usize) -> f64 {
        let is_inside = |other: u32| self.places[other as usize].tooth == tooth;
        let edges = self.graph.neighbours[node].iter();
        edges
            .map(|&(other, x)| if is_inside(other) { -x } else { x })
            .sum()
    }

    fn to_cut(&self) -> Cut {
        let handles = (1..=self.handles).map(|least| self.block(|place| place.level >= least));
        let mut blocks: Vec<Block> = handles.collect();
        let mut least = self.least_handle_crossings();
        for (number, tooth) in self.teeth.iter().enumerate() {
            let weight = tooth.weight(self.handles).expect("no move breaks a tooth");
            let block = self.block(|place| place.tooth == number);
            blocks.extend(std::iter::repeat_n(block, weight));
            least += 2 * weight;
        }
        Cut {
            blocks,
            least: least as i32,
        }
    }

    fn block(&self, has: impl Fn(Place) -> bool) -> Block {
        let nodes = 0..self.places.len() as u32;
        Block::Cut(
            nodes
                .filter(|&node| has(self.places[node as usize]))
                .collect(),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::super::support::examples::{cut, prism};
    use super::*;

    fn star_of(graph: &Shrunk, teeth: [&[u32]; 3]) -> Option<(f64, Cut)> {
        let comb = Comb {
            handle: vec![0, 1, 2],
            teeth: teeth.map(<[u32]>::to_vec).into(),
        };
        from_comb(graph, &comb, &mut 0)
    }

    /// Two handles are crossed 3 times each and three teeth twice each: 12 where a tour needs 14.
    /// The first tooth starts without node 9, which lies on its path.
    #[test]
    fn paths_of_three_nodes_give_two_handles() {
        let graph = prism([&[6, 9], &[7], &[8]]).graph;
        let sets: [&[u32]; 5] = [
            &[0, 1, 2, 6, 7, 8],
            &[0, 1, 2],
            &[0, 3, 6, 9],
            &[1, 4, 7],
            &[2, 5, 8],
        ];
        let star = star_of(&graph, [&[0, 3, 6], &[1, 4, 7], &[2, 5, 8]]);
        assert_eq!(star, Some((1.0, cut(&sets, 14))));
    }

    #[test]
    fn a_tooth_that_skips_a_level_counts_twice() {
        let graph = prism([&[6], &[7], &[]]).graph;
        let sets: [&[u32]; 6] = [
            &[0, 1, 2, 6, 7],
            &[0, 1, 2],
            &[0, 3, 6],
            &[1, 4, 7],
            &[2, 5],
            &[2, 5],
        ];
        let star = star_of(&graph, [&[0, 3, 6], &[1, 4, 7], &[2, 5]]);
        assert_eq!(star, Some((1.0, cut(&sets, 16))));
        assert_eq!(star_of(&graph, [&[0, 6], &[1, 7], &[2, 5]]), None);
    }
}
