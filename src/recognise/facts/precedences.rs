//! Finds precedences: `start[a] < start[b]` puts `a` first, where the resource never falls.

use hashbrown::HashMap;

use super::Recogniser;
use crate::model::{Constraint, Linear, Relation, SignedVar, VarId};
use crate::recognise::draft::Draft;
use crate::routing::{Precedence, Problem};

pub struct Precedences;

impl Recogniser for Precedences {
    fn name(&self) -> &'static str {
        "precedences"
    }

    fn applies(&self, problem: &Problem) -> bool {
        !problem.resources.is_empty()
    }

    fn recognise(&self, draft: &mut Draft) -> bool {
        for resource in 0..draft.problem.resources.len() {
            find(draft, resource);
        }
        let relations = &mut draft.problem.relations;
        for pairs in [&mut relations.precedences, &mut relations.weak_precedences] {
            pairs.sort_unstable();
            pairs.dedup();
        }
        !relations.precedences.is_empty() || !relations.weak_precedences.is_empty()
    }
}

fn find(draft: &mut Draft, index: usize) {
    let resource = &draft.problem.resources[index];
    let least_step = resource.least_inner_step(&draft.problem.arcs);
    if least_step < 0 || resource.starts.is_empty() {
        return;
    }
    // Elsewhere the constraint also compares nodes on different routes, which is more than order.
    let is_one_stretch = draft.problem.is_hamiltonian() && resource.finish.is_some();
    let values = &draft.variables.resources[index].values;
    let customers = || (0..values.len()).filter(|&node| !resource.starts_at(node));
    let node_of: HashMap<VarId, usize> = customers().map(|node| (values[node].var, node)).collect();
    let (mut pairs, mut weak_pairs, mut captured) = (Vec::new(), Vec::new(), Vec::new());
    for constraint in customers().flat_map(|node| draft.usage().of_var(values[node].var)) {
        match &draft.model.constraints[constraint] {
            Constraint::Linear(linear) if linear.rhs <= 0 => {
                let Some((first, second)) = compared_nodes(linear, values, &node_of) else {
                    continue;
                };
                let pair = Precedence {
                    first,
                    second,
                    resource: index,
                };
                if linear.rhs == 0 && least_step == 0 {
                    weak_pairs.push(pair);
                    continue;
                }
                pairs.push(pair);
                if linear.relation == Relation::Le && linear.rhs >= -1 {
                    captured.push(constraint);
                }
            }
            // Along one tour, a resource that always rises takes different values anyway.
            Constraint::AllDifferent { .. } if least_step > 0 => captured.push(constraint),
            _ => {}
        }
    }
    draft.problem.relations.precedences.extend(pairs);
    draft.problem.relations.weak_precedences.extend(weak_pairs);
    for constraint in captured {
        draft.is_captured[constraint] |= is_one_stretch;
    }
}

/// The nodes `a` and `b` of a constraint that bounds `values[a] - values[b]` from above.
fn compared_nodes(
    linear: &Linear,
    values: &[SignedVar],
    node_of: &HashMap<VarId, usize>,
) -> Option<(usize, usize)> {
    let &[(weight @ (1 | -1), x), (other_weight, y)] = &linear.terms[..] else {
        return None;
    };
    let (a, b) = (*node_of.get(&x)?, *node_of.get(&y)?);
    let is_difference = linear.always_bounds_sum() && weight == -other_weight && x != y;
    is_difference.then_some(if weight == values[a].sign() {
        (a, b)
    } else {
        (b, a)
    })
}
