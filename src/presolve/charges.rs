//! Finds the sums of variables that the arcs only bound: `leg[i] >= dist[i, succ[i]]`, one implication for each arc,
//! or a table. Each implies a sum over the arcs themselves, which is added for the other recognisers to find.

use hashbrown::{HashMap, HashSet};

use super::functions::{Anchor, Functions};
use super::inequalities::Reader;
use super::lowering::post_arc_sum;
use super::pressure::Pressures;
use super::{Usage, arcs, plain_linear, resources};
use crate::graph::Matrix;
use crate::model::{Circuit, Constraint, Linear, Model, Relation, Stamp, VarId};

/// Only the longest sums are looked at.
const MAX_CANDIDATES: usize = 8;

type Arc = (usize, usize);

/// The least that one side of a linear constraint can be: a charge for each arc, plus the terms that no arc bounds.
struct Floor {
    /// Row by row, and 0 for an arc that cannot be used.
    charges: Vec<i128>,
    rest: Vec<(i64, VarId)>,
}

/// Says whether it added any.
pub fn add_sums(
    model: &mut Model,
    usage: &Usage,
    functions: &Functions,
    circuit: &Circuit,
) -> bool {
    let open = circuit
        .succ
        .iter()
        .filter(|&&var| model.fixed_value(var).is_none())
        .count();
    let least_anchors = open.div_ceil(3).max(2);
    let is_loose = |var: VarId| functions.get(var).is_none() && model.fixed_value(var).is_none();
    let mut candidates: Vec<(usize, &Linear)> = (0..model.constraints.len())
        .filter_map(|index| plain_linear(model, index))
        .map(|linear| {
            (
                linear.terms.iter().filter(|term| is_loose(term.1)).count(),
                linear,
            )
        })
        .filter(|candidate| candidate.0 >= least_anchors)
        .collect();
    if candidates.is_empty() {
        return false;
    }
    candidates.sort_by_key(|candidate| std::cmp::Reverse(candidate.0));
    let implied: Vec<_> = {
        let (reader, pressures) = (
            Reader::new(model, usage, functions),
            Pressures::of(model, usage),
        );
        let finder = Finder {
            model,
            usage,
            functions,
            circuit,
            reader,
            least_anchors,
        };
        candidates
            .iter()
            .take(MAX_CANDIDATES)
            .flat_map(|&(_, linear)| finder.implied(linear, &pressures))
            .collect()
    };
    implied
        .iter()
        .for_each(|(costs, rest)| post_arc_sum(model, circuit, costs, rest.clone()));
    !implied.is_empty()
}

struct Finder<'a> {
    model: &'a Model,
    usage: &'a Usage,
    functions: &'a Functions,
    circuit: &'a Circuit,
    reader: Reader<'a>,
    least_anchors: usize,
}

