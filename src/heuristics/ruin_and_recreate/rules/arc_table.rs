//! A value for each arc, stored both ways, so that the scan for one node reads two rows in order.

pub struct ArcTable {
    n: usize,
    /// By `tail * n + head`, and by `head * n + tail`.
    leaving: Vec<f64>,
    entering: Vec<f64>,
}

impl ArcTable {
    /// `cells` has the values row by row.
    pub fn new(n: usize, cells: Vec<f64>) -> Self {
        Self {
            n,
            entering: (0..n * n).map(|at| cells[at % n * n + at / n]).collect(),
            leaving: cells,
        }
    }

    #[inline]
    pub fn at(&self, tail: u32, head: u32) -> f64 {
        self.leaving[tail as usize * self.n + head as usize]
    }

    /// By head.
    #[inline]
    pub fn leaving(&self, node: u32) -> &[f64] {
        &self.leaving[node as usize * self.n..][..self.n]
    }

    /// By tail.
    #[inline]
    pub fn entering(&self, node: u32) -> &[f64] {
        &self.entering[node as usize * self.n..][..self.n]
    }
}
