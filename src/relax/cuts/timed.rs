//! Cuts from time windows and precedences, for arcs.

use super::{MIN_VIOLATION, Support};
use crate::graph::Flow;
use crate::graph::windows::Windows;
use crate::relax::lp::{Block, Cut};

const MAX_PATH_NODES: usize = 12;
const MAX_PATH_STEPS: usize = 20_000;

pub fn separate(support: &Support, windows: &Windows, steps: &mut usize) -> Vec<Cut> {
    let mut cuts = precedence_cuts(support, windows, steps);
    let mut leaving = vec![Vec::new(); support.len()];
    support
        .links
        .iter()
        .for_each(|&(link, value)| leaving[link.tail as usize].push((link.head as usize, value)));
    let mut paths = Paths {
        windows,
        leaving,
        path: Vec::new(),
        cuts: Vec::new(),
        steps: 0,
    };
    for start in (0..support.len()).filter(|&node| node != windows.depot) {
        paths.extend(start, windows.early[start], 0.0);
    }
    *steps += 30 * paths.steps;
    cuts.extend(paths.cuts);
    cuts
}

/// If `a` precedes `b`, the tour leads from `a` to `b` without passing what precedes `a` or follows `b`
/// (Balas, Fischetti and Pulleyblank). The depot precedes and follows all.
fn precedence_cuts(support: &Support, windows: &Windows, steps: &mut usize) -> Vec<Cut> {
    let (n, depot) = (support.len(), windows.depot);
    let customers = || (0..n).filter(|&node| node != depot);
    let from_and_to_depot = customers().flat_map(|node| [(depot, node), (node, depot)]);
    let mut cuts = Vec::new();
    for (a, b) in windows
        .direct_precedences()
        .iter()
        .copied()
        .chain(from_and_to_depot)
    {
        let is_barred = |node: usize| {
            node != a
                && node != b
                && (node == depot
                    || (a != depot && windows.precedes(node, a))
                    || (b != depot && windows.precedes(b, node)))
        };
        let open = support
            .links
            .iter()
            .filter(|(link, _)| !is_barred(link.tail as usize) && !is_barred(link.head as usize));
        let mut flow = Flow::new(
            n,
            open.map(|&(link, value)| (link.tail, link.head, value, 0.0)),
        );
        if flow.cut_below(a, b, 1.0 - 10.0 * MIN_VIOLATION).is_some() {
            let heads = (0..n)
                .filter(|&node| !is_barred(node) && !flow.is_on_source_side(node))
                .map(|node| node as u32)
                .collect();
            let mut tails = flow.source_side().to_vec();
            tails.sort_unstable();
            cuts.push(Cut {
                blocks: vec![Block::Between {
                    tails,
                    heads,
                    coefficient: 1,
                }],
                least: 1,
            });
        }
        *steps += flow.steps + 15 * support.links.len();
    }
    cuts
}

/// Of the arcs that lead forward along a path of `k` nodes that cannot be driven in time, a tour uses at most `k - 2`
/// (the tournament cuts of Ascheuer, Fischetti and Grötschel).
struct Paths<'a> {
    windows: &'a Windows,
    leaving: Vec<Vec<(usize, f64)>>,
    path: Vec<usize>,
    cuts: Vec<Cut>,
    steps: usize,
}

impl Paths<'_> {
    /// `missing` is how far the tournament's arcs fall short of one for each step.
    fn extend(&mut self, node: usize, time: i64, missing: f64) {
        self.path.push(node);
        self.steps += 1;
        if time > self.windows.late[node]
            || self
                .path
                .iter()
                .any(|&earlier| self.windows.precedes(node, earlier))
        {
            let forward = |at: usize| Block::Between {
                tails: vec![self.path[at] as u32],
                heads: self.path[at + 1..]
                    .iter()
                    .map(|&node| node as u32)
                    .collect(),
                coefficient: -1,
            };
            self.cuts.push(Cut {
                blocks: (0..self.path.len() - 1).map(forward).collect(),
                least: 2 - self.path.len() as i32,
            });
        } else if self.path.len() < MAX_PATH_NODES && self.steps < MAX_PATH_STEPS {
            for at in 0..self.leaving[node].len() {
                let next = self.leaving[node][at].0;
                let entering: f64 = self
                    .path
                    .iter()
                    .flat_map(|&earlier| &self.leaving[earlier])
                    .filter(|arc| arc.0 == next)
                    .map(|arc| arc.1)
                    .sum();
                let arrival = time + self.windows.travel.at(node, next);
                // After a wait, the rest of the path is late on its own.
                let matters = arrival > self.windows.early[next]
                    || self
                        .path
                        .iter()
                        .any(|&earlier| self.windows.precedes(next, earlier));
                if matters
                    && missing + 1.0 - entering < 1.0 - 10.0 * MIN_VIOLATION
                    && next != self.windows.depot
                    && !self.path.contains(&next)
                {
                    self.extend(next, arrival, missing + 1.0 - entering);
                }
            }
        }
        self.path.pop();
    }
}
