//! Which constraints each variable occurs in.

use crate::graph::Adjacency;
use crate::model::{Consistency, Constraint, Linear, Model, Relation, VarId};

pub struct Usage {
    occurrences: Adjacency,
}

impl Usage {
    /// Fixed variables count as occurring nowhere.
    pub fn of(model: &Model) -> Self {
        let mut pairs = Vec::new();
        let mut last_seen = vec![usize::MAX; model.variables.len()];
        for (index, constraint) in model.constraints.iter().enumerate() {
            constraint.visit_vars(|var| {
                if std::mem::replace(&mut last_seen[var.index()], index) != index
                    && model.fixed_value(var).is_none()
                {
                    pairs.push((var.0, index as u32));
                }
            });
        }
        let mut occurrences = Adjacency::default();
        occurrences.rebuild_from_arcs(
            model.variables.len(),
            pairs
                .iter()
                .map(|&(var, index)| (var as usize, index as usize)),
        );
        Self { occurrences }
    }

    /// The indices of the constraints. A variable added since has none.
    pub fn of_var(&self, var: VarId) -> impl ExactSizeIterator<Item = usize> + '_ {
        let known = var.index() < self.occurrences.node_count();
        (if known {
            self.occurrences.heads(var.index())
        } else {
            &[]
        })
        .iter()
        .map(|&index| index as usize)
    }

    /// Whether a constraint other than `except` can use the holes in the domain of `var`, and not
    /// just its bounds.
    pub fn needs_values(&self, model: &Model, var: VarId, except: usize) -> bool {
        self.of_var(var)
            .filter(|&index| index != except)
            .any(|index| match &model.constraints[index] {
                Constraint::Linear(Linear {
                    relation,
                    terms,
                    consistency,
                    ..
                }) => {
                    *relation != Relation::Le
                        && (terms.len() <= 2 || *consistency == Consistency::Domain)
                }
                Constraint::Cardinality { vars, .. }
                | Constraint::BinPacking { bins: vars, .. } => vars.contains(&var),
                Constraint::ArcSum(sum) => sum.total != var,
                Constraint::ResourceCircuit(resource) => resource.circuit.succ.contains(&var),
                Constraint::Circuit(_)
                | Constraint::WeightedSubcircuits { .. }
                | Constraint::Arithmetic { .. }
                | Constraint::Abs { .. }
                | Constraint::Extremum { .. }
                | Constraint::Cumulative { .. }
                | Constraint::Disjunctive { .. } => false,
                _ => true,
            })
    }
}
