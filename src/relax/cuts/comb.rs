//! Combs: a handle and an odd number `k >= 3` of disjoint teeth, each with a node inside the handle and one outside.
//! A tour crosses their cuts at least `3k + 1` times in all.
//!
//! They are found as blossoms of graphs in which tight sets have been shrunk, and by moving single nodes between the
//! sets of a comb that is nearly violated.

use std::rc::Rc;

use super::blossom::{self, Blossom};
use super::support::{EPSILON, Shrunk};
use super::{Effort, MIN_VIOLATION, Support, star};
use crate::relax::lp::{Block, Cut};

/// Blossoms up to this weight, where 1 is tight, are tried as the start of a comb.
const NEARLY_VIOLATED: f64 = 1.25;
/// The search for a better comb ends after this many moves in a row without a new best.
const IDLE_MOVES: usize = 12;
/// A comb with less slack than this may grow into a violated star.
const STAR_REACH: f64 = 0.1;
/// A star replaces its comb if it has this share of the comb's violation.
const STAR_SHARE: f64 = 0.8;
const NO_TOOTH: u32 = u32::MAX;

pub struct Comb {
    pub handle: Vec<u32>,
    pub teeth: Vec<Vec<u32>>,
}

pub fn separate<'a>(
    support: &Support,
    binding: impl Iterator<Item = &'a Rc<Cut>>,
    effort: Effort,
    random: &mut fastrand::Rng,
    steps: &mut usize,
) -> Vec<Cut> {
    let base = shrink_paths(support.graph.clone());
    let mut tightener = Tightener::new(&base, support.len());
    let mut seen = hashbrown::HashSet::new();
    let mut cuts = Vec::new();
    let mut star_steps = 0;
    let mut try_comb = |comb: Comb, cuts: &mut Vec<Cut>| {
        if tightener.load(&comb)
            && seen.insert(tightener.fingerprint())
            && let Some((violation, comb)) = tightener.improve()
            && violation > -STAR_REACH
        {
            match star::from_comb(&support.graph, &comb, &mut star_steps) {
                Some((gain, star)) if gain > MIN_VIOLATION.max(STAR_SHARE * violation) => {
                    cuts.push(star)
                }
                _ if violation > MIN_VIOLATION => cuts.push(comb.into_cut()),
                _ => {}
            }
        }
        tightener.clear();
    };
    let attempts = if effort == Effort::Thorough { 10 } else { 3 };
    for attempt in 0..attempts {
        if cuts.len() > 10 + base.len() / 8 {
            break;
        }
        let graph = if attempt == 0 {
            base.clone()
        } else {
            shrink_at_random(base.clone(), random)
        };
        *steps += 100 * base.len();
        let mut blossoms = blossom::find(&graph, NEARLY_VIOLATED, steps);
        blossoms.sort_by(|a, b| a.weight.total_cmp(&b.weight));
        blossoms.truncate(20 + base.len() / 4);
        blossoms
            .into_iter()
            .for_each(|blossom| try_comb(Comb::from_blossom(&graph, blossom), &mut cuts));
    }
    binding
        .filter_map(|cut| Comb::from_cut(cut, support.len()))
        .for_each(|comb| try_comb(comb, &mut cuts));
    *steps += tightener.steps + star_steps;
    cuts
}

/// Shrinks each path of whole edges to a single edge, which hides no violated comb.
fn shrink_paths(mut graph: Shrunk) -> Shrunk {
    let mut left = graph.len();
    for node in 0..graph.len() as u32 {
        if let [(a, x), (_, y)] = graph.neighbours[node as usize][..]
            && x.min(y) > 1.0 - EPSILON
            && left > 6
        {
            graph.merge(a, node);
            left -= 1;
        }
    }
    graph.compacted()
}

