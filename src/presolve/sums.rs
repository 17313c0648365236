//! Finds the linear constraints that add up a value for each arc of the tour, and gives each such sum a variable.

use super::functions::{Anchor, Functions, Row};
use super::pressure::Pressures;
use super::{Usage, heads, plain_linear, term_bounds};
use crate::graph::Matrix;
use crate::model::{
    ArcSum, Circuit, Constraint, IntSet, Linear, MAX_VALUE, Model, Pressure, Relation, Stamp, VarId,
};

/// Each sum costs a matrix and a bound of its own.
const MAX_SUMS: usize = 8;

/// `var = sign * sum(costs) + a constant`, so that a sum over such variables is a sum over arcs too.
struct Named {
    var: VarId,
    sign: i64,
    total: VarId,
    costs: Matrix,
    index: usize,
}

pub fn find(
    model: &mut Model,
    usage: &Usage,
    functions: &Functions,
    circuit: &Circuit,
    pressures: &Pressures,
    understood: &mut [bool],
) -> Vec<ArcSum> {
    let open = circuit
        .succ
        .iter()
        .filter(|&&var| model.fixed_value(var).is_none())
        .count();
    let mut finder = Finder {
        usage,
        functions,
        circuit,
        pressures,
        named: Vec::new(),
        sums: Vec::new(),
    };
    let mut candidates: Vec<(usize, usize)> = functions
        .constraints(usage)
        .into_iter()
        .map(|index| (finder.anchors(model, index), index))
        .collect();
    candidates
        .retain(|&(anchors, index)| anchors >= 2 && 3 * anchors >= open && !understood[index]);
    candidates.sort_by_key(|&(anchors, _)| std::cmp::Reverse(anchors));
    for &(_, index) in candidates.iter().take(MAX_SUMS) {
        understood[index] = finder.name_sum(model, index).unwrap_or(false);
    }
    let mut combined: Vec<usize> = finder
        .named
        .iter()
        .flat_map(|named| {
            usage
                .of_var(named.var)
                .filter(|&index| index != named.index)
        })
        .collect();
    combined.sort_unstable();
    combined.dedup();
    for index in combined.into_iter().take(MAX_SUMS) {
        understood[index] |= finder.combine(model, index).unwrap_or(false);
    }
    // A sum that is combined from others knows more of the objective than they do.
    finder.sums.reverse();
    finder.sums
}

struct Finder<'a> {
    usage: &'a Usage,
    functions: &'a Functions,
    circuit: &'a Circuit,
    pressures: &'a Pressures,
    named: Vec<Named>,
    sums: Vec<ArcSum>,
}

