//! An element of a matrix, selected by row and column. The result is propagated in its bounds.

use std::sync::Arc;

use super::index::Index;
use crate::constraints::equal::{BOUND_RULES, Equality};
use crate::engine::{
    Atom, Claim, Domains, Engine, Events, Outcome, Past, Priority, Propagator, Rule, Shifted,
    Signed, State, Var,
};

/// Row by row.
pub enum Cells {
    Fixed(Arc<[i64]>),
    Vars(Vec<Var>),
}

pub fn post_matrix(engine: &mut Engine, axes: [Index; 2], cells: Cells, result: Var) -> Outcome {
    axes.iter().try_for_each(|axis| axis.confine(engine))?;
    let mut triggers = vec![
        axes[0].var.on(Events::ANY),
        axes[1].var.on(Events::ANY),
        result.on(Events::BOUNDS),
    ];
    if let Cells::Vars(vars) = &cells {
        triggers.extend(vars.iter().map(|var| var.on(Events::BOUNDS)));
    }
    let partner = axes.map(|axis| vec![0; axis.len]);
    let propagator = Matrix {
        axes,
        cells,
        result,
        partner,
        support: [[0; 2]; 2],
    };
    engine.add(propagator, triggers);
    Ok(())
}

struct Matrix {
    axes: [Index; 2],
    cells: Cells,
    result: Var,
    /// For each row a column, and for each column a row, whose cell last fitted the result.
    partner: [Vec<usize>; 2],
    /// A cell that last reached the lower, and the upper, bound of the result.
    support: [[usize; 2]; 2],
}

/// Notes 0 and 1 are the sides of the result; then come the four rules of an equality, then the two
/// axes.
const EQUALITY: usize = 2;
const AXES: usize = EQUALITY + BOUND_RULES;

/// Checking the partner of a row or column reads a cell and both bounds of the result.
const STEPS_PER_LINE: usize = 4;

/// A cell as a variable plus a constant, so that both kinds of matrix are read alike.
struct Content {
    var: Var,
    constant: i64,
}

/// The row and column of a cell, from its position along `axis` and along the other.
fn place(axis: usize, own: usize, other: usize) -> [usize; 2] {
    if axis == 0 {
        [own, other]
    } else {
        [other, own]
    }
}

impl Matrix {
    #[inline]
    fn cell(&self, [row, column]: [usize; 2]) -> Content {
        let at = row * self.axes[1].len + column;
        match &self.cells {
            Cells::Fixed(values) => Content {
                var: Var::ZERO,
                constant: values[at],
            },
            Cells::Vars(vars) => Content {
                var: vars[at],
                constant: 0,
            },
        }
    }

    /// The atom that says that a cell, or its negative, is at least `bound`.
    #[inline]
    fn cell_at_least(&self, at: [usize; 2], negated: bool, bound: i64) -> Atom {
        let Content { var, constant } = self.cell(at);
        let cell = Signed { var, negated };
        cell.at_least(i128::from(bound) - i128::from(cell.apply(constant)))
    }

    fn equality(&self, at: [usize; 2]) -> Equality {
        let Content { var, constant } = self.cell(at);
        Equality {
            x: self.result.into(),
            y: var.into(),
            offset: constant.into(),
        }
    }

    /// Drops each row, or each column, in which no cell fits between the bounds of the result.
    fn filter_axis(&mut self, state: &mut State, axis: usize) -> Outcome {
        let (own, other) = (self.axes[axis], self.axes[1 - axis]);
        let mut from = 0;
        while let Some(position) = own.next(state, from) {
            from = position + 1;
            let (min, max) = state.bounds(self.result);
            let fits = |partner: &usize| {
                let Content { var, constant } = self.cell(place(axis, position, *partner));
                state.min(var) + constant <= max && state.max(var) + constant >= min
            };
            let known = Some(self.partner[axis][position])
                .filter(|known| other.allows(state, *known) && fits(known));
            match known.or_else(|| other.positions(state).find(fits)) {
                Some(partner) => self.partner[axis][position] = partner,
                None => state.post(!own.at(position), state.lazy(AXES + 2 * position + axis))?,
            }
        }
        Ok(())
    }

    /// Moves a bound of the result up to the lowest cell, unless its support still reaches it.
    fn bound_result(&mut self, state: &mut State, side: usize) -> Outcome {
        let [rows, columns] = self.axes;
        let negated = side == 1;
        let result = Signed::new(self.result, negated);
        let least = |at: [usize; 2]| {
            let Content { var, constant } = self.cell(at);
            state.min(Signed { var, negated }) + result.apply(constant)
        };
        let [row, column] = self.support[side];
        if rows.allows(state, row)
            && columns.allows(state, column)
            && least([row, column]) <= state.min(result)
        {
            return Ok(());
        }
        let live = rows
            .positions(state)
            .flat_map(|row| columns.positions(state).map(move |column| [row, column]));
        let lowest = live.min_by_key(|&at| least(at)).unwrap_or_default();
        state.post(result.at_least(least(lowest)), state.lazy(side))?;
        self.support[side] = lowest;
        Ok(())
    }