/// Merges the ends of whole edges. Each result is a tight set, and its edges add up to new whole ones.
fn shrink_at_random(mut graph: Shrunk, random: &mut fastrand::Rng) -> Shrunk {
    let (eagerness, least) = (
        0.15 + 0.5 * random.f64(),
        if random.bool() { 1.0 - EPSILON } else { 0.75 },
    );
    let mut order: Vec<u32> = graph.nodes().collect();
    for _ in 0..3 {
        random.shuffle(&mut order);
        for &node in &order {
            let neighbours = &graph.neighbours[node as usize];
            let Some(&(other, _)) = neighbours.iter().find(|edge| edge.1 >= least) else {
                continue;
            };
            // A merge that makes another whole edge loses nothing, and turns a triangle into a tooth.
            let completes = |&(third, x): &(u32, f64)| {
                graph.neighbours[other as usize]
                    .iter()
                    .any(|&(own, y)| own == third && x + y >= least)
            };
            let chance = if neighbours.iter().any(completes) {
                0.5 + eagerness / 2.0
            } else {
                eagerness / 3.0
            };
            if random.f64() < chance && graph.degree(node) + graph.degree(other) < 4.5 {
                graph.merge(node, other);
            }
        }
    }
    shrink_paths(graph.compacted())
}

impl Comb {
    /// Two teeth that share a node are dropped, and that node changes sides.
    fn from_blossom(
        graph: &Shrunk,
        Blossom {
            mut handle,
            mut teeth,
            ..
        }: Blossom,
    ) -> Self {
        let shared = |teeth: &[(u32, u32)]| {
            (0..teeth.len())
                .flat_map(|i| (0..i).map(move |j| (i, j)))
                .find(|&(i, j)| teeth[i].0 == teeth[j].0 || teeth[i].1 == teeth[j].1)
        };
        while let Some((i, j)) = shared(&teeth) {
            let (a, b) = (teeth.swap_remove(i), teeth.swap_remove(j));
            if a.0 == b.0 {
                handle.retain(|&node| node != a.0)
            } else {
                handle.push(a.1)
            }
        }
        Self {
            handle: graph.expand(handle),
            teeth: teeth
                .into_iter()
                .map(|(a, b)| graph.expand([a, b]))
                .collect(),
        }
    }

    fn into_cut(self) -> Cut {
        let least = 3 * self.teeth.len() as i32 + 1;
        Cut {
            blocks: self
                .teeth
                .into_iter()
                .chain([self.handle])
                .map(Block::Cut)
                .collect(),
            least,
        }
    }

    /// The handle is the one set that meets the most others.
    fn from_cut(cut: &Cut, n: usize) -> Option<Self> {
        let sets = cut
            .blocks
            .iter()
            .map(|block| {
                if let Block::Cut(set) = block {
                    Some(set)
                } else {
                    None
                }
            })
            .collect::<Option<Vec<_>>>()?;
        if sets.len() < 4 {
            return None;
        }
        let mut cover = vec![0u8; n];
        sets.iter()
            .copied()
            .flatten()
            .for_each(|&node| cover[node as usize] = cover[node as usize].saturating_add(1));
        let handle = (0..sets.len()).max_by_key(|&at| {
            sets[at]
                .iter()
                .filter(|&&node| cover[node as usize] > 1)
                .count()
        })?;
        Some(Self {
            handle: sets[handle].clone(),
            teeth: (0..sets.len())
                .filter(|&at| at != handle)
                .map(|at| sets[at].clone())
                .collect(),
        })
    }
}

#[derive(Clone, Copy)]
enum Move {
    CrossHandle,
    JoinTooth(u32),
}

/// A comb on a shrunk graph, under local search. Every state that it passes through is a valid comb.
struct Tightener<'a> {
    graph: &'a Shrunk,
    node_of: Vec<u32>,
    in_handle: Vec<bool>,
    tooth: Vec<u32>,
    /// For each tooth, its number of nodes outside and inside the handle.
    parts: Vec<[usize; 2]>,
    /// The nodes that are or were in a set, or next to one.
    near: Vec<u32>,
    is_near: Vec<bool>,
    is_moved: Vec<bool>,
    /// The best move of each node that is near, with its gain.
    best: Vec<(f64, Move)>,
    steps: usize,
}

