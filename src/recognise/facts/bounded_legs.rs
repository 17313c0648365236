//! Finds the sums of variables that the arcs only bound: `leg[i] >= dist[i, succ[i]]`, one
//! implication for each arc, or a table. Each implies a sum over the arcs themselves.

use std::cmp::Reverse;

use hashbrown::HashMap;

use super::Recogniser;
use crate::graph::ArcValues;
use crate::model::{Constraint, Linear, Relation, SignedVar, VarId};
use crate::recognise::draft::Draft;
use crate::recognise::reading::{Anchor, Reader, bounding_linear, narrowed};

/// Only the longest sums are looked at.
const MAX_CANDIDATES: usize = 8;

pub struct BoundedLegs;

impl Recogniser for BoundedLegs {
    fn name(&self) -> &'static str {
        "bounded legs"
    }

    fn recognise(&self, draft: &mut Draft) -> bool {
        let mut has_added = false;
        for ImpliedSum { values, mut rest } in implied_sums(draft) {
            if let Some(total) = draft.add_arc_sum(values) {
                rest.terms.push((1, total));
                draft.imply(Constraint::Linear(rest));
                has_added = true;
            }
        }
        has_added
    }
}

/// A value for each arc, and the constraint of which their sum is the missing term.
struct ImpliedSum {
    values: ArcValues,
    rest: Linear,
}

/// The least that one side of a linear constraint can be: an amount for each arc, plus the terms
/// that no arc bounds.
struct Floor {
    /// Row by row, and 0 for an arc that cannot be used.
    amounts: Vec<i128>,
    rest: Vec<(i64, VarId)>,
}

/// The lower bound that a variable has if the anchor's arc leads to `other`.
struct LegBound {
    anchor: Anchor,
    other: usize,
    least: i128,
}

fn implied_sums(draft: &Draft) -> Vec<ImpliedSum> {
    let model = &*draft.model;
    let is_open = |var: VarId| model.fixed_value(var).is_none();
    // A sum over fewer than a third of the nodes is too partial to bound the tour.
    let least_anchors = draft
        .circuit()
        .succ
        .iter()
        .filter(|&&var| is_open(var))
        .count()
        .div_ceil(3)
        .max(2);
    let legs_in = |linear: &Linear| {
        linear
            .terms
            .iter()
            .filter(|&&(_, var)| is_open(var) && draft.functions.get(var).is_none())
            .count()
    };
    let linears = (0..model.constraints.len()).filter_map(|index| bounding_linear(model, index));
    let mut candidates: Vec<&Linear> = linears
        .filter(|linear| legs_in(linear) >= least_anchors)
        .collect();
    if candidates.is_empty() {
        return Vec::new();
    }
    candidates.sort_by_cached_key(|linear| Reverse(legs_in(linear)));
    let reader = Reader::new(model, draft.usage(), &draft.functions, &draft.is_definition);
    let finder = Finder {
        draft,
        reader,
        least_anchors,
    };
    candidates
        .into_iter()
        .take(MAX_CANDIDATES)
        .flat_map(|linear| finder.implied(linear))
        .collect()
}

struct Finder<'a> {
    draft: &'a Draft<'a>,
    reader: Reader<'a>,
    least_anchors: usize,
}

