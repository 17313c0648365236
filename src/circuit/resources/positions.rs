//! Where each node stands on a circuit through all of them: a resource that grows by exactly one.

use std::rc::Rc;

use super::{ResourceVars, schedule};
use crate::circuit::Successors;
use crate::constraints::all_different;
use crate::engine::{Conflict, Engine, Signed, Var};
use crate::graph::ArcValues;
use crate::model::{Consistency, IntSet};
use crate::routing::resource::Exact;

pub struct Positions {
    /// The node with position 0.
    pub root: usize,
    pub vars: Vec<Var>,
}

impl Positions {
    /// Needs at least two nodes.
    pub fn post(
        engine: &mut Engine,
        graph: &Rc<Successors>,
        root: usize,
    ) -> Result<Self, Conflict> {
        let n = graph.len();
        let mut new_var =
            |min: usize, max: usize| engine.state.new_var(&IntSet::range(min as i64, max as i64));
        let vars: Vec<Var> = (0..n)
            .map(|node| {
                if node == root {
                    new_var(0, 0)
                } else {
                    new_var(1, n - 1)
                }
            })
            .collect();
        let leave: Vec<Signed> = vars.iter().copied().map(Signed::from).collect();
        let mut arrive = leave.clone();
        arrive[root] = new_var(n, n).into();
        let extension = Exact::new(ArcValues::uniform(n, 1)).into();
        schedule::post_both_sides(
            engine,
            ResourceVars {
                graph: graph.clone(),
                leave,
                arrive,
                extension,
            },
        );
        all_different::post(engine, &vars, Consistency::Bounds)?;
        Ok(Self { root, vars })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::graphs::Graph;

    #[test]
    fn a_node_stands_no_earlier_than_its_distance_from_the_root_and_no_later_than_that_back() {
        let mut graph = Graph::new(&["12", "23", "13", "4", "01"]);
        let positions = Positions::post(&mut graph.engine, &graph.successors, 0).unwrap();
        assert_eq!(graph.removed(), Ok(vec![(4, 1)]));
        let bounds: Vec<_> = positions
            .vars
            .iter()
            .map(|&var| graph.engine.state.bounds(var))
            .collect();
        assert_eq!(bounds, [(0, 0), (1, 2), (1, 2), (3, 3), (4, 4)]);
    }
}
