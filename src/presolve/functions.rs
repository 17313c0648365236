//! Finds the variables whose value is decided by one successor, or by one predecessor: `dist[i, succ[i]]`,
//! `succ[i] != i`, and whatever is computed from those alone.

use std::sync::Arc;

use hashbrown::HashMap;

use super::Usage;
use crate::model::{
    Cells, Circuit, Condition, Constraint, Linear, Literal, Model, Operator, Relation, VarId,
    as_value,
};

/// The arc that leaves `node`, or the one that enters it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Anchor {
    pub node: usize,
    pub incoming: bool,
}

impl Anchor {
    pub fn arc(self, other: usize) -> (usize, usize) {
        if self.incoming {
            (other, self.node)
        } else {
            (self.node, other)
        }
    }
}

/// A value for each node at the other end of the arc. It is arbitrary where the arc cannot be used.
#[derive(Clone, Debug)]
pub enum Row {
    Shifted(i64),
    Dense(Arc<[i64]>),
    /// `hit` at one node, and `1 - hit` elsewhere.
    Point {
        at: usize,
        hit: i64,
    },
}

impl Row {
    #[inline]
    pub fn at(&self, other: usize) -> i64 {
        match self {
            Self::Shifted(first) => first.saturating_add(other as i64),
            Self::Dense(values) => values[other],
            Self::Point { at, hit } => {
                if other == *at {
                    *hit
                } else {
                    1 - hit
                }
            }
        }
    }
}

pub struct Functions {
    pub n: usize,
    rows: HashMap<VarId, (Anchor, Row)>,
    pub predecessors: Option<Vec<VarId>>,
    /// By constraint: it only defines one of these variables.
    pub understood: Vec<bool>,
}

impl Functions {
    pub fn find(model: &Model, usage: &Usage, circuit: &Circuit) -> Self {
        let n = circuit.succ.len();
        let mut functions = Self {
            n,
            rows: HashMap::new(),
            predecessors: None,
            understood: vec![false; model.constraints.len()],
        };
        functions.add_roots(model, &circuit.succ, circuit.first, false);
        functions.close(model, usage, circuit.succ.clone());
        functions.predecessors = functions.find_predecessors(model, usage, circuit);
        if let Some(predecessors) = functions.predecessors.clone() {
            functions.add_roots(model, &predecessors, circuit.first, true);
            functions.close(model, usage, predecessors);
        }
        functions
    }

    pub fn get(&self, var: VarId) -> Option<&(Anchor, Row)> {
        self.rows.get(&var)
    }

    pub fn vars(&self) -> Vec<VarId> {
        let mut vars: Vec<VarId> = self.rows.keys().copied().collect();
        vars.sort_unstable();
        vars
    }

    /// The constraints that these variables occur in, in order.
    pub fn constraints(&self, usage: &Usage) -> Vec<usize> {
        let mut indices: Vec<usize> = self
            .rows
            .keys()
            .flat_map(|&var| usage.of_var(var))
            .collect();
        indices.sort_unstable();
        indices.dedup();
        indices
    }

    /// The anchor of a literal, and the other ends for which it is true.
    pub fn where_true(&self, literal: Literal) -> Option<(Anchor, Vec<usize>)> {
        let (anchor, row) = self.get(literal.var)?;
        Some(match *row {
            Row::Point { at, hit } if hit == i64::from(literal.positive) => (*anchor, vec![at]),
            _ => (
                *anchor,
                (0..self.n)
                    .filter(|&other| row.at(other) == i64::from(literal.positive))
                    .collect(),
            ),
        })
    }

    /// The anchor, if `index - first` is the node at the other end of its arc.
    pub fn selects_node(&self, index: VarId, first: i64) -> Option<Anchor> {
        self.get(index)
            .filter(|(_, row)| matches!(row, Row::Shifted(own) if *own == first))
            .map(|function| function.0)
    }

