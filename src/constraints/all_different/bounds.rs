//! Bounds consistency: an interval that holds as many variables as it has values (a Hall interval)
//! is closed to all others.

use crate::engine::{Atom, Engine, Events, Outcome, Priority, Propagator, Signed, State, Var};

/// Each term is sorted, and then placed by binary search.
const STEPS_PER_TERM: usize = 10;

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
    /// The atoms by which the terms that were placed in `min..=max` cannot leave it.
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
        // A block that holds or touches `min` grows by one. Otherwise `min` starts a new block.
        if self.blocks.get(at).is_some_and(|block| block.min <= min) {
            self.blocks[at].max += 1;
        } else {
            self.blocks.insert(at, Block { min, max: min });
        }
        self.placed.push(self.blocks[at].max);
        // Blocks that now touch become one.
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
        state.spend(STEPS_PER_TERM * self.terms.len());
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
            // A lower bound inside a Hall interval moves past it.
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    fn distinct() -> Fixture<4> {
        Fixture::new(["1..9"; 4], |engine, vars| {
            post(engine, &vars);
            Ok(())
        })
    }

    #[test]
    fn bounds_move_out_of_a_hall_interval() {
        distinct().prunes(
            ["4..5", "4..5", "4..9", "1..5"],
            ["4..5", "4..5", "6..9", "1..3"],
        );
        distinct().prunes(
            ["1..2", "2..3", "1..3", "2..9"],
            ["1..2", "2..3", "1..3", "4..9"],
        );
    }

    #[test]
    fn an_interval_with_more_variables_than_values_fails() {
        distinct().fails(["4..6"; 4]);
        distinct().keeps(["4..7"; 4]);
    }
}
