//! Constraints that become clauses: reified disjunction, parity and set membership.

use crate::engine::{Atom, Engine, Outcome, Var};
use crate::model::IntSet;

/// Up to this many values, a set or a gap in it is written value by value, which propagates holes
/// too.
const FEW_VALUES: u64 = 64;

pub fn new_bool(engine: &mut Engine) -> Atom {
    engine.state.new_var(&IntSet::range(0, 1)).at_least(1)
}

pub fn post_equivalent(engine: &mut Engine, a: Atom, b: Atom) -> Outcome {
    post_any_iff(engine, &[a], b)
}

pub fn post_any_iff(engine: &mut Engine, atoms: &[Atom], result: Atom) -> Outcome {
    engine.add_clause(atoms.iter().copied().chain([!result]))?;
    atoms
        .iter()
        .try_for_each(|&atom| engine.add_clause([!atom, result]))
}

/// An odd number of the atoms is true.
pub fn post_odd(engine: &mut Engine, atoms: &[Atom]) -> Outcome {
    // Each new Boolean says whether an odd number of the atoms so far is true.
    let mut odd = Atom::FALSE;
    for &atom in atoms {
        let next = new_bool(engine);
        for clause in [
            [odd, atom, !next],
            [!odd, !atom, !next],
            [odd, !atom, next],
            [!odd, atom, next],
        ] {
            engine.add_clause(clause)?;
        }
        odd = next;
    }
    engine.require(odd)
}

/// `condition` implies that `var` is in `set`.
pub fn post_member(engine: &mut Engine, var: Var, set: &IntSet, condition: Atom) -> Outcome {
    let (min, max) = engine.state.bounds(var);
    let set = set.intersect(&IntSet::range(min, max));
    let Some((min, max)) = set.bounds() else {
        return engine.require(!condition);
    };
    engine.add_clause([!condition, var.at_least(min)])?;
    engine.add_clause([!condition, var.at_most(max)])?;
    for pair in set.ranges().windows(2) {
        let ((_, before), (after, _)) = (pair[0], pair[1]);
        if after.abs_diff(before) <= FEW_VALUES {
            for value in before + 1..after {
                engine.add_clause([!condition, var.is_not(value)])?;
            }
        } else {
            engine.add_clause([!condition, var.at_most(before), var.at_least(after)])?;
        }
    }
    // An open condition also fails when the members are removed one by one.
    if set.len() <= FEW_VALUES && !engine.state.is_true(condition) {
        engine.add_clause(set.values().map(|value| var.is(value)).chain([!condition]))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    #[test]
    fn a_disjunction_and_its_result_follow_each_other() {
        let any = Fixture::new(["0..1"; 3], |engine, [a, b, result]| {
            post_any_iff(engine, &[a.is(1), b.is(1)], result.is(1))
        });
        any.prunes(["1", "0..1", "0..1"], ["1", "0..1", "1"]);
        any.prunes(["0", "0", "0..1"], ["0", "0", "0"]);
        any.prunes(["0", "0..1", "1"], ["0", "1", "1"]);
        any.prunes(["0..1", "0..1", "0"], ["0", "0", "0"]);
        any.fails(["0", "0", "1"]);
    }

    #[test]
    fn equivalent_atoms_are_settled_together() {
        let same = Fixture::new(["0..9"; 2], |engine, [x, y]| {
            post_equivalent(engine, x.is(3), y.at_least(5))
        });
        same.prunes(["3", "0..9"], ["3", "5..9"]);
        same.prunes(["0..9", "0..4"], ["0..2,4..9", "0..4"]);
        same.fails(["4..9", "5..9"]);
    }

    #[test]
    fn the_last_open_atom_makes_the_count_odd() {
        let odd = Fixture::new(["0..1"; 3], |engine, vars| {
            post_odd(engine, &vars.map(|var| var.is(1)))
        });
        odd.prunes(["1", "1", "0..1"], ["1", "1", "1"]);
        odd.prunes(["1", "0..1", "0"], ["1", "0", "0"]);
        odd.keeps(["1", "0..1", "0..1"]);
        odd.fails(["1", "0", "1"]);
    }

    fn member(declared: &str) -> Fixture<2> {
        Fixture::new([declared, "0..1"], |engine, [x, on]| {
            post_member(engine, x, &IntSet::from_values([2, 3, 6, 500]), on.is(1))
        })
    }

    #[test]
    fn a_member_loses_its_bounds_and_narrow_gaps() {
        member("0..999").prunes(["0..999", "1"], ["2..3,6..500", "1"]);
        member("0..999").keeps(["0..999", "0..1"]);
    }

    #[test]
    fn a_bound_in_a_wide_gap_jumps_over_it() {
        member("0..999").prunes(["0..400", "1"], ["2..3,6", "1"]);
        member("0..999").fails(["7..499", "1"]);
    }

    #[test]
    fn membership_is_false_when_no_member_is_left() {
        member("0..999").prunes(["0..1,4..5,7..9", "0..1"], ["0..1,4..5,7..9", "0"]);
        member("7..9").prunes(["7..9", "0..1"], ["7..9", "0"]);
    }
}
