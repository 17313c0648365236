//! The problem's own rows, groups and exclusions, restated over the LP's links. A link may stand
//! for several arcs, so each is weakened until it holds whichever of them is used.

use std::collections::BTreeSet;

use hashbrown::HashSet;

use super::family::{CutFamily, Separator};
use crate::graph::ArcEnds;
use crate::relax::LinkLayout;
use crate::relax::lp::{Block, Cut};
use crate::routing::{ArcRow, Method, Problem};

pub struct SideRows;

impl Method for SideRows {
    fn name(&self) -> &'static str {
        "side-rows"
    }

    fn needs(&self) -> &'static str {
        "the lp bound, and linear constraints or clauses over a few arcs"
    }

    fn applies(&self, problem: &Problem) -> bool {
        !problem.relations.rows.is_empty()
            || !problem.relations.exclusions.is_empty()
            || !problem.groups.is_empty()
    }
}

impl CutFamily for SideRows {
    fn separator(&self, problem: &Problem, layout: &LinkLayout) -> Option<Box<dyn Separator>> {
        let (links, relations) = (Links { problem, layout }, &problem.relations);
        let excluded: HashSet<[ArcEnds; 2]> = relations
            .exclusions
            .iter()
            .flat_map(|&[a, b]| [[a, b], [b, a]])
            .collect();
        let of_groups: Vec<ArcRow> = problem
            .groups
            .iter()
            .flat_map(|group| ArcRow::for_group(group))
            .collect();
        let exclusions = relations
            .exclusions
            .iter()
            .filter_map(|&pair| links.exclusion(pair, &excluded));
        let cuts = exclusions.chain(
            relations
                .rows
                .iter()
                .chain(&of_groups)
                .filter_map(|row| links.row(row)),
        );
        Some(Box::new(Stated(cuts.collect())))
    }
}

struct Stated(Vec<Cut>);

impl Separator for Stated {
    fn take_stated_cuts(&mut self) -> Vec<Cut> {
        std::mem::take(&mut self.0)
    }
}

/// The ends of a link. An edge has the lower one first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct LinkEnds {
    tail: usize,
    head: usize,
    is_edge: bool,
}

impl LinkEnds {
    fn block(self, coefficient: i32) -> Block {
        let block = if self.is_edge {
            Block::edge
        } else {
            Block::arc
        };
        block(self.tail as u32, self.head as u32, coefficient)
    }
}

struct Links<'a> {
    problem: &'a Problem,
    layout: &'a LinkLayout,
}

