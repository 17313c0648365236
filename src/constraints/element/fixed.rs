//! An element of an array of constants.

use std::sync::Arc;

use super::Index;
use crate::constraints::table;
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
        .map(|position| (values[position], index.at(position)))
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
    let mut sorted: Vec<(i64, u32)> = index
        .positions(&engine.state)
        .map(|at| (values[at], at as u32))
        .collect();
    sorted.sort_unstable_by_key(|cell| cell.0);
    let order = sorted.iter().map(|cell| cell.1).collect();
    let skipped = [engine.state.new_cell(0), engine.state.new_cell(0)];
    let triggers = [index.var.on(Events::ANY), result.on(Events::BOUNDS)];
    engine.add(
        Bounds {
            index,
            values,
            result,
            order,
            skipped,
        },
        triggers,
    );
    Ok(())
}

/// Side 0 is the lower bound of the result; side 1 is the lower bound of its negative. A note is the side.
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
        Signed {
            var: self.result,
            negated: side == 1,
        }
    }

    /// The positions from rank `from` on, with their values as that side sees them.
    fn cells(&self, side: usize, from: usize) -> impl Iterator<Item = (usize, i64)> + '_ {
        (from..self.order.len()).map(move |rank| {
            let position = self.order[if side == 0 {
                rank
            } else {
                self.order.len() - 1 - rank
            }] as usize;
            (position, self.side(side).apply(self.values[position]))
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
            for (steps, (position, value)) in self.cells(side, from).enumerate() {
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
            .take_while(|cell| cell.1 < bound);
        reason.extend(below.map(|(position, _)| !self.index.at(position)));
    }
}
