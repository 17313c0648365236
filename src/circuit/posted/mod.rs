//! Posts a routing problem in two stages. What gives it its meaning comes with the model's other
//! constraints. The methods are chosen after those have propagated, when it is known what is left.

mod unused;
mod vehicle_order;

pub use unused::{unused_branching, unused_flags};

use std::rc::Rc;

use super::attachment::{Aims, Attached, Attachment, throttle};
use super::branching::{ArcBrancher, Sparsifier};
use super::network::Network;
use super::proposing::Proposing;
use super::resources::{self, Timetable};
use super::task::RootTask;
use super::vars::CircuitVars;
use super::{BOUNDS, FILTERS, Settings, Successors, structure};
use crate::engine::{Conflict, Engine, Outcome, Priority, Var};
use crate::graph::ArcValues;
use crate::heuristics::HEURISTICS;
use crate::model::{Branching, VarId};
use crate::relax::RelaxedSolution;
use crate::relax::cuts::Exchange;
use crate::routing::{Problem, RoutedCircuit, Use};

pub struct PostedCircuit {
    /// Narrowed to the root, once the methods have been attached.
    problem: Rc<Problem>,
    vars: CircuitVars,
    aims: Aims,
    orders_vehicles: bool,
    attached: Attached,
}

impl PostedCircuit {
    /// `lookup` finds the engine's variable for one of the model's.
    pub fn post(
        engine: &mut Engine,
        routed: &RoutedCircuit,
        settings: &Settings,
        aims: Aims,
        mut lookup: impl FnMut(&mut Engine, VarId) -> Result<Var, Conflict>,
    ) -> Result<Self, Conflict> {
        let vars = CircuitVars::new(routed, &mut |id| lookup(engine, id))?;
        let problem = &routed.problem;
        structure::post_permutation(engine, &vars.graph, problem.has_optional_nodes())?;
        for tour in vars.tours.iter().filter(|_| problem.len() >= 2) {
            structure::post_tour(engine, tour, settings.cycle_check);
        }
        for (index, (resource, own)) in vars
            .resources
            .iter()
            .zip(&routed.variables.resources)
            .enumerate()
        {
            // The model's own constraints enforce a recognised resource, so a lesser one may pause.
            let matters_most = problem.is_hamiltonian()
                && (problem.clock == Some(index) || problem.fleet.depot_copies().is_some());
            let usage = if own.is_stated || matters_most {
                Use::Named
            } else {
                Use::ByDefault
            };
            resources::post_schedule(engine, resource.clone(), throttle(usage));
        }
        let orders_vehicles = aims.may_break_symmetry && problem.fleet.is_interchangeable;
        if orders_vehicles {
            vehicle_order::post(engine, &vars.graph, &problem.fleet)?;
        }
        Ok(Self {
            problem: Rc::new(problem.clone()),
            vars,
            aims,
            orders_vehicles,
            attached: Attached::default(),
        })
    }

    /// Attaches the filters, the bounds and the heuristics. The engine must have propagated the
    /// model's constraints.
    pub fn attach_methods(
        &mut self,
        engine: &mut Engine,
        settings: &Settings,
        exchange: &Exchange,
    ) -> Outcome {
        let problem = Rc::make_mut(&mut self.problem);
        self.vars.narrow(problem, &engine.state);
        let timetable = Timetable::of(problem, &self.vars.resources, &engine.state).map(Rc::new);
        if let Some(timetable) = &timetable {
            let Some(windows) = timetable.windows(engine.state.root()) else {
                return engine.state.fail(&[]);
            };
            resources::post_reach(engine, timetable.clone(), windows.clone());
            problem.tour_windows = Some(windows.into());
        }
        let (aims, timetable) = (self.aims, timetable.as_ref());
        let mut attachment = self.attachment(engine, timetable, settings, exchange);
        for (filter, usage) in settings.filters.select(FILTERS, attachment.problem) {
            filter.post(&mut attachment, usage)?;
            attachment.attached.used.filters.push(filter.name());
        }
        // The bounds are built on what the filters leave.
        engine.propagate_up_to(Priority::Structure)?;
        let problem = Rc::make_mut(&mut self.problem);
        self.vars.narrow(problem, &engine.state);
        if let Some((timetable, windows)) = timetable.zip(problem.tour_windows.as_mut())
            && !std::sync::Arc::make_mut(windows).narrow(timetable.times(engine.state.root()))
        {
            return engine.state.fail(&[]);
        }
        let mut attachment = self.attachment(engine, timetable, settings, exchange);
        for (bound, usage) in settings.bounds.select(BOUNDS, attachment.problem) {
            let may_propose = aims.takes_proposals && (aims.has_heuristics || usage == Use::Named);
            if may_propose || !bound.proposes_tours() {
                bound.post(&mut attachment, usage)?;
                attachment.attached.used.bounds.push(bound.name());
            }
        }
        if aims.has_heuristics {
            self.start_heuristics(settings);
        }
        Ok(())
    }

