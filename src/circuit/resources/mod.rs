//! Propagators for the resources of a routing problem: the model of Ducomman et al.

mod passes;
mod positions;
mod reach;
mod schedule;
mod timetable;
mod vars;

pub use passes::Passes;
pub use positions::Positions;
pub use reach::post as post_reach;
pub use schedule::{post as post_schedule, post_both_sides};
pub use timetable::Timetable;
pub use vars::ResourceVars;
