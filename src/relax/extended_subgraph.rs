//! The extended subgraph of Vismara and Briot, and the assignment bound on it. Its nodes are those
//! that must be visited. Two that can share a tour are joined by the cheaper of their arc and their
//! best detour through optional nodes, so the costs need not obey the triangle inequality.

use super::assignment::Assignment;
use super::{IMPOSSIBLE, Link, Scale};
use crate::graph::{ArcEnds, ArcValues};

/// The tours that a node may be on, as bits. The last bit stands for all further tours.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Tours(u64);

impl Tours {
    pub fn of(may_join: impl IntoIterator<Item = bool>) -> Self {
        Self(
            (0..)
                .zip(may_join)
                .fold(0, |bits, (tour, may): (u32, bool)| {
                    bits | u64::from(may) << tour.min(63)
                }),
        )
    }

    fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    fn is_one(self) -> bool {
        self.0.is_power_of_two() && self.0 != 1 << 63
    }
}

pub struct Node {
    pub tours: Tours,
    /// What it adds to the total if it is not visited. `None` if it must be.
    pub cost_if_absent: Option<i64>,
}

/// An arc, with the weight of what it costs beyond its tail's cheapest choice.
#[derive(Clone, Copy)]
struct Step {
    head: usize,
    weight: i64,
}

pub struct ExtendedSubgraph {
    /// The nodes that must be visited, in rising order.
    required: Vec<usize>,
    /// By tail.
    steps: Vec<Vec<Step>>,
    /// Between places in `required`.
    links: Vec<Link>,
    /// The sum of the cheapest choices.
    constant: i128,
    scale: Scale,
    assignment: Assignment,
    weight: i64,
}

/// The lightest way from `start` to each node, passing only through `unsettled` ones (Dijkstra).
fn detours(steps: &[Vec<Step>], start: usize, mut unsettled: Vec<usize>) -> Vec<i64> {
    let mut distance = vec![IMPOSSIBLE; steps.len()];
    let (mut node, mut so_far) = (start, 0);
    while so_far < IMPOSSIBLE {
        for step in &steps[node] {
            distance[step.head] = distance[step.head].min(so_far + step.weight);
        }
        let Some(nearest) = (0..unsettled.len()).min_by_key(|&at| distance[unsettled[at]]) else {
            break;
        };
        node = unsettled.swap_remove(nearest);
        so_far = distance[node];
    }
    distance
}

impl ExtendedSubgraph {
    pub fn new(
        nodes: &[Node],
        arcs: impl Iterator<Item = (usize, usize)>,
        costs: &ArcValues,
    ) -> Self {
        let mut steps = vec![Vec::new(); nodes.len()];
        for (tail, head) in arcs
            .filter(|&(tail, head)| tail != head && nodes[tail].tours.overlaps(nodes[head].tours))
        {
            steps[tail].push(Step {
                head,
                weight: costs.at(tail, head),
            });
        }
        // Each node pays its cheapest choice in any case. What is left is never negative, as
        // shortest paths need.
        let mut constant = 0;
        for (node, row) in nodes.iter().zip(&mut steps) {
            let least = row
                .iter()
                .map(|step| step.weight)
                .chain(node.cost_if_absent)
                .min()
                .unwrap_or(0);
            constant += i128::from(least);
            for step in row {
                step.weight = step.weight.saturating_sub(least);
            }
        }
        let scale = Scale::new(steps.iter().flatten().map(|step| step.weight).chain([0]), 0);
        for step in steps.iter_mut().flatten() {
            step.weight = scale.weight(step.weight);
        }
        let (required, optional): (Vec<usize>, Vec<usize>) =
            (0..nodes.len()).partition(|&node| nodes[node].cost_if_absent.is_none());
        let mut links = Vec::new();
        for (tail, &start) in (0..).zip(&required) {
            let tours = nodes[start].tours;
            let distance = detours(
                &steps,
                start,
                optional
                    .iter()
                    .copied()
                    .filter(|&node| nodes[node].tours.overlaps(tours))
                    .collect(),
            );
            // A detour can lead back to its start only if no other required node is sure to share
            // its tour.
            let may_be_alone = !tours.is_one()
                || required
                    .iter()
                    .all(|&other| other == start || nodes[other].tours != tours);
            for (head, &end) in (0..).zip(&required) {
                if distance[end] < IMPOSSIBLE
                    && nodes[end].tours.overlaps(tours)
                    && (end != start || may_be_alone)
                {
                    links.push(Link {
                        tail,
                        head,
                        cost: distance[end],
                    });
                }
            }
        }
        Self {
            assignment: Assignment::new(required.len()),
            required,
            steps,
            links,
            constant,
            scale,
            weight: 0,
        }
    }

    /// The bound on the total, or `None` if the required nodes cannot all be visited.
    pub fn solve(&mut self) -> Option<i128> {
        self.weight = self.assignment.solve(self.links.iter().copied())?;
        Some(self.constant + self.scale.cost(self.weight))
    }

    /// The work of building and solving it.
    pub fn steps(&self) -> usize {
        let (n, required) = (self.steps.len(), self.required.len());
        self.assignment.steps + 10 * n * n + 2 * required * (n - required) * n
    }

    /// After `solve`: the arcs between required nodes that would take the total past its limit.
    pub fn arcs_beyond(&self, limit: i64) -> Vec<ArcEnds> {
        let Ok(allowed) = i64::try_from(i128::from(limit) - self.constant) else {
            return Vec::new();
        };
        let room = self.scale.limit(allowed) - self.weight;
        let mut arcs = Vec::new();
        for (tail, &from) in (0..).zip(&self.required) {
            for step in &self.steps[from] {
                if let Ok(head) = self.required.binary_search(&step.head)
                    && self.assignment.reduced_cost(Link {
                        tail,
                        head: head as u32,
                        cost: step.weight,
                    }) > room
                {
                    arcs.push(ArcEnds::new(from, step.head));
                }
            }
        }
        arcs
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Nodes 0 and 1 are required. Their arcs cost 10, and the way through node 2 costs 2 + 3.
    fn subgraph(tour_of_2: [bool; 2]) -> ExtendedSubgraph {
        let required = || Node {
            tours: Tours::of([true, false]),
            cost_if_absent: None,
        };
        let nodes = [
            required(),
            required(),
            Node {
                tours: Tours::of(tour_of_2),
                cost_if_absent: Some(0),
            },
        ];
        let costs = ArcValues::dense(3, [0, 10, 2, 10, 0, 99, 99, 3, 0].into());
        ExtendedSubgraph::new(&nodes, (0..9).map(|at| (at / 3, at % 3)), &costs)
    }

    #[test]
    fn a_detour_counts_only_through_a_node_that_may_join_the_tour() {
        assert_eq!(subgraph([true, true]).solve(), Some(15));
        assert_eq!(subgraph([false, true]).solve(), Some(20));
    }

    #[test]
    fn an_arc_that_is_too_much_dearer_than_its_detour_is_named() {
        let mut subgraph = subgraph([true, true]);
        subgraph.solve();
        assert_eq!(subgraph.arcs_beyond(19), [ArcEnds::new(0, 1)]);
        assert_eq!(subgraph.arcs_beyond(20), []);
    }
}
