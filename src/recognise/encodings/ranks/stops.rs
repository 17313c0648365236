//! Finds the ranks and the vehicles of the stops, and shows that they form routes.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;

use super::comparisons::{Comparisons, Equation};
use crate::graph::UnionFind;
use crate::model::{Cells, Condition, Constraint, IntSet, Literal, Model, Relation, VarId};
use crate::presolve::Usage;
use crate::recognise::encodings::rows::Occurrences;
use crate::recognise::reading::bounding_linear;
use crate::recognise::reading::probe::{Assumption, Probe};
use crate::recognise::reading::steps::{Direction, Reach, Reader};

const MIN_STOPS: usize = 3;
const MAX_VEHICLES: u64 = 200;

pub struct Stops {
    pub ranks: Vec<VarId>,
    pub first_rank: i64,
    /// By stop, if there are several vehicles.
    pub vehicles: Option<Vec<VarId>>,
    /// The values of those.
    pub numbers: Vec<i64>,
    /// By stop: it has the last rank on its vehicle.
    pub is_last: Vec<Option<Literal>>,
    /// The constraints that say no more than that they form routes.
    pub structure: Vec<usize>,
}

impl Stops {
    pub fn find(model: &Model, usage: &Usage, comparisons: &Comparisons) -> Option<Self> {
        let ranks = compared_with_each_other(model, comparisons)?;
        match vehicles(model, usage, comparisons, &ranks) {
            Some(vehicles) => Self::on_vehicles(model, usage, comparisons, ranks, vehicles),
            None => Self::on_one_tour(model, usage, comparisons, ranks),
        }
    }

    fn on_one_tour(
        model: &Model,
        usage: &Usage,
        comparisons: &Comparisons,
        ranks: Vec<VarId>,
    ) -> Option<Self> {
        let occurrences = Occurrences::of(model, usage, &ranks).filter(|own| own.is_permutation)?;
        let (first_rank, last_rank) = (
            *occurrences.customers.first()?,
            *occurrences.customers.last()?,
        );
        (last_rank - first_rank + 1 == ranks.len() as i64).then(|| Self {
            is_last: ranks
                .iter()
                .map(|&rank| comparisons.has_value(rank, last_rank))
                .collect(),
            ranks,
            first_rank,
            vehicles: None,
            numbers: Vec::new(),
            structure: occurrences.sources,
        })
    }

    fn on_vehicles(
        model: &Model,
        usage: &Usage,
        comparisons: &Comparisons,
        ranks: Vec<VarId>,
        vehicles: Vec<VarId>,
    ) -> Option<Self> {
        let numbers = IntSet::from_ranges(
            vehicles
                .iter()
                .flat_map(|&own| model.domain(own).ranges())
                .copied(),
        );
        let numbers: Vec<i64> =
            (numbers.len() <= MAX_VEHICLES).then(|| numbers.values().collect())?;
        let first_rank = ranks
            .iter()
            .filter_map(|&rank| Some(model.domain(rank).bounds()?.0))
            .min()?;
        let mut stops = Self {
            is_last: Vec::new(),
            structure: Vec::new(),
            vehicles: None,
            ranks,
            first_rank,
            numbers,
        };
        stops.show_distinct(model, usage, comparisons, &vehicles)?;
        let sizes = stops.sizes(model, usage, comparisons, &vehicles)?;
        stops.show_no_gaps(model, usage, &vehicles, &sizes)?;
        let is_last = |(&rank, &vehicle): (&VarId, &VarId)| {
            let own_size = usage
                .of_var(vehicle)
                .find_map(|index| stops.selected_size(model, index, vehicle, &sizes))?;
            comparisons.is_above(rank, own_size, i128::from(first_rank) - 1)
        };
        stops.is_last = stops.ranks.iter().zip(&vehicles).map(is_last).collect();
        stops.vehicles = Some(vehicles);
        Some(stops)
    }

    /// No two stops have the same vehicle and the same rank.
    fn show_distinct(
        &mut self,
        model: &Model,
        usage: &Usage,
        comparisons: &Comparisons,
        vehicles: &[VarId],
    ) -> Option<()> {
        if self.has_distinct_codes(model, usage, vehicles) {
            return Some(());
        }
        for (a, b) in (0..vehicles.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let equal = |vars: &[VarId]| comparisons.all(Equation::between(vars[a], vars[b], 0));
            let (same_rank, same_vehicle) = (equal(&self.ranks), equal(vehicles));
            let is_denial = |&index: &usize| match &model.constraints[index] {
                Constraint::Clause {
                    literals,
                    condition: Condition::Always,
                } => (literals.iter())
                    .all(|&own| same_rank.contains(&!own) || same_vehicle.contains(&!own)),
                _ => false,
            };
            let mut constraints = same_rank.iter().flat_map(|flag| usage.of_var(flag.var));
            self.structure.push(constraints.find(is_denial)?);
        }
        Some(())
    }

