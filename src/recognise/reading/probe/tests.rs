use std::cell::Cell;

use fastrand::Rng;

use super::{Assumption, Probe};
use crate::model::{
    Cells, Condition, Constraint, IntSet, Linear, Literal, Model, Operator, Relation, VarId,
};
use crate::presolve::Usage;
use crate::testing::for_seeds;

/// `None` if the assumption is refuted.
fn step(model: &Model, assumed: (VarId, i64), from: VarId, to: VarId) -> Option<Option<i64>> {
    let usage = Usage::of(model);
    let (mut probe, mut links) = (Probe::new(model, &usage, [assumed.0], &[]), Vec::new());
    probe
        .assume(&Assumption::of(assumed.0, assumed.1))
        .then_some(())?;
    probe.find_links(&mut links);
    links.retain(|link| (link.from, link.to) == (from, to));
    Some(links.iter().map(|link| link.step).max())
}

#[test]
fn a_big_m_an_implication_and_an_element_give_the_same_link() {
    let mut base = Model::default();
    let [arc, holds] = [0, 1].map(|_| base.add_auxiliary(IntSet::range(0, 1)));
    let [from, to, travel] = [0, 1, 2].map(|_| base.add_auxiliary(IntSet::range(0, 50)));
    let difference = Linear::new(vec![(1, from), (-1, to)], Relation::Le, -7);
    let big_m = Linear::new(vec![(1, from), (-1, to), (99, arc)], Relation::Le, 92);
    let implication = [
        Constraint::Clause {
            literals: vec![!Literal::positive(arc), Literal::positive(holds)],
            condition: Condition::Always,
        },
        Constraint::Linear(Linear {
            condition: Condition::Iff(Literal::positive(holds)),
            ..difference
        }),
    ];
    let element = [
        Constraint::Element {
            index: arc,
            first: 0,
            cells: Cells::Fixed([60, 7].into()),
            result: travel,
        },
        Constraint::Linear(Linear::new(
            vec![(1, from), (1, travel), (-1, to)],
            Relation::Le,
            0,
        )),
    ];
    let spellings = [
        vec![Constraint::Linear(big_m)],
        implication.into(),
        element.into(),
    ];
    let unused = [Some(Some(-92)), Some(None), None];
    for (constraints, unused) in spellings.into_iter().zip(unused) {
        let model = base.with_constraints(constraints);
        assert_eq!(step(&model, (arc, 1), from, to), Some(Some(7)));
        assert_eq!(step(&model, (arc, 1), to, from), Some(None));
        assert_eq!(step(&model, (arc, 0), from, to), unused);
    }
}

fn any_constraint(rng: &mut Rng, flags: &[VarId], vars: &[VarId]) -> Constraint {
    let literal = |rng: &mut Rng| Literal {
        var: flags[rng.usize(..flags.len())],
        positive: rng.bool(),
    };
    let var = |rng: &mut Rng| vars[rng.usize(..vars.len())];
    let condition = [
        Condition::Always,
        Condition::If(literal(rng)),
        Condition::Iff(literal(rng)),
    ];
    let condition = condition[rng.usize(..3)];
    match rng.usize(..9) {
        0 => Constraint::Clause {
            literals: (0..rng.usize(1..3)).map(|_| literal(rng)).collect(),
            condition,
        },
        1 => Constraint::Extremum {
            maximum: rng.bool(),
            vars: vec![var(rng), var(rng)],
            result: var(rng),
        },
        2 => Constraint::Element {
            index: var(rng),
            first: rng.i64(-2..1),
            cells: match rng.bool() {
                true => Cells::Vars((0..3).map(|_| var(rng)).collect()),
                false => Cells::Fixed((0..3).map(|_| rng.i64(-2..3)).collect()),
            },
            result: var(rng),
        },
        3 => Constraint::Arithmetic {
            operator: [Operator::Times, Operator::Div, Operator::Mod][rng.usize(..3)],
            left: var(rng),
            right: var(rng),
            result: var(rng),
        },
        4 => Constraint::Table {
            vars: vec![var(rng), var(rng)],
            rows: (0..12).map(|_| rng.i64(-1..2)).collect(),
        },
        _ => {
            let terms =
                (0..rng.usize(1..5)).map(|_| ([-2, -1, -1, 1, 1, 2][rng.usize(..6)], var(rng)));
            let terms = terms.collect();
            let relation = [Relation::Le, Relation::Eq, Relation::Ne][rng.usize(..3)];
            Constraint::Linear(Linear {
                condition,
                ..Linear::new(terms, relation, rng.i128(-2..3))
            })
        }
    }
}

#[test]
fn every_bound_link_and_refutation_holds_in_all_solutions() {
    let (linked, refuted) = (Cell::new(0), Cell::new(0));
    for_seeds(1_500, |rng| {
        let mut model = Model::default();
        let domains = [(0, 1), (0, 1), (-2, 2), (-1, 2), (-2, 1)];
        let vars = domains.map(|(min, max)| model.add_auxiliary(IntSet::range(min, max)));
        model.constraints = (0..3)
            .map(|_| any_constraint(rng, &vars[..2], &vars))
            .collect();
        let extend = |shorter: Vec<Vec<i64>>, (min, max): (i64, i64)| {
            let longer =
                |values: Vec<i64>| (min..=max).map(move |own| [&values[..], &[own]].concat());
            shorter.into_iter().flat_map(longer).collect()
        };
        let mut solutions: Vec<Vec<i64>> = domains.into_iter().fold(vec![Vec::new()], extend);
        solutions.retain(|values| model.check(values).is_ok());
        let (usage, chooser) = (Usage::of(&model), vars[rng.usize(..vars.len())]);
        let (mut probe, mut links) = (Probe::new(&model, &usage, [chooser], &[]), Vec::new());
        for value in model.domain(chooser).values() {
            let is_possible = probe.assume(&Assumption::of(chooser, value));
            probe.find_links(&mut links);
            refuted.set(refuted.get() + usize::from(!is_possible));
            for values in solutions.iter().filter(|own| own[chooser.index()] == value) {
                assert!(is_possible);
                for (var, &own) in vars.iter().zip(values) {
                    assert!((probe.bounds(*var).min..=probe.bounds(*var).max).contains(&own));
                }
                for link in &links {
                    assert!(values[link.to.index()] >= values[link.from.index()] + link.step);
                    linked.set(linked.get() + 1);
                }
            }
        }
    });
    assert!(linked.get() > 1_000 && refuted.get() > 100);
}
