//! The indirect ways to write a tour's cost, against brute force.

use fastrand::Rng;

use super::routes::Builder;
use super::routing::{check, holes, option_sets};
use super::{assert_agrees, for_seeds, permutations, random_costs};
use crate::model::{
    Cells, Consistency, Constraint, IntSet, Linear, Model, Objective, Output, Relation, VarId,
};
use crate::recognise::recognise;

/// A variable that the arc from `node` fixes, or holds up if `sign` is 1 and down if it is -1.
fn leg(
    builder: &mut Builder,
    node: usize,
    costs: &[i64],
    style: usize,
    sign: i64,
    rng: &mut Rng,
) -> VarId {
    let (n, Builder { circuit, .. }) = (builder.len(), &*builder);
    let (succ, first, row) = (
        circuit.succ[node],
        circuit.first,
        costs[node * n..][..n].to_vec(),
    );
    let (min, max, own) = (
        *row.iter().min().unwrap(),
        *row.iter().max().unwrap(),
        row.clone(),
    );
    let domain = IntSet::range(min - rng.i64(0..3), max + rng.i64(0..3));
    let leg = builder.var(domain, move |next, _| own[next[node]]);
    // A scaled bound is rounded.
    let (scale, slack) = if rng.bool() {
        (1, 0)
    } else {
        (3, rng.i64(0..3))
    };
    match style {
        0 => {
            let cost = builder.row(node, costs);
            builder.linear(
                vec![(sign * scale, cost), (-sign * scale, leg)],
                Relation::Le,
                slack,
            );
        }
        1 | 2 => {
            for (head, &cost) in row.iter().enumerate() {
                let (relation, rhs) = if style == 1 {
                    (Relation::Eq, 0)
                } else {
                    (Relation::Le, slack)
                };
                let pays = builder.test(
                    vec![(-sign * scale, leg)],
                    relation,
                    rhs - sign * scale * cost,
                );
                let uses = builder.uses(node, head);
                builder.either(!uses, pays);
            }
        }
        3 => {
            let mut terms: Vec<_> = (0..n)
                .map(|head| (sign * row[head], builder.uses(node, head).var))
                .collect();
            terms.push((-sign, leg));
            builder.linear(terms, Relation::Eq, 0);
        }
        _ => {
            let mut rows = Vec::new();
            for (head, &cost) in (first..).zip(&row) {
                let copies = [0, 1, 1, 1, 1, 1, 1, 2][rng.usize(..8)];
                rows.extend((0..copies).flat_map(|worse| [cost + sign * worse, head]));
            }
            builder.post(Constraint::Table {
                vars: vec![leg, succ],
                rows: rows.into(),
            });
        }
    }
    leg
}

#[test]
fn costs_that_the_arcs_only_bound() {
    let recognised = std::cell::Cell::new(0);
    for_seeds(120, |rng| {
        let n = rng.usize(3..=5);
        let (mut builder, costs) = (
            Builder::new(n, rng.usize(..3) == 0, holes(rng), rng),
            random_costs(n, rng),
        );
        builder.post(Constraint::Circuit(builder.circuit.clone()));
        let (style, sign, weight) = (
            rng.usize(..6),
            if rng.bool() { 1 } else { -1 },
            rng.i64(1..3),
        );
        let mut term = |node: usize| {
            let style = if style == 5 { rng.usize(..5) } else { style };
            let is_direct = rng.usize(..8) == 0;
            (
                weight,
                if is_direct {
                    builder.row(node, &costs)
                } else {
                    leg(&mut builder, node, &costs, style, sign, rng)
                },
            )
        };
        let terms = (0..n).map(&mut term).collect();
        let total = builder.sum(terms);
        if rng.usize(..3) == 0 {
            builder.add_side_constraints(rng);
        }
        builder.optimise(total, sign < 0);
        recognised.set(recognised.get() + usize::from(has_cost(&builder.model)));
        check(builder, total, sign < 0, rng);
    });
    assert!(recognised.get() >= 60);
}

fn has_cost(model: &Model) -> bool {
    recognise(model, true).is_some_and(|recognised| {
        recognised
            .circuits
            .iter()
            .any(|circuit| !circuit.problem.costs.is_empty())
    })
}

