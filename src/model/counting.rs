//! Counts as sums of flags, each of which says that one variable has one value.

use super::{Condition, Constraint, IntSet, Linear, Literal, Model, Relation, VarId, Variable};

/// The weighted number of variables that have one value: `constant + sum(terms)`.
#[derive(Default)]
pub struct FlagSum {
    terms: Vec<(i64, VarId)>,
    constant: i128,
}

impl FlagSum {
    /// `sum - total` stands in `relation` to zero.
    pub fn compared(mut self, relation: Relation, total: VarId) -> Linear {
        self.terms.push((-1, total));
        Linear::new(self.terms, relation, -self.constant)
    }

    pub fn at_least(mut self, total: VarId) -> Linear {
        self.terms.iter_mut().for_each(|term| term.0 = -term.0);
        self.terms.push((1, total));
        Linear::new(self.terms, Relation::Le, self.constant)
    }
}

impl Model {
    /// Adds the flags that it takes to sum the weights of the variables that have `value`.
    pub fn add_flags(
        &mut self,
        weighted: impl IntoIterator<Item = (i64, VarId)>,
        value: i64,
    ) -> FlagSum {
        let mut sum = FlagSum::default();
        for (weight, var) in weighted {
            let domain = self.domain(var);
            if weight == 0 || !domain.contains(value) {
                continue;
            }
            match (domain.bounds(), value) {
                (Some((min, max)), _) if min == max => sum.constant += i128::from(weight),
                // A bit is its own flag.
                (Some((0, 1)), 1) => sum.terms.push((weight, var)),
                (Some((0, 1)), _) => {
                    sum.constant += i128::from(weight);
                    sum.terms.push((-weight, var));
                }
                _ => sum.terms.push((weight, self.add_flag(var, value))),
            }
        }
        sum
    }

    fn add_flag(&mut self, var: VarId, value: i64) -> VarId {
        let flag = self.add_variable(Variable {
            domain: IntSet::range(0, 1),
            is_bool: true,
            introduced: true,
        });
        let terms = vec![(1, var), (-1, self.constant(value))];
        self.constraints.push(Constraint::Linear(Linear {
            condition: Condition::Iff(Literal::positive(flag)),
            ..Linear::new(terms, Relation::Eq, 0)
        }));
        flag
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_open_integer_gets_a_flag() {
        let mut model = Model::default();
        let [bit, fixed, apart, open, total] = [(0, 1), (0, 0), (1, 5), (0, 5), (0, 99)]
            .map(|(min, max)| model.add_auxiliary(IntSet::range(min, max)));
        let sum = model.add_flags([(2, bit), (3, fixed), (5, apart), (7, open)], 0);
        let equation = sum.compared(Relation::Eq, total);
        assert_eq!(equation.terms, [(-2, bit), (7, VarId(5)), (-1, total)]);
        assert_eq!((equation.rhs, model.constraints.len()), (-5, 1));
    }
}
