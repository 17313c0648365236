//! No two variables take the same value.

mod bounds;
mod domain;
mod value;

use crate::engine::{Atom, Engine, Outcome, Var};
use crate::model::{Consistency, IntSet};

pub use domain::post as post_matching;

/// Domain consistency keeps arrays as long as the range of the values.
const MAX_WIDTH_FOR_MATCHING: u64 = 1 << 16;

pub fn post(engine: &mut Engine, vars: &[Var], consistency: Consistency) -> Outcome {
    let values = IntSet::from_ranges(vars.iter().flat_map(|&var| engine.state.ranges(var)));
    if !super::are_distinct(vars.iter().copied()) || values.len() < vars.len() as u64 {
        return engine.require(Atom::FALSE);
    }
    let Some((min, max)) = values.bounds().filter(|_| vars.len() > 1) else {
        return Ok(());
    };
    value::post_elimination(engine, vars);
    if values.len() == vars.len() as u64 {
        value::post_cover(engine, vars, values.values().collect());
    }
    match consistency {
        Consistency::Domain if max.abs_diff(min) < MAX_WIDTH_FOR_MATCHING => {
            post_matching(engine, vars, None)
        }
        Consistency::Value => {}
        _ if vars.len() > 2 => bounds::post(engine, vars),
        _ => {}
    }
    Ok(())
}
