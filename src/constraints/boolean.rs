//! Constraints that become clauses: reified disjunction, parity and set membership.

use crate::engine::{Atom, Engine, Outcome, Var};
use crate::model::IntSet;

/// Up to this many values, a set or a gap in it is written value by value, which propagates holes too.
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
        let (before, after) = (pair[0].1, pair[1].0);
        if after.abs_diff(before) <= FEW_VALUES {
            (before + 1..after)
                .try_for_each(|value| engine.add_clause([!condition, var.is_not(value)]))?;
        } else {
            engine.add_clause([!condition, var.at_most(before), var.at_least(after)])?;
        }
    }
    if set.len() <= FEW_VALUES && !engine.state.is_true(condition) {
        engine.add_clause(set.values().map(|value| var.is(value)).chain([!condition]))?;
    }
    Ok(())
}
