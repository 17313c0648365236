//! Successors that are all different, with ranks or times in place of `circuit`.

use super::Encoding;
use super::clusters::clusters;
use super::rows::Occurrences;
use super::tour::{Accumulating, Shape, Steps, has_no_cycles, read_arrays};
use crate::graph::ArcEnds;
use crate::model::{Cells, Circuit, Condition, Constraint, IntSet, Model, Relation, VarId};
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
        if model
            .constraints
            .iter()
            .any(|constraint| constraint.circuit().is_some())
        {
            return Vec::new();
        }
        let candidates = distinct_arrays(model).into_iter();
        let permutations = candidates.filter_map(|vars| permutation(model, usage, vars));
        let mut permutations = Vec::from_iter(permutations.take(MAX_TRIES)).into_iter();
        Vec::from_iter(
            permutations.find_map(|(circuit, sources)| add_circuit(model, usage, circuit, sources)),
        )
    }
}

/// Those of an `all_different` or an `inverse`, and the sets that `!=` holds together.
fn distinct_arrays(model: &Model) -> Vec<Vec<VarId>> {
    let (mut arrays, mut pairs) = (Vec::new(), Vec::new());
    for constraint in &model.constraints {
        match constraint {
            Constraint::AllDifferent { vars, .. } => arrays.push(vars.clone()),
            Constraint::Inverse { forward, .. } => arrays.push(forward.0.clone()),
            Constraint::Linear(own)
                if own.relation == Relation::Ne && own.condition == Condition::Always =>
            {
                pairs.extend(own.terms.windows(2).map(|pair| [pair[0].1, pair[1].1]));
            }
            _ => {}
        }
    }
    let joined = clusters(model, &pairs).into_iter();
    arrays.extend(joined.map(|cluster| Vec::from_iter(cluster.vars)));
    arrays
}

/// As a subcircuit, if the variables use up a range of values, and select by them. The constraints
/// that keep them apart come with it.
fn permutation(model: &Model, usage: &Usage, succ: Vec<VarId>) -> Option<(Circuit, Vec<usize>)> {
    let ranges = succ.iter().filter_map(|&var| model.domain(var).bounds());
    let (first, last) = IntSet::from_ranges(ranges).bounds()?;
    let selects = |&&var: &&VarId| {
        usage
            .of_var(var)
            .any(|index| match &model.constraints[index] {
                Constraint::Element { index, cells, .. } => {
                    *index == var && matches!(cells, Cells::Vars(_))
                }
                Constraint::Linear(linear) => linear.condition != Condition::Always,
                _ => false,
            })
    };
    let fits = succ.len() >= MIN_NODES && last.abs_diff(first) == succ.len() as u64 - 1;
    (fits && 2 * succ.iter().filter(selects).count() > succ.len()).then_some(())?;
    let occurrences = Occurrences::of(model, usage, &succ).filter(|own| own.is_permutation)?;
    let optional = true;
    Some((
        Circuit {
            succ,
            first,
            optional,
        },
        occurrences.sources,
    ))
}

fn add_circuit(
    model: &mut Model,
    usage: &Usage,
    mut circuit: Circuit,
    sources: Vec<usize>,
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
    let is_shared = |constraint: &Constraint| {
        let tests_successor = constraint.condition().is_some()
            && constraint
                .vars()
                .iter()
                .any(|var| circuit.succ.contains(var));
        constraint.is_lookup() || tests_successor
    };
    read.retain(|&index| !is_shared(&model.constraints[index]));
    read.extend(sources);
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
pub fn find_depot(model: &Model, usage: &Usage, slots: &dyn Slots, zero: VarId) -> Option<usize> {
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
