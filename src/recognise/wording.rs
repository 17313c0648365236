//! Says what was found in the model's own names. The compiler keeps the name of an array only if it
//! is printed or passed on whole, so some go unnamed.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;

use super::encoded::Encoded;
use crate::model::{Condition, Constraint, Model, Operator, VarId};
use crate::routing::{RoutedCircuit, Words};

/// For one kind of constraint.
const MAX_NAMES: usize = 3;

struct Names<'a> {
    model: &'a Model,
    by_var: HashMap<VarId, &'a str>,
}

pub fn words(model: &Model, routed: &RoutedCircuit, encoded: Option<&Encoded>) -> Words {
    let names = Names::of(model);
    let sentences = [
        names.found(routed, encoded),
        names.left(&routed.problem.rest),
    ];
    Words {
        is_encoded: encoded.is_some(),
        optimises: model.objective.is_some(),
        sentences: sentences.into_iter().flatten().collect(),
    }
}

fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let quoted: Vec<String> = names.into_iter().map(|name| format!("`{name}`")).collect();
    quoted.join(", ")
}

impl<'a> Names<'a> {
    fn of(model: &'a Model) -> Self {
        let mut by_var = HashMap::new();
        for name in &model.names {
            for &var in name
                .vars
                .iter()
                .filter(|&&var| model.fixed_value(var).is_none())
            {
                by_var.entry(var).or_insert(name.text.as_str());
            }
        }
        Self { model, by_var }
    }

    fn first(&self, vars: impl IntoIterator<Item = VarId>) -> Option<&'a str> {
        vars.into_iter()
            .find_map(|var| self.by_var.get(&var).copied())
    }

    fn found(&self, routed: &RoutedCircuit, encoded: Option<&Encoded>) -> Option<String> {
        let variables = &routed.variables;
        let (style, routes) = match encoded {
            Some(encoded) => (encoded.written.style, &encoded.written.vars),
            None => ("successors", &variables.circuit.succ),
        };
        let mut parts = Vec::new();
        match self.first(routes.iter().copied()) {
            Some(name) => parts.push(format!("the routes are written as {style}, in `{name}`")),
            None => parts.extend(encoded.map(|_| format!("the routes are written as {style}"))),
        }
        let vehicles = self.first(variables.vehicle_numbers.iter().flatten().copied());
        let own = variables
            .resources
            .iter()
            .filter_map(|own| self.first(own.values.iter().map(|value| value.var)));
        let read = encoded
            .iter()
            .flat_map(|encoded| &encoded.written.handed_on);
        let mut handed_on: BTreeSet<&str> = own
            .chain(read.filter_map(|&var| self.first([var])))
            .collect();
        handed_on.retain(|&name| Some(name) != vehicles);
        if !handed_on.is_empty() {
            parts.push(format!("they hand on {}", listed(handed_on)));
        }
        parts.extend(vehicles.map(|name| format!("`{name}` numbers the vehicles")));
        let objective = self.first(self.model.objective.map(|objective| objective.var));
        parts.extend(objective.map(|name| format!("the objective is `{name}`")));
        (!parts.is_empty()).then(|| parts.join("; "))
    }

    /// How many constraints of each kind the routing methods do not see, and on what.
    fn left(&self, rest: &[usize]) -> Option<String> {
        let mut kinds: BTreeMap<&str, (usize, BTreeSet<&str>)> = BTreeMap::new();
        for constraint in rest.iter().map(|&index| &self.model.constraints[index]) {
            let (count, names) = kinds.entry(kind(constraint)).or_default();
            *count += 1;
            constraint.visit_vars(|var| {
                if names.len() < MAX_NAMES {
                    names.extend(self.by_var.get(&var));
                }
            });
        }
        let words = |(kind, (count, names)): (&str, (usize, BTreeSet<&str>))| match names.is_empty()
        {
            true => format!("{kind} ({count})"),
            false => format!("{kind} ({count}, on {})", listed(names)),
        };
        let kinds: Vec<String> = kinds.into_iter().map(words).collect();
        (!kinds.is_empty()).then(|| format!("left to the general search: {}", kinds.join(", ")))
    }
}

fn kind(constraint: &Constraint) -> &'static str {
    match constraint {
        Constraint::Linear(linear) if linear.condition == Condition::Always => "linear constraints",
        Constraint::Linear(_) | Constraint::Member { .. } => "comparisons inside logic",
        Constraint::Clause { .. } | Constraint::Xor(_) => "logic",
        Constraint::Arithmetic {
            operator: Operator::Times,
            ..
        } => "products",
        Constraint::Arithmetic { .. } | Constraint::Abs { .. } => "arithmetic",
        Constraint::Extremum { .. } => "min and max",
        Constraint::Element { .. } | Constraint::Element2d { .. } => "array accesses",
        Constraint::AllDifferent { .. } | Constraint::AllDifferentExcept { .. } => "all_different",
        Constraint::Cardinality { .. } => "global_cardinality",
        Constraint::BinPacking { .. } => "bin_packing",
        Constraint::Inverse { .. } => "inverse",
        Constraint::Table { .. } => "table",
        Constraint::Cumulative { .. } => "cumulative",
        Constraint::Disjunctive { .. } => "disjunctive",
        Constraint::Circuit(_)
        | Constraint::WeightedCircuit { .. }
        | Constraint::ResourceCircuit(_)
        | Constraint::WeightedSubcircuits { .. }
        | Constraint::ArcSum(_) => "constraints on other circuits",
    }
}
