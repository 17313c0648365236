//! How the nodes and links of a relaxation stand for the nodes and arcs of a circuit.
//!
//! Where costs are symmetric, a link is an edge, so that no proof is done once for each direction.
//! Where they are not, the nodes are split and their links are arcs. A giant tour's depot copies
//! become one node, number 0. If only one node is asymmetric, as in a path with a free end, the
//! arcs into it go to a twin, which is tied to it by a forced edge.

use super::Degrees;
use crate::graph::ArcEnds;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symmetry {
    Full,
    ExceptAt(usize),
    None,
}

impl Symmetry {
    /// `differs` says whether the two directions between a pair of nodes differ.
    pub fn among(nodes: &[usize], differs: impl Fn(usize, usize) -> bool) -> Self {
        // The nodes that all differing pairs so far have in common.
        let mut common: Option<Vec<usize>> = None;
        for (at, &a) in nodes.iter().enumerate() {
            for &b in nodes[..at].iter().filter(|&&b| differs(a, b)) {
                let common = common.get_or_insert_with(|| vec![a, b]);
                common.retain(|&node| node == a || node == b);
                if common.is_empty() {
                    return Self::None;
                }
            }
        }
        common.map_or(Self::Full, |common| Self::ExceptAt(common[0]))
    }
}

#[derive(Debug)]
pub struct LinkLayout {
    pub degrees: Degrees,
    /// The circuit's node for each node here. The depot has its first copy.
    pub nodes: Vec<usize>,
    /// The circuit's node that has a twin, which is the last node here.
    pub twinned: Option<usize>,
    pub has_depot: bool,
    depot_copies: Vec<usize>,
    /// For each node of the circuit, the node here that its arcs leave.
    own: Vec<usize>,
}

impl LinkLayout {
    pub fn for_tour(n: usize, symmetry: Symmetry) -> Self {
        let twinned = match symmetry {
            Symmetry::ExceptAt(node) => Some(node),
            _ => None,
        };
        let nodes: Vec<usize> = (0..n).chain(twinned).collect();
        let degrees = Degrees::new(nodes.len(), |_| symmetry == Symmetry::None);
        Self {
            degrees,
            nodes,
            twinned,
            has_depot: false,
            depot_copies: Vec::new(),
            own: (0..n).collect(),
        }
    }

    pub fn for_fleet(is_depot: &[bool], splits_depot: bool, splits_customers: bool) -> Self {
        let (depot_copies, customers): (Vec<usize>, Vec<usize>) =
            (0..is_depot.len()).partition(|&node| is_depot[node]);
        let nodes: Vec<usize> = depot_copies[..1]
            .iter()
            .chain(&customers)
            .copied()
            .collect();
        let mut own = vec![0; is_depot.len()];
        for (here, &node) in nodes.iter().enumerate() {
            own[node] = here;
        }
        let degrees = Degrees::new(nodes.len(), |node| {
            if node == 0 {
                splits_depot
            } else {
                splits_customers
            }
        });
        Self {
            degrees,
            nodes,
            twinned: None,
            has_depot: true,
            depot_copies,
            own,
        }
    }

    /// The circuit's nodes that a node here stands for.
    pub fn copies(&self, node: usize) -> &[usize] {
        if self.has_depot && node == 0 {
            &self.depot_copies
        } else {
            &self.nodes[node..=node]
        }
    }

    /// The node here that the arcs from a node of the circuit leave.
    pub fn left(&self, tail: usize) -> usize {
        self.own[tail]
    }

    /// The node here that the arcs to a node of the circuit enter.
    pub fn entered(&self, head: usize) -> usize {
        if self.twinned == Some(head) {
            self.nodes.len() - 1
        } else {
            self.own[head]
        }
    }

    /// Whether the link between two nodes here stands for both directions.
    #[inline]
    pub fn is_edge(&self, tail: usize, head: usize) -> bool {
        [tail, head]
            .iter()
            .all(|&node| !self.degrees.is_split(node) && self.twinned != Some(self.nodes[node]))
    }

    /// The circuit's arcs from one node here to another, live or not.
    pub fn arcs_between(&self, tail: usize, head: usize) -> impl Iterator<Item = ArcEnds> + '_ {
        self.copies(tail).iter().flat_map(move |&from| {
            self.copies(head)
                .iter()
                .map(move |&to| ArcEnds::new(from, to))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_odd_node_gets_a_twin_and_two_make_all_links_arcs() {
        let among = |odd: &[usize]| {
            Symmetry::among(&[0, 1, 2, 3], |a, b| odd.contains(&a) || odd.contains(&b))
        };
        assert_eq!(
            [among(&[]), among(&[2]), among(&[1, 2])],
            [Symmetry::Full, Symmetry::ExceptAt(2), Symmetry::None]
        );
        let layout = LinkLayout::for_tour(4, Symmetry::ExceptAt(2));
        assert_eq!([layout.left(2), layout.entered(2)], [2, 4]);
        assert!(layout.is_edge(0, 1) && !layout.is_edge(0, 4));
    }

    #[test]
    fn depot_copies_become_node_0() {
        let layout = LinkLayout::for_fleet(&[false, true, false, true], false, false);
        assert_eq!([0, 1, 2, 3].map(|node| layout.left(node)), [1, 0, 2, 0]);
        assert_eq!(
            Vec::from_iter(layout.arcs_between(0, 2)),
            [ArcEnds::new(1, 2), ArcEnds::new(3, 2)]
        );
    }
}