    fn attachment<'a>(
        &'a mut self,
        engine: &'a mut Engine,
        timetable: Option<&'a Rc<Timetable>>,
        settings: &'a Settings,
        exchange: &'a Exchange,
    ) -> Attachment<'a> {
        Attachment {
            engine,
            problem: &self.problem,
            vars: &self.vars,
            timetable,
            settings,
            aims: self.aims,
            exchange,
            attached: &mut self.attached,
        }
    }

    fn start_heuristics(&mut self, settings: &Settings) {
        let mut tasks: Vec<Box<dyn RootTask>> = Vec::new();
        for (heuristic, _) in settings.heuristics.select(HEURISTICS, &self.problem) {
            self.attached.used.heuristics.push(heuristic.name());
            tasks.push(Box::new(Proposing {
                title: heuristic.title(),
                search: heuristic.start(&self.problem, self.aims.seed),
                problem: self.problem.clone(),
                graph: self.vars.graph.clone(),
                totals: self.vars.totals.clone(),
                leader: self.attached.leader.clone(),
                orders_vehicles: self.orders_vehicles,
                was_refused: false,
            }));
        }
        // A first solution comes before the tasks that prove bounds.
        self.attached.tasks.splice(..0, tasks);
    }

    pub fn take_tasks(&mut self) -> Vec<Box<dyn RootTask>> {
        std::mem::take(&mut self.attached.tasks)
    }

    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    pub fn graph(&self) -> &Rc<Successors> {
        &self.vars.graph
    }

    /// Its heuristic sees the whole problem, and usually finds the optimum.
    pub fn has_strong_heuristic(&self) -> bool {
        !self.problem.has_side_rules() && self.problem.costs.len() == 1
    }

    /// One tour without windows, on which the direction matters. Lin-Kernighan is at its weakest
    /// there.
    pub fn is_asymmetric_tour(&self) -> bool {
        self.problem.is_one_whole_tour()
            && self.problem.tour_windows.is_none()
            && self.network().layout.degrees.is_directed()
    }

    /// A bound leads the branching.
    pub fn has_leader(&self) -> bool {
        self.attached.leader.is_some()
    }

    /// Lets the leading bound carry on at the root, and says whether it has more to do there.
    pub fn resume_at_root(&self) -> bool {
        self.attached
            .leader
            .as_ref()
            .is_some_and(|leader| leader.borrow_mut().resume_at_root())
    }

    /// The leading bound's last solution at the root.
    pub fn root_solution(&self) -> Option<Rc<RelaxedSolution>> {
        self.attached
            .leader
            .as_ref()?
            .borrow()
            .solutions()
            .root
            .clone()
    }

    /// Branches on the leading bound's links, or else on the arcs.
    pub fn brancher(&self, branching: Branching) -> ArcBrancher {
        let fleet = &self.problem.fleet;
        let depots = match fleet.depot_copies() {
            Some(is_depot) => (0..is_depot.len()).filter(|&node| is_depot[node]).collect(),
            None => vec![self.problem.clock_start().unwrap_or(0)],
        };
        ArcBrancher::new(
            self.network(),
            self.attached.leader.clone(),
            self.attached.advisor.clone(),
            branching,
            depots,
        )
    }

    fn network(&self) -> Rc<Network> {
        if let Some(leader) = &self.attached.leader {
            return leader.borrow().network().clone();
        }
        let costs = self
            .problem
            .distances()
            .cloned()
            .unwrap_or_else(|| ArcValues::uniform(self.problem.len(), 0));
        Rc::new(Network::directed(self.vars.graph.clone(), costs))
    }

    /// The variable that says how many arcs each node keeps.
    pub fn post_sparsifier(&self, engine: &mut Engine) -> Var {
        Sparsifier::post(engine, self.network())
    }

    /// The methods that run, in a line.
    pub fn describe_methods(&self) -> String {
        let used = &self.attached.used;
        let lists = [
            ("bounds", &used.bounds),
            ("cuts", &used.cuts),
            ("filters", &used.filters),
            ("heuristics", &used.heuristics),
        ];
        let words = |(kind, names): (&str, &Vec<&str>)| {
            format!(
                "{kind}: {}",
                if names.is_empty() {
                    "none".into()
                } else {
                    names.join(", ")
                }
            )
        };
        lists.map(words).join("; ")
    }
}
