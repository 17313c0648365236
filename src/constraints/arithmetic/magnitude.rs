//! The size of a variable without its sign.

use crate::constraints::extremum;
use crate::engine::{Conflict, Engine, State, Var};
use crate::model::IntSet;

/// The largest absolute value that `var` can take.
pub fn magnitude(state: &State, var: Var) -> i64 {
    state.max(var).max(-state.min(var))
}

/// A new variable of no greater magnitude than `var`.
pub fn bounded_by(engine: &mut Engine, var: Var) -> Var {
    let limit = magnitude(&engine.state, var);
    engine.state.new_var(&IntSet::range(-limit, limit))
}

/// A variable that equals `|var|`.
pub fn absolute(engine: &mut Engine, var: Var) -> Result<Var, Conflict> {
    if engine.state.min(var) >= 0 {
        return Ok(var);
    }
    let result = bounded_by(engine, var);
    extremum::post_abs(engine, var, result).map(|()| result)
}
