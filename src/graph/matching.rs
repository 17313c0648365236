//! A matching of left nodes to right nodes in a bipartite graph, repaired by augmenting paths.

use std::collections::VecDeque;

use super::Adjacency;

const UNSET: u32 = u32::MAX;

#[derive(Clone)]
pub struct Matching {
    /// By left node.
    partner: Vec<u32>,
    /// By right node.
    owner: Vec<u32>,
}

impl Matching {
    pub fn new(left: usize, right: usize) -> Self {
        Self {
            partner: vec![UNSET; left],
            owner: vec![UNSET; right],
        }
    }

    #[inline]
    pub fn owner(&self, right: usize) -> Option<usize> {
        (self.owner[right] != UNSET).then_some(self.owner[right] as usize)
    }

    /// Matches every left node within `graph`, or returns one that cannot be matched.
    pub fn repair(&mut self, graph: &Adjacency) -> Result<(), usize> {
        // The pairs whose arcs are still there stay.
        for (left, partner) in self.partner.iter_mut().enumerate() {
            if *partner != UNSET && !graph.heads(left).contains(partner) {
                self.owner[*partner as usize] = UNSET;
                *partner = UNSET;
            }
        }
        for left in 0..self.partner.len() {
            if self.partner[left] == UNSET && !self.augment(graph, left) {
                return Err(left);
            }
        }
        Ok(())
    }

    /// Looks breadth first for a free right node. The owner of a taken one must move on in turn.
    fn augment(&mut self, graph: &Adjacency, start: usize) -> bool {
        let mut reached_from = vec![UNSET; self.owner.len()];
        let mut queue = VecDeque::from([start as u32]);
        while let Some(left) = queue.pop_front() {
            for &right in graph.heads(left as usize) {
                if reached_from[right as usize] != UNSET {
                    continue;
                }
                reached_from[right as usize] = left;
                if self.owner[right as usize] == UNSET {
                    self.shift_along(right, &reached_from);
                    return true;
                }
                queue.push_back(self.owner[right as usize]);
            }
        }
        false
    }

    /// Each left node on the path takes the right node that it reached, and frees its old one.
    fn shift_along(&mut self, mut free: u32, reached_from: &[u32]) {
        while free != UNSET {
            let left = reached_from[free as usize];
            self.owner[free as usize] = left;
            free = std::mem::replace(&mut self.partner[left as usize], free);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{for_seeds, permutations};

    #[test]
    fn a_lost_arc_moves_a_whole_chain() {
        let owners = |matching: &Matching| [0, 1, 2, 3].map(|right| matching.owner(right));
        let mut matching = Matching::new(3, 4);
        assert_eq!(
            matching.repair(&Adjacency::of_lists(&[&[0, 1], &[1, 2], &[2, 3]])),
            Ok(())
        );
        assert_eq!(owners(&matching), [Some(0), Some(1), Some(2), None]);
        assert_eq!(
            matching.repair(&Adjacency::of_lists(&[&[1], &[1, 2], &[2, 3]])),
            Ok(())
        );
        assert_eq!(owners(&matching), [None, Some(0), Some(1), Some(2)]);
        assert_eq!(
            matching.repair(&Adjacency::of_lists(&[&[1], &[1, 2], &[2]])),
            Err(2)
        );
    }

    #[test]
    fn a_matching_is_found_if_any_permutation_is_one() {
        let (lefts, rights) = (4, 5);
        let all = permutations(rights);
        for_seeds(50, |rng| {
            let mut matching = Matching::new(lefts, rights);
            for _ in 0..10 {
                let graph = Adjacency::random(lefts, rights, rng);
                let has = |left: usize, right: usize| graph.heads(left).contains(&(right as u32));
                let exists = all
                    .iter()
                    .any(|own| (0..lefts).all(|left| has(left, own[left])));
                assert_eq!(matching.repair(&graph).is_ok(), exists);
                for left in (0..lefts).filter(|_| exists) {
                    let owned = (0..rights).filter(|&right| matching.owner(right) == Some(left));
                    assert_eq!(Vec::from_iter(owned.map(|right| has(left, right))), [true]);
                }
            }
        });
    }
}
