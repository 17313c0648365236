//! Branch and bound for set partitioning. It branches on the number of vehicles, and then on whether
//! two requests share a route (after Ryan and Foster), which moves the bound on both sides.

use hashbrown::HashMap;

use crate::lp::{Bounds, Limits, Simplex, Status};

/// A value this near to a whole number counts as whole, and a gain this small as none.
const TOLERANCE: f64 = 1e-6;
/// The budget is looked at after this many pivots.
const PIVOTS_AT_A_TIME: usize = 100;
/// The pair to branch on shares a route to about this degree, so the first branch is the likely one.
const WANTED_SHARING: f64 = 0.65;

pub struct Branching {
    /// Its rows are the requests, and then the classes of vehicles.
    simplex: Simplex,
    requests: usize,
    /// By class: how many of its vehicles may drive.
    fleets: Vec<Bounds>,
    cutoff: f64,
    best: Option<Vec<usize>>,
    budget: u64,
    pub steps: u64,
}

impl Branching {
    pub fn new(simplex: Simplex, requests: usize, fleet_sizes: Vec<usize>) -> Self {
        let up_to = |size: usize| Bounds::new(0.0, size as f64);
        Self {
            simplex,
            requests,
            fleets: fleet_sizes.into_iter().map(up_to).collect(),
            cutoff: f64::INFINITY,
            best: None,
            budget: 0,
            steps: 0,
        }
    }

    /// The columns of the best choice that it finds below `limit`.
    pub fn solve(&mut self, limit: f64, budget: u64) -> Option<Vec<usize>> {
        (self.cutoff, self.budget) = (limit - TOLERANCE, budget);
        self.search();
        self.best.take()
    }

    /// Says whether the relaxation has been solved, and leaves room for a better choice.
    fn relax(&mut self) -> bool {
        while self.steps < self.budget {
            let status = self.simplex.solve(Limits {
                cutoff: self.cutoff,
                max_pivots: PIVOTS_AT_A_TIME,
            });
            self.steps += (self.simplex.take_steps() + 10 * self.simplex.column_count()) as u64;
            if status != Status::Unfinished {
                return status == Status::Optimal && self.simplex.objective() < self.cutoff;
            }
        }
        false
    }

    fn search(&mut self) {
        if !self.relax() {
            return;
        }
        let mut vehicles = (0..self.fleets.len())
            .map(|class| (class, self.simplex.activity(self.requests + class)));
        if let Some((class, count)) = vehicles.find(|&(_, count)| is_fractional(count)) {
            return self.branch_on_fleet(class, count);
        }
        if let Some(pair) = self.undecided_pair() {
            for is_shared in [true, false] {
                let serves = |column: usize, row: usize| self.rows(column).any(|own| own == row);
                let served =
                    |column: usize| pair.iter().filter(|&&row| serves(column, row)).count();
                let is_ruled_out =
                    |&column: &usize| served(column) == if is_shared { 1 } else { 2 };
                let ruled_out = self.open_columns().filter(is_ruled_out).collect();
                self.steps += 30 * self.simplex.column_count() as u64;
                self.search_with(ruled_out, 0.0);
            }
            return;
        }
        // The same requests can still be divided between two classes, or be optional.
        let values = self.simplex.values();
        if let Some(column) = values.iter().position(|&value| is_fractional(value)) {
            self.search_with(vec![column], 1.0);
            return self.search_with(vec![column], 0.0);
        }
        let chosen = (0..values.len()).filter(|&column| values[column] > 0.5);
        self.best = Some(chosen.collect());
        self.cutoff = self.simplex.objective() - TOLERANCE;
    }

    fn branch_on_fleet(&mut self, class: usize, count: f64) {
        let before = self.fleets[class];
        let mut halves = [
            Bounds::new(before.lower, count.floor()),
            Bounds::new(count.ceil(), before.upper),
        ];
        if count.fract() > 0.5 {
            halves.reverse();
        }
        for half in halves {
            self.limit_fleet(class, half);
            self.search();
        }
        self.limit_fleet(class, before);
    }

    fn limit_fleet(&mut self, class: usize, bounds: Bounds) {
        self.fleets[class] = bounds;
        self.simplex.set_row_bounds(self.requests + class, bounds);
    }

    fn search_with(&mut self, columns: Vec<usize>, value: f64) {
        if columns.is_empty() {
            return;
        }
        for &column in &columns {
            self.simplex.set_bounds(column, Bounds::new(value, value));
        }
        self.search();
        for &column in &columns {
            self.simplex.set_bounds(column, Bounds::new(0.0, 1.0));
        }
    }

