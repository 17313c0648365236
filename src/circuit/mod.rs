//! The propagators of a routing problem, over one shared graph of successor variables.
//!
//! | where | what |
//! |---|---|
//! | `structure`, `arc_sum`, `resources` | what gives a circuit, its totals and its resources their meaning |
//! | `filters`, `bounds` | the lists of methods that only add pruning |
//! | `branching` | the ways to branch on arcs |
//! | `task`, `proposing` | work beside the search, such as the heuristics' |
//! | `posted` | puts these together for one circuit |

mod arc_sum;
mod attachment;
mod bounds;
mod branching;
mod filters;
mod leader;
mod network;
mod posted;
mod proposing;
mod resources;
mod settings;
mod structure;
mod successors;
mod task;
mod vars;

pub use crate::relax::cuts::Exchange as CutExchange;
pub use arc_sum::post as post_arc_sum;
pub use attachment::Aims;
pub use bounds::BOUNDS;
pub use branching::ArcBrancher;
pub use filters::FILTERS;
pub use posted::{PostedCircuit, unused_branching, unused_flags};
#[cfg(test)]
pub use resources::ResourceVars;
pub use settings::{Blame, CycleCheck, Rounds, Settings};
pub use successors::Successors;
#[cfg(test)]
pub use task::Findings;
pub use task::{Proposal, RootTask};