/// A tour or a path as a sequence. Some positions are fixed, and now and then a leg is missing or
/// unlike the others.
#[test]
fn sequences_with_costs() {
    let recognised = std::cell::Cell::new(0);
    for_seeds(120, |rng| {
        let (n, first, mut model) = (
            rng.usize(4..=6),
            [1, 0, -3][rng.usize(..3)],
            Model::default(),
        );
        let (costs, last, holes) = (random_costs(n, rng), first + n as i64 - 1, holes(rng) / 2.0);
        let mut domain = |at: usize| match rng.usize(..if at == 0 { 2 } else { 12 }) {
            0 => IntSet::from_values([first + at as i64]),
            _ => IntSet::from_values((first..=last).filter(|_| rng.f64() >= holes)),
        };
        let order: Vec<VarId> = (0..n).map(|at| model.add_auxiliary(domain(at))).collect();
        model.constraints.push(Constraint::AllDifferent {
            vars: order.clone(),
            consistency: Consistency::Unspecified,
        });
        let dimensions = Some(vec![(1, n as i64)]);
        model.outputs.push(Output {
            name: "order".into(),
            dimensions,
            vars: order.clone(),
            is_bool: false,
        });
        let values =
            |nodes: Vec<usize>| nodes.into_iter().map(|node| first + node as i64).collect();
        let mut solutions: Vec<Vec<i64>> = permutations(n).into_iter().map(values).collect();

        let (weight, is_reversed) = ([1, 1, 2, -1][rng.usize(..4)], rng.usize(..4) == 0);
        let legs = (0..n - rng.usize(..2)).map(|at| {
            if is_reversed {
                ((at + 1) % n, at)
            } else {
                (at, (at + 1) % n)
            }
        });
        let mut reads: Vec<_> = legs.map(|(from, to)| (weight, Some(from), to)).collect();
        reads.extend(
            [0, n - 1, rng.usize(..n)]
                .into_iter()
                .filter(|_| rng.usize(..3) == 0)
                .map(|at| (1, None, at)),
        );
        match (rng.usize(..12), rng.usize(..n - 1)) {
            (0, at) => reads[at].0 += 1,
            (1, at) => reads[at] = (weight, Some(reads[at].2), reads[at].1.unwrap()),
            (2, at) => drop(reads.remove(at)),
            (3, at) => reads.push((1, Some(at), rng.usize(..n))),
            _ => {}
        }
        let mut terms = Vec::new();
        for (weight, from, to) in reads {
            let result = model.add_auxiliary(IntSet::range(-(1 << 56), 1 << 56));
            let axis = |at: usize| (order[at], first, last);
            model.constraints.push(match from {
                Some(from) => Constraint::Element2d {
                    row: axis(from),
                    column: axis(to),
                    cells: Cells::Fixed(costs[..].into()),
                    result,
                },
                None => Constraint::Element {
                    index: order[to],
                    first,
                    cells: Cells::Fixed(costs[..n].into()),
                    result,
                },
            });
            for values in &mut solutions {
                let node = |at: usize| (values[at] - first) as usize;
                values.push(costs[from.map_or(0, node) * n + node(to)]);
            }
            terms.push((weight, result));
        }
        let total = model.add_auxiliary(IntSet::range(-(1 << 62), 1 << 62));
        for values in &mut solutions {
            values.push(
                terms
                    .iter()
                    .map(|&(weight, var)| weight * values[var.index()])
                    .sum(),
            );
        }
        terms.push((-1, total));
        model
            .constraints
            .push(Constraint::Linear(Linear::new(terms, Relation::Eq, 0)));
        if rng.bool() {
            let terms = vec![(1, order[rng.usize(..n)]), (-1, order[rng.usize(..n)])];
            model
                .constraints
                .push(Constraint::Linear(Linear::new(terms, Relation::Le, 0)));
        }
        model.objective = Some(Objective {
            var: total,
            maximize: rng.usize(..4) == 0,
        });
        solutions.retain(|values| model.check(values).is_ok());
        recognised.set(recognised.get() + usize::from(has_cost(&model)));
        option_sets(rng)
            .iter()
            .for_each(|options| assert_agrees(&model, &solutions, options));
    });
    assert!(recognised.get() >= 60);
}
