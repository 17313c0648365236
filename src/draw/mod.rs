//! Pictures of a solve: the tour as SVG, and a report as one HTML page without scripts.

mod chart;
mod layout;
mod map;
mod page;

use std::time::Duration;

use crate::files::Routing;
use crate::floats::ObjectiveUnits;
use crate::routing::RoutedCircuit;
use crate::search::{Part, RootView, Statistics};

pub use map::plot;
pub use page::report;

/// Told apart with the common kinds of colour blindness too (Okabe and Ito).
const COLOURS: [&str; 7] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555",
];

/// What happened in a solve.
#[derive(Default)]
pub struct Account {
    pub title: String,
    pub status: String,
    pub circuits: Vec<RoutedCircuit>,
    /// For each circuit, the methods that ran on it.
    pub methods: Vec<String>,
    pub root: Option<RootView>,
    /// A value for each variable of the model.
    pub best: Option<Vec<i64>>,
    /// Present if the objective is a float, which the incumbents and bounds then stand for.
    pub units: Option<ObjectiveUnits>,
    pub incumbents: Vec<(Duration, i64)>,
    pub bounds: Vec<(Duration, i64)>,
    pub elapsed: Duration,
    pub workers: Vec<Statistics>,
}

impl Account {
    /// The first worker's propagators and tasks, the costliest first.
    pub fn parts(&self) -> Vec<Part> {
        let Some(worker) = self.workers.first() else {
            return Vec::new();
        };
        let mut parts = worker.parts.clone();
        parts.sort_by_key(|part| std::cmp::Reverse(part.time));
        parts
    }

    pub fn show_cost(&self, routing: Option<&Routing>, cost: i64) -> String {
        match (routing, self.units) {
            (Some(routing), _) => routing.show_cost(cost),
            (None, Some(units)) => units.value(cost).to_string(),
            (None, None) => cost.to_string(),
        }
    }
}

/// Text from the user's files stays text. Control characters are not allowed in XML at all.
fn escaped(text: &str) -> String {
    let replace = |c: char| match c {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", u32::from(c)),
        _ if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => " ".into(),
        _ => c.into(),
    };
    text.chars().map(replace).collect()
}
