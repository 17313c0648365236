//! Finds the rows: two variables are neighbours if a table is read by both, as the distance between
//! them is. This is only a guess, for any order of the cells would be valid.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;

use crate::model::{Cells, Condition, Constraint, Model, Relation, VarId};
use crate::presolve::Usage;

/// Between a cell and an index there may be a shift, a table of places, and an `if`.
const MAX_DEPTH: usize = 3;
const MAX_TERMS: usize = 4;
/// A smaller table is no matrix of distances.
const MIN_CELLS: usize = 9;

/// Rows between two visits to the depot, or one that closes on itself.
#[derive(Clone)]
pub struct Grid {
    pub rows: Vec<Vec<VarId>>,
    pub is_cyclic: bool,
}

impl Grid {
    pub fn cells(&self) -> Vec<VarId> {
        self.rows.concat()
    }
}

type Neighbours = BTreeMap<VarId, BTreeSet<VarId>>;

/// The ways to see the chains as grids, the most likely first: each in its `all_different`, all as
/// the rows of one fleet, and each alone.
pub fn find_grids(model: &Model, usage: &Usage) -> Vec<Vec<Grid>> {
    let neighbours = neighbours(model, usage);
    if neighbours.is_empty() {
        return Vec::new();
    }
    let listed = model
        .constraints
        .iter()
        .filter_map(|constraint| match constraint {
            Constraint::AllDifferent { vars, .. } => in_listed_order(model, vars, &neighbours),
            _ => None,
        });
    let mut listed: Vec<Grid> = listed.collect();
    listed.dedup_by(|a, b| a.rows == b.rows);
    let alone = chains(&neighbours);
    let open = alone.iter().filter(|grid| !grid.is_cyclic);
    let fleet = Grid {
        rows: open.map(|grid| grid.rows[0].clone()).collect(),
        is_cyclic: false,
    };
    vec![
        listed,
        Vec::from_iter((fleet.rows.len() > 1).then_some(fleet)),
        alone,
    ]
}

fn neighbours(model: &Model, usage: &Usage) -> Neighbours {
    let mut finder = CellFinder {
        model,
        usage,
        known: HashMap::new(),
    };
    let mut neighbours = Neighbours::new();
    for constraint in &model.constraints {
        let cells = match constraint {
            Constraint::Element2d {
                row,
                column,
                cells: Cells::Fixed(table),
                ..
            } if table.len() >= MIN_CELLS => {
                [finder.behind(row.0, 1), finder.behind(column.0, 1)].concat()
            }
            Constraint::Element {
                index,
                cells: Cells::Fixed(table),
                ..
            } if table.len() >= MIN_CELLS => finder.behind(*index, 2),
            Constraint::Table { vars, .. } if vars.len() == 3 => vars
                .iter()
                .copied()
                .filter(|&var| finder.is_cell(var))
                .collect(),
            _ => continue,
        };
        if let [a, b] = cells[..]
            && a != b
        {
            neighbours.entry(a).or_default().insert(b);
            neighbours.entry(b).or_default().insert(a);
        }
    }
    neighbours
}

struct CellFinder<'a> {
    model: &'a Model,
    usage: &'a Usage,
    known: HashMap<VarId, bool>,
}

