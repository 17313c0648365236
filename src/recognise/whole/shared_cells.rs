//! Values that the model equates, such as the vehicles of a pickup and its delivery, have become one
//! variable. Each node gets its own again, since a tour can give them different values.

use hashbrown::{HashMap, HashSet};

use crate::model::{Cells, Circuit, Constraint, Linear, Model, Relation, VarId};
use crate::presolve::Usage;

pub fn part(model: &mut Model, circuit: &Circuit) {
    let node_of: HashMap<VarId, usize> = circuit.succ.iter().copied().zip(0..).collect();
    let usage = Usage::of(model);
    let mut parted: HashMap<Vec<VarId>, Vec<VarId>> = HashMap::new();
    for at in 0..model.constraints.len() {
        let Constraint::Element {
            index,
            first,
            cells: Cells::Vars(shared),
            mut result,
        } = model.constraints[at].clone()
        else {
            continue;
        };
        let Some(&node) = node_of
            .get(&index)
            .filter(|_| shared.len() == circuit.succ.len())
        else {
            continue;
        };
        let own = parted
            .entry(shared.clone())
            .or_insert_with(|| with_copies(model, &shared));
        let to_own = |var: &mut VarId| {
            if *var == shared[node] {
                *var = own[node];
            }
        };
        // What the node hands on follows from its own cell.
        if own[node] != shared[node] && result != shared[node] {
            for user in usage.of_var(result) {
                model.constraints[user].visit_vars_mut(to_own);
            }
        }
        to_own(&mut result);
        let cells = Cells::Vars(own.clone());
        model.constraints[at] = Constraint::Element {
            index,
            first,
            result,
            cells,
        };
    }
}

fn with_copies(model: &mut Model, cells: &[VarId]) -> Vec<VarId> {
    let mut seen = HashSet::new();
    let own = |&cell: &VarId| {
        if seen.insert(cell) || model.fixed_value(cell).is_some() {
            return cell;
        }
        let copy = model.add_auxiliary(model.domain(cell).clone());
        let equation = Linear::new(vec![(1, cell), (-1, copy)], Relation::Eq, 0);
        model.constraints.push(Constraint::Linear(equation));
        copy
    };
    cells.iter().map(own).collect()
}
