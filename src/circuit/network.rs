//! The graph that a relaxation sees, and how each of its links stands in the engine.

use std::rc::Rc;

use super::Successors;
use crate::constraints::{boolean, linear};
use crate::engine::{
    Atom, Conflict, Domains, Engine, Events, Outcome, Reason, State, Trigger, Var,
};
use crate::graph::ArcValues;
use crate::model::{IntSet, Relation};
use crate::relax::lp::Range;
use crate::relax::{Link, LinkLayout, Scale, Symmetry};

pub struct Network {
    pub graph: Rc<Successors>,
    pub costs: ArcValues,
    pub layout: Rc<LinkLayout>,
    depot: Option<DepotLinks>,
}

/// The links at node 0, where that stands for all the depot copies of a giant tour.
struct DepotLinks {
    /// For each node, how often the depot leads to it, and how often it leads to the depot. If the
    /// depot is not split, one variable counts both.
    outward: Vec<Var>,
    homeward: Vec<Var>,
    least_routes: i32,
    most_routes: i32,
}

/// What a link is in the engine.
enum Meaning {
    Arc(usize, usize),
    Edge(usize, usize),
    Count(Var),
    /// The edge between a node and its twin, which is always used.
    Tie,
}

/// How symmetric the costs of the live arcs between these nodes are.
fn symmetry(graph: &Successors, costs: &ArcValues, domains: &Domains, nodes: &[usize]) -> Symmetry {
    Symmetry::among(nodes, |a, b| {
        costs.at(a, b) != costs.at(b, a) && graph.has(domains, a, b) && graph.has(domains, b, a)
    })
}

impl Network {
    fn new(graph: Rc<Successors>, costs: ArcValues, layout: LinkLayout) -> Self {
        Self {
            graph,
            costs,
            layout: Rc::new(layout),
            depot: None,
        }
    }

    pub fn directed(graph: Rc<Successors>, costs: ArcValues) -> Self {
        let layout = LinkLayout::for_tour(graph.len(), Symmetry::None);
        Self::new(graph, costs, layout)
    }

    /// Uses edges if the live arcs allow it.
    pub fn for_tour(graph: Rc<Successors>, costs: ArcValues, domains: &Domains) -> Self {
        let layout = LinkLayout::for_tour(
            graph.len(),
            symmetry(&graph, &costs, domains, &Vec::from_iter(0..graph.len())),
        );
        Self::new(graph, costs, layout)
    }

    /// Merges the depot copies. Uses edges unless it `needs_arcs`, or the costs do.
    pub fn for_fleet(
        engine: &mut Engine,
        graph: Rc<Successors>,
        costs: ArcValues,
        is_depot: &[bool],
        needs_arcs: bool,
    ) -> Result<Self, Conflict> {
        let state = &engine.state;
        let mut network = Self::new(
            graph.clone(),
            costs,
            LinkLayout::for_fleet(is_depot, true, true),
        );
        let (copies, customers) = (
            network.layout.copies(0).to_vec(),
            network.layout.nodes[1..].to_vec(),
        );
        let is_directed =
            needs_arcs || symmetry(&graph, &network.costs, state, &customers) != Symmetry::Full;
        let cheapest = |tail, head| network.cheapest(state, &network.costs, tail, head);
        let differs_at_depot = |node: usize| {
            cheapest(0, node)
                .zip(cheapest(node, 0))
                .is_some_and(|(out, back)| out != back)
        };
        let splits_depot = is_directed || (1..network.len()).any(differs_at_depot);
        network.layout = Rc::new(LinkLayout::for_fleet(is_depot, splits_depot, is_directed));
        let leads_to =
            |copy: usize, depot: bool| graph.heads(state, copy).any(|head| is_depot[head] == depot);
        let mut links = DepotLinks {
            outward: vec![Var::ZERO],
            homeward: vec![Var::ZERO],
            least_routes: copies.iter().filter(|&&copy| !leads_to(copy, true)).count() as i32,
            most_routes: copies.iter().filter(|&&copy| leads_to(copy, false)).count() as i32,
        };
        for customer in customers {
            let (is_first, is_last) = (boolean::new_bool(engine), boolean::new_bool(engine));
            boolean::post_any_iff(
                engine,
                &Vec::from_iter(copies.iter().map(|&copy| graph.arc(copy, customer))),
                is_first,
            )?;
            boolean::post_any_iff(
                engine,
                &Vec::from_iter(copies.iter().map(|&copy| graph.arc(customer, copy))),
                is_last,
            )?;
            let (mut outward, mut homeward) = (is_first.var, is_last.var);
            if !splits_depot {
                let both = engine.state.new_var(&IntSet::range(0, 2));
                linear::post_terms(
                    engine,
                    &[(1, outward), (1, homeward), (-1, both)],
                    Relation::Eq,
                    0,
                    Atom::TRUE,
                )?;
                (outward, homeward) = (both, both);
            }
            links.outward.push(outward);
            links.homeward.push(homeward);
        }
        network.depot = Some(links);
        Ok(network)
    }