impl Links<'_> {
    fn is_live(&self, arc: ArcEnds) -> bool {
        self.problem.arcs.has(arc.tail, arc.head)
    }

    /// `None` for a dead arc, and for one between two depot copies.
    fn link_of(&self, arc: ArcEnds) -> Option<LinkEnds> {
        let (tail, head) = (self.layout.left(arc.tail), self.layout.entered(arc.head));
        let is_edge = self.layout.is_edge(tail, head);
        let (tail, head) = if is_edge {
            (tail.min(head), tail.max(head))
        } else {
            (tail, head)
        };
        (self.is_live(arc) && !(self.layout.has_depot && (tail, head) == (0, 0))).then_some(
            LinkEnds {
                tail,
                head,
                is_edge,
            },
        )
    }

    fn arcs_of(&self, link: LinkEnds) -> Vec<ArcEnds> {
        let reversed = self
            .layout
            .arcs_between(link.head, link.tail)
            .filter(|_| link.is_edge);
        self.layout
            .arcs_between(link.tail, link.head)
            .chain(reversed)
            .filter(|&arc| self.is_live(arc))
            .collect()
    }

    /// A route to one customer and back uses its edge at the depot twice.
    fn most_uses(&self, link: LinkEnds) -> i32 {
        if self.layout.has_depot && link.is_edge && link.tail == 0 {
            2
        } else {
            1
        }
    }

    /// A link has the greatest weight of its arcs. `None` if no solution of the LP can violate it.
    fn row(&self, row: &ArcRow) -> Option<Cut> {
        let (mut links, mut least) = (BTreeSet::new(), row.least);
        for term in row.terms.iter().filter(|term| self.is_live(term.arc)) {
            match self.link_of(term.arc) {
                Some(link) => drop(links.insert(link)),
                None => least -= term.weight.max(0),
            }
        }
        let (mut blocks, mut lowest_sum) = (Vec::new(), 0);
        for link in links {
            let weight = self
                .arcs_of(link)
                .into_iter()
                .map(|arc| row.weight(arc))
                .max()?;
            blocks.extend((weight != 0).then(|| link.block(weight)));
            lowest_sum += weight.min(0) * self.most_uses(link);
        }
        (lowest_sum < least && !blocks.is_empty()).then_some(Cut { blocks, least })
    }

    /// Two links exclude each other if each arc of one excludes each arc of the other.
    fn exclusion(&self, [a, b]: [ArcEnds; 2], excluded: &HashSet<[ArcEnds; 2]>) -> Option<Cut> {
        let (one, other) = (self.link_of(a)?, self.link_of(b)?);
        let others = self.arcs_of(other);
        let holds = one != other
            && self.most_uses(one) == 1
            && self.most_uses(other) == 1
            && self
                .arcs_of(one)
                .into_iter()
                .all(|a| others.iter().all(|&b| excluded.contains(&[a, b])));
        holds.then(|| Cut {
            blocks: vec![one.block(-1), other.block(-1)],
            least: -1,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::relax::Symmetry;
    use crate::routing::ArcTerm;
    use crate::testing::graphs::complete_problem;

    fn stated(problem: &Problem, layout: &LinkLayout) -> Vec<Cut> {
        SideRows
            .separator(problem, layout)
            .unwrap()
            .take_stated_cuts()
    }

    fn row(terms: &[(usize, usize, i32)], least: i32) -> ArcRow {
        let terms = terms.iter().map(|&(tail, head, weight)| ArcTerm {
            arc: ArcEnds { tail, head },
            weight,
        });
        ArcRow {
            terms: terms.collect(),
            least,
        }
    }

    /// Nodes 3 and 4 are depot copies, so customers 0 to 2 are the LP's nodes 1 to 3.
    #[test]
    fn a_fleet_keeps_its_rows() {
        let mut problem = complete_problem(5, &[]);
        problem.relations.rows = vec![row(&[(0, 1, 1), (3, 2, 2), (3, 4, 1)], 2)];
        let layout = LinkLayout::for_fleet(&[false, false, false, true, true], false, false);
        let blocks = vec![Block::edge(0, 3, 2), Block::edge(1, 2, 1)];
        assert_eq!(stated(&problem, &layout), [Cut { blocks, least: 1 }]);
    }

    #[test]
    fn edges_exclude_each_other_only_if_all_their_arcs_do() {
        let mut problem = complete_problem(4, &[]);
        let (edges, arcs) = (
            LinkLayout::for_tour(4, Symmetry::Full),
            LinkLayout::for_tour(4, Symmetry::None),
        );
        problem.relations.exclusions = vec![[ArcEnds::new(0, 1), ArcEnds::new(2, 3)]];
        assert_eq!(stated(&problem, &edges), []);
        assert_eq!(
            stated(&problem, &arcs),
            [Cut {
                blocks: vec![Block::arc(0, 1, -1), Block::arc(2, 3, -1)],
                least: -1
            }]
        );
        let others = [(0, 1, 3, 2), (1, 0, 2, 3), (1, 0, 3, 2)];
        problem
            .relations
            .exclusions
            .extend(others.map(|(a, b, c, d)| [ArcEnds::new(a, b), ArcEnds::new(c, d)]));
        assert_eq!(
            stated(&problem, &edges)[0],
            Cut {
                blocks: vec![Block::edge(0, 1, -1), Block::edge(2, 3, -1)],
                least: -1
            }
        );
    }

    #[test]
    fn a_group_leaves_out_all_but_one_of_its_nodes() {
        let mut problem = complete_problem(4, &[1, 2, 3]);
        problem.groups = vec![vec![1, 2, 3]];
        let cuts = stated(&problem, &LinkLayout::for_tour(4, Symmetry::None));
        assert_eq!(
            Vec::from_iter(cuts.iter().map(|cut| (cut.blocks.len(), cut.least))),
            [(3, 2), (3, -2)]
        );
    }
}
