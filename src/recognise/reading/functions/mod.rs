//! Finds the variables whose value is decided by one successor, or by one predecessor:
//! `dist[i, succ[i]]`, `succ[i] != i`, and whatever is computed from those alone.

mod derive;
mod evaluate;
mod predecessors;
mod row;

pub use row::{Anchor, Row};

use std::collections::VecDeque;

use hashbrown::HashMap;

use crate::model::{Circuit, Constraint, Literal, Model, VarId};
use crate::presolve::Usage;
use derive::Derived;

pub struct Functions {
    pub n: usize,
    rows: HashMap<VarId, (Anchor, Row)>,
    pub predecessors: Option<Vec<VarId>>,
    /// By constraint: it only defines one of these variables.
    pub is_definition: Vec<bool>,
}

impl Functions {
    /// No variable is known yet.
    pub fn none(n: usize) -> Self {
        Self {
            n,
            rows: HashMap::new(),
            predecessors: None,
            is_definition: Vec::new(),
        }
    }

    pub fn find(model: &Model, usage: &Usage, circuit: &Circuit) -> Self {
        let mut functions = Self::none(circuit.succ.len());
        functions
            .is_definition
            .resize(model.constraints.len(), false);
        functions.add_roots(model, &circuit.succ, circuit.first, false);
        functions.add_dependants(model, usage, circuit.succ.clone());
        functions.predecessors = functions.find_predecessors(model, usage, circuit);
        if let Some(predecessors) = functions.predecessors.clone() {
            functions.add_roots(model, &predecessors, circuit.first, true);
            functions.add_dependants(model, usage, predecessors.clone());
            // A circuit over the predecessors is the same tour backward.
            let mirror = Circuit {
                succ: predecessors,
                ..circuit.clone()
            };
            for (index, constraint) in model.constraints.iter().enumerate() {
                functions.is_definition[index] |=
                    matches!(constraint, Constraint::Circuit(own) if *own == mirror);
            }
        }
        // Successors differ anyway, and so do predecessors.
        for (index, constraint) in model.constraints.iter().enumerate() {
            if let Constraint::AllDifferent { vars, .. } = constraint {
                functions.is_definition[index] |=
                    *vars == circuit.succ || Some(vars) == functions.predecessors.as_ref();
            }
        }
        functions
    }

    pub fn get(&self, var: VarId) -> Option<&(Anchor, Row)> {
        self.rows.get(&var)
    }

    pub fn vars(&self) -> Vec<VarId> {
        let mut vars: Vec<VarId> = self.rows.keys().copied().collect();
        vars.sort_unstable();
        vars
    }

    /// The constraints that these variables occur in, in order.
    pub fn constraints(&self, usage: &Usage) -> Vec<usize> {
        let mut indices: Vec<usize> = self
            .rows
            .keys()
            .flat_map(|&var| usage.of_var(var))
            .collect();
        indices.sort_unstable();
        indices.dedup();
        indices
    }

    /// The anchor of a literal, and the other ends for which it is true.
    pub fn where_true(&self, literal: Literal) -> Option<(Anchor, Vec<usize>)> {
        let (anchor, row) = self.get(literal.var)?;
        let wanted = i64::from(literal.positive);
        let ends = match *row {
            Row::Point { at, hit } if hit == wanted => vec![at],
            _ => (0..self.n)
                .filter(|&other| row.at(other) == wanted)
                .collect(),
        };
        Some((*anchor, ends))
    }

    /// The anchor, if `index - first` is the node at the other end of its arc.
    pub fn selects_node(&self, index: VarId, first: i64) -> Option<Anchor> {
        match self.get(index)? {
            &(anchor, Row::Shifted(shift)) if shift == first => Some(anchor),
            _ => None,
        }
    }

    /// Adds the successors or the predecessors themselves.
    fn add_roots(&mut self, model: &Model, vars: &[VarId], first: i64, incoming: bool) {
        for (node, &var) in vars.iter().enumerate() {
            if model.fixed_value(var).is_none() {
                let anchor = Anchor { node, incoming };
                self.rows
                    .entry(var)
                    .or_insert((anchor, Row::Shifted(first)));
            }
        }
    }

    /// Adds the variables that are computed from `pending`, those computed from them, and so on.
    fn add_dependants(&mut self, model: &Model, usage: &Usage, first: Vec<VarId>) {
        // Breadth first, or an equation between two arcs would pass for the definition of one side.
        let mut pending = VecDeque::from(first);
        let mut values: Vec<i64> = model
            .var_ids()
            .map(|var| model.fixed_value(var).unwrap_or(0))
            .collect();
        while let Some(var) = pending.pop_front() {
            for index in usage.of_var(var) {
                let derived = self.derive(model, &model.constraints[index], &mut values);
                if let Some(Derived {
                    target,
                    anchor,
                    row,
                }) = derived
                {
                    self.rows.insert(target, (anchor, row));
                    self.is_definition[index] = true;
                    pending.push_back(target);
                }
            }
        }
    }
}
