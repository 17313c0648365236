//! Resources: quantities that are handed on along the arcs, such as time, load and position.
//!
//! To add a kind of resource, implement [`Extension`] in a file of its own and name the type in
//! [`Kind`]. Propagation, cuts, local search and the checker then extend it through that trait.

mod exact;
mod extension;
mod may_wait;

pub use exact::Exact;
pub use extension::{Extension, Kind};
pub use may_wait::MayWait;

use super::ArcSet;

#[derive(Clone, Debug)]
pub struct Resource {
    pub extension: Kind,
    /// By node: the values that it may have there.
    pub windows: Vec<Window>,
    /// The nodes at which it starts afresh. A load that rises and falls round a tour has none.
    pub starts: Vec<usize>,
    /// Present if the one start is left with one value, and reached again with another: the window
    /// of that other value.
    pub finish: Option<Window>,
    /// Together they make a convex, piecewise linear cost at each place.
    pub costs: Vec<Hinge>,
    pub spans: Vec<Span>,
}

/// The value at `end` is at most `most` above that at `start`, which is one of the starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: Place,
    pub most: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    pub earliest: i64,
    pub latest: i64,
}

/// Where a resource has a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Node(usize),
    Finish,
}

/// The cost `max(0, slope * (value - threshold))`. Lateness has its deadline as the threshold,
/// latency and makespan the start of the window, and a duration adds a falling one at the start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hinge {
    pub place: Place,
    pub threshold: i64,
    pub slope: i64,
}

impl Window {
    pub const ANY: Self = Self {
        earliest: i64::MIN,
        latest: i64::MAX,
    };

    pub fn new(earliest: i64, latest: i64) -> Self {
        Self { earliest, latest }
    }

    pub fn width(self) -> u64 {
        self.latest.abs_diff(self.earliest)
    }
}

impl Resource {
    pub fn new(extension: impl Into<Kind>, windows: Vec<Window>, starts: Vec<usize>) -> Self {
        Self {
            extension: extension.into(),
            windows,
            starts,
            finish: None,
            costs: Vec::new(),
            spans: Vec::new(),
        }
    }

    /// The window for the arcs that enter a node.
    #[inline]
    pub fn on_arrival(&self, node: usize) -> Window {
        match self.finish {
            Some(finish) if self.starts[0] == node => finish,
            _ => self.windows[node],
        }
    }

    pub fn starts_at(&self, node: usize) -> bool {
        self.starts.contains(&node)
    }

    /// Whether `head` can be reached in time straight from `tail`.
    pub fn allows_arc(&self, tail: usize, head: usize) -> bool {
        let departure = self.windows[tail].earliest;
        self.extension.earliest_arrival(tail, head, departure) <= self.on_arrival(head).latest
    }

    /// Whether the arc hands the value on unchanged.
    pub fn keeps_value(&self, tail: usize, head: usize) -> bool {
        let never_falls = |extension: &Kind| extension.least_steps().at(tail, head) >= 0;
        never_falls(&self.extension) && self.extension.negative().as_ref().is_some_and(never_falls)
    }

    /// The least step on any arc between two nodes that are not starts.
    pub fn least_inner_step(&self, arcs: &ArcSet) -> i64 {
        let mut is_start = vec![false; arcs.len()];
        for &start in &self.starts {
            is_start[start] = true;
        }
        let steps = self.extension.least_steps();
        arcs.without_loops()
            .filter(|&(tail, head)| !is_start[tail] && !is_start[head])
            .map(|(tail, head)| steps.at(tail, head))
            .min()
            .unwrap_or(i64::MAX)
    }

    /// The mean width of a window away from the starts, as a share of the whole horizon.
    pub fn looseness(&self) -> f64 {
        let inner = (0..self.windows.len()).filter(|&node| !self.starts_at(node));
        let windows: Vec<Window> = inner.map(|node| self.windows[node]).collect();
        let horizon = Window {
            earliest: windows
                .iter()
                .map(|window| window.earliest)
                .min()
                .unwrap_or(0),
            latest: windows
                .iter()
                .map(|window| window.latest)
                .max()
                .unwrap_or(0),
        };
        let values = |window: &Window| window.width() as f64 + 1.0;
        windows.iter().map(values).sum::<f64>() / (values(&horizon) * windows.len() as f64)
    }
}