impl<'a> Tightener<'a> {
    fn new(graph: &'a Shrunk, original_nodes: usize) -> Self {
        let (n, mut node_of) = (graph.len(), vec![0; original_nodes]);
        (0..).zip(&graph.members).for_each(|(node, members)| {
            members
                .iter()
                .for_each(|&member| node_of[member as usize] = node)
        });
        let (unset, best) = (vec![false; n], vec![(0.0, Move::CrossHandle); n]);
        Self {
            graph,
            node_of,
            in_handle: unset.clone(),
            tooth: vec![NO_TOOTH; n],
            parts: Vec::new(),
            near: Vec::new(),
            is_near: unset.clone(),
            is_moved: unset,
            best,
            steps: 0,
        }
    }

    fn touch(&mut self, node: u32) {
        for other in self.graph.neighbours[node as usize]
            .iter()
            .map(|edge| edge.0)
            .chain([node])
        {
            if !std::mem::replace(&mut self.is_near[other as usize], true) {
                self.near.push(other);
            }
        }
    }

    /// A shrunk node goes where its first member is. Says whether the result is a comb.
    fn load(&mut self, comb: &Comb) -> bool {
        let leads = |this: &Self, member: u32| {
            Some(this.node_of[member as usize])
                .filter(|&node| this.graph.members[node as usize][0] == member)
        };
        for &member in &comb.handle {
            if let Some(node) = leads(self, member) {
                self.in_handle[node as usize] = true;
                self.touch(node);
            }
        }
        self.parts = vec![[0; 2]; comb.teeth.len()];
        for (tooth, members) in (0..).zip(&comb.teeth) {
            for &member in members {
                if let Some(node) =
                    leads(self, member).filter(|&node| self.tooth[node as usize] == NO_TOOTH)
                {
                    self.tooth[node as usize] = tooth;
                    self.parts[tooth as usize][usize::from(self.in_handle[node as usize])] += 1;
                    self.touch(node);
                }
            }
        }
        self.steps += 4 * comb.handle.len() + 10 * self.near.len();
        // A tooth that lay within one path has lost a part. Two such teeth can simply go.
        let is_whole: Vec<bool> = self
            .parts
            .iter()
            .map(|parts| parts[0] > 0 && parts[1] > 0)
            .collect();
        let number: Vec<u32> = is_whole
            .iter()
            .scan(0, |next, &whole| {
                Some(if whole {
                    std::mem::replace(next, *next + 1)
                } else {
                    NO_TOOTH
                })
            })
            .collect();
        self.near.iter().for_each(|&node| {
            self.tooth[node as usize] = number
                .get(self.tooth[node as usize] as usize)
                .copied()
                .unwrap_or(NO_TOOTH)
        });
        self.parts.retain(|parts| parts[0] > 0 && parts[1] > 0);
        self.parts.len() >= 3 && self.parts.len() % 2 == 1
    }

    fn fingerprint(&self) -> u64 {
        let code = |&node: &u32| {
            let state = u64::from(self.in_handle[node as usize])
                + 2 * u64::from(self.tooth[node as usize] != NO_TOOTH);
            if state == 0 {
                0
            } else {
                fastrand::Rng::with_seed(u64::from(node) * 4 + state).u64(..)
            }
        };
        self.near.iter().map(code).fold(0, u64::wrapping_add)
    }

    fn clear(&mut self) {
        for node in self.near.drain(..).map(|node| node as usize) {
            (
                self.in_handle[node],
                self.tooth[node],
                self.is_near[node],
                self.is_moved[node],
            ) = (false, NO_TOOTH, false, false);
        }
    }

    fn violation(&self) -> f64 {
        let crossings = |&node: &u32| {
            let (inside, tooth) = (self.in_handle[node as usize], self.tooth[node as usize]);
            let count = |other: usize| {
                u8::from(inside && !self.in_handle[other])
                    + u8::from(tooth != NO_TOOTH && tooth != self.tooth[other])
            };
            self.graph.neighbours[node as usize]
                .iter()
                .map(|&(other, x)| x * f64::from(count(other as usize)))
                .sum::<f64>()
        };
        (3 * self.parts.len() + 1) as f64 - self.near.iter().map(crossings).sum::<f64>()
    }

