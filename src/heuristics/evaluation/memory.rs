//! The values of a running program, the steps that are due, and the trail that undoes a trial.

use super::program::Program;

/// A set of steps, taken out in their order.
pub struct Agenda {
    words: Vec<u64>,
    /// No word before this has a member.
    first_word: usize,
}

impl Agenda {
    fn full(steps: usize) -> Self {
        let mut agenda = Self {
            words: vec![0; steps.div_ceil(64)],
            first_word: 0,
        };
        (0..steps).for_each(|index| agenda.insert(index));
        agenda
    }

    #[inline]
    pub fn insert(&mut self, index: usize) {
        self.words[index / 64] |= 1 << (index % 64);
        self.first_word = self.first_word.min(index / 64);
    }

    #[inline]
    pub fn pop(&mut self) -> Option<usize> {
        while let Some(word) = self.words.get_mut(self.first_word) {
            if *word != 0 {
                let bit = word.trailing_zeros() as usize;
                *word &= *word - 1;
                return Some(64 * self.first_word + bit);
            }
            self.first_word += 1;
        }
        None
    }
}

struct Overwritten {
    index: u32,
    old: i64,
}

/// The values, and the work that is due on them.
pub struct Memory {
    /// The slots, then each step's violation, and last the sum of those.
    pub values: Vec<i64>,
    trail: Vec<Overwritten>,
    pub early: Agenda,
    pub late: Agenda,
    /// By node: its block has to run.
    pub is_due: Vec<bool>,
    /// Some block has become due during this pass.
    pub has_due: bool,
    pub next: Vec<u32>,
    pub previous: Vec<u32>,
    /// The arcs as they were before the trial: each tail with its old head.
    pub old_arcs: Vec<[u32; 2]>,
}

impl Memory {
    /// Every node has its loop, and every step is due.
    pub fn new(program: &Program) -> Self {
        let (n, steps) = (program.successors.len(), program.steps.len());
        let mut values = program.initial.clone();
        values.resize(values.len() + steps + 1, 0);
        Self {
            values,
            trail: Vec::new(),
            early: Agenda::full(program.early),
            late: Agenda::full(steps - program.late),
            is_due: vec![true; n],
            has_due: true,
            next: (0..n as u32).collect(),
            previous: (0..n as u32).collect(),
            old_arcs: Vec::new(),
        }
    }

    pub fn keep(&mut self) {
        self.trail.clear();
        self.old_arcs.clear();
    }

    /// Returns to what was last kept, and says how many values that has changed.
    pub fn undo(&mut self) -> usize {
        let changed = self.trail.len();
        while let Some(Overwritten { index, old }) = self.trail.pop() {
            self.values[index as usize] = old;
        }
        while let Some([tail, head]) = self.old_arcs.pop() {
            (self.next[tail as usize], self.previous[head as usize]) = (head, tail);
        }
        changed
    }

    /// Returns the old value.
    #[inline]
    pub fn replace(&mut self, index: u32, value: i64) -> i64 {
        let old = std::mem::replace(&mut self.values[index as usize], value);
        if old != value {
            self.trail.push(Overwritten { index, old });
        }
        old
    }
}
