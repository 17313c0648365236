//! Cuts short a climb: bounds that raise each other in small steps, as under `x < y` and `y < x`.
//! Left alone, a climb takes as many steps as the domains are wide.
//!
//! During a long propagation the engine logs, now and then, which propagator raises which bound. It
//! asks those propagators for their rules, and works out where the climb ends: by shortest paths if
//! each step adds a constant, and by eliminating variables if the steps are linear. What it posts
//! follows from the rules and the current bounds. The log only chooses the rules, so it cannot make
//! a conclusion wrong.
//!
//! | file, from the bottom up | job |
//! |---|---|
//! | `climbers`, `shortcut` | the bounds that rise, and where they are found to end |
//! | `log`, `nearby` | finding the climbers: in a log, or around one variable |
//! | `paths` | a shortcut by shortest paths |
//! | `row`, `elimination` | a shortcut by adding up inequalities |
//! | `watch`, `steps` | when to look: during one propagation, and after many failures |

mod climbers;
mod elimination;
mod log;
mod nearby;
mod paths;
mod row;
mod shortcut;
mod steps;
#[cfg(test)]
mod tests;
mod watch;

pub(super) use steps::Steps;
pub(super) use watch::Watch;
