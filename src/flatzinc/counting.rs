//! Translates the globals that count variables by their values.

use super::arguments::Scope;
use super::syntax::Expr;
use crate::model::{Constraint, Relation, as_value};

/// How the count stands to the last argument.
#[derive(Clone, Copy)]
pub enum Comparison {
    Exactly,
    AtMost,
    AtLeast,
}

/// The count of a single value is a plain sum, which is the form that recognition reads best.
pub fn count(
    scope: &mut Scope,
    [vars, value, total]: &[Expr; 3],
    comparison: Comparison,
) -> Result<Constraint, String> {
    let (vars, value, total) = (scope.vars(vars)?, scope.int(value)?, scope.var(total)?);
    let sum = scope
        .model
        .add_flags(vars.into_iter().map(|var| (1, var)), value);
    Ok(Constraint::Linear(match comparison {
        Comparison::Exactly => sum.compared(Relation::Eq, total),
        Comparison::AtMost => sum.compared(Relation::Le, total),
        Comparison::AtLeast => sum.at_least(total),
    }))
}

pub fn cardinality(
    scope: &mut Scope,
    [vars, values, counts]: &[Expr; 3],
) -> Result<Constraint, String> {
    let (values, counts) = (scope.ints(values)?.to_vec(), scope.vars(counts)?);
    if values.len() != counts.len() {
        return Err("the values and the counts differ in number".into());
    }
    Ok(Constraint::Cardinality {
        vars: scope.vars(vars)?,
        values,
        counts,
    })
}

pub fn bin_packing(
    scope: &mut Scope,
    [loads, first, bins, weights]: &[Expr; 4],
) -> Result<Constraint, String> {
    let (loads, first) = (scope.vars(loads)?, scope.int(first)?);
    let (bins, weights) = (scope.vars(bins)?, scope.ints(weights)?.to_vec());
    if bins.len() != weights.len() {
        return Err("the items and the weights differ in number".into());
    }
    if weights.iter().any(|&weight| weight < 0) {
        return Err("the weights must not be negative".into());
    }
    if as_value(weights.iter().map(|&weight| i128::from(weight)).sum()).is_none() {
        return Err("the total weight must fit in 64 bits".into());
    }
    if as_value(i128::from(first) + loads.len() as i128).is_none() {
        return Err("the first index is too large".into());
    }
    Ok(Constraint::BinPacking {
        bins,
        first,
        weights,
        loads,
    })
}

pub fn all_different_except(
    scope: &mut Scope,
    [vars, except]: &[Expr; 2],
) -> Result<Constraint, String> {
    Ok(Constraint::AllDifferentExcept {
        vars: scope.vars(vars)?,
        except: scope.set(except)?,
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn arguments_that_do_not_fit_are_refused() {
        let most = crate::model::MAX_VALUE;
        for (call, cause) in [
            ("cardinality([1], [1, 2], [1])", "differ in number"),
            ("bin_packing([1], 1, [1], [1, 2])", "differ in number"),
            ("bin_packing([1], 1, [1], [-1])", "must not be negative"),
            (
                &format!("bin_packing([1], 1, [1, 1], [{most}, 1])"),
                "64 bits",
            ),
            (
                &format!("bin_packing([1, 0], {most}, [1], [1])"),
                "too large",
            ),
        ] {
            let text = format!("constraint wcircuit_{call}; solve satisfy;");
            let fault = crate::flatzinc::read(text.as_bytes()).err().unwrap();
            assert!(fault.message.ends_with(cause), "{}", fault.message);
        }
    }
}
