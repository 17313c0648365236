//! The links that an LP solution uses, and that graph with sets of nodes shrunk to single ones.

use crate::graph::UnionFind;
use crate::relax::Link;

pub const EPSILON: f64 = 1e-6;

pub struct Support {
    /// The links with their values, loops included.
    pub links: Vec<(Link, f64)>,
    pub graph: Shrunk,
}

impl Support {
    pub fn new(n: usize, links: impl Iterator<Item = (Link, f64)>) -> Self {
        let links: Vec<(Link, f64)> = links.filter(|(_, value)| *value > EPSILON).collect();
        let mut graph = Shrunk {
            neighbours: vec![Vec::new(); n],
            members: (0..n as u32).map(|node| vec![node]).collect(),
        };
        for &(link, value) in links.iter().filter(|(link, _)| link.tail != link.head) {
            graph.add(link.tail, link.head, value);
            graph.add(link.head, link.tail, value);
        }
        Self { links, graph }
    }

    pub fn len(&self) -> usize {
        self.graph.len()
    }

    /// The connected components once the nodes that are not kept have been cut loose.
    pub fn components(&self, keep: impl Fn(u32) -> bool) -> Vec<Vec<u32>> {
        let mut sets = UnionFind::new(self.len());
        for (link, _) in self
            .links
            .iter()
            .filter(|(link, _)| keep(link.tail) && keep(link.head))
        {
            sets.unite(link.tail as usize, link.head as usize);
        }
        sets.groups()
    }

    pub fn is_connected(&self) -> bool {
        self.components(|_| true).len() == 1
    }
}

/// An undirected weighted graph. A node that has been merged into another has no members and no neighbours.
#[derive(Clone)]
pub struct Shrunk {
    pub neighbours: Vec<Vec<(u32, f64)>>,
    pub members: Vec<Vec<u32>>,
}

impl Shrunk {
    pub fn len(&self) -> usize {
        self.neighbours.len()
    }

    fn add(&mut self, from: u32, to: u32, weight: f64) {
        let list = &mut self.neighbours[from as usize];
        match list.iter_mut().find(|edge| edge.0 == to) {
            Some(edge) => edge.1 += weight,
            None => list.push((to, weight)),
        }
    }

    pub fn degree(&self, node: u32) -> f64 {
        self.neighbours[node as usize]
            .iter()
            .map(|edge| edge.1)
            .sum()
    }

    pub fn nodes(&self) -> impl Iterator<Item = u32> + '_ {
        (0..self.len() as u32).filter(|&node| !self.members[node as usize].is_empty())
    }

    /// Each edge once.
    pub fn edges(&self) -> impl Iterator<Item = (u32, u32, f64)> + Clone + '_ {
        (0..).zip(&self.neighbours).flat_map(|(a, list)| {
            list.iter()
                .filter(move |edge| a < edge.0)
                .map(move |&(b, weight)| (a, b, weight))
        })
    }

    pub fn merge(&mut self, kept: u32, gone: u32) {
        for (other, weight) in std::mem::take(&mut self.neighbours[gone as usize]) {
            self.neighbours[other as usize].retain(|edge| edge.0 != gone);
            if other != kept {
                self.add(kept, other, weight);
                self.add(other, kept, weight);
            }
        }
        let members = std::mem::take(&mut self.members[gone as usize]);
        self.members[kept as usize].extend(members);
    }

    /// The same graph with its nodes numbered without gaps.
    pub fn compacted(self) -> Self {
        let mut number = vec![0; self.len()];
        self.nodes()
            .zip(0..)
            .for_each(|(node, new)| number[node as usize] = new);
        let kept = self
            .neighbours
            .into_iter()
            .zip(self.members)
            .filter(|(_, members)| !members.is_empty());
        let (mut neighbours, members): (Vec<_>, Vec<_>) = kept.unzip();
        neighbours
            .iter_mut()
            .flatten()
            .for_each(|edge| edge.0 = number[edge.0 as usize]);
        Self {
            neighbours,
            members,
        }
    }

    /// The original nodes of a set.
    pub fn expand(&self, set: impl IntoIterator<Item = u32>) -> Vec<u32> {
        set.into_iter()
            .flat_map(|node| &self.members[node as usize])
            .copied()
            .collect()
    }
}
