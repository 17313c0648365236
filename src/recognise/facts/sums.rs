//! Finds the linear constraints that add up a value for each arc, and gives each such sum a
//! variable. A constraint over several of those becomes one sum too.

use std::cmp::Reverse;

use hashbrown::HashSet;

use super::Recogniser;
use crate::graph::ArcValues;
use crate::model::{Constraint, Linear, MAX_VALUE, Relation, VarId};
use crate::recognise::draft::{Draft, Total, new_total};
use crate::recognise::reading::{Anchor, Functions, Row, bounding_linear};

/// Each sum costs a matrix and a bound of its own, so only this many are found, and combined.
const MAX_SUMS: usize = 8;
/// The engine adds up the terms and the right-hand side of a linear constraint in 128 bits.
const MAX_RIGHT_HAND_SIDE: u128 = 1 << 100;

pub struct Sums;

impl Recogniser for Sums {
    fn name(&self) -> &'static str {
        "sums"
    }

    fn recognise(&self, draft: &mut Draft) -> bool {
        let known = draft.totals.len();
        for index in candidates(draft) {
            split_off_arc_terms(draft, index);
        }
        draft.refresh();
        let names = names_of_totals(draft);
        let mut users: Vec<usize> = names
            .iter()
            .flat_map(|name| draft.usage().of_var(name.var))
            .collect();
        users.sort_unstable();
        users.dedup();
        users.retain(|&index| draft.totals.iter().all(|total| total.definition != index));
        let most_totals = draft.totals.len() + MAX_SUMS;
        for index in users {
            let has_room = draft.totals.len() < most_totals;
            draft.is_captured[index] |= combine(draft, index, &names, has_room).unwrap_or(false);
        }
        draft.totals.len() > known
    }
}

/// The sums over the arcs of at least a third of the open nodes, the longest first.
fn candidates(draft: &Draft) -> Vec<usize> {
    let open = draft
        .circuit()
        .succ
        .iter()
        .filter(|&&var| draft.model.fixed_value(var).is_none())
        .count();
    let anchors_in = |index: usize| {
        let terms = bounding_linear(draft.model, index).map_or(&[][..], |linear| &linear.terms);
        let functions = terms
            .iter()
            .filter_map(|&(_, var)| draft.functions.get(var));
        functions
            .map(|(anchor, _)| *anchor)
            .collect::<HashSet<Anchor>>()
            .len()
    };
    let mut indices = draft.functions.constraints(draft.usage());
    indices
        .retain(|&index| !draft.is_captured[index] && anchors_in(index) >= open.div_ceil(3).max(2));
    indices.sort_by_cached_key(|&index| Reverse(anchors_in(index)));
    indices.truncate(MAX_SUMS);
    indices
}

/// What the terms come to on each arc. `None` where that would not fit.
pub fn values_of(functions: &Functions, terms: &[(i64, VarId)]) -> Option<ArcValues> {
    let n = functions.n;
    let mut fits = true;
    let values = ArcValues::filled(n, |cells| {
        let mut add = |(tail, head): (usize, usize), weight: i64, value: i64| {
            let cell = &mut cells[tail * n + head];
            match weight
                .checked_mul(value)
                .and_then(|term| term.checked_add(*cell))
            {
                Some(sum) if sum.unsigned_abs() <= MAX_VALUE as u64 => *cell = sum,
                _ => fits = false,
            }
        };
        for &(weight, var) in terms {
            match functions.get(var) {
                Some((anchor, Row::Point { at, hit: 1 })) => add(anchor.arc(*at), weight, 1),
                Some((anchor, row)) => {
                    (0..n).for_each(|other| add(anchor.arc(other), weight, row.at(other)))
                }
                None => {}
            }
        }
    });
    fits.then_some(values)
}

/// Defines a new total as the sum of the parts, and returns it. It comes first, because a later
/// sum is combined from the others, and knows more of the objective than they do.
fn add_total(
    draft: &mut Draft,
    values: ArcValues,
    parts: Vec<(i64, VarId)>,
    terms: Vec<(i64, VarId)>,
) -> Option<VarId> {
    let var = new_total(draft.model, &draft.problem.arcs, &values)?;
    let equation = Linear::new(
        parts.into_iter().chain([(-1, var)]).collect(),
        Relation::Eq,
        0,
    );
    let definition = draft.imply(Constraint::Linear(equation));
    draft.totals.insert(
        0,
        Total {
            var,
            values,
            definition,
            is_stated: false,
            terms,
        },
    );
    Some(var)
}

