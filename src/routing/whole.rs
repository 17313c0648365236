//! The model itself, for the heuristics that evaluate the rules that the problem does not capture.

use crate::graph::ArcValues;
use crate::model::{Circuit, Model, VarId};

#[derive(Debug)]
pub struct WholeModel {
    /// Without what recognition has added, and restated where that makes it easier to evaluate.
    pub model: Model,
    pub circuit: Circuit,
    /// The variables from this one on belong to that restatement alone.
    pub first_added: VarId,
    /// A guess at how far the nodes are apart, which only steers a search.
    pub distances: Option<ArcValues>,
    /// A guess at the depots: the nodes at which a value that is handed on is a constant.
    pub anchors: Vec<usize>,
}
