//! The linear relaxation of a tour: a column for each link of a core, the degree constraints,
//! budgets, and cuts. Links outside the core are priced, and enter when they would lower the bound.

mod certificate;
mod columns;
mod cut_rows;
mod incidence;
mod row;

pub use crate::lp::Status;
pub use certificate::Proof;
pub use incidence::Incidence;
pub use row::{Block, Budget, Cut};

use std::rc::Rc;

use super::{Degrees, Link};
use crate::lp::{self, Bounds, Limits, Simplex};

/// Exact bounds and reduced costs are in units of this many binary places.
pub const FRACTION_BITS: u32 = 30;
/// A value this near a bound counts as meeting it.
const TOLERANCE: f64 = 1e-6;
/// Costs are scaled down until a typical one is at most this, which suits the simplex's tolerances.
const TYPICAL_COST: f64 = 1e3;
/// Ties among the costs would make the dual simplex stall, so each is raised by up to this.
const PERTURBATION: f64 = 2e-5;
/// The cutoff lies above the limit: by a fixed margin and a relative one for rounding, and by one
/// for each node that covers the perturbation of its links.
const FIXED_MARGIN: f64 = 0.01;
const RELATIVE_MARGIN: f64 = 1e-11;
const MARGIN_PER_NODE: f64 = 5e-5;
/// A solve that takes more pivots has stalled, and is given up.
const BASE_PIVOTS: usize = 1_000;
const PIVOTS_PER_ROW: usize = 20;

/// How often a link can still be used: at least, and at most.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Range {
    pub min: u8,
    pub max: u8,
}

struct CutRow {
    cut: Rc<Cut>,
    /// Grows with each solve in which the cut is of no use.
    age: u32,
}

/// A budget as a row whose entries are at most 1 in size.
struct ScaledBudget {
    budget: Budget,
    /// The amount that one unit of the row stands for.
    unit: f64,
}

impl ScaledBudget {
    fn new(budget: Budget, links: &[Link]) -> Self {
        let size =
            |link: &Link| (budget.costs.at(link.tail as usize, link.head as usize) as f64).abs();
        let unit = links.iter().map(size).fold(1.0, f64::max);
        Self { budget, unit }
    }

    /// The simplex needs two finite bounds, so the lower is one that no solution can reach.
    fn bounds(&self, nodes: usize) -> Bounds {
        let least = -2.0 * nodes as f64;
        Bounds::new(
            least - 1.0,
            (self.budget.limit as f64 / self.unit).max(least),
        )
    }
}

/// Its rows are the degree constraints, then the budgets, then the cuts.
pub struct Lp {
    degrees: Degrees,
    degree_bounds: Vec<(i32, i32)>,
    budgets: Vec<ScaledBudget>,
    cuts: Vec<CutRow>,
    /// By column.
    core: Vec<Link>,
    outside: Vec<Link>,
    simplex: Simplex,
    /// The cost that one unit of the simplex's objective stands for.
    unit: f64,
    random: fastrand::Rng,
    /// The work done outside the simplex.
    steps: usize,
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
        let mut random = fastrand::Rng::with_seed(0);
        let rows = degree_bounds.len();
        let mut chosen = columns::cheapest_links(&degrees, rows, &links, neighbours, &mut random);
        let sizes = chosen.iter().map(|&index| (links[index].cost as f64).abs());
        let typical = sizes.sum::<f64>() / chosen.len().max(1) as f64;
        let mut simplex = Simplex::default();
        for &(min, max) in &degree_bounds {
            simplex.add_row(lp::Row {
                bounds: Bounds::new(min.into(), max.into()),
                entries: Vec::new(),
            });
        }
        let scaled = |budget| ScaledBudget::new(budget, &links);
        let budgets: Vec<ScaledBudget> = budgets.into_iter().map(scaled).collect();
        for budget in &budgets {
            simplex.add_row(lp::Row {
                bounds: budget.bounds(degrees.nodes()),
                entries: Vec::new(),
            });
        }
        let unit = (typical / TYPICAL_COST).max(1.0);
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

    pub fn take_steps(&mut self) -> usize {
        std::mem::take(&mut self.steps) + self.simplex.take_steps()
    }

    fn first_cut_row(&self) -> usize {
        self.degree_bounds.len() + self.budgets.len()
    }

    /// Sets the bounds of the core, and says whether the last solution still meets them and is
    /// still optimal.
    pub fn set_ranges(&mut self, range: impl Fn(Link) -> Range) -> bool {
        let mut unchanged = true;
        for (column, &link) in self.core.iter().enumerate() {
            let Range { min, max } = range(link);
            let new = Bounds::new(min.into(), max.into());
            let old = self.simplex.bounds(column);
            let value = self.simplex.values()[column];
            let is_no_wider = new.lower >= old.lower && new.upper <= old.upper;
            let is_met = value > new.lower - TOLERANCE && value < new.upper + TOLERANCE;
            unchanged &= is_no_wider && is_met;
            self.simplex.set_bounds(column, new);
        }
        self.steps += 6 * self.core.len();
        unchanged
    }

    /// The objective of the simplex beyond which the true cost is sure to exceed `limit`.
    fn cutoff(&self, limit: i128) -> f64 {
        let limit = limit as f64;
        let perturbation = MARGIN_PER_NODE * self.degrees.nodes() as f64;
        (limit + FIXED_MARGIN + perturbation + RELATIVE_MARGIN * limit.abs()) / self.unit
    }

    /// Solves over the core, and stops once its cost is sure to exceed `limit`.
    pub fn solve(&mut self, limit: i128) -> Status {
        let status = self.simplex.solve(Limits {
            cutoff: self.cutoff(limit),
            max_pivots: BASE_PIVOTS + PIVOTS_PER_ROW * (self.cuts.len() + self.degree_bounds.len()),
        });
        if status == Status::Optimal {
            self.age_cuts();
        }
        status
    }

    /// Makes the current solution the starting point of `probe`.
    pub fn start_probing(&mut self) {
        self.simplex.start_probing();
    }

    /// How much the cost rises, within a few pivots, when a fractional column is rounded down and
    /// when it is rounded up.
    pub fn probe(&mut self, column: usize, limit: i128, max_pivots: usize) -> [f64; 2] {
        let Bounds { lower, upper } = self.simplex.bounds(column);
        let value = self.simplex.values()[column];
        let before = self.simplex.objective();
        let cutoff = self.cutoff(limit);
        let down = Bounds::new(lower, value.floor());
        let up = Bounds::new(value.ceil(), upper);
        [down, up].map(|bounds| {
            let after = self
                .simplex
                .probe(column, bounds, Limits { cutoff, max_pivots });
            (after.min(cutoff) - before).max(0.0) * self.unit
        })
    }
}
