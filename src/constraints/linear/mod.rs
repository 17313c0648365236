//! A condition implies that a weighted sum is at most, equal to, or different from a constant.

mod at_most;
mod differs;
mod divisibility;
mod load;
mod posting;
mod sum;

pub use load::{Candidate, post as post_load};
pub use posting::{post, post_reified, post_terms};
pub use sum::Sum;
