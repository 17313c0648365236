//! An element of an array of constants.

use std::sync::Arc;

use super::index::Index;
use crate::constraints::table::{self, Support};
use crate::engine::{
    Atom, Cell, Engine, Events, Outcome, Past, Priority, Propagator, Signed, State, Var,
};

/// Keeps every value of the result supported.
pub fn post_fixed_domain(
    engine: &mut Engine,
    index: Index,
    values: &[i64],
    result: Var,
) -> Outcome {
    index.confine(engine)?;
    let cases = index
        .positions(&engine.state)
        .map(|position| Support {
            value: values[position],
            atom: index.at(position),
        })
        .collect();
    table::post_function(engine, result, cases)
}

/// Keeps only the bounds of the result supported, and needs no literal for each cell.
pub fn post_fixed_bounds(
    engine: &mut Engine,
    index: Index,
    values: Arc<[i64]>,
    result: Var,
) -> Outcome {
    index.confine(engine)?;
    // The values are copied beside their positions, so that sorting reads memory in order.
    let entry = |position: usize| Entry {
        position,
        value: values[position],
    };
    let mut sorted: Vec<Entry> = index.positions(&engine.state).map(entry).collect();
    sorted.sort_unstable_by_key(|entry| entry.value);
    let order = sorted.iter().map(|entry| entry.position as u32).collect();
    let skipped = [engine.state.new_cell(0), engine.state.new_cell(0)];
    let triggers = [index.var.on(Events::ANY), result.on(Events::BOUNDS)];
    let propagator = Bounds {
        index,
        values,
        result,
        order,
        skipped,
    };
    engine.add(propagator, triggers);
    Ok(())
}

#[derive(Clone, Copy)]
struct Entry {
    position: usize,
    value: i64,
}

/// Side 0 is the lower bound of the result; side 1 is the lower bound of its negative. A note is
/// the side.
struct Bounds {
    index: Index,
    values: Arc<[i64]>,
    result: Var,
    /// The positions by rising value.
    order: Vec<u32>,
    /// How many positions at each end of `order` are gone.
    skipped: [Cell; 2],
}

impl Bounds {
    fn side(&self, side: usize) -> Signed {
        Signed::new(self.result, side == 1)
    }

    /// The positions from rank `from` on, with their values as that side sees them.
    fn cells(&self, side: usize, from: usize) -> impl Iterator<Item = Entry> + '_ {
        (from..self.order.len()).map(move |rank| {
            let position = self.order[if side == 0 {
                rank
            } else {
                self.order.len() - 1 - rank
            }] as usize;
            let value = self.side(side).apply(self.values[position]);
            Entry { position, value }
        })
    }
}

impl Propagator for Bounds {
    fn name(&self) -> &'static str {
        "element"
    }

    fn priority(&self) -> Priority {
        Priority::Cheap
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        for side in 0..2 {
            if let Some(position) = self.index.position(state) {
                return state.imply(
                    self.result.is(self.values[position]),
                    &[self.index.at(position)],
                );
            }
            let (result, from) = (self.side(side), state.get(self.skipped[side]) as usize);
            // Drop the cells below the bound. The first that stays is the new bound.
            for (steps, Entry { position, value }) in self.cells(side, from).enumerate() {
                if !self.index.allows(state, position) {
                    continue;
                }
                if value < state.min(result) {
                    state.imply(!self.index.at(position), &[result.at_least(value + 1)])?;
                    continue;
                }
                state.set(self.skipped[side], (from + steps) as i64);
                state.post(result.at_least(value), state.lazy(side))?;
                break;
            }
        }
        Ok(())
    }

    fn explain(&mut self, _past: Past, atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        let bound = self.side(note as usize).apply(atom.value);
        let below = self
            .cells(note as usize, 0)
            .take_while(|entry| entry.value < bound);
        reason.extend(below.map(|entry| !self.index.at(entry.position)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    const VALUES: [i64; 5] = [7, 3, 9, 3, 5];

    fn by_bounds() -> Fixture<2> {
        Fixture::new(["0..9", "0..99"], |engine, [index, result]| {
            let index = Index::counting_from_one(index, VALUES.len());
            post_fixed_bounds(engine, index, VALUES.into(), result)
        })
    }

    #[test]
    fn the_result_lies_between_the_cells_that_are_left() {
        by_bounds().prunes(["0..9", "0..99"], ["1..5", "3..9"]);
        by_bounds().prunes(["1,5", "0..99"], ["1,5", "5..7"]);
    }

    #[test]
    fn cells_beyond_the_bounds_of_the_result_are_dropped() {
        by_bounds().prunes(["1..5", "4..8"], ["1,5", "5..7"]);
        by_bounds().fails(["2..4", "4..8"]);
    }

    #[test]
    fn a_fixed_index_fixes_the_result() {
        by_bounds().prunes(["1", "0..99"], ["1", "7"]);
    }

    #[test]
    fn by_value_holes_carry_over_in_both_directions() {
        let element = Fixture::new(["0..9", "0..99"], |engine, [index, result]| {
            let index = Index::counting_from_one(index, VALUES.len());
            post_fixed_domain(engine, index, &VALUES, result)
        });
        element.prunes(["0..9", "0..99"], ["1..5", "3,5,7,9"]);
        element.prunes(["2..5", "0..99"], ["2..5", "3,5,9"]);
        element.prunes(["1..5", "3,9"], ["2..4", "3,9"]);
        element.fails(["1,5", "3,9"]);
    }
}
