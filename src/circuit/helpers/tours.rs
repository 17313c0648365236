//! Proposes tours by Lin-Kernighan. It starts from nearest neighbours; once a bound has run, it takes its candidates
//! from that bound's reduced costs, and starts afresh from its relaxed solutions. Budgets are charged for, at rates that
//! keep the tours near their limits.

use std::rc::Rc;

use super::{Findings, Helper};
use crate::circuit::Successors;
use crate::circuit::cost::{Guide, Hint};
use crate::circuit::network::asymmetric_node;
use crate::engine::{Signed, State};
use crate::graph::Matrix;
use crate::tour::lin_kernighan::LinKernighan;
use crate::tour::{Weights, greedy, successors};

const NEAREST: usize = 7;
const GUIDED: usize = 5;

/// A sum over the arcs, and its total.
pub type Sum = (Matrix, Signed);

pub struct TourHelper {
    graph: Rc<Successors>,
    /// The cost, and then the budgets.
    sums: Vec<Sum>,
    /// What one unit of each budget is charged, and the factor by which that next changes.
    rates: Vec<(f64, f64)>,
    guide: Rc<Guide>,
    /// A node whose entering arcs go to a twin, number `n`, so that the weights can be symmetric.
    twinned: Option<usize>,
    search: LinKernighan,
    nearest: Vec<Vec<u32>>,
    /// The lightest tour under the current weights.
    best: Option<(i64, Vec<u32>)>,
    /// The versions of the guide that the candidates and the last start came from.
    seen: (u64, u64),
    /// Kicks since the current tour last got lighter, and the number of starts so far.
    idle: usize,
    starts: usize,
    random: fastrand::Rng,
}

fn sum_of(matrix: &Matrix, successors: &[usize]) -> i128 {
    successors
        .iter()
        .enumerate()
        .map(|(tail, &head)| i128::from(matrix.at(tail, head)))
        .sum()
}

/// The cost between two nodes of the search, of which number `n` is the twin.
fn twin_cost(
    a: usize,
    b: usize,
    (n, twinned): (usize, usize),
    cost: impl Fn(usize, usize) -> Option<i64>,
) -> Option<i64> {
    match (a.min(b), a.max(b)) {
        (low, high) if high == n => (low < n).then(|| cost(low, twinned)).flatten(),
        (low, high) if low == twinned || high == twinned => cost(twinned, low ^ high ^ twinned),
        _ => cost(a, b).or_else(|| cost(b, a)),
    }
}

impl TourHelper {
    pub fn new(
        graph: Rc<Successors>,
        sums: Vec<Sum>,
        guide: Rc<Guide>,
        state: &State,
        seed: u64,
    ) -> Self {
        let (n, costs) = (graph.len(), &sums[0].0);
        let cost =
            |tail: usize, head: usize| graph.has(state, tail, head).then(|| costs.at(tail, head));
        let fixed: Vec<(usize, usize)> = (0..n)
            .filter_map(|tail| Some((tail, graph.next(state, tail)?)))
            .collect();
        // One fixed arc only picks the direction of a symmetric tour. Any other arc without its reverse is an asymmetry.
        let is_excused = |tail: usize, head: usize| {
            fixed
                .iter()
                .take(1)
                .any(|&(from, to)| tail == from || head == to || (tail, head) == (to, from))
        };
        let differs = |a: usize, b: usize| match (cost(a, b), cost(b, a)) {
            (Some(there), Some(back)) => there != back,
            (there, back) => {
                (there.is_some() && !is_excused(b, a)) || (back.is_some() && !is_excused(a, b))
            }
        };
        let shape = asymmetric_node(&Vec::from_iter(0..n), differs);
        let twinned = shape.ok().flatten();
        let mut weights = match shape {
            Err(()) => Weights::new(n, false, cost),
            Ok(None) => Weights::new(n, true, |a, b| cost(a, b).or_else(|| cost(b, a))),
            Ok(Some(node)) => Weights::new(n + 1, true, |a, b| twin_cost(a, b, (n, node), cost)),
        };
        if weights.is_symmetric {
            let fixed = fixed
                .iter()
                .map(|&(tail, head)| (tail, if Some(head) == twinned { n } else { head }));
            fixed
                .chain(twinned.map(|node| (node, n)))
                .for_each(|(a, b)| weights.force_edge(a, b));
        }
        let mut random = fastrand::Rng::with_seed(seed);
        let nearest = weights.nearest(NEAREST, &mut random);
        let mut search = LinKernighan::new(weights, seed);
        search.set_candidates(nearest.clone());
        let rates = vec![(0.0, 2.0); sums.len() - 1];
        Self {
            graph,
            sums,
            rates,
            guide,
            twinned,
            search,
            nearest,
            best: None,
            seen: (0, 0),
            idle: 0,
            starts: 0,
            random,
        }
    }

