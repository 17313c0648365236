//! The linear relaxation of a tour: a column for each link of a core, the degree constraints, budgets, and cuts.
//! Links outside the core are priced, and enter when they would lower the bound.

mod certificate;
mod row;

pub use crate::lp::Status;
pub use row::{Block, Budget, Cut, Incidence};

use std::rc::Rc;

use super::{Degrees, Link};
use crate::lp::{self, Bounds, Column, Entry, Limits, Simplex};
use certificate::Certificate;

/// Exact bounds and reduced costs are in units of this many binary places.
pub const FRACTION_BITS: u32 = 30;
/// The number of solves for which a cut may be slack before it leaves the LP.
const MAX_CUT_AGE: u32 = 6;

/// How often a link can still be used: at least, and at most.
pub type Range = (u8, u8);

struct Row {
    cut: Rc<Cut>,
    age: u32,
}

pub struct Lp {
    degrees: Degrees,
    degree_bounds: Vec<(i32, i32)>,
    /// Each with the amount that one unit of its row stands for.
    budgets: Vec<(Budget, f64)>,
    cuts: Vec<Row>,
    core: Vec<Link>,
    outside: Vec<Link>,
    simplex: Simplex,
    /// The cost that one unit of the simplex's objective stands for.
    unit: f64,
    random: fastrand::Rng,
    /// The work done outside the simplex.
    steps: usize,
}

/// An exact bound, and the reduced costs behind it, in units of `FRACTION_BITS`.
pub struct Proof {
    pub bound: i128,
    /// By link: those of the core, and then those outside. A positive one may be understated.
    pub reduced_costs: Vec<i128>,
}

impl Lp {
    /// The core starts with the `neighbours` cheapest links of each degree constraint.
    pub fn new(
        degrees: Degrees,
        degree_bounds: Vec<(i32, i32)>,
        links: Vec<Link>,
        budgets: Vec<Budget>,
        neighbours: usize,
    ) -> Self {
        let mut cheapest = vec![Vec::new(); degree_bounds.len()];
        let mut random = fastrand::Rng::with_seed(0);
        for (index, &link) in links.iter().enumerate() {
            for row in degrees.of(link) {
                let list: &mut Vec<(i64, u32, usize)> = &mut cheapest[row];
                if list.len() < neighbours || link.cost <= list[neighbours - 1].0 {
                    // Ties are broken at random, or all nodes would pick the same few neighbours.
                    let entry = (link.cost, random.u32(..), index);
                    list.insert(list.partition_point(|other| *other < entry), entry);
                    list.truncate(neighbours);
                }
            }
        }
        let mut chosen: Vec<usize> = cheapest
            .into_iter()
            .flatten()
            .map(|entry| entry.2)
            .collect();
        let typical = chosen
            .iter()
            .map(|&index| (links[index].cost as f64).abs())
            .sum::<f64>()
            / chosen.len().max(1) as f64;
        let mut simplex = Simplex::default();
        for &(min, max) in &degree_bounds {
            simplex.add_row(lp::Row {
                bounds: Bounds::new(min.into(), max.into()),
                entries: Vec::new(),
            });
        }
        let scaled = |budget: Budget| {
            let largest = links
                .iter()
                .map(|link| (budget.costs.at(link.tail as usize, link.head as usize) as f64).abs())
                .fold(1.0, f64::max);
            simplex.add_row(lp::Row {
                bounds: Bounds::new(
                    -2.0 * degrees.nodes() as f64 - 1.0,
                    (budget.limit as f64 / largest).max(-2.0 * degrees.nodes() as f64),
                ),
                entries: Vec::new(),
            });
            (budget, largest)
        };
        let budgets = budgets.into_iter().map(scaled).collect();
        let unit = (typical / 1e3).max(1.0);
        let mut lp = Self {
            degrees,
            degree_bounds,
            budgets,
            cuts: Vec::new(),
            core: Vec::new(),
            outside: links,
            simplex,
            unit,
            random,
            steps: 0,
        };
        chosen.sort_unstable();
        chosen.dedup();
        lp.admit(chosen);
        lp
    }

    pub fn core(&self) -> &[Link] {
        &self.core
    }