impl Finder<'_> {
    fn implied(&self, linear: &Linear) -> Vec<ImpliedSum> {
        let sum = |floor: &Floor, relation: Relation, sign: i128| {
            let values = narrowed(self.draft.problem.len(), &floor.amounts)?;
            Some(ImpliedSum {
                values,
                rest: Linear::new(floor.rest.clone(), relation, sign * linear.rhs),
            })
        };
        let below = self.floor(&linear.terms, 1);
        let above = (linear.relation == Relation::Eq)
            .then(|| self.floor(&linear.terms, -1))
            .flatten();
        // Where floor and ceiling meet, the arcs decide the sum.
        if let Some((below, above)) = below.as_ref().zip(above.as_ref())
            && below
                .rest
                .iter()
                .map(|&(weight, var)| (-weight, var))
                .eq(above.rest.iter().copied())
            && below
                .amounts
                .iter()
                .zip(&above.amounts)
                .all(|(&least, &most)| least == -most)
        {
            return Vec::from_iter(sum(below, Relation::Eq, 1));
        }
        // Of an equation, only the side that the objective pushes against is worth a bound.
        let is_pushed = |&(weight, var): &(i64, VarId)| {
            self.draft.minimised().contains(SignedVar {
                var,
                negated: weight > 0,
            })
        };
        let sides = [(below, 1), (above, -1)]
            .into_iter()
            .filter_map(|(floor, sign)| Some((floor?, sign)));
        sides
            .filter(|(floor, _)| {
                linear.relation == Relation::Le || floor.rest.iter().any(is_pushed)
            })
            .filter_map(|(floor, sign)| sum(&floor, Relation::Le, sign))
            .collect()
    }

    /// `None` if too few nodes have a part in it.
    fn floor(&self, terms: &[(i64, VarId)], sign: i64) -> Option<Floor> {
        let n = self.draft.problem.len();
        let (mut rest, mut legs) = (Vec::new(), 0);
        // For each anchor, what its terms come to with each node at the other end.
        let mut by_anchor: HashMap<Anchor, Vec<i128>> = HashMap::new();
        for &(weight, var) in terms {
            let weight = weight.checked_mul(sign)?;
            let term = SignedVar {
                var,
                negated: weight < 0,
            };
            let Some((anchor, bounds)) = self.bounds_by_other_end(term) else {
                rest.push((weight, var));
                continue;
            };
            legs += usize::from(self.draft.functions.get(var).is_none());
            for (sum, bound) in by_anchor
                .entry(anchor)
                .or_insert_with(|| vec![0; n])
                .iter_mut()
                .zip(bounds)
            {
                *sum = sum.checked_add(i128::from(weight).abs() * bound)?;
            }
        }
        if legs.min(by_anchor.len()) < self.least_anchors {
            return None;
        }
        let at = |node: usize, incoming: bool, other: usize| {
            by_anchor
                .get(&Anchor { node, incoming })
                .map_or(0, |sums| sums[other])
        };
        let mut amounts = vec![0; n * n];
        for (tail, head) in self.draft.problem.arcs.iter() {
            amounts[tail * n + head] = at(tail, false, head).checked_add(at(head, true, tail))?;
        }
        Some(Floor { amounts, rest })
    }

    /// The lower bounds that the arcs of one node give the term, kept within its domain.
    fn bounds_by_other_end(&self, term: SignedVar) -> Option<(Anchor, Vec<i128>)> {
        let (n, sign) = (self.draft.problem.len(), i128::from(term.sign()));
        if let Some((anchor, row)) = self.draft.functions.get(term.var) {
            return Some((
                *anchor,
                (0..n)
                    .map(|other| sign * i128::from(row.at(other)))
                    .collect(),
            ));
        }
        let (min, max) = self.draft.model.signed_bounds(term);
        let mut found: Option<(Anchor, Vec<i128>)> = None;
        for index in self.draft.usage().of_var(term.var) {
            for bound in self
                .stated(index, term)
                .into_iter()
                .chain(self.tabled(index, term))
            {
                let (anchor, bounds) = found.get_or_insert_with(|| (bound.anchor, vec![min; n]));
                // What the arcs of several nodes bound, such as an arrival time, is no one arc's
                // leg.
                if *anchor != bound.anchor {
                    return None;
                }
                bounds[bound.other] = bound.least.clamp(bounds[bound.other], max);
            }
        }
        found
    }

    /// The lower bounds that a linear constraint gives the term, where it is the only unknown.
    fn stated(&self, index: usize, term: SignedVar) -> Vec<LegBound> {
        let functions = &self.draft.functions;
        let is_known = |&(_, var): &(i128, VarId)| var == term.var || functions.get(var).is_some();
        let mut bounds = Vec::new();
        for inequality in self
            .reader
            .stated_by(index, |var| functions.get(var).map(|(anchor, _)| *anchor))
        {
            if !inequality.terms.iter().all(is_known) {
                continue;
            }
            let anchor = inequality.anchor;
            for filled in self.reader.by_arc(&inequality, self.draft.circuit()) {
                if let [(weight, only)] = filled.terms[..]
                    && only == term.var
                    && weight * i128::from(term.sign()) < 0
                {
                    let (tail, head) = filled.arc;
                    let other = if anchor.incoming { tail } else { head };
                    bounds.push(LegBound {
                        anchor,
                        other,
                        least: -filled.rhs.div_euclid(weight.abs()),
                    });
                }
            }
        }
        bounds
    }

    /// The same from a table, which has a column that one arc decides.
    fn tabled(&self, index: usize, term: SignedVar) -> Vec<LegBound> {
        let Constraint::Table { vars, rows } = &self.draft.model.constraints[index] else {
            return Vec::new();
        };
        let key = vars
            .iter()
            .enumerate()
            .find_map(|(column, &var)| Some((column, self.draft.functions.get(var)?)));
        let own = vars.iter().position(|&var| var == term.var);
        let (Some((key, &(anchor, ref row))), Some(own)) = (key, own) else {
            return Vec::new();
        };
        let mut least_by_key: HashMap<i64, i128> = HashMap::new();
        for cells in rows.chunks(vars.len()) {
            let value = i128::from(term.sign()) * i128::from(cells[own]);
            let known = least_by_key.entry(cells[key]).or_insert(value);
            *known = value.min(*known);
        }
        let bound = |other: usize| {
            Some(LegBound {
                anchor,
                other,
                least: *least_by_key.get(&row.at(other))?,
            })
        };
        (0..self.draft.problem.len()).filter_map(bound).collect()
    }
}
