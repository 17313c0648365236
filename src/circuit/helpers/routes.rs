//! Proposes routes for several vehicles, and tours through optional nodes, by ruin and recreate.

use std::rc::Rc;

use super::{Findings, Helper};
use crate::circuit::Successors;
use crate::engine::State;
use crate::graph::Matrix;
use crate::tour::routes::{Problem, Resource, RouteSearch};

pub struct RouteHelper {
    graph: Rc<Successors>,
    search: RouteSearch,
    /// Interchangeable vehicles are ordered by their first customers.
    is_ordered: bool,
    proposed: Vec<usize>,
}

impl RouteHelper {
    pub fn new(
        graph: Rc<Successors>,
        costs: &Matrix,
        vehicles: Vec<(usize, usize)>,
        resources: Vec<Resource>,
        [minimises_longest, is_ordered]: [bool; 2],
        state: &State,
        seed: u64,
    ) -> Self {
        let n = graph.len();
        let costs = (0..n * n)
            .map(|at| {
                if graph.has(state, at / n, at % n) {
                    costs.at(at / n, at % n) as f64
                } else {
                    f64::INFINITY
                }
            })
            .collect();
        let customers = (0..n)
            .filter(|&node| {
                !vehicles
                    .iter()
                    .any(|&(first, last)| node == first || node == last)
            })
            .map(|node| node as u32)
            .collect();
        let vehicles = vehicles
            .into_iter()
            .map(|(first, last)| (first as u32, last as u32))
            .collect();
        let search = RouteSearch::new(
            Problem {
                n,
                costs,
                vehicles,
                customers,
                resources,
                minimises_longest,
            },
            seed,
        );
        Self {
            graph,
            search,
            is_ordered,
            proposed: Vec::new(),
        }
    }

    /// The first and last node of each vehicle of a giant tour. Each last node leads on to the next vehicle's first.
    pub fn vehicles(graph: &Successors, is_depot: &[bool], state: &State) -> Vec<(usize, usize)> {
        let link = |node: usize| graph.next(state, node).filter(|&next| is_depot[next]);
        let depots = || (0..graph.len()).filter(|&node| is_depot[node]);
        let firsts: Vec<usize> = depots().filter(|&node| link(node).is_none()).collect();
        let leading_to = |first: usize| {
            std::iter::successors(Some(first), |&node| {
                depots().find(|&other| link(other) == Some(node))
            })
            .take(graph.len())
            .last()
            .unwrap_or(first)
        };
        firsts
            .iter()
            .zip(firsts.iter().cycle().skip(1))
            .map(|(&first, &next)| (first, leading_to(next)))
            .collect()
    }
}

impl Helper for RouteHelper {
    fn name(&self) -> &'static str {
        "ruin and recreate"
    }

    fn appetite(&self) -> (u64, f64) {
        (10_000 * (self.graph.len() as u64).min(100).pow(2), 0.7)
    }

    fn work(&mut self, state: &State, _incumbent: Option<&[i64]>, budget: u64) -> Findings {
        let work = self.search.run(budget);
        let proposal = self.search.best.as_ref().and_then(|plan| {
            let mut successors: Vec<usize> = (0..self.graph.len())
                .map(|node| {
                    (state.root_min(self.graph.vars[node]) - self.graph.of(node).first) as usize
                })
                .collect();
            plan.absent
                .iter()
                .for_each(|&node| successors[node as usize] = node as usize);
            let mut customers: Vec<&[u32]> = plan
                .routes
                .iter()
                .map(|route| &route[1..route.len() - 1])
                .collect();
            if self.is_ordered {
                customers.sort_by_key(|customers| customers.first().copied().unwrap_or(u32::MAX));
            }
            for (route, customers) in plan.routes.iter().zip(customers) {
                let nodes = || {
                    route[..1]
                        .iter()
                        .chain(customers)
                        .chain(route.last())
                        .map(|&node| node as usize)
                };
                nodes()
                    .zip(nodes().skip(1))
                    .for_each(|(tail, head)| successors[tail] = head);
            }
            (std::mem::replace(&mut self.proposed, successors) != self.proposed)
                .then(|| self.graph.atoms_of(&self.proposed))
        });
        Findings {
            proposal,
            work,
            ..Findings::default()
        }
    }
}
