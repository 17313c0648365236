//! Local search on a comb: moves single nodes across the handle and between the teeth, to raise the
//! violation. Every state that it passes through is a valid comb.

use super::sets::{Comb, least_crossings};
use crate::relax::cuts::blossom::MIN_TEETH;
use crate::relax::cuts::support::{EPSILON, Shrunk};

/// The search ends after this many moves in a row without a new best, enough to cross a plateau.
const IDLE_MOVES: usize = 12;
/// Moves of single nodes seldom win back more than this, so the search neither starts with more
/// slack nor falls further below its best.
const HOPELESS_LOSS: f64 = 1.5;
/// Among equal moves, growing a tooth opens the most new ones. This is too small to do more.
const GROWTH_BONUS: f64 = 1e-9;

/// The work for each node of loading a handle, loading a node's neighbourhood, rating its moves,
/// and looking at it for the best move.
const STEPS_PER_HANDLE_NODE: usize = 4;
const STEPS_PER_NEAR_NODE: usize = 10;
const STEPS_PER_RATING: usize = 25;
const STEPS_PER_LOOK: usize = 2;

const NO_TOOTH: u32 = u32::MAX;

#[derive(Clone, Copy)]
enum Move {
    CrossHandle,
    /// Leaves its own tooth, for this one or for `NO_TOOTH`.
    JoinTooth(u32),
}

#[derive(Clone, Copy)]
struct RatedMove {
    change: Move,
    gain: f64,
}

/// The numbers of a tooth's nodes on each side of the handle.
#[derive(Clone, Copy, Default)]
struct Parts {
    inside: usize,
    outside: usize,
}

impl Parts {
    fn side(&mut self, in_handle: bool) -> &mut usize {
        if in_handle {
            &mut self.inside
        } else {
            &mut self.outside
        }
    }

    fn is_tooth(&self) -> bool {
        self.inside > 0 && self.outside > 0
    }
}

pub struct Tightened {
    pub comb: Comb,
    /// Negative if the comb has slack.
    pub violation: f64,
}

/// Holds one comb at a time, on a shrunk graph.
pub struct Tightener<'a> {
    graph: &'a Shrunk,
    /// By original node: the shrunk node that holds it.
    node_of: Vec<u32>,
    in_handle: Vec<bool>,
    tooth: Vec<u32>,
    /// By tooth.
    parts: Vec<Parts>,
    /// The nodes that are or were in a set, or next to one. No other node matters.
    near: Vec<u32>,
    is_near: Vec<bool>,
    is_moved: Vec<bool>,
    /// The best move of each node that is near.
    best: Vec<RatedMove>,
    pub steps: usize,
}

impl<'a> Tightener<'a> {
    pub fn new(graph: &'a Shrunk, original_nodes: usize) -> Self {
        let n = graph.len();
        let mut node_of = vec![0; original_nodes];
        for (node, members) in (0..).zip(&graph.members) {
            for &member in members {
                node_of[member as usize] = node;
            }
        }
        let unrated = RatedMove {
            change: Move::CrossHandle,
            gain: 0.0,
        };
        Self {
            graph,
            node_of,
            in_handle: vec![false; n],
            tooth: vec![NO_TOOTH; n],
            parts: Vec::new(),
            near: Vec::new(),
            is_near: vec![false; n],
            is_moved: vec![false; n],
            best: vec![unrated; n],
            steps: 0,
        }
    }

    /// Takes up sets of original nodes, and says whether they are a comb of the shrunk graph.
    pub fn load(&mut self, comb: &Comb) -> bool {
        self.clear();
        for &member in &comb.handle {
            if let Some(node) = self.node_led_by(member) {
                self.in_handle[node] = true;
                self.touch(node);
            }
        }
        self.parts = vec![Parts::default(); comb.teeth.len()];
        for (tooth, members) in comb.teeth.iter().enumerate() {
            for &member in members {
                // A node that two teeth claim stays with the first.
                if let Some(node) = self.node_led_by(member)
                    && self.tooth[node] == NO_TOOTH
                {
                    self.tooth[node] = tooth as u32;
                    *self.parts[tooth].side(self.in_handle[node]) += 1;
                    self.touch(node);
                }
            }
        }
        self.steps +=
            STEPS_PER_HANDLE_NODE * comb.handle.len() + STEPS_PER_NEAR_NODE * self.near.len();
        self.drop_broken_teeth();
        self.parts.len() >= MIN_TEETH && self.parts.len() % 2 == 1
    }

    fn clear(&mut self) {
        for node in self.near.drain(..).map(|node| node as usize) {
            self.in_handle[node] = false;
            self.tooth[node] = NO_TOOTH;
            self.is_near[node] = false;
            self.is_moved[node] = false;
        }
    }

