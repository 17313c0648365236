//! What is taken out of a plan and put back as one, and how nodes constrain each other.

use crate::graph::UnionFind;
use crate::routing::{Problem, Resource};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    Visit(u32),
    /// Exactly one of the nodes is visited.
    OneOf(Vec<u32>),
    /// One vehicle visits the first and later the second.
    Pair([u32; 2]),
    /// One vehicle visits them all.
    Together(Vec<u32>),
}

impl Request {
    /// Of the nodes that serve it on a route, this is true of one.
    pub fn is_led_by(&self, node: u32) -> bool {
        matches!(self, Self::OneOf(_)) || self.nodes()[0] == node
    }

    pub fn nodes(&self) -> &[u32] {
        match self {
            Self::Visit(node) => std::slice::from_ref(node),
            Self::Pair(nodes) => nodes,
            Self::OneOf(nodes) | Self::Together(nodes) => nodes,
        }
    }
}

/// What a node has to mind on its route.
#[derive(Clone, Default)]
pub struct Ties {
    pub earlier: Vec<u32>,
    pub later: Vec<u32>,
    /// Nodes that may not be on its route.
    pub rivals: Vec<u32>,
}

impl Ties {
    pub fn is_empty(&self) -> bool {
        self.earlier.is_empty() && self.later.is_empty() && self.rivals.is_empty()
    }
}

/// By node.
pub fn ties(problem: &Problem) -> Vec<Ties> {
    let mut ties = vec![Ties::default(); problem.len()];
    let relations = &problem.relations;
    for pair in relations
        .precedences
        .iter()
        .chain(&relations.weak_precedences)
    {
        ties[pair.first].later.push(pair.second as u32);
        ties[pair.second].earlier.push(pair.first as u32);
    }
    for &[a, b] in &relations.different_vehicles {
        ties[a].rivals.push(b as u32);
        ties[b].rivals.push(a as u32);
    }
    ties
}

/// Each customer is in one request. Of groups that overlap, only the first is kept.
pub fn requests(problem: &Problem, customers: &[u32], ties: &[Ties]) -> Vec<Request> {
    let mut is_free = vec![false; problem.len()];
    for &node in customers {
        is_free[node as usize] = true;
    }
    let mut requests = Vec::new();
    for group in &problem.groups {
        if group.iter().all(|&node| is_free[node]) {
            for &node in group {
                is_free[node] = false;
            }
            requests.push(Request::OneOf(
                group.iter().map(|&node| node as u32).collect(),
            ));
        }
    }
    let mut sharing = UnionFind::new(problem.len());
    for &[a, b] in &problem.relations.same_vehicle {
        sharing.unite(a, b);
    }
    let mut bundles = vec![Vec::new(); problem.len()];
    for &node in customers.iter().filter(|&&node| is_free[node as usize]) {
        bundles[sharing.find(node as usize)].push(node);
    }
    let bundles = bundles.into_iter().filter(|nodes| !nodes.is_empty());
    requests.extend(bundles.map(|nodes| bundle(problem, nodes, ties)));
    requests
}

fn bundle(problem: &Problem, nodes: Vec<u32>, ties: &[Ties]) -> Request {
    let precedes = |a: u32, b: u32| {
        // The compiler drops a precedence that the windows imply.
        let is_too_late = |resource: &Resource| {
            resource.least_inner_step(&problem.arcs) >= 0
                && resource.windows[b as usize].earliest >= resource.windows[a as usize].latest
        };
        ties[a as usize].later.contains(&b) || problem.resources.iter().any(is_too_late)
    };
    match nodes[..] {
        [node] => Request::Visit(node),
        [a, b] if precedes(a, b) => Request::Pair([a, b]),
        [a, b] if precedes(b, a) => Request::Pair([b, a]),
        _ => Request::Together(nodes),
    }
}
