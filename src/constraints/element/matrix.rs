//! An element of a matrix, selected by row and column. The result is propagated in its bounds.

use std::sync::Arc;

use super::Index;
use crate::constraints::equal::Equality;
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
    engine.add(
        Matrix {
            axes,
            cells,
            result,
            partner,
            support: [[0; 2]; 2],
        },
        triggers,
    );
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

/// Notes 0 and 1 are the sides of the result; then come the four rules of an equality, then the two axes.
const EQUALITY: usize = 2;
const AXES: usize = 6;

fn place(axis: usize, own: usize, other: usize) -> [usize; 2] {
    if axis == 0 {
        [own, other]
    } else {
        [other, own]
    }
}

impl Matrix {
    /// A cell as a variable plus a constant.
    #[inline]
    fn cell(&self, [row, column]: [usize; 2]) -> (Var, i64) {
        let at = row * self.axes[1].len + column;
        match &self.cells {
            Cells::Fixed(values) => (Var::ZERO, values[at]),
            Cells::Vars(vars) => (vars[at], 0),
        }
    }

    /// The atom that says that a cell, or its negative, is at least `bound`.
    #[inline]
    fn cell_at_least(&self, at: [usize; 2], negated: bool, bound: i64) -> Atom {
        let (var, constant) = self.cell(at);
        let cell = Signed { var, negated };
        cell.at_least(i128::from(bound) - i128::from(cell.apply(constant)))
    }

    fn equality(&self, at: [usize; 2]) -> Equality {
        let (var, constant) = self.cell(at);
        Equality {
            x: self.result.into(),
            y: var.into(),
            offset: constant.into(),
        }
    }

    fn filter_axis(&mut self, state: &mut State, axis: usize) -> Outcome {
        let (own, other) = (self.axes[axis], self.axes[1 - axis]);
        let mut from = 0;
        while let Some(position) = own.next(state, from) {
            from = position + 1;
            let (min, max) = state.bounds(self.result);
            let fits = |partner: &usize| {
                let (var, constant) = self.cell(place(axis, position, *partner));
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
        state.spend(4 * (rows.len + columns.len));
        self.filter_axis(state, 0)?;
        self.filter_axis(state, 1)?;
        for (side, negated) in [false, true].into_iter().enumerate() {
            let result = Signed {
                var: self.result,
                negated,
            };
            let least = |at: [usize; 2]| {
                let (var, constant) = self.cell(at);
                state.min(Signed { var, negated }) + result.apply(constant)
            };
            let [row, column] = self.support[side];
            if rows.allows(state, row)
                && columns.allows(state, column)
                && least([row, column]) <= state.min(result)
            {
                continue;
            }
            let live = rows
                .positions(state)
                .flat_map(|row| columns.positions(state).map(move |column| [row, column]));
            let lowest = live.min_by_key(|&at| least(at)).unwrap_or_default();
            state.post(result.at_least(least(lowest)), state.lazy(side))?;
            self.support[side] = lowest;
        }
        Ok(())
    }

    fn explain(&mut self, past: Past, atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        let (note, [rows, columns]) = (note as usize, self.axes);
        if note < EQUALITY {
            let (negated, mut column_blamed) = (note == 1, vec![false; columns.len]);
            let bound = Signed {
                var: self.result,
                negated,
            }
            .apply(atom.value);
            let column_gone: Vec<bool> = (0..columns.len)
                .map(|column| past.is_true(!columns.at(column)))
                .collect();
            for row in 0..rows.len {
                let cells = (0..columns.len)
                    .map(|column| (column, self.cell_at_least([row, column], negated, bound)));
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
        } else if note < AXES {
            let [row, column] = self.chosen(past);
            reason.extend([
                rows.at(row),
                columns.at(column),
                self.equality([row, column])
                    .explain_bound(atom, note - EQUALITY),
            ]);
        } else {
            let (position, axis) = ((note - AXES) / 2, (note - AXES) % 2);
            let other = self.axes[1 - axis];
            for partner in 0..other.len {
                let at = place(axis, position, partner);
                let outside = [false, true].into_iter().find_map(|negated| {
                    let result = Signed {
                        var: self.result,
                        negated,
                    };
                    let beyond = self.cell_at_least(at, negated, past.max(result) + 1);
                    past.is_true(beyond).then(|| [beyond, past.upper(result)])
                });
                reason.extend(outside.unwrap_or([!other.at(partner), Atom::TRUE]));
            }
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
                let (var, constant) = self.cell([row, column]);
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
