//! Picks the linear constraints that are sums along the routes, and the side of each that matters.

use hashbrown::HashSet;

use super::definitions::{Definitions, Form};
use super::effects::Effects;
use super::floors::{Floor, IMPOSSIBLE};
use crate::graph::ArcValues;
use crate::model::{Linear, Model, Relation, SignedVar, VarId};
use crate::presolve::{Minimised, Usage};
use crate::recognise::reading::bounding_linear;
use crate::recognise::reading::probe::Probe;
use crate::recognise::reading::slots::Meaning;

/// Each sum costs a matrix. So many are read, and so many more for each layer.
const MAX_SUMS: usize = 8;
const MAX_SUMS_PER_LAYER: usize = 4;
/// Up to this length, a probe solves an equation by itself.
const SHORT: usize = 4;

pub struct RouteSum {
    /// Over places, with `IMPOSSIBLE` for the legs that cannot be taken. `None` for a layer that
    /// has no part in it.
    pub by_layer: Vec<Option<ArcValues>>,
    /// The implied constraint of which the sum is the missing term.
    pub rest: Linear,
    /// The legs decide the sum, so that constraint says all that the `sources` say.
    pub is_exact: bool,
    pub sources: Vec<usize>,
}

#[derive(Default)]
pub struct Sums {
    pub found: Vec<RouteSum>,
    /// The equations that only name a part of a sum.
    pub idle_definitions: Vec<usize>,
}

/// A sum over fewer than a third of a route's places is too partial to bound it.
fn least_places(places: usize, layers: usize) -> usize {
    places.div_ceil(3 * layers).max(2)
}

/// By variable: it may be a term of a sum along the routes.
pub fn wanted_variables(
    probe: &Probe,
    places: usize,
    layers: usize,
    is_candidate: &dyn Fn(usize) -> bool,
) -> Vec<bool> {
    let model = probe.model;
    let linears =
        || (0..model.constraints.len()).filter_map(|at| Some((at, bounding_linear(model, at)?)));
    let mut is_wanted = vec![false; model.variables.len()];
    let mut pending = Vec::new();
    for (index, linear) in linears() {
        if linear.terms.len() >= least_places(places, layers) && is_candidate(index) {
            pending.extend(linear.terms.iter().map(|term| term.1));
        }
    }
    while let Some(var) = pending.pop() {
        if std::mem::replace(&mut is_wanted[var.index()], true) || probe.is_chooser(var) {
            continue;
        }
        // A term may itself be a sum.
        let equations = probe
            .usage
            .of_var(var)
            .filter_map(|index| bounding_linear(model, index));
        for linear in equations.filter(|linear| linear.relation == Relation::Eq) {
            let vars = linear.terms.iter().map(|term| term.1);
            if vars.clone().any(|other| !is_wanted[other.index()]) {
                pending.extend(
                    vars.filter(|&own| linear.terms.len() > SHORT || probe.is_chooser(own)),
                );
            }
        }
    }
    is_wanted
}

pub fn read_sums(
    model: &Model,
    usage: &Usage,
    families: &[Effects],
    is_candidate: &dyn Fn(usize) -> bool,
) -> Sums {
    let is_known = |var: VarId| families.iter().any(|family| family.owner(var).is_some());
    let layers = families
        .iter()
        .map(|family| family.slots.layers())
        .max()
        .unwrap_or(1);
    let mut reader = SumReader {
        model,
        minimised: Minimised::of(model, usage),
        definitions: Definitions::find(model, &is_known),
        families,
        layers,
        sums: Sums::default(),
        read: HashSet::new(),
    };
    let defined = reader.definitions.in_order.clone();
    let defining: HashSet<usize> = defined.iter().map(|own| own.1).collect();
    let mut others: Vec<usize> = (0..model.constraints.len())
        .filter(|index| !defining.contains(index) && is_candidate(*index))
        .filter(|&index| reader.is_over_routes(index))
        .collect();
    // What the objective pushes against must not be crowded out.
    others.sort_by_cached_key(|&index| !reader.is_near_objective(index));
    let objective = model.objective.map(|objective| objective.var);
    for &(_, index) in defined.iter().filter(|own| Some(own.0) == objective) {
        reader.read(index, None);
    }
    for index in others {
        reader.read(index, None);
    }
    for &(var, index) in defined.iter().rev().filter(|own| Some(own.0) != objective) {
        let is_unread =
            |other: usize| other != index && is_candidate(other) && !reader.read.contains(&other);
        if !is_candidate(index) {
            continue;
        } else if usage.of_var(var).any(is_unread) {
            reader.read(index, None);
        } else if !is_bounded_by_domain(model, index, var) || !reader.read(index, Some(var)) {
            reader.sums.idle_definitions.push(index);
            reader.read.insert(index);
        }
    }
    reader.sums
}

