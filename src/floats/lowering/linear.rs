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
        self.declare_within(var, grid, error, Interval::ALL)
    }

    /// The same, where the twin is known to stay within so many `units`.
    pub fn declare_within(
        &mut self,
        var: FloatId,
        grid: Grid,
        error: Error,
        units: Interval,
    ) -> Outcome<Twin> {
        let node = self.plan.node(var);
        if !error.reach().width().is_finite() {
            return Err(TOO_WIDE);
        }
        as_units(
            node.bounds()
                .scaled(grid.scale)
                .intersect(units)
                .finite_magnitude()
                / 2.0,
        )?;
        let implied = (node.implied.scaled(grid.scale) + error.span).intersect(units);
        let domain = outward(implied).intersect(&allowed(node.limits(), grid, error));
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
            Function::Choice { ref conditions, .. } => self.choose(conditions, &vars, twin),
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
    fn choose(&mut self, conditions: &[VarId], branches: &[VarId], result: Twin) {
        let mut earlier = Vec::new();
        for (&condition, &branch) in conditions.iter().zip(branches) {
            let condition = Literal::positive(condition);
            let equation = Linear::new(vec![(1, result.var), (-1, branch)], Relation::Eq, 0);
            // On a fine grid, a disequality would refute the values of a free variable one by one.
            let is_free = result.error.drift > 0.0;
            let is_equal = self.flag(
                equation,
                if is_free {
                    Condition::If
                } else {
                    Condition::Iff
                },
            );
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

    /// A new Boolean, which is the constraint's condition.
    pub fn flag(&mut self, linear: Linear, condition: fn(Literal) -> Condition) -> Literal {
        let flag = Literal::positive(self.model.add_variable(Variable {
            domain: IntSet::range(0, 1),
            is_bool: true,
            introduced: true,
        }));
        self.post(Constraint::Linear(Linear {
            condition: condition(flag),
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
