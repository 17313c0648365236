//! Puts a routing problem into words, for `-v` and the report.

use super::{Layout, Objective, Role, RoutedCircuit};

/// "1 group" or "2 groups", and nothing for none.
fn counted(count: usize, one: &str, many: &str) -> Option<String> {
    (count > 0).then(|| format!("{count} {}", if count == 1 { one } else { many }))
}

impl RoutedCircuit {
    /// What was recognised, in a sentence or two.
    pub fn describe(&self) -> String {
        let problem = &self.problem;
        let kind = match problem.fleet.layout {
            Layout::SeparateTours { .. } => format!("up to {} tours", problem.fleet.vehicles.len()),
            _ if self.variables.circuit.optional => "a subcircuit".into(),
            _ => "a circuit".into(),
        };
        let mut parts = [
            self.costs(),
            self.clock(),
            self.vehicles(),
            self.other_parts(),
        ]
        .concat();
        if problem.has_side_rules() {
            parts.push("side constraints".into());
        }
        let mut text = format!("recognised {kind} on {} nodes", problem.len());
        if !parts.is_empty() {
            text += &format!(", with {}", parts.join(", "));
        }
        let may_help = self.words.optimises && !self.words.is_encoded;
        if may_help
            && problem.costs.is_empty()
            && problem
                .resources
                .iter()
                .all(|resource| resource.costs.is_empty())
        {
            text +=
                "; no cost was recognised for it: if it has one, state that with weighted_circuit";
        }
        text
    }

    fn costs(&self) -> Vec<String> {
        let words = |role: Role| match role {
            Role::Minimised => "a cost to optimise",
            Role::Limited => "a cost with a limit",
            Role::Unknown => "a cost",
        };
        let costs = self.problem.costs.iter().map(|cost| words(cost.role));
        let is_longest = self.problem.objective == Objective::LongestRoute;
        let longest = is_longest.then_some("the longest route to minimise");
        costs.chain(longest).map(String::from).collect()
    }

    fn clock(&self) -> Vec<String> {
        let problem = &self.problem;
        let mut parts = Vec::new();
        if let Some(clock) = problem.clock.map(|index| &problem.resources[index]) {
            let depot = match self.words.is_encoded {
                true => "the depot".into(),
                false => format!(
                    "node {}",
                    self.variables.circuit.first + clock.starts[0] as i64
                ),
            };
            parts.push(format!("a time, load or position that grows from {depot}"));
            parts.extend(
                problem
                    .minimised_end(clock)
                    .map(|_| "a finishing time to minimise".into()),
            );
        }
        let spans = problem
            .resources
            .iter()
            .map(|resource| resource.spans.len());
        parts.extend(counted(
            spans.sum(),
            "limit on a duration",
            "limits on durations",
        ));
        if !problem.relations.precedences.is_empty() {
            parts.push(format!(
                "{} precedences",
                problem.relations.precedences.len()
            ));
        }
        parts
    }

    fn vehicles(&self) -> Vec<String> {
        let fleet = &self.problem.fleet;
        let Some(is_depot) = fleet.depot_copies() else {
            return Vec::new();
        };
        let mut parts = vec![format!(
            "{} depot copies",
            is_depot.iter().filter(|&&is_depot| is_depot).count()
        )];
        parts.extend(
            fleet
                .capacity
                .as_ref()
                .map(|capacity| format!("a capacity of {}", capacity.limit)),
        );
        if fleet.is_interchangeable {
            parts.push(format!("{} interchangeable vehicles", fleet.vehicles.len()));
        }
        let classes = self.problem.vehicle_classes().len();
        if classes > 1 {
            parts.push(format!("{classes} classes of vehicles"));
        }
        if fleet.vehicles.iter().any(|vehicle| vehicle.fixed_cost != 0) {
            parts.push("prices for vehicles".into());
        }
        parts
    }

    fn other_parts(&self) -> Vec<String> {
        let (problem, relations) = (&self.problem, &self.problem.relations);
        let resources = problem.resources.len() - usize::from(problem.clock.is_some());
        let hinges = problem
            .resources
            .iter()
            .map(|resource| resource.costs.len())
            .sum();
        let pairs = relations.same_vehicle.len() + relations.different_vehicles.len();
        let parts = [
            counted(resources, "resource", "resources"),
            counted(hinges, "cost on a resource", "costs on resources"),
            counted(problem.groups.len(), "group", "groups"),
            counted(
                pairs,
                "rule on sharing a vehicle",
                "rules on sharing a vehicle",
            ),
            counted(
                relations.exclusions.len(),
                "excluded pair of arcs",
                "excluded pairs of arcs",
            ),
            counted(
                relations.rows.len(),
                "linear rule on arcs",
                "linear rules on arcs",
            ),
        ];
        parts.into_iter().flatten().collect()
    }
}
