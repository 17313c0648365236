//! The 1-tree as a linear bound: any 1-tree weighs at least a constant plus the reduced costs of
//! its links, whether or not those are in the graph now. So the bound rests only on the forced
//! links with a positive reduced cost, and on the removed ones with a negative one.

use super::OneTree;
use super::paths::HeaviestOnPath;
use crate::relax::{Degrees, Link};

pub struct Duals {
    penalties: Vec<i64>,
    /// By group: a weight that no free edge taken exceeds, and that none left out falls short of.
    thresholds: Vec<i64>,
    paths: HeaviestOnPath,
}

impl Duals {
    /// The link's cost is its weight.
    pub fn reduced_cost(&self, degrees: &Degrees, link: Link, group: Option<usize>) -> i64 {
        let [leaving, entering] = degrees.of(link);
        let displaced = match group {
            Some(group) => self.thresholds[group],
            None => self.paths.between([link.tail as usize, link.head as usize]),
        };
        link.cost + self.penalties[leaving] + self.penalties[entering] - displaced
    }
}

impl OneTree {
    /// For the last solution. The forest must span all nodes outside the groups' reach.
    pub fn duals(&self) -> Duals {
        let weights = |edges: &[u32]| Vec::from_iter(edges.iter().map(|&edge| self.weight(edge)));
        let threshold = |group: &super::Part| {
            let heaviest_taken = weights(&group.taken).into_iter().max();
            let lightest_free = weights(&group.free).into_iter().min();
            heaviest_taken
                .or(lightest_free)
                .or(weights(&group.forced).into_iter().max())
                .unwrap_or(0)
        };
        // A forced edge counts as no heavier than its best replacement. The forest is then a
        // minimum one without any forcing, and what the edge weighs beyond that is its reduced
        // cost.
        let forest = &self.parts[0];
        let mut is_taken = vec![false; self.edges.len()];
        for &edge in &forest.taken {
            is_taken[edge as usize] = true;
        }
        let replacements = self.replacement_weights(
            forest
                .free
                .iter()
                .copied()
                .filter(|&edge| !is_taken[edge as usize])
                .collect(),
        );
        let counted = |edge: u32| {
            replacements[edge as usize]
                .map_or(self.weight(edge), |other| other.min(self.weight(edge)))
        };
        let mut joins: Vec<([usize; 2], i64)> = forest
            .chosen()
            .map(|edge| (self.ends(edge), counted(edge)))
            .collect();
        joins.sort_unstable_by_key(|&(_, weight)| weight);
        Duals {
            penalties: self.penalties.clone(),
            thresholds: self.parts[1..].iter().map(threshold).collect(),
            paths: HeaviestOnPath::new(self.n, joins.into_iter()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::relax::subgradient::Relaxation;
    use crate::testing::{for_seeds, tours};

    /// Some edges are forced and some removed. The inequality must hold for the tours that ignore
    /// that.
    #[test]
    fn every_tour_weighs_at_least_what_the_reduced_costs_say() {
        let (n, tested) = (6, std::cell::Cell::new(0));
        for_seeds(60, |rng| {
            let (degrees, mut tree) = (Degrees::new(n, |_| false), OneTree::default());
            let pairs =
                (0..n as u32).flat_map(|tail| (tail + 1..n as u32).map(move |head| (tail, head)));
            let links: Vec<Link> = pairs
                .map(|(tail, head)| Link {
                    tail,
                    head,
                    cost: rng.i64(0..20),
                })
                .collect();
            let ranges: Vec<(i64, i64)> = links
                .iter()
                .map(|_| [(0, 0), (1, 1), (0, 1), (0, 1), (0, 1), (0, 1)][rng.usize(..6)])
                .collect();
            let group = |link: Link| (link.tail == 0).then_some(0);
            tree.reset(&degrees, &[2]);
            for (&link, &(min, _)) in links.iter().zip(&ranges).filter(|(_, range)| range.1 > 0) {
                tree.add(&degrees, link, group(link), min > 0);
            }
            let penalties: Vec<i64> = (0..n).map(|_| rng.i64(-5..5)).collect();
            let Some(bound) = tree.solve(&penalties, &mut [0; 6]) else {
                return;
            };
            let duals = tree.duals();
            let reduced = |link: Link| duals.reduced_cost(&degrees, link, group(link));
            let least = |(&link, &(min, max)): (&Link, &(i64, i64))| {
                (reduced(link) * min).min(reduced(link) * max)
            };
            let constant = bound - links.iter().zip(&ranges).map(least).sum::<i64>();
            for next in tours(n) {
                let used = links.iter().filter(|link| {
                    next[link.ends().0] == link.ends().1 || next[link.ends().1] == link.ends().0
                });
                assert!(used.map(|&link| link.cost - reduced(link)).sum::<i64>() >= constant);
            }
            tested.set(tested.get() + 1);
        });
        assert!(tested.get() > 20);
    }
}
