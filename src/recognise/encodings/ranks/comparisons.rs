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

#[derive(Clone)]
pub enum Test {
    Known(bool),
    /// Empty if the model has no word for it.
    Open(Vec<Literal>),
}

impl Test {
    pub fn literals(&self) -> &[Literal] {
        match self {
            Self::Known(_) => &[],
            Self::Open(literals) => literals,
        }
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

    /// The literals that hold exactly if `high = low + gap`, the positive ones first. `low` is a
    /// variable, or else zero.
    pub fn test(&self, model: &Model, high: VarId, low: Option<VarId>, gap: i128) -> Test {
        let value = |var: VarId| model.fixed_value(var).map(i128::from);
        let (var, wanted) = match (value(high), low.map_or(Some(0), value), low) {
            (Some(high), Some(low), _) => return Test::Known(high == low + gap),
            (Some(high), None, Some(low)) => (low, high - gap),
            (None, None, Some(low)) if low == high => return Test::Known(gap == 0),
            (None, None, Some(low)) => return self.named(Equation::between(high, low, gap), None),
            (_, low, _) => (high, low.unwrap_or(0) + gap),
        };
        if !i64::try_from(wanted).is_ok_and(|wanted| model.domain(var).contains(wanted)) {
            return Test::Known(false);
        }
        // A variable of 0 and 1 is its own flag.
        let positive = wanted == 1;
        let own = (model.domain(var).bounds() == Some((0, 1))).then_some(Literal { var, positive });
        self.named(
            Equation {
                high: var,
                low: None,
                gap: wanted,
            },
            own,
        )
    }

    fn named(&self, equation: Equation, own: Option<Literal>) -> Test {
        let mut literals: Vec<Literal> = self
            .literals
            .get(&equation)
            .into_iter()
            .flatten()
            .copied()
            .chain(own)
            .collect();
        literals.sort_by_key(|literal| !literal.positive);
        Test::Open(literals)
    }

    pub fn equation_of(&self, flag: VarId) -> Option<Equation> {
        Some(self.by_flag.get(&flag)?.0)
    }

    /// Whether the constraint compares one variable with a constant.
    pub fn tests_a_value(&self, model: &Model, index: usize) -> bool {
        comparison(model, &model.constraints[index]).is_some_and(|own| own.0.low.is_none())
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
