//! The six-node examples of Benchimol et al. The paper gives its weights only in a figure, so these are weights that
//! reproduce the numbers in its text. That text gives edge (2, 5) the penalised weight 5 in Example 3 and 4.5 in
//! Example 4; here it is 4.5.

use std::collections::BTreeSet;

use super::routes::Builder;
use super::solve;
use crate::circuit::{Bound, Filter, Settings};
use crate::model::{Constraint, IntSet, Relation, VarId};
use crate::relax::one_tree::OneTree;
use crate::relax::subgradient::Relaxation;
use crate::relax::{Degrees, IMPOSSIBLE, Link};
use crate::search::{self, Event, Options};

const EDGES: [(usize, usize, i64); 9] = [
    (1, 2, 3),
    (1, 3, 4),
    (1, 6, 8),
    (2, 4, 2),
    (4, 6, 6),
    (2, 5, 3),
    (3, 4, 5),
    (3, 5, 5),
    (5, 6, 4),
];
/// The potentials of Example 1, negated. They and the tree's weights are doubled, to keep 1.5 whole.
const PENALTIES: [i64; 6] = [0, 3, 0, 0, 0, -3];

fn tree() -> OneTree {
    let (mut tree, degrees) = (OneTree::default(), Degrees::new(6, |_| false));
    tree.reset(&degrees, &[2]);
    for (a, b, weight) in EDGES {
        tree.add(
            &degrees,
            Link {
                tail: a as u32 - 1,
                head: b as u32 - 1,
                cost: 2 * weight,
            },
            (a == 1).then_some(0),
            false,
        );
    }
    tree
}

fn regret_of(edge: (usize, usize)) -> (bool, i64) {
    let mut tree = tree();
    tree.solve(&PENALTIES, &mut [0; 6]);
    tree.regrets(IMPOSSIBLE)[EDGES.iter().position(|own| (own.0, own.1) == edge).unwrap()]
}

#[test]
fn example_1_potentials_raise_the_bound_from_21_to_24() {
    let mut excess = [0; 6];
    assert_eq!(tree().solve(&[0; 6], &mut excess), Some(2 * 21));
    assert_eq!(excess.map(|excess| 3 * i64::from(excess)), PENALTIES);
    assert_eq!(tree().solve(&PENALTIES, &mut excess), Some(2 * 24));
}

#[test]
fn example_3_edge_1_6_has_a_marginal_cost_of_2() {
    assert_eq!(regret_of((1, 6)), (false, 2 * 2));
    assert_eq!(regret_of((2, 5)), (false, 0));
}

#[test]
fn example_4_edge_4_6_has_a_replacement_cost_of_0() {
    assert_eq!(regret_of((4, 6)), (true, 0));
}

/// The example's graph without some edge, as a model whose tours cost at most `limit`.
fn model(without: Option<(usize, usize)>, limit: i64) -> Builder {
    let (mut builder, mut costs) = (
        Builder::new(6, false, 0.0, &mut fastrand::Rng::with_seed(0)),
        vec![0; 36],
    );
    let edges = EDGES
        .into_iter()
        .filter(|edge| Some((edge.0, edge.1)) != without);
    let arcs: Vec<_> = edges
        .flat_map(|(a, b, weight)| [(a - 1, b - 1, weight), (b - 1, a - 1, weight)])
        .collect();
    arcs.iter()
        .for_each(|&(tail, head, weight)| costs[tail * 6 + head] = weight);
    for (node, &var) in builder.circuit.succ.iter().enumerate() {
        builder.model.restrict(
            var,
            &IntSet::from_values(
                arcs.iter()
                    .filter(|arc| arc.0 == node)
                    .map(|arc| builder.circuit.first + arc.1 as i64),
            ),
        );
    }
    builder.post(Constraint::Circuit(builder.circuit.clone()));
    let total = builder.cost(&costs);
    builder.linear(vec![(1, total)], Relation::Le, limit);
    builder
}

/// The edges that are left at the root, from 1, each with whether it is forced.
fn root_edges(builder: &Builder, bound: Bound, filter: Filter) -> BTreeSet<(usize, usize, bool)> {
    let options = Options {
        shows_root: true,
        circuit: Settings {
            bounds: vec![bound],
            filters: vec![filter],
            ..Settings::default()
        },
        ..Options::default()
    };
    let edges = std::sync::Mutex::new(BTreeSet::new());
    search::solve(&builder.model, &options, &|event| {
        if let Event::Root(root) = event {
            *edges.lock().unwrap() = root
                .edges
                .into_iter()
                .map(|(a, b, is_forced)| (a.min(b) + 1, a.max(b) + 1, is_forced))
                .collect();
        }
    });
    edges.into_inner().unwrap()
}

#[test]
fn example_2_four_tours_use_edge_1_2_and_a_limit_of_25_removes_edge_1_6() {
    let mut builder = model(None, 99);
    let total = builder.model.variables.len() - 1;
    builder.fix_arc(0, 1);
    let costs: BTreeSet<i64> = solve(&builder.model, &Options::default())
        .iter()
        .map(|values| values[total])
        .collect();
    assert_eq!(costs, BTreeSet::from([24, 25, 27, 30]));
    builder.linear(vec![(1, VarId(total as u32))], Relation::Le, 25);
    assert!(
        !root_edges(&builder, Bound::Tree, Filter::None)
            .iter()
            .any(|edge| (edge.0, edge.1) == (1, 6))
    );
}

#[test]
fn example_5_the_two_edges_of_a_cut_are_forced() {
    let edges = root_edges(&model(Some((1, 6)), 99), Bound::None, Filter::Cutsets);
    assert!(
        edges.contains(&(4, 6, true))
            && edges.contains(&(5, 6, true))
            && edges.contains(&(2, 4, false))
    );
}
