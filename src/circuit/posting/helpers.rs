//! Chooses the helpers of a route.

use super::PostedRoute;
use crate::circuit::helpers::{
    CycleHelper, Helper, LabelHelper, RouteHelper, TimedHelper, TourHelper,
};
use crate::circuit::{Bound, Settings};
use crate::engine::State;
use crate::graph::Matrix;
use crate::graph::windows::{NEVER, Windows};
use crate::tour::routes::Resource;

const MAX_UNORDERED_NODES: usize = 45;
const MIN_ORDERED_SHARE: f64 = 0.15;

impl PostedRoute<'_> {
    /// After `post_bounds`. Without `heuristics`, only a helper that a flag names is made.
    pub fn helpers(
        &self,
        state: &State,
        settings: &Settings,
        heuristics: bool,
    ) -> Vec<Box<dyn Helper>> {
        let mut helpers: Vec<Box<dyn Helper>> = Vec::new();
        if self.graph.len() < 4 {
            return helpers;
        }
        helpers.extend(heuristics.then(|| self.heuristic(state)).flatten());
        if let Some(timetable) = self.timetable.clone().filter(|_| {
            self.windows.is_some()
                && settings
                    .bound(Bound::NgRoute, heuristics && self.has_few_partial_tours())
                    .is_on()
        }) {
            let by_time = self
                .time_costs()
                .map(|(costs, goal)| (costs, timetable.clock.arrive[goal], true));
            let by_sum = || {
                self.route
                    .sums
                    .first()
                    .map(|sum| (sum.costs.clone(), self.totals[0], false))
            };
            helpers.extend(by_time.or_else(by_sum).map(|(costs, total, is_time)| {
                Box::new(LabelHelper::new(
                    timetable,
                    costs,
                    total,
                    is_time,
                    self.is_guided(),
                )) as Box<dyn Helper>
            }));
        }
        helpers
    }

    /// On a large tour, a resource that orders no two nodes seldom stands in the way of the best tour without it.
    fn needs_timed_search(&self, windows: &Windows) -> bool {
        windows.ordered_share() > 0.0
            || windows.len() <= MAX_UNORDERED_NODES
            || self.route.sums.is_empty()
            || windows.customers().any(|node| {
                windows.late[node] - windows.early[node]
                    < (windows.late[windows.depot] - windows.early[windows.depot]).min(NEVER / 2)
                        / 2
            })
    }

    /// Dynamic programming pays on small tours, and where windows and precedences leave few orders.
    fn has_few_partial_tours(&self) -> bool {
        self.windows.as_ref().is_some_and(|windows| {
            windows.len() <= MAX_UNORDERED_NODES || windows.ordered_share() >= MIN_ORDERED_SHARE
        })
    }

    /// Where the objective is the time at some node: the travel up to there as costs, and that node.
    fn time_costs(&self) -> Option<(Matrix, usize)> {
        let (goal, windows) = self
            .route
            .timing
            .as_ref()?
            .goal
            .zip(self.windows.as_ref())?;
        Some((
            Matrix::from_fn(windows.len(), |tail, head| {
                if tail == goal && goal != windows.depot {
                    0
                } else {
                    windows.travel.at(tail, head)
                }
            }),
            goal,
        ))
    }

    fn heuristic(&self, state: &State) -> Option<Box<dyn Helper>> {
        let (graph, seed, route) = (self.graph.clone(), self.aims.seed, self.route);
        let costs = route.sums.first().map(|sum| &sum.costs).or(self.costs());
        if let Some(windows) = self
            .windows
            .clone()
            .filter(|windows| self.needs_timed_search(windows))
        {
            let by_time = self.time_costs();
            return Some(Box::new(TimedHelper::new(
                graph,
                windows,
                by_time.as_ref().map(|time| &time.0).or(costs)?,
                by_time.is_some(),
                state,
                seed,
            )));
        }
        if let Some(fleet) = &route.fleet {
            let window = |time| (state.min(time) as f64, state.max(time) as f64);
            let of_clocks = self.clocks.iter().map(|clock| {
                let (early, late) = clock.leave.iter().copied().map(window).unzip();
                Resource {
                    steps: clock.steps.clone(),
                    early,
                    late,
                }
            });
            let vehicles = Some(RouteHelper::vehicles(&graph, &fleet.is_depot, state))
                .filter(|vehicles| !vehicles.is_empty())?;
            return Some(Box::new(RouteHelper::new(
                graph,
                costs?,
                vehicles,
                of_clocks.collect(),
                [route.minimises_longest, self.is_ordered],
                state,
                seed,
            )));
        }
        if route.circuit.optional {
            let some_node = || {
                (self.tours.len() == 1).then(|| {
                    (0..graph.len()).max_by_key(|&node| {
                        costs.map(|costs| {
                            i128::from(costs.at(node, node))
                                - i128::from(costs.row(node).iter().copied().min().unwrap_or(0))
                        })
                    })
                })
            };
            let roots = self
                .roots(state)
                .or_else(|| some_node().flatten().map(|node| vec![node]))
                .filter(|roots| !roots.is_empty())?;
            let (resources, vehicles) = (
                self.limits(state, &roots),
                roots.iter().map(|&root| (root, root)).collect(),
            );
            return Some(Box::new(RouteHelper::new(
                graph,
                costs?,
                vehicles,
                resources,
                [route.minimises_longest, false],
                state,
                seed,
            )));
        }
        let sums: Vec<_> = route
            .sums
            .iter()
            .map(|sum| sum.costs.clone())
            .zip(self.totals.iter().copied())
            .collect();
        if sums.is_empty() {
            return Some(Box::new(CycleHelper::new(graph, state, seed)?));
        }
        Some(Box::new(TourHelper::new(
            graph,
            sums,
            self.guide.clone(),
            state,
            seed,
        )))
    }

    /// The budgets of one tour through optional nodes, or the limits on the costs of several, as resources.
    fn limits(&self, state: &State, roots: &[usize]) -> Vec<Resource> {
        let n = self.graph.len();
        let resource = |steps: Matrix, limits: &[f64]| {
            let (mut early, mut late) = (vec![f64::MIN; n], vec![f64::MAX; n]);
            roots
                .iter()
                .zip(limits)
                .for_each(|(&root, &limit)| (early[root], late[root]) = (0.0, limit));
            Resource { steps, early, late }
        };
        if let Some((_, costs, _)) = &self.route.tours {
            return vec![resource(
                costs.clone(),
                &self
                    .tours
                    .iter()
                    .filter_map(|(_, total)| total.map(|total| state.max(total) as f64))
                    .collect::<Vec<_>>(),
            )];
        }
        let budgets = self
            .route
            .sums
            .iter()
            .zip(&self.totals)
            .skip(1)
            .map(|(sum, &total)| {
                let left_out = |node: usize| {
                    if self.graph.has(state, node, node) {
                        sum.costs.at(node, node)
                    } else {
                        0
                    }
                };
                let limit =
                    state.max(total) as f64 - (0..n).map(|node| left_out(node) as f64).sum::<f64>();
                resource(
                    Matrix::from_fn(n, |tail, head| {
                        sum.costs.at(tail, head).saturating_sub(left_out(tail))
                    }),
                    &[limit],
                )
            });
        budgets.collect()
    }
}