    /// Each cell was beyond the bound, or its row or its column was gone.
    fn explain_result(&self, past: Past, atom: Atom, negated: bool, reason: &mut Vec<Atom>) {
        let [rows, columns] = self.axes;
        let mut column_blamed = vec![false; columns.len];
        let bound = Signed::new(self.result, negated).apply(atom.value);
        let column_gone: Vec<bool> = (0..columns.len)
            .map(|column| past.is_true(!columns.at(column)))
            .collect();
        for row in 0..rows.len {
            let cells = (0..columns.len)
                .map(|column| (column, self.cell_at_least([row, column], negated, bound)));
            // A constant that is beyond the bound needs no blame at all.
            let mut cells = cells
                .filter(|&(_, high)| high.var != Var::ZERO || !past.is_true(high))
                .peekable();
            if past.is_true(!rows.at(row)) {
                reason.extend(cells.peek().map(|_| !rows.at(row)));
                continue;
            }
            for (column, high) in cells {
                if !column_gone[column] {
                    reason.push(high);
                } else if !std::mem::replace(&mut column_blamed[column], true) {
                    reason.push(!columns.at(column));
                }
            }
        }
    }

    /// Each cell of a dropped row or column was outside the bounds of the result, or was gone.
    fn explain_line(&self, past: Past, axis: usize, position: usize, reason: &mut Vec<Atom>) {
        let other = self.axes[1 - axis];
        for partner in 0..other.len {
            let at = place(axis, position, partner);
            let outside = [false, true].into_iter().find_map(|negated| {
                let result = Signed::new(self.result, negated);
                let beyond = self.cell_at_least(at, negated, past.max(result) + 1);
                past.is_true(beyond).then(|| [beyond, past.upper(result)])
            });
            reason.extend(outside.unwrap_or([!other.at(partner), Atom::TRUE]));
        }
    }

    fn chosen(&self, past: Past) -> [usize; 2] {
        self.axes
            .map(|axis| (past.min(axis.var) - axis.first) as usize)
    }
}

impl Propagator for Matrix {
    fn name(&self) -> &'static str {
        "element of a matrix"
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let [rows, columns] = self.axes;
        if let (Some(row), Some(column)) = (rows.position(state), columns.position(state)) {
            return self.equality([row, column]).enforce(
                state,
                [rows.at(row), columns.at(column)],
                EQUALITY,
            );
        }
        state.spend(STEPS_PER_LINE * (rows.len + columns.len));
        self.filter_axis(state, 0)?;
        self.filter_axis(state, 1)?;
        self.bound_result(state, 0)?;
        self.bound_result(state, 1)
    }

    fn explain(&mut self, past: Past, atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        match note as usize {
            side @ ..EQUALITY => self.explain_result(past, atom, side == 1, reason),
            note @ EQUALITY..AXES => {
                let [rows, columns] = self.axes;
                let [row, column] = self.chosen(past);
                let bound = self
                    .equality([row, column])
                    .explain_bound(atom, note - EQUALITY);
                reason.extend([rows.at(row), columns.at(column), bound]);
            }
            note => self.explain_line(past, (note - AXES) % 2, (note - AXES) / 2, reason),
        }
    }

    fn rules(&self, domains: &Domains, term: Signed) -> Vec<Rule> {
        let [rows, columns] = self.axes;
        if let (Some(row), Some(column)) = (rows.position(domains), columns.position(domains)) {
            return self
                .equality([row, column])
                .rules(term, &[rows.at(row), columns.at(column)]);
        }
        if term.var != self.result {
            return Vec::new();
        }
        let mut sources = Vec::new();
        for row in rows.positions(domains) {
            for column in columns.positions(domains) {
                let Content { var, constant } = self.cell([row, column]);
                sources.push(Shifted {
                    term: Signed { var, ..term },
                    offset: term.apply(constant).into(),
                });
            }
        }
        let premises = rows
            .removals(domains)
            .chain(columns.removals(domains))
            .collect();
        vec![Rule {
            premises,
            claim: Claim::ReachesOneOf(sources),
        }]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    /// The variables are the row, the column and the result.
    fn constants() -> Fixture<3> {
        Fixture::new(
            ["0..9", "0..9", "0..99"],
            |engine, [row, column, result]| {
                let axes = [
                    Index::counting_from_one(row, 2),
                    Index::counting_from_one(column, 3),
                ];
                let cells = [[1, 5, 3], [7, 9, 8]].as_flattened().into();
                post_matrix(engine, axes, Cells::Fixed(cells), result)
            },
        )
    }

    #[test]
    fn the_result_lies_between_the_cells_that_are_left() {
        constants().prunes(["0..9", "0..9", "0..99"], ["1..2", "1..3", "1..9"]);
        constants().prunes(["1..2", "3", "0..99"], ["1..2", "3", "3..8"]);
    }

    #[test]
    fn a_row_or_column_without_a_fitting_cell_is_dropped() {
        constants().prunes(["1..2", "1..3", "7..9"], ["2", "1..3", "7..9"]);
        constants().prunes(["1..2", "1..3", "5..7"], ["1..2", "1..2", "5..7"]);
        constants().fails(["1..2", "1..3", "6"]);
    }

    #[test]
    fn the_chosen_cell_equals_the_result() {
        constants().prunes(["2", "3", "0..99"], ["2", "3", "8"]);
        let diagonal = Fixture::new(
            ["1..2", "1..2", "0..9", "0..9"],
            |engine, [row, column, x, result]| {
                let axes = [row, column].map(|var| Index::counting_from_one(var, 2));
                let cells = vec![x, Var::ZERO, Var::ZERO, x];
                post_matrix(engine, axes, Cells::Vars(cells), result)
            },
        );
        diagonal.prunes(["2", "2", "3..9", "0..6"], ["2", "2", "3..6", "3..6"]);
    }
}
