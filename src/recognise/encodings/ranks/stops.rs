//! Finds the ranks and the vehicles of the stops, and shows that they form routes.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;

use super::comparisons::{Comparisons, Test};
use crate::model::{Condition, Constraint, IntSet, Literal, Model, Relation, VarId};
use crate::presolve::Usage;
use crate::recognise::encodings::clusters::{Cluster, clusters};
use crate::recognise::encodings::rows::Occurrences;
use crate::recognise::reading::bounding_linear;
use crate::recognise::reading::probe::{Assumption, LinkKind, Probe};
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
    pub is_last: Vec<Test>,
    /// By vehicle: how many stops it has.
    pub sizes: Vec<VarId>,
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
                .map(|&rank| comparisons.test(model, rank, None, last_rank.into()))
                .collect(),
            ranks,
            first_rank,
            vehicles: None,
            numbers: Vec::new(),
            sizes: Vec::new(),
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
            sizes: Vec::new(),
            structure: Vec::new(),
            vehicles: None,
            ranks,
            first_rank,
            numbers,
        };
        stops.show_distinct(model, usage, comparisons, &vehicles)?;
        let sizes = stops.sizes(model, usage, comparisons, &vehicles)?;
        let own_sizes = stops.show_no_gaps(model, usage, &vehicles, &sizes)?;
        let is_last = |(&rank, size): (&VarId, Option<VarId>)| match size {
            Some(size) => comparisons.test(model, rank, Some(size), i128::from(first_rank) - 1),
            None => Test::Open(Vec::new()),
        };
        stops.is_last = stops.ranks.iter().zip(own_sizes).map(is_last).collect();
        (stops.vehicles, stops.sizes) = (Some(vehicles), sizes);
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
            let equal = |vars: &[VarId]| comparisons.test(model, vars[a], Some(vars[b]), 0);
            let (same_rank, same_vehicle) = (equal(&self.ranks), equal(vehicles));
            if matches!(same_vehicle, Test::Known(false)) {
                continue;
            }
            let (same_rank, same_vehicle) = (same_rank.literals(), same_vehicle.literals());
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
            let linear =
                bounding_linear(model, index).filter(|own| own.relation == Relation::Eq)?;
            let mut weights: HashMap<VarId, i64> = linear
                .terms
                .iter()
                .map(|&(weight, var)| (var, weight))
                .collect();
            (weights.len() == linear.terms.len()).then_some(())?;
            // The stops that are counted without a term, and the weight of the others.
            let (mut fixed, mut sign, mut rhs) = (0, None, linear.rhs);
            for &vehicle in vehicles {
                match comparisons.test(model, vehicle, None, number.into()) {
                    Test::Known(is_counted) => fixed += i128::from(is_counted),
                    Test::Open(literals) => {
                        let term = |own: &Literal| Some((*own, weights.remove(&own.var)?));
                        let (literal, mut weight) = literals.iter().find_map(term)?;
                        if !literal.positive {
                            rhs -= i128::from(weight);
                            weight = weight.checked_neg()?;
                        }
                        (weight.abs() == 1 && *sign.get_or_insert(weight) == weight)
                            .then_some(())?;
                    }
                }
            }
            let (sign, others) = (sign?, Vec::from_iter(weights));
            let [(size, weight)] = others[..] else {
                return None;
            };
            (weight == -sign && rhs == -i128::from(sign) * fixed).then_some((size, index))
        };
        let mut sizes = Vec::new();
        for &number in &self.numbers {
            let tests = vehicles
                .iter()
                .map(|&own| comparisons.test(model, own, None, number.into()));
            let flags = tests
                .map(|test| test.literals().to_vec())
                .find(|literals| !literals.is_empty());
            let summed = (flags.iter().flatten())
                .flat_map(|flag| usage.of_var(flag.var))
                .find_map(|index| by_sum(number, index));
            let (size, source) = summed.or_else(|| {
                usage
                    .of_var(all[0])
                    .find_map(|index| by_cardinality(number, index))
            })?;
            sizes.push(size);
            // A limit on the size is a capacity, which is read later.
            let is_free = model.domain(size).len() >= vehicles.len() as u64;
            self.structure.extend(is_free.then_some(source));
        }
        Some(sizes)
    }

    /// No rank is beyond the number of stops on its vehicle. For each stop, it returns the variable
    /// for that number, if there is one.
    fn show_no_gaps(
        &mut self,
        model: &Model,
        usage: &Usage,
        vehicles: &[VarId],
        sizes: &[VarId],
    ) -> Option<Vec<Option<VarId>>> {
        let mut reader = Reader::new(Probe::new(
            model,
            usage,
            vehicles.iter().copied(),
            &self.structure,
        ));
        reader.add_standing_links();
        let mut reach = Reach::default();
        let mut own_sizes = Vec::new();
        for (&rank, &vehicle) in self.ranks.iter().zip(vehicles) {
            let mut names = BTreeSet::new();
            for (&number, &size) in self.numbers.iter().zip(sizes) {
                if !model.domain(vehicle).contains(number)
                    || !reader.assume(&Assumption::of(vehicle, number))
                {
                    continue;
                }
                reader.explore(&mut reach, rank, Direction::Up, Some(size), |_| false);
                let place = reach.place_of(size)?;
                (reach.found[place].distance >= 1 - i128::from(self.first_rank)).then_some(())?;
                let selection = reach
                    .path(place)
                    .next()
                    .filter(|link| link.kind == LinkKind::Selection);
                names.insert(selection.map_or(size, |link| link.from));
                let mut sources = reach.path(place).map(|link| link.source as usize).collect();
                reader.probe.explain(&mut sources, &mut Vec::new());
                let is_rule = |index: &usize| {
                    model.constraints[*index]
                        .condition()
                        .is_none_or(|own| own == Condition::Always)
                };
                self.structure.extend(sources.into_iter().filter(is_rule));
            }
            own_sizes.push(names.first().copied().filter(|_| names.len() == 1));
        }
        Some(own_sizes)
    }
}

