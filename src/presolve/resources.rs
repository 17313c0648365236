//! Finds the resources that accumulate along the tour, such as time, load and position.
//!
//! A resource is an array `x` with a step for each arc: using `(i, j)` implies `x[j] - x[i] >= step[i][j]`.
//! The bounds of `x` alone give some step for every arc, so whatever is not understood only makes steps smaller.

use hashbrown::HashMap;

use super::functions::Functions;
use super::inequalities::{self, ArcInequality, Inequality, Reader};
use super::{Usage, arcs, term_bounds};
use crate::graph::{Matrix, UnionFind};
use crate::model::{Circuit, Condition, Constraint, Model, Stamp, VarId};

/// Steps are kept well inside 64 bits, so that sums of them cannot overflow.
pub const MAX_STEP: i64 = 1 << 44;
const MAX_RESOURCES: usize = 6;

pub struct Resource {
    pub stamps: Vec<Stamp>,
    pub steps: Matrix,
    /// The steps of the negated array, which are the upper limits on `x[j] - x[i]`, negated.
    pub back_steps: Matrix,
    /// The steps and the bounds of the variables say all that the inequalities say.
    pub is_exact: bool,
    /// For each arc, the inequalities that hold when it is used, with all that hangs on the arc filled in.
    implied: Vec<ArcInequality>,
}

impl ArcInequality {
    /// The lower bound that it gives on `to - from`, and the lower bound from which it follows.
    fn step(&self, model: &Model, from: Stamp, to: Stamp) -> (i128, i128) {
        let weight = |stamp: Stamp| if stamp.negated { -1 } else { 1 };
        let mut residue = vec![(weight(from), from.var), (-weight(to), to.var)];
        residue.extend(self.terms.iter().map(|&(weight, var)| (-weight, var)));
        let bounds: Vec<_> = inequalities::merged(residue)
            .into_iter()
            .map(|(weight, var)| term_bounds(model, weight, var))
            .collect();
        (
            -self.rhs - bounds.iter().map(|bounds| bounds.1).sum::<i128>(),
            -self.rhs - bounds.iter().map(|bounds| bounds.0).sum::<i128>(),
        )
    }
}

pub fn bounds(model: &Model, stamp: Stamp) -> (i128, i128) {
    term_bounds(model, if stamp.negated { -1 } else { 1 }, stamp.var)
}

fn clamp_step(step: i128) -> i64 {
    step.clamp((-i64::MAX).into(), MAX_STEP.into()) as i64
}

impl Resource {
    fn new(model: &Model, vars: &[VarId], implied: Vec<ArcInequality>) -> Self {
        let stamps = |negated| {
            vars.iter()
                .map(|&var| Stamp { var, negated })
                .collect::<Vec<_>>()
        };
        let mut is_exact = vec![false; implied.len()];
        let [steps, back_steps] = [stamps(false), stamps(true)].map(|stamps| {
            let n = stamps.len();
            let ranges: Vec<_> = stamps.iter().map(|&stamp| bounds(model, stamp)).collect();
            Matrix::filled(n, |cells| {
                (0..n * n)
                    .for_each(|at| cells[at] = clamp_step(ranges[at % n].0 - ranges[at / n].1));
                let raise = |inequality: &ArcInequality| {
                    let (i, j) = inequality.arc;
                    let (step, sufficient) = inequality.step(model, stamps[i], stamps[j]);
                    cells[i * n + j] = cells[i * n + j].max(clamp_step(step));
                    (i * n + j, sufficient)
                };
                let needs: Vec<_> = implied.iter().map(raise).collect();
                for ((at, sufficient), is_exact) in needs.into_iter().zip(&mut is_exact) {
                    *is_exact |= i128::from(cells[at]) >= sufficient;
                }
            })
        });
        Self {
            stamps: stamps(false),
            steps,
            back_steps,
            is_exact: is_exact.iter().all(|&exact| exact),
            implied,
        }
    }

