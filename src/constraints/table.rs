//! The variables take the values of one row of a table. Clauses keep every value supported.

use crate::engine::{Atom, Engine, Outcome, Var};
use crate::model::IntSet;

use super::boolean;

/// A value of a variable, and an atom that goes with it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Support {
    pub value: i64,
    pub atom: Atom,
}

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
        [column] => {
            let values = IntSet::from_values(rows.iter().map(|row| row[column]));
            boolean::post_member(engine, vars[column], &values, Atom::TRUE)
        }
        // With two columns, the values of one are the supports of the other.
        [a, b] => {
            for (own, other) in [(a, b), (b, a)] {
                let supports = rows.iter().map(|row| Support {
                    value: row[own],
                    atom: vars[other].is(row[other]),
                });
                post_supports(engine, vars[own], supports.collect())?;
            }
            Ok(())
        }
        // With more, a new Boolean for each row says that it is the one taken.
        _ => {
            let chosen: Vec<Atom> = rows.iter().map(|_| boolean::new_bool(engine)).collect();
            engine.add_clause(chosen.iter().copied())?;
            for column in open {
                let cases = rows.iter().zip(&chosen).map(|(row, &atom)| Support {
                    value: row[column],
                    atom,
                });
                post_function(engine, vars[column], cases.collect())?;
            }
            Ok(())
        }
    }
}

/// Each case implies its value of `var`, and each value implies one of its cases.
pub fn post_function(engine: &mut Engine, var: Var, cases: Vec<Support>) -> Outcome {
    for case in &cases {
        engine.add_clause([!case.atom, var.is(case.value)])?;
    }
    post_supports(engine, var, cases)
}

/// `var` takes a value only if the atom of one of that value's supports holds.
fn post_supports(engine: &mut Engine, var: Var, mut supports: Vec<Support>) -> Outcome {
    supports.sort_unstable();
    let values = IntSet::from_values(supports.iter().map(|support| support.value));
    boolean::post_member(engine, var, &values, Atom::TRUE)?;
    for group in supports.chunk_by(|a, b| a.value == b.value) {
        let atoms = group.iter().map(|support| support.atom);
        engine.add_clause(atoms.chain([var.is_not(group[0].value)]))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    const ROWS: [[i64; 3]; 4] = [[1, 1, 5], [1, 2, 7], [2, 2, 5], [4, 3, 5]];

    fn table(declared: [&str; 3]) -> Fixture<3> {
        Fixture::new(declared, |engine, vars| {
            post(engine, &vars, ROWS.as_flattened())
        })
    }

    #[test]
    fn three_open_columns_keep_the_values_of_the_rows_that_are_left() {
        let table = table(["0..9"; 3]);
        table.prunes(["0..9"; 3], ["1..2,4", "1..3", "5,7"]);
        table.prunes(["0..9", "2", "0..9"], ["1..2", "2", "5,7"]);
        table.prunes(["2..9", "0..9", "0..9"], ["2,4", "2..3", "5"]);
        table.fails(["1", "2", "5"]);
    }

    #[test]
    fn two_open_columns_support_each_other() {
        let table = table(["0..9", "0..9", "5"]);
        table.prunes(["1,4", "0..9", "5"], ["1,4", "1,3", "5"]);
        table.prunes(["0..9", "2..3", "5"], ["2,4", "2..3", "5"]);
        table.fails(["1", "2..3", "5"]);
    }

    #[test]
    fn one_open_column_is_a_set() {
        table(["0..9", "2", "7"]).prunes(["0..9", "2", "7"], ["1", "2", "7"]);
    }

    #[test]
    fn a_table_without_a_possible_row_fails() {
        table(["0..9", "3", "7"]).fails(["0..9", "3", "7"]);
    }
}
