//! Disjoint sets.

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

    pub fn reset(&mut self, n: usize) {
        self.parent.clear();
        self.parent.extend(0..n as u32);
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
            self.parent[node] = self.parent[parent];
            node = self.parent[node] as usize;
        }
    }

    /// The representative of `a`'s set becomes that of both. Says whether the sets were different.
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
