//! What a filter or a bound is given in order to attach itself to a circuit.

use std::cell::RefCell;
use std::rc::Rc;

use super::leader::{Leader, Shared, SharedLeader, VisitAdvisor};
use super::resources::{Positions, Timetable};
use super::settings::Settings;
use super::task::RootTask;
use super::vars::CircuitVars;
use crate::engine::{Conflict, Engine, Propagator, Throttle, Trigger};
use crate::relax::cuts::Exchange;
use crate::routing::{Problem, Use};

/// What the search is after, as far as it matters here.
#[derive(Clone, Copy)]
pub struct Aims {
    /// One best solution is enough, so equivalent ones may be dropped.
    pub may_break_symmetry: bool,
    /// Solutions may come from outside the search, if a flag names their source.
    pub takes_proposals: bool,
    /// They may come from the default sources too.
    pub has_heuristics: bool,
    pub seed: u64,
}

pub struct Attachment<'a> {
    pub engine: &'a mut Engine,
    /// Narrowed to the root's domains.
    pub problem: &'a Problem,
    pub vars: &'a CircuitVars,
    /// Present exactly if the problem has `tour_windows`.
    pub timetable: Option<&'a Rc<Timetable>>,
    pub settings: &'a Settings,
    pub aims: Aims,
    pub exchange: &'a Exchange,
    pub attached: &'a mut Attached,
}

/// What the methods leave for each other, and for the search.
#[derive(Default)]
pub struct Attached {
    pub positions: Option<Rc<Positions>>,
    pub leader: Option<SharedLeader>,
    pub advisor: Option<Rc<RefCell<dyn VisitAdvisor>>>,
    pub tasks: Vec<Box<dyn RootTask>>,
    pub used: Used,
}

/// What is running, for `-v`, and to tell which flags have had no effect.
#[derive(Clone, Default)]
pub struct Used {
    pub bounds: Vec<&'static str>,
    pub filters: Vec<&'static str>,
    pub cuts: Vec<&'static str>,
    pub heuristics: Vec<&'static str>,
    /// Some bound removes arcs by their cost, as `--cost-filtering` says.
    pub filters_by_cost: bool,
    /// Some bound could do that again at the same search node.
    pub repeats_filtering: bool,
    /// Some bound can name arcs as its reason, as `--cost-reasons` says.
    pub explains_by_arcs: bool,
}

/// A method that runs only by default pauses while it prunes nothing.
pub fn throttle(usage: Use) -> Option<Throttle> {
    (usage == Use::ByDefault).then(Throttle::default)
}

impl Attachment<'_> {
    /// The node from which positions and distances are counted.
    pub fn root(&self) -> usize {
        self.timetable.map_or(0, |timetable| timetable.depot)
    }

    /// The position of each node on a circuit through all of them. The first call posts them.
    pub fn positions(&mut self) -> Result<Rc<Positions>, Conflict> {
        if let Some(known) = &self.attached.positions {
            return Ok(known.clone());
        }
        let root = self.root();
        let positions = Rc::new(Positions::post(self.engine, &self.vars.graph, root)?);
        Ok(self.attached.positions.insert(positions).clone())
    }

    /// Adds a bound to the engine, and with `leads` makes it the leader.
    pub fn add_bound(
        &mut self,
        bound: impl Propagator + Leader + 'static,
        leads: bool,
        triggers: Vec<Trigger>,
        throttle: Option<Throttle>,
    ) {
        let bound = Rc::new(RefCell::new(bound));
        if leads {
            self.attached.leader = Some(bound.clone());
        }
        self.engine.add_throttled(Shared(bound), triggers, throttle);
    }
}
