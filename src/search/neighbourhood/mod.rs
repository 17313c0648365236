//! Large-neighbourhood search: picks what to keep of the best solution. Each kind of neighbourhood
//! learns how large it can be, and is used more while it improves.

mod arm;

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use super::episode::End;
use crate::circuit::{PostedCircuit, Successors};
use crate::engine::{Atom, Var};
use crate::graph::ArcValues;
use crate::model::{Model, Phase, VarId};
use crate::post::Posted;
use crate::presolve::Usage;
use arm::{Arm, Kind};

/// With more stretches, each would be too short to rearrange.
const MAX_SEGMENTS: usize = 4;
/// The spread through the constraints takes so many of each variable, and so many variables of
/// each, so that a large constraint does not flood it.
const CONSTRAINTS_PER_VAR: usize = 6;
const VARS_PER_CONSTRAINT: usize = 4;
/// It gives up after so many variables for each that it wants, where few of them are decisions.
const MAX_SEEN_PER_WANTED: usize = 200;

/// A variable that the model's search would branch on.
struct Decision {
    id: VarId,
    var: Var,
}

struct Tour {
    successors: Rc<Successors>,
    distances: Option<ArcValues>,
}

impl Tour {
    /// Sorts the nodes by their distance from `centre`, and puts its predecessor after each: to
    /// take a node out, the arc into it must be free too.
    fn nearby(&self, centre: usize, mut nodes: Vec<usize>, incumbent: &[i64]) -> Vec<usize> {
        // `None` is the least, so the centre comes first.
        nodes.sort_by_key(|&node| {
            let distances = self.distances.as_ref().filter(|_| node != centre)?;
            Some(distances.at(centre, node).min(distances.at(node, centre)))
        });
        let mut predecessor = vec![0; nodes.len()];
        for (tail, head) in self.successors.tour_in(incumbent).into_iter().enumerate() {
            predecessor[head] = tail;
        }
        nodes
            .into_iter()
            .flat_map(|node| [node, predecessor[node]])
            .collect()
    }
}

/// The open variables of the search annotations, or else those that the modeller declared.
fn decisions(model: &Model, posted: &Posted) -> Vec<Decision> {
    let mut ids: Vec<VarId> = Vec::new();
    for phase in &model.annotations.phases {
        let (Phase::Vars { vars, .. }
        | Phase::Sets { flags: vars, .. }
        | Phase::Circuit { succ: vars, .. }) = phase;
        ids.extend(vars);
    }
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
    let mut seen = HashSet::new();
    ids.retain(|&id| seen.insert(id));
    let decision = |id| Decision {
        id,
        var: posted.decider(id),
    };
    ids.into_iter().map(decision).collect()
}

pub struct Neighbourhoods<'a> {
    model: &'a Model,
    usage: &'a Usage,
    decisions: Vec<Decision>,
    tours: Vec<Tour>,
    arms: Vec<Arm>,
    /// The arm that was drawn last.
    last: usize,
    random: fastrand::Rng,
}

