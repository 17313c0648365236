//! The sets of variables that constraints on pairs hold together.

use std::collections::{BTreeMap, BTreeSet};

use crate::graph::UnionFind;
use crate::model::{Model, VarId};

#[derive(Default)]
pub struct Cluster {
    pub vars: BTreeSet<VarId>,
    /// How many of the pairs lie in it.
    pub pairs: usize,
}

pub fn clusters(model: &Model, pairs: &[[VarId; 2]]) -> Vec<Cluster> {
    if pairs.is_empty() {
        return Vec::new();
    }
    let mut sets = UnionFind::new(model.variables.len());
    for [a, b] in pairs {
        sets.unite(a.index(), b.index());
    }
    let mut by_root: BTreeMap<usize, Cluster> = BTreeMap::new();
    for pair in pairs {
        let cluster = by_root.entry(sets.find(pair[0].index())).or_default();
        cluster.vars.extend(pair);
        cluster.pairs += 1;
    }
    by_root.into_values().collect()
}