    /// The core, and then the links outside it.
    pub fn links(&self) -> impl Iterator<Item = Link> + Clone + '_ {
        self.core.iter().chain(&self.outside).copied()
    }

    pub fn link_count(&self) -> usize {
        self.core.len() + self.outside.len()
    }

    pub fn values(&self) -> &[f64] {
        self.simplex.values()
    }

    pub fn reduced_cost(&self, column: usize) -> f64 {
        self.simplex.reduced_costs()[column] * self.unit
    }

    pub fn objective(&self) -> f64 {
        self.simplex.objective() * self.unit
    }

    /// The cuts that the solution meets with equality.
    pub fn binding_cuts(&self) -> impl Iterator<Item = &Rc<Cut>> {
        self.cuts
            .iter()
            .filter(|row| row.age == 0)
            .map(|row| &row.cut)
    }

    pub fn take_steps(&mut self) -> usize {
        std::mem::take(&mut self.steps) + self.simplex.take_steps()
    }

    fn first_cut_row(&self) -> usize {
        self.degree_bounds.len() + self.budgets.len()
    }

    /// Moves links into the core. They are given by ascending index among those outside.
    fn admit(&mut self, indices: Vec<usize>) {
        let first_cut = self.first_cut_row();
        let incidence = Incidence::new(
            self.degrees.nodes(),
            self.degrees.is_directed(),
            (first_cut..).zip(self.cuts.iter().map(|row| &*row.cut)),
        );
        let mut columns = Vec::new();
        for index in indices.into_iter().rev() {
            let link = self.outside.swap_remove(index);
            let mut entries: Vec<(u32, f64)> = self
                .degrees
                .of(link)
                .iter()
                .map(|&row| (row as u32, 1.0))
                .collect();
            for (row, (budget, unit)) in (self.degree_bounds.len() as u32..).zip(&self.budgets) {
                entries.push((
                    row,
                    budget.costs.at(link.tail as usize, link.head as usize) as f64 / unit,
                ));
            }
            incidence.coefficients(link, &mut entries);
            entries.retain(|entry| entry.1 != 0.0);
            let entries = entries
                .into_iter()
                .map(|(index, value)| Entry { index, value });
            // Ties among the costs would make the dual simplex stall.
            columns.push(Column {
                cost: (link.cost as f64 + 2e-5 * self.random.f64()) / self.unit,
                bounds: Bounds::new(0.0, 1.0),
                entries: entries.collect(),
            });
            self.core.push(link);
        }
        self.simplex.add_columns(columns);
    }

    pub fn add_cuts(&mut self, cuts: Vec<Rc<Cut>>) {
        let incidence = Incidence::new(
            self.degrees.nodes(),
            self.degrees.is_directed(),
            cuts.iter().map(|cut| &**cut).enumerate(),
        );
        let (mut rows, mut entries) = (vec![Vec::new(); cuts.len()], Vec::new());
        for (column, &link) in self.core.iter().enumerate() {
            incidence.coefficients(link, &mut entries);
            entries
                .drain(..)
                .filter(|entry| entry.1 != 0.0)
                .for_each(|(number, value)| rows[number as usize].push(Entry::new(column, value)));
        }
        self.steps += 10 * self.core.len();
        for (cut, entries) in cuts.into_iter().zip(rows) {
            self.simplex.add_row(lp::Row {
                bounds: Bounds::new(cut.least.into(), cut.ceiling(2 * self.degrees.nodes())),
                entries,
            });
            self.cuts.push(Row { cut, age: 0 });
        }
    }

    /// Sets the bounds of the core, and says whether the last solution still meets them and is still optimal.
    pub fn set_ranges(&mut self, range: impl Fn(Link) -> Range) -> bool {
        let mut unchanged = true;
        for (column, &link) in self.core.iter().enumerate() {
            let (min, max) = range(link);
            let (new, old, value) = (
                Bounds::new(min.into(), max.into()),
                self.simplex.bounds(column),
                self.simplex.values()[column],
            );
            unchanged &= new.lower >= old.lower
                && new.upper <= old.upper
                && value > new.lower - 1e-6
                && value < new.upper + 1e-6;
            self.simplex.set_bounds(column, new);
        }
        self.steps += 6 * self.core.len();
        unchanged
    }

    fn cutoff(&self, limit: i128) -> f64 {
        // The margin covers the perturbation of the costs, and rounding.
        (limit as f64 + 0.01 + 5e-5 * self.degrees.nodes() as f64 + 1e-11 * (limit as f64).abs())
            / self.unit
    }

    /// Solves over the core, and stops once its cost is sure to exceed `limit`.
    pub fn solve(&mut self, limit: i128) -> Status {
        let status = self.simplex.solve(Limits {
            cutoff: self.cutoff(limit),
            max_pivots: 1_000 + 20 * self.cuts.len() + 20 * self.degree_bounds.len(),
        });
        let first_cut = self.first_cut_row();
        for (number, row) in self
            .cuts
            .iter_mut()
            .enumerate()
            .filter(|_| status == Status::Optimal)
        {
            let is_slack =
                self.simplex.activity(first_cut + number) > f64::from(row.cut.least) + 1e-6;
            row.age = if is_slack {
                row.age + 2
            } else if self.simplex.is_basic_row(first_cut + number) {
                row.age + 1
            } else {
                0
            };
        }
        status
    }

    /// The exact bound over all links for the current duals. `range` must be what the core was given.
    /// With `is_thorough`, reduced costs are exact wherever they might not show that a link exceeds `limit`.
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
        for (column, &link) in self.core.iter().enumerate() {
            let (reduced, Bounds { lower, upper }) = (
                certificate.of_column(link, self.simplex.entries(column)),
                self.simplex.bounds(column),
            );
            proof.bound += reduced * i128::from((if reduced > 0 { lower } else { upper }) as u8);
            proof.reduced_costs.push(reduced);
        }
        let enough = if is_thorough {
            ((limit << FRACTION_BITS) - proof.bound).max(0)
        } else {
            0
        };
        for &link in &self.outside {
            let reduced = certificate.of_outside(link, enough);
            proof.bound += if reduced < 0 {
                reduced * i128::from(range(link).1)
            } else {
                0
            };
            proof.reduced_costs.push(reduced);
        }
        self.steps += 15 * self.core.len() + 10 * self.outside.len();
        proof
    }

    /// Admits the most promising links with a negative reduced cost, and says whether there were any.
    pub fn price(&mut self, proof: &Proof, range: impl Fn(Link) -> Range) -> bool {
        let tolerance = (self.unit * 1e-4 * f64::from(1 << FRACTION_BITS)) as i128;
        let outside = self
            .outside
            .iter()
            .zip(&proof.reduced_costs[self.core.len()..])
            .enumerate();
        let mut wanted: Vec<(i128, usize)> = outside
            .filter(|&(_, (&link, &reduced))| reduced < -tolerance && range(link).1 > 0)
            .map(|(index, (_, &reduced))| (reduced, index))
            .collect();
        wanted.sort_unstable();
        // A few links at each node do more than many at one.
        let mut admitted = vec![0u8; self.degree_bounds.len()];
        let mut has_room = |index: &usize| {
            let rows = self.degrees.of(self.outside[*index]);
            let has_room = rows.iter().all(|&row| admitted[row] < 3);
            rows.iter()
                .for_each(|&row| admitted[row] += u8::from(has_room));
            has_room
        };
        let chosen = wanted
            .into_iter()
            .map(|(_, index)| index)
            .filter(|index| has_room(index))
            .collect();
        self.admit_all(chosen, range)
    }

    /// Admits the links outside the core that `is_wanted` picks, and says whether there were any.
    pub fn include(
        &mut self,
        is_wanted: impl Fn(Link) -> bool,
        range: impl Fn(Link) -> Range,
    ) -> bool {
        self.steps += 4 * self.outside.len();
        self.admit_all(
            (0..self.outside.len())
                .filter(|&index| is_wanted(self.outside[index]))
                .collect(),
            range,
        )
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

    /// Drops the cuts that have long been slack, once they are enough to be worth a new factorisation.
    pub fn retire_cuts(&mut self) {
        let first_cut = self.first_cut_row();
        let stays: Vec<bool> = (first_cut..)
            .zip(&self.cuts)
            .map(|(row, cut)| cut.age < MAX_CUT_AGE || !self.simplex.is_basic_row(row))
            .collect();
        if stays.iter().filter(|&&stays| !stays).count() > 4 + self.cuts.len() / 16 {
            self.simplex
                .retain(|_| true, |row| row < first_cut || stays[row - first_cut]);
            let mut stays = stays.into_iter();
            self.cuts.retain(|_| stays.next() == Some(true));
        }
    }

    /// Forgets the links that are gone for good, and moves the least promising ones out of a core that has grown large.
    pub fn shrink(&mut self, is_live: impl Fn(Link) -> bool) {
        self.outside.retain(|&link| is_live(link));
        let mut costs: Vec<f64> = (0..self.core.len())
            .filter(|&column| is_live(self.core[column]))
            .map(|column| self.simplex.reduced_costs()[column])
            .collect();
        let size = 3 * self.degree_bounds.len() + 100;
        let threshold = if costs.len() > size + size / 4 {
            costs
                .select_nth_unstable_by(size, f64::total_cmp)
                .1
                .max(1e-3)
        } else {
            f64::INFINITY
        };
        let stays = |column: usize| {
            let is_used =
                self.simplex.is_basic_column(column) || self.simplex.values()[column] > 0.0;
            is_used
                || (is_live(self.core[column]) && self.simplex.reduced_costs()[column] < threshold)
        };
        let stays: Vec<bool> = (0..self.core.len()).map(stays).collect();
        if stays.contains(&false) {
            self.simplex.retain(|column| stays[column], |_| true);
            let (core, leaving): (Vec<_>, Vec<_>) =
                self.core.iter().zip(stays).partition(|(_, stays)| *stays);
            self.outside.extend(
                leaving
                    .into_iter()
                    .map(|(&link, _)| link)
                    .filter(|&link| is_live(link)),
            );
            self.core = core.into_iter().map(|(&link, _)| link).collect();
        }
    }

    /// Makes the current solution the starting point of `probe`.
    pub fn start_probing(&mut self) {
        self.simplex.start_probing();
    }

    /// How much the cost rises, within a few pivots, when a fractional column is rounded down and when it is rounded up.
    pub fn probe(&mut self, column: usize, limit: i128, max_pivots: usize) -> [f64; 2] {
        let (Bounds { lower, upper }, value, before) = (
            self.simplex.bounds(column),
            self.simplex.values()[column],
            self.simplex.objective(),
        );
        let cutoff = self.cutoff(limit);
        [
            Bounds::new(lower, value.floor()),
            Bounds::new(value.ceil(), upper),
        ]
        .map(|bounds| {
            (self
                .simplex
                .probe(column, bounds, Limits { cutoff, max_pivots })
                .min(cutoff)
                - before)
                .max(0.0)
                * self.unit
        })
    }
}
