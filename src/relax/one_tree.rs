//! The Held-Karp 1-tree, with the marginal and replacement costs of Benchimol et al.
//!
//! Some edges belong to groups, from each of which a fixed number is taken; the rest form a minimum spanning forest.
//! The two edges at the special node are one group. With split nodes this is the directed bound with multipliers in
//! and out, which equals the 1-tree on the doubled graph. A group for each step of the reduced path makes it the
//! bounding spanning tree of Fages and Lorca.

use super::subgradient::Relaxation;
use super::{Degrees, IMPOSSIBLE, Link};
use crate::graph::UnionFind;

/// An edge's number and its weight share one sort key.
const INDEX_BITS: u32 = 25;
pub const MAX_EDGES: usize = 1 << INDEX_BITS;

#[derive(Clone, Copy)]
struct Edge {
    ends: [u32; 2],
    counts_in: [u32; 2],
    weight: i64,
}

#[derive(Clone, Default)]
struct Part {
    /// How many edges are taken from it.
    quota: usize,
    forced: Vec<u32>,
    free: Vec<u32>,
    /// The free edges that were taken, by rising weight.
    taken: Vec<u32>,
}

#[derive(Default)]
pub struct OneTree {
    n: usize,
    targets: Vec<i32>,
    edges: Vec<Edge>,
    /// The forest, and then the groups.
    parts: Vec<Part>,
    penalised: Vec<i64>,
    keys: Vec<i64>,
    /// The components of the forest's forced edges, once they are known; `None` inside if those form a cycle.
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
    pub fn add(&mut self, degrees: &Degrees, link: Link, group: Option<usize>, forced: bool) {
        let part = &mut self.parts[group.map_or(0, |group| group + 1)];
        (if forced {
            &mut part.forced
        } else {
            &mut part.free
        })
        .push(self.edges.len() as u32);
        self.edges.push(Edge {
            ends: [link.tail, link.head],
            counts_in: degrees.of(link).map(|at| at as u32),
            weight: link.cost,
        });
    }

    fn ends(&self, edge: u32) -> [usize; 2] {
        self.edges[edge as usize].ends.map(|end| end as usize)
    }

    fn load_keys(&mut self, part: usize) {
        self.keys.clear();
        self.keys.extend(
            self.parts[part]
                .free
                .iter()
                .map(|&edge| self.penalised[edge as usize] << INDEX_BITS | i64::from(edge)),
        );
    }

    /// Kruskal's algorithm, sorting only as many edges as it needs: it takes the lightest few, and drops from the
    /// rest those that now close a cycle.
    fn span_forest(&mut self) -> Option<()> {
        let (edges, forced) = (&self.edges, &self.parts[0].forced);
        let contracted = self.contracted.get_or_insert_with(|| {
            let mut sets = UnionFind::new(self.n);
            forced
                .iter()
                .map(|&edge| edges[edge as usize].ends)
                .all(|[a, b]| sets.unite(a as usize, b as usize))
                .then_some(sets)
        });
        self.sets.copy_from(contracted.as_ref()?);
        let wanted = self.parts[0].quota.checked_sub(forced.len())?;
        self.load_keys(0);
        let (sets, taken) = (&mut self.sets, &mut self.parts[0].taken);
        taken.clear();
        let ends = |key: i64| self.edges[index_of(key)].ends.map(|end| end as usize);
        let mut batch = 2 * wanted;
        while taken.len() < wanted {
            let count = batch.min(self.keys.len());
            if count < self.keys.len() {
                self.keys.select_nth_unstable(count);
            }
            self.keys[..count].sort_unstable();
            taken.extend(
                self.keys
                    .drain(..count)
                    .filter(|&key| sets.unite(ends(key)[0], ends(key)[1]))
                    .map(|key| index_of(key) as u32),
            );
            self.keys
                .retain(|&key| sets.find(ends(key)[0]) != sets.find(ends(key)[1]));
            if self.keys.is_empty() {
                break;
            }
            batch *= 2;
        }
        (taken.len() == wanted).then_some(())
    }

    /// For each edge of the last solution, whether it was taken, and what the opposite choice would add to the weight:
    /// the replacement cost of a taken edge, and the marginal cost of any other. An extra above `room` may be
    /// overstated, because edges that cost more than that are no replacements in any solution that is wanted.
    pub fn regrets(&mut self, room: i64) -> Vec<(bool, i64)> {
        let mut regrets = vec![(false, IMPOSSIBLE); self.edges.len()];
        for &edge in self
            .parts
            .iter()
            .flat_map(|part| part.forced.iter().chain(&part.taken))
        {
            regrets[edge as usize].0 = true;
        }
        let weight = |edge: &u32| self.penalised[*edge as usize];
        for group in &self.parts[1..] {
            let Some(heaviest) = group.taken.last().map(weight) else {
                continue;
            };
            let spare = group
                .free
                .iter()
                .filter(|&&edge| !regrets[edge as usize].0)
                .map(weight)
                .min();
            for edge in &group.free {
                let (taken, regret) = &mut regrets[*edge as usize];
                *regret = if *taken {
                    spare.map_or(IMPOSSIBLE, |spare| spare - weight(edge))
                } else {
                    weight(edge) - heaviest
                };
            }
        }
        self.marginal_costs(&mut regrets);
        self.replacement_costs(&mut regrets, room);
        regrets
    }

