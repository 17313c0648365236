//! Whether a constraint names a variable twice.

use crate::engine::Var;

pub fn are_distinct(vars: impl IntoIterator<Item = Var>) -> bool {
    let mut vars: Vec<Var> = vars.into_iter().collect();
    vars.sort_unstable();
    vars.windows(2).all(|pair| pair[0] != pair[1])
}
