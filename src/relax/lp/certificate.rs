//! Turns the simplex's duals, which are inexact, into an exact inequality. Any duals give a true
//! one, so rounding in the LP can cost time but never a solution.

use super::incidence::Incidence;
use super::row::{Block, Budget};
use super::{FRACTION_BITS, Lp, Range, ScaledBudget};
use crate::lp::{Bounds, Entry};
use crate::relax::{Degrees, Link};

/// An exact bound, and the reduced costs behind it, in units of `FRACTION_BITS`.
pub struct Proof {
    pub bound: i128,
    /// By link: those of the core, and then those outside. A positive one may be understated.
    pub reduced_costs: Vec<i128>,
}

/// For every solution,
/// `cost << FRACTION_BITS >= constant + the sum of the reduced costs of its links`.
struct Certificate {
    constant: i128,
    degrees: Degrees,
    degree_duals: Vec<i128>,
    budgets: Vec<PricedBudget>,
    /// The blocks of the cuts that have a dual, and what each takes from a link in it.
    incidence: Incidence,
    block_duals: Vec<i128>,
    /// By node: no less than all that the cuts take from a link at that node.
    cut_share: Vec<i128>,
    /// The duals of all rows, for columns whose entries are at hand.
    duals: Vec<i128>,
}

/// Keeps every product and sum far inside 128 bits.
const MAX_DUAL: f64 = 1e28;
/// A budget's dual is multiplied by a limit as large as a whole tour, so it is kept this much
/// lower.
const BUDGET_HEADROOM: f64 = 1e4;

struct PricedBudget {
    budget: Budget,
    dual: i128,
}

impl Certificate {
    fn new(lp: &Lp) -> Self {
        let exact = |dual: f64, limit: f64| {
            (dual * lp.unit * f64::from(1 << FRACTION_BITS))
                .clamp(-limit, limit)
                .round() as i128
        };
        let (degree_duals, rest) = lp.simplex.duals().split_at(lp.degree_bounds.len());
        let (budget_duals, cut_duals) = rest.split_at(lp.budgets.len());
        // Each row adds to the constant its dual, times the bound that the dual's sign picks.
        let mut constant = 0;
        let degree_duals: Vec<i128> = degree_duals
            .iter()
            .map(|&dual| exact(dual, MAX_DUAL))
            .collect();
        for (&dual, &(min, max)) in degree_duals.iter().zip(&lp.degree_bounds) {
            constant += dual * i128::from(if dual > 0 { min } else { max });
        }
        // A budget is an upper limit, so only a negative dual is valid.
        let mut budgets = Vec::new();
        for (ScaledBudget { budget, unit }, dual) in lp.budgets.iter().zip(budget_duals) {
            let dual = exact(dual.min(0.0) / unit, MAX_DUAL / unit / BUDGET_HEADROOM);
            constant += dual * i128::from(budget.limit);
            budgets.push(PricedBudget {
                budget: budget.clone(),
                dual,
            });
        }
        // A cut is a lower limit, so only a positive one is.
        let cut_duals: Vec<i128> = cut_duals
            .iter()
            .map(|&dual| exact(dual.max(0.0), MAX_DUAL))
            .collect();
        for (row, dual) in lp.cuts.iter().zip(&cut_duals) {
            constant += dual * i128::from(row.cut.least);
        }
        // Links outside the core have no entries, so they are looked up in the sets of the cuts.
        let binding = || {
            lp.cuts
                .iter()
                .enumerate()
                .filter(|(number, _)| cut_duals[*number] > 0)
                .map(|(number, row)| (number, &*row.cut))
        };
        let n = lp.degrees.nodes();
        let needs_sets = !lp.outside.is_empty();
        let incidence = Incidence::new(
            n,
            lp.degrees.is_directed(),
            binding().filter(|_| needs_sets),
        );
        let block_duals: Vec<i128> = incidence
            .blocks
            .iter()
            .map(|&(number, coefficient)| cut_duals[number as usize] * i128::from(coefficient))
            .collect();
        let mut cut_share = vec![0; n];
        for (block, &dual) in binding().flat_map(|(_, cut)| &cut.blocks).zip(&block_duals) {
            let (Block::Cut(nodes) | Block::Between { tails: nodes, .. }) = block;
            for &node in nodes {
                cut_share[node as usize] += dual.max(0);
            }
        }
        // The entries of budgets are not whole numbers, so `cost_with_budgets` stands in for them.
        let duals = degree_duals
            .iter()
            .copied()
            .chain(budgets.iter().map(|_| 0))
            .chain(cut_duals.iter().copied())
            .collect();
        Self {
            constant,
            degrees: lp.degrees.clone(),
            degree_duals,
            budgets,
            incidence,
            block_duals,
            cut_share,
            duals,
        }
    }

    #[inline]
    fn cost_with_budgets(&self, link: Link) -> i128 {
        let (tail, head) = link.ends();
        let spent: i128 = self
            .budgets
            .iter()
            .map(|PricedBudget { budget, dual }| dual * i128::from(budget.costs.at(tail, head)))
            .sum();
        (i128::from(link.cost) << FRACTION_BITS) - spent
    }

    /// The reduced cost of a link of the core.
    fn of_column(&self, link: Link, entries: &[Entry]) -> i128 {
        let price =
            |entry: &Entry| self.duals[entry.index as usize] * i128::from(entry.value as i64);
        self.cost_with_budgets(link) - entries.iter().map(price).sum::<i128>()
    }

    /// The reduced cost of a link outside the LP, or a quick underestimate where even that is above
    /// `enough`.
    #[inline]
    fn of_outside(&self, link: Link, enough: i128) -> i128 {
        let [leaving, entering] = self.degrees.of(link);
        let mut reduced =
            self.cost_with_budgets(link) - self.degree_duals[leaving] - self.degree_duals[entering];
        let mut estimate = reduced - self.cut_share[link.tail as usize];
        if !self.degrees.is_directed() {
            estimate -= self.cut_share[link.head as usize];
        }
        if estimate > enough {
            return estimate;
        }
        self.incidence
            .visit(link, |block| reduced -= self.block_duals[block]);
        reduced
    }
}

impl Lp {
    /// The exact bound over all links for the current duals. `range` must be what the core was
    /// given. With `is_thorough`, reduced costs are exact wherever they might not show that a link
    /// exceeds `limit`.
    pub fn prove(
        &mut self,
        range: impl Fn(Link) -> Range,
        limit: i128,
        is_thorough: bool,
    ) -> Proof {
        let certificate = Certificate::new(self);
        let mut proof = Proof {
            bound: certificate.constant,
            reduced_costs: Vec::with_capacity(self.link_count()),
        };
        // Each link is used as seldom as it may be if its reduced cost is positive, else as often.
        for (column, &link) in self.core.iter().enumerate() {
            let reduced = certificate.of_column(link, self.simplex.entries(column));
            let Bounds { lower, upper } = self.simplex.bounds(column);
            let uses = if reduced > 0 { lower } else { upper };
            proof.bound += reduced * i128::from(uses as u8);
            proof.reduced_costs.push(reduced);
        }
        let enough = if is_thorough {
            ((limit << FRACTION_BITS) - proof.bound).max(0)
        } else {
            0
        };
        for &link in &self.outside {
            let reduced = certificate.of_outside(link, enough);
            if reduced < 0 {
                let most = range(link).max;
                proof.bound += reduced * i128::from(most);
            }
            proof.reduced_costs.push(reduced);
        }
        self.steps += 15 * self.core.len() + 10 * self.outside.len();
        proof
    }
}
