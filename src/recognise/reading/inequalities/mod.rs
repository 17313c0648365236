//! Reads the inequalities that hold for the arc at one node, in the many ways in which the compiler
//! leaves them.
//!
//! `stated` reads them from the constraints, with the `guards` that say for which arcs they hold.
//! `cases` and `expand` replace their intermediate variables, and `Reader::by_arc` fills in each arc.

mod cases;
mod expand;
mod guards;
mod stated;
mod terms;

pub use terms::merged;

use std::cmp::Reverse;

use hashbrown::HashMap;

use super::functions::{Anchor, Functions};
use crate::model::{Cells, Circuit, Constraint, Model, VarId};
use crate::presolve::Usage;
use terms::Term;

/// An array counts if at least one node in so many selects from it.
const NODES_PER_SELECTION: usize = 3;

/// `sum(weight * var) <= rhs` if the anchor's arc leads to one of `ends`.
#[derive(Clone)]
pub struct Inequality {
    pub anchor: Anchor,
    pub ends: Vec<usize>,
    pub terms: Vec<Term>,
    rhs: i128,
    /// The constraints that it was read from.
    pub sources: Vec<usize>,
}

/// `sum(weight * var) <= rhs` if the arc is used.
#[derive(Clone)]
pub struct ArcInequality {
    pub arc: (usize, usize),
    pub terms: Vec<Term>,
    pub rhs: i128,
}

/// A variable that is `cells[the node at the other end]`.
struct Selected<'a> {
    anchor: Anchor,
    cells: &'a [VarId],
    source: usize,
}

/// An element whose result is a constant, or already has a meaning, so that it is an equation in
/// itself.
struct Equation<'a> {
    result: VarId,
    selected: Selected<'a>,
}

pub struct Reader<'a> {
    model: &'a Model,
    usage: &'a Usage,
    functions: &'a Functions,
    /// By constraint: it has already been read as something else.
    is_definition: &'a [bool],
    selected: HashMap<VarId, Selected<'a>>,
    equations: Vec<Equation<'a>>,
}

/// Stands in an inequality for the cell that an equation selects. It counts down from the greatest
/// number, so as not to be a variable of the model.
fn equation_var(index: usize) -> VarId {
    VarId(u32::MAX - index as u32)
}

impl<'a> Reader<'a> {
    pub fn new(
        model: &'a Model,
        usage: &'a Usage,
        functions: &'a Functions,
        is_definition: &'a [bool],
    ) -> Self {
        let mut reader = Self {
            model,
            usage,
            functions,
            is_definition,
            selected: HashMap::new(),
            equations: Vec::new(),
        };
        for source in functions.constraints(usage) {
            let Constraint::Element {
                index,
                first,
                cells: Cells::Vars(cells),
                result,
            } = &model.constraints[source]
            else {
                continue;
            };
            let Some(anchor) = functions.selects_node(*index, *first) else {
                continue;
            };
            if cells.len() != functions.n || is_definition[source] {
                continue;
            }
            let result = *result;
            let selected = Selected {
                anchor,
                cells,
                source,
            };
            let has_meaning = model.fixed_value(result).is_some()
                || cells.contains(&result)
                || functions.get(result).is_some()
                || reader.selected.contains_key(&result);
            if has_meaning {
                reader.equations.push(Equation { result, selected });
            } else {
                reader.selected.insert(result, selected);
            }
        }
        reader
    }

    /// What `var` selects, be it a variable of the model or an `equation_var`.
    fn selection(&self, var: VarId) -> Option<&Selected<'a>> {
        self.selected.get(&var).or_else(|| {
            let equation = self.equations.get((u32::MAX - var.0) as usize)?;
            Some(&equation.selected)
        })
    }

    /// The arrays that many nodes select from, the most used first.
    pub fn arrays(&self) -> Vec<Vec<VarId>> {
        let mut all: Vec<&[VarId]> = self
            .selected
            .values()
            .chain(self.equations.iter().map(|equation| &equation.selected))
            .map(|selected| selected.cells)
            .collect();
        all.sort_unstable();
        let mut groups: Vec<_> = all
            .chunk_by(|a, b| a == b)
            .filter(|group| NODES_PER_SELECTION * group.len() >= self.functions.n)
            .collect();
        groups.sort_by_key(|group| Reverse(group.len()));
        groups.into_iter().map(|group| group[0].to_vec()).collect()
    }

    /// Moves the fixed variables to the right-hand side, and merges the other terms.
    fn fold_constants(&self, inequality: &mut Inequality) {
        inequality.terms.retain(|&(weight, var)| {
            let is_in_model = var.index() < self.model.variables.len();
            if is_in_model && let Some(value) = self.model.fixed_value(var) {
                inequality.rhs -= weight * i128::from(value);
                return false;
            }
            true
        });
        inequality.terms = merged(std::mem::take(&mut inequality.terms));
    }

    /// The inequality for each arc that can be used, with what hangs on the arc filled in.
    pub fn by_arc(&self, inequality: &Inequality, circuit: &Circuit) -> Vec<ArcInequality> {
        let anchor = inequality.anchor;
        let usable = |&&other: &&usize| {
            let (i, j) = anchor.arc(other);
            self.model
                .domain(circuit.succ[i])
                .contains(circuit.first + j as i64)
        };
        let fill_in = |&other: &usize| {
            let mut filled = ArcInequality {
                arc: anchor.arc(other),
                terms: Vec::new(),
                rhs: inequality.rhs,
            };
            for &(weight, var) in &inequality.terms {
                match (self.selection(var), self.functions.get(var)) {
                    (Some(selected), _) if selected.anchor == anchor => {
                        filled.terms.push((weight, selected.cells[other]))
                    }
                    (_, Some((own, row))) if *own == anchor => {
                        filled.rhs -= weight * i128::from(row.at(other))
                    }
                    _ => filled.terms.push((weight, var)),
                }
            }
            filled
        };
        inequality.ends.iter().filter(usable).map(fill_in).collect()
    }
}
