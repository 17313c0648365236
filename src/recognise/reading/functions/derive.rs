//! Reads one constraint as the definition of one more function of an arc.

use super::evaluate::{determines, evaluate};
use super::{Anchor, Functions, Row};
use crate::model::{Cells, Condition, Constraint, Linear, Model, Relation, VarId, as_value};

/// A constraint is looked at again for each of its variables, so long ones would cost too much.
const MAX_ARITY: usize = 12;

/// A variable that turns out to be a function of one arc.
pub struct Derived {
    pub target: VarId,
    pub anchor: Anchor,
    pub row: Row,
}

impl Functions {
    /// The one unknown variable of a constraint whose others all hang on the same arc. `values`
    /// holds those of the fixed variables, and is scratch space for the rest.
    pub(super) fn derive(
        &self,
        model: &Model,
        constraint: &Constraint,
        values: &mut [i64],
    ) -> Option<Derived> {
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
            Constraint::Circuit(_)
            | Constraint::ArcSum(_)
            | Constraint::ResourceCircuit(_)
            | Constraint::WeightedSubcircuits { .. }
            | Constraint::AllDifferent { .. }
            | Constraint::AllDifferentExcept { .. }
            | Constraint::Cardinality { .. }
            | Constraint::BinPacking { .. }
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
        let [target] = unknown[..] else {
            return None;
        };
        let inputs: Vec<&(Anchor, Row)> = known.iter().map(|var| &self.rows[var]).collect();
        let &&(anchor, _) = inputs.first()?;
        if inputs.iter().any(|(own, _)| *own != anchor) || !determines(constraint, target) {
            return None;
        }
        let value_at = |other: usize| {
            for (var, (_, row)) in known.iter().zip(&inputs) {
                values[var.index()] = row.at(other);
            }
            evaluate(constraint, target, values)
                .and_then(as_value)
                .unwrap_or(0)
        };
        let row = self
            .shortcut(model, constraint, target, &inputs)
            .unwrap_or_else(|| Row::Dense((0..self.n).map(value_at).collect()));
        Some(Derived {
            target,
            anchor,
            row,
        })
    }

    /// A sum with a term for each arc of one node: `leg[i] = sum(j)(dist[i, j] * (succ[i] = j))`.
    fn derive_row_sum(&self, model: &Model, linear: &Linear) -> Option<Derived> {
        if linear.condition != Condition::Always
            || linear.relation != Relation::Eq
            || linear.terms.len() > self.n + 1
        {
            return None;
        }
        // Each term must be a constant, the flag of an arc at the one anchor, or the one unknown.
        let mut rhs = linear.rhs;
        let mut anchor = None;
        let mut flags = Vec::new();
        let mut unknown = None;
        for &(weight, var) in &linear.terms {
            match (model.fixed_value(var), self.get(var)) {
                (Some(value), _) => {
                    rhs = rhs.checked_sub(i128::from(weight) * i128::from(value))?;
                }
                (None, Some(&(own, Row::Point { at, hit: 1 })))
                    if anchor.is_none_or(|anchor| anchor == own) =>
                {
                    anchor = Some(own);
                    flags.push((at, weight));
                }
                (None, None) if unknown.is_none() && weight.abs() == 1 => {
                    unknown = Some((weight, var));
                }
                _ => return None,
            }
        }
        let (sign, target) = unknown?;
        let anchor = anchor?;
        // For each arc, the unknown makes up what its flags leave of the right-hand side.
        let mut rests = vec![rhs; self.n];
        for (at, weight) in flags {
            rests[at] = rests[at].saturating_sub(weight.into());
        }
        let values = rests
            .into_iter()
            .map(|rest| sign * as_value(rest).unwrap_or(0));
        let row = Row::Dense(values.collect());
        Some(Derived {
            target,
            anchor,
            row,
        })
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
            Constraint::Linear(linear) => self.linear_shortcut(model, linear, target, shift),
            _ => None,
        }
    }

    /// For a linear constraint whose one input is the node at the other end plus `shift`.
    fn linear_shortcut(
        &self,
        model: &Model,
        linear: &Linear,
        target: VarId,
        shift: i64,
    ) -> Option<Row> {
        let mut constant = 0;
        let mut input_weight = None;
        let mut target_weight = None;
        for &(weight, var) in &linear.terms {
            let weight = i128::from(weight);
            match model.fixed_value(var) {
                Some(value) => constant += weight * i128::from(value),
                None if var == target => target_weight = target_weight.or(Some(weight)),
                None => input_weight = input_weight.or(Some(weight)),
            }
        }
        let rhs = linear.rhs - constant;
        let sign = input_weight.filter(|weight| weight.abs() == 1)?;
        match (linear.condition, target_weight) {
            // `target = input + c`
            (Condition::Always, Some(weight)) if weight == -sign => {
                let shift = i64::try_from(i128::from(shift) - rhs * sign).ok()?;
                Some(Row::Shifted(shift))
            }
            // `target <-> input = c`, or `target <-> input != c`
            (Condition::Iff(literal), None) if linear.relation != Relation::Le => {
                let at = usize::try_from(rhs * sign - i128::from(shift)).ok()?;
                let hit = i64::from((linear.relation == Relation::Eq) == literal.positive);
                (at < self.n).then_some(Row::Point { at, hit })
            }
            _ => None,
        }
    }
}
