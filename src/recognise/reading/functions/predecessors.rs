//! Finds the array in which a model keeps the predecessor of each node.

use super::Functions;
use crate::model::{Cells, Circuit, Constraint, Model, VarId};
use crate::presolve::Usage;

/// An array for which the model says `cells[succ[i]] = i`, at least for some `i`.
struct Candidate<'a> {
    cells: &'a [VarId],
    /// The `i` that it is said for, and the constraints that say it.
    nodes: Vec<usize>,
    sources: Vec<usize>,
}

impl Candidate<'_> {
    /// The compiler leaves no constraint for a fixed successor, but fixes the cell.
    fn covers_all_nodes(&self, model: &Model, circuit: &Circuit) -> bool {
        (0..circuit.succ.len()).all(|node| match model.fixed_value(circuit.succ[node]) {
            Some(head) => {
                let cell = self.cells[(head - circuit.first) as usize];
                model.fixed_value(cell) == Some(circuit.first + node as i64)
            }
            None => self.nodes.contains(&node),
        })
    }

    /// Whether an element over the successors says `succ[cells[j]] = j`, which adds nothing.
    fn is_restated_by(&self, model: &Model, circuit: &Circuit, element: &Constraint) -> bool {
        let Constraint::Element {
            index,
            first,
            result,
            ..
        } = element
        else {
            return false;
        };
        let mut numbered = self.cells.iter().zip(circuit.first..);
        *first == circuit.first
            && numbered
                .any(|(cell, node)| cell == index && model.fixed_value(*result) == Some(node))
    }
}

impl Functions {
    /// An array tied to the successors by `inverse`, or by `pred[succ[i]] = i` for every open `i`.
    /// Marks the constraints that tie it as definitions.
    pub(super) fn find_predecessors(
        &mut self,
        model: &Model,
        usage: &Usage,
        circuit: &Circuit,
    ) -> Option<Vec<VarId>> {
        let mut candidates: Vec<Candidate> = Vec::new();
        let mut elements_over_successors = Vec::new();
        for source in self.constraints(usage) {
            match &model.constraints[source] {
                Constraint::Inverse {
                    forward: (forward, forward_first),
                    backward: (backward, backward_first),
                } if *forward_first == circuit.first && *backward_first == circuit.first => {
                    for (one, other) in [(forward, backward), (backward, forward)] {
                        if *one == circuit.succ && other.len() == self.n {
                            self.is_definition[source] = true;
                            return Some(other.clone());
                        }
                    }
                }
                Constraint::Element {
                    cells: Cells::Vars(cells),
                    ..
                } if *cells == circuit.succ => {
                    elements_over_successors.push(source);
                }
                Constraint::Element {
                    index,
                    first,
                    cells: Cells::Vars(cells),
                    result,
                } if cells.len() == self.n => {
                    let Some(anchor) = self.selects_node(*index, *first) else {
                        continue;
                    };
                    if model.fixed_value(*result) != Some(circuit.first + anchor.node as i64) {
                        continue;
                    }
                    match candidates.iter_mut().find(|known| known.cells == cells) {
                        Some(known) => {
                            known.nodes.push(anchor.node);
                            known.sources.push(source);
                        }
                        None => candidates.push(Candidate {
                            cells,
                            nodes: vec![anchor.node],
                            sources: vec![source],
                        }),
                    }
                }
                _ => {}
            }
        }
        let found = candidates
            .iter()
            .find(|candidate| candidate.covers_all_nodes(model, circuit))?;
        for &source in &found.sources {
            self.is_definition[source] = true;
        }
        for source in elements_over_successors {
            if found.is_restated_by(model, circuit, &model.constraints[source]) {
                self.is_definition[source] = true;
            }
        }
        Some(found.cells.to_vec())
    }
}
