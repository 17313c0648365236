//! Minimum cuts by augmenting paths, for the small sparse graphs of an LP solution.

const EPSILON: f64 = 1e-9;

pub struct Flow {
    /// Arcs come in pairs: `arc ^ 1` is the reverse.
    heads: Vec<u32>,
    capacity: Vec<f64>,
    residual: Vec<f64>,
    leaving: super::Adjacency,
    /// The arc by which the last search reached each node.
    reached_by: Vec<u32>,
    queue: Vec<u32>,
    pub steps: usize,
}

const UNREACHED: u32 = u32::MAX;

impl Flow {
    /// Each edge has its two ends, and its capacity forward and backward.
    pub fn new(n: usize, edges: impl Iterator<Item = (u32, u32, f64, f64)>) -> Self {
        let (heads, capacity): (Vec<u32>, Vec<f64>) = edges
            .flat_map(|(a, b, forward, backward)| [(b, forward), (a, backward)])
            .unzip();
        let mut leaving = super::Adjacency::default();
        leaving.rebuild_from_arcs(
            n,
            (0..heads.len()).map(|arc| (heads[arc ^ 1] as usize, arc)),
        );
        Self {
            heads,
            residual: capacity.clone(),
            capacity,
            leaving,
            reached_by: vec![UNREACHED; n],
            queue: Vec::new(),
            steps: 0,
        }
    }

    /// The value of a minimum cut between the two, if it is below `enough`.
    pub fn cut_below(&mut self, source: usize, sink: usize, enough: f64) -> Option<f64> {
        self.residual.copy_from_slice(&self.capacity);
        let mut total = 0.0;
        while self.search(source, sink) {
            let path = std::iter::successors(Some(self.reached_by[sink] as usize), |&arc| {
                let tail = self.heads[arc ^ 1] as usize;
                (tail != source).then(|| self.reached_by[tail] as usize)
            });
            let amount = path
                .clone()
                .map(|arc| self.residual[arc])
                .fold(f64::INFINITY, f64::min);
            total += amount;
            if total >= enough {
                return None;
            }
            for arc in path {
                self.residual[arc] -= amount;
                self.residual[arc ^ 1] += amount;
            }
        }
        (total < enough).then_some(total)
    }

    /// The source's side of the last cut that was found; the smallest there is.
    pub fn source_side(&self) -> &[u32] {
        &self.queue
    }

    pub fn is_on_source_side(&self, node: usize) -> bool {
        self.reached_by[node] != UNREACHED
    }

    fn search(&mut self, source: usize, sink: usize) -> bool {
        self.queue
            .drain(..)
            .for_each(|node| self.reached_by[node as usize] = UNREACHED);
        self.queue.push(source as u32);
        self.reached_by[source] = 0;
        let mut next = 0;
        while let Some(&node) = self
            .queue
            .get(next)
            .filter(|_| self.reached_by[sink] == UNREACHED)
        {
            next += 1;
            for &arc in self.leaving.heads(node as usize) {
                let head = self.heads[arc as usize];
                if self.residual[arc as usize] > EPSILON
                    && self.reached_by[head as usize] == UNREACHED
                {
                    self.reached_by[head as usize] = arc;
                    self.queue.push(head);
                }
            }
        }
        self.steps += 8 * next;
        self.reached_by[sink] != UNREACHED
    }
}