    /// A shrunk node goes where its first member is.
    fn node_led_by(&self, member: u32) -> Option<usize> {
        let node = self.node_of[member as usize] as usize;
        (self.graph.members[node][0] == member).then_some(node)
    }

    /// Notes that the node and its neighbours are near.
    fn touch(&mut self, node: usize) {
        let neighbours = self.graph.neighbours[node].iter().map(|&(other, _)| other);
        for other in neighbours.chain([node as u32]) {
            if !self.is_near[other as usize] {
                self.is_near[other as usize] = true;
                self.near.push(other);
            }
        }
    }

    /// A tooth that lay within one path has lost a part. Two such teeth can simply go.
    fn drop_broken_teeth(&mut self) {
        let mut new_number = vec![NO_TOOTH; self.parts.len()];
        let whole = (0..self.parts.len()).filter(|&tooth| self.parts[tooth].is_tooth());
        for (new, old) in whole.enumerate() {
            new_number[old] = new as u32;
        }
        for &node in &self.near {
            let tooth = &mut self.tooth[node as usize];
            if *tooth != NO_TOOTH {
                *tooth = new_number[*tooth as usize];
            }
        }
        self.parts.retain(Parts::is_tooth);
    }

    /// A hash of the comb that ignores the order of its nodes and teeth.
    pub fn fingerprint(&self) -> u64 {
        let code = |&node: &u32| {
            let in_handle = u64::from(self.in_handle[node as usize]);
            let in_tooth = u64::from(self.tooth[node as usize] != NO_TOOTH);
            match in_handle | in_tooth << 1 {
                0 => 0,
                role => fastrand::Rng::with_seed(u64::from(node) << 2 | role).u64(..),
            }
        };
        self.near.iter().map(code).fold(0, u64::wrapping_add)
    }

    /// Makes the best move again and again, even at a loss, and each node at most once. Returns the
    /// best comb on the way, unless the start is hopeless.
    pub fn improve(&mut self) -> Option<Tightened> {
        let mut violation = self.violation();
        if violation < -HOPELESS_LOSS {
            return None;
        }
        for at in 0..self.near.len() {
            self.rate(self.near[at]);
        }
        let mut best_violation = violation;
        let mut way_back = Vec::new();
        while way_back.len() < IDLE_MOVES
            && let Some(node) = self.best_node()
        {
            let RatedMove { change, gain } = self.best[node];
            self.steps += STEPS_PER_LOOK * self.near.len();
            violation += gain;
            if violation < best_violation - HOPELESS_LOSS {
                break;
            }
            self.is_moved[node] = true;
            let undo = self.apply(node, change);
            way_back.push((node, undo));
            // Only the moves of the neighbours change in worth.
            self.touch(node);
            for &(other, _) in &self.graph.neighbours[node] {
                self.rate(other);
            }
            if violation > best_violation + EPSILON {
                best_violation = violation;
                way_back.clear();
            }
        }
        for (node, undo) in way_back.into_iter().rev() {
            self.apply(node, undo);
        }
        Some(Tightened {
            comb: self.to_comb(),
            violation: best_violation,
        })
    }

    fn violation(&self) -> f64 {
        // Each crossing is counted from the end that is inside the set.
        let crossings = |&node: &u32| {
            let in_handle = self.in_handle[node as usize];
            let tooth = self.tooth[node as usize];
            let sets_left = |other: usize| {
                u8::from(in_handle && !self.in_handle[other])
                    + u8::from(tooth != NO_TOOTH && tooth != self.tooth[other])
            };
            let edges = self.graph.neighbours[node as usize].iter();
            edges
                .map(|&(other, x)| x * f64::from(sets_left(other as usize)))
                .sum::<f64>()
        };
        least_crossings(self.parts.len()) as f64 - self.near.iter().map(crossings).sum::<f64>()
    }

    /// The node with the best move, of those that have not moved and that their teeth can spare.
    fn best_node(&self) -> Option<usize> {
        let is_spare = |node: usize| {
            let parts = self.parts.get(self.tooth[node] as usize).copied();
            parts.is_none_or(|mut parts| *parts.side(self.in_handle[node]) > 1)
        };
        let nodes = self.near.iter().map(|&node| node as usize);
        nodes
            .filter(|&node| !self.is_moved[node] && is_spare(node))
            .max_by(|&a, &b| self.best[a].gain.total_cmp(&self.best[b].gain))
    }

