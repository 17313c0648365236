//! Finds the groups of which exactly one node is visited, among the equations over loops.

use super::{Recogniser, rows};
use crate::model::Relation;
use crate::recognise::draft::Draft;
use crate::recognise::reading::bounding_linear;
use crate::routing::{ArcRow, Problem};

pub struct Groups;

impl Recogniser for Groups {
    fn name(&self) -> &'static str {
        "groups"
    }

    fn applies(&self, problem: &Problem) -> bool {
        problem.has_optional_nodes()
    }

    fn recognise(&self, draft: &mut Draft) -> bool {
        for index in draft.functions.constraints(draft.usage()) {
            let is_equation = bounding_linear(draft.model, index)
                .is_some_and(|linear| linear.relation == Relation::Eq);
            if is_equation
                && !draft.is_captured[index]
                && let Some(group) = group_of(&rows::implied_by(draft, index).rows)
            {
                draft.problem.groups.push(group);
                draft.is_captured[index] = true;
            }
        }
        !draft.problem.groups.is_empty()
    }
}

/// The nodes of the group, if the rows are the two sides of its equation.
fn group_of(rows: &[ArcRow]) -> Option<Vec<usize>> {
    let [first, _] = rows else { return None };
    let group: Vec<usize> = first.terms.iter().map(|term| term.arc.tail).collect();
    let wanted = ArcRow::for_group(&group);
    wanted.iter().all(|row| rows.contains(row)).then_some(group)
}

#[cfg(test)]
mod tests {
    use crate::model::{Constraint, Relation};
    use crate::recognise::recognise;
    use crate::testing::routes::Builder;

    /// The groups that are found if this many of the nodes are left out.
    fn groups(nodes: &[usize], left_out: i64) -> Vec<Vec<usize>> {
        let mut builder = Builder::new(6, true, 0.0, &mut fastrand::Rng::with_seed(0));
        builder.post(Constraint::Circuit(builder.circuit.clone()));
        let loops = nodes
            .iter()
            .map(|&node| (1, builder.uses(node, node).var))
            .collect();
        builder.linear(loops, Relation::Eq, left_out);
        let mut recognised = recognise(&builder.model, true).unwrap();
        recognised.circuits.remove(0).problem.groups
    }

    #[test]
    fn only_a_sum_that_leaves_one_visit_is_a_group() {
        assert_eq!(groups(&[1, 2, 4], 2), [[1, 2, 4]]);
        assert_eq!(groups(&[1, 3], 1), [[1, 3]]);
        assert!(groups(&[1, 2, 4], 1).is_empty());
    }
}
