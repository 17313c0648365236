//! Chooses and posts the bounds of a route.

use std::rc::Rc;

use super::PostedRoute;
use crate::circuit::cost::{self, Target, Variant, lp};
use crate::circuit::network::Network;
use crate::circuit::{Blame, Bound, Filter, Settings, structure};
use crate::engine::{Conflict, Engine, Outcome, Priority, Signed, State};
use crate::model::{ArcRow, ArcSum, Capacity, Pressure};
use crate::relax::cuts::{Exchange, Shape};
use crate::relax::lp::{Budget, Cut};

impl PostedRoute<'_> {
    /// The engine must have propagated the model's constraints.
    pub fn post_bounds(
        &mut self,
        engine: &mut Engine,
        settings: &Settings,
        exchange: &Exchange,
    ) -> Outcome {
        let uses_paths = [Bound::NPath, Bound::LnPath]
            .iter()
            .any(|bound| settings.bounds.contains(bound));
        let positions = self.post_order(engine, settings, uses_paths)?;
        engine.propagate_up_to(Priority::Structure)?;
        if let Some((timetable, windows)) = self.timetable.as_ref().zip(self.windows.as_mut())
            && !timetable.refresh(windows, engine.state.root())
        {
            return engine.state.fail(&[]);
        }
        let (route, mut uses_edges) = (self.route, false);
        for (number, (sum, &total)) in route
            .sums
            .iter()
            .zip(&self.totals)
            .enumerate()
            .filter(|_| self.graph.len() >= 3)
        {
            let directed = Rc::new(Network::directed(self.graph.clone(), sum.costs.clone()));
            let explains =
                settings.blame == Blame::Arcs || (settings.blame == Blame::Auto && !route.is_plain);
            // Only the first sum's bounds guide the search.
            let guide = if number == 0 {
                self.guide.clone()
            } else {
                Rc::default()
            };
            let on = |network: &Rc<Network>| Target {
                network: network.clone(),
                total,
                guide: guide.clone(),
                rounds: settings.rounds,
                explains,
            };
            let is_chosen = |bound: Bound| settings.bound(bound, false).is_on();
            // One LP is enough, because the other sums are rows of it.
            if settings.bound(Bound::Lp, true).is_on() && number == 0 {
                let network = Rc::new(self.lp_network(engine, &directed)?);
                let extras = lp::Extras {
                    shape: self.shape(&engine.state, &network),
                    budgets: self.budgets(&engine.state, &network),
                    known: [Self::exclusion_cuts, Self::row_cuts]
                        .map(|cuts| cuts(self, &engine.state, &network))
                        .concat(),
                    exchange: exchange.clone(),
                    seed: self.aims.seed,
                };
                lp::post(engine, on(&network), extras);
            }
            if self.is_one_tour() {
                if is_chosen(Bound::Tree) {
                    let network = Rc::new(Network::for_tour(
                        self.graph.clone(),
                        sum.costs.clone(),
                        &engine.state,
                    ));
                    uses_edges |= !network.degrees.is_directed();
                    cost::post_tree(engine, on(&network), Variant::OneTree);
                }
                let variants = [
                    (Bound::Directed, Variant::OneTree),
                    (Bound::Bst, Variant::BoundingTree),
                    (Bound::Additive, Variant::Additive),
                ];
                variants
                    .into_iter()
                    .filter(|(bound, _)| is_chosen(*bound))
                    .for_each(|(_, variant)| cost::post_tree(engine, on(&directed), variant));
                if let Some(positions) = positions.clone().filter(|_| uses_paths) {
                    cost::post_n_path(engine, on(&directed), positions, is_chosen(Bound::LnPath));
                }
            }
            let assignment = settings.bound(
                Bound::Assignment,
                number > 0 && sum.pressure == Pressure::Objective,
            );
            if assignment.is_on() || is_chosen(Bound::AssignmentExact) {
                cost::post_assignment(
                    engine,
                    on(&directed),
                    is_chosen(Bound::AssignmentExact),
                    assignment.throttle(),
                );
            }
            if route.circuit.optional && is_chosen(Bound::Steiner) {
                cost::post_steiner(
                    engine,
                    self.graph.clone(),
                    sum.costs.clone(),
                    total,
                    None,
                    None,
                );
            }
        }
        self.post_tour_bounds(engine, settings);
        let cutsets = settings.filter(Filter::Cutsets, uses_edges);
        if cutsets.is_on() && self.is_one_tour() {
            structure::post_cutsets(engine, self.graph.clone(), cutsets.throttle());
        }
        Ok(())
    }

    /// The bounds on each of several tours.
    fn post_tour_bounds(&self, engine: &mut Engine, settings: &Settings) {
        let Some((_, lengths, _)) = &self.route.tours else {
            return;
        };
        let tours: Vec<_> = self
            .tours
            .iter()
            .filter_map(|(tour, length)| Some((tour.members.clone(), (*length)?)))
            .collect();
        let steiner = settings.bound(Bound::Steiner, true);
        for (members, length) in tours.iter().filter(|_| steiner.is_on()).cloned() {
            let (graph, lengths) = (self.graph.clone(), lengths.clone());
            cost::post_steiner(
                engine,
                graph,
                lengths,
                length.into(),
                Some(members),
                steiner.throttle(),
            );
        }
        let wants_subsets = settings.bound(Bound::Subsets, true).is_on() && !tours.is_empty();
        if let Some((sum, &total)) = self
            .route
            .sums
            .first()
            .zip(self.totals.first())
            .filter(|_| wants_subsets)
        {
            let (graph, guide) = (self.graph.clone(), self.guide.clone());
            cost::post_subsets(
                engine,
                graph,
                (tours, lengths.clone()),
                (total, sum.costs.clone()),
                guide,
            );
        }
    }

    fn lp_network(&self, engine: &mut Engine, directed: &Network) -> Result<Network, Conflict> {
        let (graph, costs, state) = (self.graph.clone(), directed.costs.clone(), &engine.state);
        if let Some(fleet) = &self.route.fleet {
            return Network::for_fleet(engine, graph, costs, &fleet.is_depot);
        }
        let has_direction = self
            .windows
            .as_ref()
            .is_some_and(|windows| windows.ordered_share() > 0.0);
        // Two nodes can form a subcircuit, which uses their edge twice.
        Ok(if self.route.circuit.optional || has_direction {
            Network::directed(graph, costs)
        } else {
            Network::for_tour(graph, costs, state)
        })
    }

    /// For each tour, a node that is known to be on it.
    pub(super) fn roots(&self, state: &State) -> Option<Vec<usize>> {
        self.tours
            .iter()
            .map(|(tour, _)| {
                tour.members
                    .iter()
                    .position(|&member| state.is_true(member))
            })
            .collect()
    }

    fn shape(&self, state: &State, network: &Network) -> Shape {
        match &self.route.fleet {
            Some(fleet) => Shape::Routes(fleet.capacity.as_ref().map(|capacity| {
                Capacity {
                    demand: network
                        .nodes
                        .iter()
                        .map(|&node| capacity.demand[node])
                        .collect(),
                    limit: capacity.limit,
                }
            })),
            None if !self.route.circuit.optional => Shape::Tour(
                self.windows
                    .clone()
                    .filter(|_| network.degrees.is_directed())
                    .map(Rc::new),
            ),
            None if self.tours.len() == 1 => Shape::Optional(None),
            None => self.roots(state).map_or(Shape::Cycles, |roots| {
                Shape::Optional(Some(roots.into_iter().map(|root| root as u32).collect()))
            }),
        }
    }

    fn budgets(&self, state: &State, network: &Network) -> Vec<Budget> {
        let budget = |(sum, &total): (&ArcSum, &Signed)| {
            let limit =
                i64::try_from(i128::from(state.max(total)) - network.constant(state, &sum.costs))
                    .ok()?;
            Some(Budget {
                costs: network.project(state, &sum.costs),
                limit,
            })
        };
        self.route
            .sums
            .iter()
            .zip(&self.totals)
            .skip(1)
            .filter_map(budget)
            .collect()
    }

    /// An edge has the greater weight of its two arcs.
    fn row_cuts(&self, state: &State, network: &Network) -> Vec<Cut> {
        let cut = |row: &ArcRow| {
            let listed =
                |arc: (usize, usize)| row.terms.binary_search_by_key(&arc, |term| term.0).ok();
            let on_link = |&((tail, head), weight): &((usize, usize), i32)| {
                let has_reverse =
                    network.is_edge(tail, head) && network.graph.has(state, head, tail);
                let weight = match listed((head, tail)) {
                    _ if !has_reverse => weight,
                    Some(_) if head < tail => 0,
                    reverse => weight.max(reverse.map_or(0, |at| row.terms[at].1)),
                };
                Some((
                    network
                        .block(state, (tail, head), weight)
                        .filter(|_| weight != 0)?,
                    weight,
                ))
            };
            let (blocks, weights): (Vec<_>, Vec<i32>) =
                row.terms.iter().filter_map(on_link).unzip();
            let can_fail = weights.iter().map(|&weight| weight.min(0)).sum::<i32>() < row.least;
            (can_fail && !blocks.is_empty()).then_some(Cut {
                blocks,
                least: row.least,
            })
        };
        self.route
            .rows
            .iter()
            .filter(|_| !network.has_depot())
            .filter_map(cut)
            .collect()
    }

    /// Two edges exclude each other if their arcs do in all four combinations.
    fn exclusion_cuts(&self, state: &State, network: &Network) -> Vec<Cut> {
        let known: hashbrown::HashSet<_> = self
            .route
            .exclusions
            .iter()
            .flat_map(|&[a, b]| [[a, b], [b, a]])
            .collect();
        let ways = |(tail, head): (usize, usize)| {
            [
                (tail, head),
                if network.is_edge(tail, head) {
                    (head, tail)
                } else {
                    (tail, head)
                },
            ]
        };
        let holds = |&&[a, b]: &&[(usize, usize); 2]| {
            !ways(a).contains(&b)
                && ways(a)
                    .into_iter()
                    .all(|a| ways(b).into_iter().all(|b| known.contains(&[a, b])))
        };
        let cut = |&[a, b]: &[(usize, usize); 2]| {
            Some(Cut {
                blocks: vec![network.block(state, a, -1)?, network.block(state, b, -1)?],
                least: -1,
            })
        };
        self.route
            .exclusions
            .iter()
            .filter(|_| !network.has_depot())
            .filter(holds)
            .filter_map(cut)
            .collect()
    }
}
