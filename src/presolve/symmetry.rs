//! Decides whether the vehicles of a giant tour can swap their routes.
//!
//! Dropping solutions needs a proof, so every constraint is checked to be of a known kind: the definition of a variable
//! by one arc, a step of an exact resource, one sum over arcs, or a constraint on what follows from that sum. Swapping
//! the customers of two vehicles then keeps every constraint and the objective, if the data at all first nodes agree,
//! and the data at all last nodes agree.

use super::functions::Functions;
use super::resources::{MAX_STEP, Resource};
use super::{Usage, fixed_head};
use crate::graph::Matrix;
use crate::model::{Cells, Constraint, Model, Route, VarId};

/// The first nodes of the vehicles, or nothing. The circuit must be the model's only one. `defines` marks the constraints
/// that the functions and resources were read from.
pub fn interchangeable_starts(
    model: &Model,
    usage: &Usage,
    functions: &Functions,
    route: &Route,
    resources: &[Resource],
    defines: &[bool],
) -> Vec<usize> {
    let (circuit, Some(fleet)) = (&route.circuit, &route.fleet) else {
        return Vec::new();
    };
    let n = circuit.succ.len();
    let depots = (0..n).filter(|&node| fleet.is_depot[node]);
    let (ends, starts): (Vec<usize>, Vec<usize>) =
        depots.partition(|&node| fixed_head(model, circuit, node).is_some());
    let customers = || (0..n).filter(|&node| !fleet.is_depot[node]);
    let links_back = ends
        .iter()
        .all(|&end| fixed_head(model, circuit, end).is_some_and(|head| starts.contains(&head)));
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
    let usable = Matrix::from_fn(n, |i, j| {
        let is_allowed = model
            .domain(circuit.succ[i])
            .contains(circuit.first + j as i64);
        (is_allowed
            && hanging[i]
                .iter()
                .all(|(var, row)| model.domain(*var).contains(row.at(j))))
        .into()
    });
    let agree = |matrix: &Matrix| {
        let same =
            |(a, b): (usize, usize), (c, d): (usize, usize)| matrix.at(a, b) == matrix.at(c, d);
        starts.iter().all(|&start| {
            customers().all(|j| same((start, j), (starts[0], j)))
                && ends
                    .iter()
                    .all(|&end| same((start, end), (starts[0], ends[0])))
        }) && ends
            .iter()
            .all(|&end| customers().all(|i| same((i, end), (i, ends[0]))))
    };
    let windows_agree = |resource: &Resource| {
        let alike = |nodes: &[usize]| {
            nodes.iter().all(|&node| {
                model.domain(resource.stamps[node].var)
                    == model.domain(resource.stamps[nodes[0]].var)
            })
        };
        // The value at a depot may be selected by an arc, and be stepped from at a first node, but no more than that.
        let is_private = |&end: &usize| {
            usage.of_var(resource.stamps[end].var).all(|index| matches!(&model.constraints[index], Constraint::Element { cells: Cells::Vars(_), result, .. } if *result != resource.stamps[end].var))
        };
        let starts_are_fixed = starts
            .iter()
            .all(|&start| model.fixed_value(resource.stamps[start].var).is_some());
        let is_unclamped =
            |steps: &Matrix| (0..n).all(|i| steps.row(i).iter().all(|&step| step < MAX_STEP));
        alike(&starts)
            && alike(&ends)
            && starts_are_fixed
            && ends.iter().all(is_private)
            && [&resource.steps, &resource.back_steps]
                .into_iter()
                .all(|steps| is_unclamped(steps) && agree(steps))
    };
    let has_no_holes = model
        .var_ids()
        .all(|var| functions.get(var).is_some() || model.domain(var).ranges().len() == 1);
    let is_safe = has_no_holes
        && matches!(&route.sums[..], [sum] if agree(&sum.costs))
        && agree(&usable)
        && resources.iter().all(windows_agree)
        && sees_only_the_sum(model, functions, resources, defines);
    if is_safe { starts } else { Vec::new() }
}

/// Whether the objective and the other constraints reach the routes through one linear constraint over arcs alone.
fn sees_only_the_sum(
    model: &Model,
    functions: &Functions,
    resources: &[Resource],
    defines: &[bool],
) -> bool {
    let is_open = |var: &VarId| model.fixed_value(*var).is_none();
    let mut of_resources = hashbrown::HashSet::new();
    let mut stamps = resources
        .iter()
        .flat_map(|resource| &resource.stamps)
        .map(|stamp| stamp.var)
        .filter(is_open);
    if !stamps.all(|var| functions.get(var).is_none() && of_resources.insert(var)) {
        return false;
    }
    let (defining, others): (Vec<_>, Vec<_>) = model
        .constraints
        .iter()
        .enumerate()
        .partition(|(index, _)| defines.get(*index) == Some(&true));
    let on_arc = |var: &VarId| functions.get(*var).is_some();
    // The steps show what is asked of a selected cell only if the cell is the resource's, and its value no other's.
    let hides_a_rule = |&(index, constraint): &(usize, &Constraint)| match constraint {
        Constraint::Element {
            cells: Cells::Vars(cells),
            result,
            ..
        } if !functions.understood[index] => {
            !resources
                .iter()
                .any(|own| own.stamps.iter().map(|stamp| &stamp.var).eq(cells))
                || (of_resources.contains(result) && !cells.contains(result))
        }
        _ => false,
    };
    if defining.iter().any(hides_a_rule) {
        return false;
    }
    of_resources.extend(
        defining
            .iter()
            .flat_map(|own| own.1.vars())
            .filter(|var| is_open(var) && !on_arc(var)),
    );
    // A product or a quotient can be undefined for an arc, which its row does not show.
    !defining
        .iter()
        .any(|own| matches!(own.1, Constraint::Arithmetic { .. }))
        && model.objective.is_none_or(|objective| {
            !on_arc(&objective.var) && !of_resources.contains(&objective.var)
        })
        && others
            .iter()
            .all(|other| other.1.vars().iter().all(|var| !of_resources.contains(var)))
        && others
            .iter()
            .filter(|other| other.1.vars().iter().any(on_arc))
            .count()
            == 1
}
