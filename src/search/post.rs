//! Turns a presolved model into engine variables, clauses and propagators.

use crate::circuit::{Aims, PostedRoute, Settings};
use crate::constraints::element::{self, Index};
use crate::constraints::linear::{self, Sum};
use crate::constraints::{
    self, all_different, arithmetic, boolean, cumulative, disjunctive, extremum, inverse, table,
};
use crate::engine::{Atom, Conflict, Engine, Outcome, Signed, State, Var};
use crate::model::{
    Cells, Condition, Consistency, Constraint, IntSet, Linear, Literal, Model, Relation, Task,
    VarId,
};
use crate::presolve::{Presolved, Usage};

/// The most cells for which a constraint that can use holes gets a literal for each.
const MAX_CELLS_BY_VALUE: u64 = 20_000;
const MAX_MATRIX_CELLS_BY_VALUE: usize = 1_000;

/// Where each variable of the model is in the engine.
#[derive(Clone, Copy)]
enum Home {
    Var(Var),
    /// A Boolean that only says whether an atom holds needs no variable of its own.
    Atom(Atom),
}

pub struct Posted {
    homes: Vec<Home>,
}

impl Posted {
    pub fn var(&mut self, engine: &mut Engine, id: VarId) -> Result<Var, Conflict> {
        let atom = match self.homes[id.index()] {
            Home::Var(var) => return Ok(var),
            Home::Atom(atom) => atom,
        };
        let own = boolean::new_bool(engine);
        self.homes[id.index()] = Home::Var(own.var);
        boolean::post_equivalent(engine, own, atom).map(|()| own.var)
    }

    pub fn vars(&mut self, engine: &mut Engine, ids: &[VarId]) -> Result<Vec<Var>, Conflict> {
        ids.iter().map(|&id| self.var(engine, id)).collect()
    }

    /// The engine variable that decides this one.
    pub fn decider(&self, id: VarId) -> Var {
        match self.homes[id.index()] {
            Home::Var(var) | Home::Atom(Atom { var, .. }) => var,
        }
    }

    fn atom(&self, literal: Literal) -> Atom {
        let atom = match self.homes[literal.var.index()] {
            Home::Var(var) => var.at_least(1),
            Home::Atom(atom) => atom,
        };
        if literal.positive { atom } else { !atom }
    }

    #[cfg(test)]
    pub fn equals(&self, id: VarId, value: i64) -> Atom {
        match self.homes[id.index()] {
            Home::Var(var) => var.is(value),
            Home::Atom(_) => self.atom(Literal {
                var: id,
                positive: value == 1,
            }),
        }
    }

    /// All variables must be fixed.
    pub fn value(&self, state: &State, id: VarId) -> i64 {
        match self.homes[id.index()] {
            Home::Var(var) => state.min(var),
            Home::Atom(atom) => state.is_true(atom).into(),
        }
    }
}

pub fn post<'a>(
    engine: &mut Engine,
    presolved: &'a Presolved,
    settings: &Settings,
    aims: Aims,
) -> Result<(Posted, Vec<PostedRoute<'a>>), Conflict> {
    let (model, usage) = (&presolved.model, &presolved.usage);
    let mut is_viewed = vec![false; model.variables.len()];
    let is_view: Vec<bool> = (model.constraints.iter())
        .map(|constraint| {
            viewed_bool(model, constraint)
                .is_some_and(|var| !std::mem::replace(&mut is_viewed[var.index()], true))
        })
        .collect();
    let domains = domains(model, usage);
    if domains.iter().any(IntSet::is_empty) {
        return Err(Conflict);
    }
    let home = |(domain, &is_viewed): (&IntSet, &bool)| {
        if is_viewed {
            Home::Atom(Atom::TRUE)
        } else {
            Home::Var(engine.state.new_var(domain))
        }
    };
    let posted = Posted {
        homes: domains.iter().zip(&is_viewed).map(home).collect(),
    };
    let mut poster = Poster {
        engine,
        model,
        usage,
        posted,
    };
    for (constraint, _) in model
        .constraints
        .iter()
        .zip(&is_view)
        .filter(|(_, is_view)| **is_view)
    {
        poster.view(constraint)?;
    }
    for (index, constraint) in model
        .constraints
        .iter()
        .enumerate()
        .filter(|(index, _)| !is_view[*index])
    {
        poster.constraint(index, constraint)?;
    }
    let mut posted = poster.posted;
    let routes = presolved.routes.iter().map(|route| {
        PostedRoute::post(engine, route, settings, aims, |engine, id| {
            posted.var(engine, id)
        })
    });
    let routes = routes.collect::<Result<_, _>>()?;
    Ok((posted, routes))
}

