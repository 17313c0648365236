//! Large-neighbourhood search: picks what to keep of the best solution. Each kind of neighbourhood learns how large it
//! can be, and is used more while it improves.

use std::rc::Rc;

use super::episode::End;
use super::post::Posted;
use crate::circuit::{PostedRoute, Successors};
use crate::engine::{Atom, Var};
use crate::graph::Matrix;
use crate::model::{Model, Phase, VarId};
use crate::presolve::Usage;

#[derive(Clone, Copy)]
enum Kind {
    Scattered,
    /// Neighbours in the order of declaration.
    Block,
    /// Variables that share constraints.
    Related,
    /// Variables with similar values, such as the tasks of one period.
    Alike,
    /// A few stretches of one route.
    Segments(usize),
    /// The nodes of one route that lie near one of them.
    Nearby(usize),
}

struct Arm {
    kind: Kind,
    /// The share of the variables that are freed.
    share: f64,
    weight: f64,
}

pub struct Neighbourhoods<'a> {
    model: &'a Model,
    usage: &'a Usage,
    /// The variables that the model's search would branch on.
    vars: Vec<(VarId, Var)>,
    routes: Vec<(Rc<Successors>, Option<Matrix>)>,
    arms: Vec<Arm>,
    last: usize,
    random: fastrand::Rng,
}