    pub fn len(&self) -> usize {
        self.layout.nodes.len()
    }

    pub fn triggers(&self) -> Vec<Trigger> {
        let counts = self
            .depot
            .iter()
            .flat_map(|depot| depot.outward.iter().chain(&depot.homeward));
        self.graph
            .triggers(Events::ANY)
            .chain(counts.map(|var| var.on(Events::BOUNDS)))
            .collect()
    }

    /// For each degree constraint, the least and the greatest number of links.
    pub fn degree_bounds(&self) -> Vec<(i32, i32)> {
        let (degrees, targets) = (&self.layout.degrees, self.layout.degrees.targets());
        let mut bounds: Vec<_> = targets.iter().map(|&target| (target, target)).collect();
        if let Some(depot) = &self.depot {
            for at in degrees.of(Link {
                tail: 0,
                head: 0,
                cost: 0,
            }) {
                bounds[at] = (
                    depot.least_routes * targets[at],
                    depot.most_routes * targets[at],
                );
            }
        }
        bounds
    }

    /// The least that the arcs between depot copies, which are no links, add to a sum.
    pub fn constant(&self, domains: &Domains, values: &ArcValues) -> i128 {
        let copies = if self.layout.has_depot {
            self.layout.copies(0)
        } else {
            &[]
        };
        let least = |&copy: &usize| {
            self.graph
                .heads(domains, copy)
                .map(|head| {
                    if copies.contains(&head) {
                        values.at(copy, head)
                    } else {
                        0
                    }
                })
                .min()
        };
        copies.iter().filter_map(least).map(i128::from).sum()
    }

    /// The least value among the live arcs from one node here to another.
    fn cheapest(
        &self,
        domains: &Domains,
        values: &ArcValues,
        tail: usize,
        head: usize,
    ) -> Option<i64> {
        let live = self
            .layout
            .arcs_between(tail, head)
            .filter(|arc| self.graph.has(domains, arc.tail, arc.head));
        live.map(|arc| values.at(arc.tail, arc.head)).min()
    }

    /// The same for a link. The two directions of an edge at the depot can come to differ, as the
    /// arcs of its copies die.
    fn least_on_link(
        &self,
        domains: &Domains,
        values: &ArcValues,
        tail: usize,
        head: usize,
    ) -> Option<i64> {
        let reverse = self
            .cheapest(domains, values, head, tail)
            .filter(|_| self.layout.is_edge(tail, head));
        self.cheapest(domains, values, tail, head)
            .into_iter()
            .chain(reverse)
            .min()
    }

    /// Values on the circuit's arcs as values on the links, which overstate no link.
    pub fn project(&self, domains: &Domains, values: &ArcValues) -> ArcValues {
        ArcValues::from_fn(self.len(), |a, b| {
            self.least_on_link(domains, values, a, b).unwrap_or(0)
        })
    }

