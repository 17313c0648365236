//! How often each value can, and must, occur in some cells.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::{HashMap, HashSet};

use super::tallies::{Count, Tallies};
use crate::model::{Cells, Condition, Constraint, IntSet, Linear, Literal, Model, Relation, VarId};
use crate::presolve::Usage;

/// Each pair of values is probed.
const MAX_VALUES: u64 = 3_000;
/// Where more values can repeat, the cells are no routes.
const MAX_FILLERS: usize = 8;

pub struct Occurrences {
    /// The values that occur at most once, in rising order.
    pub customers: Vec<i64>,
    /// Those of them that do occur.
    pub required: IntSet,
    /// The values that may repeat.
    pub fillers: Vec<i64>,
    /// The cells hold each customer, and nothing else.
    pub is_permutation: bool,
    /// The constraints that say no more than this.
    pub sources: Vec<usize>,
}

struct Finder<'a> {
    model: &'a Model,
    cells: HashSet<VarId>,
    /// By value: the most cells that can take it, where that is 0 or 1.
    most: BTreeMap<i64, i128>,
    required: BTreeSet<i64>,
    sources: Vec<usize>,
    universe: IntSet,
}

impl Occurrences {
    /// `None` if too many values can repeat.
    pub fn of(model: &Model, usage: &Usage, cells: &[VarId]) -> Option<Self> {
        let domains = cells.iter().flat_map(|&cell| model.domain(cell).ranges());
        let universe = IntSet::from_ranges(domains.copied());
        let (min, max) = universe.bounds()?;
        let mut finder = Finder {
            model,
            cells: cells.iter().copied().collect(),
            most: BTreeMap::new(),
            required: cells
                .iter()
                .filter_map(|&cell| model.fixed_value(cell))
                .collect(),
            sources: Vec::new(),
            universe: universe.clone(),
        };
        if max.abs_diff(min) >= MAX_VALUES || finder.cells.len() < cells.len() {
            return None;
        }
        let constraints: BTreeSet<usize> =
            cells.iter().flat_map(|&cell| usage.of_var(cell)).collect();
        let tallies = Tallies::find(
            model,
            usage,
            &|var| finder.cells.contains(&var),
            &constraints,
            &universe,
        );
        constraints
            .iter()
            .for_each(|&index| finder.add_global(index));
        finder.add_pairs(usage, &constraints, &tallies);
        tallies
            .counts
            .iter()
            .for_each(|count| finder.add_count(count));
        finder.finish(&tallies.counts)
    }
}