    /// An `all_different` over a number that each stop's vehicle and rank give by the same formula.
    fn has_distinct_codes(&mut self, model: &Model, usage: &Usage, vehicles: &[VarId]) -> bool {
        let code = |(&rank, &vehicle): (&VarId, &VarId)| {
            usage.of_var(rank).find_map(|index| {
                let linear = bounding_linear(model, index)
                    .filter(|own| own.relation == Relation::Eq && own.terms.len() == 3)?;
                let weight = |var: VarId| Some(linear.terms.iter().find(|term| term.1 == var)?.0);
                let &(own, code) = linear
                    .terms
                    .iter()
                    .find(|term| term.1 != rank && term.1 != vehicle)?;
                (own != 0).then_some((
                    code,
                    index,
                    (own, weight(rank)?, weight(vehicle)?, linear.rhs),
                ))
            })
        };
        let Some(codes) = self
            .ranks
            .iter()
            .zip(vehicles)
            .map(code)
            .collect::<Option<Vec<_>>>()
        else {
            return false;
        };
        let lists_all = |&index: &usize| matches!(&model.constraints[index], Constraint::AllDifferent { vars, .. } if codes.iter().all(|own| vars.contains(&own.0)));
        let distinct: BTreeSet<VarId> = codes.iter().map(|own| own.0).collect();
        let is_one_formula =
            distinct.len() == codes.len() && codes.iter().all(|own| own.2 == codes[0].2);
        let source = usage
            .of_var(codes[0].0)
            .find(lists_all)
            .filter(|_| is_one_formula);
        self.structure.extend(
            source
                .into_iter()
                .flat_map(|source| codes.iter().map(|own| own.1).chain([source])),
        );
        source.is_some()
    }

    /// By vehicle: the variable that counts its stops.
    fn sizes(
        &mut self,
        model: &Model,
        usage: &Usage,
        comparisons: &Comparisons,
        vehicles: &[VarId],
    ) -> Option<Vec<VarId>> {
        let sorted = |mut vars: Vec<VarId>| {
            vars.sort_unstable();
            vars
        };
        let all = sorted(vehicles.to_vec());
        let by_cardinality = |number: i64, index: usize| match &model.constraints[index] {
            Constraint::Cardinality {
                vars,
                values,
                counts,
            } if sorted(vars.clone()) == all => {
                Some((counts[values.iter().position(|&own| own == number)?], index))
            }
            _ => None,
        };
        let by_sum = |number: i64, index: usize| {
            let linear = bounding_linear(model, index)
                .filter(|own| own.relation == Relation::Eq && own.rhs == 0)?;
            let counted = |flag: VarId| {
                let equation = comparisons
                    .equation_of(flag)
                    .filter(|own| own.low.is_none() && own.gap == number.into())?;
                comparisons
                    .all(equation)
                    .contains(&Literal::positive(flag))
                    .then_some(equation.high)
            };
            let (flags, others): (Vec<_>, Vec<_>) = linear
                .terms
                .iter()
                .partition(|term| counted(term.1).is_some());
            let [&(sign @ (1 | -1), size)] = others[..] else {
                return None;
            };
            let able = all
                .iter()
                .copied()
                .filter(|&own| model.domain(own).contains(number));
            let counts_all = sorted(flags.iter().filter_map(|term| counted(term.1)).collect())
                .into_iter()
                .eq(able);
            (counts_all && flags.iter().all(|term| term.0 == -sign)).then_some((size, index))
        };
        let mut sizes = Vec::new();
        for &number in &self.numbers {
            let flags = vehicles
                .iter()
                .filter_map(|&own| comparisons.has_value(own, number))
                .take(1);
            let summed = flags
                .flat_map(|flag| usage.of_var(flag.var))
                .find_map(|index| by_sum(number, index));
            let (size, source) = summed.or_else(|| {
                usage
                    .of_var(vehicles[0])
                    .find_map(|index| by_cardinality(number, index))
            })?;
            sizes.push(size);
            // A limit on the size is a capacity, which is read later.
            let is_free = model.domain(size).len() >= vehicles.len() as u64;
            self.structure.extend(is_free.then_some(source));
        }
        Some(sizes)
    }

