//! A comb is a handle and an odd number `k >= 3` of disjoint teeth, each with a node inside the
//! handle and one outside. A tour crosses their cuts at least `3k + 1` times in all.

use crate::relax::cuts::blossom::{Blossom, MIN_TEETH, Tooth};
use crate::relax::cuts::support::Shrunk;
use crate::relax::lp::{Block, Cut};

/// What the functions here return need not be a valid comb. The tightener checks that.
#[derive(Debug, PartialEq)]
pub struct Comb {
    pub handle: Vec<u32>,
    pub teeth: Vec<Vec<u32>>,
}

pub fn least_crossings(teeth: usize) -> usize {
    3 * teeth + 1
}

impl Comb {
    /// Two teeth that share a node are dropped, and that node changes sides.
    pub(super) fn from_blossom(graph: &Shrunk, blossom: Blossom) -> Self {
        let Blossom {
            mut handle,
            mut teeth,
            ..
        } = blossom;
        while let Some([later, earlier]) = find_overlap(&teeth) {
            let a = teeth.swap_remove(later);
            let b = teeth.swap_remove(earlier);
            if a.inside == b.inside {
                handle.retain(|&node| node != a.inside);
            } else {
                handle.push(a.outside);
            }
        }
        let expand = |tooth: &Tooth| graph.expand([tooth.inside, tooth.outside]);
        Self {
            handle: graph.expand(handle),
            teeth: teeth.iter().map(expand).collect(),
        }
    }

    /// The handle is the set that shares the most nodes with the others.
    pub(super) fn from_cut(cut: &Cut, n: usize) -> Option<Self> {
        if cut.blocks.len() <= MIN_TEETH {
            return None;
        }
        let mut sets = Vec::new();
        for block in &cut.blocks {
            let Block::Cut(set) = block else {
                return None;
            };
            sets.push(set);
        }
        let mut cover = vec![0u8; n];
        for &node in sets.iter().copied().flatten() {
            cover[node as usize] = cover[node as usize].saturating_add(1);
        }
        let shared = |set: &[u32]| set.iter().filter(|&&node| cover[node as usize] > 1).count();
        let handle = (0..sets.len()).max_by_key(|&at| shared(sets[at]))?;
        Some(Self {
            handle: sets.remove(handle).clone(),
            teeth: sets.into_iter().cloned().collect(),
        })
    }

    pub(super) fn into_cut(self) -> Cut {
        let least = least_crossings(self.teeth.len()) as i32;
        let sets = self.teeth.into_iter().chain([self.handle]);
        Cut {
            blocks: sets.map(Block::Cut).collect(),
            least,
        }
    }
}

/// The indices of two teeth that share a node, the later first.
fn find_overlap(teeth: &[Tooth]) -> Option<[usize; 2]> {
    teeth.iter().enumerate().find_map(|(later, a)| {
        let overlaps = |b: &Tooth| a.inside == b.inside || a.outside == b.outside;
        let earlier = teeth[..later].iter().position(overlaps)?;
        Some([later, earlier])
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::relax::cuts::support::examples::{cut, support};

    #[test]
    fn teeth_that_meet_give_way_and_shrunk_nodes_are_expanded() {
        let mut graph = support(10, &[]).graph;
        graph.merge(3, 9);
        let ends = [[0, 3], [1, 4], [2, 5], [6, 8], [7, 8]];
        let blossom = Blossom {
            handle: vec![0, 1, 2, 6, 7],
            teeth: ends
                .map(|[inside, outside]| Tooth { inside, outside })
                .into(),
            weight: 0.0,
        };
        let comb = Comb::from_blossom(&graph, blossom);
        assert_eq!(comb.handle, [0, 1, 2, 6, 7, 8]);
        assert_eq!(comb.teeth, [vec![0, 3, 9], vec![1, 4], vec![2, 5]]);
    }

    #[test]
    fn the_handle_is_recognised_among_the_sets_of_a_cut() {
        let comb = Comb::from_cut(&cut(&[&[0, 3], &[0, 1, 2], &[1, 4], &[2, 5]], 10), 6).unwrap();
        assert_eq!(comb.handle, [0, 1, 2]);
        assert_eq!(
            comb.into_cut(),
            cut(&[&[0, 3], &[1, 4], &[2, 5], &[0, 1, 2]], 10)
        );
        assert_eq!(Comb::from_cut(&cut(&[&[0, 1]], 2), 6), None);
    }
}
