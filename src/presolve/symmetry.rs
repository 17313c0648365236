//! Decides whether the vehicles of a giant tour can swap their routes.
//!
//! The model must be plain, so that it consists of the circuit, sums over arcs and exact resources. Swapping the
//! customers of two vehicles then keeps every constraint and every sum if the data at all first nodes agree, and the
//! data at all last nodes agree.

use super::functions::Functions;
use super::resources::Resource;
use super::{Usage, fixed_head};
use crate::graph::Matrix;
use crate::model::{Cells, Constraint, Model, Route};

/// The first nodes of the vehicles, or nothing.
pub fn interchangeable_starts(
    model: &Model,
    usage: &Usage,
    functions: &Functions,
    route: &Route,
    resources: &[Resource],
) -> Vec<usize> {
    let (circuit, Some(fleet)) = (&route.circuit, &route.fleet) else { return Vec::new() };
    let n = circuit.succ.len();
    let depots = (0..n).filter(|&node| fleet.is_depot[node]);
    let (ends, starts): (Vec<usize>, Vec<usize>) = depots.partition(|&node| fixed_head(model, circuit, node).is_some());
    let customers = || (0..n).filter(|&node| !fleet.is_depot[node]);
    let links_back = ends.iter().all(|&end| fixed_head(model, circuit, end).is_some_and(|head| starts.contains(&head)));
    if ends.len() != starts.len()
        || !links_back
        || functions.predecessors.is_some()
        || !resources.iter().all(|resource| resource.is_exact)
    {
        return Vec::new();
    }
    // An arc is usable if every variable that hangs on it can take its value.
    let mut hanging = vec![Vec::new(); n];
    functions
        .vars()
        .into_iter()
        .filter_map(|var| Some((var, functions.get(var)?)))
        .for_each(|(var, (anchor, row))| hanging[anchor.node].push((var, row)));
    let usable =
        Matrix::from_fn(n, |i, j| hanging[i].iter().all(|(var, row)| model.domain(*var).contains(row.at(j))).into());
    let agree = |matrix: &Matrix| {
        let same = |(a, b): (usize, usize), (c, d): (usize, usize)| matrix.at(a, b) == matrix.at(c, d);
        starts.iter().all(|&start| {
            customers().all(|j| same((start, j), (starts[0], j)))
                && ends.iter().all(|&end| same((start, end), (starts[0], ends[0])))
        }) && ends.iter().all(|&end| customers().all(|i| same((i, end), (i, ends[0]))))
    };
    let windows_agree = |resource: &Resource| {
        let alike = |nodes: &[usize]| {
            nodes
                .iter()
                .all(|&node| model.domain(resource.stamps[node].var) == model.domain(resource.stamps[nodes[0]].var))
        };
        // The value at a depot may be selected by an arc, and be stepped from at a first node, but no more than that.
        let is_private = |&end: &usize| {
            usage.of_var(resource.stamps[end].var).all(|index| matches!(&model.constraints[index], Constraint::Element { cells: Cells::Vars(_), result, .. } if *result != resource.stamps[end].var))
        };
        let mut vars: Vec<_> =
            resource.stamps.iter().map(|stamp| stamp.var).filter(|&var| model.fixed_value(var).is_none()).collect();
        vars.sort_unstable();
        let starts_are_fixed = starts.iter().all(|&start| model.fixed_value(resource.stamps[start].var).is_some());
        alike(&starts)
            && alike(&ends)
            && starts_are_fixed
            && ends.iter().all(is_private)
            && vars.windows(2).all(|pair| pair[0] != pair[1])
    };
    let has_no_holes = model.var_ids().all(|var| functions.get(var).is_some() || model.domain(var).ranges().len() == 1);
    let sums_are_all_known = route.sums.len() == 1 && route.exclusions.is_empty() && open_sums(model, functions) == 1;
    let is_safe = has_no_holes
        && sums_are_all_known
        && agree(&usable)
        && route.sums.iter().all(|sum| agree(&sum.costs))
        && resources
            .iter()
            .all(|resource| agree(&resource.steps) && agree(&resource.back_steps) && windows_agree(resource));
    if is_safe { starts } else { Vec::new() }
}

/// The number of linear constraints over the arcs of more than one node.
fn open_sums(model: &Model, functions: &Functions) -> usize {
    let spans_nodes = |constraint: &&Constraint| {
        let mut anchors = constraint.vars().into_iter().filter_map(|var| functions.get(var)).map(|function| function.0);
        anchors.next().is_some_and(|first| anchors.any(|anchor| anchor != first))
    };
    model.constraints.iter().filter(spans_nodes).count()
}