    /// Finds the node's best move.
    fn rate(&mut self, node: u32) {
        let graph = self.graph;
        let degree = graph.degree(node);
        let own_tooth = self.tooth[node as usize];
        let in_handle = self.in_handle[node as usize];
        // A node that joins a set takes its edges to the set out of the cut, and adds its others.
        let across = graph.weight_to(node, |other| self.in_handle[other] != in_handle);
        let mut best = RatedMove {
            change: Move::CrossHandle,
            gain: 2.0 * across - degree,
        };
        let saving_in = |tooth: u32| match tooth {
            NO_TOOTH => 0.0,
            _ => 2.0 * graph.weight_to(node, |other| self.tooth[other] == tooth) - degree,
        };
        let own_saving = saving_in(own_tooth);
        let teeth_beside = graph.neighbours[node as usize]
            .iter()
            .map(|&(other, _)| self.tooth[other as usize])
            .filter(|&tooth| tooth != NO_TOOTH);
        for tooth in teeth_beside.chain([NO_TOOTH]) {
            let bonus = if tooth == NO_TOOTH {
                -GROWTH_BONUS
            } else {
                GROWTH_BONUS
            };
            let gain = saving_in(tooth) - own_saving + bonus;
            if tooth != own_tooth && gain > best.gain {
                best = RatedMove {
                    change: Move::JoinTooth(tooth),
                    gain,
                };
            }
        }
        self.best[node as usize] = best;
        self.steps += STEPS_PER_RATING;
    }

    /// Returns the move that undoes it.
    fn apply(&mut self, node: usize, change: Move) -> Move {
        if let Some(part) = self.part_of(node) {
            *part -= 1;
        }
        let undo = match change {
            Move::CrossHandle => {
                self.in_handle[node] = !self.in_handle[node];
                Move::CrossHandle
            }
            Move::JoinTooth(tooth) => {
                Move::JoinTooth(std::mem::replace(&mut self.tooth[node], tooth))
            }
        };
        if let Some(part) = self.part_of(node) {
            *part += 1;
        }
        undo
    }

    /// The count that includes the node, if it is in a tooth.
    fn part_of(&mut self, node: usize) -> Option<&mut usize> {
        let parts = self.parts.get_mut(self.tooth[node] as usize)?;
        Some(parts.side(self.in_handle[node]))
    }

    fn to_comb(&self) -> Comb {
        let teeth = 0..self.parts.len() as u32;
        Comb {
            handle: self.expand(|node| self.in_handle[node]),
            teeth: teeth
                .map(|tooth| self.expand(|node| self.tooth[node] == tooth))
                .collect(),
        }
    }

    fn expand(&self, is_member: impl Fn(usize) -> bool) -> Vec<u32> {
        let nodes = self.near.iter().copied();
        self.graph
            .expand(nodes.filter(|&node| is_member(node as usize)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::relax::cuts::support::examples::{prism, sorted};

    fn comb(handle: &[u32], teeth: &[&[u32]]) -> Comb {
        Comb {
            handle: handle.to_vec(),
            teeth: teeth.iter().map(|tooth| tooth.to_vec()).collect(),
        }
    }

    /// Without node 6, which lies between 0 and 3, the first tooth is crossed 4 times and not 2.
    #[test]
    fn a_node_joins_the_tooth_that_it_splits() {
        let graph = prism([&[6], &[], &[]]).graph;
        let mut tightener = Tightener::new(&graph, 7);
        assert!(tightener.load(&comb(&[0, 1, 2], &[&[0, 3], &[1, 4], &[2, 5]])));
        assert_eq!(tightener.violation(), -1.0);
        let Tightened { comb, violation } = tightener.improve().unwrap();
        assert!((violation - 1.0).abs() < EPSILON);
        assert_eq!(sorted(comb.handle), [0, 1, 2]);
        let teeth = Vec::from_iter(comb.teeth.into_iter().map(sorted));
        assert_eq!(teeth, [vec![0, 3, 6], vec![1, 4], vec![2, 5]]);
    }

    #[test]
    fn only_an_odd_number_of_whole_teeth_is_a_comb() {
        let graph = prism([&[6], &[7], &[]]).graph;
        let mut tightener = Tightener::new(&graph, 8);
        let teeth: [&[u32]; 4] = [&[6, 7], &[2, 5], &[1, 4], &[0, 3]];
        assert!(!tightener.load(&comb(&[0, 1, 2], &teeth[..3])));
        assert!(!tightener.load(&comb(&[0, 1, 2, 6], &teeth)));
        // The first tooth misses this handle, and goes.
        assert!(tightener.load(&comb(&[0, 1, 2], &teeth)));
        let fingerprint = tightener.fingerprint();
        assert!(tightener.load(&comb(&[2, 1, 0], &[&[0, 3], &[1, 4], &[2, 5]])));
        assert_eq!(tightener.fingerprint(), fingerprint);
        assert!(tightener.load(&comb(&[0, 1, 2, 6], &teeth[1..])));
        assert_ne!(tightener.fingerprint(), fingerprint);
    }
}
