//! An element of an array of variables.

use super::Index;
use crate::constraints::equal::Equality;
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
    engine.add(
        Element {
            index,
            cells,
            result,
            support: [0; 2],
        },
        triggers,
    );
    Ok(())
}

struct Element {
    index: Index,
    cells: Vec<Var>,
    result: Var,
    /// A position that last reached the lower, and the upper, bound of the result.
    support: [usize; 2],
}

/// The notes below this are the sides of the result. The rest are `SIDES + 4 * position + rule`, for an equality.
const SIDES: usize = 2;

impl Element {
    fn equality(&self, position: usize) -> Equality {
        Equality {
            x: self.result.into(),
            y: self.cells[position].into(),
            offset: 0,
        }
    }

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
        while let Some(tag) = state.take_woken() {
            if tag == self.cells.len() {
                let mut from = 0;
                while let Some(position) = self.index.next(state, from) {
                    self.check(state, position)?;
                    state.spend(2);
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
                SIDES + 4 * position,
            );
        }
        for (side, negated) in [false, true].into_iter().enumerate() {
            let result = Signed {
                var: self.result,
                negated,
            };
            let least = |position: usize| {
                state.min(Signed {
                    var: self.cells[position],
                    negated,
                })
            };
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
                self.index.at(note / 4),
                self.equality(note / 4).explain_bound(atom, note % 4),
            ]);
        }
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
            term: Signed {
                var: self.cells[position],
                ..term
            },
            offset: 0,
        };
        let sources = self.index.positions(domains).map(cell).collect();
        vec![Rule {
            premises: self.index.removals(domains).collect(),
            claim: Claim::ReachesOneOf(sources),
        }]
    }
}
