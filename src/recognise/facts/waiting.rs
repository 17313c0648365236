//! All the travel plus all the waiting is the time of return. Written that way, it hides from the
//! methods that know about windows, so it gets a variable at the end of the clock.

use hashbrown::{HashMap, HashSet};

use super::Recogniser;
use super::sums::values_of;
use crate::graph::ArcValues;
use crate::model::{Constraint, IntSet, Linear, Relation, VarId};
use crate::recognise::draft::{Draft, window_of};
use crate::recognise::reading::bounding_linear;
use crate::recognise::reading::probe::{Link, LinkKind, Probe};
use crate::recognise::reading::slots::{Leg, Meaning, Slots, Successors};
use crate::recognise::reading::steps::{Direction, MAX_STEP, Reach, Reader};
use crate::routing::resource::MayWait;
use crate::routing::{Extension, Problem};

pub struct Waiting;

impl Recogniser for Waiting {
    fn name(&self) -> &'static str {
        "waiting"
    }

    fn applies(&self, problem: &Problem) -> bool {
        problem.is_one_whole_tour() && problem.best_clock().is_some()
    }

    fn recognise(&self, draft: &mut Draft) -> bool {
        let Some(clock) = draft.problem.best_clock() else {
            return false;
        };
        let mut indices = 0..draft.model.constraints.len();
        let Some(sum) = indices.find_map(|index| Sum::read(draft, clock, index)) else {
            return false;
        };
        sum.add_finish(draft, clock);
        true
    }
}

/// `weight * (travel + waiting) + rest`, in a linear constraint.
struct Sum {
    index: usize,
    weight: i64,
    travel: ArcValues,
    rest: Linear,
}

impl Sum {
    fn read(draft: &Draft, clock: usize, index: usize) -> Option<Self> {
        let (model, n) = (&*draft.model, draft.problem.len());
        let linear = bounding_linear(model, index)
            .filter(|own| own.terms.len() >= n && !draft.is_captured[index])?;
        let (mut arc_terms, mut others) = (linear.terms.clone(), linear.terms.clone());
        arc_terms.retain(|term| draft.functions.get(term.1).is_some());
        others.retain(|term| draft.functions.get(term.1).is_none());
        let weight = others.get(others.len() / 2)?.0;
        let candidates = others
            .iter()
            .filter(|term| term.0 == weight && model.fixed_value(term.1).is_none());
        let candidates: HashSet<VarId> = candidates.map(|term| term.1).collect();
        (weight.abs() == 1 && candidates.len() + 1 >= n).then_some(())?;
        let scaled: Vec<_> = arc_terms
            .iter()
            .map(|&(own, var)| (own.saturating_mul(weight), var))
            .collect();
        let travel = values_of(&draft.functions, &scaled)?;
        let mut waits = waits(draft, clock, &travel, &candidates)?;
        let rest = others
            .into_iter()
            .filter(|term| term.0 != weight || !waits.remove(&term.1));
        Some(Self {
            rest: Linear::new(rest.collect(), linear.relation, linear.rhs),
            index,
            weight,
            travel,
        })
    }

    fn add_finish(mut self, draft: &mut Draft, clock: usize) {
        let resource = &draft.problem.resources[clock];
        let (depot, old_steps) = (resource.starts[0], resource.extension.least_steps().clone());
        // A deadline for the return holds for the new variable as far as the old steps show it.
        let slack = |tail: usize| {
            i128::from(old_steps.at(tail, depot)) - i128::from(self.travel.at(tail, depot))
        };
        let lasts = (0..draft.problem.len()).filter(|&tail| draft.problem.arcs.has(tail, depot));
        let latest = i128::from(resource.on_arrival(depot).latest)
            - lasts.clone().map(slack).min().unwrap_or(0);
        let earliest = lasts.map(|tail| {
            i128::from(resource.windows[tail].earliest) + i128::from(self.travel.at(tail, depot))
        });
        let finish = draft
            .model
            .add_auxiliary(IntSet::clamped(earliest.min().unwrap_or(0), latest));
        let departure = draft.variables.resources[clock].values[depot].var;
        self.rest
            .terms
            .extend([(self.weight, finish), (-self.weight, departure)]);
        draft.imply(Constraint::Linear(self.rest));
        draft.is_captured[self.index] = true;
        draft.variables.resources[clock].finish = Some(finish.into());
        let step = |tail, head| {
            if head == depot && tail != depot {
                &self.travel
            } else {
                &old_steps
            }
            .at(tail, head)
        };
        let steps = ArcValues::from_fn(old_steps.len(), step);
        let resource = &mut draft.problem.resources[clock];
        resource.finish = Some(window_of(draft.model, finish.into()));
        resource.extension = MayWait { steps }.into();
    }
}

