//! The links that an LP solution uses, and that graph with sets of nodes shrunk to single ones.

use crate::graph::UnionFind;
use crate::relax::Link;

/// Values closer than this are equal. It is a little more than the simplex lets a bound be missed.
pub const EPSILON: f64 = 1e-6;
/// An edge above this value is whole.
pub const WHOLE: f64 = 1.0 - EPSILON;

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
        for (link, _) in &self.links {
            if keep(link.tail) && keep(link.head) {
                sets.unite(link.tail as usize, link.head as usize);
            }
        }
        sets.groups()
    }

    pub fn is_connected(&self) -> bool {
        self.components(|_| true).len() == 1
    }
}

/// An undirected weighted graph. A node that has been merged into another has no members and no
/// neighbours.
#[derive(Clone)]
pub struct Shrunk {
    /// By node: the other end and the weight of each edge.
    pub neighbours: Vec<Vec<(u32, f64)>>,
    /// By node: the original nodes that it stands for.
    pub members: Vec<Vec<u32>>,
}

impl Shrunk {
    pub fn len(&self) -> usize {
        self.neighbours.len()
    }

    fn add(&mut self, from: u32, to: u32, weight: f64) {
        let list = &mut self.neighbours[from as usize];
        match list.iter_mut().find(|(other, _)| *other == to) {
            Some((_, sum)) => *sum += weight,
            None => list.push((to, weight)),
        }
    }

    pub fn degree(&self, node: u32) -> f64 {
        self.weight_to(node, |_| true)
    }

    /// The weight of the edges from a node to those that are counted.
    #[inline]
    pub fn weight_to(&self, node: u32, is_counted: impl Fn(usize) -> bool) -> f64 {
        self.neighbours[node as usize]
            .iter()
            .filter(|&&(other, _)| is_counted(other as usize))
            .map(|&(_, weight)| weight)
            .sum()
    }

    pub fn nodes(&self) -> impl Iterator<Item = u32> + '_ {
        (0..self.len() as u32).filter(|&node| !self.members[node as usize].is_empty())
    }

    /// Each edge once: its lower end, its higher end, and its weight.
    pub fn edges(&self) -> impl Iterator<Item = (u32, u32, f64)> + Clone + '_ {
        (0..).zip(&self.neighbours).flat_map(|(a, list)| {
            list.iter()
                .filter(move |&&(b, _)| a < b)
                .map(move |&(b, weight)| (a, b, weight))
        })
    }

    /// Edges to a common neighbour add up, and the edge between the two disappears.
    pub fn merge(&mut self, kept: u32, gone: u32) {
        for (other, weight) in std::mem::take(&mut self.neighbours[gone as usize]) {
            self.neighbours[other as usize].retain(|&(end, _)| end != gone);
            if other != kept {
                self.add(kept, other, weight);
                self.add(other, kept, weight);
            }
        }
        let members = std::mem::take(&mut self.members[gone as usize]);
        self.members[kept as usize].extend(members);
    }

    /// The same graph with its nodes numbered without gaps.
    pub fn compacted(mut self) -> Self {
        let mut new_number = vec![0; self.len()];
        for (new, node) in (0..).zip(self.nodes()) {
            new_number[node as usize] = new;
        }
        let mut stays = self.members.iter().map(|members| !members.is_empty());
        self.neighbours.retain(|_| stays.next() == Some(true));
        self.members.retain(|members| !members.is_empty());
        for (other, _) in self.neighbours.iter_mut().flatten() {
            *other = new_number[*other as usize];
        }
        self
    }

    /// The original nodes of a set.
    pub fn expand(&self, set: impl IntoIterator<Item = u32>) -> Vec<u32> {
        set.into_iter()
            .flat_map(|node| &self.members[node as usize])
            .copied()
            .collect()
    }
}

/// Points and cuts for the tests of the separators.
#[cfg(test)]
pub mod examples {
    use super::*;
    use crate::relax::lp::{Block, Cut};

    /// From values, each with the ends of the links that have it.
    pub fn support(n: usize, groups: &[(f64, &[[u32; 2]])]) -> Support {
        let links = groups.iter().flat_map(|&(value, ends)| {
            ends.iter().map(move |&[tail, head]| {
                (
                    Link {
                        tail,
                        head,
                        cost: 0,
                    },
                    value,
                )
            })
        });
        Support::new(n, links)
    }

    /// The triangles 0, 1, 2 and 3, 4, 5 of half edges. Paths of whole edges lead from 0 to 3, from
    /// 1 to 4 and from 2 to 5, through the given nodes.
    pub fn prism(inner_nodes: [&[u32]; 3]) -> Support {
        let halves = [[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3]];
        let mut wholes = Vec::new();
        for (start, inner) in (0..).zip(inner_nodes) {
            let path = [&[start], inner, &[start + 3]].concat();
            wholes.extend(path.windows(2).map(|pair| [pair[0], pair[1]]));
        }
        support(
            6 + inner_nodes.concat().len(),
            &[(0.5, &halves), (1.0, &wholes)],
        )
    }

    pub fn cut(sets: &[&[u32]], least: i32) -> Cut {
        let blocks = sets.iter().map(|set| Block::Cut(set.to_vec())).collect();
        Cut { blocks, least }
    }

    /// The cuts in normal form, each once.
    pub fn distinct(cuts: Vec<Cut>, n: usize) -> Vec<Cut> {
        let mut cuts: Vec<Cut> = cuts.into_iter().map(|cut| cut.normalised(n)).collect();
        cuts.sort_by(|a, b| a.blocks.cmp(&b.blocks));
        cuts.dedup();
        cuts
    }

    pub fn sorted(mut set: Vec<u32>) -> Vec<u32> {
        set.sort_unstable();
        set
    }
}

#[cfg(test)]
mod tests {
    use super::examples::{prism, support};
    use super::*;

    #[test]
    fn opposite_arcs_add_up_and_loops_and_noise_make_no_edge() {
        let point = support(
            4,
            &[(0.5, &[[0, 1], [1, 0], [1, 2], [3, 3]]), (1e-9, &[[2, 3]])],
        );
        assert_eq!(point.links.len(), 4);
        assert_eq!(
            Vec::from_iter(point.graph.edges()),
            [(0, 1, 1.0), (1, 2, 0.5)]
        );
        assert_eq!(point.components(|_| true), [vec![0, 1, 2], vec![3]]);
        assert_eq!(point.components(|node| node != 1), [[0], [1], [2], [3]]);
        assert!(!point.is_connected());
        assert!(prism([&[], &[], &[]]).is_connected());
    }

    #[test]
    fn merged_nodes_share_their_edges_and_members() {
        let mut graph: Shrunk = prism([&[], &[], &[]]).graph;
        graph.merge(3, 0);
        graph.merge(1, 4);
        let graph = graph.compacted();
        assert_eq!(graph.members, [vec![1, 4], vec![2], vec![3, 0], vec![5]]);
        assert_eq!(graph.neighbours[0], [(1, 0.5), (2, 1.0), (3, 0.5)]);
        assert_eq!(graph.degree(0), 2.0);
        assert_eq!(graph.expand([2, 1]), [3, 0, 2]);
    }
}