impl Finder<'_> {
    fn anchors(&self, model: &Model, index: usize) -> usize {
        let terms = plain_linear(model, index).map_or(&[][..], |linear| &linear.terms);
        terms
            .iter()
            .filter_map(|term| self.functions.get(term.1))
            .map(|function| function.0)
            .collect::<hashbrown::HashSet<Anchor>>()
            .len()
    }

    /// `None` where an entry would not fit.
    fn matrix(&self, terms: &[(i64, VarId)]) -> Option<Matrix> {
        let n = self.functions.n;
        let mut fits = true;
        let matrix = Matrix::filled(n, |cells| {
            let mut add = |(i, j): (usize, usize), weight: i64, value: i64| {
                let sum = weight
                    .checked_mul(value)
                    .and_then(|term| term.checked_add(cells[i * n + j]))
                    .filter(|&sum| sum.unsigned_abs() <= MAX_VALUE as u64);
                fits &= sum.map(|sum| cells[i * n + j] = sum).is_some();
            };
            for (weight, (anchor, row)) in terms
                .iter()
                .filter_map(|&(weight, var)| Some((weight, self.functions.get(var)?)))
            {
                match *row {
                    Row::Point { at, hit: 1 } => add(anchor.arc(at), weight, 1),
                    _ => (0..n).for_each(|other| add(anchor.arc(other), weight, row.at(other))),
                }
            }
        });
        fits.then_some(matrix)
    }

    /// Splits the constraint into `total = arc terms` and `total + the rest`. Says whether the rest is at most one variable.
    fn name_sum(&mut self, model: &mut Model, index: usize) -> Option<bool> {
        let linear = plain_linear(model, index)?.clone();
        let (arc_terms, rest): (Vec<_>, Vec<_>) = linear
            .terms
            .iter()
            .copied()
            .partition(|term| self.functions.get(term.1).is_some());
        let costs = self.matrix(&arc_terms)?;
        let total = self.split(model, (index, index), arc_terms, &rest, &costs)?;
        let open: Vec<_> = rest
            .iter()
            .filter(|term| model.fixed_value(term.1).is_none())
            .collect();
        if let (Relation::Eq, &[&(weight @ (1 | -1), var)]) = (linear.relation, &open[..]) {
            self.named.push(Named {
                var,
                sign: -weight,
                total,
                costs,
                index,
            });
        }
        Some(open.len() <= 1)
    }

    /// Makes one sum of a constraint over several named sums.
    fn combine(&mut self, model: &mut Model, index: usize) -> Option<bool> {
        let linear = plain_linear(model, index)?.clone();
        let named = |var: VarId| {
            self.named
                .iter()
                .find(|named| named.var == var && named.index != index)
        };
        let parts: Vec<(i64, &Named)> = linear
            .terms
            .iter()
            .filter_map(|&(weight, var)| named(var).map(|named| (weight * named.sign, named)))
            .collect();
        let rest: Vec<_> = linear
            .terms
            .iter()
            .copied()
            .filter(|term| named(term.1).is_none())
            .collect();
        let is_simple = rest
            .iter()
            .filter(|term| model.fixed_value(term.1).is_none())
            .count()
            <= 1;
        if parts.len() < 2 {
            return Some(is_simple);
        }
        let entry = |i, j| {
            parts.iter().try_fold(0i64, |sum, (weight, part)| {
                sum.checked_add(weight.checked_mul(part.costs.at(i, j))?)
            })
        };
        let mut fits = true;
        let costs = Matrix::from_fn(self.functions.n, |i, j| {
            entry(i, j)
                .filter(|&sum| sum != i64::MIN)
                .unwrap_or_else(|| std::mem::take(&mut fits).into())
        });
        // Each named variable is its total plus a constant, which moves to the right-hand side.
        let mut rhs = linear.rhs;
        for &(weight, part) in &parts {
            let definition = plain_linear(model, part.index)?;
            let fixed = definition
                .terms
                .iter()
                .filter(|term| term.1 != part.total && term.1 != part.var);
            let constant = definition.rhs
                - fixed
                    .map(|&(weight, var)| term_bounds(model, weight.into(), var).0)
                    .sum::<i128>();
            rhs = rhs.checked_add(i128::from(weight).checked_mul(constant)?)?;
        }
        let totals: Vec<_> = parts
            .iter()
            .map(|&(weight, part)| (weight, part.total))
            .collect();
        if !fits || rhs.unsigned_abs() > 1 << 100 || self.range(model, &costs).is_none() {
            return None;
        }
        model
            .constraints
            .push(Constraint::Linear(Linear { rhs, ..linear }));
        let implied = model.constraints.len() - 1;
        self.split(model, (implied, index), totals, &rest, &costs)
            .map(|_| is_simple)
    }

    /// The least and greatest sum over the rows, if a variable can hold them.
    fn range(&self, model: &Model, costs: &Matrix) -> Option<(i128, i128)> {
        let (mut min, mut max) = (0, 0);
        for node in 0..costs.len() {
            let row = heads(model, self.circuit, node).map(|head| costs.at(node, head));
            let (low, high) = row.fold((i64::MAX, i64::MIN), |(low, high), cost| {
                (low.min(cost), high.max(cost))
            });
            (min, max) = (min + i128::from(low), max + i128::from(high));
        }
        (min.abs().max(max.abs()) <= MAX_VALUE.into()).then_some((min, max))
    }

    /// Rewrites the constraint `index`, which is the model's constraint `origin` or follows from it.
    fn split(
        &mut self,
        model: &mut Model,
        (index, origin): (usize, usize),
        mut parts: Vec<(i64, VarId)>,
        rest: &[(i64, VarId)],
        costs: &Matrix,
    ) -> Option<VarId> {
        let (min, max) = self.range(model, costs)?;
        let Linear { relation, rhs, .. } = *plain_linear(model, index)?;
        let total = model.add_auxiliary(IntSet::clamped(min, max));
        parts.push((-1, total));
        model
            .constraints
            .push(Constraint::Linear(Linear::new(parts, Relation::Eq, 0)));
        model.constraints[index] = Constraint::Linear(Linear::new(
            rest.iter().copied().chain([(1, total)]).collect(),
            relation,
            rhs,
        ));
        for negated in [false, true]
            .into_iter()
            .filter(|&negated| !negated || relation == Relation::Eq)
        {
            let sign = if negated { -1 } else { 1 };
            let room = sign * rhs
                - rest
                    .iter()
                    .map(|&(weight, var)| term_bounds(model, sign * i128::from(weight), var).0)
                    .sum::<i128>();
            let limit = if relation == Relation::Le || room < (sign * min).max(sign * max) {
                Pressure::Limit
            } else {
                Pressure::None
            };
            let pushed = |&(weight, var): &(i64, VarId)| {
                self.pressures.on(
                    model,
                    self.usage,
                    Stamp {
                        var,
                        negated: (weight > 0) != negated,
                    },
                    origin,
                )
            };
            let pressure = rest.iter().map(pushed).fold(limit, Pressure::max);
            if pressure != Pressure::None {
                let costs = if negated {
                    Matrix::from_fn(costs.len(), |i, j| -costs.at(i, j))
                } else {
                    costs.clone()
                };
                self.sums.push(ArcSum {
                    costs,
                    total: Stamp {
                        var: total,
                        negated,
                    },
                    pressure,
                });
            }
        }
        Some(total)
    }
}
