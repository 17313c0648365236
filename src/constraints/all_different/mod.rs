//! No two variables take the same value.

mod bounds;
mod cover;
mod domain;
mod except;
mod value;

use super::distinct::are_distinct;
use crate::engine::{Atom, Engine, Outcome, Var};
use crate::model::{Consistency, IntSet};

pub use domain::post as post_matching;
pub use except::post as post_except;

/// Domain consistency keeps arrays as long as the range of the values.
const MAX_WIDTH_FOR_MATCHING: u64 = 1 << 16;

pub fn post(engine: &mut Engine, vars: &[Var], consistency: Consistency) -> Outcome {
    let values = IntSet::from_ranges(vars.iter().flat_map(|&var| engine.state.ranges(var)));
    if !are_distinct(vars.iter().copied()) || values.len() < vars.len() as u64 {
        return engine.require(Atom::FALSE);
    }
    let Some((min, max)) = values.bounds().filter(|_| vars.len() > 1) else {
        return Ok(());
    };
    value::post(engine, vars, IntSet::default());
    if values.len() == vars.len() as u64 {
        cover::post(engine, vars, values.values().collect());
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    fn all_different(declared: &str, consistency: Consistency) -> Fixture<3> {
        Fixture::new([declared; 3], move |engine, vars| {
            post(engine, &vars, consistency)
        })
    }

    #[test]
    fn each_consistency_prunes_more_than_the_one_before() {
        let [value, bounds, domain] =
            [Consistency::Value, Consistency::Bounds, Consistency::Domain]
                .map(|consistency| all_different("1..5", consistency));
        value.prunes(["2", "1..5", "1..5"], ["2", "1,3..5", "1,3..5"]);
        value.keeps(["1..2", "1..2", "1..5"]);
        bounds.prunes(["1..2", "1..2", "1..5"], ["1..2", "1..2", "3..5"]);
        bounds.keeps(["2,4", "2,4", "1..5"]);
        domain.prunes(["2,4", "2,4", "1..5"], ["2,4", "2,4", "1,3,5"]);
    }

    #[test]
    fn a_permutation_uses_every_value() {
        all_different("1..3", Consistency::Value)
            .prunes(["1,3", "1,3", "1..3"], ["1,3", "1,3", "2"]);
    }

    #[test]
    fn too_few_values_or_a_repeated_variable_fail_at_once() {
        all_different("1,5", Consistency::Value).fails(["1,5"; 3]);
        Fixture::new(["1..5"], |engine, [x]| {
            post(engine, &[x, x], Consistency::Value)
        })
        .fails(["1..5"]);
    }
}
