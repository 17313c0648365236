//! A sum over all routes.

use super::routes::Routes;
use crate::graph::ArcValues;
use crate::model::{ArcSum, Constraint, Model, Relation};
use crate::recognise::draft::{new_total, sum_range};
use crate::recognise::reading::sums::{IMPOSSIBLE, RouteSum};

/// Says whether the model now has all that the sum's sources say.
pub fn post_total(model: &mut Model, routes: &Routes, sum: &RouteSum) -> bool {
    let (values, do_layers_agree) = over_nodes(routes, sum);
    let is_exact = sum.is_exact && do_layers_agree;
    let mut rest = sum.rest.clone();
    if !is_exact {
        rest.relation = Relation::Le;
    }
    let (least, most) = sum_range(&routes.arcs, &values);
    let least_rest = model.least_sum(&rest.terms);
    let never_binds = rest.terms.is_empty() && rest.relation == Relation::Le && most <= rest.rhs;
    let says_nothing = !is_exact && (least == most || is_by_node_alone(routes, &values));
    if never_binds || (says_nothing && most + least_rest <= rest.rhs) {
        return is_exact;
    }
    let Some(total) = new_total(model, &routes.arcs, &values) else {
        return false;
    };
    rest.terms.push((1, total));
    let arc_sum = ArcSum::over(&routes.circuit, values, total);
    model
        .constraints
        .extend([Constraint::ArcSum(arc_sum), Constraint::Linear(rest)]);
    is_exact
}

/// The least over the layers that can take each arc, and whether they all agree.
fn over_nodes(routes: &Routes, sum: &RouteSum) -> (ArcValues, bool) {
    let layers: Vec<&ArcValues> = sum.by_layer.iter().flatten().collect();
    let (mut do_agree, mut dearest) = (true, 0);
    let values = ArcValues::filled(routes.len(), |cells| {
        for (at, cell) in cells.iter_mut().enumerate() {
            let (tail, head) = (at / routes.len(), at % routes.len());
            let (from, to) = (routes.place_of[tail], routes.place_of[head]);
            let able = match routes.vehicle_on(tail, head).filter(|_| layers.len() > 1) {
                Some(vehicle) => &layers[vehicle..=vehicle],
                None => &layers[..],
            };
            let amounts = able.iter().map(|values| values.at(from, to));
            let amounts = amounts.filter(|&amount| amount != IMPOSSIBLE);
            let least = amounts.clone().min();
            do_agree &= least == amounts.max() || !routes.arcs.has(tail, head);
            dearest = dearest.max(least.unwrap_or(0));
            // No leg stands for an empty route, a place left out, or the way to the next vehicle.
            let is_no_leg = from == to || routes.is_link(tail);
            *cell = least.unwrap_or(if is_no_leg { 0 } else { IMPOSSIBLE });
        }
        for cell in cells.iter_mut().filter(|cell| **cell == IMPOSSIBLE) {
            *cell = dearest;
        }
    });
    (values, do_agree)
}

/// Whether every tour has the same sum, because each node costs the same to enter from anywhere.
fn is_by_node_alone(routes: &Routes, values: &ArcValues) -> bool {
    let mut entering = vec![None; routes.len()];
    routes.arcs.iter().all(|(tail, head)| {
        let value = values.at(tail, head);
        *entering[head].get_or_insert(value) == value
    })
}
