//! Reads and solves small FlatZinc models for the tests of this module.

use std::sync::Mutex;

use crate::flatzinc::{self, Parsed, output};
use crate::model::{Cells, Constraint};
use crate::search::{self, Ending, Event, Options};

pub fn read(text: &str) -> Parsed {
    flatzinc::read(text.as_bytes()).unwrap()
}

/// The line and the message.
pub fn refusal(text: &str) -> String {
    let fault = flatzinc::read(text.as_bytes()).map(drop).unwrap_err();
    format!("{}: {}", fault.line, fault.message)
}

/// The cells of the look-ups in the integer model.
pub fn tables(text: &str) -> Vec<Vec<i64>> {
    let cells = |constraint| match constraint {
        Constraint::Element {
            cells: Cells::Fixed(cells),
            ..
        }
        | Constraint::Element2d {
            cells: Cells::Fixed(cells),
            ..
        } => Some(cells.to_vec()),
        _ => None,
    };
    let constraints = read(text).model.constraints;
    constraints.into_iter().filter_map(cells).collect()
}

/// All solutions in the order of their text, or else the optimal one, each on one line.
pub fn solve(text: &str) -> Vec<String> {
    let Parsed { model, floats, .. } = read(text);
    let floats = floats.unwrap();
    let found = Mutex::new(Vec::new());
    let ending = search::solve(&model, &Options::default(), &|event| {
        if let Event::Solution(values, _) = event {
            let doubles = floats.values(values).unwrap();
            let text = output::solution(&model, values, Some((&floats, &doubles)));
            let line = text.trim_end_matches(['-', '\n']).replace('\n', " ");
            found.lock().unwrap().push(line);
        }
    });
    assert_eq!(ending, Ending::Complete);
    let mut found = found.into_inner().unwrap();
    if model.objective.is_some() {
        return Vec::from_iter(found.pop());
    }
    found.sort();
    found
}
