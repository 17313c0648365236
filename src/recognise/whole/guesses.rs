//! Guesses at the distances and the depots, for a model of which nothing else is understood.

use hashbrown::{HashMap, HashSet};

use crate::graph::ArcValues;
use crate::model::{Cells, Circuit, Constraint, Model};

pub fn anchors(model: &Model, circuit: &Circuit) -> Vec<usize> {
    let n = circuit.succ.len();
    let mut arrays = HashSet::new();
    for constraint in &model.constraints {
        if let Constraint::Element {
            cells: Cells::Vars(cells),
            ..
        } = constraint
            && cells.len() == n
        {
            arrays.insert(cells);
        }
    }
    let is_anchor = |&node: &usize| {
        arrays
            .iter()
            .any(|cells| model.fixed_value(cells[node]).is_some())
    };
    (0..n).filter(is_anchor).collect()
}

/// Of the rows of constants that a successor selects from, the one with most different values.
pub fn distances(model: &Model, circuit: &Circuit) -> Option<ArcValues> {
    let n = circuit.succ.len();
    let node_of: HashMap<_, _> = circuit.succ.iter().zip(0..n).collect();
    let mut rows: Vec<Option<(usize, &[i64])>> = vec![None; n];
    for constraint in &model.constraints {
        if let Constraint::Element {
            index,
            first,
            cells: Cells::Fixed(cells),
            ..
        } = constraint
            && let Some(&node) = node_of.get(index)
            && let Some(row) = usize::try_from(circuit.first.saturating_sub(*first))
                .ok()
                .and_then(|start| cells.get(start..)?.get(..n))
        {
            let variety = row.iter().collect::<HashSet<_>>().len();
            rows[node] = rows[node].max(Some((variety, row)));
        }
    }
    let value = |tail: usize, head: usize| rows[tail].map_or(0, |(_, row)| row[head]);
    rows.iter()
        .any(Option::is_some)
        .then(|| ArcValues::from_fn(n, value))
}
