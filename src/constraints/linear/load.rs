//! Ties a bin's load to the Booleans that put items in it. It prunes and explains as a linear
//! equation would, but keeps its sums up to date instead of adding them anew.

use super::at_most::AtMost;
use super::sum::{Sum, Term};
use crate::engine::{
    Atom, Cell, Engine, Events, Op, Outcome, Past, Priority, Propagator, Signed, State, Var,
};

/// An item that may go in a bin, and the Boolean that says whether it does.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub flag: Var,
    pub weight: i64,
}

/// The candidates have distinct flags and positive weights, and come heaviest first.
pub fn post(engine: &mut Engine, load: Var, candidates: Vec<Candidate>) {
    let on_flag = |(tag, own): (usize, &Candidate)| own.flag.on(Events::FIXED).tagged(tag);
    let mut triggers = Vec::from_iter(candidates.iter().enumerate().map(on_flag));
    triggers.push(load.on(Events::BOUNDS));
    let total = candidates.iter().map(|own| own.weight).sum();
    let excess = excess(load, &candidates);
    let propagator = Load {
        items_fill: AtMost::new(excess.mirrored(0), Atom::TRUE),
        items_fit: AtMost::new(excess, Atom::TRUE),
        load,
        candidates,
        packed: engine.state.new_cell(0),
        possible: engine.state.new_cell(total),
    };
    engine.add(propagator, triggers);
}

/// The weight of the items that are in, less the load.
fn excess(load: Var, candidates: &[Candidate]) -> Sum {
    let term = |own: &Candidate| Term {
        weight: own.weight,
        x: own.flag.into(),
    };
    let mut terms = Vec::from_iter(candidates.iter().map(term));
    terms.push(Term {
        weight: 1,
        x: -Signed::from(load),
    });
    Sum { terms, rhs: 0 }
}

/// A note is the index of the candidate that was decided, or the number of them for the load.
struct Load {
    load: Var,
    candidates: Vec<Candidate>,
    /// The weight that is in, and the weight that is in or may be.
    packed: Cell,
    possible: Cell,
    /// The two halves of the equation, with their terms in the order of the notes. They only explain.
    items_fit: AtMost,
    items_fill: AtMost,
}

impl Propagator for Load {
    fn name(&self) -> &'static str {
        "load"
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        self.book_changes(state);
        let (packed, possible) = (state.get(self.packed), state.get(self.possible));
        let reason = state.lazy(self.candidates.len());
        state.post(self.load.at_least(packed), reason)?;
        state.post(self.load.at_most(possible), reason)?;
        let room = state.max(self.load) - packed;
        let surplus = possible - state.min(self.load);
        // An open item weighs at most all open items together.
        if room.min(surplus) >= possible - packed {
            return Ok(());
        }
        let is_decisive = |own: &&Candidate| own.weight > room.min(surplus);
        for (index, own) in self.candidates.iter().take_while(is_decisive).enumerate() {
            state.spend(1);
            if !state.is_fixed(own.flag) {
                let atom = if own.weight > room {
                    own.flag.at_most(0)
                } else {
                    own.flag.at_least(1)
                };
                state.post(atom, state.lazy(index))?;
            }
        }
        Ok(())
    }

    fn explain(&mut self, past: Past, atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        let is_by_what_is_in = if note as usize == self.candidates.len() {
            atom.op == Op::Ge
        } else {
            atom.holds_for(0)
        };
        if is_by_what_is_in {
            self.items_fit.explain(past, atom, note, reason);
        } else {
            self.items_fill.explain(past, atom, note, reason);
        }
    }
}

impl Load {
    /// A flag wakes it once when it is fixed, so each is booked once.
    fn book_changes(&self, state: &mut State) {
        while let Some(tag) = state.take_woken() {
            let Candidate { flag, weight } = self.candidates[tag];
            match state.value(flag) {
                Some(0) => state.set(self.possible, state.get(self.possible) - weight),
                Some(_) => state.set(self.packed, state.get(self.packed) + weight),
                None => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    #[test]
    fn the_load_and_the_flags_bound_each_other() {
        let bin = Fixture::new(
            ["0..1", "0..1", "0..1", "0..20"],
            |engine, [a, b, c, load]| {
                let candidates =
                    [(a, 5), (b, 3), (c, 2)].map(|(flag, weight)| Candidate { flag, weight });
                post(engine, load, candidates.to_vec());
                Ok(())
            },
        );
        bin.prunes(["1", "0..1", "0", "0..20"], ["1", "0..1", "0", "5..8"]);
        bin.prunes(["0..1", "0..1", "0..1", "6..7"], ["1", "0", "1", "7"]);
        bin.fails(["0..1", "0..1", "0..1", "9"]);
    }
}
