//! Decides whether the vehicles of a giant tour can swap their routes.
//!
//! Dropping solutions needs a proof, so every constraint is checked to be of a known kind: the
//! definition of a variable by one arc, a step of a resource that was read in full, one sum over
//! arcs, or a constraint on what follows from that sum. Swapping the customers of two vehicles then
//! keeps every constraint and the objective, if the data at all starts agree, and the data at all
//! ends agree.

use hashbrown::HashSet;

use super::Recogniser;
use crate::graph::ArcValues;
use crate::model::{Cells, Constraint, VarId};
use crate::recognise::draft::{Draft, ResourceReading};
use crate::recognise::reading::steps::MAX_STEP;
use crate::routing::Problem;

pub struct Symmetry;

impl Recogniser for Symmetry {
    fn name(&self) -> &'static str {
        "symmetry"
    }

    fn applies(&self, problem: &Problem) -> bool {
        problem.fleet.depot_copies().is_some() && problem.costs.len() == 1
    }

    fn recognise(&self, draft: &mut Draft) -> bool {
        let is_proved = Nodes::of(&draft.problem).is_some_and(|nodes| is_symmetric(draft, &nodes));
        draft.problem.fleet.is_interchangeable = is_proved;
        is_proved
    }
}

/// The nodes of a giant tour in which each vehicle has an open start, and an end that leads to one.
struct Nodes {
    starts: Vec<usize>,
    ends: Vec<usize>,
    customers: Vec<usize>,
}

impl Nodes {
    fn of(problem: &Problem) -> Option<Self> {
        let (arcs, is_depot) = (&problem.arcs, problem.fleet.depot_copies()?);
        let (depots, customers): (Vec<usize>, Vec<usize>) =
            (0..arcs.len()).partition(|&node| is_depot[node]);
        let (ends, starts): (Vec<usize>, Vec<usize>) = depots
            .into_iter()
            .partition(|&node| arcs.fixed_head(node).is_some());
        let links_back = ends.iter().all(|&end| {
            arcs.fixed_head(end)
                .is_some_and(|head| starts.contains(&head))
        });
        (links_back && ends.len() == starts.len()).then_some(Self {
            starts,
            ends,
            customers,
        })
    }

    /// Whether the values are the same at all starts, and the same at all ends.
    fn agree(&self, value: impl Fn(usize, usize) -> i64) -> bool {
        let (start, end) = (self.starts[0], self.ends[0]);
        let start_agrees = |&other: &usize| {
            self.customers
                .iter()
                .all(|&head| value(other, head) == value(start, head))
                && self
                    .ends
                    .iter()
                    .all(|&head| value(other, head) == value(start, end))
        };
        let end_agrees = |&other: &usize| {
            self.customers
                .iter()
                .all(|&tail| value(tail, other) == value(tail, end))
        };
        self.starts.iter().all(start_agrees) && self.ends.iter().all(end_agrees)
    }
}

fn is_symmetric(draft: &Draft, nodes: &Nodes) -> bool {
    let (model, functions) = (&*draft.model, &draft.functions);
    // A hole in a domain is a rule that no step shows.
    let has_no_holes = model
        .var_ids()
        .all(|var| functions.get(var).is_some() || model.domain(var).ranges().len() == 1);
    functions.predecessors.is_none()
        && has_no_holes
        && nodes.agree(|tail, head| draft.problem.costs[0].values.at(tail, head))
        && usable_arcs_agree(draft, nodes)
        && draft
            .readings
            .iter()
            .all(|reading| resource_agrees(draft, nodes, reading))
        && sees_only_the_sum(draft)
}

/// An arc is usable if every variable that it decides can take its value.
fn usable_arcs_agree(draft: &Draft, nodes: &Nodes) -> bool {
    let mut decided = vec![Vec::new(); draft.problem.len()];
    for var in draft.functions.vars() {
        if let Some((anchor, row)) = draft.functions.get(var) {
            decided[anchor.node].push((var, row));
        }
    }
    nodes.agree(|tail, head| {
        let fits = decided[tail]
            .iter()
            .all(|(var, row)| draft.model.domain(*var).contains(row.at(head)));
        i64::from(draft.problem.arcs.has(tail, head) && fits)
    })
}

