//! Picks the arrays of a model that may accumulate along the tour.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};

use super::Steps;
use crate::graph::UnionFind;
use crate::model::{Circuit, Condition, Constraint, Model, SignedVar, VarId};
use crate::recognise::reading::inequalities::{Inequality, Reader};
use crate::routing::ArcSet;

/// Each resource costs a matrix and a propagator.
const MAX_ARRAYS: usize = 6;

/// An array over less than half of the nodes counts from this many on.
const MIN_PART: usize = 8;

/// `zero` is a constant, which stands in for a variable that an array lacks.
pub fn find_arrays(
    model: &Model,
    reader: &Reader,
    circuit: &Circuit,
    arcs: &ArcSet,
    zero: VarId,
) -> Vec<Steps> {
    let inequalities = reader.read();
    let mut candidates = reader.arrays();
    candidates.extend(arrays_from_pairs(&inequalities, arcs.len(), zero));
    let mut found: Vec<Steps> = Vec::new();
    for vars in candidates {
        // Candidates from different sources may be one array, but for a few nodes.
        let is_much_the_same = |known: &Steps| {
            let pairs = known.values.iter().zip(&vars);
            let differences = pairs.filter(|(value, var)| value.var != **var).count();
            let shares_a_variable =
                |(value, var): (&SignedVar, &VarId)| value.var == *var && *var != zero;
            2 * differences < vars.len() && known.values.iter().zip(&vars).any(shares_a_variable)
        };
        if found.len() == MAX_ARRAYS || found.iter().any(is_much_the_same) {
            continue;
        }
        let members: HashSet<VarId> = vars
            .iter()
            .copied()
            .filter(|&var| model.fixed_value(var).is_none())
            .collect();
        let mut implied = Vec::new();
        let mut sources = Vec::new();
        let mut is_direct = true;
        for expanded in reader.expand_all(&inequalities, &members) {
            implied.extend(reader.by_arc(&expanded, circuit));
            is_direct &= is_read_directly(model, &expanded);
            sources.extend(expanded.sources);
        }
        if implied.is_empty() {
            continue;
        }
        let mut steps = Steps::new(model, &vars, implied, sources);
        steps.is_complete &= is_direct;
        let is_label = steps.is_label(arcs) && 2 * members.len() > vars.len();
        if !is_label && !steps.grows(arcs) {
            steps.negate();
        }
        if is_label || steps.grows(arcs) {
            found.push(steps);
        }
    }
    found
}

/// Guards and intermediate variables can hide restrictions that the inequality does not show.
fn is_read_directly(model: &Model, inequality: &Inequality) -> bool {
    let sources = inequality
        .sources
        .iter()
        .map(|&index| &model.constraints[index]);
    let others: Vec<&Constraint> = sources
        .filter(|source| !matches!(source, Constraint::Element { .. }))
        .collect();
    match others[..] {
        [] => true,
        [Constraint::Linear(linear)] => linear.condition == Condition::Always,
        _ => false,
    }
}

/// An inequality on `x - y` that holds for a single arc.
struct Difference {
    tail: usize,
    head: usize,
    x: VarId,
    y: VarId,
}

impl Difference {
    fn of(inequality: &Inequality) -> Option<Self> {
        match (&inequality.ends[..], &inequality.terms[..]) {
            (&[other], &[(x_weight, x), (y_weight, y)]) if x_weight == -y_weight => {
                let (tail, head) = inequality.anchor.arc(other);
                Some(Self { tail, head, x, y })
            }
            _ => None,
        }
    }
}

/// Where each arc has an inequality of its own, the array is never written down. Its variables are
/// those that the arcs at a node have in common.
fn arrays_from_pairs(inequalities: &[Inequality], n: usize, zero: VarId) -> Vec<Vec<VarId>> {
    let differences = inequalities.iter().filter_map(Difference::of);
    let var_count = differences
        .clone()
        .map(|Difference { x, y, .. }| x.max(y).index() + 1)
        .max()
        .unwrap_or(0);
    // Variables that share an inequality are in one array, and each votes for both ends of its arc.
    let mut groups = UnionFind::new(var_count);
    let mut votes: HashMap<(VarId, usize), usize> = HashMap::new();
    for Difference { tail, head, x, y } in differences {
        groups.unite(x.index(), y.index());
        for key in [(x, tail), (x, head), (y, tail), (y, head)] {
            *votes.entry(key).or_default() += 1;
        }
    }
    // Each variable goes to the node with most of its votes that is still free.
    let mut votes: Vec<_> = votes.into_iter().collect();
    votes.sort_unstable_by_key(|&(key, count)| (Reverse(count), key));
    let mut arrays: BTreeMap<usize, Vec<VarId>> = BTreeMap::new();
    let mut placed = HashSet::new();
    for ((var, node), _) in votes {
        let array = arrays
            .entry(groups.find(var.index()))
            .or_insert_with(|| vec![zero; n]);
        if array[node] == zero && placed.insert(var) {
            array[node] = var;
        }
    }
    let is_filled = |array: &Vec<VarId>| {
        let members = array.iter().filter(|&&var| var != zero).count();
        2 * members >= n || members >= MIN_PART
    };
    arrays.into_values().filter(is_filled).collect()
}
