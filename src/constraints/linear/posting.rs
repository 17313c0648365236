//! Chooses the clauses or propagators for a linear constraint, by its relation and its shape.

use super::sum::{Sum, Term, product};
use super::{at_most, differs, divisibility};
use crate::constraints::equal;
use crate::engine::{Atom, Engine, Outcome, Var};
use crate::model::Relation;

/// Posts `condition -> sum relation rhs`.
pub fn post(engine: &mut Engine, mut sum: Sum, relation: Relation, condition: Atom) -> Outcome {
    if engine.state.is_false(condition) {
        return Ok(());
    }
    if let Some(atom) = sum.as_atom(relation) {
        return engine.add_clause([!condition, atom]);
    }
    // A sum is a multiple of the common factor of its weights, so it equals no other constant.
    let is_exact = sum.reduce();
    match relation {
        Relation::Eq if !is_exact => return engine.require(!condition),
        Relation::Ne if !is_exact => return Ok(()),
        _ => {}
    }
    if let [a, b] = sum.terms[..] {
        let has_two_values = |term: Term| engine.state.size(term.x.var) == 2;
        if let Some(pair) = [[a, b], [b, a]]
            .into_iter()
            .find(|pair| has_two_values(pair[0]))
        {
            post_cases(engine, pair, sum.rhs, relation, condition)?;
            // While both cases of an equation are open, their clauses give no bounds.
            if relation != Relation::Eq {
                return Ok(());
            }
        }
    }
    match (relation, &sum.terms[..]) {
        (Relation::Le, _) => at_most::post(engine, sum, condition),
        (Relation::Eq, &[a, b]) if a.weight == 1 && b.weight == 1 => {
            equal::post(engine, a.x, -b.x, sum.rhs, condition)
        }
        (Relation::Eq, _) => {
            divisibility::post(engine, &sum, condition);
            at_most::post(engine, sum.mirrored(0), condition);
            at_most::post(engine, sum, condition);
        }
        (Relation::Ne, _) => differs::post(engine, sum, condition),
    }
    Ok(())
}

/// The first term has two values, and each of them leaves one atom on the other term.
fn post_cases(
    engine: &mut Engine,
    [Term { weight, x }, other]: [Term; 2],
    rhs: i128,
    relation: Relation,
    condition: Atom,
) -> Outcome {
    let (min, max) = (engine.state.min(x), engine.state.max(x));
    // What an inequality demands at the lower value, it demands at the higher one too.
    let is_low = if relation == Relation::Le {
        Atom::TRUE
    } else {
        x.at_most(min)
    };
    for (value, case) in [(min, is_low), (max, x.at_least(max))] {
        let rest = Sum {
            terms: vec![other],
            rhs: rhs - product(weight, value),
        };
        let atom = rest.as_atom(relation).expect("it has one term");
        engine.add_clause([!condition, !case, atom])?;
    }
    Ok(())
}

/// Posts `result <-> sum relation rhs`.
pub fn post_reified(engine: &mut Engine, sum: Sum, relation: Relation, result: Atom) -> Outcome {
    match relation {
        Relation::Le => post(engine, sum.mirrored(-1), Relation::Le, !result)?,
        Relation::Eq => post(engine, sum.clone(), Relation::Ne, !result)?,
        Relation::Ne => post(engine, sum.clone(), Relation::Eq, !result)?,
    }
    post(engine, sum, relation, result)
}

