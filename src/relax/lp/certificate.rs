//! Turns the simplex's duals, which are inexact, into an exact inequality. Any duals give a true one, so rounding in
//! the LP can cost time but never a solution.

use super::row::{Block, Budget, Incidence};
use super::{FRACTION_BITS, Lp};
use crate::lp::Entry;
use crate::relax::{Degrees, Link};

/// For every solution, `cost << FRACTION_BITS >= constant + the sum of the reduced costs of its links`.
pub struct Certificate {
    pub constant: i128,
    degrees: Degrees,
    degree_duals: Vec<i128>,
    budgets: Vec<(Budget, i128)>,
    incidence: Incidence,
    block_duals: Vec<i128>,
    /// By node: no less than all that the cuts take from a link at that node.
    cut_share: Vec<i128>,
    /// The duals of all rows, for columns whose entries are at hand.
    duals: Vec<i128>,
}

/// Keeps every product and sum far inside 128 bits.
const MAX_DUAL: f64 = 1e28;

impl Certificate {
    pub(super) fn new(lp: &Lp) -> Self {
        let exact = |dual: f64, limit: f64| {
            (dual * lp.unit * f64::from(1 << FRACTION_BITS))
                .clamp(-limit, limit)
                .round() as i128
        };
        let (degree_duals, rest) = lp.simplex.duals().split_at(lp.degree_bounds.len());
        let (budget_duals, cut_duals) = rest.split_at(lp.budgets.len());
        let degree_duals: Vec<i128> = degree_duals
            .iter()
            .map(|&dual| exact(dual, MAX_DUAL))
            .collect();
        let mut constant: i128 = degree_duals
            .iter()
            .zip(&lp.degree_bounds)
            .map(|(&dual, &(min, max))| dual * i128::from(if dual > 0 { min } else { max }))
            .sum();
        let budget = |((budget, unit), dual): (&(Budget, f64), &f64)| {
            (
                budget.clone(),
                exact(dual.min(0.0) / unit, MAX_DUAL / unit / 1e4),
            )
        };
        let budgets: Vec<(Budget, i128)> =
            lp.budgets.iter().zip(budget_duals).map(budget).collect();
        constant += budgets
            .iter()
            .map(|(budget, dual)| dual * i128::from(budget.limit))
            .sum::<i128>();
        let cut_duals: Vec<i128> = cut_duals
            .iter()
            .map(|&dual| exact(dual.max(0.0), MAX_DUAL))
            .collect();
        constant += lp
            .cuts
            .iter()
            .zip(&cut_duals)
            .map(|(row, dual)| dual * i128::from(row.cut.least))
            .sum::<i128>();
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
            nodes
                .iter()
                .for_each(|&node| cut_share[node as usize] += dual.max(0));
        }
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
            .map(|(budget, dual)| dual * i128::from(budget.costs.at(tail, head)))
            .sum();
        (i128::from(link.cost) << FRACTION_BITS) - spent
    }

    pub(super) fn of_column(&self, link: Link, entries: &[Entry]) -> i128 {
        self.cost_with_budgets(link)
            - entries
                .iter()
                .map(|entry| self.duals[entry.index as usize] * i128::from(entry.value as i64))
                .sum::<i128>()
    }

    /// The reduced cost of a link outside the LP, or a quick underestimate where even that is above `enough`.
    #[inline]
    pub(super) fn of_outside(&self, link: Link, enough: i128) -> i128 {
        let [leaving, entering] = self.degrees.of(link);
        let mut reduced =
            self.cost_with_budgets(link) - self.degree_duals[leaving] - self.degree_duals[entering];
        let estimate = reduced
            - self.cut_share[link.tail as usize]
            - if self.degrees.is_directed() {
                0
            } else {
                self.cut_share[link.head as usize]
            };
        if estimate > enough {
            return estimate;
        }
        self.incidence
            .visit(link, |block| reduced -= self.block_duals[block]);
        reduced
    }
}
