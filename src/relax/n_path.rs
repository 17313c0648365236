//! The n-path of Christofides, Mingozzi and Toth: the lightest walk of exactly `n` arcs from the root back to it,
//! without two-cycles. It may repeat and skip nodes, which penalties discourage (the ln-path of Ducomman et al.).

use super::subgradient::Relaxation;
use super::{IMPOSSIBLE, Link};

/// The two lightest walks to a node that arrive from different neighbours.
#[derive(Clone, Copy)]
struct Best {
    weight: [i64; 2],
    from: [u32; 2],
}

impl Best {
    const NONE: Self = Self {
        weight: [IMPOSSIBLE; 2],
        from: [u32::MAX; 2],
    };

    /// Which of the two may go on to `next`.
    #[inline]
    fn towards(&self, next: u32) -> usize {
        usize::from(self.from[0] == next)
    }

    #[inline]
    fn offer(&mut self, weight: i64, from: u32) {
        if weight < self.weight[0] {
            *self = Self {
                weight: [weight, self.weight[0]],
                from: [from, self.from[0]],
            };
        } else if weight < self.weight[1] {
            (self.weight[1], self.from[1]) = (weight, from);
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
            if (at / n).is_multiple_of(n) {
                at % n == root
            } else {
                at % n != root && is_allowed(at % n, at / n)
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

    fn sweep(&self, table: &mut Vec<Best>, backward: bool) {
        let n = self.n;
        table.clear();
        table.resize(n * (n + 1), Best::NONE);
        table[if backward { n * n } else { 0 } + self.root as usize].weight[0] = 0;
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
                let source = &table[here + from as usize];
                let weight = source.weight[source.towards(to)];
                if weight < IMPOSSIBLE && self.allowed[there + to as usize] {
                    table[there + to as usize].offer(weight + self.penalised(arc), from);
                }
            }
        }
    }

    /// For the penalties of the last `solve`.
    pub fn through(&self) -> Through {
        let (n, refund) = (self.n, self.penalties.iter().sum::<i64>());
        let mut backward = Vec::new();
        self.sweep(&mut backward, true);
        let mut through = Through {
            arc: vec![IMPOSSIBLE; self.arcs.len()],
            position: vec![IMPOSSIBLE; n * (n + 1)],
        };
        for (position, (index, arc)) in
            (0..n).flat_map(|position| self.arcs.iter().enumerate().map(move |arc| (position, arc)))
        {
            let (before, after) = (
                &self.forward[position * n + arc.tail as usize],
                &backward[(position + 1) * n + arc.head as usize],
            );
            let (before, after) = (
                before.weight[before.towards(arc.head)],
                after.weight[after.towards(arc.tail)],
            );
            if before < IMPOSSIBLE && after < IMPOSSIBLE {
                let weight = before + self.penalised(arc) + after - refund;
                for least in [
                    &mut through.arc[index],
                    &mut through.position[position * n + arc.tail as usize],
                ] {
                    *least = weight.min(*least);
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
        let weight = Some(self.forward[self.n * self.n + self.root as usize].weight[0])
            .filter(|&weight| weight < IMPOSSIBLE)?;
        excess.fill(-1);
        let (mut node, mut next) = (self.root, u32::MAX - 1);
        for position in (1..=self.n).rev() {
            let best = &self.forward[position * self.n + node as usize];
            (node, next) = (best.from[best.towards(next)], node);
            excess[node as usize] += 1;
        }
        Some(weight - penalties.iter().sum::<i64>())
    }
}