    /// The guide's links as the search needs them. An edge of the guide may be two arcs here.
    fn links<'a>(&'a self, hints: &'a [Hint]) -> impl Iterator<Item = ((u32, u32), &'a Hint)> + 'a {
        let own = |tail: usize, head: usize| {
            (
                tail as u32,
                (if Some(head) == self.twinned {
                    self.graph.len()
                } else {
                    head
                }) as u32,
            )
        };
        self.guide.network().into_iter().flat_map(move |network| {
            hints.iter().flat_map(move |hint| {
                let (a, b) = hint.link.ends();
                let both = network.is_edge(a, b)
                    && (!self.search.weights.is_symmetric
                        || [Some(a), Some(b)].contains(&self.twinned));
                let (tail, head) = (network.nodes[a], network.nodes[b]);
                [
                    (tail != head).then(|| (own(tail, head), hint)),
                    both.then(|| (own(head, tail), hint)),
                ]
                .into_iter()
                .flatten()
            })
        })
    }

    fn update_candidates(&mut self) {
        let hints = self.guide.root_hints.borrow();
        let mut ranked = vec![Vec::new(); self.nearest.len()];
        for ((tail, head), hint) in self.links(&hints) {
            let rank = if hint.value > 1e-3 {
                -hint.value
            } else {
                hint.regret
            };
            ranked[head as usize].push((rank, tail));
            ranked[tail as usize].extend(self.search.weights.is_symmetric.then_some((rank, head)));
        }
        type Ranked = Vec<(f64, u32)>;
        let list = |(head, (mut ranked, nearest)): (u32, (Ranked, &Vec<u32>))| {
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
            let closest = nearest
                .iter()
                .copied()
                .min_by_key(|&tail| self.search.weights.at(tail, head));
            if hints.is_empty() {
                nearest.clone()
            } else {
                ranked
                    .into_iter()
                    .take(GUIDED)
                    .map(|(_, tail)| tail)
                    .chain(closest)
                    .collect()
            }
        };
        let lists = (0..)
            .zip(ranked.into_iter().zip(&self.nearest))
            .map(list)
            .collect();
        drop(hints);
        self.search.set_candidates(lists);
    }

    /// A greedy tour, which prefers the links of the relaxed solution.
    fn construct(&mut self) -> Vec<u32> {
        let (weights, mut random) = (&self.search.weights, self.random.fork());
        let hints = self.guide.hints.borrow();
        let used = self.links(&hints).filter(|(_, hint)| hint.value > 1e-3);
        let mut links: Vec<(f64, (u32, u32))> = used
            .map(|(link, hint)| (-hint.value - 0.2 * random.f64() - 1e9, link))
            .collect();
        let noise = if self.starts == 0 { 0.0 } else { 0.3 };
        let nearest = (0..)
            .zip(&self.nearest)
            .flat_map(|(head, tails)| tails.iter().map(move |&tail| (tail, head)));
        links.extend(nearest.map(|(tail, head)| {
            (
                weights.at(tail, head) as f64 * (1.0 + noise * random.f64()),
                (tail, head),
            )
        }));
        links.sort_by(|a, b| a.0.total_cmp(&b.0));
        greedy(weights, links.into_iter().map(|(_, link)| link))
    }

    /// The current tour as successors, in each direction that it can be driven in.
    fn ways(&self) -> impl Iterator<Item = Vec<usize>> {
        let nodes: Vec<u32> = self
            .search
            .tour()
            .into_iter()
            .filter(|&node| (node as usize) < self.graph.len())
            .collect();
        let reversed = self
            .search
            .weights
            .is_symmetric
            .then(|| nodes.iter().rev().copied().collect::<Vec<_>>());
        [Some(nodes), reversed]
            .into_iter()
            .flatten()
            .map(|nodes| successors(&nodes))
    }

    /// The current tour with its cost, if the root allows its arcs and all its sums.
    fn acceptable(&self, state: &State) -> Option<(i128, Vec<usize>)> {
        let fits = |way: &Vec<usize>| {
            self.sums
                .iter()
                .all(|(matrix, total)| sum_of(matrix, way) <= state.root_max(*total).into())
        };
        let is_usable = |way: &Vec<usize>| {
            way.iter()
                .enumerate()
                .all(|(tail, &head)| self.graph.had(state.root(), tail, head))
        };
        self.ways()
            .filter(fits)
            .filter(is_usable)
            .map(|way| (sum_of(&self.sums[0].0, &way), way))
            .min()
    }

    /// Charges more for each budget that the current tour exceeds, and less for the others.
    fn adjust_rates(&mut self, state: &State) {
        let (n, Some(way)) = (self.graph.len(), self.ways().next()) else {
            return;
        };
        let size = |matrix: &Matrix| {
            way.iter()
                .enumerate()
                .map(|(tail, &head)| (matrix.at(tail, head) as f64).abs())
                .sum::<f64>()
                + 1.0
        };
        for ((rate, factor), (matrix, total)) in self.rates.iter_mut().zip(&self.sums[1..]) {
            let is_exceeded = sum_of(matrix, &way) > state.root_max(*total).into();
            if is_exceeded != (*factor > 1.0) {
                *factor = factor.powf(-0.6);
            }
            *factor = if is_exceeded {
                factor.max(1.02)
            } else {
                factor.min(0.98)
            };
            *rate = if is_exceeded && *rate == 0.0 {
                0.2 * size(&self.sums[0].0) / size(matrix)
            } else {
                *rate * *factor
            };
        }
        let (is_symmetric, sums, rates) =
            (self.search.weights.is_symmetric, &self.sums, &self.rates);
        let charged = |tail: usize, head: usize| {
            let used = |matrix: &Matrix| {
                (matrix.at(tail, head) as f64
                    + if is_symmetric {
                        matrix.at(head, tail)
                    } else {
                        matrix.at(tail, head)
                    } as f64)
                    / 2.0
            };
            let charges: f64 = rates
                .iter()
                .zip(&sums[1..])
                .map(|(rate, budget)| rate.0 * used(&budget.0))
                .sum();
            Some((16.0 * (sums[0].0.at(tail, head) as f64 + charges)) as i64)
        };
        match self.twinned {
            Some(node) => self
                .search
                .weights
                .reweigh(|a, b| twin_cost(a.min(b), a.max(b), (n, node), charged)),
            None => self.search.weights.reweigh(|a, b| {
                if is_symmetric {
                    charged(a.min(b), a.max(b))
                } else {
                    charged(a, b)
                }
            }),
        }
        self.nearest = self.search.weights.nearest(NEAREST, &mut self.random);
        self.update_candidates();
        self.search.start(self.search.tour(), true);
        self.best = None;
    }

    /// Fresh starts from the relaxation alternate with returns to the best tour.
    fn restart(&mut self) {
        let has_news = std::mem::replace(&mut self.seen.1, self.guide.version.get())
            != self.guide.version.get();
        match self.best.as_ref().filter(|best| {
            self.starts.is_multiple_of(if has_news { 4 } else { 2 })
                && best.0 < self.search.weight()
        }) {
            Some((_, order)) => self.search.start(order.clone(), false),
            None => {
                let order = self.construct();
                self.search.start(order, true);
            }
        }
        (self.starts, self.idle) = (self.starts + 1, 0);
    }
}

