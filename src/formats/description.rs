//! Puts the structure of a route into words, for `-v` and the report.

use crate::model::{Fleet, Pressure, Route, Timing};

impl Route {
    /// What was recognised, in a sentence or two.
    pub fn describe(&self) -> String {
        let kind = match (&self.tours, self.circuit.optional) {
            (Some((_, _, costs)), _) => format!("up to {} tours", costs.len()),
            (None, true) => "a subcircuit".into(),
            (None, false) => "a circuit".into(),
        };
        let mut found: Vec<String> = self
            .sums
            .iter()
            .map(|sum| {
                if sum.pressure == Pressure::Objective {
                    "a cost to optimise"
                } else {
                    "a cost with a limit"
                }
                .into()
            })
            .collect();
        if let Some(Timing {
            depot,
            precedences,
            goal,
            ..
        }) = &self.timing
        {
            found.push(format!(
                "a time, load or position that grows from node {}",
                self.circuit.first + *depot as i64
            ));
            found.extend(goal.map(|_| "a finishing time to minimise".into()));
            found.extend(
                (!precedences.is_empty()).then(|| format!("{} precedences", precedences.len())),
            );
        }
        if let Some(Fleet {
            is_depot,
            capacity,
            interchangeable,
            ..
        }) = &self.fleet
        {
            found.push(format!(
                "{} depot copies",
                is_depot.iter().filter(|&&is_depot| is_depot).count()
            ));
            found.extend(
                capacity
                    .as_ref()
                    .map(|capacity| format!("a capacity of {}", capacity.limit)),
            );
            found.extend(
                (!interchangeable.is_empty())
                    .then(|| format!("{} interchangeable vehicles", interchangeable.len())),
            );
        }
        found.extend((!self.is_plain).then(|| "side constraints".into()));
        let mut text = format!("recognised {kind} on {} nodes", self.circuit.succ.len());
        if !found.is_empty() {
            text += &format!(", with {}", found.join(", "));
        }
        if self.sums.is_empty()
            && self.tours.is_none()
            && self
                .timing
                .as_ref()
                .is_none_or(|timing| timing.goal.is_none())
        {
            text +=
                "; no cost was recognised for it: if it has one, state that with weighted_circuit";
        }
        text
    }
}
