//! A matching of left nodes to right nodes in a bipartite graph, repaired by augmenting paths.

use super::Adjacency;

const UNSET: u32 = u32::MAX;

#[derive(Clone)]
pub struct Matching {
    partner: Vec<u32>,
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
        for (left, partner) in self.partner.iter_mut().enumerate() {
            if *partner != UNSET && !graph.heads(left).contains(partner) {
                self.owner[std::mem::replace(partner, UNSET) as usize] = UNSET;
            }
        }
        (0..self.partner.len()).try_for_each(|left| {
            if self.partner[left] != UNSET || self.augment(graph, left) {
                Ok(())
            } else {
                Err(left)
            }
        })
    }

    fn augment(&mut self, graph: &Adjacency, start: usize) -> bool {
        let mut reached_from = vec![UNSET; self.owner.len()];
        let mut queue = std::collections::VecDeque::from([start as u32]);
        while let Some(left) = queue.pop_front() {
            for &head in graph.heads(left as usize) {
                if reached_from[head as usize] != UNSET {
                    continue;
                }
                reached_from[head as usize] = left;
                if self.owner[head as usize] != UNSET {
                    queue.push_back(self.owner[head as usize]);
                    continue;
                }
                let mut right = head;
                while right != UNSET {
                    let left = reached_from[right as usize];
                    self.owner[right as usize] = left;
                    right = std::mem::replace(&mut self.partner[left as usize], right);
                }
                return true;
            }
        }
        false
    }
}
