//! Ties each load to the Booleans that put items in its bin. It prunes as a linear equation for
//! each bin would, but keeps its sums up to date instead of adding them anew.

use crate::engine::{
    Atom, Cell, Engine, Events, Op, Outcome, Past, Priority, Propagator, Signed, State, Var,
};

/// An item that may go in a bin, and the Boolean that says whether it does.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub flag: Var,
    pub weight: i64,
}

/// The candidates have distinct flags, and come heaviest first.
pub fn post(engine: &mut Engine, load: Var, candidates: Vec<Candidate>) {
    let on_flag = |(tag, own): (usize, &Candidate)| own.flag.on(Events::FIXED).tagged(tag);
    let mut triggers = Vec::from_iter(candidates.iter().enumerate().map(on_flag));
    triggers.push(load.on(Events::BOUNDS));
    let total = candidates.iter().map(|own| own.weight).sum();
    let propagator = Load {
        load,
        candidates,
        packed: engine.state.new_cell(0),
        possible: engine.state.new_cell(total),
    };
    engine.add(propagator, triggers);
}

/// A note is the index of the candidate that was decided, or the number of them for the load.
struct Load {
    load: Var,
    candidates: Vec<Candidate>,
    /// The weight that is in, and the weight that is in or may be.
    packed: Cell,
    possible: Cell,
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
                state.post(own.is_in(own.weight <= room), state.lazy(index))?;
            }
        }
        Ok(())
    }

    fn explain(&mut self, past: Past, atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        match self.candidates.get(note as usize) {
            Some(own) => self.explain_item(past, own.weight, atom.holds_for(1), reason),
            None => self.explain_load(past, atom, reason),
        }
    }
}

impl Candidate {
    fn is_in(self, is_in: bool) -> Atom {
        if is_in {
            self.flag.at_least(1)
        } else {
            self.flag.at_most(0)
        }
    }
}

/// A lower bound on the load, or on its negative, and the facts since the root that raised it.
struct Evidence {
    term: Signed,
    least: i64,
    causes: Vec<Cause>,
}

/// A fact about an item, and its position on the trail.
struct Cause {
    atom: Atom,
    weight: i64,
    position: u32,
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

    /// The items that are in bound the load, and those that are out bound its negative.
    fn evidence(&self, past: Past, negated: bool) -> Evidence {
        let (mut least, mut causes) = (0, Vec::new());
        for &Candidate { flag, weight } in &self.candidates {
            let term = Signed::new(flag, negated);
            let (min, position) = past.min_and_position(term);
            least += weight * min;
            if min > past.domains.root_min(term) {
                causes.push(Cause {
                    atom: term.at_least(min),
                    weight,
                    position,
                });
            }
        }
        Evidence {
            term: Signed::new(self.load, negated),
            least,
            causes,
        }
    }

    fn explain_load(&self, past: Past, atom: Atom, reason: &mut Vec<Atom>) {
        let evidence = self.evidence(past, atom.op == Op::Le);
        let spare = evidence.least - evidence.term.apply(atom.value);
        blame(evidence.causes, spare, reason);
    }

    /// On the other side, the item would push the load past one of its bounds.
    fn explain_item(&self, past: Past, weight: i64, is_in: bool, reason: &mut Vec<Atom>) {
        let evidence = self.evidence(past, is_in);
        let (term, reached) = (evidence.term, evidence.least + weight);
        let root_max = past.domains.root_max(term);
        if reached > root_max {
            blame(evidence.causes, reached - root_max - 1, reason);
        } else {
            let max = past.max(term);
            let unused = blame(evidence.causes, reached - max - 1, reason);
            reason.push(term.at_most(max + unused));
        }
    }
}

/// Adds the causes to the reason, but for the oldest that weigh at most `spare` together. Returns
/// what is left of that.
fn blame(mut causes: Vec<Cause>, mut spare: i64, reason: &mut Vec<Atom>) -> i64 {
    if spare > 0 {
        causes.sort_unstable_by_key(|cause| cause.position);
    }
    for Cause { atom, weight, .. } in causes {
        if weight <= spare {
            spare -= weight;
        } else {
            reason.push(atom);
        }
    }
    spare
}
