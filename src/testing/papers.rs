//! The six-node example of Benchimol et al. The paper gives its weights only in a figure, so these
//! are weights that reproduce the numbers in its text. That text gives edge (2, 5) the penalised
//! weight 5 in Example 3 and 4.5 in Example 4; here it is 4.5.

use super::methods::Bench;
use crate::relax::one_tree::OneTree;
use crate::relax::{Degrees, Link};

/// The ends, counted from 1 as in the paper, and the weight.
pub const BENCHIMOL_EDGES: [(usize, usize, i64); 9] = [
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
/// The potentials of Example 1, negated. They and the tree's weights are doubled, to keep 1.5
/// whole.
pub const BENCHIMOL_PENALTIES: [i64; 6] = [0, 3, 0, 0, 0, -3];

pub fn benchimol_tree() -> OneTree {
    let (mut tree, degrees) = (OneTree::default(), Degrees::new(6, |_| false));
    tree.reset(&degrees, &[2]);
    for (a, b, weight) in BENCHIMOL_EDGES {
        let link = Link {
            tail: a as u32 - 1,
            head: b as u32 - 1,
            cost: 2 * weight,
        };
        tree.add(&degrees, link, (a == 1).then_some(0), false);
    }
    tree
}

/// The example as a model whose tours cost at most `limit`, with the nodes counted from 0.
pub fn benchimol(limit: i64) -> Bench {
    let (mut heads, mut costs) = (vec![Vec::new(); 6], [[0; 6]; 6]);
    for (a, b, weight) in BENCHIMOL_EDGES {
        for (tail, head) in [(a - 1, b - 1), (b - 1, a - 1)] {
            heads[tail].push(head);
            costs[tail][head] = weight;
        }
    }
    Bench::with_heads(&heads).with_cost(|tail, head| costs[tail][head], limit)
}
