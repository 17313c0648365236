//! Proposes tours by Lin-Kernighan. It starts from nearest neighbours; once a bound has run, it takes its candidates
//! from that bound's reduced costs, and starts afresh from its relaxed solutions.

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

pub struct TourHelper {
    graph: Rc<Successors>,
    costs: Matrix,
    total: Signed,
    guide: Rc<Guide>,
    /// A node whose entering arcs go to a twin, number `n`, so that the weights can be symmetric.
    twinned: Option<usize>,
    search: LinKernighan,
    nearest: Vec<Vec<u32>>,
    best: Option<(i64, Vec<u32>)>,
    /// The versions of the guide that the candidates and the last start came from.
    seen: (u64, u64),
    /// Kicks since the current tour last got lighter, and the number of starts so far.
    idle: usize,
    starts: usize,
    random: fastrand::Rng,
}

impl TourHelper {
    pub fn new(
        graph: Rc<Successors>,
        costs: Matrix,
        total: Signed,
        guide: Rc<Guide>,
        state: &State,
        seed: u64,
    ) -> Self {
        let n = graph.len();
        let cost = |tail: usize, head: usize| graph.has(state, tail, head).then(|| costs.at(tail, head));
        let fixed: Vec<(usize, usize)> = (0..n).filter_map(|tail| Some((tail, graph.next(state, tail)?))).collect();
        // One fixed arc only picks the direction of a symmetric tour. Any other arc without its reverse is an asymmetry.
        let is_excused = |tail: usize, head: usize| {
            fixed.iter().take(1).any(|&(from, to)| tail == from || head == to || (tail, head) == (to, from))
        };
        let differs = |a: usize, b: usize| match (cost(a, b), cost(b, a)) {
            (Some(there), Some(back)) => there != back,
            (there, back) => (there.is_some() && !is_excused(b, a)) || (back.is_some() && !is_excused(a, b)),
        };
        let shape = asymmetric_node(&Vec::from_iter(0..n), differs);
        let twinned = shape.ok().flatten();
        let mut weights = match shape {
            Err(()) => Weights::new(n, false, cost),
            Ok(None) => Weights::new(n, true, |a, b| cost(a, b).or_else(|| cost(b, a))),
            Ok(Some(node)) => Weights::new(n + 1, true, |a, b| match (a.min(b), a.max(b)) {
                (low, high) if high == n => (low < n).then(|| cost(low, node)).flatten(),
                (low, high) if low == node || high == node => cost(node, low ^ high ^ node),
                _ => cost(a, b).or_else(|| cost(b, a)),
            }),
        };
        if weights.is_symmetric {
            let fixed = fixed.iter().map(|&(tail, head)| (tail, if Some(head) == twinned { n } else { head }));
            fixed.chain(twinned.map(|node| (node, n))).for_each(|(a, b)| weights.force_edge(a, b));
        }
        let mut random = fastrand::Rng::with_seed(seed);
        let nearest = weights.nearest(NEAREST, &mut random);
        let mut search = LinKernighan::new(weights, seed);
        search.set_candidates(nearest.clone());
        Self {
            graph,
            costs,
            total,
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

    fn link(&self, hint: &Hint) -> (u32, u32) {
        (
            hint.link.tail,
            if Some(hint.link.head as usize) == self.twinned { self.graph.len() as u32 } else { hint.link.head },
        )
    }

    /// The guide's links as the search needs them. An edge of the guide may be two arcs here.
    fn links<'a>(&'a self, hints: &'a [Hint]) -> impl Iterator<Item = ((u32, u32), &'a Hint)> + 'a {
        let is_edge = |hint: &Hint| {
            self.guide
                .network()
                .is_some_and(|network| network.is_edge(hint.link.tail as usize, hint.link.head as usize))
        };
        hints.iter().flat_map(move |hint| {
            let mut reversed = *hint;
            (reversed.link.tail, reversed.link.head) = (hint.link.head, hint.link.tail);
            let both = is_edge(hint) && (!self.search.weights.is_symmetric || self.twinned.is_some());
            [Some((self.link(hint), hint)), both.then(|| (self.link(&reversed), hint))].into_iter().flatten()
        })
    }

