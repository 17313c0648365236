//! Reads linear constraints as sums along the routes: the cost of all, or the load or the length of
//! one vehicle's.
//!
//! `effects` finds the variables that one slot decides or bounds, and `definitions` those that are
//! sums of such. `floors` adds up the least that each leg can contribute.

mod definitions;
mod effects;
mod floors;
mod reader;

pub use effects::Effects;
pub use floors::IMPOSSIBLE;
pub use reader::{RouteSum, Sums, read_sums, wanted_variables};
