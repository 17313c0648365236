//! The Held-Karp 1-tree, with the marginal and replacement costs of Benchimol et al.
//!
//! Some edges belong to groups, from each of which a fixed number is taken; the rest form a minimum
//! spanning forest. The two edges at the special node are one group. With split nodes this is the
//! directed bound with multipliers in and out, which equals the 1-tree on the doubled graph. A
//! group for each step of the reduced path makes it the bounding spanning tree of Fages and Lorca.

mod duals;
mod paths;
mod regrets;

pub use regrets::Regret;

use super::subgradient::Relaxation;
use super::{Degrees, Link};
use crate::graph::UnionFind;

/// An edge's number and its weight share one sort key.
const INDEX_BITS: u32 = 25;
pub const MAX_EDGES: usize = 1 << INDEX_BITS;

#[derive(Clone, Copy)]
struct Edge {
    ends: [u32; 2],
    /// Its two degree constraints.
    counts_in: [u32; 2],
    weight: i64,
}

/// The forest, or one group.
#[derive(Clone, Default)]
struct Part {
    /// How many edges are taken from it.
    quota: usize,
    forced: Vec<u32>,
    free: Vec<u32>,
    /// The free edges that were taken, by rising weight.
    taken: Vec<u32>,
}

impl Part {
    fn chosen(&self) -> impl Iterator<Item = u32> + Clone + '_ {
        self.forced.iter().chain(&self.taken).copied()
    }
}

#[derive(Default)]
pub struct OneTree {
    n: usize,
    targets: Vec<i32>,
    edges: Vec<Edge>,
    /// The forest, and then the groups.
    parts: Vec<Part>,
    /// Those of the last solve, and the weight of each edge under them.
    penalties: Vec<i64>,
    penalised: Vec<i64>,
    keys: Vec<i64>,
    /// The components of the forest's forced edges, once known; `None` inside if those form a
    /// cycle.
    contracted: Option<Option<UnionFind>>,
    sets: UnionFind,
}

fn index_of(key: i64) -> usize {
    (key & (MAX_EDGES as i64 - 1)) as usize
}

impl OneTree {
    /// Starts a graph without edges. `quotas` has one entry for each group.
    pub fn reset(&mut self, degrees: &Degrees, quotas: &[usize]) {
        self.n = degrees.nodes();
        self.targets = degrees.targets().to_vec();
        self.edges.clear();
        self.contracted = None;
        self.parts.resize_with(quotas.len() + 1, Part::default);
        let forest = self.n - quotas.iter().sum::<usize>();
        for (part, &quota) in self.parts.iter_mut().zip([forest].iter().chain(quotas)) {
            part.quota = quota;
            part.forced.clear();
            part.free.clear();
        }
    }

    /// The link's cost is its weight. Edges are numbered as they are added.
    pub fn add(&mut self, degrees: &Degrees, link: Link, group: Option<usize>, is_forced: bool) {
        let part = &mut self.parts[group.map_or(0, |group| group + 1)];
        let list = if is_forced {
            &mut part.forced
        } else {
            &mut part.free
        };
        list.push(self.edges.len() as u32);
        self.edges.push(Edge {
            ends: [link.tail, link.head],
            counts_in: degrees.of(link).map(|at| at as u32),
            weight: link.cost,
        });
    }

    fn ends(&self, edge: u32) -> [usize; 2] {
        self.edges[edge as usize].ends.map(|end| end as usize)
    }

    fn weight(&self, edge: u32) -> i64 {
        self.penalised[edge as usize]
    }

    fn load_keys(&mut self, part: usize) {
        let key = |&edge: &u32| self.penalised[edge as usize] << INDEX_BITS | i64::from(edge);
        self.keys.clear();
        self.keys.extend(self.parts[part].free.iter().map(key));
    }

    /// Kruskal's algorithm, sorting only as many edges as it needs: it takes the lightest few, and
    /// drops from the rest those that now close a cycle.
    fn span_forest(&mut self) -> Option<()> {
        let (edges, forced) = (&self.edges, &self.parts[0].forced);
        let contracted = self.contracted.get_or_insert_with(|| {
            let mut sets = UnionFind::new(self.n);
            let is_forest = forced
                .iter()
                .map(|&edge| edges[edge as usize].ends)
                .all(|[a, b]| sets.unite(a as usize, b as usize));
            is_forest.then_some(sets)
        });
        self.sets.copy_from(contracted.as_ref()?);
        let wanted = self.parts[0].quota.checked_sub(forced.len())?;
        self.load_keys(0);
        let (sets, taken) = (&mut self.sets, &mut self.parts[0].taken);
        taken.clear();
        let ends = |key: i64| self.edges[index_of(key)].ends.map(|end| end as usize);
        let mut batch = 2 * wanted;
        while taken.len() < wanted && !self.keys.is_empty() {
            let count = batch.min(self.keys.len());
            if count < self.keys.len() {
                self.keys.select_nth_unstable(count);
            }
            self.keys[..count].sort_unstable();
            for key in self.keys.drain(..count) {
                if sets.unite(ends(key)[0], ends(key)[1]) {
                    taken.push(index_of(key) as u32);
                }
            }
            self.keys
                .retain(|&key| sets.find(ends(key)[0]) != sets.find(ends(key)[1]));
            batch *= 2;
        }
        (taken.len() == wanted).then_some(())
    }

    /// Takes the lightest free edges that a group still needs.
    fn fill_group(&mut self, group: usize) -> Option<()> {
        let wanted = self.parts[group]
            .quota
            .checked_sub(self.parts[group].forced.len())?;
        self.load_keys(group);
        if wanted < self.keys.len() {
            self.keys.select_nth_unstable(wanted);
        }
        let lightest = self.keys.get_mut(..wanted)?;
        lightest.sort_unstable();
        self.parts[group].taken.clear();
        self.parts[group]
            .taken
            .extend(lightest.iter().map(|&key| index_of(key) as u32));
        Some(())
    }
}

impl Relaxation for OneTree {
    fn solve(&mut self, penalties: &[i64], excess: &mut [i32]) -> Option<i64> {
        penalties.clone_into(&mut self.penalties);
        let penalised = |edge: &Edge| {
            edge.weight
                + penalties[edge.counts_in[0] as usize]
                + penalties[edge.counts_in[1] as usize]
        };
        self.penalised.clear();
        self.penalised.extend(self.edges.iter().map(penalised));
        self.span_forest()?;
        for group in 1..self.parts.len() {
            self.fill_group(group)?;
        }
        // A tour pays each penalty exactly as often as its constraint asks, and gets that back.
        let mut weight = 0;
        for ((excess, &target), &penalty) in excess.iter_mut().zip(&self.targets).zip(penalties) {
            *excess = -target;
            weight -= penalty * i64::from(target);
        }
        for edge in self.parts.iter().flat_map(Part::chosen) {
            weight += self.weight(edge);
            for at in self.edges[edge as usize].counts_in {
                excess[at as usize] += 1;
            }
        }
        Some(weight)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::papers::{BENCHIMOL_PENALTIES, benchimol_tree};

    #[test]
    fn example_1_potentials_raise_the_bound_from_21_to_24() {
        let mut excess = [0; 6];
        assert_eq!(benchimol_tree().solve(&[0; 6], &mut excess), Some(2 * 21));
        assert_eq!(
            excess.map(|excess| 3 * i64::from(excess)),
            BENCHIMOL_PENALTIES
        );
        assert_eq!(
            benchimol_tree().solve(&BENCHIMOL_PENALTIES, &mut excess),
            Some(2 * 24)
        );
    }
}
