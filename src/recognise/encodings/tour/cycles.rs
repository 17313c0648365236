//! Shows that the legs between customers form no cycle: round one, some array would have to rise
//! above itself.

use crate::graph::{Adjacency, ArcEnds, Components};

/// Steps are seldom negative, so shortest paths settle at once, or never.
const MAX_ROUNDS: usize = 8;

/// The least that something rises along a leg. `None` if the leg cannot be taken.
pub type Steps<'a> = Box<dyn Fn(ArcEnds) -> Option<i64> + 'a>;

/// Loops do not count as cycles.
pub fn has_no_cycles(places: usize, mut legs: Vec<ArcEnds>, arrays: &[Steps]) -> bool {
    legs.retain(|&leg| leg.tail != leg.head && arrays.iter().all(|steps| steps(leg).is_some()));
    for steps in arrays {
        let step = |leg: ArcEnds| i128::from(steps(leg).unwrap_or(0));
        // With these heights no step is negative, so a cycle can have none that is positive.
        if let Some(heights) = heights(places, &legs, step) {
            legs.retain(|&leg| heights[leg.tail] + step(leg) == heights[leg.head]);
        }
    }
    let (mut graph, mut components) = (Adjacency::default(), Components::default());
    graph.rebuild_from_arcs(places, legs.iter().map(|leg| (leg.tail, leg.head)));
    components.find(&graph);
    components.count() == places
}

/// Such that `heights[tail] + step >= heights[head]` on every leg.
fn heights(places: usize, legs: &[ArcEnds], step: impl Fn(ArcEnds) -> i128) -> Option<Vec<i128>> {
    let mut heights = vec![0; places];
    for _ in 0..MAX_ROUNDS {
        let mut is_settled = true;
        for &leg in legs {
            if heights[leg.tail] + step(leg) < heights[leg.head] {
                heights[leg.head] = heights[leg.tail] + step(leg);
                is_settled = false;
            }
        }
        if is_settled {
            return Some(heights);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    /// On the complete graph of three places, with a step for entering each.
    fn is_proved(arrays: &[[i64; 3]]) -> bool {
        let legs = (0..9).map(|at| ArcEnds::new(at / 3, at % 3)).collect();
        let steps = |&own: &[i64; 3]| Box::new(move |leg: ArcEnds| Some(own[leg.head])) as Steps;
        has_no_cycles(3, legs, &Vec::from_iter(arrays.iter().map(steps)))
    }

    #[test]
    fn every_cycle_must_rise_in_some_array() {
        assert!(is_proved(&[[1, 1, 1]]));
        assert!(is_proved(&[[0, 2, 1]]));
        assert!(is_proved(&[[-1, 2, 2]]));
        assert!(is_proved(&[[0, 0, 1], [0, 1, 0]]));
        assert!(!is_proved(&[[0, 0, 1]]));
        assert!(!is_proved(&[[-2, 2, 3]]));
        assert!(!is_proved(&[]));
    }
}
