//! Graph algorithms on nodes `0..n`. They know nothing of variables or tours.

mod adjacency;
mod arc_values;
mod components;
mod dominators;
mod flow;
mod matching;
mod union_find;

pub use adjacency::Adjacency;
pub use arc_values::{ArcEnds, ArcValues};
pub use components::Components;
pub use dominators::Dominators;
pub use flow::Flow;
pub use matching::Matching;
pub use union_find::UnionFind;
