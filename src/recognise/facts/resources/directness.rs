//! Whether a resource's steps say all that its constraints say, which the proof of symmetry needs.

use super::found::Found;

use crate::model::{Cells, Constraint, VarId};
use crate::recognise::draft::Draft;
use crate::recognise::reading::{Anchor, bounding_linear};

/// Whether each source is an element that selects from the array by a node's arc, or a plain
/// difference between its result and that node's value. Guards and other helper variables can hide
/// restrictions that the steps do not show.
pub fn is_read_directly(draft: &Draft, found: &Found) -> bool {
    let (model, functions) = (&*draft.model, &draft.functions);
    let mut unexplained = found.sources.clone();
    unexplained.retain(|&index| !functions.is_definition[index]);
    let is_difference = |index: usize, result: VarId, anchor: Anchor| {
        let Some(linear) = bounding_linear(model, index) else {
            return false;
        };
        let is_decided = |var: VarId| {
            model.fixed_value(var).is_some()
                || functions.get(var).is_some_and(|own| own.0 == anchor)
        };
        let open: Vec<_> = linear
            .terms
            .iter()
            .filter(|term| !is_decided(term.1))
            .collect();
        match open[..] {
            [&(1 | -1, var)] => {
                var == result && model.fixed_value(found.vars[anchor.node]).is_some()
            }
            [&(a @ (1 | -1), x), &(b, y)] => {
                let own = found.vars[anchor.node];
                a == -b && ([x, y] == [result, own] || [x, y] == [own, result])
            }
            _ => false,
        }
    };
    for &source in &found.sources {
        if let Constraint::Element {
            index,
            first,
            cells: Cells::Vars(cells),
            result,
        } = &model.constraints[source]
            && let Some(anchor) = functions.selects_node(*index, *first)
            && *cells == found.vars
        {
            let others: Vec<usize> = draft
                .usage()
                .of_var(*result)
                .filter(|&at| at != source)
                .collect();
            let is_helper = !cells.contains(result)
                && others
                    .iter()
                    .all(|&other| is_difference(other, *result, anchor));
            if is_helper || *result == cells[anchor.node] || model.fixed_value(*result).is_some() {
                unexplained.remove(&source);
            }
            unexplained.retain(|index| !is_helper || !others.contains(index));
        }
    }
    unexplained.is_empty()
}
