//! What all encodings share. `reading` probes an encoding's slots, `cycles` shows that its legs form
//! no cycle apart from the depot, and `posting` adds the circuit with what has been read.

mod accumulating;
mod cycles;
mod flags;
mod labels;
mod posting;
mod reading;
mod resources;
mod shape;

pub use accumulating::{Accumulating, read_arrays};
pub use cycles::{Steps, has_no_cycles};
pub use flags::{ArcFlags, define};
pub use labels::Labels;
pub use posting::Tour;
pub use reading::Reading;
pub use shape::Shape;