impl Helper for TourHelper {
    fn name(&self) -> &'static str {
        "Lin-Kernighan"
    }

    fn appetite(&self) -> (u64, f64) {
        (
            2_000 * (self.graph.len() * self.sums.len().pow(3)) as u64,
            0.2,
        )
    }

    fn work(&mut self, state: &State, _incumbent: Option<&[i64]>, budget: u64) -> Findings {
        let n = self.graph.len();
        let is_newly_guided = self.seen.0 != self.guide.root_version.get();
        if is_newly_guided {
            self.update_candidates();
        }
        if self.starts == 0 || (is_newly_guided && (self.seen.0 == 0 || self.idle > n / 4)) {
            self.restart();
        }
        self.seen.0 = self.guide.root_version.get();
        let (mut work, mut proposal, mut rated) =
            (100 * n as u64, None::<(i128, Vec<usize>)>, i64::MAX);
        loop {
            let is_best = self
                .best
                .as_ref()
                .is_none_or(|best| self.search.weight() < best.0);
            if is_best {
                self.best = Some((self.search.weight(), self.search.tour()));
            }
            // Under budgets, a heavier tour may be the better one.
            if (is_best || !self.rates.is_empty())
                && std::mem::replace(&mut rated, self.search.weight()) != self.search.weight()
            {
                proposal = proposal.into_iter().chain(self.acceptable(state)).min();
                work += 20 * n as u64;
            }
            work += self.search.take_steps();
            if work >= budget {
                return Findings {
                    proposal: proposal.map(|(_, way)| self.graph.atoms_of(&way)),
                    work,
                    ..Findings::default()
                };
            }
            let before = self.search.weight();
            self.search.kick();
            self.idle = if self.search.weight() < before {
                0
            } else {
                self.idle + 1
            };
            if !self.rates.is_empty() && self.idle > 10 + n / 8 {
                self.adjust_rates(state);
                (self.idle, work) = (0, work + 10 * (n * n) as u64);
                if self.random.usize(..4) == 0 {
                    self.restart();
                }
            } else if self.idle > 50 + n {
                self.restart();
                work += 200 * n as u64;
            }
        }
    }
}
