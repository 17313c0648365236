//! Finds the arrays that accumulate along the routes, and their steps: taking the leg `(i, j)`
//! implies `x[j] - x[i] >= step[i][j]`. The bounds of `x` alone give some step for every leg, so
//! whatever is not recognised only makes steps smaller.
//!
//! `arrays` guesses the variables from a sample of the legs. `measure` then probes every leg, and
//! takes the longest of the `paths` of links between the two values. Only that has to be right.

mod arrays;
mod ends;
mod junctions;
mod measure;
mod paths;
mod sample;
mod table;

pub use arrays::{Array, find_arrays};
pub use ends::{End, value_at_end};
pub use measure::{Measured, Values, measure};
pub use paths::{Direction, Reach, Reader};
pub use sample::Sample;
pub use table::{MAX_STEP, Step, StepTable, clamp_step};