/// Whether the domain of a defined variable is narrower than the other terms' would make it.
fn is_bounded_by_domain(model: &Model, index: usize, var: VarId) -> bool {
    let Some(linear) = bounding_linear(model, index) else {
        return false;
    };
    let (mut least, mut most) = (-linear.rhs, -linear.rhs);
    for &(weight, other) in &linear.terms {
        let (min, max) = model.term_bounds(weight.into(), other);
        let (min, max) = if other == var { (max, min) } else { (min, max) };
        (least, most) = (least + min, most + max);
    }
    least < 0 || most > 0
}

struct SumReader<'a> {
    model: &'a Model,
    minimised: Minimised,
    definitions: Definitions<'a>,
    families: &'a [Effects<'a>],
    layers: usize,
    sums: Sums,
    /// The constraints whose helper variables need no sums of their own.
    read: HashSet<usize>,
}

impl SumReader<'_> {
    fn is_over_routes(&self, index: usize) -> bool {
        let covers = |term: &(i64, VarId)| self.definitions.covers(term.1);
        bounding_linear(self.model, index).is_some_and(|linear| linear.terms.iter().any(covers))
    }

    fn is_near_objective(&self, index: usize) -> bool {
        let vars = self.model.constraints[index].vars();
        let is_pushed = |var: VarId| {
            let var = SignedVar::from(var);
            self.minimised.contains(var) || self.minimised.contains(-var)
        };
        (vars.into_iter()).any(|var| !self.definitions.covers(var) && is_pushed(var))
    }

    /// Of the variable `bounded`, only the domain matters. Says whether it found a sum.
    fn read(&mut self, index: usize, bounded: Option<VarId>) -> bool {
        let has_room = self.sums.found.len() < MAX_SUMS + MAX_SUMS_PER_LAYER * self.layers;
        let found = has_room
            .then(|| self.sums_of(index))
            .flatten()
            .unwrap_or_default();
        if !found.is_empty()
            && found
                .iter()
                .all(|sum| sum.is_exact && has_one_or_all_layers(sum))
        {
            self.read.insert(index);
        }
        let has_any = !found.is_empty();
        for mut sum in found {
            // A sum of costs or loads is seldom below zero.
            if let Some(var) = bounded.filter(|&var| self.model.term_bounds(1, var).0 <= 0)
                && total(&sum) > 0
                && let [(weight, _)] = sum.rest.terms[..]
            {
                let (least, _) = self.model.term_bounds(weight.into(), var);
                sum.rest = Linear::new(Vec::new(), Relation::Le, sum.rest.rhs - least);
            }
            self.sums.found.push(sum);
        }
        has_any
    }

    fn sums_of(&self, index: usize) -> Option<Vec<RouteSum>> {
        let linear = bounding_linear(self.model, index)?;
        let form = self.definitions.expand(index, linear)?;
        let is_pushed = |sign: i64| {
            form.rest.iter().any(|&(weight, var)| {
                let negated = (weight > 0) == (sign > 0);
                self.minimised.contains(SignedVar { var, negated })
            })
        };
        if !self.is_spread(&form, is_pushed(1) || is_pushed(-1)) {
            return None;
        }
        let (below, above) = (self.floors(&form, 1)?, self.floors(&form, -1));
        let mirrors = |above: &Vec<Floor>| below.iter().zip(above).all(|(a, b)| a.mirrors(b));
        let is_exact = above.as_ref().is_some_and(mirrors);
        let mut sums = vec![self.sum(index, &form, &below, 1, is_exact)?];
        if linear.relation == Relation::Eq {
            sums.extend(above.and_then(|above| self.sum(index, &form, &above, -1, is_exact)));
            // Of an equation, the side with the costs or the loads says most.
            let mut signs = [1, -1].into_iter();
            sums.retain(|sum| {
                (is_pushed(signs.next().unwrap_or(1)) && !is_exact) || total(sum) > 0
            });
            if is_exact {
                sums.truncate(1);
                sums.iter_mut()
                    .for_each(|sum| sum.rest.relation = Relation::Eq);
            }
        }
        Some(sums)
    }

    /// By family. A term goes to the first family that decides it, or else to the first that bounds it.
    fn floors(&self, form: &Form, sign: i128) -> Option<Vec<Floor>> {
        let family_of = |var: VarId| {
            let owners =
                (self.families.iter().zip(0..)).filter_map(|(own, at)| Some((own.owner(var)?, at)));
            owners
                .min_by_key(|(owned, _)| !owned.effect.is_decided)
                .map(|(_, at)| at)
        };
        let floor = |(family, at): (&Effects, usize)| {
            let own: Vec<_> = form
                .known
                .iter()
                .copied()
                .filter(|term| family_of(term.1) == Some(at))
                .collect();
            Floor::of(family, &own, sign)
        };
        self.families.iter().zip(0..).map(floor).collect()
    }

    fn sum(
        &self,
        index: usize,
        form: &Form,
        floors: &[Floor],
        sign: i64,
        is_exact: bool,
    ) -> Option<RouteSum> {
        let linear = bounding_linear(self.model, index)?;
        let mut constants = floors.iter().map(|floor| floor.constant);
        let rhs = i128::from(sign) * (linear.rhs - form.constant);
        let rhs = constants.try_fold(rhs, i128::checked_sub)?;
        let signed = |&(weight, var): &(i64, VarId)| Some((weight.checked_mul(sign)?, var));
        let terms = form.rest.iter().map(signed).collect::<Option<_>>()?;
        let owners = (form.known.iter())
            .filter_map(|term| self.families.iter().find_map(|family| family.owner(term.1)));
        let mut sources: Vec<usize> = owners.flat_map(|owned| owned.sources.clone()).collect();
        sources.extend(form.sources.iter().chain([&index]));
        // The engine adds up a linear constraint in 128 bits.
        (rhs.unsigned_abs() <= 1 << 100).then_some(RouteSum {
            by_layer: Floor::by_layer(floors, self.families[0].slots.places())?,
            rest: Linear::new(terms, Relation::Le, rhs),
            is_exact,
            sources,
        })
    }

    /// Whether it has legs from many places and to many places. The objective may also count the
    /// legs from the depot alone.
    fn is_spread(&self, form: &Form, is_pushed: bool) -> bool {
        let least = least_places(self.families[0].slots.places(), self.layers);
        let (mut tails, mut heads, mut choices) = (HashSet::new(), HashSet::new(), Vec::new());
        let mut seen = HashSet::new();
        for &(_, var) in &form.known {
            let mut families = self.families.iter().enumerate();
            let Some((at, owned)) = families.find_map(|(at, own)| Some((at, own.owner(var)?)))
            else {
                continue;
            };
            if seen.insert((at, owned.slot)) {
                self.families[at]
                    .slots
                    .list(owned.slot, 4 * least, &mut choices);
            }
            for choice in choices.drain(..) {
                let (tail, head) = match choice.meaning {
                    Meaning::Leg(leg) => (leg.tail, leg.head),
                    Meaning::Visit { place, .. } => (place, place),
                    Meaning::Padding(_) | Meaning::Unused => continue,
                };
                tails.insert(tail);
                heads.insert(head);
            }
            let is_long = seen.len() >= least;
            let is_objective =
                is_pushed && form.rest.len() == 1 && self.is_objective(form.rest[0].1);
            if is_long && (is_objective || tails.len().min(heads.len()) >= least) {
                return true;
            }
        }
        false
    }

    fn is_objective(&self, var: VarId) -> bool {
        self.model
            .objective
            .is_some_and(|objective| objective.var == var)
    }
}

fn has_one_or_all_layers(sum: &RouteSum) -> bool {
    let involved = sum.by_layer.iter().flatten().count();
    involved == 1 || involved == sum.by_layer.len()
}

/// Of all amounts.
fn total(sum: &RouteSum) -> i128 {
    let of_layer = |values: &ArcValues| -> i128 {
        let amounts = (0..values.len()).flat_map(|tail| values.leaving(tail));
        amounts
            .filter(|&amount| amount != IMPOSSIBLE)
            .map(i128::from)
            .sum()
    };
    sum.by_layer.iter().flatten().map(of_layer).sum()
}