impl<'a> Neighbourhoods<'a> {
    pub fn new(
        model: &'a Model,
        usage: &'a Usage,
        posted: &Posted,
        circuits: &[PostedCircuit],
        seed: u64,
    ) -> Self {
        let decisions = decisions(model, posted);
        let mut arms = Vec::new();
        if decisions.len() > 1 {
            for kind in [Kind::Scattered, Kind::Block, Kind::Related, Kind::Alike] {
                arms.push(Arm::new(kind, decisions.len()));
            }
        }
        let mut tours = Vec::new();
        for (number, circuit) in circuits.iter().enumerate().take(super::MAX_HELPED_CIRCUITS) {
            let nodes = circuit.graph().len();
            if nodes > 1 {
                arms.push(Arm::new(Kind::Segments(number), nodes));
                arms.push(Arm::new(Kind::Nearby(number), nodes));
            }
            tours.push(Tour {
                successors: circuit.graph().clone(),
                distances: circuit.problem().distances().cloned(),
            });
        }
        Self {
            model,
            usage,
            decisions,
            tours,
            arms,
            last: 0,
            random: fastrand::Rng::with_seed(seed),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.arms.is_empty()
    }

    fn draw_arm(&mut self) -> usize {
        let total: f64 = self.arms.iter().map(|arm| arm.weight).sum();
        let mut point = self.random.f64() * total;
        for (at, arm) in self.arms.iter().enumerate() {
            point -= arm.weight;
            if point < 0.0 {
                return at;
            }
        }
        0
    }

    /// The assignments of the incumbent to keep, in random order.
    pub fn choose(&mut self, incumbent: &[i64]) -> Vec<Atom> {
        self.last = self.draw_arm();
        let Arm { kind, share, .. } = self.arms[self.last];
        let vars: Vec<Var> = match kind {
            Kind::Segments(tour) | Kind::Nearby(tour) => self.tours[tour].successors.vars.clone(),
            _ => self.decisions.iter().map(|decision| decision.var).collect(),
        };
        let n = vars.len();
        let centre = self.random.usize(..n);
        let count = ((share * n as f64).round() as usize).clamp(2, n);
        // Each kind puts the variables in the order in which it would free them, perhaps with
        // repeats.
        let mut order = Vec::from_iter(0..n);
        self.random.shuffle(&mut order);
        match kind {
            Kind::Scattered => {}
            Kind::Block => order = (centre..n).chain(0..centre).collect(),
            Kind::Related => order = self.related(centre, count),
            Kind::Alike => order.sort_by_key(|&at| {
                incumbent[vars[at].index()].abs_diff(incumbent[vars[centre].index()])
            }),
            Kind::Segments(tour) => {
                let successors = self.tours[tour].successors.tour_in(incumbent);
                order = self.segments(&successors, order, count);
            }
            Kind::Nearby(tour) => order = self.tours[tour].nearby(centre, order, incumbent),
        }
        let mut is_free = vec![false; n];
        let mut freed = 0;
        for at in order {
            if freed == count {
                break;
            }
            if !is_free[at] {
                is_free[at] = true;
                freed += 1;
            }
        }
        let mut kept: Vec<Atom> = vars
            .into_iter()
            .zip(is_free)
            .filter(|(_, is_free)| !is_free)
            .map(|(var, _)| var.is(incumbent[var.index()]))
            .collect();
        self.random.shuffle(&mut kept);
        kept
    }

    /// Stretches of the tour from each of `starts`, so long that a few of them make `count` nodes.
    fn segments(&mut self, successors: &[usize], starts: Vec<usize>, count: usize) -> Vec<usize> {
        let length = count.div_ceil(self.random.usize(1..=MAX_SEGMENTS));
        let from = |start: usize| {
            std::iter::successors(Some(start), |&node| Some(successors[node])).take(length)
        };
        starts.into_iter().take(2 * count).flat_map(from).collect()
    }

    /// Spreads at random from one decision through the constraints, and lists those that it meets.
    fn related(&mut self, centre: usize, count: usize) -> Vec<usize> {
        let ids = self.decisions.iter().map(|decision| decision.id);
        let place: HashMap<VarId, usize> = ids.zip(0..self.decisions.len()).collect();
        let mut seen = HashSet::new();
        let mut frontier = vec![self.decisions[centre].id];
        let mut found = Vec::new();
        while found.len() < count
            && !frontier.is_empty()
            && seen.len() < MAX_SEEN_PER_WANTED * count
        {
            let var = frontier.swap_remove(self.random.usize(..frontier.len()));
            found.extend(place.get(&var));
            let constraints: Vec<usize> = self.usage.of_var(var).collect();
            for index in self
                .random
                .choose_multiple(constraints, CONSTRAINTS_PER_VAR)
            {
                let others = self
                    .random
                    .choose_multiple(self.model.constraints[index].vars(), VARS_PER_CONSTRAINT);
                frontier.extend(others.into_iter().filter(|&other| seen.insert(other)));
            }
        }
        // If it has met too few, a block makes up the number.
        found.extend((centre..self.decisions.len()).chain(0..centre));
        found
    }

    pub fn record(&mut self, end: End) {
        self.arms[self.last].record(end);
    }
}
