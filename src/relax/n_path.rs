//! The n-path of Christofides, Mingozzi and Toth: the lightest walk of exactly `n` arcs from the
//! root back to it, without two-cycles. It may repeat and skip nodes, which penalties discourage
//! (the ln-path of Ducomman et al.).

use super::subgradient::Relaxation;
use super::{IMPOSSIBLE, Link};

/// Where a walk comes from if there is none, and where it goes on to from its end. They differ, so
/// that neither looks like a two-cycle.
const NO_SOURCE: u32 = u32::MAX;
const NO_NEXT: u32 = u32::MAX - 1;

/// The two lightest walks to a node that arrive from different neighbours.
#[derive(Clone, Copy)]
struct Best {
    weight: [i64; 2],
    from: [u32; 2],
}

impl Best {
    const NONE: Self = Self {
        weight: [IMPOSSIBLE; 2],
        from: [NO_SOURCE; 2],
    };

    /// Which of the two may go on to `next`: the lighter, unless it has just come from there.
    #[inline]
    fn towards(&self, next: u32) -> usize {
        usize::from(self.from[0] == next)
    }

    #[inline]
    fn weight_towards(&self, next: u32) -> i64 {
        self.weight[self.towards(next)]
    }

    /// Each neighbour may offer one walk.
    #[inline]
    fn offer(&mut self, weight: i64, from: u32) {
        if weight < self.weight[0] {
            *self = Self {
                weight: [weight, self.weight[0]],
                from: [from, self.from[0]],
            };
        } else if weight < self.weight[1] {
            self.weight[1] = weight;
            self.from[1] = from;
        }
    }
}

/// Needs at least three nodes.
pub struct NPath {
    n: usize,
    root: u32,
    /// With weights as costs.
    pub arcs: Vec<Link>,
    /// By `position * n + node`, for the positions `0..=n`. The root is at both ends.
    allowed: Vec<bool>,
    /// Indexed in the same way: the lightest walks from the root.
    forward: Vec<Best>,
    penalties: Vec<i64>,
}

/// What the lightest walk through each arc, and through each node at each position, weighs.
pub struct Through {
    pub arc: Vec<i64>,
    /// By `position * n + node`.
    pub position: Vec<i64>,
}

impl NPath {
    pub fn new(
        n: usize,
        root: usize,
        arcs: Vec<Link>,
        is_allowed: impl Fn(usize, usize) -> bool,
    ) -> Self {
        let allowed = |at: usize| {
            let (position, node) = (at / n, at % n);
            if position == 0 || position == n {
                node == root
            } else {
                node != root && is_allowed(node, position)
            }
        };
        Self {
            n,
            root: root as u32,
            arcs,
            allowed: (0..n * (n + 1)).map(allowed).collect(),
            forward: Vec::new(),
            penalties: Vec::new(),
        }
    }

    /// The penalty of a node is paid on leaving it.
    #[inline]
    fn penalised(&self, arc: &Link) -> i64 {
        arc.cost + self.penalties[arc.tail as usize]
    }

    /// Fills the table with the lightest walks from the root, or `backward` with those to it.
    fn sweep(&self, table: &mut Vec<Best>, backward: bool) {
        let n = self.n;
        table.clear();
        table.resize(n * (n + 1), Best::NONE);
        let first_row = if backward { n * n } else { 0 };
        table[first_row + self.root as usize].weight[0] = 0;
        for step in 0..n {
            let (here, there) = if backward {
                ((n - step) * n, (n - step - 1) * n)
            } else {
                (step * n, (step + 1) * n)
            };
            for arc in &self.arcs {
                let (from, to) = if backward {
                    (arc.head, arc.tail)
                } else {
                    (arc.tail, arc.head)
                };
                let weight = table[here + from as usize].weight_towards(to);
                if weight < IMPOSSIBLE && self.allowed[there + to as usize] {
                    table[there + to as usize].offer(weight + self.penalised(arc), from);
                }
            }
        }
    }

    /// For the penalties of the last `solve`.
    pub fn through(&self) -> Through {
        let n = self.n;
        // A tour pays each penalty once.
        let refund: i64 = self.penalties.iter().sum();
        let mut backward = Vec::new();
        self.sweep(&mut backward, true);
        let mut through = Through {
            arc: vec![IMPOSSIBLE; self.arcs.len()],
            position: vec![IMPOSSIBLE; n * (n + 1)],
        };
        // The lightest walk through an arc joins the lightest to its tail and that from its head.
        for position in 0..n {
            for (index, arc) in self.arcs.iter().enumerate() {
                let at_tail = position * n + arc.tail as usize;
                let at_head = (position + 1) * n + arc.head as usize;
                let before = self.forward[at_tail].weight_towards(arc.head);
                let after = backward[at_head].weight_towards(arc.tail);
                if before < IMPOSSIBLE && after < IMPOSSIBLE {
                    let weight = before + self.penalised(arc) + after - refund;
                    through.arc[index] = weight.min(through.arc[index]);
                    through.position[at_tail] = weight.min(through.position[at_tail]);
                }
            }
        }
        through
    }
}

impl Relaxation for NPath {
    fn solve(&mut self, penalties: &[i64], excess: &mut [i32]) -> Option<i64> {
        self.penalties = penalties.to_vec();
        let mut forward = std::mem::take(&mut self.forward);
        self.sweep(&mut forward, false);
        self.forward = forward;
        let weight = self.forward[self.n * self.n + self.root as usize].weight[0];
        if weight >= IMPOSSIBLE {
            return None;
        }
        // Follows the walk back, and counts the visits to each node beyond the one that is due.
        excess.fill(-1);
        let mut node = self.root;
        let mut next = NO_NEXT;
        for position in (1..=self.n).rev() {
            let best = &self.forward[position * self.n + node as usize];
            let previous = best.from[best.towards(next)];
            next = node;
            node = previous;
            excess[node as usize] += 1;
        }
        Some(weight - penalties.iter().sum::<i64>())
    }
}
