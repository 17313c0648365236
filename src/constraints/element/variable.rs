//! An element of an array of variables.

use super::index::Index;
use crate::constraints::equal::{BOUND_RULES, Equality};
use crate::engine::{
    Atom, Claim, Domains, Engine, Events, Outcome, Past, Priority, Propagator, Rule, Shifted,
    Signed, State, Var,
};

pub fn post_variable(engine: &mut Engine, index: Index, cells: Vec<Var>, result: Var) -> Outcome {
    index.confine(engine)?;
    let live = index
        .positions(&engine.state)
        .map(|position| cells[position].on(Events::ANY).tagged(position));
    let triggers: Vec<_> = live
        .chain([
            result.on(Events::ANY).tagged(cells.len()),
            index.var.on(Events::ANY),
        ])
        .collect();
    let propagator = Element {
        index,
        cells,
        result,
        support: [0; 2],
    };
    engine.add(propagator, triggers);
    Ok(())
}

struct Element {
    index: Index,
    cells: Vec<Var>,
    result: Var,
    /// A position that last reached the lower, and the upper, bound of the result.
    support: [usize; 2],
}

/// The notes below this are the sides of the result. The rest are
/// `SIDES + BOUND_RULES * position + rule`, for an equality.
const SIDES: usize = 2;

/// Comparing a cell with the result reads it from both sides.
const STEPS_PER_CHECK: usize = 2;

impl Element {
    fn equality(&self, position: usize) -> Equality {
        Equality {
            x: self.result.into(),
            y: self.cells[position].into(),
            offset: 0,
        }
    }

    /// Drops a position whose cell cannot equal the result.
    #[inline]
    fn check(&self, state: &mut State, position: usize) -> Outcome {
        match self.equality(position).refutation(state) {
            Some(refutation) => state.imply(!self.index.at(position), &refutation),
            None => Ok(()),
        }
    }
}

impl Propagator for Element {
    fn name(&self) -> &'static str {
        "element of variables"
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        // A cell's tag is its position. The tag after those is the result's, which concerns every
        // cell.
        while let Some(tag) = state.take_woken() {
            if tag == self.cells.len() {
                let mut from = 0;
                while let Some(position) = self.index.next(state, from) {
                    self.check(state, position)?;
                    state.spend(STEPS_PER_CHECK);
                    from = position + 1;
                }
            } else if self.index.allows(state, tag) {
                self.check(state, tag)?;
            }
        }
        if let Some(position) = self.index.position(state) {
            return self.equality(position).enforce(
                state,
                [self.index.at(position), Atom::TRUE],
                SIDES + BOUND_RULES * position,
            );
        }
        // Each bound of the result moves up to the lowest cell, unless its support still reaches
        // it.
        for (side, negated) in [false, true].into_iter().enumerate() {
            let result = Signed::new(self.result, negated);
            let least = |position: usize| state.min(Signed::new(self.cells[position], negated));
            if self.index.allows(state, self.support[side])
                && least(self.support[side]) <= state.min(result)
            {
                continue;
            }
            self.support[side] = self
                .index
                .positions(state)
                .min_by_key(|&position| least(position))
                .unwrap_or(0);
            state.post(result.at_least(least(self.support[side])), state.lazy(side))?;
            state.spend(self.cells.len());
        }
        Ok(())
    }

    fn explain(&mut self, past: Past, atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        if let Some(note) = (note as usize).checked_sub(SIDES) {
            return reason.extend([
                self.index.at(note / BOUND_RULES),
                self.equality(note / BOUND_RULES)
                    .explain_bound(atom, note % BOUND_RULES),
            ]);
        }
        // Each cell was beyond the bound, or gone. One that is gone at the root costs no blame.
        for (position, &cell) in self.cells.iter().enumerate() {
            let (bound, gone) = (Atom { var: cell, ..atom }, !self.index.at(position));
            let gone_at_root = past.is_true(gone) && past.domains.level_of(gone) == 0;
            reason.push(if !gone_at_root && past.is_true(bound) {
                bound
            } else {
                gone
            });
        }
    }

    fn rules(&self, domains: &Domains, term: Signed) -> Vec<Rule> {
        if let Some(position) = self.index.position(domains) {
            return self
                .equality(position)
                .rules(term, &[self.index.at(position)]);
        }
        if term.var != self.result {
            return Vec::new();
        }
        let cell = |position: usize| Shifted {
            term: Signed::new(self.cells[position], term.negated),
            offset: 0,
        };
        let sources = self.index.positions(domains).map(cell).collect();
        vec![Rule {
            premises: self.index.removals(domains).collect(),
            claim: Claim::ReachesOneOf(sources),
        }]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    /// The variables are the index, three cells, and the result.
    fn element(declared: [&str; 5]) -> Fixture<5> {
        Fixture::new(declared, |engine, [index, a, b, c, result]| {
            let index = Index::counting_from_one(index, 3);
            post_variable(engine, index, vec![a, b, c], result)
        })
    }

    #[test]
    fn the_result_lies_between_the_cells_that_are_left() {
        element(["0..9"; 5]).prunes(
            ["0..9", "2..3", "0..1", "5..7", "0..9"],
            ["1..3", "2..3", "0..1", "5..7", "0..7"],
        );
        element(["0..9"; 5]).prunes(
            ["1,3", "2..3", "0..9", "5..7", "0..9"],
            ["1,3", "2..3", "0..9", "5..7", "2..7"],
        );
    }

    #[test]
    fn a_change_of_the_result_drops_the_cells_that_cannot_equal_it() {
        let element = element(["1..3", "0..9", "0..2", "0..9", "0..9"]);
        element.prunes(
            ["1..3", "0..9", "0..2", "0..9", "3..9"],
            ["1,3", "0..9", "0..2", "0..9", "3..9"],
        );
    }

    #[test]
    fn a_change_of_a_cell_drops_it_if_it_cannot_equal_the_result() {
        let element = element(["1..3", "0..9", "0..9", "0..9", "3,5"]);
        element.prunes(
            ["1..3", "0..9", "4", "0..9", "3,5"],
            ["1,3", "0..9", "4", "0..9", "3,5"],
        );
    }

    #[test]
    fn the_chosen_cell_equals_the_result() {
        element(["0..9"; 5]).prunes(
            ["2", "0..9", "1,4..9", "0..9", "0..6"],
            ["2", "0..9", "1,4..6", "0..9", "1,4..6"],
        );
        element(["0..9"; 5]).fails(["1..3", "0..2", "1..3", "8..9", "4..7"]);
    }
}
