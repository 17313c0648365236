//! What the opposite choice for each edge would add to the 1-tree: the replacement cost of a taken
//! edge, and the marginal cost of any other.

use super::paths::HeaviestOnPath;
use super::{OneTree, Part};
use crate::relax::IMPOSSIBLE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Regret {
    pub is_taken: bool,
    pub extra: i64,
}

impl OneTree {
    /// By edge, for the last solution. An extra above `room` may be overstated, because edges that
    /// cost more than that are no replacements in any solution that is wanted.
    pub fn regrets(&self, room: i64) -> Vec<Regret> {
        let mut regrets = vec![
            Regret {
                is_taken: false,
                extra: IMPOSSIBLE
            };
            self.edges.len()
        ];
        for edge in self.parts.iter().flat_map(Part::chosen) {
            regrets[edge as usize].is_taken = true;
        }
        for group in &self.parts[1..] {
            self.group_regrets(group, &mut regrets);
        }
        // Another edge would push out the heaviest on its cycle, but never a forced one.
        let forest = &self.parts[0];
        let forced = forest
            .forced
            .iter()
            .map(|&edge| (self.ends(edge), -IMPOSSIBLE));
        let paths = HeaviestOnPath::new(
            self.n,
            forced.chain(
                forest
                    .taken
                    .iter()
                    .map(|&edge| (self.ends(edge), self.weight(edge))),
            ),
        );
        let mut affordable = Vec::new();
        for &edge in &forest.free {
            let (regret, heaviest) = (&mut regrets[edge as usize], paths.between(self.ends(edge)));
            if !regret.is_taken && heaviest != -IMPOSSIBLE {
                regret.extra = self.weight(edge) - heaviest;
                affordable.extend((regret.extra <= room).then_some(edge));
            }
        }
        let replacements = self.replacement_weights(affordable);
        for &edge in &forest.taken {
            regrets[edge as usize].extra =
                replacements[edge as usize].map_or(IMPOSSIBLE, |weight| weight - self.weight(edge));
        }
        regrets
    }

    /// Within a group, any edge can take the place of any other.
    fn group_regrets(&self, group: &Part, regrets: &mut [Regret]) {
        let Some(heaviest) = group.taken.last().map(|&edge| self.weight(edge)) else {
            return;
        };
        let spare = group
            .free
            .iter()
            .filter(|&&edge| !regrets[edge as usize].is_taken)
            .map(|&edge| self.weight(edge))
            .min();
        for &edge in &group.free {
            let regret = &mut regrets[edge as usize];
            regret.extra = match regret.is_taken {
                true => spare.map_or(IMPOSSIBLE, |spare| spare - self.weight(edge)),
                false => self.weight(edge) - heaviest,
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::relax::subgradient::Relaxation;
    use crate::testing::papers::{BENCHIMOL_EDGES, BENCHIMOL_PENALTIES, benchimol_tree};

    fn regret_of(a: usize, b: usize) -> Regret {
        let mut tree = benchimol_tree();
        tree.solve(&BENCHIMOL_PENALTIES, &mut [0; 6]);
        tree.regrets(IMPOSSIBLE)[BENCHIMOL_EDGES
            .iter()
            .position(|edge| (edge.0, edge.1) == (a, b))
            .unwrap()]
    }

    #[test]
    fn example_3_edge_1_6_has_a_marginal_cost_of_2() {
        assert_eq!(
            regret_of(1, 6),
            Regret {
                is_taken: false,
                extra: 2 * 2
            }
        );
        assert_eq!(
            regret_of(2, 5),
            Regret {
                is_taken: false,
                extra: 0
            }
        );
    }

    #[test]
    fn example_4_edge_4_6_has_a_replacement_cost_of_0() {
        assert_eq!(
            regret_of(4, 6),
            Regret {
                is_taken: true,
                extra: 0
            }
        );
    }
}
