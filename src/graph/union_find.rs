//! Disjoint sets, each a tree whose root represents it.

#[derive(Clone, Default)]
pub struct UnionFind {
    parent: Vec<u32>,
}

impl UnionFind {
    pub fn new(n: usize) -> Self {
        Self {
            parent: (0..n as u32).collect(),
        }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.parent.clone_from(&other.parent);
    }

    #[inline]
    pub fn find(&mut self, mut node: usize) -> usize {
        loop {
            let parent = self.parent[node] as usize;
            if parent == node {
                return node;
            }
            // Skipping a level halves the path for the next search.
            self.parent[node] = self.parent[parent];
            node = self.parent[node] as usize;
        }
    }

    /// The representative of `a`'s set becomes that of both. Says whether they were two sets.
    #[inline]
    pub fn unite(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        self.parent[b] = a as u32;
        a != b
    }

    /// The members of each set, ascending.
    pub fn groups(&mut self) -> Vec<Vec<u32>> {
        let mut groups = vec![Vec::new(); self.parent.len()];
        for node in 0..groups.len() {
            groups[self.find(node)].push(node as u32);
        }
        groups.retain(|group| !group.is_empty());
        groups
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::for_seeds;

    #[test]
    fn the_first_set_names_the_union() {
        let mut sets = UnionFind::new(5);
        assert!(sets.unite(3, 0) && sets.unite(4, 1) && sets.unite(1, 0));
        assert!(!sets.unite(3, 4));
        assert_eq!(sets.find(0), 4);
        let mut copy = UnionFind::default();
        copy.copy_from(&sets);
        sets.unite(2, 0);
        assert_eq!(copy.groups(), [vec![2], vec![0, 1, 3, 4]]);
        assert_eq!(sets.groups().len(), 1);
    }

    #[test]
    fn unions_agree_with_relabelling() {
        for_seeds(100, |rng| {
            let n = rng.usize(1..20);
            let mut sets = UnionFind::new(n);
            let mut labels = Vec::from_iter(0..n);
            for _ in 0..n {
                let [a, b] = [rng.usize(..n), rng.usize(..n)];
                let [kept, gone] = [labels[a], labels[b]];
                assert_eq!(sets.unite(a, b), kept != gone);
                for label in labels.iter_mut().filter(|label| **label == gone) {
                    *label = kept;
                }
            }
            assert_eq!(Vec::from_iter((0..n).map(|node| sets.find(node))), labels);
        });
    }
}