impl Finder<'_> {
    /// Each is a cost for the arcs, and the linear constraint that their sum is the missing term of.
    fn implied(&self, linear: &Linear, pressures: &Pressures) -> Vec<(Matrix, Linear)> {
        let n = self.functions.n;
        let constraint = |floor: &Floor, relation: Relation, sign: i128| {
            Some((
                Matrix::narrowed(n, &floor.charges)?,
                Linear::new(floor.rest.clone(), relation, sign * linear.rhs),
            ))
        };
        let below = self.floor(&linear.terms, 1);
        let above = (linear.relation == Relation::Eq)
            .then(|| self.floor(&linear.terms, -1))
            .flatten();
        if let Some((below, above)) = below.as_ref().zip(above.as_ref())
            && below
                .rest
                .iter()
                .map(|&(weight, var)| (-weight, var))
                .eq(above.rest.iter().copied())
            && below
                .charges
                .iter()
                .zip(&above.charges)
                .all(|(&least, &most)| least == -most)
        {
            return Vec::from_iter(constraint(below, Relation::Eq, 1));
        }
        // Of an equation, only the side that the objective pushes against is worth a bound.
        let is_pushed = |floor: &Floor| {
            floor.rest.iter().any(|&(weight, var)| {
                pressures.is_minimised(Stamp {
                    var,
                    negated: weight > 0,
                })
            })
        };
        let sides = [(below, 1), (above, -1)]
            .into_iter()
            .filter_map(|(floor, sign)| Some((floor?, sign)));
        sides
            .filter(|(floor, _)| linear.relation == Relation::Le || is_pushed(floor))
            .filter_map(|(floor, sign)| constraint(&floor, Relation::Le, sign))
            .collect()
    }

    /// `None` if too few nodes have a part in it.
    fn floor(&self, terms: &[(i64, VarId)], sign: i64) -> Option<Floor> {
        let n = self.functions.n;
        let (mut rest, mut raised, mut bases) =
            (Vec::new(), Vec::new(), HashMap::<Anchor, i128>::new());
        for &(weight, var) in terms {
            let weight = weight.checked_mul(sign)?;
            let stamp = Stamp {
                var,
                negated: weight < 0,
            };
            let Some((anchor, bounds)) = self.bounds_by_arc(stamp) else {
                rest.push((weight, var));
                continue;
            };
            let (scale, base) = (
                i128::from(weight).abs(),
                resources::bounds(self.model, stamp).0,
            );
            *bases.entry(anchor).or_default() += scale * base;
            raised.resize(n * n, 0);
            bounds
                .into_iter()
                .for_each(|((i, j), bound)| raised[i * n + j] += scale * (bound - base));
        }
        if bases.len() < self.least_anchors {
            return None;
        }
        let base = |node: usize, incoming: bool| {
            bases.get(&Anchor { node, incoming }).copied().unwrap_or(0)
        };
        let mut charges = vec![0; n * n];
        for (i, j) in arcs(self.model, self.circuit) {
            charges[i * n + j] = base(i, false) + base(j, true) + raised[i * n + j];
        }
        Some(Floor { charges, rest })
    }

    /// The lower bounds that the arcs of one node give `stamp`, kept within its domain.
    fn bounds_by_arc(&self, stamp: Stamp) -> Option<(Anchor, HashMap<Arc, i128>)> {
        if self.functions.get(stamp.var).is_some() {
            return None;
        }
        let sign = if stamp.negated { -1 } else { 1 };
        let (min, max) = resources::bounds(self.model, stamp);
        let (mut anchors, mut bounds) = (HashSet::new(), HashMap::new());
        for index in self.usage.of_var(stamp.var) {
            for (anchor, arc, bound) in self
                .stated(index, stamp.var, sign)
                .into_iter()
                .chain(self.tabled(index, stamp.var, sign))
            {
                anchors.insert(anchor);
                bounds
                    .entry(arc)
                    .and_modify(|known| *known = bound.clamp(*known, max))
                    .or_insert(bound.clamp(min, max));
            }
            // What the arcs of several nodes bound, such as an arrival time, is no one arc's charge.
            if anchors.len() > 1 {
                return None;
            }
        }
        Some((anchors.into_iter().next()?, bounds))
    }

    /// The lower bounds on `sign * var` that a linear constraint gives, where it is the only unknown.
    fn stated(&self, index: usize, var: VarId, sign: i128) -> Vec<(Anchor, Arc, i128)> {
        let inequalities = self.reader.stated_by(index, |var| {
            self.functions.get(var).map(|function| function.0)
        });
        let is_own = |term: &(i128, VarId)| term.1 == var || self.functions.get(term.1).is_some();
        let mut bounds = Vec::new();
        for inequality in inequalities
            .iter()
            .filter(|inequality| inequality.terms.iter().all(is_own))
        {
            for filled in self.reader.by_arc(inequality, self.circuit) {
                if let [(weight, only)] = filled.terms[..]
                    && only == var
                    && weight * sign < 0
                {
                    bounds.push((
                        inequality.anchor,
                        filled.arc,
                        -filled.rhs.div_euclid(weight.abs()),
                    ));
                }
            }
        }
        bounds
    }

    /// The same from a table, which has a column that hangs on an arc.
    fn tabled(&self, index: usize, var: VarId, sign: i128) -> Vec<(Anchor, Arc, i128)> {
        let Constraint::Table { vars, rows } = &self.model.constraints[index] else {
            return Vec::new();
        };
        let key = vars
            .iter()
            .enumerate()
            .find_map(|(column, &var)| Some((column, self.functions.get(var)?)));
        let Some(((key, (anchor, row)), own)) = key.zip(vars.iter().position(|&own| own == var))
        else {
            return Vec::new();
        };
        let mut least = HashMap::new();
        for cells in rows.chunks(vars.len()) {
            let value = sign * i128::from(cells[own]);
            least
                .entry(cells[key])
                .and_modify(|known| *known = value.min(*known))
                .or_insert(value);
        }
        (0..self.functions.n)
            .filter_map(|other| Some((*anchor, anchor.arc(other), *least.get(&row.at(other))?)))
            .collect()
    }
}