    /// Lays the nodes out in the order in which Kruskal's algorithm joined them. The heaviest edge on the path
    /// between two nodes is then the greatest gap between them in that order, which a sparse table gives at once.
    fn marginal_costs(&mut self, regrets: &mut [(bool, i64)]) {
        let (n, forest) = (self.n, &self.parts[0]);
        let (mut next, mut last, mut gap) = (
            vec![usize::MAX; n],
            Vec::from_iter(0..n),
            vec![IMPOSSIBLE; n],
        );
        self.sets.reset(n);
        let joins = forest.forced.iter().map(|&edge| (edge, -IMPOSSIBLE)).chain(
            forest
                .taken
                .iter()
                .map(|&edge| (edge, self.penalised[edge as usize])),
        );
        for (edge, weight) in joins {
            let [a, b] = self.ends(edge).map(|end| self.sets.find(end));
            (next[last[a]], gap[last[a]]) = (b, weight);
            last[a] = last[b];
            self.sets.unite(a, b);
        }
        let (mut place, mut gaps) = (vec![0; n], Vec::with_capacity(n));
        for root in (0..n).filter(|&node| self.sets.find(node) == node) {
            for node in std::iter::successors(Some(root), |&node| {
                Some(next[node]).filter(|&next| next != usize::MAX)
            }) {
                place[node] = gaps.len();
                gaps.push(gap[node]);
            }
        }
        let mut table = vec![gaps];
        for level in 0..n.ilog2() as usize {
            table.push(
                table[level]
                    .iter()
                    .zip(&table[level][1 << level..])
                    .map(|(a, b)| *a.max(b))
                    .collect(),
            );
        }
        for &edge in &forest.free {
            let [a, b] = self.ends(edge).map(|end| place[end]);
            let (from, to) = (a.min(b), a.max(b));
            let level = (to - from).ilog2() as usize;
            let heaviest = table[level][from].max(table[level][to - (1 << level)]);
            if !regrets[edge as usize].0 && heaviest != -IMPOSSIBLE {
                regrets[edge as usize].1 = self.penalised[edge as usize] - heaviest;
            }
        }
    }

    /// Takes the other edges by rising weight. Each replaces the edges on its cycle that have no replacement yet.
    fn replacement_costs(&mut self, regrets: &mut [(bool, i64)], room: i64) {
        let forest = &self.parts[0];
        let mut incident = crate::graph::Adjacency::default();
        let tree = forest.forced.iter().chain(&forest.taken);
        incident.rebuild_from_arcs(
            self.n,
            tree.flat_map(|&edge| self.ends(edge).map(|end| (end, edge as usize))),
        );
        // For each node: its depth, its parent, and the edge to that parent.
        let mut up = vec![(usize::MAX, 0, 0); self.n];
        for root in 0..self.n {
            let mut pending =
                Vec::from_iter((up[root].0 == usize::MAX).then_some((root, (0, root, 0))));
            while let Some((node, link)) = pending.pop() {
                up[node] = link;
                for &edge in incident.heads(node) {
                    let other = self.ends(edge)[0] ^ self.ends(edge)[1] ^ node;
                    pending.extend(
                        (up[other].0 == usize::MAX)
                            .then_some((other, (link.0 + 1, node, edge as usize))),
                    );
                }
            }
        }
        let mut others: Vec<u32> = forest
            .free
            .iter()
            .copied()
            .filter(|&edge| !regrets[edge as usize].0 && regrets[edge as usize].1 <= room)
            .collect();
        others.sort_unstable_by_key(|&edge| self.penalised[edge as usize]);
        self.sets.reset(self.n);
        for other in others {
            let [mut a, mut b] = self.ends(other).map(|end| self.sets.find(end));
            while a != b {
                if up[a].0 < up[b].0 {
                    (a, b) = (b, a);
                }
                let (_, parent, edge) = up[a];
                regrets[edge].1 = self.penalised[other as usize] - self.penalised[edge];
                self.sets.unite(parent, a);
                a = self.sets.find(parent);
            }
        }
        forest
            .forced
            .iter()
            .for_each(|&edge| regrets[edge as usize].1 = IMPOSSIBLE);
    }
}

impl Relaxation for OneTree {
    fn solve(&mut self, penalties: &[i64], excess: &mut [i32]) -> Option<i64> {
        self.penalised.clear();
        self.penalised.extend(self.edges.iter().map(|edge| {
            edge.weight
                + penalties[edge.counts_in[0] as usize]
                + penalties[edge.counts_in[1] as usize]
        }));
        self.span_forest()?;
        for group in 1..self.parts.len() {
            let wanted = self.parts[group]
                .quota
                .checked_sub(self.parts[group].forced.len())?;
            self.load_keys(group);
            if wanted < self.keys.len() {
                self.keys.select_nth_unstable(wanted);
            }
            self.keys.get_mut(..wanted)?.sort_unstable();
            self.parts[group].taken.clear();
            self.parts[group]
                .taken
                .extend(self.keys[..wanted].iter().map(|&key| index_of(key) as u32));
        }
        excess
            .iter_mut()
            .zip(&self.targets)
            .for_each(|(excess, target)| *excess = -target);
        let mut weight = -penalties
            .iter()
            .zip(&self.targets)
            .map(|(penalty, &target)| penalty * i64::from(target))
            .sum::<i64>();
        for &edge in self
            .parts
            .iter()
            .flat_map(|part| part.forced.iter().chain(&part.taken))
        {
            weight += self.penalised[edge as usize];
            self.edges[edge as usize]
                .counts_in
                .iter()
                .for_each(|&at| excess[at as usize] += 1);
        }
        Some(weight)
    }
}
