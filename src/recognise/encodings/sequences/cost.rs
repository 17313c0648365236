//! Reads a sum of lookups along a sequence as a cost for each arc.

use hashbrown::HashMap;

use super::lookup::Lookup;
use crate::graph::ArcValues;
use crate::model::{Linear, Model, VarId};
use crate::recognise::reading::narrowed;

/// A sequence that holds each node once, and its cost.
pub struct Sequence {
    pub order: Vec<VarId>,
    pub first: i64,
    /// If the sequence is a path, it has one more node, which joins the ends.
    pub costs: ArcValues,
    /// The constraint that the sum of the costs is the missing term of.
    pub rest: Linear,
}

/// A term of the sum whose variable is read from a table by the sequence.
#[derive(Clone, Copy)]
struct TableTerm<'a> {
    weight: i64,
    var: VarId,
    lookup: &'a Lookup<'a>,
    /// The place in the sequence that it is read by; of two, that of the tail.
    place: usize,
}

impl TableTerm<'_> {
    fn cost(&self, value_of: impl Fn(VarId) -> i64) -> i128 {
        i128::from(self.weight) * i128::from(self.lookup.at(value_of))
    }

    /// Whether both legs give each arc the same cost.
    fn is_priced_like(&self, other: &TableTerm, order: &[VarId]) -> bool {
        let layout = |leg: &TableTerm| -> Vec<_> {
            let tail = order[leg.place];
            leg.lookup
                .axes
                .iter()
                .map(|axis| (axis.var == tail, axis.first, axis.stride))
                .collect()
        };
        self.weight == other.weight
            && layout(self) == layout(other)
            && self.lookup.cells == other.lookup.cells
    }
}

/// The terms of a sum, by the places in the sequence that they depend on.
struct Terms<'a> {
    /// By place: the term that depends on it and on the next.
    legs: Vec<Option<TableTerm<'a>>>,
    /// Those that depend on one place, as a leg from or to a fixed node does.
    singles: Vec<TableTerm<'a>>,
    rest: Vec<(i64, VarId)>,
}

impl<'a> Terms<'a> {
    fn of(linear: &Linear, order: &[VarId], lookups: &'a HashMap<VarId, Lookup>) -> Self {
        let place_of: HashMap<VarId, usize> = order.iter().copied().zip(0..).collect();
        let mut legs = vec![None; order.len()];
        let mut singles = Vec::new();
        let mut rest = Vec::new();
        for &(weight, var) in &linear.terms {
            let Some(lookup) = lookups.get(&var) else {
                rest.push((weight, var));
                continue;
            };
            let places: Option<Vec<usize>> = lookup
                .axes
                .iter()
                .map(|axis| place_of.get(&axis.var).copied())
                .collect();
            let term_at = |place| TableTerm {
                weight,
                var,
                lookup,
                place,
            };
            let is_new_leg =
                |tail: usize, head: usize| (tail + 1) % order.len() == head && legs[tail].is_none();
            match places.as_deref() {
                Some(&[tail, head]) if is_new_leg(tail, head) => legs[tail] = Some(term_at(tail)),
                Some(&[head, tail]) if is_new_leg(tail, head) => legs[tail] = Some(term_at(tail)),
                Some(&[place]) => singles.push(term_at(place)),
                _ => rest.push((weight, var)),
            }
        }
        Self {
            legs,
            singles,
            rest,
        }
    }

    /// The first leg between two open places, if all such places have one that is priced like it.
    fn common_leg(&self, order: &[VarId], fixed: &[Option<usize>]) -> Option<TableTerm<'a>> {
        let is_open = |place: usize| fixed[place % fixed.len()].is_none();
        let mut legs = (0..order.len())
            .filter(|&place| is_open(place) && is_open(place + 1))
            .map(|place| self.legs[place]);
        let common = legs.next()??;
        let are_alike = legs.all(|leg| leg.is_some_and(|leg| leg.is_priced_like(&common, order)));
        are_alike.then_some(common)
    }
}

/// Reads `linear` as the cost of the sequence. A fixed place pays for its legs from tables of its
/// own, and all other legs must have the same cost.
pub fn read_sequence(
    model: &Model,
    order: &[VarId],
    first: i64,
    lookups: &HashMap<VarId, Lookup>,
    linear: &Linear,
) -> Option<Sequence> {
    let mut terms = Terms::of(linear, order, lookups);
    // By place: its node, if that is fixed.
    let fixed_node = |&var: &VarId| Some((model.fixed_value(var)? - first) as usize);
    let mut fixed: Vec<Option<usize>> = order.iter().map(fixed_node).collect();
    // A path becomes a tour through one more node.
    let last = order.len() - 1;
    if terms.legs[last].is_none() && fixed[0].is_none() && fixed[last].is_none() {
        fixed.push(Some(order.len()));
    }
    let n = fixed.len();
    let leg = terms.common_leg(order, &fixed)?;
    let mut is_fixed = vec![false; n];
    for &node in fixed.iter().flatten() {
        is_fixed[node] = true;
    }
    let open_nodes = || (0..n).filter(|&node| !is_fixed[node]);
    let value_of = |node: usize| first + node as i64;

    // An arc between open nodes costs the same wherever in the sequence it comes.
    let mut costs = vec![0; n * n];
    let tail_var = order[leg.place];
    for tail in open_nodes() {
        for head in open_nodes().filter(|&head| head != tail) {
            costs[tail * n + head] =
                leg.cost(|var| value_of(if var == tail_var { tail } else { head }));
        }
    }
    // What a place beside a fixed node pays is a cost of the arcs from that node, or to it.
    for single in terms.singles {
        let before = fixed[(single.place + n - 1) % n];
        let after = fixed[(single.place + 1) % n];
        let (start, stride) = match (before, after) {
            (Some(tail), _) => (tail * n, 1),
            (None, Some(head)) => (head, n),
            (None, None) => {
                terms.rest.push((single.weight, single.var));
                continue;
            }
        };
        for node in open_nodes() {
            let cell = &mut costs[start + node * stride];
            *cell = cell.checked_add(single.cost(|_| value_of(node)))?;
        }
    }
    Some(Sequence {
        order: order.to_vec(),
        first,
        costs: narrowed(n, &costs)?,
        rest: Linear::new(terms.rest, linear.relation, linear.rhs),
    })
}
