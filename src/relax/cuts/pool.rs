//! All cuts found so far. One that has left the LP is often wanted again elsewhere in the search.

use std::rc::Rc;

use hashbrown::HashSet;

use super::{Exchange, MIN_VIOLATION, Support};
use crate::relax::lp::{Block, Cut, Incidence};

/// The pool keeps about this many cuts for each node, and drops those that have been unwanted for
/// longest.
const CUTS_PER_NODE: usize = 12;
const MIN_CAPACITY: usize = 1500;

pub struct Pool {
    n: usize,
    directed: bool,
    known: HashSet<Rc<Cut>>,
    /// Each with the time at which it was last violated.
    cuts: Vec<(Rc<Cut>, u64)>,
    /// For consecutive runs of the cuts, so that a new cut does not mean indexing them all again.
    indexed: Vec<(usize, Incidence)>,
    capacity: usize,
    /// The cuts that were new at the last selection.
    fresh: HashSet<Rc<Cut>>,
    clock: u64,
    pub steps: usize,
}

const RUN: usize = 64;

/// The left-hand side of each cut that `incidence` was built from.
fn add_sums(incidence: &Incidence, support: &Support, sums: &mut [f64]) {
    for &(link, value) in &support.links {
        incidence.visit(link, |block| {
            let (number, coefficient) = incidence.blocks[block];
            sums[number as usize] += value * f64::from(coefficient);
        });
    }
}

impl Pool {
    pub fn new(n: usize, directed: bool) -> Self {
        Self {
            n,
            directed,
            known: HashSet::new(),
            cuts: Vec::new(),
            indexed: Vec::new(),
            capacity: MIN_CAPACITY.max(CUTS_PER_NODE * n),
            fresh: HashSet::new(),
            clock: 0,
            steps: 0,
        }
    }

    /// Adds cuts that no separation would find again, so they are never dropped.
    pub fn keep(&mut self, cuts: Vec<Cut>) {
        let cuts = cuts.into_iter().map(|cut| Rc::new(cut.normalised(self.n)));
        self.cuts.extend(
            cuts.filter(|cut| self.known.insert(cut.clone()))
                .map(|cut| (cut, u64::MAX)),
        );
        self.capacity += self.cuts.len() * 3 / 2;
    }

    /// Takes in the cuts of other threads, and sends them those new cuts that have turned out to be
    /// binding.
    pub fn trade<'a>(&mut self, exchange: &Exchange, binding: impl Iterator<Item = &'a Rc<Cut>>) {
        let proven: Vec<&Cut> = binding
            .filter(|&cut| self.fresh.remove(cut))
            .map(|cut| &**cut)
            .collect();
        exchange.send(proven.into_iter());
        let received = exchange.receive().into_iter().map(Rc::new);
        self.cuts.extend(
            received
                .filter(|cut| self.known.insert(cut.clone()))
                .map(|cut| (cut, self.clock)),
        );
    }

    /// The cuts of the pool that the solution violates, with their violations.
    pub fn violated(&mut self, support: &Support) -> Vec<(f64, Rc<Cut>)> {
        self.clock += 1;
        if self.cuts.len() > self.capacity {
            self.cuts
                .sort_by_key(|(_, wanted)| std::cmp::Reverse(*wanted));
            for (cut, _) in self.cuts.drain(self.cuts.len() * 2 / 3..) {
                self.known.remove(&cut);
            }
            self.indexed.clear();
        }
        if self.indexed.last().is_some_and(|(len, _)| {
            *len < RUN && (self.indexed.len() - 1) * RUN + len < self.cuts.len()
        }) {
            self.indexed.pop();
        }
        for (run, cuts) in self.cuts.chunks(RUN).enumerate().skip(self.indexed.len()) {
            self.indexed.push((
                cuts.len(),
                Incidence::new(
                    self.n,
                    self.directed,
                    (run * RUN..).zip(cuts.iter().map(|(cut, _)| &**cut)),
                ),
            ));
        }
        let mut sums = vec![0.0; self.cuts.len()];
        for (_, incidence) in &self.indexed {
            add_sums(incidence, support, &mut sums);
            self.steps += support.links.len() * (1 + incidence.blocks.len() / 32)
                + 10 * incidence.blocks.len();
        }
        let violations = self
            .cuts
            .iter_mut()
            .zip(sums)
            .map(|(entry, sum)| (f64::from(entry.0.least) - sum, entry));
        let violated = violations.filter(|(violation, _)| *violation > MIN_VIOLATION);
        violated
            .map(|(violation, entry)| {
                (
                    entry.1 = entry.1.max(self.clock),
                    (violation, entry.0.clone()),
                )
                    .1
            })
            .collect()
    }

    /// The new ones among these cuts that the solution violates, with their violations.
    pub fn rate(&mut self, cuts: Vec<Cut>, support: &Support) -> Vec<(f64, Rc<Cut>)> {
        let mut distinct = HashSet::new();
        let cuts = cuts.into_iter().map(|cut| Rc::new(cut.normalised(self.n)));
        let cuts: Vec<Rc<Cut>> = cuts
            .filter(|cut| !self.known.contains(cut) && distinct.insert(cut.clone()))
            .collect();
        let mut sums = vec![0.0; cuts.len()];
        add_sums(
            &Incidence::new(
                self.n,
                self.directed,
                cuts.iter().map(|cut| &**cut).enumerate(),
            ),
            support,
            &mut sums,
        );
        cuts.into_iter()
            .zip(sums)
            .map(|(cut, sum)| (f64::from(cut.least) - sum, cut))
            .filter(|(violation, _)| *violation > MIN_VIOLATION)
            .collect()
    }

    /// Picks at most `count`, preferring those that are violated much and have few entries, and
    /// remembers them.
    pub fn select(&mut self, mut candidates: Vec<(f64, Rc<Cut>)>, count: usize) -> Vec<Rc<Cut>> {
        let size = |cut: &Cut| {
            cut.blocks
                .iter()
                .map(
                    |(Block::Cut(nodes) | Block::Between { tails: nodes, .. })| {
                        (nodes.len() as f64).sqrt()
                    },
                )
                .sum::<f64>()
        };
        candidates
            .iter_mut()
            .for_each(|(score, cut)| *score /= size(cut).sqrt().max(1.0));
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        let chosen: Vec<Rc<Cut>> = candidates
            .into_iter()
            .take(count)
            .map(|(_, cut)| cut)
            .collect();
        let first = self.cuts.len();
        self.cuts.extend(
            chosen
                .iter()
                .filter(|&cut| self.known.insert(cut.clone()))
                .map(|cut| (cut.clone(), self.clock)),
        );
        self.fresh = self.cuts[first..]
            .iter()
            .map(|(cut, _)| cut.clone())
            .collect();
        chosen
    }
}