    fn rate(&mut self, node: u32) {
        let (neighbours, own) = (
            &self.graph.neighbours[node as usize],
            self.tooth[node as usize],
        );
        let (inside, degree) = (self.in_handle[node as usize], self.graph.degree(node));
        let across: f64 = neighbours
            .iter()
            .filter(|edge| self.in_handle[edge.0 as usize] != inside)
            .map(|edge| edge.1)
            .sum();
        // What the node saves by being in a tooth, rather than in none.
        let saving = |tooth: u32| match tooth {
            NO_TOOTH => 0.0,
            _ => {
                2.0 * neighbours
                    .iter()
                    .filter(|edge| self.tooth[edge.0 as usize] == tooth)
                    .map(|edge| edge.1)
                    .sum::<f64>()
                    - degree
            }
        };
        let (mut best, own_saving) = ((2.0 * across - degree, Move::CrossHandle), saving(own));
        for tooth in neighbours
            .iter()
            .map(|edge| self.tooth[edge.0 as usize])
            .filter(|&tooth| tooth != NO_TOOTH)
            .chain([NO_TOOTH])
        {
            // Among equal moves, growing a tooth opens the most new ones.
            let gain = saving(tooth) - own_saving + if tooth == NO_TOOTH { -1e-9 } else { 1e-9 };
            if tooth != own && gain > best.0 {
                best = (gain, Move::JoinTooth(tooth));
            }
        }
        self.best[node as usize] = best;
        self.steps += 25;
    }

    /// Returns the move that undoes it.
    fn apply(&mut self, node: usize, change: Move) -> Move {
        let count = |this: &mut Self, by: isize| {
            if let Some(parts) = this.parts.get_mut(this.tooth[node] as usize) {
                let part = &mut parts[usize::from(this.in_handle[node])];
                *part = part.wrapping_add_signed(by);
            }
        };
        count(self, -1);
        let undo = match change {
            Move::CrossHandle => {
                self.in_handle[node] ^= true;
                change
            }
            Move::JoinTooth(tooth) => {
                Move::JoinTooth(std::mem::replace(&mut self.tooth[node], tooth))
            }
        };
        count(self, 1);
        undo
    }

    /// Makes the best move again and again, each node at most once, and returns the best comb on the way with
    /// its violation.
    fn improve(&mut self) -> Option<(f64, Comb)> {
        let mut violation = self.violation();
        if violation < -1.5 {
            return None;
        }
        (0..self.near.len()).for_each(|at| self.rate(self.near[at]));
        let (mut best_violation, mut since_best) = (violation, Vec::new());
        while since_best.len() < IDLE_MOVES {
            let is_spare = |node: usize| {
                self.parts
                    .get(self.tooth[node] as usize)
                    .is_none_or(|parts| parts[usize::from(self.in_handle[node])] > 1)
            };
            let movable = self
                .near
                .iter()
                .map(|&node| node as usize)
                .filter(|&node| !self.is_moved[node] && is_spare(node));
            let Some(node) = movable.max_by(|&a, &b| self.best[a].0.total_cmp(&self.best[b].0))
            else {
                break;
            };
            self.steps += 2 * self.near.len();
            violation += self.best[node].0;
            if violation < best_violation - 1.5 {
                break;
            }
            self.is_moved[node] = true;
            since_best.push((node, self.apply(node, self.best[node].1)));
            self.touch(node as u32);
            self.graph.neighbours[node]
                .iter()
                .for_each(|edge| self.rate(edge.0));
            if violation > best_violation + EPSILON {
                best_violation = violation;
                since_best.clear();
            }
        }
        for (node, undo) in since_best.into_iter().rev() {
            self.apply(node, undo);
        }
        Some((best_violation, self.to_comb()))
    }

    fn to_comb(&self) -> Comb {
        let set = |is_member: &dyn Fn(usize) -> bool| {
            self.graph.expand(
                self.near
                    .iter()
                    .copied()
                    .filter(|&node| is_member(node as usize)),
            )
        };
        let teeth = (0..self.parts.len() as u32)
            .map(|tooth| set(&|node| self.tooth[node] == tooth))
            .collect();
        Comb {
            handle: set(&|node| self.in_handle[node]),
            teeth,
        }
    }
}
