//! The variables take the values of one row of a table. Clauses keep every value supported.

use crate::engine::{Atom, Engine, Outcome, Var};
use crate::model::IntSet;

use super::boolean;

/// `cells` is the table row by row.
pub fn post(engine: &mut Engine, vars: &[Var], cells: &[i64]) -> Outcome {
    let state = &engine.state;
    let possible = |row: &&[i64]| {
        row.iter()
            .zip(vars)
            .all(|(&value, &var)| state.contains(var, value))
    };
    let mut rows: Vec<&[i64]> = cells.chunks(vars.len()).filter(possible).collect();
    rows.sort_unstable();
    rows.dedup();
    if rows.is_empty() {
        return engine.require(Atom::FALSE);
    }
    let open: Vec<usize> = (0..vars.len())
        .filter(|&column| !state.is_fixed(vars[column]))
        .collect();
    match open[..] {
        [a] => boolean::post_member(
            engine,
            vars[a],
            &IntSet::from_values(rows.iter().map(|row| row[a])),
            Atom::TRUE,
        ),
        [a, b] => [(a, b), (b, a)].into_iter().try_for_each(|(own, other)| {
            post_supports(
                engine,
                vars[own],
                rows.iter()
                    .map(|row| (row[own], vars[other].is(row[other])))
                    .collect(),
            )
        }),
        _ => {
            let chosen: Vec<Atom> = rows.iter().map(|_| boolean::new_bool(engine)).collect();
            engine.add_clause(chosen.iter().copied())?;
            open.iter().try_for_each(|&column| {
                post_function(
                    engine,
                    vars[column],
                    rows.iter()
                        .zip(&chosen)
                        .map(|(row, &atom)| (row[column], atom))
                        .collect(),
                )
            })
        }
    }
}

/// Each case implies its value of `var`, and each value implies one of its cases.
pub fn post_function(engine: &mut Engine, var: Var, cases: Vec<(i64, Atom)>) -> Outcome {
    cases
        .iter()
        .try_for_each(|&(value, case)| engine.add_clause([!case, var.is(value)]))?;
    post_supports(engine, var, cases)
}

fn post_supports(engine: &mut Engine, var: Var, mut supports: Vec<(i64, Atom)>) -> Outcome {
    supports.sort_unstable();
    boolean::post_member(
        engine,
        var,
        &IntSet::from_values(supports.iter().map(|support| support.0)),
        Atom::TRUE,
    )?;
    for group in supports.chunk_by(|a, b| a.0 == b.0) {
        engine.add_clause(
            group
                .iter()
                .map(|support| support.1)
                .chain([var.is_not(group[0].0)]),
        )?;
    }
    Ok(())
}