/// Posts `condition -> sum(terms) relation rhs`.
pub fn post_terms(
    engine: &mut Engine,
    terms: &[(i64, Var)],
    relation: Relation,
    rhs: i128,
    condition: Atom,
) -> Outcome {
    let sum = Sum::new(&engine.state, terms, rhs);
    post(engine, sum, relation, condition)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    /// The variables are `x`, `y` and the condition of `a * x + b * y relation rhs`.
    fn implied(x: &str, [a, b]: [i64; 2], relation: Relation, rhs: i128) -> Fixture<3> {
        Fixture::new([x, "0..9", "0..1"], move |engine, [x, y, on]| {
            post_terms(engine, &[(a, x), (b, y)], relation, rhs, on.is(1))
        })
    }

    #[test]
    fn one_open_variable_leaves_an_atom() {
        let sum = implied("2", [1, 3], Relation::Le, 13);
        sum.prunes(["2", "0..9", "1"], ["2", "0..3", "1"]);
        sum.prunes(["2", "4..9", "0..1"], ["2", "4..9", "0"]);
        sum.fails(["2", "4..9", "1"]);
    }

    #[test]
    fn an_even_sum_is_never_odd() {
        implied("0..9", [2, 4], Relation::Eq, 7)
            .prunes(["0..9", "0..9", "0..1"], ["0..9", "0..9", "0"]);
        implied("0..9", [2, 4], Relation::Ne, 7).keeps(["1", "1", "1"]);
    }

    #[test]
    fn each_of_two_values_leaves_an_atom() {
        let sum = implied("1,5", [1, 1], Relation::Le, 6);
        sum.prunes(["1,5", "0..9", "1"], ["1,5", "0..5", "1"]);
        sum.prunes(["5", "0..9", "1"], ["5", "0..1", "1"]);
        sum.prunes(["1,5", "2..9", "1"], ["1", "2..5", "1"]);
        sum.fails(["5", "2..9", "1"]);
    }

    #[test]
    fn an_equation_bounds_its_terms_from_both_sides() {
        let sum = implied("0..9", [1, 2], Relation::Eq, 12);
        sum.prunes(["0..9", "0..9", "1"], ["0..8", "2..6", "1"]);
        sum.fails(["3", "0..9", "1"]);
    }

    #[test]
    fn a_wide_equation_is_checked_for_divisibility() {
        let sum = Fixture::new(
            ["0..99", "0..99", "0..9", "0..1"],
            |engine, [x, y, z, on]| {
                let terms = [(2, x), (4, y), (1, z)];
                post_terms(engine, &terms, Relation::Eq, 101, on.is(1))
            },
        );
        sum.prunes(
            ["0..99", "0..99", "2", "0..1"],
            ["0..99", "0..99", "2", "0"],
        );
    }

    #[test]
    fn an_equation_of_unit_weights_carries_holes() {
        implied("0..9", [1, 1], Relation::Eq, 9)
            .prunes(["1,3,8", "0..9", "1"], ["1,3,8", "1,6,8", "1"]);
    }

    #[test]
    fn a_repeated_variable_is_one_term() {
        let twice = Fixture::new(["0..9"], |engine, [x]| {
            post_terms(engine, &[(3, x), (-1, x)], Relation::Le, 7, Atom::TRUE)
        });
        twice.prunes(["0..9"], ["0..3"]);
    }

    /// The variables are `x`, `y` and the truth of `x + y relation 6`.
    fn reified(relation: Relation) -> Fixture<3> {
        Fixture::new(["0..9", "0..9", "0..1"], move |engine, [x, y, result]| {
            let sum = Sum::new(&engine.state, &[(1, x), (1, y)], 6);
            post_reified(engine, sum, relation, result.is(1))
        })
    }

    #[test]
    fn a_false_result_enforces_the_opposite_relation() {
        reified(Relation::Le).prunes(["2", "0..9", "0"], ["2", "5..9", "0"]);
        reified(Relation::Eq).prunes(["2", "0..9", "0"], ["2", "0..3,5..9", "0"]);
        reified(Relation::Ne).prunes(["2", "0..9", "0"], ["2", "4", "0"]);
        reified(Relation::Le).fails(["2", "4", "0"]);
    }

    #[test]
    fn the_result_follows_the_sum() {
        reified(Relation::Le).prunes(["0..2", "0..4", "0..1"], ["0..2", "0..4", "1"]);
        reified(Relation::Le).prunes(["3..9", "4..9", "0..1"], ["3..9", "4..9", "0"]);
    }
}
