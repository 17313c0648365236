//! The tasks that run at any one time use no more than the capacity (time-table propagation).

mod profile;
mod time_table;

pub use time_table::post;
