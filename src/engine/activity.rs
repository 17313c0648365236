//! How often each literal has recently taken part in a conflict (VSIDS), kept in a heap.

use super::lit::Lit;

/// What is left of a score after each conflict, so that the last few dozen conflicts decide.
const DECAY: f64 = 0.95;
/// Scores are scaled down by `RESCALE` once the increment passes this, long before they overflow.
const MAX_INCREMENT: f64 = 1e100;
const RESCALE: f64 = 1e-100;
/// The place of a literal that is not in the heap.
const ABSENT: u32 = u32::MAX;

pub(super) struct Activity {
    score: Vec<f64>,
    last_sign: Vec<Lit>,
    /// Only literals that have been in a conflict are ever in the heap.
    heap: Vec<u32>,
    place: Vec<u32>,
    increment: f64,
}

impl Default for Activity {
    fn default() -> Self {
        Self {
            score: Vec::new(),
            last_sign: Vec::new(),
            heap: Vec::new(),
            place: Vec::new(),
            increment: 1.0,
        }
    }
}

impl Activity {
    pub fn add(&mut self) {
        self.last_sign.push(!Lit::positive(self.score.len()));
        self.score.push(0.0);
        self.place.push(ABSENT);
    }

    pub fn bump(&mut self, lit: Lit) {
        self.score[lit.id()] += self.increment;
        self.rise(lit.id());
    }

    /// Raising the increment has the same effect as lowering every score.
    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > MAX_INCREMENT {
            self.increment *= RESCALE;
            for score in self.score.iter_mut().filter(|score| **score > 0.0) {
                *score = (*score * RESCALE).max(f64::MIN_POSITIVE);
            }
        }
    }

    /// The true literal `lit` is open again.
    #[inline]
    pub fn release(&mut self, lit: Lit) {
        self.last_sign[lit.id()] = lit;
        if self.place[lit.id()] == ABSENT && self.score[lit.id()] > 0.0 {
            self.rise(lit.id());
        }
    }

    pub fn peek(&self) -> Option<Lit> {
        self.heap.first().map(|&id| self.last_sign[id as usize])
    }

    pub fn pop(&mut self) {
        let top = self.heap.swap_remove(0);
        self.place[top as usize] = ABSENT;
        let Some(&id) = self.heap.first() else { return };
        // The last entry has taken the top, and sinks until no child has a higher score.
        let mut at = 0;
        while 2 * at + 1 < self.heap.len() {
            let score = |at: usize| self.score[self.heap[at] as usize];
            let left = 2 * at + 1;
            let child = if left + 1 < self.heap.len() && score(left + 1) > score(left) {
                left + 1
            } else {
                left
            };
            if score(child) <= self.score[id as usize] {
                break;
            }
            self.put(at, self.heap[child]);
            at = child;
        }
        self.put(at, id);
    }

    /// Moves a literal up to the place that its score has earned, adding it if it is absent.
    fn rise(&mut self, id: usize) {
        let mut at = self.place[id] as usize;
        if self.place[id] == ABSENT {
            at = self.heap.len();
            self.heap.push(id as u32);
        }
        while at > 0 && self.score[self.heap[(at - 1) / 2] as usize] < self.score[id] {
            self.put(at, self.heap[(at - 1) / 2]);
            at = (at - 1) / 2;
        }
        self.put(at, id as u32);
    }

    fn put(&mut self, at: usize, id: u32) {
        self.heap[at] = id;
        self.place[id as usize] = at as u32;
    }
}
