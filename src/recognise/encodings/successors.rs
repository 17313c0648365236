//! Successors that are all different, with ranks or times in place of `circuit`.

use super::Encoding;
use super::tour::{Accumulating, Shape, Steps, has_no_cycles, read_arrays};
use crate::graph::ArcEnds;
use crate::model::{Cells, Circuit, Condition, Constraint, IntSet, Model, VarId};
use crate::presolve::Usage;
use crate::recognise::encoded::{Encoded, Written};
use crate::recognise::reading::probe::Probe;
use crate::recognise::reading::slots::{Slots, Successors};
use crate::recognise::reading::steps::{Reader, Sample, Values, find_arrays, measure};

const MIN_NODES: usize = 4;
/// Each try takes a pass over the model.
const MAX_TRIES: usize = 2;

pub struct RankedSuccessors;

impl Encoding for RankedSuccessors {
    fn add_circuits(&self, model: &mut Model, usage: &Usage) -> Vec<Encoded> {
        let permutation = |index: usize| Some((index, permutation(model, usage, index)?));
        let permutations = (0..model.constraints.len()).filter_map(permutation);
        let permutations: Vec<_> = permutations.take(MAX_TRIES).collect();
        let mut all = permutations.into_iter();
        Vec::from_iter(all.find_map(|(index, circuit)| add_circuit(model, usage, circuit, index)))
    }
}

/// As a subcircuit, if its variables use up a range of values, select by them, and are no circuit
/// yet.
fn permutation(model: &Model, usage: &Usage, index: usize) -> Option<Circuit> {
    let (Constraint::AllDifferent { vars, .. }
    | Constraint::Inverse {
        forward: (vars, _), ..
    }) = &model.constraints[index]
    else {
        return None;
    };
    let ranges = vars.iter().filter_map(|&var| model.domain(var).bounds());
    let (first, last) = IntSet::from_ranges(ranges).bounds()?;
    if vars.len() < MIN_NODES || last.abs_diff(first) != vars.len() as u64 - 1 {
        return None;
    }
    let constraints = |&var: &VarId| usage.of_var(var).map(|index| &model.constraints[index]);
    let selects = |var: &&VarId| {
        constraints(var).any(|constraint| match constraint {
            Constraint::Element { index, cells, .. } => {
                index == *var && matches!(cells, Cells::Vars(_))
            }
            Constraint::Linear(linear) => linear.condition != Condition::Always,
            _ => false,
        })
    };
    let is_circuit = |constraint: &Constraint| constraint.circuit().is_some();
    let is_new = !model.constraints.iter().any(is_circuit);
    (is_new && 2 * vars.iter().filter(selects).count() > vars.len()).then(|| Circuit {
        succ: vars.clone(),
        first,
        optional: true,
    })
}

fn add_circuit(
    model: &mut Model,
    usage: &Usage,
    mut circuit: Circuit,
    source: usize,
) -> Option<Encoded> {
    let zero = model.constant(0);
    let slots = Successors {
        model,
        circuit: &circuit,
        predecessors: None,
    };
    let (n, depot) = (slots.len(), find_depot(model, usage, &slots, zero)?);
    let shape = Shape {
        depot: Some(depot),
        depot_sites: vec![[depot; 2]],
        ..Shape::by_place(vec![false; n - 1], 1, vec![true], Vec::new())
    };
    let arrays = read_arrays(model, usage, &slots, &shape);
    let pairs = shape
        .customers()
        .flat_map(|a| shape.customers().map(move |b| ArcEnds::new(a, b)));
    let steps: Vec<Steps> = arrays.iter().map(|array| array.steps_in(0)).collect();
    if arrays.is_empty() || !has_no_cycles(n, pairs.collect(), &steps) {
        return None;
    }
    let may_loop = |&node: &usize| arrays.iter().all(|array| array.step(node, node).is_some());
    circuit.optional = shape.customers().any(|node| may_loop(&node));
    for node in shape.customers().filter(|node| !may_loop(node)) {
        let own = IntSet::from_values([circuit.first + node as i64]);
        model.restrict(circuit.succ[node], &own.complement());
    }
    // The other arrays are left to the recognisers.
    let idle = arrays
        .iter()
        .filter(|array: &&Accumulating| array.is_idle(&shape));
    let mut read: Vec<usize> = idle.flat_map(|array| array.sources.clone()).collect();
    read.retain(|&index| !model.constraints[index].is_lookup());
    let is_inverse = matches!(model.constraints[source], Constraint::Inverse { .. });
    read.extend(Some(source).filter(|_| !is_inverse));
    model.constraints.push(Constraint::Circuit(circuit.clone()));
    Some(Encoded {
        written: Written::new("successors with ranks", &circuit.succ),
        circuit,
        fleet: None,
        replaced: Vec::new(),
        read,
        ties: Vec::new(),
    })
}

/// The one node at which some array starts afresh.
fn find_depot(model: &Model, usage: &Usage, slots: &Successors, zero: VarId) -> Option<usize> {
    let mut reader = Reader::new(Probe::new(model, usage, slots.all_choosers(), &[]));
    let arrays = find_arrays(&mut reader, &Sample::of(slots), 1);
    let values: Vec<Values> = arrays
        .iter()
        .map(|array| Values::alike(array, zero))
        .collect();
    let measured = measure(&mut reader, slots, &values, &|_| !values.is_empty())?;
    measured.into_iter().find_map(|mut measured| {
        let mut table = measured.tables.remove(0);
        if table.falls() {
            table.negate();
        }
        match table.starts()[..] {
            [depot] => Some(depot),
            _ => None,
        }
    })
}