    fn add_roots(&mut self, model: &Model, vars: &[VarId], first: i64, incoming: bool) {
        for (node, &var) in vars
            .iter()
            .enumerate()
            .filter(|(_, var)| model.fixed_value(**var).is_none())
        {
            self.rows
                .entry(var)
                .or_insert((Anchor { node, incoming }, Row::Shifted(first)));
        }
    }

    fn close(&mut self, model: &Model, usage: &Usage, mut pending: Vec<VarId>) {
        let mut scratch: Vec<i64> = model
            .var_ids()
            .map(|var| model.fixed_value(var).unwrap_or(0))
            .collect();
        while let Some(var) = pending.pop() {
            for index in usage.of_var(var) {
                if let Some((target, anchor, row)) =
                    self.derive(model, &model.constraints[index], &mut scratch)
                {
                    self.rows.insert(target, (anchor, row));
                    self.understood[index] = true;
                    pending.push(target);
                }
            }
        }
    }

    /// The one unknown variable of a constraint whose others all hang on the same arc.
    fn derive(
        &self,
        model: &Model,
        constraint: &Constraint,
        values: &mut [i64],
    ) -> Option<(VarId, Anchor, Row)> {
        const MAX_ARITY: usize = 12;
        match constraint {
            Constraint::Linear(linear) => {
                let sum = self.derive_row_sum(model, linear);
                if sum.is_some() || linear.terms.len() > MAX_ARITY {
                    return sum;
                }
            }
            Constraint::Element {
                cells: Cells::Vars(vars),
                ..
            }
            | Constraint::Element2d {
                cells: Cells::Vars(vars),
                ..
            } if vars.len() > MAX_ARITY => {
                return None;
            }
            Constraint::AllDifferent { .. }
            | Constraint::Inverse { .. }
            | Constraint::Cumulative { .. }
            | Constraint::Disjunctive { .. } => return None,
            _ => {}
        }
        let (known, unknown): (Vec<VarId>, Vec<VarId>) = constraint
            .vars()
            .into_iter()
            .filter(|&var| model.fixed_value(var).is_none())
            .partition(|var| self.rows.contains_key(var));
        let (&[target], inputs) = (
            &unknown[..],
            known.iter().map(|var| &self.rows[var]).collect::<Vec<_>>(),
        ) else {
            return None;
        };
        let anchor = inputs.first()?.0;
        if inputs.iter().any(|input| input.0 != anchor) || !determines(constraint, target) {
            return None;
        }
        let row = self
            .shortcut(model, constraint, target, &inputs)
            .unwrap_or_else(|| {
                let value_at = |other: usize| {
                    known
                        .iter()
                        .zip(&inputs)
                        .for_each(|(var, input)| values[var.index()] = input.1.at(other));
                    evaluate(constraint, target, values)
                        .and_then(as_value)
                        .unwrap_or(0)
                };
                Row::Dense((0..self.n).map(value_at).collect())
            });
        Some((target, anchor, row))
    }

    /// A sum with a term for each arc of one node: `leg[i] = sum(j)(dist[i, j] * (succ[i] = j))`.
    fn derive_row_sum(&self, model: &Model, linear: &Linear) -> Option<(VarId, Anchor, Row)> {
        if linear.condition != Condition::Always
            || linear.relation != Relation::Eq
            || linear.terms.len() > self.n + 1
        {
            return None;
        }
        let (mut own, mut anchor, mut points, mut rhs) = (None, None, Vec::new(), linear.rhs);
        for &(weight, var) in &linear.terms {
            match (model.fixed_value(var), self.get(var)) {
                (Some(value), _) => {
                    rhs = rhs.checked_sub(i128::from(weight) * i128::from(value))?
                }
                (None, Some(&(of, Row::Point { at, hit: 1 })))
                    if *anchor.get_or_insert(of) == of =>
                {
                    points.push((at, weight))
                }
                (None, None) if own.is_none() && weight.abs() == 1 => own = Some((weight, var)),
                _ => return None,
            }
        }
        let ((sign, target), anchor) = own.zip(anchor)?;
        let mut rests = vec![rhs; self.n];
        points
            .into_iter()
            .for_each(|(at, weight)| rests[at] = rests[at].saturating_sub(weight.into()));
        Some((
            target,
            anchor,
            Row::Dense(
                rests
                    .into_iter()
                    .map(|rest| sign * as_value(rest).unwrap_or(0))
                    .collect(),
            ),
        ))
    }

