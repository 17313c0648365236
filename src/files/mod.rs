//! Routing files in; a `Model` out. Tours go back to text.

mod modelling;
mod read;
mod writing;

pub use read::{Format, detect, read};

use crate::graph::ArcValues;
use crate::model::Diagnostic;

/// The most nodes in a file with distances. The solver keeps several matrices of this size.
pub const MAX_NODES: usize = 15_000;

/// A routing problem as a file states it. Nodes are counted from 0, and node 0 is the depot.
#[derive(Clone, Debug, PartialEq)]
pub struct Routing {
    pub name: String,
    /// What the file calls each node.
    pub labels: Vec<String>,
    pub points: Option<Vec<(f64, f64)>>,
    /// Absent where only a cycle is wanted.
    pub distances: Option<ArcValues>,
    /// Distances and times have been multiplied by ten to this power.
    pub decimals: u32,
    /// For each node, the nodes that may follow it. Absent if all may.
    pub neighbours: Option<Vec<Vec<usize>>>,
    pub fixed: Vec<(usize, usize)>,
    /// The fixed pairs are arcs rather than edges.
    pub is_directed: bool,
    pub rules: Rules,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Rules {
    Tour,
    /// A path from the first node to the last, with pairs of which the first comes before the
    /// second.
    Order(Vec<(usize, usize)>),
    Windows(Vec<(i64, i64)>),
    Fleet {
        demand: Vec<i64>,
        capacity: i64,
        vehicles: usize,
    },
}

impl Routing {
    /// A plain tour through nodes numbered from 1.
    fn new(n: usize) -> Self {
        let labels = (1..=n).map(|node| node.to_string()).collect();
        Self {
            name: String::new(),
            labels,
            points: None,
            distances: None,
            decimals: 0,
            neighbours: None,
            fixed: Vec::new(),
            is_directed: false,
            rules: Rules::Tour,
            warnings: Vec::new(),
        }
    }

    /// Each with its line.
    fn warn(&mut self, warnings: impl IntoIterator<Item = (usize, String)>) {
        self.warnings.extend(
            warnings
                .into_iter()
                .map(|(line, message)| Diagnostic { line, message }),
        );
    }

    pub fn len(&self) -> usize {
        self.labels.len()
    }
}

#[cfg(test)]
mod tests;
