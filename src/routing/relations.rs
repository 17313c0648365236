//! Rules that tie nodes or arcs to each other.

use crate::graph::ArcEnds;

#[derive(Clone, Debug, Default)]
pub struct Relations {
    pub precedences: Vec<Precedence>,
    /// The same, but for two nodes between which the resource need not rise: those may swap.
    pub weak_precedences: Vec<Precedence>,
    /// Pairs of nodes that one vehicle serves, if both are visited.
    pub same_vehicle: Vec<[usize; 2]>,
    /// Pairs of nodes that are not on one route.
    pub different_vehicles: Vec<[usize; 2]>,
    /// Pairs of arcs of which at most one is used.
    pub exclusions: Vec<[ArcEnds; 2]>,
    pub rows: Vec<ArcRow>,
}

/// Where both nodes lie on one stretch from a start of the resource to the next, `first` comes
/// before `second`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Precedence {
    pub first: usize,
    pub second: usize,
    /// The index of the resource whose values say so.
    pub resource: usize,
}

/// The weights of the arcs used add up to at least `least`. A loop stands for a node left out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ArcRow {
    /// The few weights that are not zero, in the order of their arcs.
    pub terms: Vec<ArcTerm>,
    pub least: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ArcTerm {
    pub arc: ArcEnds,
    pub weight: i32,
}

impl ArcRow {
    pub fn weight(&self, arc: ArcEnds) -> i32 {
        let found = self.terms.binary_search_by_key(&arc, |term| term.arc);
        found.map_or(0, |at| self.terms[at].weight)
    }

    /// The two rows that say that exactly one node of the group is visited.
    pub fn for_group(group: &[usize]) -> [Self; 2] {
        [1, -1].map(|weight| {
            let on_loop = |&node: &usize| ArcTerm {
                arc: ArcEnds::new(node, node),
                weight,
            };
            Self {
                terms: group.iter().map(on_loop).collect(),
                least: weight * (group.len() as i32 - 1),
            }
        })
    }
}