/// The Boolean that a constraint defines as a comparison of one integer variable with a constant.
fn viewed_bool(model: &Model, constraint: &Constraint) -> Option<VarId> {
    let Constraint::Linear(Linear {
        terms,
        condition: Condition::Iff(literal),
        ..
    }) = constraint
    else {
        return None;
    };
    let is_bool = |var: VarId| model.domain(var).bounds() == Some((0, 1));
    let mut open = terms
        .iter()
        .filter(|term| model.fixed_value(term.1).is_none());
    (open.next().is_some_and(|term| !is_bool(term.1))
        && open.next().is_none()
        && is_bool(literal.var))
    .then_some(literal.var)
}

fn is_by_value(model: &Model, usage: &Usage, index: usize) -> bool {
    match &model.constraints[index] {
        Constraint::Element {
            index: selector,
            cells: Cells::Fixed(_),
            result,
            ..
        } => {
            model.domain(*selector).len() <= MAX_CELLS_BY_VALUE
                && (model.domain(*result).len() <= 2 || usage.needs_values(model, *result, index))
        }
        Constraint::Element2d {
            cells: Cells::Fixed(cells),
            result,
            ..
        } => cells.len() <= MAX_MATRIX_CELLS_BY_VALUE && usage.needs_values(model, *result, index),
        _ => false,
    }
}

/// The result of an element that is propagated by value starts with the values of its cells only.
fn domains(model: &Model, usage: &Usage) -> Vec<IntSet> {
    let mut domains: Vec<IntSet> = model
        .variables
        .iter()
        .map(|variable| variable.domain.clone())
        .collect();
    for (index, constraint) in model.constraints.iter().enumerate() {
        if let Constraint::Element {
            cells: Cells::Fixed(cells),
            result,
            ..
        }
        | Constraint::Element2d {
            cells: Cells::Fixed(cells),
            result,
            ..
        } = constraint
            && model.domain(*result).len() > 2
            && is_by_value(model, usage, index)
        {
            domains[result.index()] =
                domains[result.index()].intersect(&IntSet::from_values(cells.iter().copied()));
        }
    }
    domains
}

struct Poster<'a> {
    engine: &'a mut Engine,
    model: &'a Model,
    usage: &'a Usage,
    posted: Posted,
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

    fn view(&mut self, constraint: &Constraint) -> Outcome {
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

    fn constraint(&mut self, number: usize, constraint: &Constraint) -> Outcome {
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
            Constraint::Circuit(_)
            | Constraint::WeightedCircuit { .. }
            | Constraint::TimedCircuit { .. }
            | Constraint::WeightedSubcircuits { .. } => {
                unreachable!("presolve turns circuits into routes")
            }
        }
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

/// The compiler asks for domain consistency on the sums that index a matrix. They have three terms.
fn post_sum_by_value(engine: &mut Engine, mut terms: Vec<(i64, Var)>, rhs: i128) -> Outcome {
    let state = &engine.state;
    terms.sort_by_key(|term| state.size(term.1));
    let [(a, x), (b, y), (c, z)] = terms[..] else {
        return Ok(());
    };
    if c == 0 || state.size(x).saturating_mul(state.size(y)) > MAX_MATRIX_CELLS_BY_VALUE as u64 {
        return Ok(());
    }
    let row = |u: i64, v: i64| {
        let rest = rhs - i128::from(a) * i128::from(u) - i128::from(b) * i128::from(v);
        Some([
            u,
            v,
            i64::try_from(rest / i128::from(c))
                .ok()
                .filter(|_| rest % i128::from(c) == 0)?,
        ])
    };
    let rows: Vec<i64> = state
        .values(x)
        .flat_map(|u| state.values(y).filter_map(move |v| row(u, v)))
        .flatten()
        .collect();
    table::post(engine, &[x, y, z], &rows)
}
