//! The engine's variables for one resource.

use std::rc::Rc;

use crate::circuit::Successors;
use crate::engine::Signed;
use crate::routing::resource::Kind;

/// Using arc `(i, j)` extends `leave[i]` to `arrive[j]`. The two arrays differ at most at a depot.
pub struct ResourceVars {
    pub graph: Rc<Successors>,
    pub leave: Vec<Signed>,
    pub arrive: Vec<Signed>,
    pub extension: Kind,
}
