//! The partial tours of one length, grouped by the nodes that they have visited.

use crate::relax::IMPOSSIBLE;
use crate::routing::TourWindows;

/// A path from the depot.
#[derive(Clone, Copy)]
pub struct Partial {
    pub time: i64,
    /// With the penalties of the nodes visited.
    pub weight: i64,
    /// A lower bound on any tour that it is the start of.
    pub estimate: i64,
    pub node: u32,
    /// The index, in the layer before, of the one that it extends.
    pub parent: u32,
    /// The number of the visited set; while the layer is being built, that of its parent.
    pub set: u32,
}

/// The partial tours of one length, in the order of their sets.
#[derive(Default)]
pub struct Layer {
    pub partials: Vec<Partial>,
    /// The visited sets, one after the other, with a bit for each node.
    bits: Vec<u64>,
    /// By set: the exclusive or of the keys of its nodes.
    hashes: Vec<u64>,
}

impl Layer {
    /// The one partial tour that has not left the depot.
    pub fn at_depot(windows: &TourWindows) -> Self {
        let first = Partial {
            time: windows.early[windows.depot],
            weight: 0,
            estimate: 0,
            node: windows.depot as u32,
            parent: 0,
            set: 0,
        };
        Self {
            partials: vec![first],
            bits: vec![0; windows.len().div_ceil(64)],
            hashes: vec![0],
        }
    }

    /// The bits of a visited set, which takes so many `words`.
    #[inline]
    pub fn visited(&self, set: u32, words: usize) -> &[u64] {
        &self.bits[set as usize * words..][..words]
    }

    /// Gives the new partial tours their sets, and groups them by those.
    pub fn from_partials(mut partials: Vec<Partial>, previous: &Self, keys: &[u64]) -> Self {
        let words = keys.len().div_ceil(64);
        let hash =
            |partial: &Partial| previous.hashes[partial.set as usize] ^ keys[partial.node as usize];
        partials.sort_by_cached_key(hash);
        let mut layer = Self::default();
        let mut set = vec![0; words];
        for partial in &mut partials {
            set.copy_from_slice(previous.visited(partial.set, words));
            set[partial.node as usize / 64] |= 1 << (partial.node % 64);
            // Sets with the same hash may be interleaved, which only loses some dominance.
            if !layer.bits.ends_with(&set) {
                layer.bits.extend(&set);
                layer.hashes.push(hash(partial));
            }
            partial.set = layer.hashes.len() as u32 - 1;
        }
        Self { partials, ..layer }
    }
}

/// Keeps the `width` most promising, and returns the best estimate among the others.
pub fn truncate(partials: &mut Vec<Partial>, width: usize) -> i64 {
    if partials.len() <= width {
        return IMPOSSIBLE;
    }
    let (_, best_dropped, _) =
        partials.select_nth_unstable_by_key(width, |partial| (partial.estimate, partial.time));
    let dropped = best_dropped.estimate;
    partials.truncate(width);
    dropped
}