    fn open_columns(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.simplex.column_count()).filter(|&column| !self.simplex.bounds(column).is_fixed())
    }

    /// The requests that a column serves.
    fn rows(&self, column: usize) -> impl Iterator<Item = usize> + Clone + '_ {
        let rows = self.simplex.entries(column).iter();
        rows.map(|entry| entry.index as usize)
            .filter(|&row| row < self.requests)
    }

    /// Two requests that share a route in part.
    fn undecided_pair(&mut self) -> Option<[usize; 2]> {
        let mut sharing: HashMap<[usize; 2], f64> = HashMap::new();
        let mut pairs = 0;
        for (column, &value) in self.simplex.values().iter().enumerate() {
            if is_fractional(value) {
                for a in self.rows(column) {
                    for b in self.rows(column).filter(|&b| b > a) {
                        *sharing.entry([a, b]).or_default() += value;
                        pairs += 1;
                    }
                }
            }
        }
        self.steps += 10 * pairs;
        // An optional request that is served in part shares its route in part whatever happens.
        let is_undecided = |&(pair, degree): &([usize; 2], f64)| {
            let served = pair.map(|row| self.simplex.activity(row));
            is_fractional(degree) && degree < served[0].max(served[1]) - TOLERANCE
        };
        let miss = |degree: f64| (degree - WANTED_SHARING).abs();
        let undecided = sharing.into_iter().filter(is_undecided);
        let nearest = undecided.min_by(|a, b| miss(a.1).total_cmp(&miss(b.1)).then(a.0.cmp(&b.0)));
        nearest.map(|(pair, _)| pair)
    }
}

fn is_fractional(value: f64) -> bool {
    (value - value.round()).abs() > TOLERANCE
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lp::{Column, Entry, Row};
    use crate::testing::for_seeds;

    const REQUESTS: usize = 6;
    const COLUMNS: usize = 14;

    #[test]
    fn it_finds_the_cheapest_partition() {
        let solved = std::cell::Cell::new(0);
        for_seeds(200, |rng| {
            // Request 0 is optional. Sets of requests are bit masks.
            let sizes = vec![rng.usize(1..4), rng.usize(1..3)];
            let sets: Vec<u32> = (0..COLUMNS)
                .map(|_| (rng.u32(..64) & rng.u32(..64)) | 1 << rng.usize(..REQUESTS))
                .collect();
            let costs: Vec<f64> = (0..COLUMNS).map(|_| rng.i32(-3..9).into()).collect();
            let cost_of = |chosen: &[usize]| {
                let served: u32 = chosen.iter().map(|&at| sets[at].count_ones()).sum();
                let union = chosen.iter().fold(0, |union, &at| union | sets[at]);
                let fits = |class: usize| {
                    chosen.iter().filter(|&&at| at % 2 == class).count() <= sizes[class]
                };
                (union | 1 == 63 && served == union.count_ones() && fits(0) && fits(1))
                    .then(|| chosen.iter().map(|&at| costs[at]).sum::<f64>() as i64)
            };
            let members = |mask: u32| Vec::from_iter((0..32).filter(|at| mask >> at & 1 == 1));
            let cheapest = (0..1 << COLUMNS).filter_map(|mask| cost_of(&members(mask)));

            let mut simplex = Simplex::default();
            let requests = (0..REQUESTS).map(|row| Bounds::new(row.min(1) as f64, 1.0));
            for bounds in requests.chain(sizes.iter().map(|&size| Bounds::new(0.0, size as f64))) {
                let entries = Vec::new();
                simplex.add_row(Row { bounds, entries });
            }
            let column = |at: usize| {
                let rows = members(sets[at]).into_iter().chain([REQUESTS + at % 2]);
                Column {
                    cost: costs[at],
                    bounds: Bounds::new(0.0, 1.0),
                    entries: rows.map(|row| Entry::new(row, 1.0)).collect(),
                }
            };
            simplex.add_columns((0..COLUMNS).map(column).collect());
            let chosen = Branching::new(simplex, REQUESTS, sizes.clone()).solve(99.0, 1 << 40);
            solved.set(solved.get() + usize::from(chosen.is_some()));
            assert_eq!(
                chosen.map(|chosen| cost_of(&chosen).unwrap()),
                cheapest.min()
            );
        });
        assert!(solved.get() > 50);
    }
}
