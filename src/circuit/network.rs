//! The graph that a relaxation sees, and how each of its links stands in the engine.
//!
//! Where costs are symmetric, a link is an edge, so that no proof is done once for each direction. Where they are not,
//! the nodes are split and their links are arcs. A giant tour's depot copies become one node, number 0. If only one node
//! is asymmetric, as in a path with a free end, the arcs into it go to a twin, which is tied to it by a forced edge.

use std::rc::Rc;

use super::Successors;
use crate::constraints::{boolean, linear};
use crate::engine::{
    Atom, Conflict, Domains, Engine, Events, Outcome, Reason, State, Trigger, Var,
};
use crate::graph::Matrix;
use crate::model::{IntSet, Relation};
use crate::relax::lp::{Block, Range};
use crate::relax::{Degrees, Link};

pub struct Network {
    pub graph: Rc<Successors>,
    pub costs: Matrix,
    pub degrees: Degrees,
    /// The circuit's node for each node here.
    pub nodes: Vec<usize>,
    depot: Option<Depot>,
    /// The node that has a twin, which is the last node here.
    twinned: Option<usize>,
}

struct Depot {
    copies: Vec<usize>,
    /// For each node, how often the depot leads to it, and how often it leads to the depot: one variable, if the
    /// depot is not split.
    uses: Vec<[Var; 2]>,
    routes: (i32, i32),
}

/// What a link is in the engine.
enum Meaning {
    Arc(usize, usize),
    Edge(usize, usize),
    Count(Var),
    Tie,
}

/// The one node at which the costs between `nodes` are not symmetric, if there is just one; `Err` if there are more.
pub fn asymmetric_node(
    nodes: &[usize],
    differs: impl Fn(usize, usize) -> bool,
) -> Result<Option<usize>, ()> {
    let mut pairs = nodes
        .iter()
        .enumerate()
        .flat_map(|(at, &a)| nodes[..at].iter().map(move |&b| (a, b)))
        .filter(|&(a, b)| differs(a, b));
    let Some((a, b)) = pairs.next() else {
        return Ok(None);
    };
    let mut candidates = vec![a, b];
    for (a, b) in pairs {
        candidates.retain(|&node| node == a || node == b);
        candidates.first().ok_or(())?;
    }
    Ok(candidates.first().copied())
}

impl Network {
    pub fn directed(graph: Rc<Successors>, costs: Matrix) -> Self {
        let n = graph.len();
        Self {
            graph,
            costs,
            degrees: Degrees::new(n, |_| true),
            nodes: (0..n).collect(),
            depot: None,
            twinned: None,
        }
    }

    /// Uses edges if the live arcs allow it.
    pub fn for_tour(graph: Rc<Successors>, costs: Matrix, domains: &Domains) -> Self {
        let mut network = Self::directed(graph, costs);
        if let Ok(twinned) = asymmetric_node(&network.nodes, |a, b| network.differs(domains, a, b))
        {
            network.twinned = twinned;
            network.nodes.extend(twinned);
            network.degrees = Degrees::new(network.nodes.len(), |_| false);
        }
        network
    }

    fn differs(&self, domains: &Domains, a: usize, b: usize) -> bool {
        self.costs.at(a, b) != self.costs.at(b, a)
            && self.graph.has(domains, a, b)
            && self.graph.has(domains, b, a)
    }

