//! Finds the bounds on how many of some cells take a value, through flags, counts and their sums.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use crate::model::{Condition, Constraint, IntSet, Linear, Literal, Model, Relation, VarId};
use crate::presolve::{Usage, unary};

/// As in flags, the count in a row, and the count in all.
const MAX_DEPTH: usize = 3;

/// `offset + sign * (how many of the cells take one of the values)`.
#[derive(Clone)]
pub struct Tally {
    pub values: IntSet,
    pub cells: Vec<VarId>,
    sign: i128,
    offset: i128,
    sources: Vec<usize>,
}

/// From `least` to `most` of the cells take one of the values.
pub struct Count {
    pub values: IntSet,
    pub cells: Vec<VarId>,
    pub least: i128,
    pub most: i128,
    /// The constraints that say no more than that.
    pub sources: Vec<usize>,
}

pub struct Tallies<'a> {
    model: &'a Model,
    /// All values that the cells can take.
    universe: &'a IntSet,
    pub by_var: HashMap<VarId, Tally>,
    pub counts: Vec<Count>,
}

impl<'a> Tallies<'a> {
    /// `constraints` are those that the cells occur in.
    pub fn find(
        model: &'a Model,
        usage: &Usage,
        is_cell: &dyn Fn(VarId) -> bool,
        constraints: &BTreeSet<usize>,
        universe: &'a IntSet,
    ) -> Self {
        let mut tallies = Self {
            model,
            universe,
            by_var: HashMap::new(),
            counts: Vec::new(),
        };
        for &index in constraints {
            tallies.add_first(index, is_cell);
        }
        let mut is_read = BTreeSet::new();
        for _ in 0..MAX_DEPTH {
            let users = tallies.by_var.keys().flat_map(|&var| usage.of_var(var));
            let users: BTreeSet<usize> = users.filter(|index| !is_read.contains(index)).collect();
            let known = is_read.len();
            is_read.extend(
                users
                    .into_iter()
                    .filter(|&index| tallies.add_sum(index).is_some()),
            );
            if is_read.len() == known {
                break;
            }
        }
        tallies
    }

    /// The values of its one cell with which a flag is true.
    pub fn where_true(&self, literal: Literal) -> Option<(VarId, IntSet)> {
        let tally = self.by_var.get(&literal.var)?;
        let [cell] = tally.cells[..] else { return None };
        let is_counted = (tally.sign > 0) == literal.positive;
        let values = if is_counted {
            tally.values.clone()
        } else {
            tally.values.complement()
        };
        Some((cell, values.intersect(self.universe)))
    }

    fn add_first(&mut self, index: usize, is_cell: &dyn Fn(VarId) -> bool) {
        let (flag, (cell, values)) = match &self.model.constraints[index] {
            Constraint::Linear(
                linear @ Linear {
                    condition: Condition::Iff(flag),
                    ..
                },
            ) => match unary(self.model, linear) {
                Some(test) => (*flag, test),
                None => return,
            },
            Constraint::Member {
                var,
                set,
                condition: Condition::Iff(flag),
            } => (*flag, (*var, set.clone())),
            Constraint::Cardinality {
                vars,
                values,
                counts,
            } => {
                return self.add_cardinality(index, vars, values, counts, is_cell);
            }
            _ => return,
        };
        // A flag counts the fewer of the values that make it true and those that make it false.
        let values = values.intersect(self.universe);
        let is_turned = 2 * values.len() > self.universe.len();
        let is_negative = is_turned == flag.positive;
        let tally = Tally {
            values: if is_turned {
                values.complement().intersect(self.universe)
            } else {
                values
            },
            cells: vec![cell],
            sign: if is_negative { -1 } else { 1 },
            offset: is_negative.into(),
            sources: Vec::new(),
        };
        if is_cell(cell) {
            self.name(flag.var, tally);
        }
    }

    fn add_cardinality(
        &mut self,
        index: usize,
        vars: &[VarId],
        values: &[i64],
        counts: &[VarId],
        is_cell: &dyn Fn(VarId) -> bool,
    ) {
        let (cells, others): (Vec<VarId>, Vec<VarId>) = vars.iter().partition(|&&var| is_cell(var));
        for (&value, &count) in values.iter().zip(counts) {
            let others = others
                .iter()
                .filter(|&&var| self.model.domain(var).contains(value));
            let tally = Tally {
                values: IntSet::from_values([value]),
                cells: cells.clone(),
                sign: 1,
                offset: others.clone().count() as i128,
                sources: vec![index],
            };
            if others
                .clone()
                .all(|&var| self.model.fixed_value(var).is_some())
            {
                self.name(count, tally);
            } else {
                // Other variables may take the value in place of the cells.
                let (_, most) = self.model.term_bounds(1, count);
                self.bound(&Tally { offset: 0, ..tally }, 0, most);
            }
        }
    }

    /// The variable equals the tally.
    fn name(&mut self, var: VarId, tally: Tally) {
        let (least, most) = self.model.term_bounds(1, var);
        if tally.cells.len() > 1 {
            self.bound(&tally, least, most);
        }
        if least < most {
            self.by_var.entry(var).or_insert(tally);
        }
    }

    fn bound(&mut self, tally: &Tally, least: i128, most: i128) {
        let [a, b] = [least, most].map(|bound| tally.sign * (bound - tally.offset));
        self.counts.push(Count {
            values: tally.values.clone(),
            cells: tally.cells.clone(),
            least: a.min(b),
            most: a.max(b),
            sources: tally.sources.clone(),
        });
    }

    /// A sum of tallies of the same values, and at most one other variable.
    fn add_sum(&mut self, index: usize) -> Option<()> {
        let (terms, relation, mut rhs) = match &self.model.constraints[index] {
            Constraint::Linear(own) if own.always_bounds_sum() => {
                (own.terms.clone(), own.relation, own.rhs)
            }
            Constraint::Clause {
                literals,
                condition: Condition::Always,
            } => {
                let term = |own: &Literal| (if own.positive { -1 } else { 1 }, own.var);
                let negatives = literals.iter().filter(|own| !own.positive).count();
                (
                    literals.iter().map(term).collect(),
                    Relation::Le,
                    negatives as i128 - 1,
                )
            }
            _ => return None,
        };
        let (mut sum, mut other) = (None::<Tally>, None);
        for (weight, var) in terms {
            match (self.model.fixed_value(var), self.by_var.get(&var)) {
                (Some(value), _) => rhs -= i128::from(weight) * i128::from(value),
                _ if weight.abs() != 1 => return None,
                (None, None) if other.is_none() => other = Some((weight, var)),
                (None, tally) => {
                    let (tally, weight) = (tally?, i128::from(weight));
                    let sum = sum.get_or_insert_with(|| Tally {
                        cells: Vec::new(),
                        sign: weight * tally.sign,
                        offset: 0,
                        sources: vec![index],
                        ..tally.clone()
                    });
                    if sum.values != tally.values || sum.sign != weight * tally.sign {
                        return None;
                    }
                    sum.offset += weight * tally.offset;
                    sum.cells.extend(&tally.cells);
                    sum.sources.extend(&tally.sources);
                }
            }
        }
        let mut sum = sum?;
        sum.offset -= rhs;
        match (other, relation) {
            (None, Relation::Eq) => self.bound(&sum, 0, 0),
            (None, _) => self.bound(&sum, -(1 << 100), 0),
            (Some((weight, var)), Relation::Eq) => {
                let sign = -i128::from(weight);
                (sum.sign, sum.offset) = (sign * sum.sign, sign * sum.offset);
                self.name(var, sum);
            }
            _ => return None,
        }
        Some(())
    }
}