    /// No rank is beyond the number of stops on its vehicle.
    fn show_no_gaps(
        &mut self,
        model: &Model,
        usage: &Usage,
        vehicles: &[VarId],
        sizes: &[VarId],
    ) -> Option<()> {
        let mut reader = Reader::new(Probe::new(
            model,
            usage,
            vehicles.iter().copied(),
            &self.structure,
        ));
        reader.add_standing_links();
        let mut reach = Reach::default();
        for (&rank, &vehicle) in self.ranks.iter().zip(vehicles) {
            for (&number, &size) in self.numbers.iter().zip(sizes) {
                if !model.domain(vehicle).contains(number)
                    || !reader.assume(&Assumption::of(vehicle, number))
                {
                    continue;
                }
                reader.explore(&mut reach, rank, Direction::Up, Some(size), |_| false);
                let place = reach.place_of(size)?;
                (reach.found[place].distance >= 1 - i128::from(self.first_rank)).then_some(())?;
                let mut sources = reach.path(place).map(|link| link.source as usize).collect();
                reader.probe.explain(&mut sources, &mut Vec::new());
                let is_rule = |index: &usize| {
                    model.constraints[*index]
                        .condition()
                        .is_none_or(|own| own == Condition::Always)
                };
                self.structure.extend(sources.into_iter().filter(is_rule));
            }
        }
        Some(())
    }

    /// The result of an element that picks the size of a stop's vehicle.
    fn selected_size(
        &self,
        model: &Model,
        index: usize,
        vehicle: VarId,
        sizes: &[VarId],
    ) -> Option<VarId> {
        let Constraint::Element {
            index,
            first,
            cells: Cells::Vars(cells),
            result,
        } = &model.constraints[index]
        else {
            return None;
        };
        let cell = |number: i64| cells.get(usize::try_from(number.checked_sub(*first)?).ok()?);
        let picks_sizes = self
            .numbers
            .iter()
            .zip(sizes)
            .all(|(&number, size)| cell(number) == Some(size));
        (*index == vehicle && picks_sizes).then_some(*result)
    }
}

/// The largest set of variables most pairs of which are asked to be one apart.
fn compared_with_each_other(model: &Model, comparisons: &Comparisons) -> Option<Vec<VarId>> {
    let steps = comparisons.literals.keys().filter(|own| own.gap == 1);
    let pairs: Vec<[VarId; 2]> = steps.filter_map(|own| Some([own.high, own.low?])).collect();
    let mut sets = UnionFind::new(if pairs.is_empty() {
        0
    } else {
        model.variables.len()
    });
    for [a, b] in &pairs {
        sets.unite(a.index(), b.index());
    }
    let mut groups: BTreeMap<usize, (usize, BTreeSet<VarId>)> = BTreeMap::new();
    for pair in pairs {
        let (count, vars) = groups.entry(sets.find(pair[0].index())).or_default();
        *count += 1;
        vars.extend(pair);
    }
    let (count, vars) = groups.into_values().max_by_key(|group| group.0)?;
    (vars.len() >= MIN_STOPS && 2 * count >= vars.len() * (vars.len() - 1))
        .then(|| vars.into_iter().collect())
}

/// For each rank, the variable whose equality with others goes with the steps from that rank.
fn vehicles(
    model: &Model,
    usage: &Usage,
    comparisons: &Comparisons,
    ranks: &[VarId],
) -> Option<Vec<VarId>> {
    let vehicle = |&rank: &VarId| {
        let mut votes: HashMap<VarId, usize> = HashMap::new();
        let steps = ranks
            .iter()
            .flat_map(|&next| comparisons.all(Equation::between(next, rank, 1)));
        for index in steps.flat_map(|flag| usage.of_var(flag.var)) {
            let Constraint::Clause { literals, .. } = &model.constraints[index] else {
                continue;
            };
            let equations = literals
                .iter()
                .filter_map(|own| comparisons.equation_of(own.var));
            for equation in equations.filter(|own| own.gap == 0 && !ranks.contains(&own.high)) {
                for var in equation
                    .low
                    .into_iter()
                    .flat_map(|low| [low, equation.high])
                {
                    *votes.entry(var).or_default() += 1;
                }
            }
        }
        votes
            .into_iter()
            .max_by_key(|&(var, count)| (count, var))
            .map(|(var, _)| var)
    };
    ranks.iter().map(vehicle).collect()
}
