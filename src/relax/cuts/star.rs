//! Stars (Fleischmann): combs with `h` nested handles. With `k` teeth, the cuts of the handles, and those of the teeth
//! times their weights `w`, are crossed at least `(k + 1) h + 2 sum(w)` times. A tooth's weight is the greatest number of
//! handles that meet it in the same nodes.
//!
//! Where the teeth are long paths, there is a comb for each way to split them, and the LP would evade one after another.
//! One star does the work of them all.

use super::comb::Comb;
use super::support::{EPSILON, Shrunk};
use crate::relax::lp::{Block, Cut};

const MAX_HANDLES: usize = 6;
const NO_TOOTH: usize = usize::MAX;
const MAX_PASSES: usize = 6;
const SMOOTHING_PASSES: usize = 12;

#[derive(Clone, Copy, Default)]
struct Tooth {
    /// By level.
    counts: [u32; MAX_HANDLES + 1],
    /// By how much its cut exceeds 2.
    excess: f64,
}

/// A node's level is the number of handles that it is in.
#[derive(Clone)]
struct Star<'a> {
    graph: &'a Shrunk,
    handles: usize,
    level: Vec<usize>,
    tooth: Vec<usize>,
    teeth: Vec<Tooth>,
}

/// The most violated star that grows from the comb, with its violation for each handle.
pub fn from_comb(graph: &Shrunk, comb: &Comb, steps: &mut usize) -> Option<(f64, Cut)> {
    let mut sizes: Vec<usize> = comb
        .teeth
        .iter()
        .map(|tooth| (tooth.len() - 1).min(MAX_HANDLES))
        .collect();
    sizes.sort_unstable();
    sizes.dedup();
    sizes.retain(|&handles| handles > 1);
    sizes.first()?;
    let (mut depth, mut tooth) = (vec![0.0; graph.len()], vec![NO_TOOTH; graph.len()]);
    comb.handle
        .iter()
        .for_each(|&node| depth[node as usize] = 1.0);
    let in_handle = depth.clone();
    // Each node of a tooth moves to the mean of its neighbours, which orders the tooth from the outside in.
    for &node in (0..SMOOTHING_PASSES).flat_map(|_| comb.teeth.iter().flatten()) {
        let around: f64 = graph.neighbours[node as usize]
            .iter()
            .map(|&(other, x)| x * depth[other as usize])
            .sum();
        depth[node as usize] = (around + 0.05 * in_handle[node as usize]) / 2.05;
    }
    let mut teeth = comb.teeth.clone();
    for (number, members) in teeth.iter_mut().enumerate() {
        members.sort_by(|&a, &b| depth[a as usize].total_cmp(&depth[b as usize]));
        members
            .iter()
            .for_each(|&node| tooth[node as usize] = number);
        *steps += 10 * SMOOTHING_PASSES * members.len();
    }
    let stars = sizes.into_iter().map(|handles| {
        let mut level: Vec<usize> = in_handle
            .iter()
            .map(|&inside| inside as usize * handles)
            .collect();
        for members in &teeth {
            let last = members.len() - 1;
            members.iter().enumerate().for_each(|(rank, &node)| {
                level[node as usize] = (rank * handles + last / 2) / last
            });
        }
        let mut star = Star::new(graph, handles, level, tooth.clone(), teeth.len());
        star.improve(steps);
        (star.violation() / handles as f64, star)
    });
    stars
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(violation, star)| (violation, star.to_cut()))
}

impl Tooth {
    /// `None` unless it reaches from outside all handles to inside all.
    fn weight(&self, handles: usize) -> Option<usize> {
        let (mut last, mut widest) = (0, 0);
        for level in (1..=handles).filter(|&level| self.counts[level] > 0) {
            (widest, last) = (widest.max(level - last), level);
        }
        (self.counts[0] > 0 && last == handles).then_some(widest)
    }

    fn loss(&self, handles: usize) -> f64 {
        self.weight(handles)
            .map_or(f64::INFINITY, |weight| weight as f64 * self.excess)
    }
}

impl<'a> Star<'a> {
    fn new(
        graph: &'a Shrunk,
        handles: usize,
        level: Vec<usize>,
        tooth: Vec<usize>,
        count: usize,
    ) -> Self {
        let mut teeth = vec![
            Tooth {
                excess: -2.0,
                ..Tooth::default()
            };
            count
        ];
        for (node, &own) in tooth
            .iter()
            .enumerate()
            .filter(|(_, own)| **own != NO_TOOTH)
        {
            teeth[own].counts[level[node]] += 1;
            let leaving = graph.neighbours[node]
                .iter()
                .filter(|edge| tooth[edge.0 as usize] != own);
            teeth[own].excess += leaving.map(|edge| edge.1).sum::<f64>();
        }
        Self {
            graph,
            handles,
            level,
            tooth,
            teeth,
        }
    }