    /// The common cases, which need no evaluation node by node.
    fn shortcut(
        &self,
        model: &Model,
        constraint: &Constraint,
        target: VarId,
        inputs: &[&(Anchor, Row)],
    ) -> Option<Row> {
        let &[&(_, Row::Shifted(shift))] = inputs else {
            return None;
        };
        match constraint {
            Constraint::Element {
                first,
                cells: Cells::Fixed(cells),
                ..
            } if *first == shift && cells.len() == self.n => Some(Row::Dense(cells.clone())),
            Constraint::Linear(linear) => {
                let fixed = |&(weight, var): &(i64, VarId)| {
                    model
                        .fixed_value(var)
                        .map(|value| i128::from(weight) * i128::from(value))
                };
                let rhs = linear.rhs - linear.terms.iter().filter_map(fixed).sum::<i128>();
                let weight_of = |is_target: bool| {
                    linear
                        .terms
                        .iter()
                        .find(|term| fixed(term).is_none() && (term.1 == target) == is_target)
                };
                let weight = i128::from(weight_of(false)?.0);
                match (linear.condition, weight_of(true)) {
                    (Condition::Always, Some(&(own, _)))
                        if weight.abs() == 1 && i128::from(own) == -weight =>
                    {
                        i64::try_from(i128::from(shift) - rhs * weight)
                            .ok()
                            .map(Row::Shifted)
                    }
                    (Condition::Iff(literal), None)
                        if weight.abs() == 1 && linear.relation != Relation::Le =>
                    {
                        let at = usize::try_from(rhs * weight - i128::from(shift))
                            .ok()
                            .filter(|&at| at < self.n)?;
                        Some(Row::Point {
                            at,
                            hit: i64::from((linear.relation == Relation::Eq) == literal.positive),
                        })
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// An array tied to the successors by `inverse`, or by `pred[succ[i]] = i` for every open `i`.
    fn find_predecessors(
        &mut self,
        model: &Model,
        usage: &Usage,
        circuit: &Circuit,
    ) -> Option<Vec<VarId>> {
        let same = |vars: &[VarId]| vars == circuit.succ;
        let mut links: Vec<(&Vec<VarId>, Vec<usize>, Vec<usize>)> = Vec::new();
        let mut reverse_links = Vec::new();
        for index in self.constraints(usage) {
            match &model.constraints[index] {
                Constraint::Inverse { forward, backward }
                    if forward.1 == circuit.first && backward.1 == circuit.first =>
                {
                    if let Some((_, other)) = [(forward, backward), (backward, forward)]
                        .into_iter()
                        .find(|pair| same(&pair.0.0) && pair.1.0.len() == self.n)
                    {
                        self.understood[index] = true;
                        return Some(other.0.clone());
                    }
                }
                Constraint::Element {
                    cells: Cells::Vars(cells),
                    ..
                } if same(cells) => reverse_links.push(index),
                Constraint::Element {
                    index: selector,
                    first,
                    cells: Cells::Vars(cells),
                    result,
                } if cells.len() == self.n => {
                    let Some(anchor) = self.selects_node(*selector, *first) else {
                        continue;
                    };
                    if model.fixed_value(*result) == Some(circuit.first + anchor.node as i64) {
                        match links.iter_mut().find(|link| link.0 == cells) {
                            Some(link) => (link.1.push(anchor.node), link.2.push(index)).0,
                            None => links.push((cells, vec![anchor.node], vec![index])),
                        }
                    }
                }
                _ => {}
            }
        }
        let covers = |(cells, nodes, _): &&(&Vec<VarId>, Vec<usize>, Vec<usize>)| {
            (0..self.n).all(|node| match super::fixed_head(model, circuit, node) {
                Some(head) => model.fixed_value(cells[head]) == Some(circuit.first + node as i64),
                None => nodes.contains(&node),
            })
        };
        let (predecessors, _, indices) = links.iter().find(covers)?;
        let restates = |index: &&usize| {
            matches!(&model.constraints[**index], Constraint::Element { index: selector, first, result, .. }
                if *first == circuit.first && predecessors.iter().zip(circuit.first..).any(|(var, node)| var == selector && model.fixed_value(*result) == Some(node)))
        };
        indices
            .iter()
            .chain(reverse_links.iter().filter(restates))
            .for_each(|&index| self.understood[index] = true);
        Some(predecessors.to_vec())
    }
}

/// Whether the constraint leaves `target`, which occurs in it once, at most one value.
fn determines(constraint: &Constraint, target: VarId) -> bool {
    let is_result = |condition: &Condition| matches!(condition, Condition::Iff(literal) if literal.var == target);
    match constraint {
        Constraint::Linear(linear) if linear.condition == Condition::Always => {
            linear.relation == Relation::Eq
                && linear
                    .terms
                    .iter()
                    .any(|&(weight, var)| var == target && weight.abs() == 1)
        }
        Constraint::Linear(linear) => is_result(&linear.condition),
        Constraint::Clause { condition, .. } | Constraint::Member { condition, .. } => {
            is_result(condition)
        }
        Constraint::Element { result, .. }
        | Constraint::Element2d { result, .. }
        | Constraint::Abs { result, .. }
        | Constraint::Extremum { result, .. }
        | Constraint::Arithmetic {
            operator: Operator::Times | Operator::Div | Operator::Mod,
            result,
            ..
        } => *result == target,
        _ => false,
    }
}

fn evaluate(constraint: &Constraint, target: VarId, values: &mut [i64]) -> Option<i128> {
    values[target.index()] = 1;
    let value = |var: &VarId| i128::from(values[var.index()]);
    let position = |var: &VarId, first: i64, len: i128| {
        Some(value(var) - i128::from(first)).filter(|at| (0..len).contains(at))
    };
    let cell = |cells: &Cells, at: i128| match cells {
        Cells::Fixed(cells) => i128::from(cells[at as usize]),
        Cells::Vars(vars) => value(&vars[at as usize]),
    };
    match constraint {
        Constraint::Linear(linear) if linear.condition == Condition::Always => {
            let (own, others): (Vec<_>, Vec<_>) =
                linear.terms.iter().partition(|term| term.1 == target);
            let rest = others.iter().try_fold(linear.rhs, |rest, &&(weight, var)| {
                rest.checked_sub(i128::from(weight) * value(&var))
            });
            rest?.checked_mul(own[0].0.into())
        }
        Constraint::Element {
            index,
            first,
            cells,
            ..
        } => Some(cell(cells, position(index, *first, cells.len() as i128)?)),
        Constraint::Element2d {
            row, column, cells, ..
        } => {
            let len = |axis: &(VarId, i64, i64)| i128::from(axis.2 - axis.1 + 1);
            Some(cell(
                cells,
                position(&row.0, row.1, len(row))? * len(column)
                    + position(&column.0, column.1, len(column))?,
            ))
        }
        Constraint::Abs { var, .. } => Some(value(var).abs()),
        Constraint::Extremum {
            maximum: true,
            vars,
            ..
        } => vars.iter().map(value).max(),
        Constraint::Extremum { vars, .. } => vars.iter().map(value).min(),
        Constraint::Arithmetic {
            operator: Operator::Times,
            left,
            right,
            ..
        } => Some(value(left) * value(right)),
        Constraint::Arithmetic {
            operator: Operator::Div,
            left,
            right,
            ..
        } => value(left).checked_div(value(right)),
        Constraint::Arithmetic { left, right, .. } => value(left).checked_rem(value(right)),
        _ => Some(constraint.holds(values).into()),
    }
}