/// The largest set of variables most pairs of which are asked to be one apart.
fn compared_with_each_other(model: &Model, comparisons: &Comparisons) -> Option<Vec<VarId>> {
    let steps = comparisons.literals.keys().filter(|own| own.gap == 1);
    let mut pairs: Vec<[VarId; 2]> = steps.filter_map(|own| Some([own.high, own.low?])).collect();
    // A last rank may be one below the number of stops.
    let lows: BTreeSet<VarId> = pairs.iter().map(|pair| pair[1]).collect();
    pairs.retain(|pair| lows.contains(&pair[0]));
    let joined = clusters(model, &pairs).into_iter();
    let Cluster { vars, pairs } = joined.max_by_key(|cluster| cluster.pairs)?;
    (vars.len() >= MIN_STOPS && 2 * pairs >= vars.len() * (vars.len() - 1))
        .then(|| vars.into_iter().collect())
}

/// For each rank, the variable whose tests go with the steps from that rank and to it. If those test
/// all others alike, it is the constant that they test for.
fn vehicles(
    model: &Model,
    usage: &Usage,
    comparisons: &Comparisons,
    ranks: &[VarId],
) -> Option<Vec<VarId>> {
    let vehicle = |&rank: &VarId| {
        let (mut votes, mut value) = (BTreeMap::<VarId, usize>::new(), None);
        let steps = ranks
            .iter()
            .flat_map(|&other| [1, -1].map(|gap| comparisons.test(model, other, Some(rank), gap)));
        let flags: Vec<VarId> = steps
            .flat_map(|test| test.literals().to_vec())
            .map(|flag| flag.var)
            .collect();
        for index in flags.iter().flat_map(|&flag| usage.of_var(flag)) {
            let Constraint::Clause { literals, .. } = &model.constraints[index] else {
                continue;
            };
            for literal in literals.iter().filter(|own| !flags.contains(&own.var)) {
                let is_declared = !model.variables[literal.var.index()].introduced;
                let (tested, constant) = match comparisons.equation_of(literal.var) {
                    Some(own) if own.low.is_none() => (vec![own.high], Some(own.gap)),
                    Some(own) if own.gap == 0 => {
                        (own.low.into_iter().chain([own.high]).collect(), None)
                    }
                    None if is_declared => (vec![literal.var], Some((!literal.positive).into())),
                    _ => continue,
                };
                value = value.or(constant);
                tested
                    .into_iter()
                    .for_each(|var| *votes.entry(var).or_default() += 1);
            }
        }
        let (&most_named, &most) = votes.iter().max_by_key(|own| own.1)?;
        match votes
            .values()
            .filter(|&&count| 3 * count > 2 * most)
            .count()
        {
            1 => Some(most_named),
            _ => model.known_constant(i64::try_from(value?).ok()?),
        }
    };
    ranks.iter().map(vehicle).collect()
}
