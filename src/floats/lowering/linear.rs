//! The twins of free variables, and of the functions that keep the units of their inputs.

use super::twins::{Outcome, TOO_WIDE, Twins, as_units, outward};
use crate::floats::function::{FloatId, Function, Term};
use crate::floats::grid::{Error, Grid, Twin};
use crate::floats::interval::Interval;
use crate::floats::scales::Scale;
use crate::model::{
    Cells, Condition, Constraint, IntSet, Linear, Literal, Relation, VarId, Variable,
};

impl Twins<'_> {
    /// An integer variable for `var`, with the domain that its bounds and its error leave.
    pub fn declare(&mut self, var: FloatId, grid: Grid, error: Error) -> Outcome<Twin> {
        let node = self.plan.node(var);
        if !error.reach().width().is_finite() {
            return Err(TOO_WIDE);
        }
        as_units(node.bounds().finite_magnitude() * grid.scale / 2.0)?;
        let implied = outward(node.implied.scaled(grid.scale) + error.span);
        let domain = implied.intersect(&allowed(node.limits(), grid, error));
        let var = self.model.add_variable(Variable {
            domain,
            is_bool: false,
            introduced: node.variable.introduced,
        });
        Ok(Twin {
            var,
            scale: grid.scale,
            error,
        })
    }

    pub fn sum(
        &mut self,
        var: FloatId,
        terms: &[Term],
        constant: f64,
        scale: &Scale,
    ) -> Outcome<Twin> {
        let grid = self.grid_for(terms, scale);
        let mut sum = self.scaled(terms, grid)?;
        let (constant, error) = grid.units(constant);
        let twin = self.declare(var, grid, sum.error.plus(error))?;
        sum.terms.push((-1, twin.var));
        self.post_linear(sum.terms, Relation::Eq, (-as_units(constant)?).into())?;
        Ok(twin)
    }

    /// For a `Select`, a `Choice`, an `Extremum` or an `Abs`, which take the value of one input.
    pub fn one_of(&mut self, var: FloatId, function: &Function, scale: &Scale) -> Outcome<Twin> {
        let terms = Vec::from_iter(function.inputs().iter().map(|input| input.times(1.0)));
        let grid = self.grid_for(&terms, scale);
        let (mut vars, mut error) = (Vec::new(), Error::default());
        for term in terms {
            let input = self.at(term.var, grid)?;
            vars.push(input.var);
            error = error.or(input.error);
        }
        if let Function::Abs(_) = function {
            error = error.times(Interval::new(-1.0, 1.0));
        }
        let twin = self.declare(var, grid, error)?;
        let result = twin.var;
        match *function {
            Function::Select { index, .. } => self.post(index.element(Cells::Vars(vars), result)),
            Function::Choice { ref conditions, .. } => self.choose(conditions, &vars, result),
            Function::Extremum { maximum, .. } => self.post(Constraint::Extremum {
                maximum,
                vars,
                result,
            }),
            _ => self.post(Constraint::Abs {
                var: vars[0],
                result,
            }),
        }
        Ok(twin)
    }

    /// States the choice as the compiler does for integers, because the recognisers know that form.
    fn choose(&mut self, conditions: &[VarId], branches: &[VarId], result: VarId) {
        let mut earlier = Vec::new();
        for (&condition, &branch) in conditions.iter().zip(branches) {
            let condition = Literal::positive(condition);
            let is_equal = self.flag_of(Linear::new(
                vec![(1, result), (-1, branch)],
                Relation::Eq,
                0,
            ));
            let mut literals = [&earlier[..], &[is_equal]].concat();
            if self.model.fixed_value(condition.var) != Some(1) {
                literals.push(!condition);
            }
            self.post(Constraint::Clause {
                literals,
                condition: Condition::Always,
            });
            earlier.push(condition);
        }
    }

    /// A new Boolean that says whether the constraint holds.
    pub fn flag_of(&mut self, linear: Linear) -> Literal {
        let flag = Literal::positive(self.model.add_variable(Variable {
            domain: IntSet::range(0, 1),
            is_bool: true,
            introduced: true,
        }));
        self.post(Constraint::Linear(Linear {
            condition: Condition::Iff(flag),
            ..linear
        }));
        flag
    }
}

/// The integers that can stand for a value within the limits.
fn allowed(limits: Interval, grid: Grid, error: Error) -> IntSet {
    IntSet::clamped(
        grid.at_least(limits.min, error.span.min),
        grid.at_most(limits.max, error.span.max),
    )
}
