//! Each bin's load is the weight of the items whose variables have the bin's value. With weights of
//! one, that is a global cardinality constraint.

use std::collections::BTreeMap;

use super::Flags;
use super::linear::{self, Candidate};
use crate::engine::{Atom, Conflict, Engine, Outcome, Var};
use crate::model::{IntSet, Relation};

#[derive(Clone, Copy)]
pub struct Item {
    pub var: Var,
    pub weight: i64,
}

#[derive(Clone, Copy)]
pub struct Bin {
    pub value: i64,
    pub load: Var,
}

/// An item may take a value that is no bin's. No weight is negative, and their sum fits in 64 bits.
pub fn post(engine: &mut Engine, flags: &mut Flags, items: &[Item], bins: &[Bin]) -> Outcome {
    let (items, bins) = (merged_items(items), merged_bins(engine, bins)?);
    post_total(engine, &items, &bins)?;
    for bin in bins {
        let mut candidates = Vec::new();
        for &Item { var, weight } in &items {
            if engine.state.contains(var, bin.value) {
                let flag = flags.of(engine, var.is(bin.value))?;
                candidates.push(Candidate { flag, weight });
            }
        }
        linear::post_load(engine, bin.load, candidates);
    }
    Ok(())
}

/// One item for each variable that has any weight, the heaviest first.
fn merged_items(items: &[Item]) -> Vec<Item> {
    let mut weights = BTreeMap::new();
    for item in items.iter().filter(|item| item.weight > 0) {
        *weights.entry(item.var).or_insert(0) += item.weight;
    }
    let mut merged = Vec::from_iter(
        weights
            .into_iter()
            .map(|(var, weight)| Item { var, weight }),
    );
    merged.sort_by_key(|item| -item.weight);
    merged
}

/// One bin for each value. Bins of the same value have equal loads.
fn merged_bins(engine: &mut Engine, bins: &[Bin]) -> Result<Vec<Bin>, Conflict> {
    let mut merged = BTreeMap::new();
    for &bin in bins {
        let kept = *merged.entry(bin.value).or_insert(bin);
        if kept.load != bin.load {
            let difference = [(1, kept.load), (-1, bin.load)];
            linear::post_terms(engine, &difference, Relation::Eq, 0, Atom::TRUE)?;
        }
    }
    Ok(merged.into_values().collect())
}

/// The loads together hold the items that must be in some bin, and at most those that can be.
fn post_total(engine: &mut Engine, items: &[Item], bins: &[Bin]) -> Outcome {
    let values = IntSet::from_values(bins.iter().map(|bin| bin.value));
    let (mut least, mut most) = (0, 0);
    for item in items {
        let domain = IntSet::from_ranges(engine.state.ranges(item.var));
        let packed = domain.intersect(&values);
        if packed == domain {
            least += i128::from(item.weight);
        }
        if !packed.is_empty() {
            most += i128::from(item.weight);
        }
    }
    for bin in bins {
        engine.require(bin.load.at_least(0))?;
        engine.require(bin.load.at_most(most))?;
    }
    for (sign, limit) in [(1, most), (-1, -least)] {
        let terms = Vec::from_iter(bins.iter().map(|bin| (sign, bin.load)));
        linear::post_terms(engine, &terms, Relation::Le, limit, Atom::TRUE)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    /// Three items, and then the loads of two bins.
    fn packing(domain: &str, weights: [i64; 3], values: [i64; 2]) -> Fixture<5> {
        let declared = [domain, domain, domain, "0..20", "0..20"];
        Fixture::new(declared, move |engine, vars| {
            let items = [0, 1, 2].map(|at| Item {
                var: vars[at],
                weight: weights[at],
            });
            let bins = [0, 1].map(|at| Bin {
                value: values[at],
                load: vars[3 + at],
            });
            post(engine, &mut Flags::default(), &items, &bins)
        })
    }

    #[test]
    fn a_load_lies_between_what_is_in_and_what_may_be() {
        packing("1..3", [5, 3, 0], [1, 2]).prunes(
            ["1", "1..3", "1..3", "0..20", "0..20"],
            ["1", "1..3", "1..3", "5..8", "0..3"],
        );
    }

    #[test]
    fn an_item_that_does_not_fit_stays_out() {
        packing("1..3", [5, 3, 2], [2, 7]).prunes(
            ["2", "1..3", "1..3", "0..7", "0..20"],
            ["2", "1,3", "1..3", "5..7", "0"],
        );
    }

    #[test]
    fn an_item_that_a_load_needs_goes_in() {
        packing("1..3", [5, 3, 2], [2, 7]).prunes(
            ["1..3", "1..3", "1..3", "6..20", "0..20"],
            ["2", "1..3", "1..3", "6..10", "0"],
        );
    }

    #[test]
    fn what_one_bin_cannot_hold_is_in_the_other() {
        let counts = packing("-1..0", [1; 3], [0, -1]);
        counts.prunes(
            ["-1..0", "-1..0", "-1..0", "0..1", "0..20"],
            ["-1..0", "-1..0", "-1..0", "0..1", "2..3"],
        );
        counts.fails(["-1..0", "-1..0", "-1..0", "0..1", "0..1"]);
    }

    #[test]
    fn a_repeated_value_is_counted_once() {
        packing("1..2", [1; 3], [1, 1]).prunes(
            ["1", "1", "1..2", "3..20", "0..20"],
            ["1", "1", "1", "3", "3"],
        );
    }

    #[test]
    fn a_repeated_variable_is_one_item() {
        let twice = Fixture::new(["1..3", "0..1"], |engine, [var, load]| {
            let items = [Item { var, weight: 1 }; 2];
            post(
                engine,
                &mut Flags::default(),
                &items,
                &[Bin { value: 2, load }],
            )
        });
        twice.prunes(["1..3", "0..1"], ["1,3", "0"]);
    }
}
