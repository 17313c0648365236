//! No two variables take the same value, unless that value is an exception.

use super::value;
use crate::constraints::boolean;
use crate::engine::{Atom, Engine, Outcome, Var};
use crate::model::{Consistency, IntSet};

pub fn post(engine: &mut Engine, vars: &[Var], except: &IntSet) -> Outcome {
    let mut vars = vars.to_vec();
    vars.sort_unstable();
    for pair in vars.windows(2).filter(|pair| pair[0] == pair[1]) {
        boolean::post_member(engine, pair[0], except, Atom::TRUE)?;
    }
    vars.dedup();
    let has_no_exception = |var: &Var| {
        let domain = IntSet::from_ranges(engine.state.ranges(*var));
        domain.intersect(except).is_empty()
    };
    let strict = Vec::from_iter(vars.iter().copied().filter(has_no_exception));
    if strict.len() < vars.len() {
        value::post(engine, &vars, except.clone());
    }
    super::post(engine, &strict, Consistency::Unspecified)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    fn except_zero(declared: [&str; 3]) -> Fixture<3> {
        Fixture::new(declared, |engine, vars| {
            post(engine, &vars, &IntSet::range(0, 0))
        })
    }

    #[test]
    fn only_an_exception_may_be_shared() {
        let distinct = except_zero(["-1..2"; 3]);
        distinct.prunes(["1", "0..1", "-1..2"], ["1", "0", "-1..0,2"]);
        distinct.keeps(["0", "0", "-1..2"]);
        distinct.fails(["2", "0", "2"]);
    }

    #[test]
    fn variables_without_an_exception_are_all_different() {
        except_zero(["1..5"; 3]).prunes(["1..2", "1..2", "1..5"], ["1..2", "1..2", "3..5"]);
    }

    #[test]
    fn a_repeated_variable_takes_an_exception() {
        let twice = Fixture::new(["1..5"], |engine, [x]| {
            post(engine, &[x, x], &IntSet::from_values([2, 4]))
        });
        twice.prunes(["1..5"], ["2,4"]);
    }
}