    /// The step of an arc when other variables stand at its ends.
    pub fn steps_between(
        &self,
        model: &Model,
        ends: impl Fn(usize, usize) -> Option<(Stamp, Stamp)>,
    ) -> HashMap<(usize, usize), i64> {
        let mut steps = HashMap::new();
        for inequality in &self.implied {
            if let Some((from, to)) = ends(inequality.arc.0, inequality.arc.1) {
                let step = clamp_step(inequality.step(model, from, to).0);
                steps
                    .entry(inequality.arc)
                    .and_modify(|known: &mut i64| *known = step.max(*known))
                    .or_insert(step);
            }
        }
        steps
    }

    /// The variables that the arcs into `node` push up, or that the arcs out of it push down.
    pub fn pushed_at(&self, node: usize, incoming: bool) -> Vec<VarId> {
        let sign = if self.stamps[0].negated == incoming {
            1
        } else {
            -1
        };
        let at_node = self.implied.iter().filter(|inequality| {
            (if incoming {
                inequality.arc.1
            } else {
                inequality.arc.0
            }) == node
        });
        at_node
            .flat_map(|inequality| &inequality.terms)
            .filter(|term| term.0 == sign)
            .map(|term| term.1)
            .collect()
    }

    /// Most arcs hand the value on unchanged, as they do the number of a vehicle.
    pub fn is_label(&self, model: &Model, circuit: &Circuit) -> bool {
        let keeps =
            |&(i, j): &(usize, usize)| self.steps.at(i, j) == 0 && self.back_steps.at(i, j) == 0;
        2 * arcs(model, circuit).filter(keeps).count() > arcs(model, circuit).count()
    }

    /// The value falls along the arc, but by a set amount, as a load does at a delivery.
    fn carries_over(&self, model: &Model, inequality: &ArcInequality) -> bool {
        let ((i, j), terms) = (inequality.arc, &inequality.terms);
        let is_term = |stamp: Stamp| {
            model.fixed_value(stamp.var).is_none() && terms.iter().any(|term| term.1 == stamp.var)
        };
        let (step, trivial) = (
            self.steps.at(i, j),
            bounds(model, self.stamps[j]).0 - bounds(model, self.stamps[i]).1,
        );
        step < 0
            && [i, j].into_iter().all(|node| is_term(self.stamps[node]))
            && (i128::from(step) > trivial || step == -self.back_steps.at(i, j))
    }

    /// The nodes where the resource starts afresh: all arcs into them, or all out of them, step back.
    pub fn resets(&self, model: &Model, circuit: &Circuit) -> Vec<usize> {
        let n = self.stamps.len();
        let carried: hashbrown::HashSet<_> = self
            .implied
            .iter()
            .filter(|own| self.carries_over(model, own))
            .map(|own| own.arc)
            .collect();
        let (mut falls_into, mut falls_from) = (vec![(0, 0); n], vec![(0, 0); n]);
        for (i, j) in arcs(model, circuit) {
            for count in [&mut falls_into[j], &mut falls_from[i]] {
                *count = (
                    count.0 + usize::from(self.steps.at(i, j) < 0 && !carried.contains(&(i, j))),
                    count.1 + 1,
                );
            }
        }
        let mostly = |count: (usize, usize)| 2 * count.0 > count.1;
        let entered: Vec<usize> = (0..n).filter(|&node| mostly(falls_into[node])).collect();
        if entered.is_empty() {
            (0..n).filter(|&node| mostly(falls_from[node])).collect()
        } else {
            entered
        }
    }
}

