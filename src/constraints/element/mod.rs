//! A result is the cell of an array that one or two indices select.

mod fixed;
mod index;
mod matrix;
mod variable;

pub use fixed::{post_fixed_bounds, post_fixed_domain};
pub use index::Index;
pub use matrix::{Cells, post_matrix};
pub use variable::post_variable;