/// For each customer, the candidate such that every arc into it adds just that and the `travel`.
fn waits(
    draft: &Draft,
    clock: usize,
    travel: &ArcValues,
    candidates: &HashSet<VarId>,
) -> Option<HashSet<VarId>> {
    let (depot, variables) = (
        draft.problem.resources[clock].starts[0],
        &draft.variables.resources[clock],
    );
    let has_constant_finish = draft.model.fixed_value(variables.finish?.var).is_some();
    (has_constant_finish
        && !variables.is_stated
        && variables.values.iter().all(|value| !value.negated))
    .then_some(())?;
    let slots = Successors {
        model: draft.model,
        circuit: draft.circuit(),
        predecessors: draft.functions.predecessors.as_deref(),
    };
    let mut reader = Reader::new(Probe::new(
        draft.model,
        draft.usage(),
        slots.all_choosers(),
        &[],
    ));
    reader.add_standing_links();
    let (mut by_head, mut choices) = (HashMap::new(), Vec::new());
    for tail in 0..slots.len() {
        slots.list(tail, usize::MAX, &mut choices);
        for choice in &choices {
            let Meaning::Leg(Leg { head, .. }) = choice.meaning else {
                continue;
            };
            (travel.at(tail, head).abs() <= MAX_STEP).then_some(())?;
            if head != depot && reader.assume(&choice.assumption) {
                let ends = [tail, head].map(|node| variables.values[node].var);
                let wait = wait_on_leg(&reader, ends, travel.at(tail, head), candidates)?;
                (*by_head.entry(head).or_insert(wait) == wait).then_some(())?;
            }
        }
    }
    let waits: HashSet<VarId> = by_head.into_values().collect();
    (waits.len() + 1 == slots.len()).then_some(waits)
}

/// The candidate for which the equations between the two values give `to = from + travel + wait`.
fn wait_on_leg(
    reader: &Reader,
    [from, to]: [VarId; 2],
    travel: i64,
    candidates: &HashSet<VarId>,
) -> Option<VarId> {
    let probe = &reader.probe;
    let mut reach = Reach::default();
    reader.explore(&mut reach, to, Direction::Down, Some(from), |_| false);
    let is_end = |var: VarId| {
        if probe.value(from).is_some() {
            candidates.contains(&var)
        } else {
            var == from
        }
    };
    let end = reach.found.iter().position(|reached| is_end(reached.var))?;
    // `to - from - travel`, to which each equation on the way adds zero.
    let mut terms: HashMap<VarId, i128> = [(to, 1), (from, -1)].into();
    let mut constant = -i128::from(travel);
    for link in reach.path(end) {
        let linear = match &probe.model.constraints[link.source as usize] {
            _ if link.kind == LinkKind::Selection => {
                &Linear::new(vec![(1, link.to), (-1, link.from)], Relation::Eq, 0)
            }
            Constraint::Linear(linear) if probe.holds_as_equation(linear) => linear,
            _ => return None,
        };
        let sign = -i128::from(
            linear
                .terms
                .iter()
                .find(|term| term.1 == link.to)?
                .0
                .signum(),
        );
        for &(weight, var) in &linear.terms {
            *terms.entry(var).or_default() += sign * i128::from(weight);
        }
        constant -= sign * linear.rhs;
    }
    let mut open = Vec::new();
    for (var, weight) in terms.into_iter().filter(|term| term.1 != 0) {
        match probe.value(var) {
            Some(value) => constant = constant.checked_add(weight.checked_mul(value.into())?)?,
            None => open.push((weight, var)),
        }
    }
    let ([(1, wait)], 0) = (&open[..], constant) else {
        return None;
    };
    let selects = |link: &&Link| link.kind == LinkKind::Selection && link.from == *wait;
    let names = reader.links.iter().filter(selects).map(|link| link.to);
    names.chain([*wait]).find(|var| candidates.contains(var))
}
