//! Finds the tours that are written as a sequence: an all-different `order` with the cost
//! `sum(k)(dist[order[k], order[k + 1]])`. Each gets successors, a circuit and the same cost over its arcs.

use hashbrown::HashMap;

use super::lowering::post_arc_sum;
use super::pressure::Pressures;
use super::{Usage, plain_linear};
use crate::graph::Matrix;
use crate::model::{Cells, Circuit, Constraint, IntSet, Linear, MAX_VALUE, Model, Stamp, VarId};

const MIN_NODES: usize = 4;
const MAX_CIRCUITS: usize = 4;

/// A variable that is read from a table of constants by one or two variables of the sequence.
struct Lookup<'a> {
    /// Each with its least value, and its stride in `cells`.
    indices: Vec<(VarId, i64, usize)>,
    offset: usize,
    cells: &'a [i64],
}

impl<'a> Lookup<'a> {
    /// The result of the constraint, and how it is read. Fixed indices become part of the offset.
    fn of(model: &Model, constraint: &'a Constraint) -> Option<(VarId, Self)> {
        let (axes, cells, result) = match constraint {
            Constraint::Element {
                index,
                first,
                cells: Cells::Fixed(cells),
                result,
            } => (vec![(*index, *first, 1)], cells, result),
            Constraint::Element2d {
                row,
                column,
                cells: Cells::Fixed(cells),
                result,
            } => (
                vec![
                    (row.0, row.1, (column.2 - column.1 + 1) as usize),
                    (column.0, column.1, 1),
                ],
                cells,
                result,
            ),
            _ => return None,
        };
        let (fixed, indices): (Vec<_>, Vec<_>) = axes
            .into_iter()
            .partition(|axis| model.fixed_value(axis.0).is_some());
        let shift = |(var, first, stride): (VarId, i64, usize)| {
            Some((model.fixed_value(var)? - first) as usize * stride)
        };
        Some((
            *result,
            Self {
                indices,
                offset: fixed.into_iter().filter_map(shift).sum(),
                cells,
            },
        ))
    }

    /// Arbitrary for values that an index cannot take.
    fn at(&self, value_of: impl Fn(VarId) -> i64) -> i64 {
        let position =
            self.indices
                .iter()
                .try_fold(self.offset, |position, &(var, first, stride)| {
                    position.checked_add(
                        usize::try_from(value_of(var).checked_sub(first)?)
                            .ok()?
                            .checked_mul(stride)?,
                    )
                });
        position
            .and_then(|position| self.cells.get(position))
            .copied()
            .unwrap_or(0)
    }
}

/// A sequence that holds each node once, and its cost.
struct Sequence {
    order: Vec<VarId>,
    first: i64,
    /// If the sequence is a path, it has one more node, which joins the ends.
    costs: Matrix,
    /// The constraint that the sum of the costs is the missing term of.
    rest: Linear,
}

/// Says whether it added any. The domains must have been tightened.
pub fn add_circuits(model: &mut Model) -> bool {
    let permutations: Vec<_> = model
        .constraints
        .iter()
        .filter_map(|constraint| permutation(model, constraint))
        .collect();
    if permutations.is_empty() || model.objective.is_none() {
        return false;
    }
    let usage = Usage::of(model);
    let pressures = Pressures::of(model, &usage);
    let mut sequences: Vec<Sequence> = Vec::new();
    for (order, first) in permutations {
        if sequences.len() == MAX_CIRCUITS || sequences.iter().any(|known| known.order == order) {
            continue;
        }
        let reads = order.iter().flat_map(|&var| usage.of_var(var));
        let lookups: HashMap<VarId, Lookup> = reads
            .filter_map(|index| Lookup::of(model, &model.constraints[index]))
            .collect();
        let is_pushed = |var: VarId| {
            [false, true]
                .into_iter()
                .any(|negated| pressures.is_minimised(Stamp { var, negated }))
        };
        let legs = lookups
            .iter()
            .filter(|(var, lookup)| lookup.indices.len() == 2 && is_pushed(**var));
        let mut sums: Vec<usize> = legs.flat_map(|(&var, _)| usage.of_var(var)).collect();
        sums.sort_unstable();
        sums.dedup();
        let mut sums = sums
            .into_iter()
            .filter_map(|index| plain_linear(model, index));
        sequences.extend(sums.find_map(|linear| sequence(model, order, first, &lookups, linear)));
    }
    let has_any = !sequences.is_empty();
    sequences
        .into_iter()
        .for_each(|sequence| post(model, sequence));
    has_any
}

/// The variables of an all-different that uses up a range of values, and the least of those.
fn permutation<'a>(model: &Model, constraint: &'a Constraint) -> Option<(&'a [VarId], i64)> {
    let Constraint::AllDifferent { vars, .. } = constraint else {
        return None;
    };
    let (first, last) =
        IntSet::from_ranges(vars.iter().filter_map(|&var| model.domain(var).bounds())).bounds()?;
    (vars.len() >= MIN_NODES && last.abs_diff(first) == vars.len() as u64 - 1 && last < MAX_VALUE)
        .then_some((vars, first))
}

