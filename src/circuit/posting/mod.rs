//! Posts a route in two stages. The structure comes with the model's other constraints. The bounds and helpers are
//! chosen after those have propagated, when it is known which arcs are left.

mod bounds;
mod helpers;

use std::rc::Rc;

use super::branching::{ArcBrancher, Sparsifier};
use super::cost::Guide;
use super::network::Network;
use super::structure::{self, Tour};
use super::time::{self, Clock, Positions, Timetable};
use super::{Filter, Settings, Successors};
use crate::constraints::element::{self, Index};
use crate::constraints::{all_different, linear};
use crate::engine::{Atom, Conflict, Engine, Outcome, Signed, Var};
use crate::graph::Matrix;
use crate::graph::windows::Windows;
use crate::model::{Branching, IntSet, Relation, Route, Stamp, VarId};

/// Reasoning over all pairs and triples of nodes is used up to this many nodes.
const MAX_TIMED_NODES: usize = 1_000;
/// By default, pairs of nodes get Booleans for their order only up to this many nodes.
const MAX_ORDERED_NODES: usize = 80;

/// What the search is after, as far as it matters here.
#[derive(Clone, Copy)]
pub struct Aims {
    /// One best solution is enough, so equivalent ones may be dropped.
    pub may_break_symmetry: bool,
    pub seed: u64,
}

pub struct PostedRoute<'a> {
    route: &'a Route,
    pub graph: Rc<Successors>,
    pub guide: Rc<Guide>,
    /// The total of each of the route's sums.
    totals: Vec<Signed>,
    tours: Vec<(Tour, Option<Var>)>,
    clocks: Vec<Rc<Clock>>,
    timetable: Option<Rc<Timetable>>,
    windows: Option<Windows>,
    is_ordered: bool,
    aims: Aims,
}

impl<'a> PostedRoute<'a> {
    pub fn post(
        engine: &mut Engine,
        route: &'a Route,
        settings: &Settings,
        aims: Aims,
        mut var: impl FnMut(&mut Engine, VarId) -> Result<Var, Conflict>,
    ) -> Result<Self, Conflict> {
        let mut signed = |stamps: &mut dyn Iterator<Item = Stamp>| {
            stamps
                .map(|stamp| {
                    Ok(Signed {
                        var: var(engine, stamp.var)?,
                        negated: stamp.negated,
                    })
                })
                .collect::<Result<Vec<_>, _>>()
        };
        let mut plain = |vars: &[VarId]| {
            signed(&mut vars.iter().map(|&var| Stamp {
                var,
                negated: false,
            }))
            .map(|all| all.into_iter().map(|x| x.var).collect::<Vec<_>>())
        };
        let graph = Rc::new(Successors::new(
            plain(&route.circuit.succ)?,
            route.circuit.first,
        ));
        let (n, optional) = (graph.len(), route.circuit.optional);
        let tour = |members, shares_graph| Tour {
            graph: graph.clone(),
            members,
            is_whole: !optional,
            shares_graph,
        };
        let tours = match &route.tours {
            Some((labels, _, costs)) => {
                let labels = plain(labels)?;
                (1..)
                    .zip(plain(costs)?)
                    .map(|(k, cost)| {
                        (
                            tour(labels.iter().map(|label| label.is(k)).collect(), true),
                            Some(cost),
                        )
                    })
                    .collect()
            }
            None => vec![(
                tour(
                    (0..n)
                        .map(|node| {
                            if optional {
                                !graph.arc(node, node)
                            } else {
                                Atom::TRUE
                            }
                        })
                        .collect(),
                    false,
                ),
                None,
            )],
        };
        let totals = signed(&mut route.sums.iter().map(|sum| sum.total))?;
        let (mut clocks, mut timetable) = (Vec::new(), None);
        for (stamps, steps) in route.fleet.iter().flat_map(|fleet| &fleet.resources) {
            let values = signed(&mut stamps.iter().copied())?;
            clocks.push(Rc::new(Clock {
                graph: graph.clone(),
                leave: values.clone(),
                arrive: values,
                steps: steps.clone(),
            }));
        }
        if let Some(timing) = &route.timing {
            let leave = signed(&mut timing.start.iter().copied())?;
            let mut arrive = leave.clone();
            arrive[timing.depot] = signed(&mut [timing.finish].into_iter())?[0];
            clocks.push(Rc::new(Clock {
                graph: graph.clone(),
                leave,
                arrive,
                steps: timing.travel.clone(),
            }));
            timetable = Some(Rc::new(Timetable {
                clock: clocks[0].clone(),
                depot: timing.depot,
                precedences: timing.precedences.clone(),
            }));
        }
        let is_ordered = aims.may_break_symmetry
            && route
                .fleet
                .as_ref()
                .is_some_and(|fleet| fleet.interchangeable.len() > 1);
        let posted = Self {
            route,
            graph,
            guide: Rc::default(),
            totals,
            tours,
            clocks,
            timetable,
            windows: None,
            is_ordered,
            aims,
        };
        posted.post_structure(engine, settings).map(|()| posted)
    }

