//! The routing problem: plain data, in which every part combines with every other.
//!
//! A solution gives each node a successor. The problem says nothing that the model does not imply,
//! so a bound on it is a bound on the model. The model may ask for more; that is [`Problem::rest`].
//! [`Variables`] ties the parts to the model's variables, and `check` defines what each part means.

mod arc_set;
mod check;
mod cost;
mod description;
mod fleet;
mod method;
mod problem;
mod relations;
pub mod resource;
pub mod tour_windows;
mod variables;
mod whole;

pub use arc_set::ArcSet;
pub use cost::{Cost, Objective, Role};
pub use fleet::{Capacity, Depot, Fleet, Layout, Vehicle};
pub use method::{Choice, Method, Use};
pub use problem::Problem;
pub use relations::{ArcRow, ArcTerm, Precedence, Relations};
pub use resource::{Extension, Resource, Window};
pub use tour_windows::TourWindows;
pub use variables::{ResourceVariables, RoutedCircuit, Variables, Words};
pub use whole::WholeModel;

/// The successor of each node, for a cycle given as its nodes in order.
pub fn successors_of(order: &[u32]) -> Vec<usize> {
    let mut successors = vec![0; order.len()];
    for (&node, &next) in order.iter().zip(order.iter().cycle().skip(1)) {
        successors[node as usize] = next as usize;
    }
    successors
}

/// The nodes of the cycle through `start`, in order.
pub fn order_from(successors: &[usize], start: usize) -> Vec<u32> {
    let mut order = vec![start as u32];
    let mut node = successors[start];
    while node != start {
        order.push(node as u32);
        node = successors[node];
    }
    order
}