/// Reads `linear` as the cost of the sequence. A fixed position pays for its legs from tables of its own, and all other
/// legs must have the same cost.
fn sequence(
    model: &Model,
    order: &[VarId],
    first: i64,
    lookups: &HashMap<VarId, Lookup>,
    linear: &Linear,
) -> Option<Sequence> {
    let (m, node) = (order.len(), |value: i64| (value - first) as usize);
    let position: HashMap<VarId, usize> = order
        .iter()
        .enumerate()
        .map(|(at, &var)| (var, at))
        .collect();
    let (mut legs, mut singles, mut rest) = (vec![None; m], Vec::new(), Vec::new());
    for &(weight, var) in &linear.terms {
        let read = lookups.get(&var).and_then(|lookup| {
            Some((
                lookup,
                lookup
                    .indices
                    .iter()
                    .map(|index| position.get(&index.0).copied())
                    .collect::<Option<Vec<_>>>()?,
            ))
        });
        match read.as_ref().map(|(lookup, places)| (*lookup, &places[..])) {
            Some((lookup, &[a, b])) if (a + 1) % m == b && legs[a].is_none() => {
                legs[a] = Some((weight, lookup))
            }
            Some((lookup, &[b, a])) if (a + 1) % m == b && legs[a].is_none() => {
                legs[a] = Some((weight, lookup))
            }
            Some((lookup, &[at])) => singles.push((at, lookup, (weight, var))),
            _ => rest.push((weight, var)),
        }
    }
    let mut fixed: Vec<Option<usize>> = order
        .iter()
        .map(|&var| model.fixed_value(var).map(node))
        .collect();
    if legs[m - 1].is_none() && fixed[0].is_none() && fixed[m - 1].is_none() {
        fixed.push(Some(m));
    }
    let n = fixed.len();
    let mut shapes = (0..m)
        .filter(|&at| fixed[at].is_none() && fixed[(at + 1) % n].is_none())
        .map(|at| {
            let (weight, lookup) = legs[at]?;
            let axes: Vec<_> = lookup
                .indices
                .iter()
                .map(|&(var, first, stride)| (var == order[at], first, stride))
                .collect();
            Some(((weight, axes, lookup.cells), order[at], lookup))
        });
    let (shape, tail, lookup) = shapes.next()??;
    if !shapes.all(|other| other.is_some_and(|other| other.0 == shape)) {
        return None;
    }
    let mut is_fixed = vec![false; n];
    fixed
        .iter()
        .flatten()
        .for_each(|&node| is_fixed[node] = true);
    let leg =
        |(i, j): (usize, usize)| lookup.at(|var| first + if var == tail { i } else { j } as i64);
    let is_leg = |(i, j): (usize, usize)| i != j && !is_fixed[i] && !is_fixed[j];
    let pairs = (0..n * n).map(|at| (at / n, at % n));
    let mut costs: Vec<i128> = pairs
        .map(|arc| {
            if is_leg(arc) {
                i128::from(shape.0) * i128::from(leg(arc))
            } else {
                0
            }
        })
        .collect();
    for (at, lookup, term) in singles {
        let (before, after) = (fixed[(at + n - 1) % n], fixed[(at + 1) % n]);
        let Some(arc) = before.map(|i| (i * n, 1)).or(after.map(|j| (j, n))) else {
            rest.push(term);
            continue;
        };
        for other in (0..n).filter(|&other| !is_fixed[other]) {
            let cell = &mut costs[arc.0 + other * arc.1];
            *cell = cell.checked_add(
                i128::from(term.0) * i128::from(lookup.at(|_| first + other as i64)),
            )?;
        }
    }
    let costs = Matrix::narrowed(n, &costs)?;
    Some(Sequence {
        order: order.to_vec(),
        first,
        costs,
        rest: Linear::new(rest, linear.relation, linear.rhs),
    })
}

fn post(
    model: &mut Model,
    Sequence {
        mut order,
        first,
        costs,
        rest,
    }: Sequence,
) {
    let (n, last) = (costs.len(), first + costs.len() as i64 - 1);
    if order.len() < n {
        order.push(model.constant(last));
    }
    let succ: Vec<VarId> = (0..n)
        .map(|_| model.add_auxiliary(IntSet::range(first, last)))
        .collect();
    for (at, &index) in order.iter().enumerate() {
        let (cells, result) = (Cells::Vars(succ.clone()), order[(at + 1) % n]);
        model.constraints.push(Constraint::Element {
            index,
            first,
            cells,
            result,
        });
    }
    let circuit = Circuit {
        succ,
        first,
        optional: false,
    };
    post_arc_sum(model, &circuit, &costs, rest);
    model.constraints.push(Constraint::Circuit(circuit));
}
