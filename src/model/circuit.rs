//! The constraints over successor variables.

use super::VarId;
use crate::graph::ArcValues;

/// `succ[i] - first` is the node that follows node `i`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Circuit {
    pub succ: Vec<VarId>,
    pub first: i64,
    /// `subcircuit`: a node may be left out by following itself.
    pub optional: bool,
}

/// A circuit on which each arc `(i, j)` that is used has `values[j] >= values[i] + steps[i][j]`.
#[derive(Clone, Debug)]
pub struct ResourceCircuit {
    pub circuit: Circuit,
    pub steps: ArcValues,
    pub values: Vec<VarId>,
    /// The nodes at which the resource starts afresh.
    pub starts: Vec<usize>,
    /// If there is one start, this may stand for its value on the arcs that lead back to it.
    pub finish: Option<VarId>,
}

/// `total` is the sum of `values[i][succ[i] - first]`. That alone does not ask for a circuit.
#[derive(Clone, Debug)]
pub struct ArcSum {
    pub succ: Vec<VarId>,
    pub first: i64,
    pub values: ArcValues,
    pub total: VarId,
    /// If present, only the arcs that leave these nodes count.
    pub only: Option<OnTour>,
}

/// The nodes whose label is `tour`.
#[derive(Clone, Debug)]
pub struct OnTour {
    pub labels: Vec<VarId>,
    pub tour: i64,
}

impl ArcSum {
    pub fn over(circuit: &Circuit, values: ArcValues, total: VarId) -> Self {
        Self {
            succ: circuit.succ.clone(),
            first: circuit.first,
            values,
            total,
            only: None,
        }
    }

    /// Whether it adds up all the arcs of this circuit.
    pub fn covers(&self, circuit: &Circuit) -> bool {
        self.only.is_none() && self.first == circuit.first && self.succ == circuit.succ
    }
}
