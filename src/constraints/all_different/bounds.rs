//! Bounds consistency: an interval that holds as many variables as it has values (a Hall interval) is closed to
//! all others.

use crate::engine::{Atom, Engine, Events, Outcome, Priority, Propagator, Signed, State, Var};

pub fn post(engine: &mut Engine, vars: &[Var]) {
    for negated in [false, true] {
        let terms = vars.iter().map(|&var| Signed { var, negated }).collect();
        let propagator = LowerBounds {
            terms,
            placed: Vec::new(),
            blocks: Vec::new(),
        };
        engine.add(propagator, vars.iter().map(|var| var.on(Events::BOUNDS)));
    }
}

/// Takes the terms by rising upper bound, and gives each the lowest free value.
struct LowerBounds {
    terms: Vec<Signed>,
    /// The value given to each term so far.
    placed: Vec<i64>,
    /// The maximal runs of given values, ascending.
    blocks: Vec<Block>,
}

#[derive(Clone, Copy)]
struct Block {
    min: i64,
    max: i64,
}

impl LowerBounds {
    fn confined(&self, min: i64, max: i64) -> Vec<Atom> {
        let inside = self
            .terms
            .iter()
            .zip(&self.placed)
            .filter(|(_, value)| (min..=max).contains(value));
        inside
            .flat_map(|(x, _)| [x.at_least(min), x.at_most(max)])
            .collect()
    }

    /// Gives the lowest free value from `min` on, and returns the block that it ends up in.
    fn place(&mut self, min: i64) -> Block {
        let at = self.blocks.partition_point(|block| block.max < min - 1);
        if self.blocks.get(at).is_some_and(|block| block.min <= min) {
            self.blocks[at].max += 1;
        } else {
            self.blocks.insert(at, Block { min, max: min });
        }
        self.placed.push(self.blocks[at].max);
        if self
            .blocks
            .get(at + 1)
            .is_some_and(|next| next.min - 1 == self.blocks[at].max)
        {
            self.blocks[at].max = self.blocks.remove(at + 1).max;
        }
        self.blocks[at]
    }
}

impl Propagator for LowerBounds {
    fn name(&self) -> &'static str {
        "all different (bounds)"
    }

    fn priority(&self) -> Priority {
        Priority::Global
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        state.spend(10 * self.terms.len());
        self.terms.sort_by_key(|&x| state.max(x));
        self.placed.clear();
        self.blocks.clear();
        let mut halls: Vec<Block> = Vec::new();
        for index in 0..self.terms.len() {
            let x = self.terms[index];
            let hall_at = |min: i64| {
                halls
                    .get(halls.partition_point(|hall| hall.max < min))
                    .filter(|hall| hall.min <= min)
            };
            while let Some(hall) = hall_at(state.min(x)) {
                let mut because = self.confined(hall.min, hall.max);
                because.push(x.at_least(hall.min));
                state.imply(x.at_least(hall.max + 1), &because)?;
            }
            // A full block is a Hall interval, so the lowest free value is within the bounds.
            let block = self.place(state.min(x));
            if block.max == state.max(x) {
                halls.truncate(halls.partition_point(|hall| hall.min < block.min));
                halls.push(block);
            }
        }
        Ok(())
    }
}
