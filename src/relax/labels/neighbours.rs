//! The memory of an ng-route: each node has a few neighbours, and a bit for each says that the walk
//! has been there.

use crate::relax::Link;
use crate::routing::TourWindows;

/// The number of neighbours that a node remembers. One bit for each makes a `u8`.
pub const MEMORY: usize = 8;

pub struct Neighbours {
    n: usize,
    lists: Vec<Vec<u32>>,
    /// By `node * n + other`: the bit for `other` in the memory at `node`, or 0.
    bits: Vec<u8>,
}

impl Neighbours {
    /// The nearest nodes that can come both before and after: the others cannot be part of a cycle
    /// anyway.
    pub fn new(windows: &TourWindows, arcs: &[Link]) -> Self {
        let n = windows.len();
        let mut costs = vec![None; n * n];
        for arc in arcs {
            costs[arc.tail as usize * n + arc.head as usize] = Some(i128::from(arc.cost));
        }
        let mut lists = vec![Vec::new(); n];
        let mut bits = vec![0; n * n];
        for node in windows.customers() {
            let is_unordered = |&other: &usize| {
                other != node && !windows.precedes(node, other) && !windows.precedes(other, node)
            };
            // By the cost of going there and back, where a missing arc counts for half as much
            // again as the other. The nodes with no arc either way come last.
            let remoteness =
                |&other: &usize| match (costs[node * n + other], costs[other * n + node]) {
                    (Some(there), Some(back)) => (false, there + back),
                    (Some(one), _) | (_, Some(one)) => (false, 2 * one + one.abs() / 2),
                    _ => (true, windows.shortest.at(node, other).into()),
                };
            let mut others: Vec<usize> = windows.customers().filter(is_unordered).collect();
            others.sort_by_key(remoteness);
            for (bit, &other) in others.iter().take(MEMORY).enumerate() {
                lists[node].push(other as u32);
                bits[node * n + other] = 1 << bit;
            }
        }
        Self { n, lists, bits }
    }

    #[inline]
    pub fn bit(&self, node: u32, other: u32) -> u8 {
        self.bits[node as usize * self.n + other as usize]
    }

    /// The memory at `node` that holds all its neighbours that pass the test.
    #[inline]
    pub fn memory_of(&self, node: usize, test: impl Fn(usize) -> bool) -> u8 {
        let mut memory = 0;
        for (bit, &other) in self.lists[node].iter().enumerate() {
            memory |= u8::from(test(other as usize)) << bit;
        }
        memory
    }

    /// A walk that goes from `from` to `to` remembers `from`, and what both have as neighbours.
    pub fn transfer(&self, from: u32, to: u32) -> Transfer {
        let mut tables = [[self.bit(to, from); 16]; 2];
        for (bit, &other) in self.lists[from as usize].iter().enumerate() {
            // The entries with this as their highest bit follow from those without it.
            let table = &mut tables[bit / 4];
            let highest = 1 << (bit % 4);
            let moved = self.bit(to, other);
            for lower in 0..highest {
                table[highest + lower] = table[lower] | moved;
            }
        }
        let [low, high] = tables;
        Transfer { low, high }
    }
}

/// What a memory becomes along one arc, as a table for each half of the byte.
pub struct Transfer {
    low: [u8; 16],
    high: [u8; 16],
}

impl Transfer {
    #[inline]
    pub fn of(&self, memory: u8) -> u8 {
        self.low[usize::from(memory & 15)] | self.high[usize::from(memory >> 4)]
    }
}