fn resource_agrees(draft: &Draft, nodes: &Nodes, reading: &ResourceReading) -> bool {
    let model = &*draft.model;
    let var = |node: usize| reading.values[node].var;
    let have_one_domain = |nodes: &[usize]| {
        nodes
            .iter()
            .all(|&node| model.domain(var(node)) == model.domain(var(nodes[0])))
    };
    // The value at an end may be selected by an arc, or be stepped from alike at every end.
    let link_step = |end: usize| {
        draft
            .problem
            .arcs
            .fixed_head(end)
            .map(|start| reading.steps[0].at(end, start))
    };
    let is_private = |&end: &usize| {
        draft
            .usage()
            .of_var(var(end))
            .all(|index| match &model.constraints[index] {
                Constraint::Element {
                    cells: Cells::Vars(_),
                    result,
                    ..
                } => *result != var(end),
                Constraint::ResourceCircuit(_) => link_step(end) == link_step(nodes.ends[0]),
                _ => false,
            })
    };
    let steps_agree = |steps: &ArcValues| {
        let is_unclamped =
            (0..steps.len()).all(|tail| steps.leaving(tail).all(|step| step < MAX_STEP));
        is_unclamped && nodes.agree(|tail, head| steps.at(tail, head))
    };
    reading.is_complete
        && have_one_domain(&nodes.starts)
        && have_one_domain(&nodes.ends)
        && model.fixed_value(var(nodes.starts[0])).is_some()
        && nodes.ends.iter().all(is_private)
        && reading.steps.iter().all(steps_agree)
}

/// Whether the objective and the other constraints reach the routes through one sum over arcs
/// alone.
fn sees_only_the_sum(draft: &Draft) -> bool {
    let model = &*draft.model;
    let is_open = |var: &VarId| model.fixed_value(*var).is_none();
    let is_on_arc = |var: &VarId| draft.functions.get(*var).is_some();
    // Each value of a resource must be a variable of its own.
    let mut of_resources = HashSet::new();
    let mut values = draft
        .readings
        .iter()
        .flat_map(|reading| &reading.values)
        .map(|value| value.var)
        .filter(is_open);
    if !values.all(|var| !is_on_arc(&var) && of_resources.insert(var)) {
        return false;
    }
    let constraints = |is_definition: bool| {
        let all = model.constraints.iter().enumerate();
        all.filter(move |&(index, _)| draft.is_definition[index] == is_definition)
    };
    let hides_a_rule = |(index, constraint): (usize, &Constraint)| match constraint {
        // The steps show what is asked of a selected cell only if the cell is the resource's, and
        // its value no other's.
        Constraint::Element {
            cells: Cells::Vars(cells),
            result,
            ..
        } if !draft.functions.is_definition[index] => {
            let is_array =
                |reading: &ResourceReading| reading.values.iter().map(|value| &value.var).eq(cells);
            !draft.readings.iter().any(is_array)
                || (of_resources.contains(result) && !cells.contains(result))
        }
        // A product or a quotient can be undefined for an arc, which its row does not show.
        Constraint::Arithmetic { .. } => true,
        _ => false,
    };
    if constraints(true).any(hides_a_rule) {
        return false;
    }
    of_resources.extend(
        constraints(true)
            .flat_map(|(_, own)| own.vars())
            .filter(|var| is_open(var) && !is_on_arc(var)),
    );
    // A total or an objective that also depends on one arc or one value tells the vehicles apart.
    let totals = draft.totals.iter().map(|total| total.var);
    let mut results = totals.chain(model.objective.map(|objective| objective.var));
    if results.any(|var| is_on_arc(&var) || of_resources.contains(&var)) {
        return false;
    }
    let others: Vec<Vec<VarId>> = constraints(false).map(|(_, other)| other.vars()).collect();
    let sees_resources = others
        .iter()
        .flatten()
        .any(|var| of_resources.contains(var));
    let over_arcs = others.iter().filter(|vars| vars.iter().any(is_on_arc));
    !sees_resources && over_arcs.count() == 1
}