    pub fn for_fleet(
        engine: &mut Engine,
        graph: Rc<Successors>,
        costs: Matrix,
        is_depot: &[bool],
    ) -> Result<Self, Conflict> {
        let (copies, customers): (Vec<usize>, Vec<usize>) =
            (0..graph.len()).partition(|&node| is_depot[node]);
        let nodes: Vec<usize> = copies[..1].iter().chain(&customers).copied().collect();
        let mut network = Self {
            nodes,
            ..Self::directed(graph.clone(), costs)
        };
        let leads_to = |copy: usize, depot: bool| {
            graph
                .heads(&engine.state, copy)
                .any(|head| is_depot[head] == depot)
        };
        let count =
            |test: &dyn Fn(usize) -> bool| copies.iter().filter(|&&copy| test(copy)).count() as i32;
        let routes = (
            count(&|copy| !leads_to(copy, true)),
            count(&|copy| leads_to(copy, false)),
        );
        network.depot = Some(Depot {
            copies: copies.clone(),
            uses: Vec::new(),
            routes,
        });
        let directed =
            asymmetric_node(&customers, |a, b| network.differs(&engine.state, a, b)) != Ok(None);
        let cheapest = |a, b| network.cheapest(&engine.state, &network.costs, a, b);
        let splits_depot = directed
            || (1..network.nodes.len()).any(|node| {
                cheapest(0, node)
                    .zip(cheapest(node, 0))
                    .is_some_and(|(a, b)| a != b)
            });
        network.degrees = Degrees::new(network.nodes.len(), |node| {
            directed || (node == 0 && splits_depot)
        });
        let mut uses = vec![[Var::ZERO; 2]];
        for &customer in &customers {
            let [first, last] = [boolean::new_bool(engine), boolean::new_bool(engine)];
            boolean::post_any_iff(
                engine,
                &copies
                    .iter()
                    .map(|&copy| graph.arc(copy, customer))
                    .collect::<Vec<_>>(),
                first,
            )?;
            boolean::post_any_iff(
                engine,
                &copies
                    .iter()
                    .map(|&copy| graph.arc(customer, copy))
                    .collect::<Vec<_>>(),
                last,
            )?;
            uses.push(if splits_depot {
                [first.var, last.var]
            } else {
                let both = engine.state.new_var(&IntSet::range(0, 2));
                linear::post_terms(
                    engine,
                    &[(1, first.var), (1, last.var), (-1, both)],
                    Relation::Eq,
                    0,
                    Atom::TRUE,
                )?;
                [both; 2]
            });
        }
        network.depot = Some(Depot {
            copies,
            uses,
            routes,
        });
        Ok(network)
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn has_depot(&self) -> bool {
        self.depot.is_some()
    }

    pub fn triggers(&self) -> Vec<Trigger> {
        let counts = self
            .depot
            .iter()
            .flat_map(|depot| &depot.uses)
            .flatten()
            .map(|var| var.on(Events::BOUNDS));
        self.graph.triggers(Events::ANY).chain(counts).collect()
    }

    /// For each degree constraint, the least and the greatest number of links.
    pub fn degree_bounds(&self) -> Vec<(i32, i32)> {
        let mut bounds: Vec<_> = self
            .degrees
            .targets()
            .iter()
            .map(|&target| (target, target))
            .collect();
        if let Some(Depot {
            routes: (least, most),
            ..
        }) = self.depot
        {
            for at in self.degrees.of(Link {
                tail: 0,
                head: 0,
                cost: 0,
            }) {
                bounds[at] = (
                    least * self.degrees.targets()[at],
                    most * self.degrees.targets()[at],
                );
            }
        }
        bounds
    }

    /// The least that the arcs between depot copies, which are no links, add to a sum.
    pub fn constant(&self, domains: &Domains, costs: &Matrix) -> i128 {
        let copies = self.depot.as_ref().map_or(&[][..], |depot| &depot.copies);
        let least = |&copy: &usize| {
            self.graph
                .heads(domains, copy)
                .map(|head| {
                    if copies.contains(&head) {
                        costs.at(copy, head)
                    } else {
                        0
                    }
                })
                .min()
        };
        copies.iter().filter_map(least).map(i128::from).sum()
    }

    /// The least entry among the live arcs from one node here to another.
    fn cheapest(
        &self,
        domains: &Domains,
        matrix: &Matrix,
        tail: usize,
        head: usize,
    ) -> Option<i64> {
        let copies = |node: usize| match &self.depot {
            Some(depot) if node == 0 => &depot.copies[..],
            _ => &self.nodes[node..=node],
        };
        let arcs = copies(tail)
            .iter()
            .flat_map(|&a| copies(head).iter().map(move |&b| (a, b)));
        arcs.filter(|&(a, b)| self.graph.has(domains, a, b))
            .map(|(a, b)| matrix.at(a, b))
            .min()
    }

    /// The same for a link. The two directions of an edge at the depot can come to differ, as the arcs of its copies die.
    fn least_on_link(
        &self,
        domains: &Domains,
        matrix: &Matrix,
        tail: usize,
        head: usize,
    ) -> Option<i64> {
        let reverse = self
            .cheapest(domains, matrix, head, tail)
            .filter(|_| self.is_edge(tail, head));
        self.cheapest(domains, matrix, tail, head)
            .into_iter()
            .chain(reverse)
            .min()
    }

    pub fn is_edge(&self, tail: usize, head: usize) -> bool {
        [tail, head]
            .iter()
            .all(|&node| !self.degrees.is_split(node) && self.twinned != Some(self.nodes[node]))
    }

    /// The node here that the arcs into a node of the circuit lead to. There must be no depot.
    fn entrance(&self, node: usize) -> usize {
        if self.twinned == Some(node) {
            self.len() - 1
        } else {
            node
        }
    }

    /// The link that a live arc of the circuit is part of, as a term of a cut. A dead arc has none: the loop at a node
    /// with a twin would be taken for the edge that ties the two. There must be no depot.
    pub fn block(
        &self,
        domains: &Domains,
        (tail, head): (usize, usize),
        coefficient: i32,
    ) -> Option<Block> {
        if !self.graph.has(domains, tail, head) {
            return None;
        }
        let block = if self.is_edge(tail, head) {
            Block::edge
        } else {
            Block::arc
        };
        Some(block(tail as u32, self.entrance(head) as u32, coefficient))
    }

    /// A matrix over the circuit's nodes as one over the nodes here, which understates no link.
    pub fn project(&self, domains: &Domains, matrix: &Matrix) -> Matrix {
        Matrix::from_fn(self.len(), |a, b| {
            self.least_on_link(domains, matrix, a, b).unwrap_or(0)
        })
    }

    /// The live links. In a directed network without a depot, they come in the order of their tails.
    pub fn links(&self, domains: &Domains) -> Vec<Link> {
        let link = |tail: usize, head: usize, cost: i64| Link {
            tail: tail as u32,
            head: head as u32,
            cost,
        };
        if self.depot.is_none() {
            let arcs = self
                .graph
                .arcs(domains)
                .filter(|&(a, b)| a < b || !self.is_edge(a, b) || !self.graph.has(domains, b, a));
            let tie = self.twinned.map(|node| link(node, self.entrance(node), 0));
            return arcs
                .map(|(a, b)| link(a, self.entrance(b), self.costs.at(a, b)))
                .chain(tie)
                .collect();
        }
        let cheapest = |a, b| self.cheapest(domains, &self.costs, a, b);
        let pairs = (0..self.len()).flat_map(|a| (0..self.len()).map(move |b| (a, b)));
        let pairs = pairs.filter(|&(a, b)| {
            a < b || (a > b && (!self.is_edge(a, b) || cheapest(b, a).is_none()))
        });
        let live = pairs.filter(|&(a, b)| cheapest(a, b).is_some());
        live.filter_map(|(a, b)| Some(link(a, b, self.least_on_link(domains, &self.costs, a, b)?)))
            .collect()
    }

    #[inline]
    fn meaning(&self, link: Link) -> Meaning {
        match (&self.depot, link.ends()) {
            (Some(depot), (0, node)) => Meaning::Count(depot.uses[node][0]),
            (Some(depot), (node, 0)) => Meaning::Count(depot.uses[node][1]),
            (_, (a, b)) if a != b && self.nodes[a] == self.nodes[b] => Meaning::Tie,
            (_, (a, b)) if self.is_edge(a, b) => Meaning::Edge(self.nodes[a], self.nodes[b]),
            (_, (a, b)) => Meaning::Arc(self.nodes[a], self.nodes[b]),
        }
    }

    #[inline]
    pub fn range(&self, domains: &Domains, link: Link) -> Range {
        let graph = &self.graph;
        match self.meaning(link) {
            Meaning::Arc(a, b) if graph.has(domains, a, b) => {
                (domains.is_fixed(graph.vars[a]).into(), 1)
            }
            Meaning::Edge(a, b) if graph.has(domains, a, b) || graph.has(domains, b, a) => {
                (graph.edge_witness(domains, a, b).is_some().into(), 1)
            }
            Meaning::Count(var) => (domains.min(var) as u8, domains.max(var) as u8),
            Meaning::Tie => (1, 1),
            _ => (0, 0),
        }
    }

    pub fn is_open(&self, domains: &Domains, link: Link) -> bool {
        let (min, max) = self.range(domains, link);
        min < max
    }

    /// The atom that says that a live link is used at least this often.
    pub fn at_least(&self, state: &mut State, link: Link, times: u8) -> Atom {
        match self.meaning(link) {
            Meaning::Arc(a, b) => self.graph.arc(a, b),
            Meaning::Edge(a, b) => self.graph.edge(state, a, b),
            Meaning::Count(var) => var.at_least(times),
            Meaning::Tie => Atom::TRUE,
        }
    }

    /// The atoms that together say that a link is used at most this often, which must be less than it could be.
    pub fn at_most(&self, link: Link, times: u8) -> [Atom; 2] {
        match self.meaning(link) {
            Meaning::Arc(a, b) => [!self.graph.arc(a, b), Atom::TRUE],
            Meaning::Edge(a, b) => [!self.graph.arc(a, b), !self.graph.arc(b, a)],
            Meaning::Count(var) => [var.at_most(times), Atom::TRUE],
            Meaning::Tie => [Atom::FALSE; 2],
        }
    }

    pub fn remove(&self, state: &mut State, link: Link, reason: Reason) -> Outcome {
        self.at_most(link, 0)
            .into_iter()
            .try_for_each(|atom| state.post(atom, reason))
    }

    /// The true atoms behind the link's lower bound, or its upper bound, and how far that has moved since the root.
    pub fn explain_range(&self, domains: &Domains, link: Link, upper: bool) -> ([Atom; 2], i64) {
        let (min, max) = self.range(domains, link);
        match self.meaning(link) {
            Meaning::Count(var) if upper => (
                self.at_most(link, max),
                domains.root_max(var) - i64::from(max),
            ),
            Meaning::Count(var) => (
                [var.at_least(min), Atom::TRUE],
                i64::from(min) - domains.root_min(var),
            ),
            _ if upper && max == 0 => (self.at_most(link, 0), 1),
            Meaning::Arc(a, b) if !upper && min == 1 => ([self.graph.arc(a, b), Atom::TRUE], 1),
            Meaning::Edge(a, b) if !upper && min == 1 => (
                [
                    self.graph.edge_witness(domains, a, b).unwrap_or(Atom::TRUE),
                    Atom::TRUE,
                ],
                1,
            ),
            _ => ([Atom::TRUE; 2], 0),
        }
    }
}
