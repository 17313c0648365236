//! Posts each kind of constraint.

use super::by_value::{is_by_value, post_sum_by_value};
use super::homes::{Home, Posted};
use crate::circuit::{Successors, post_arc_sum};
use crate::constraints::element::{self, Index};
use crate::constraints::linear::{self, Sum};
use crate::constraints::packing::{self, Bin, Item};
use crate::constraints::{
    self, all_different, arithmetic, boolean, cumulative, disjunctive, extremum, inverse, table,
};
use crate::engine::{Atom, Conflict, Engine, Outcome, Signed, Var};
use crate::model::{
    Cells, Condition, Consistency, Constraint, Linear, Literal, Model, Relation, Task, VarId,
};
use crate::presolve::Usage;

pub struct Poster<'a> {
    pub engine: &'a mut Engine,
    pub model: &'a Model,
    pub usage: &'a Usage,
    pub posted: Posted,
}

impl Poster<'_> {
    fn var(&mut self, id: VarId) -> Result<Var, Conflict> {
        self.posted.var(self.engine, id)
    }

    fn vars(&mut self, ids: &[VarId]) -> Result<Vec<Var>, Conflict> {
        self.posted.vars(self.engine, ids)
    }

    fn terms(&mut self, linear: &Linear) -> Result<Vec<(i64, Var)>, Conflict> {
        linear
            .terms
            .iter()
            .map(|&(weight, id)| Ok((weight, self.var(id)?)))
            .collect()
    }

    fn tasks(&mut self, tasks: &[Task]) -> Result<Vec<constraints::Task>, Conflict> {
        tasks
            .iter()
            .map(|task| {
                Ok(constraints::Task {
                    start: self.var(task.start)?,
                    duration: self.var(task.duration)?,
                })
            })
            .collect()
    }

    fn index(&mut self, id: VarId, first: i64, len: usize) -> Result<Index, Conflict> {
        Ok(Index {
            var: self.var(id)?,
            first,
            len,
        })
    }

    pub fn view(&mut self, constraint: &Constraint) -> Outcome {
        if let Constraint::Linear(
            linear @ Linear {
                condition: Condition::Iff(literal),
                ..
            },
        ) = constraint
        {
            let terms = self.terms(linear)?;
            let atom = Sum::new(&self.engine.state, &terms, linear.rhs)
                .as_atom(linear.relation)
                .expect("it has one variable");
            self.posted.homes[literal.var.index()] =
                Home::Atom(if literal.positive { atom } else { !atom });
        }
        Ok(())
    }

    /// The atom under which a constraint holds, and whether it fails otherwise.
    fn condition(&self, condition: Condition) -> (Atom, bool) {
        match condition {
            Condition::Always => (Atom::TRUE, false),
            Condition::If(literal) => (self.posted.atom(literal), false),
            Condition::Iff(literal) => (self.posted.atom(literal), true),
        }
    }

    pub fn constraint(&mut self, number: usize, constraint: &Constraint) -> Outcome {
        match constraint {
            Constraint::Linear(linear) => self.linear(linear),
            Constraint::Clause {
                literals,
                condition,
            } => {
                let atoms: Vec<Atom> = literals
                    .iter()
                    .map(|&literal| self.posted.atom(literal))
                    .collect();
                match self.condition(*condition) {
                    (result, true) => boolean::post_any_iff(self.engine, &atoms, result),
                    (condition, false) => self
                        .engine
                        .add_clause(atoms.into_iter().chain([!condition])),
                }
            }
            Constraint::Xor(vars) => boolean::post_odd(
                self.engine,
                &vars
                    .iter()
                    .map(|&var| self.posted.atom(Literal::positive(var)))
                    .collect::<Vec<_>>(),
            ),
            Constraint::Member {
                var,
                set,
                condition,
            } => {
                let (var, (condition, is_reified)) = (self.var(*var)?, self.condition(*condition));
                boolean::post_member(self.engine, var, set, condition)?;
                if is_reified {
                    boolean::post_member(self.engine, var, &set.complement(), !condition)
                } else {
                    Ok(())
                }
            }
            Constraint::Arithmetic {
                operator,
                left,
                right,
                result,
            } => {
                let vars = self.vars(&[*left, *right, *result])?;
                arithmetic::post(self.engine, *operator, vars[0], vars[1], vars[2])
            }
            Constraint::Abs { var, result } => {
                let vars = self.vars(&[*var, *result])?;
                extremum::post_abs(self.engine, vars[0], vars[1])
            }
            Constraint::Extremum {
                maximum,
                vars,
                result,
            } => {
                let signed = |var: Var| Signed {
                    var,
                    negated: !maximum,
                };
                let (terms, result) = (
                    self.vars(vars)?.into_iter().map(signed).collect(),
                    signed(self.var(*result)?),
                );
                extremum::post_maximum(self.engine, terms, result)
            }
            Constraint::Element {
                index,
                first,
                cells,
                result,
            } => {
                let (index, result) =
                    (self.index(*index, *first, cells.len())?, self.var(*result)?);
                match cells {
                    Cells::Fixed(values) if is_by_value(self.model, self.usage, number) => {
                        element::post_fixed_domain(self.engine, index, values, result)
                    }
                    Cells::Fixed(values) => {
                        element::post_fixed_bounds(self.engine, index, values.clone(), result)
                    }
                    Cells::Vars(vars) => self
                        .vars(vars)
                        .and_then(|vars| element::post_variable(self.engine, index, vars, result)),
                }
            }
            Constraint::Element2d {
                row,
                column,
                cells,
                result,
            } => {
                let mut axis = |&(id, min, max): &(VarId, i64, i64)| {
                    self.index(id, min, (max - min + 1) as usize)
                };
                let (axes, result) = ([axis(row)?, axis(column)?], self.var(*result)?);
                match cells {
                    Cells::Fixed(values) if is_by_value(self.model, self.usage, number) => {
                        let row = |(at, &value): (usize, &i64)| {
                            [
                                axes[0].at(at / axes[1].len).value,
                                axes[1].at(at % axes[1].len).value,
                                value,
                            ]
                        };
                        table::post(
                            self.engine,
                            &[axes[0].var, axes[1].var, result],
                            &values.iter().enumerate().flat_map(row).collect::<Vec<_>>(),
                        )
                    }
                    Cells::Fixed(values) => element::post_matrix(
                        self.engine,
                        axes,
                        element::Cells::Fixed(values.clone()),
                        result,
                    ),
                    Cells::Vars(vars) => self.vars(vars).and_then(|vars| {
                        element::post_matrix(self.engine, axes, element::Cells::Vars(vars), result)
                    }),
                }
            }
            Constraint::AllDifferent { vars, consistency } => self
                .vars(vars)
                .and_then(|vars| all_different::post(self.engine, &vars, *consistency)),
            Constraint::AllDifferentExcept { vars, except } => self
                .vars(vars)
                .and_then(|vars| all_different::post_except(self.engine, &vars, except)),
            Constraint::Cardinality {
                vars,
                values,
                counts,
            } => self.packing(vars, &vec![1; vars.len()], values.iter().copied(), counts),
            // Presolve has kept the items to the bins.
            Constraint::BinPacking {
                bins,
                first,
                weights,
                loads,
            } => self.packing(bins, weights, *first.., loads),
            Constraint::Inverse { forward, backward } => {
                let mut indices =
                    |(ids, _): &(Vec<VarId>, i64), (others, first): &(Vec<VarId>, i64)| {
                        ids.iter()
                            .map(|&id| self.index(id, *first, others.len()))
                            .collect::<Result<Vec<_>, _>>()
                    };
                let (forward, backward) =
                    (indices(forward, backward)?, indices(backward, forward)?);
                inverse::post(self.engine, forward, backward)
            }
            Constraint::Table { vars, rows } => self
                .vars(vars)
                .and_then(|vars| table::post(self.engine, &vars, rows)),
            Constraint::Cumulative {
                tasks,
                usage,
                capacity,
            } => {
                let (tasks, usage, capacity) =
                    (self.tasks(tasks)?, self.vars(usage)?, self.var(*capacity)?);
                cumulative::post(self.engine, &tasks, &usage, capacity)
            }
            Constraint::Disjunctive { tasks, strict } => self
                .tasks(tasks)
                .and_then(|tasks| disjunctive::post(self.engine, &tasks, *strict)),
            Constraint::ArcSum(sum) => {
                let graph = Successors::new(self.vars(&sum.succ)?, sum.first);
                let mut members = None;
                if let Some(only) = &sum.only {
                    members = Some(
                        self.vars(&only.labels)?
                            .into_iter()
                            .map(|label| label.is(only.tour))
                            .collect(),
                    );
                }
                let total = self.var(sum.total)?;
                post_arc_sum(self.engine, graph, sum.values.clone(), total, members)
            }
            // These are posted with their routing problems.
            Constraint::Circuit(_)
            | Constraint::ResourceCircuit(_)
            | Constraint::WeightedSubcircuits { .. } => Ok(()),
            Constraint::WeightedCircuit { .. } => {
                unreachable!("recognition parts it into a circuit and a sum")
            }
        }
    }

    fn packing(
        &mut self,
        vars: &[VarId],
        weights: &[i64],
        values: impl Iterator<Item = i64>,
        loads: &[VarId],
    ) -> Outcome {
        let items = self.vars(vars)?.into_iter().zip(weights);
        let items = Vec::from_iter(items.map(|(var, &weight)| Item { var, weight }));
        let bins = self.vars(loads)?.into_iter().zip(values);
        let bins = Vec::from_iter(bins.map(|(load, value)| Bin { value, load }));
        packing::post(self.engine, &mut self.posted.flags, &items, &bins)
    }

    fn linear(&mut self, linear: &Linear) -> Outcome {
        let (terms, (condition, is_reified)) =
            (self.terms(linear)?, self.condition(linear.condition));
        let (sum, engine) = (
            Sum::new(&self.engine.state, &terms, linear.rhs),
            &mut *self.engine,
        );
        if is_reified {
            return linear::post_reified(engine, sum, linear.relation, condition);
        }
        if let (Consistency::Domain, Relation::Eq, Condition::Always, &[_, _, _]) = (
            linear.consistency,
            linear.relation,
            linear.condition,
            &terms[..],
        ) {
            post_sum_by_value(engine, terms, linear.rhs)?;
        }
        linear::post(engine, sum, linear.relation, condition)
    }
}