    fn violation(&self) -> f64 {
        let crossed = |(a, b, x): (u32, u32, f64)| {
            x * self.level[a as usize].abs_diff(self.level[b as usize]) as f64
        };
        ((self.teeth.len() + 1) * self.handles) as f64
            - self.graph.edges().map(crossed).sum::<f64>()
            - self
                .teeth
                .iter()
                .map(|tooth| tooth.loss(self.handles))
                .sum::<f64>()
    }

    /// Adds the node to its tooth, or takes it out.
    fn count(&mut self, node: usize, adds: bool) {
        let (own, neighbours) = (self.tooth[node], &self.graph.neighbours[node]);
        if let Some(tooth) = self.teeth.get_mut(own) {
            let growth: f64 = neighbours
                .iter()
                .map(|&(other, x)| {
                    if self.tooth[other as usize] == own {
                        -x
                    } else {
                        x
                    }
                })
                .sum();
            tooth.excess += if adds { growth } else { -growth };
            let count = &mut tooth.counts[self.level[node]];
            *count = if adds { *count + 1 } else { *count - 1 };
        }
    }

    /// Gives each node in turn the level and the tooth that suit it best.
    fn improve(&mut self, steps: &mut usize) {
        let (graph, mut has_moved) = (self.graph, true);
        for _ in 0..MAX_PASSES {
            if !std::mem::take(&mut has_moved) {
                break;
            }
            *steps += 6 * graph.len();
            for (node, neighbours) in graph.neighbours.iter().enumerate() {
                let place = |node: usize| (self.level[node], self.tooth[node]);
                if neighbours
                    .iter()
                    .any(|edge| place(edge.0 as usize) != place(node))
                {
                    has_moved |= self.settle(node);
                    *steps += 40 * self.handles;
                }
            }
        }
    }

    fn settle(&mut self, node: usize) -> bool {
        let (neighbours, handles, old) = (
            &self.graph.neighbours[node],
            self.handles,
            (self.level[node], self.tooth[node]),
        );
        self.count(node, false);
        let mut crossed = [0.0; MAX_HANDLES + 1];
        for (level, crossed) in crossed.iter_mut().enumerate().take(handles + 1) {
            *crossed = neighbours
                .iter()
                .map(|&(other, x)| x * level.abs_diff(self.level[other as usize]) as f64)
                .sum();
        }
        // A tooth that would be none without the node keeps it.
        let is_needed = self
            .teeth
            .get(old.1)
            .is_some_and(|tooth| tooth.weight(handles).is_none());
        let cost = |(level, number): (usize, usize)| {
            let Some(&(mut tooth)) = self.teeth.get(number) else {
                return crossed[level];
            };
            let before = tooth.loss(handles);
            tooth.counts[level] += 1;
            tooth.excess += neighbours
                .iter()
                .map(|&(other, x)| {
                    if self.tooth[other as usize] == number {
                        -x
                    } else {
                        x
                    }
                })
                .sum::<f64>();
            crossed[level] + tooth.loss(handles) - before
        };
        let mut best = (if is_needed { f64::MIN } else { cost(old) }, old);
        for number in neighbours
            .iter()
            .map(|edge| self.tooth[edge.0 as usize])
            .chain([NO_TOOTH])
            .filter(|_| !is_needed)
        {
            for place in (0..=handles).map(|level| (level, number)) {
                let cost = cost(place);
                if cost < best.0 - EPSILON {
                    best = (cost, place);
                }
            }
        }
        (self.level[node], self.tooth[node]) = best.1;
        self.count(node, true);
        best.1 != old
    }

    fn to_cut(&self) -> Cut {
        let set = |has: &dyn Fn(usize) -> bool| {
            Block::Cut(
                (0..self.graph.len() as u32)
                    .filter(|&node| has(node as usize))
                    .collect(),
            )
        };
        let mut blocks: Vec<Block> = (1..=self.handles)
            .map(|least| set(&|node| self.level[node] >= least))
            .collect();
        for (number, tooth) in self.teeth.iter().enumerate() {
            let weight = tooth.weight(self.handles).expect("no move breaks a tooth");
            blocks.extend(std::iter::repeat_n(
                set(&|node| self.tooth[node] == number),
                weight,
            ));
        }
        let least = (self.teeth.len() + 1) * self.handles + 2 * (blocks.len() - self.handles);
        Cut {
            blocks,
            least: least as i32,
        }
    }
}
