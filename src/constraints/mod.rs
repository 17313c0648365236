//! The general propagators, one kind of constraint to a file. Each file's `post` functions work at the root.

pub mod all_different;
pub mod arithmetic;
pub mod boolean;
pub mod cumulative;
pub mod disjunctive;
pub mod element;
pub mod equal;
pub mod extremum;
pub mod inverse;
pub mod linear;
pub mod table;

use crate::engine::Var;

/// A task of a scheduling constraint.
#[derive(Clone, Copy)]
pub struct Task {
    pub start: Var,
    pub duration: Var,
}

fn are_distinct(vars: impl IntoIterator<Item = Var>) -> bool {
    let mut vars: Vec<Var> = vars.into_iter().collect();
    vars.sort_unstable();
    vars.windows(2).all(|pair| pair[0] != pair[1])
}
