//! The evaluator follows an array from which each node selects by its successor or predecessor. A
//! resource that is stated by a predicate, or arc by arc, is restated in that form.

use hashbrown::HashSet;

use crate::model::{Cells, Circuit, Condition, Constraint, IntSet, Linear, Model, Relation, VarId};
use crate::routing::{Extension, Resource, ResourceVariables, RoutedCircuit};

/// Beyond any step that matters, and small enough to add up.
const FAR: i64 = 1 << 60;

pub fn restate(model: &mut Model, routed: &RoutedCircuit) {
    let resources = routed.problem.resources.iter();
    for (resource, variables) in resources.zip(&routed.variables.resources) {
        let all = variables.values.iter().map(|value| value.var);
        let open: HashSet<VarId> = all
            .filter(|&var| model.fixed_value(var).is_none())
            .collect();
        if !selects_from(model, &open) {
            drop_statements(model, &open, &routed.problem.rest);
            spell_out(model, &routed.variables.circuit, resource, variables);
        }
    }
}

/// Whether most nodes select one of the values by an element constraint.
fn selects_from(model: &Model, values: &HashSet<VarId>) -> bool {
    let selects = |constraint: &&Constraint| match constraint {
        Constraint::Element {
            cells: Cells::Vars(cells),
            ..
        } => cells.iter().any(|cell| values.contains(cell)),
        _ => false,
    };
    2 * model.constraints.iter().filter(selects).count() >= values.len()
}

/// Drops a predicate over the values, or their inequality for each arc.
fn drop_statements(model: &mut Model, values: &HashSet<VarId>, rest: &[usize]) {
    let has_values =
        |constraint: &Constraint| constraint.vars().iter().any(|var| values.contains(var));
    let variables = &model.variables;
    // As in a big-M.
    let is_switch = |term: &(i64, VarId)| {
        variables[term.1.index()].domain.bounds() == Some((0, 1)) && !values.contains(&term.1)
    };
    for (index, constraint) in model.constraints.iter_mut().enumerate() {
        let is_statement = match constraint {
            Constraint::Linear(linear) => {
                linear.condition != Condition::Always || linear.terms.iter().any(is_switch)
            }
            _ => matches!(constraint, Constraint::ResourceCircuit(_)),
        };
        if is_statement && rest.binary_search(&index).is_err() && has_values(constraint) {
            *constraint = Constraint::TRUE;
        }
    }
}

/// Adds one inequality for each node.
fn spell_out(
    model: &mut Model,
    circuit: &Circuit,
    resource: &Resource,
    variables: &ResourceVariables,
) {
    let mut arrivals: Vec<VarId> = variables.values.iter().map(|value| value.var).collect();
    if let Some(finish) = variables.finish {
        arrivals[resource.starts[0]] = finish.var;
    }
    for (tail, &successor) in circuit.succ.iter().enumerate() {
        let steps = resource.extension.least_steps().leaving(tail);
        let steps = Cells::Fixed(steps.map(|step| step.max(-FAR)).collect());
        let [step, arrival] = [steps, Cells::Vars(arrivals.clone())].map(|cells| {
            let result = model.add_auxiliary(IntSet::range(-FAR, FAR));
            model.constraints.push(Constraint::Element {
                index: successor,
                first: circuit.first,
                cells,
                result,
            });
            result
        });
        let own = variables.values[tail];
        let terms = vec![(own.sign(), own.var), (1, step), (-own.sign(), arrival)];
        let inequality = Linear::new(terms, Relation::Le, 0);
        model.constraints.push(Constraint::Linear(inequality));
    }
}
