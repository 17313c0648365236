//! Lists the sets of nodes that one short tour can visit, by dynamic programming, and bounds a
//! family of disjoint tours by choosing one set for each, with penalties for the nodes that are
//! chosen twice or not at all.

mod packing;
mod tours;

pub use packing::Packing;
pub use tours::{MAX_ENTRY, MAX_NODES, Step, Subset, enumerate};