    fn update_candidates(&mut self) {
        let hints = self.guide.root_hints.borrow();
        let mut ranked = vec![Vec::new(); self.nearest.len()];
        for ((tail, head), hint) in self.links(&hints) {
            let rank = if hint.value > 1e-3 { -hint.value } else { hint.regret };
            ranked[head as usize].push((rank, tail));
            ranked[tail as usize].extend(self.search.weights.is_symmetric.then_some((rank, head)));
        }
        let list = |(head, (mut ranked, nearest)): (u32, (Vec<(f64, u32)>, &Vec<u32>))| {
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
            let closest = nearest.iter().copied().min_by_key(|&tail| self.search.weights.at(tail, head));
            ranked.into_iter().take(GUIDED).map(|(_, tail)| tail).chain(closest).collect()
        };
        let lists = (0..).zip(ranked.into_iter().zip(&self.nearest)).map(list).collect();
        drop(hints);
        self.search.set_candidates(lists);
    }

    /// A greedy tour, which prefers the links of the relaxed solution.
    fn construct(&mut self) -> Vec<u32> {
        let (weights, mut random) = (&self.search.weights, self.random.fork());
        let hints = self.guide.hints.borrow();
        let used = self.links(&hints).filter(|(_, hint)| hint.value > 1e-3);
        let mut links: Vec<(f64, (u32, u32))> =
            used.map(|(link, hint)| (-hint.value - 0.2 * random.f64() - 1e9, link)).collect();
        let noise = if self.starts == 0 { 0.0 } else { 0.3 };
        let nearest = (0..).zip(&self.nearest).flat_map(|(head, tails)| tails.iter().map(move |&tail| (tail, head)));
        links.extend(
            nearest.map(|(tail, head)| (weights.at(tail, head) as f64 * (1.0 + noise * random.f64()), (tail, head))),
        );
        links.sort_by(|a, b| a.0.total_cmp(&b.0));
        greedy(weights, links.into_iter().map(|(_, link)| link))
    }

    /// The best tour as successors, in a direction that the root allows and within the total's limit.
    fn proposal(&self, state: &State, order: &[u32]) -> Option<Vec<usize>> {
        let nodes: Vec<u32> = order.iter().copied().filter(|&node| (node as usize) < self.graph.len()).collect();
        let reversed = self.search.weights.is_symmetric.then(|| nodes.iter().rev().copied().collect::<Vec<_>>());
        let cost = |way: &Vec<usize>| {
            way.iter().enumerate().map(|(tail, &head)| i128::from(self.costs.at(tail, head))).sum::<i128>()
        };
        let ways = [Some(nodes), reversed].into_iter().flatten().map(|nodes| successors(&nodes));
        let usable =
            ways.filter(|way| way.iter().enumerate().all(|(tail, &head)| self.graph.had(state.root(), tail, head)));
        usable.min_by_key(cost).filter(|way| cost(way) <= state.root_max(self.total).into())
    }

    /// Fresh starts from the relaxation alternate with returns to the best tour.
    fn restart(&mut self) {
        let has_news = std::mem::replace(&mut self.seen.1, self.guide.version.get()) != self.guide.version.get();
        match self
            .best
            .as_ref()
            .filter(|best| self.starts % if has_news { 4 } else { 2 } == 0 && best.0 < self.search.weight())
        {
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
        (2_000 * self.graph.len() as u64, 0.3)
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
        let (mut work, mut has_improved) = (100 * n as u64, false);
        loop {
            if self.best.as_ref().is_none_or(|best| self.search.weight() < best.0) {
                (self.best, has_improved) = (Some((self.search.weight(), self.search.tour())), true);
            }
            work += self.search.take_steps();
            if work >= budget {
                break;
            }
            let before = self.search.weight();
            self.search.kick();
            self.idle = if self.search.weight() < before { 0 } else { self.idle + 1 };
            if self.idle > 50 + n {
                self.restart();
                work += 200 * n as u64;
            }
        }
        let best = self.best.as_ref().filter(|_| has_improved).and_then(|(_, order)| self.proposal(state, order));
        Findings { proposal: best.map(|way| self.graph.atoms_of(&way)), work, ..Findings::default() }
    }
}