    fn post_structure(&self, engine: &mut Engine, settings: &Settings) -> Outcome {
        structure::post_permutation(engine, &self.graph, self.route.circuit.optional)?;
        if self.graph.len() < 2 {
            return Ok(());
        }
        // Beside a strong bound on a plain model, these filters cost more than they prune.
        let pays = !self.route.is_plain || self.route.sums.is_empty();
        self.tours
            .iter()
            .for_each(|(tour, _)| structure::post_tour(engine, tour, settings, pays));
        let matching = settings.filter(Filter::AllDifferent, pays);
        if matching.is_on() {
            all_different::post_matching(engine, &self.graph.vars, matching.throttle());
        }
        self.clocks
            .iter()
            .for_each(|clock| time::post_schedule(engine, clock.clone()));
        if self.is_ordered {
            self.order_vehicles(engine)
        } else {
            Ok(())
        }
    }

    /// Interchangeable vehicles take their first customers in rising order, and the idle ones come last.
    fn order_vehicles(&self, engine: &mut Engine) -> Outcome {
        let Some(fleet) = &self.route.fleet else {
            return Ok(());
        };
        let n = self.graph.len();
        let ranks: std::sync::Arc<[i64]> = (0..n)
            .map(|node| (if fleet.is_depot[node] { n } else { node }) as i64)
            .collect();
        let mut previous = Var::ZERO;
        for index in fleet
            .interchangeable
            .iter()
            .map(|&start| self.graph.of(start))
            .collect::<Vec<Index>>()
        {
            let rank = engine.state.new_var(&IntSet::range(0, n as i64));
            element::post_fixed_bounds(engine, index, ranks.clone(), rank)?;
            linear::post_terms(
                engine,
                &[(1, previous), (-1, rank)],
                Relation::Le,
                0,
                Atom::TRUE,
            )?;
            previous = rank;
        }
        Ok(())
    }

    fn is_one_tour(&self) -> bool {
        !self.route.circuit.optional && self.graph.len() >= 3
    }

    /// Posts the reasoning about order that the settings ask for, and returns the positions if there are any.
    fn post_order(
        &mut self,
        engine: &mut Engine,
        settings: &Settings,
        needs_positions: bool,
    ) -> Result<Option<Rc<Positions>>, Conflict> {
        let n = self.graph.len();
        let timetable = self
            .timetable
            .as_ref()
            .filter(|timetable| n <= MAX_TIMED_NODES && timetable.fits(&engine.state));
        let order = settings.filter(
            Filter::Order,
            !self.route.is_plain && n <= MAX_ORDERED_NODES,
        );
        let wants_positions = needs_positions
            || settings.filter(Filter::Positions, false).is_on()
            || (settings.filter(Filter::Order, false).is_on() && timetable.is_some());
        let root = timetable.map_or(0, |timetable| timetable.depot);
        let positions = (wants_positions && self.is_one_tour())
            .then(|| Positions::post(engine, &self.graph, root))
            .transpose()?
            .map(Rc::new);
        if let Some(timetable) = timetable {
            let Some(windows) = timetable.windows(engine.state.root()) else {
                return engine.require(Atom::FALSE).map(|()| None);
            };
            time::post_reach(engine, timetable.clone(), windows.clone());
            if order.is_on() {
                time::post_order(
                    engine,
                    timetable,
                    &windows,
                    positions.as_ref(),
                    order.throttle(),
                )?;
            }
            self.windows = Some(windows);
        }
        Ok(positions)
    }

    pub fn costs(&self) -> Option<&Matrix> {
        self.route.distances()
    }

    pub fn is_plain(&self) -> bool {
        self.route.is_plain
    }

    /// Its heuristic sees the whole problem, and usually finds the optimum.
    pub fn has_strong_heuristic(&self) -> bool {
        self.route.is_plain && self.route.sums.len() == 1
    }

    /// One tour without windows, on which the direction matters. Lin-Kernighan is at its weakest there.
    pub fn is_asymmetric_tour(&self) -> bool {
        self.is_one_tour()
            && self.windows.is_none()
            && self.route.fleet.is_none()
            && self.network().degrees.is_directed()
    }

    /// A bound guides the branching.
    pub fn is_guided(&self) -> bool {
        self.guide.network().is_some()
    }

    /// Branches on the leading bound's links, or else on the arcs.
    pub fn brancher(&self, branching: Branching) -> ArcBrancher {
        let is_depot = |&node: &usize| match &self.route.fleet {
            Some(fleet) => fleet.is_depot[node],
            None => node == self.route.timing.as_ref().map_or(0, |timing| timing.depot),
        };
        let depots = (0..self.graph.len()).filter(is_depot).collect();
        ArcBrancher::new(self.network(), self.guide.clone(), branching, depots)
    }

    fn network(&self) -> Rc<Network> {
        let costs = || {
            self.costs()
                .cloned()
                .unwrap_or_else(|| Matrix::uniform(self.graph.len()))
        };
        self.guide
            .network()
            .cloned()
            .unwrap_or_else(|| Rc::new(Network::directed(self.graph.clone(), costs())))
    }

    /// The links that the leading bound used at the root, between the circuit's nodes, with how much of each.
    pub fn relaxed_solution(&self) -> Vec<(usize, usize, f64)> {
        let node = |end: u32| {
            self.guide
                .network()
                .map_or(0, |network| network.nodes[end as usize])
        };
        self.guide
            .root_hints
            .borrow()
            .iter()
            .filter(|hint| hint.value > 1e-4)
            .map(|hint| (node(hint.link.tail), node(hint.link.head), hint.value))
            .filter(|link| link.0 != link.1)
            .collect()
    }

    /// The variable that says how many arcs each node keeps.
    pub fn post_sparsifier(&self, engine: &mut Engine) -> Var {
        Sparsifier::post(engine, self.network())
    }
}