impl CellFinder<'_> {
    /// Whether something counts its values, or keeps them apart from others'.
    fn is_cell(&mut self, var: VarId) -> bool {
        let (model, usage) = (self.model, self.usage);
        let is_declared = !model.variables[var.index()].introduced;
        let counts = |index: usize| match &model.constraints[index] {
            Constraint::AllDifferent { .. } | Constraint::AllDifferentExcept { .. } => true,
            Constraint::Inverse { .. } | Constraint::Cardinality { .. } => true,
            Constraint::Linear(linear) => {
                is_declared
                    && (linear.relation == Relation::Ne || linear.condition != Condition::Always)
            }
            _ => false,
        };
        *(self.known.entry(var)).or_insert_with(|| usage.of_var(var).any(counts))
    }

    /// The nearest cells that the variable is computed from, once there are as many as `wanted`.
    fn behind(&mut self, var: VarId, wanted: usize) -> Vec<VarId> {
        let (mut cells, mut seen, mut next) = (Vec::new(), vec![var], 0);
        for depth in 0..=MAX_DEPTH {
            let level = next..seen.len();
            next = seen.len();
            let (found, others): (Vec<VarId>, Vec<VarId>) =
                seen[level].iter().partition(|&&own| self.is_cell(own));
            cells.extend(found);
            if cells.len() >= wanted || depth == MAX_DEPTH {
                break;
            }
            for input in others.into_iter().flat_map(|own| self.inputs(own)) {
                if !seen.contains(&input) && self.model.fixed_value(input).is_none() {
                    seen.push(input);
                }
            }
        }
        cells
    }

    fn inputs(&self, var: VarId) -> Vec<VarId> {
        let mut inputs = Vec::new();
        for index in self.usage.of_var(var).take(2 * MAX_TERMS) {
            match &self.model.constraints[index] {
                Constraint::Linear(linear)
                    if linear.relation == Relation::Eq && linear.terms.len() <= MAX_TERMS =>
                {
                    inputs.extend(linear.terms.iter().map(|term| term.1));
                }
                Constraint::Element {
                    index,
                    cells,
                    result,
                    ..
                } if *result == var => match cells {
                    Cells::Vars(branches) if branches.len() <= MAX_TERMS => inputs.extend(branches),
                    _ => inputs.push(*index),
                },
                Constraint::Extremum { vars, result, .. } if *result == var => {
                    inputs.extend(vars.iter().take(MAX_TERMS))
                }
                _ => {}
            }
        }
        inputs
    }
}

/// The paths and cycles of neighbours, each from the end that was declared first.
fn chains(neighbours: &Neighbours) -> Vec<Grid> {
    let (mut grids, mut seen) = (Vec::new(), BTreeSet::new());
    let with_degree = |degree: usize| neighbours.iter().filter(move |own| own.1.len() == degree);
    for (&first, ends) in with_degree(1).chain(with_degree(2)) {
        let mut row = Vec::new();
        let mut next = Some(first).filter(|cell| !seen.contains(cell));
        while let Some(cell) = next {
            seen.insert(cell);
            row.push(cell);
            next = neighbours[&cell]
                .iter()
                .copied()
                .find(|other| !seen.contains(other));
        }
        if !row.is_empty() && row.iter().all(|cell| neighbours[cell].len() <= 2) {
            let is_cyclic = ends.len() == 2;
            grids.push(Grid {
                rows: vec![row],
                is_cyclic,
            });
        }
    }
    grids
}

/// The compiler folds a fixed cell into the look-ups beside it, so only the list shows where it is.
/// One of those is the depot.
fn in_listed_order(model: &Model, vars: &[VarId], neighbours: &Neighbours) -> Option<Grid> {
    let is_fixed = |var: &VarId| model.fixed_value(*var).is_some();
    let are_neighbours =
        |a: &VarId, b: &VarId| neighbours.get(a).is_some_and(|own| own.contains(b));
    let are_joined =
        |pair: &[VarId]| pair.iter().any(is_fixed) || are_neighbours(&pair[0], &pair[1]);
    if !vars.windows(2).all(are_joined) || !vars.iter().any(|var| neighbours.contains_key(var)) {
        return None;
    }
    let (mut row, mut is_cyclic) = (vars.to_vec(), are_neighbours(vars.first()?, vars.last()?));
    if let Some(depot) = row.iter().position(is_fixed).filter(|_| is_cyclic) {
        row.rotate_left(depot);
        is_cyclic = false;
    }
    let first = row.iter().position(|var| !is_fixed(var))?;
    let last = row.iter().rposition(|var| !is_fixed(var))?;
    Some(Grid {
        rows: vec![row[first..=last].to_vec()],
        is_cyclic,
    })
}
