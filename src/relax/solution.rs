//! The solution of a relaxation, for branching, for the heuristics and for pictures. It never
//! changes: a new solve makes a new one.

use std::rc::Rc;

use super::{Link, LinkLayout};

#[derive(Clone, Copy)]
pub struct RelaxedLink {
    pub link: Link,
    /// How much of the link the solution uses.
    pub value: f64,
    /// What the opposite choice would cost.
    pub regret: f64,
}

pub struct RelaxedSolution {
    pub layout: Rc<LinkLayout>,
    /// A link that is not listed is unused, and far from being used.
    pub links: Vec<RelaxedLink>,
}

/// What one bound has found so far.
#[derive(Clone, Default)]
pub struct Solutions {
    /// The last one at the root, which speaks of the whole problem.
    pub root: Option<Rc<RelaxedSolution>>,
    pub latest: Option<Rc<RelaxedSolution>>,
}

impl Solutions {
    pub fn record(&mut self, layout: &Rc<LinkLayout>, links: Vec<RelaxedLink>, is_root: bool) {
        self.latest = Some(Rc::new(RelaxedSolution {
            layout: layout.clone(),
            links,
        }));
        if is_root {
            self.root = self.latest.clone();
        }
    }
}
