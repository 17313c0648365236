//! Sums over the arcs, and the objective.

use crate::graph::ArcValues;

/// The sum of the values of the arcs used. A node that is left out uses its loop, so the value of
/// that loop is its price. A sum that the model pushes up stands here with its values negated.
#[derive(Clone, Debug)]
pub struct Cost {
    pub values: ArcValues,
    /// The most that the sum may be.
    pub limit: i64,
    pub role: Role,
}

/// What holds a sum down. It decides which bounds are worth their time, never what is valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// Nothing that recognition can see.
    Unknown,
    Limited,
    Minimised,
}

/// How the routes add up to what is minimised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Objective {
    /// The first cost, and the costs on the values of resources.
    #[default]
    Sum,
    /// The first cost, taken over the dearest route alone.
    LongestRoute,
}
