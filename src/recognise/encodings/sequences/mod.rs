//! Finds the tours that are written as a sequence: an all-different `order` with the cost
//! `sum(k)(dist[order[k], order[k + 1]])`. Each gets successors, a circuit and the same cost over
//! its arcs.

mod cost;
mod lookup;

use hashbrown::HashMap;

use super::Encoding;
use crate::model::{
    ArcSum, Cells, Circuit, Constraint, IntSet, MAX_VALUE, Model, SignedVar, VarId,
};
use crate::presolve::{Minimised, Usage};
use crate::recognise::draft::{arcs_of, new_total};
use crate::recognise::reading::bounding_linear;
use cost::{Sequence, read_sequence};
use lookup::Lookup;

/// A shorter sequence is searched faster than it is recognised.
const MIN_NODES: usize = 4;
/// Each circuit costs a matrix, and an LP.
const MAX_CIRCUITS: usize = 4;

pub struct Sequences;

impl Encoding for Sequences {
    fn add_circuits(&self, model: &mut Model) -> bool {
        let sequences = find(model);
        let has_any = !sequences.is_empty();
        for sequence in sequences {
            post(model, sequence);
        }
        has_any
    }
}

fn find(model: &Model) -> Vec<Sequence> {
    let permutations: Vec<_> = model
        .constraints
        .iter()
        .filter_map(|constraint| permutation(model, constraint))
        .collect();
    if permutations.is_empty() || model.objective.is_none() {
        return Vec::new();
    }
    let usage = Usage::of(model);
    let minimised = Minimised::of(model, &usage);
    let mut sequences: Vec<Sequence> = Vec::new();
    for (order, first) in permutations {
        if sequences.len() == MAX_CIRCUITS || sequences.iter().any(|known| known.order == order) {
            continue;
        }
        let reads = order.iter().flat_map(|&var| usage.of_var(var));
        let lookups: HashMap<VarId, Lookup> = reads
            .filter_map(|index| Lookup::of(model, &model.constraints[index]))
            .collect();
        // The cost is a sum over legs that the objective pushes up or down.
        let is_pushed = |var: VarId| {
            [false, true]
                .into_iter()
                .any(|negated| minimised.contains(SignedVar { var, negated }))
        };
        let legs = lookups
            .iter()
            .filter(|(var, lookup)| lookup.axes.len() == 2 && is_pushed(**var));
        let mut sums: Vec<usize> = legs.flat_map(|(&var, _)| usage.of_var(var)).collect();
        sums.sort_unstable();
        sums.dedup();
        let mut sums = sums
            .into_iter()
            .filter_map(|index| bounding_linear(model, index));
        sequences
            .extend(sums.find_map(|linear| read_sequence(model, order, first, &lookups, linear)));
    }
    sequences
}

/// The variables of an all-different that uses up a range of values, and the least of those.
fn permutation<'a>(model: &Model, constraint: &'a Constraint) -> Option<(&'a [VarId], i64)> {
    let Constraint::AllDifferent { vars, .. } = constraint else {
        return None;
    };
    let ranges = vars.iter().filter_map(|&var| model.domain(var).bounds());
    let (first, last) = IntSet::from_ranges(ranges).bounds()?;
    if vars.len() < MIN_NODES || last.abs_diff(first) != vars.len() as u64 - 1 {
        return None;
    }
    // A path needs one more value, for the node that joins its ends.
    (last < MAX_VALUE).then_some((vars, first))
}

/// Adds the successors, tied to the sequence by `succ[order[k]] = order[k + 1]`, and their cost.
fn post(model: &mut Model, sequence: Sequence) {
    let Sequence {
        mut order,
        first,
        costs,
        mut rest,
    } = sequence;
    let n = costs.len();
    let last = first + n as i64 - 1;
    if order.len() < n {
        order.push(model.constant(last));
    }
    let succ: Vec<VarId> = (0..n)
        .map(|_| model.add_auxiliary(IntSet::range(first, last)))
        .collect();
    for (at, &index) in order.iter().enumerate() {
        model.constraints.push(Constraint::Element {
            index,
            first,
            cells: Cells::Vars(succ.clone()),
            result: order[(at + 1) % n],
        });
    }
    let circuit = Circuit {
        succ,
        first,
        optional: false,
    };
    if let Some(total) = new_total(model, &arcs_of(model, &circuit), &costs) {
        rest.terms.push((1, total));
        model
            .constraints
            .push(Constraint::ArcSum(ArcSum::over(&circuit, costs, total)));
        model.constraints.push(Constraint::Linear(rest));
    }
    model.constraints.push(Constraint::Circuit(circuit));
}
