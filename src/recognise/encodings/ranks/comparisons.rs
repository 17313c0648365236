//! The flags that say that a variable has a value, or lies a set amount above another.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use crate::model::{Condition, Constraint, Linear, Literal, Model, Relation, VarId};

/// `high = low + gap`, or without `low`, `high = gap`. The gap is not negative if there are two, and
/// if it is zero they are in rising order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Equation {
    pub high: VarId,
    pub low: Option<VarId>,
    pub gap: i128,
}

impl Equation {
    pub fn between(high: VarId, low: VarId, gap: i128) -> Self {
        let is_turned = gap < 0 || (gap == 0 && low > high);
        let (high, low, gap) = if is_turned {
            (low, high, -gap)
        } else {
            (high, low, gap)
        };
        let low = Some(low);
        Self { high, low, gap }
    }
}

#[derive(Default)]
pub struct Comparisons {
    /// The literals that hold exactly if the equation does.
    pub literals: BTreeMap<Equation, Vec<Literal>>,
    /// By flag, with the index of the constraint that defines it.
    by_flag: HashMap<VarId, (Equation, usize)>,
}

impl Comparisons {
    /// Empty unless enough pairs of variables are asked to be one apart.
    pub fn of(model: &Model) -> Self {
        let read = |(index, constraint)| Some((index, comparison(model, constraint)?));
        let all = || model.constraints.iter().enumerate().filter_map(read);
        let is_step = |(_, (equation, _)): &(usize, (Equation, Literal))| {
            equation.low.is_some() && equation.gap == 1
        };
        let mut comparisons = Self::default();
        for (index, (equation, literal)) in
            all().filter(is_step).nth(5).into_iter().flat_map(|_| all())
        {
            comparisons
                .literals
                .entry(equation)
                .or_default()
                .push(literal);
            comparisons.by_flag.insert(literal.var, (equation, index));
        }
        comparisons
    }

    pub fn all(&self, equation: Equation) -> &[Literal] {
        self.literals.get(&equation).map_or(&[], Vec::as_slice)
    }

    /// Of several, the flag that is true then is the one that costs are written with.
    fn one(&self, equation: Equation) -> Option<Literal> {
        self.all(equation)
            .iter()
            .copied()
            .min_by_key(|literal| !literal.positive)
    }

    pub fn is_above(&self, high: VarId, low: VarId, gap: i128) -> Option<Literal> {
        self.one(Equation::between(high, low, gap))
    }

    pub fn has_value(&self, var: VarId, value: i64) -> Option<Literal> {
        self.one(Equation {
            high: var,
            low: None,
            gap: value.into(),
        })
    }

    pub fn equation_of(&self, flag: VarId) -> Option<Equation> {
        Some(self.by_flag.get(&flag)?.0)
    }

    pub fn source_of(&self, flag: VarId) -> Option<usize> {
        Some(self.by_flag.get(&flag)?.1)
    }
}

fn comparison(model: &Model, constraint: &Constraint) -> Option<(Equation, Literal)> {
    let Constraint::Linear(Linear {
        terms,
        relation: relation @ (Relation::Eq | Relation::Ne),
        rhs,
        condition: Condition::Iff(flag),
        ..
    }) = constraint
    else {
        return None;
    };
    let value = |var: VarId| model.fixed_value(var).map(i128::from);
    let alone = |high: VarId, gap: i128| Equation {
        high,
        low: None,
        gap,
    };
    let equation = match terms[..] {
        [(sign @ (1 | -1), var)] => alone(var, i128::from(sign) * rhs),
        [(1, high), (-1, low)] | [(-1, low), (1, high)] => match (value(high), value(low)) {
            (None, None) => Equation::between(high, low, *rhs),
            (None, Some(low)) => alone(high, rhs + low),
            (Some(high), _) => alone(low, high - rhs),
        },
        _ => return None,
    };
    let literal = if *relation == Relation::Eq {
        *flag
    } else {
        !*flag
    };
    model
        .fixed_value(flag.var)
        .is_none()
        .then_some((equation, literal))
}
