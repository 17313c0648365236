//! Finds the limits on how long a route may take, as in `time[end] - time[start] <= shift`.

use hashbrown::HashMap;

use super::Recogniser;
use crate::model::{Linear, Relation, VarId};
use crate::recognise::draft::Draft;
use crate::recognise::reading::bounding_linear;
use crate::routing::Problem;
use crate::routing::resource::{Place, Span};

/// A longer sum is about all routes together.
const MAX_TERMS: usize = 4;

pub struct Spans;

impl Recogniser for Spans {
    fn name(&self) -> &'static str {
        "limits on durations"
    }

    fn applies(&self, problem: &Problem) -> bool {
        !problem.resources.is_empty()
    }

    fn recognise(&self, draft: &mut Draft) -> bool {
        let mut has_any = false;
        for index in 0..draft.problem.resources.len() {
            let spans = find(draft, index);
            has_any |= !spans.is_empty();
            draft.problem.resources[index].spans = spans;
        }
        has_any
    }
}

/// `variable = sign * (the value at the place) + offset`.
#[derive(Clone, Copy)]
struct Alias {
    place: Place,
    sign: i128,
    offset: i128,
}

/// The open values, and the variables that are a constant apart from one, as the start and the end
/// of a service are.
fn aliases(draft: &Draft, index: usize) -> HashMap<VarId, Alias> {
    let variables = &draft.variables.resources[index];
    let places = (0..).map(Place::Node).zip(variables.values.iter().copied());
    let places = places.chain(variables.finish.map(|finish| (Place::Finish, finish)));
    let mut aliases = HashMap::new();
    for (place, value) in places.filter(|(_, value)| draft.model.fixed_value(value.var).is_none()) {
        let sign = value.sign().into();
        aliases.insert(
            value.var,
            Alias {
                place,
                sign,
                offset: 0,
            },
        );
        for constraint in draft.usage().of_var(value.var) {
            if let Some(linear) = bounding_linear(draft.model, constraint)
                && let [(1, x), (-1, y)] | [(-1, y), (1, x)] = linear.terms[..]
                && linear.relation == Relation::Eq
            {
                let (other, offset) = if y == value.var {
                    (x, linear.rhs)
                } else {
                    (y, -linear.rhs)
                };
                aliases.entry(other).or_insert(Alias {
                    place,
                    sign,
                    offset,
                });
            }
        }
    }
    aliases
}

fn find(draft: &Draft, index: usize) -> Vec<Span> {
    let (resource, aliases) = (&draft.problem.resources[index], aliases(draft, index));
    let is_at_start =
        |alias: &Alias| matches!(alias.place, Place::Node(node) if resource.starts_at(node));
    let departures = aliases.iter().filter(|(_, alias)| is_at_start(alias));
    let mut constraints: Vec<usize> = departures
        .flat_map(|(&var, _)| draft.usage().of_var(var))
        .collect();
    constraints.sort_unstable();
    constraints.dedup();
    let linears = constraints
        .into_iter()
        .filter_map(|constraint| bounding_linear(draft.model, constraint));
    let mut spans = Vec::new();
    for linear in linears.filter(|linear| linear.terms.len() <= MAX_TERMS) {
        spans.extend(span_of(draft, &aliases, linear, 1));
        if linear.relation == Relation::Eq {
            spans.extend(span_of(draft, &aliases, linear, -1));
        }
    }
    let binds = |span: &Span| {
        let end = match span.end {
            Place::Node(node) => resource.windows[node],
            Place::Finish => resource.on_arrival(span.start),
        };
        span.most
            < end
                .latest
                .saturating_sub(resource.windows[span.start].earliest)
    };
    let is_end = |span: &Span| !matches!(span.end, Place::Node(node) if resource.starts_at(node));
    spans.retain(|span| resource.starts_at(span.start) && is_end(span) && binds(span));
    spans
}

/// What `side * terms <= side * rhs` says of the difference between two values.
fn span_of(
    draft: &Draft,
    aliases: &HashMap<VarId, Alias>,
    linear: &Linear,
    side: i128,
) -> Option<Span> {
    let (mut most, mut start, mut end) = (side * linear.rhs, None, None);
    for &(weight, var) in &linear.terms {
        let weight = side * i128::from(weight);
        let Some(alias) = aliases.get(&var) else {
            most = most.checked_sub(draft.model.term_bounds(weight, var).0)?;
            continue;
        };
        match (weight * alias.sign, alias.place) {
            (-1, Place::Node(node)) if start.is_none() => start = Some(node),
            (1, place) if end.is_none() => end = Some(place),
            _ => return None,
        }
        most = most.checked_sub(weight * alias.offset)?;
    }
    Some(Span {
        start: start?,
        end: end?,
        most: i64::try_from(most).ok()?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::ArcValues;
    use crate::model::{Constraint, IntSet, ResourceCircuit};
    use crate::recognise::recognise;
    use crate::testing::routes::Builder;

    /// The spans of one tour from node 0, where `limit` is given the departure and the return.
    fn spans(limit: impl Fn(&mut Builder, VarId, VarId)) -> Vec<Span> {
        let mut builder = Builder::new(4, false, 0.0, &mut fastrand::Rng::with_seed(0));
        let values: Vec<VarId> = (0..5).map(|_| any_up_to(&mut builder, 99)).collect();
        builder.post(Constraint::ResourceCircuit(ResourceCircuit {
            circuit: builder.circuit.clone(),
            steps: ArcValues::uniform(4, 2),
            values: values[..4].to_vec(),
            starts: vec![0],
            finish: Some(values[4]),
        }));
        limit(&mut builder, values[0], values[4]);
        let mut recognised = recognise(&builder.model, true).unwrap();
        recognised
            .circuits
            .remove(0)
            .problem
            .resources
            .remove(0)
            .spans
    }

    fn any_up_to(builder: &mut Builder, most: i64) -> VarId {
        builder.model.add_auxiliary(IntSet::range(0, most))
    }

    #[test]
    fn a_limit_is_found_through_other_variables_and_only_from_above() {
        let at_most = |most| {
            [Span {
                start: 0,
                end: Place::Finish,
                most,
            }]
        };
        let direct = |sign: i64, rhs: i64| {
            spans(|builder, start, end| {
                builder.linear(vec![(sign, end), (-sign, start)], Relation::Le, rhs)
            })
        };
        assert_eq!(direct(1, 30), at_most(30));
        assert_eq!([direct(-1, 30), direct(1, 99)], [[]; 2]);
        let through_others = spans(|builder, start, end| {
            let (arrival, duration) = (any_up_to(builder, 99), any_up_to(builder, 30));
            builder.linear(vec![(1, start), (-1, arrival)], Relation::Eq, 5);
            builder.linear(
                vec![(1, duration), (-1, end), (1, arrival)],
                Relation::Eq,
                0,
            );
        });
        assert_eq!(through_others, at_most(25));
    }
}
