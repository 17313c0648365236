//! States the sums along routes over successors: a sum over all routes as a sum over the arcs, and
//! the sums of single vehicles as a resource.

mod own;
mod routes;
mod total;

pub use own::{OwnSum, post_own_sums};
pub use routes::Routes;

use super::reading::sums::RouteSum;
use crate::model::Model;

/// Adds the implied constraints, and returns the constraints that they say in full. `more` are sums
/// of single vehicles that are known by other means.
pub fn post_sums(
    model: &mut Model,
    routes: &Routes,
    sums: Vec<RouteSum>,
    mut more: Vec<OwnSum>,
) -> Vec<usize> {
    let mut captured = Vec::new();
    for mut sum in sums {
        // With more variables beside it, it says more than the problem can.
        if sum.rest.terms.len() > 1 {
            sum.sources.clear();
        }
        let mut involved = (0..sum.by_layer.len()).filter(|&layer| sum.by_layer[layer].is_some());
        if involved.clone().count() == sum.by_layer.len() {
            if total::post_total(model, routes, &sum) {
                captured.extend(sum.sources);
            }
        } else if let (Some(vehicle), None) = (involved.next(), involved.next()) {
            more.extend(sum.by_layer[vehicle].clone().map(|values| OwnSum {
                vehicle,
                values,
                rest: sum.rest,
                sources: if sum.is_exact {
                    sum.sources
                } else {
                    Vec::new()
                },
            }));
        }
    }
    captured.extend(post_own_sums(model, routes, more));
    captured
}