impl<'a> Neighbourhoods<'a> {
    pub fn new(
        model: &'a Model,
        usage: &'a Usage,
        posted: &Posted,
        routes: &[PostedRoute],
        seed: u64,
    ) -> Self {
        let mut ids: Vec<VarId> = model
            .annotations
            .phases
            .iter()
            .flat_map(
                |(Phase::Vars { vars, .. }
                 | Phase::Sets { flags: vars, .. }
                 | Phase::Circuit { succ: vars, .. })| vars,
            )
            .copied()
            .collect();
        let is_choice = |id: &VarId| {
            model.fixed_value(*id).is_none()
                && model.objective.is_none_or(|objective| objective.var != *id)
        };
        ids.retain(is_choice);
        if ids.is_empty() {
            ids = model
                .var_ids()
                .filter(|id| !model.variables[id.index()].introduced)
                .filter(is_choice)
                .collect();
        }
        let mut seen = hashbrown::HashSet::new();
        let vars: Vec<(VarId, Var)> = ids
            .into_iter()
            .filter(|&id| seen.insert(id))
            .map(|id| (id, posted.decider(id)))
            .collect();
        let general = [Kind::Scattered, Kind::Block, Kind::Related, Kind::Alike]
            .into_iter()
            .filter(|_| vars.len() > 1)
            .map(|kind| (kind, vars.len()));
        let on_routes = routes
            .iter()
            .enumerate()
            .take(super::MAX_HELPED_ROUTES)
            .flat_map(|(number, route)| {
                [Kind::Segments(number), Kind::Nearby(number)].map(|kind| (kind, route.graph.len()))
            });
        let arms = general
            .chain(on_routes)
            .filter(|arm| arm.1 > 1)
            .map(|(kind, size)| Arm {
                kind,
                share: (15.0 / size as f64).clamp(0.05, 0.3),
                weight: 1.0,
            })
            .collect();
        let routes = routes
            .iter()
            .take(super::MAX_HELPED_ROUTES)
            .map(|route| (route.graph.clone(), route.costs().cloned()))
            .collect();
        Self {
            model,
            usage,
            vars,
            routes,
            arms,
            last: 0,
            random: fastrand::Rng::with_seed(seed),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.arms.is_empty()
    }

    /// The assignments of the incumbent to keep, in random order.
    pub fn choose(&mut self, incumbent: &[i64]) -> Vec<Atom> {
        let mut point = self.random.f64() * self.arms.iter().map(|arm| arm.weight).sum::<f64>();
        self.last = self
            .arms
            .iter()
            .position(|arm| (point -= arm.weight, point < 0.0).1)
            .unwrap_or(0);
        let Arm { kind, share, .. } = self.arms[self.last];
        let vars: Vec<Var> = match kind {
            Kind::Segments(route) | Kind::Nearby(route) => self.routes[route].0.vars.clone(),
            _ => self.vars.iter().map(|var| var.1).collect(),
        };
        let (n, centre) = (vars.len(), self.random.usize(..vars.len()));
        let count = ((share * n as f64).round() as usize).clamp(2, n);
        let mut order = Vec::from_iter(0..n);
        self.random.shuffle(&mut order);
        match kind {
            Kind::Scattered => {}
            Kind::Block => order = (centre..n).chain(0..centre).collect(),
            Kind::Related => order = self.related(centre, count),
            Kind::Alike => order.sort_by_key(|&at| {
                incumbent[vars[at].index()].abs_diff(incumbent[vars[centre].index()])
            }),
            Kind::Segments(route) => {
                order = self.segments(&self.routes[route].0.tour_in(incumbent), order, count)
            }
            Kind::Nearby(route) => {
                let (graph, costs) = &self.routes[route];
                order.sort_by_key(|&node| {
                    costs
                        .as_ref()
                        .filter(|_| node != centre)
                        .map(|costs| costs.at(centre, node).min(costs.at(node, centre)))
                });
                // To take a node out, the arc into it must be free too.
                let mut predecessor = vec![0; n];
                graph
                    .tour_in(incumbent)
                    .into_iter()
                    .enumerate()
                    .for_each(|(tail, head)| predecessor[head] = tail);
                order = order
                    .into_iter()
                    .flat_map(|node| [node, predecessor[node]])
                    .collect();
            }
        }
        let mut is_free = vec![false; n];
        order
            .into_iter()
            .filter(|&at| !std::mem::replace(&mut is_free[at], true))
            .take(count)
            .for_each(drop);
        let mut kept: Vec<Atom> = vars
            .into_iter()
            .zip(is_free)
            .filter(|(_, is_free)| !is_free)
            .map(|(var, _)| var.is(incumbent[var.index()]))
            .collect();
        self.random.shuffle(&mut kept);
        kept
    }

    fn segments(&mut self, successors: &[usize], starts: Vec<usize>, count: usize) -> Vec<usize> {
        let length = count.div_ceil(self.random.usize(1..=4));
        let from = |start: usize| {
            std::iter::successors(Some(start), |&node| Some(successors[node])).take(length)
        };
        starts.into_iter().take(2 * count).flat_map(from).collect()
    }

    /// Spreads from one variable through the constraints, the small ones first.
    fn related(&mut self, centre: usize, count: usize) -> Vec<usize> {
        let place: hashbrown::HashMap<VarId, usize> = self
            .vars
            .iter()
            .enumerate()
            .map(|(at, var)| (var.0, at))
            .collect();
        let (mut seen, mut frontier, mut found) = (
            hashbrown::HashSet::new(),
            vec![self.vars[centre].0],
            Vec::new(),
        );
        while found.len() < count && !frontier.is_empty() && seen.len() < 200 * count {
            let var = frontier.swap_remove(self.random.usize(..frontier.len()));
            found.extend(place.get(&var));
            let constraints: Vec<usize> = self.usage.of_var(var).collect();
            for index in self.random.choose_multiple(constraints, 6) {
                let others = self
                    .random
                    .choose_multiple(self.model.constraints[index].vars(), 4);
                frontier.extend(others.into_iter().filter(|&other| seen.insert(other)));
            }
        }
        found.extend((centre..self.vars.len()).chain(0..centre));
        found
    }

    pub fn record(&mut self, end: End) {
        let arm = &mut self.arms[self.last];
        match end {
            End::Solution => arm.weight += 1.0,
            End::Refuted => {
                (arm.share, arm.weight) =
                    ((arm.share * 1.08).min(0.95), (arm.weight * 0.98).max(0.2))
            }
            End::OutOfBudget => {
                (arm.share, arm.weight) = (arm.share * 0.88, (arm.weight * 0.95).max(0.2))
            }
            End::CubeDone | End::Interrupted => {}
        }
    }
}