impl Finder<'_> {
    fn limit(&mut self, value: i64, most: i128) {
        let known = self.most.entry(value).or_insert(most);
        *known = most.min(*known);
    }

    fn add_global(&mut self, index: usize) {
        let model = self.model;
        let (vars, except) = match &model.constraints[index] {
            Constraint::AllDifferent { vars, .. } => (vars, IntSet::default()),
            Constraint::AllDifferentExcept { vars, except } => (vars, except.clone()),
            Constraint::Inverse { forward, backward } => {
                let is_own = forward.0.iter().any(|var| self.cells.contains(var));
                (
                    if is_own { &forward.0 } else { &backward.0 },
                    IntSet::default(),
                )
            }
            Constraint::Element {
                cells: Cells::Vars(vars),
                result,
                ..
            } => {
                let Some(value) = model.fixed_value(*result) else {
                    return;
                };
                let is_cell =
                    |var: &VarId| self.cells.contains(var) || !model.domain(*var).contains(value);
                return self
                    .required
                    .extend(vars.iter().all(is_cell).then_some(value));
            }
            _ => return,
        };
        let listed: HashSet<VarId> = vars.iter().copied().collect();
        if !listed.is_superset(&self.cells) {
            return;
        }
        let others = || vars.iter().filter(|var| !self.cells.contains(*var));
        let taken = IntSet::from_values(others().filter_map(|&var| model.fixed_value(var)));
        let is_whole = others().all(|&var| model.fixed_value(var).is_some());
        for value in self
            .universe
            .clone()
            .values()
            .filter(|&own| !except.contains(own))
        {
            self.limit(value, (!taken.contains(value)).into());
        }
        let has_other_array = matches!(model.constraints[index], Constraint::Inverse { .. });
        self.sources
            .extend((is_whole && !has_other_array).then_some(index));
    }

    /// `a != b` for every two cells, perhaps unless they are the depot.
    fn add_pairs(&mut self, usage: &Usage, constraints: &BTreeSet<usize>, tallies: &Tallies) {
        // By pair: the values that both may take, and the constraint that says so.
        let mut pairs: HashMap<[VarId; 2], (IntSet, usize)> = HashMap::new();
        for &index in constraints {
            let Some((pair, differ)) = self.compared(index) else {
                continue;
            };
            let Some(differ) = differ else {
                pairs.insert(pair, (IntSet::default(), index));
                continue;
            };
            for clause in usage.of_var(differ.var) {
                if let Some(except) = self.excepted(clause, pair, differ, tallies) {
                    pairs.entry(pair).or_insert((except, clause));
                }
            }
        }
        if 2 * pairs.len() == self.cells.len() * (self.cells.len() - 1) {
            let except =
                IntSet::from_ranges(pairs.values().flat_map(|own| own.0.ranges()).copied());
            for value in self
                .universe
                .clone()
                .values()
                .filter(|&own| !except.contains(own))
            {
                self.limit(value, 1);
            }
            self.sources.extend(pairs.values().map(|own| own.1));
        }
    }

    /// The two cells of `a != b`, and the literal that says so unless it always holds.
    fn compared(&self, index: usize) -> Option<([VarId; 2], Option<Literal>)> {
        let Constraint::Linear(Linear {
            terms,
            relation,
            rhs: 0,
            condition,
            ..
        }) = &self.model.constraints[index]
        else {
            return None;
        };
        let [(weight @ (1 | -1), a), (other, b)] = terms[..] else {
            return None;
        };
        let differ = match (relation, *condition) {
            (Relation::Ne, Condition::Always) => None,
            (Relation::Ne, Condition::Iff(flag) | Condition::If(flag)) => Some(flag),
            (Relation::Eq, Condition::Iff(flag)) => Some(!flag),
            _ => return None,
        };
        let are_cells = a != b && self.cells.contains(&a) && self.cells.contains(&b);
        (are_cells && other == -weight).then_some(([a.min(b), a.max(b)], differ))
    }

    /// For a clause of `differ` and of tests on the two cells: the values that satisfy those.
    fn excepted(
        &self,
        index: usize,
        pair: [VarId; 2],
        differ: Literal,
        tallies: &Tallies,
    ) -> Option<IntSet> {
        let Constraint::Clause {
            literals,
            condition: Condition::Always,
        } = &self.model.constraints[index]
        else {
            return None;
        };
        let mut ranges = Vec::new();
        for &literal in literals.iter().filter(|&&own| own != differ) {
            let (_, values) = tallies
                .where_true(literal)
                .filter(|own| pair.contains(&own.0))?;
            ranges.extend(values.ranges());
        }
        literals
            .contains(&differ)
            .then(|| IntSet::from_ranges(ranges))
    }

    /// Whether it counts each cell that can take one of its values, and none twice.
    fn is_whole(&self, count: &Count) -> bool {
        let counted: HashSet<VarId> = count.cells.iter().copied().collect();
        let is_apart = |cell: VarId| self.model.domain(cell).intersect(&count.values).is_empty();
        counted.len() == count.cells.len()
            && self
                .cells
                .iter()
                .all(|&cell| counted.contains(&cell) || is_apart(cell))
    }

    fn add_count(&mut self, count: &Count) {
        let Some(value) = count.values.single() else {
            return;
        };
        let is_limit = count.most <= 1 && self.is_whole(count);
        if is_limit {
            self.limit(value, count.most.max(0));
        }
        if count.least >= 1 {
            self.required.insert(value);
        }
        if is_limit || (count.least == 1 && self.is_whole(count)) {
            self.sources.extend(&count.sources);
        }
    }

    fn finish(mut self, counts: &[Count]) -> Option<Occurrences> {
        let cells = self.cells.len();
        // As many values as there are cells leave no room for a second of any.
        if self.required.len() == cells {
            for value in self.universe.clone().values() {
                self.limit(value, self.required.contains(&value).into());
            }
        }
        let with_most = |most: Option<&i128>| -> Vec<i64> {
            self.universe
                .values()
                .filter(|value| self.most.get(value) == most)
                .collect()
        };
        let (customers, fillers) = (with_most(Some(&1)), with_most(None));
        let is_permutation = fillers.is_empty() && customers.len() == cells;
        // So few cells are fillers that every customer is needed for the others.
        let is_total = |count: &&Count| {
            let fills = fillers.iter().all(|&own| count.values.contains(own));
            let serves = !fillers.iter().any(|&own| count.values.contains(own));
            let needed = customers.len() as i128;
            ((fills && cells as i128 - count.most >= needed) || (serves && count.least >= needed))
                && self.is_whole(count)
        };
        let total = counts.iter().filter(|_| !fillers.is_empty()).find(is_total);
        self.sources
            .extend(total.iter().flat_map(|count| &count.sources));
        if is_permutation || total.is_some() {
            self.required.extend(&customers);
        }
        self.sources.sort_unstable();
        self.sources.dedup();
        (fillers.len() <= MAX_FILLERS).then(|| Occurrences {
            required: IntSet::from_values(self.required),
            customers,
            fillers,
            is_permutation,
            sources: self.sources,
        })
    }
}
