//! Finds the groups of which exactly one node is visited, among the equations over loops.

use super::{Recogniser, rows};
use crate::recognise::draft::Draft;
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
            if !draft.is_captured[index]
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