    /// The live links. In a directed network without a depot, they come in the order of their
    /// tails.
    pub fn links(&self, domains: &Domains) -> Vec<Link> {
        let layout = &*self.layout;
        let link = |tail: usize, head: usize, cost: i64| Link {
            tail: tail as u32,
            head: head as u32,
            cost,
        };
        // An edge is listed from its lower end, unless only the other direction is left.
        if !layout.has_depot {
            let is_listed = |&(a, b): &(usize, usize)| {
                a < b || !layout.is_edge(a, b) || !self.graph.has(domains, b, a)
            };
            let links = self
                .graph
                .arcs(domains)
                .filter(is_listed)
                .map(|(a, b)| link(a, layout.entered(b), self.costs.at(a, b)));
            return links
                .chain(
                    layout
                        .twinned
                        .map(|node| link(node, layout.entered(node), 0)),
                )
                .collect();
        }
        let is_live = |a, b| self.cheapest(domains, &self.costs, a, b).is_some();
        let is_listed = |&(a, b): &(usize, usize)| {
            (a, b) != (0, 0) && is_live(a, b) && (a < b || !layout.is_edge(a, b) || !is_live(b, a))
        };
        let pairs = (0..self.len()).flat_map(|a| (0..self.len()).map(move |b| (a, b)));
        pairs
            .filter(is_listed)
            .filter_map(|(a, b)| Some(link(a, b, self.least_on_link(domains, &self.costs, a, b)?)))
            .collect()
    }

    /// The live links with weights as costs, for a relaxation that takes one link for each node.
    pub fn weighted_links(&self, domains: &Domains) -> (Scale, Vec<Link>) {
        let mut links = self.links(domains);
        let scale = Scale::new(links.iter().map(|link| link.cost), self.len());
        for link in &mut links {
            link.cost = scale.weight(link.cost);
        }
        (scale, links)
    }

    #[inline]
    fn meaning(&self, link: Link) -> Meaning {
        let nodes = &self.layout.nodes;
        match (&self.depot, link.ends()) {
            (Some(depot), (0, node)) => Meaning::Count(depot.outward[node]),
            (Some(depot), (node, 0)) => Meaning::Count(depot.homeward[node]),
            (_, (a, b)) if a != b && nodes[a] == nodes[b] => Meaning::Tie,
            (_, (a, b)) if self.layout.is_edge(a, b) => Meaning::Edge(nodes[a], nodes[b]),
            (_, (a, b)) => Meaning::Arc(nodes[a], nodes[b]),
        }
    }

    #[inline]
    pub fn range(&self, domains: &Domains, link: Link) -> Range {
        let graph = &self.graph;
        let (min, max) = match self.meaning(link) {
            Meaning::Arc(a, b) if graph.has(domains, a, b) => {
                (domains.is_fixed(graph.vars[a]).into(), 1)
            }
            Meaning::Edge(a, b) if graph.has(domains, a, b) || graph.has(domains, b, a) => {
                (graph.edge_witness(domains, a, b).is_some().into(), 1)
            }
            Meaning::Count(var) => (domains.min(var) as u8, domains.max(var) as u8),
            Meaning::Tie => (1, 1),
            _ => (0, 0),
        };
        Range { min, max }
    }

    pub fn is_open(&self, domains: &Domains, link: Link) -> bool {
        let Range { min, max } = self.range(domains, link);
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

    /// The atoms that together say that a link is used at most this often, which must be less than
    /// it could be.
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

    /// The true atoms behind the link's lower bound, or its upper bound, and how far that has moved
    /// since the root.
    pub fn explain_range(&self, domains: &Domains, link: Link, upper: bool) -> ([Atom; 2], i64) {
        let Range { min, max } = self.range(domains, link);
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