pub fn find(
    model: &mut Model,
    usage: &Usage,
    functions: &Functions,
    circuit: &Circuit,
    understood: &mut [bool],
) -> Vec<Resource> {
    let zero = model.constant(0);
    let model = &*model;
    let reader = Reader::new(model, usage, functions);
    let inequalities = reader.read();
    let mut arrays = reader.arrays();
    arrays.extend(arrays_from_pairs(&inequalities, functions.n, zero));
    let mut resources: Vec<(Vec<VarId>, Resource)> = Vec::new();
    for vars in arrays {
        let differences = |known: &[VarId]| known.iter().zip(&vars).filter(|(a, b)| a != b).count();
        if resources.len() == MAX_RESOURCES
            || resources
                .iter()
                .any(|(known, _)| 2 * differences(known) < vars.len())
        {
            continue;
        }
        let members: hashbrown::HashSet<VarId> = vars
            .iter()
            .copied()
            .filter(|&var| model.fixed_value(var).is_none())
            .collect();
        let (mut implied, mut sources, mut is_direct) = (Vec::new(), Vec::new(), true);
        for expanded in reader.expand_all(&inequalities, &members) {
            implied.extend(reader.by_arc(&expanded, circuit));
            is_direct &= is_read_directly(model, &expanded);
            sources.extend(expanded.sources);
        }
        let growth = |resource: &Resource| {
            arcs(model, circuit)
                .map(|(i, j)| resource.steps.at(i, j).signum())
                .sum::<i64>()
        };
        let mut rising = Resource::new(model, &vars, implied);
        rising.is_exact &= is_direct;
        let falling = || Resource {
            stamps: rising
                .stamps
                .iter()
                .map(|&stamp| Stamp {
                    negated: true,
                    ..stamp
                })
                .collect(),
            steps: rising.back_steps.clone(),
            back_steps: rising.steps.clone(),
            is_exact: rising.is_exact,
            implied: rising.implied.clone(),
        };
        let resource = if growth(&rising) >= 0 {
            rising
        } else {
            falling()
        };
        if growth(&resource) >= 0 && !resource.implied.is_empty() {
            sources
                .into_iter()
                .for_each(|index| understood[index] = true);
            resources.push((vars, resource));
        }
    }
    resources
        .into_iter()
        .map(|(_, resource)| resource)
        .collect()
}

/// Guards and helper variables can hide restrictions that the inequality does not show.
fn is_read_directly(model: &Model, inequality: &Inequality) -> bool {
    let mut others = inequality
        .sources
        .iter()
        .map(|&index| &model.constraints[index])
        .filter(|source| !matches!(source, Constraint::Element { .. }));
    others
        .next()
        .is_none_or(|source| matches!(source, Constraint::Linear(linear) if linear.condition == Condition::Always))
        && others.next().is_none()
}

/// Where each arc has an inequality of its own, the array is never written down. Its variables are those that the
/// arcs at a node have in common.
fn arrays_from_pairs(inequalities: &[Inequality], n: usize, zero: VarId) -> Vec<Vec<VarId>> {
    let pairs = inequalities.iter().filter_map(|inequality| {
        match (&inequality.ends[..], &inequality.terms[..]) {
            (&[other], &[(a, x), (b, y)]) if a == -b => Some((inequality.anchor.arc(other), x, y)),
            _ => None,
        }
    });
    let mut votes: HashMap<(VarId, usize), usize> = HashMap::new();
    let mut groups = UnionFind::new(
        pairs
            .clone()
            .map(|(_, x, y)| x.max(y).index() + 1)
            .max()
            .unwrap_or(0),
    );
    for ((i, j), x, y) in pairs {
        groups.unite(x.index(), y.index());
        [(x, i), (x, j), (y, i), (y, j)]
            .into_iter()
            .for_each(|key| *votes.entry(key).or_default() += 1);
    }
    let mut votes: Vec<_> = votes.into_iter().collect();
    votes.sort_unstable_by_key(|&(key, count)| (std::cmp::Reverse(count), key));
    let mut arrays: std::collections::BTreeMap<usize, Vec<VarId>> =
        std::collections::BTreeMap::new();
    let mut placed = hashbrown::HashSet::new();
    for ((var, node), _) in votes {
        let array = arrays
            .entry(groups.find(var.index()))
            .or_insert_with(|| vec![zero; n]);
        if array[node] == zero && placed.insert(var) {
            array[node] = var;
        }
    }
    arrays
        .into_values()
        .filter(|array| 2 * array.iter().filter(|&&var| var != zero).count() >= n)
        .collect()
}
