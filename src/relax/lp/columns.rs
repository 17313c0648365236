//! Which links are in the core: how it starts, which links enter it, and which leave.

use super::{FRACTION_BITS, Incidence, Lp, PERTURBATION, Proof, Range, ScaledBudget};
use crate::lp::{Bounds, Column, Entry};
use crate::relax::{Degrees, Link};

/// In the simplex's units. A link whose reduced cost is less negative would gain only rounding.
const MIN_GAIN: f64 = 1e-4;
/// In one round of pricing. A few links at each node do more than many at one.
const MAX_ADMITTED_PER_ROW: u8 = 3;
/// A core is cut back to so many links for each degree constraint, and so many more.
const CORE_PER_ROW: usize = 3;
const CORE_EXTRA: usize = 100;
/// In the simplex's units. A link with a smaller reduced cost would soon be back, so it stays.
const MIN_COST_TO_LEAVE: f64 = 1e-3;

#[derive(Clone, PartialEq, PartialOrd)]
struct Ranked {
    cost: i64,
    /// Ties are broken at random, or all nodes would pick the same few neighbours.
    tie_break: u32,
    index: usize,
}

/// The indices of the `count` cheapest links of each of the `rows` degree constraints. A link may
/// be there twice.
pub fn cheapest_links(
    degrees: &Degrees,
    rows: usize,
    links: &[Link],
    count: usize,
    random: &mut fastrand::Rng,
) -> Vec<usize> {
    let mut cheapest: Vec<Vec<Ranked>> = vec![Vec::new(); rows];
    for (index, &link) in links.iter().enumerate() {
        for row in degrees.of(link) {
            let list = &mut cheapest[row];
            if list.len() < count || link.cost <= list[count - 1].cost {
                let new = Ranked {
                    cost: link.cost,
                    tie_break: random.u32(..),
                    index,
                };
                list.insert(list.partition_point(|other| *other < new), new);
                list.truncate(count);
            }
        }
    }
    cheapest.iter().flatten().map(|link| link.index).collect()
}

impl Lp {
    /// Moves links into the core. They are given by ascending index among those outside.
    pub(super) fn admit(&mut self, indices: Vec<usize>) {
        let first_cut = self.first_cut_row();
        let incidence = Incidence::new(
            self.degrees.nodes(),
            self.degrees.is_directed(),
            (first_cut..).zip(self.cuts.iter().map(|row| &*row.cut)),
        );
        let mut columns = Vec::new();
        // From the last down, so that each removal leaves the other indices valid.
        for index in indices.into_iter().rev() {
            let link = self.outside.swap_remove(index);
            columns.push(Column {
                cost: (link.cost as f64 + PERTURBATION * self.random.f64()) / self.unit,
                bounds: Bounds::new(0.0, 1.0),
                entries: self.entries_of(link, &incidence),
            });
            self.core.push(link);
        }
        self.simplex.add_columns(columns);
    }

    /// In the degree constraints, the budgets and the cuts.
    fn entries_of(&self, link: Link, cuts: &Incidence) -> Vec<Entry> {
        let (tail, head) = link.ends();
        let mut coefficients = Vec::from(self.degrees.of(link).map(|row| (row as u32, 1.0)));
        let first_budget = self.degree_bounds.len() as u32;
        for (row, ScaledBudget { budget, unit }) in (first_budget..).zip(&self.budgets) {
            coefficients.push((row, budget.costs.at(tail, head) as f64 / unit));
        }
        cuts.coefficients(link, &mut coefficients);
        coefficients
            .into_iter()
            .filter(|&(_, value)| value != 0.0)
            .map(|(index, value)| Entry { index, value })
            .collect()
    }

    /// Admits the most promising links with a negative reduced cost, and says whether there were
    /// any.
    pub fn price(&mut self, proof: &Proof, range: impl Fn(Link) -> Range) -> bool {
        let min_gain = (self.unit * MIN_GAIN * f64::from(1 << FRACTION_BITS)) as i128;
        let is_live = |link: Link| {
            let most = range(link).max;
            most > 0
        };
        let reduced_costs = &proof.reduced_costs[self.core.len()..];
        let mut wanted = Vec::new();
        for (index, (&link, &reduced)) in self.outside.iter().zip(reduced_costs).enumerate() {
            if reduced < -min_gain && is_live(link) {
                wanted.push((reduced, index));
            }
        }
        wanted.sort_unstable();
        let mut admitted = vec![0; self.degree_bounds.len()];
        let mut chosen = Vec::new();
        for (_, index) in wanted {
            let rows = self.degrees.of(self.outside[index]);
            if rows.iter().all(|&row| admitted[row] < MAX_ADMITTED_PER_ROW) {
                for row in rows {
                    admitted[row] += 1;
                }
                chosen.push(index);
            }
        }
        self.admit_all(chosen, range)
    }

    /// Admits the links outside the core that `is_wanted` picks, and says whether there were any.
    pub fn include(
        &mut self,
        is_wanted: impl Fn(Link) -> bool,
        range: impl Fn(Link) -> Range,
    ) -> bool {
        self.steps += 4 * self.outside.len();
        let wanted = (0..self.outside.len()).filter(|&index| is_wanted(self.outside[index]));
        self.admit_all(wanted.collect(), range)
    }

    fn admit_all(&mut self, mut indices: Vec<usize>, range: impl Fn(Link) -> Range) -> bool {
        if indices.is_empty() {
            return false;
        }
        indices.sort_unstable();
        self.admit(indices);
        self.set_ranges(range);
        true
    }

    /// Forgets the links that are gone for good, and moves the least promising ones out of a core
    /// that has grown large.
    pub fn shrink(&mut self, is_live: impl Fn(Link) -> bool) {
        self.outside.retain(|&link| is_live(link));
        let threshold = self.cost_to_leave(&is_live);
        let stays = |column: usize| {
            let is_used =
                self.simplex.is_basic_column(column) || self.simplex.values()[column] > 0.0;
            is_used
                || (is_live(self.core[column]) && self.simplex.reduced_costs()[column] < threshold)
        };
        let stays: Vec<bool> = (0..self.core.len()).map(stays).collect();
        if !stays.contains(&false) {
            return;
        }
        self.simplex.retain(|column| stays[column], |_| true);
        for (link, stays) in std::mem::take(&mut self.core).into_iter().zip(stays) {
            if stays {
                self.core.push(link);
            } else if is_live(link) {
                self.outside.push(link);
            }
        }
    }

    /// The reduced cost from which links leave the core. None do until it is a quarter too large.
    fn cost_to_leave(&self, is_live: impl Fn(Link) -> bool) -> f64 {
        let mut costs: Vec<f64> = (0..self.core.len())
            .filter(|&column| is_live(self.core[column]))
            .map(|column| self.simplex.reduced_costs()[column])
            .collect();
        let size = CORE_PER_ROW * self.degree_bounds.len() + CORE_EXTRA;
        if costs.len() <= size + size / 4 {
            return f64::INFINITY;
        }
        let (_, first_beyond, _) = costs.select_nth_unstable_by(size, f64::total_cmp);
        first_beyond.max(MIN_COST_TO_LEAVE)
    }
}
