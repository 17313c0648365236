//! What is known about a circuit beyond its successors. All of it is implied by the model's constraints.

use super::{Circuit, VarId};
use crate::graph::Matrix;

#[derive(Clone, Debug)]
pub struct Route {
    pub circuit: Circuit,
    /// The sums that something holds down, the one under most pressure first.
    pub sums: Vec<ArcSum>,
    pub timing: Option<Timing>,
    pub fleet: Option<Fleet>,
    /// Pairs of arcs of which at most one is used.
    pub exclusions: Vec<[(usize, usize); 2]>,
    pub rows: Vec<ArcRow>,
    /// For `weighted_subcircuits`: the tour of each node, and the cost of each tour.
    pub tours: Option<(Vec<VarId>, Matrix, Vec<VarId>)>,
    /// The objective is the longest of several routes or tours, not their sum.
    pub minimises_longest: bool,
    /// No other constraint of the model restricts the successors, as far as presolve can see.
    pub is_plain: bool,
}

/// What holds a quantity down.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pressure {
    #[default]
    None,
    Limit,
    Objective,
}

/// A variable or its negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    pub var: VarId,
    pub negated: bool,
}

impl std::ops::Neg for Stamp {
    type Output = Self;

    fn neg(self) -> Self {
        Self {
            var: self.var,
            negated: !self.negated,
        }
    }
}

/// `total` is the sum of the costs of the arcs used, loops included.
#[derive(Clone, Debug)]
pub struct ArcSum {
    pub costs: Matrix,
    pub total: Stamp,
    pub pressure: Pressure,
}

/// The weights of the arcs used, of which few are not zero, add up to at least `least`.
#[derive(Clone, Debug)]
pub struct ArcRow {
    /// In the order of the arcs.
    pub terms: Vec<((usize, usize), i32)>,
    pub least: i32,
}

/// A resource that grows along the one tour. Using arc `(i, j)` implies `start[j] >= start[i] + travel[i][j]`,
/// with `finish` in place of `start[depot]` on the left. Travel is never negative, except from and to the depot.
#[derive(Clone, Debug)]
pub struct Timing {
    pub depot: usize,
    pub start: Vec<Stamp>,
    pub finish: Stamp,
    pub travel: Matrix,
    /// Pairs of nodes, neither of them the depot, of which the first is visited before the second.
    pub precedences: Vec<(usize, usize)>,
    /// The node at which the objective holds the time down, waiting included: the depot, or a fixed last node.
    pub goal: Option<usize>,
}

/// A giant tour: the depots cut it into the routes of several vehicles.
#[derive(Clone, Debug)]
pub struct Fleet {
    pub is_depot: Vec<bool>,
    pub capacity: Option<Capacity>,
    /// Using arc `(i, j)` implies `values[j] >= values[i] + steps[i][j]`.
    pub resources: Vec<(Vec<Stamp>, Matrix)>,
    /// The vehicles' first nodes, if any two vehicles can swap their routes without changing anything else.
    pub interchangeable: Vec<usize>,
}

/// The demands on one route, which are never negative, add up to at most `limit`.
#[derive(Clone, Debug)]
pub struct Capacity {
    pub demand: Vec<i64>,
    pub limit: i64,
}

impl Route {
    pub fn new(circuit: Circuit) -> Self {
        Self {
            circuit,
            sums: Vec::new(),
            timing: None,
            fleet: None,
            exclusions: Vec::new(),
            rows: Vec::new(),
            tours: None,
            minimises_longest: false,
            is_plain: false,
        }
    }

    /// The matrix that says best which nodes are near each other. Prizes, which are the same along a row, do not.
    pub fn distances(&self) -> Option<&Matrix> {
        let n = self.circuit.succ.len();
        let varies = |costs: &&Matrix| {
            (0..n).any(|tail| {
                (0..n).any(|head| {
                    head != tail && costs.at(tail, head) != costs.at(tail, (tail + 1) % n)
                })
            })
        };
        let steps = self.timing.iter().map(|timing| &timing.travel).chain(
            self.fleet
                .iter()
                .flat_map(|fleet| &fleet.resources)
                .map(|resource| &resource.1),
        );
        let mut all = self
            .sums
            .iter()
            .map(|sum| &sum.costs)
            .chain(self.tours.iter().map(|tours| &tours.1))
            .chain(steps);
        all.clone().find(varies).or(all.next())
    }
}