/// Rewrites the constraint as `total = the terms that arcs decide`, and `total + the rest`.
fn split_off_arc_terms(draft: &mut Draft, index: usize) -> Option<()> {
    let linear = bounding_linear(draft.model, index)?.clone();
    let (arc_terms, mut rest): (Vec<_>, Vec<_>) = linear
        .terms
        .iter()
        .partition(|&&(_, var)| draft.functions.get(var).is_some());
    let values = values_of(&draft.functions, &arc_terms)?;
    rest.push((1, add_total(draft, values, arc_terms.clone(), arc_terms)?));
    draft.model.constraints[index] =
        Constraint::Linear(Linear::new(rest, linear.relation, linear.rhs));
    Some(())
}

/// `var = factor * total + constant`, so that a sum over such variables is a sum over arcs too.
struct Name {
    var: VarId,
    total: VarId,
    factor: i64,
    constant: i128,
    /// The index of the constraint that says so.
    source: usize,
}

/// The totals themselves, and the variables that an equation ties to one of them alone.
fn names_of_totals(draft: &Draft) -> Vec<Name> {
    let mut names = Vec::new();
    for &Total {
        var: total,
        definition,
        ..
    } in &draft.totals
    {
        names.push(Name {
            var: total,
            total,
            factor: 1,
            constant: 0,
            source: definition,
        });
        names.extend(
            draft
                .usage()
                .of_var(total)
                .filter_map(|source| name_by_equation(draft, total, source)),
        );
    }
    names
}

fn name_by_equation(draft: &Draft, total: VarId, source: usize) -> Option<Name> {
    let linear =
        bounding_linear(draft.model, source).filter(|linear| linear.relation == Relation::Eq)?;
    let (mut rhs, mut open) = (linear.rhs, Vec::new());
    for &(weight, var) in &linear.terms {
        match draft.model.fixed_value(var) {
            Some(value) => rhs = rhs.checked_sub(i128::from(weight) * i128::from(value))?,
            None => open.push((weight, var)),
        }
    }
    open.sort_by_key(|&(_, var)| var != total);
    match open[..] {
        [(weight, first), (sign @ (1 | -1), var)] if first == total && var != total => Some(Name {
            var,
            total,
            factor: weight.checked_mul(-sign)?,
            constant: i128::from(sign) * rhs,
            source,
        }),
        _ => None,
    }
}

/// Makes one sum of a constraint over several totals, if there is room. Says whether the constraint
/// does no more than limit the sum, or give it a name.
fn combine(draft: &mut Draft, index: usize, names: &[Name], has_room: bool) -> Option<bool> {
    let linear = bounding_linear(draft.model, index)?.clone();
    let (mut parts, mut rest, mut rhs) = (Vec::new(), Vec::new(), linear.rhs);
    for &(weight, var) in &linear.terms {
        match names
            .iter()
            .find(|name| name.var == var && name.source != index)
        {
            Some(name) => {
                parts.push((
                    weight
                        .checked_mul(name.factor)
                        .filter(|&factor| factor != i64::MIN)?,
                    name.total,
                ));
                rhs = rhs.checked_sub(i128::from(weight).checked_mul(name.constant)?)?;
            }
            None => rest.push((weight, var)),
        }
    }
    let is_simple = rest
        .iter()
        .filter(|&&(_, var)| draft.model.fixed_value(var).is_none())
        .count()
        <= 1;
    if parts.len() < 2 {
        return Some(is_simple);
    }
    if !has_room || rhs.unsigned_abs() > MAX_RIGHT_HAND_SIDE {
        return None;
    }
    let total_of = |var: VarId| {
        draft
            .totals
            .iter()
            .find(|total| total.var == var)
            .expect("it has a name")
    };
    let weighted: Vec<(i64, &Total)> = parts
        .iter()
        .map(|&(weight, var)| (weight, total_of(var)))
        .collect();
    let values = weighted_sum(&weighted)?;
    let scaled = |&(weight, total): &(i64, &Total)| -> Vec<_> {
        total
            .terms
            .iter()
            .map(|&(own, var)| (own.saturating_mul(weight), var))
            .collect()
    };
    let terms = weighted.iter().flat_map(scaled).collect();
    rest.push((1, add_total(draft, values, parts, terms)?));
    draft.imply(Constraint::Linear(Linear::new(rest, linear.relation, rhs)));
    Some(is_simple)
}

/// `None` where a value would not fit.
fn weighted_sum(parts: &[(i64, &Total)]) -> Option<ArcValues> {
    let mut fits = true;
    let values = ArcValues::from_fn(parts[0].1.values.len(), |tail, head| {
        let sum = parts.iter().try_fold(0i64, |sum, (weight, part)| {
            sum.checked_add(weight.checked_mul(part.values.at(tail, head))?)
        });
        let sum = sum.filter(|sum| sum.unsigned_abs() <= MAX_VALUE as u64);
        fits &= sum.is_some();
        sum.unwrap_or(0)
    });
    fits.then_some(values)
}
