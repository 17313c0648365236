//! Solutions and statistics as FlatZinc text.

use std::fmt::{Display, Write};

use crate::floats::Floats;
use crate::model::Model;

pub const COMPLETE: &str = "==========\n";
pub const UNSATISFIABLE: &str = "=====UNSATISFIABLE=====\n";
pub const UNBOUNDED: &str = "=====UNBOUNDED=====\n";
pub const UNKNOWN: &str = "=====UNKNOWN=====\n";

/// Arrays are written as `arrayNd(...)`, the one form that old and new MiniZinc both read.
/// A model with floats comes with them, and with their values.
pub fn solution(model: &Model, values: &[i64], floats: Option<(&Floats, &[f64])>) -> String {
    let mut text = String::new();
    for (position, output) in model.outputs.iter().enumerate() {
        let _ = write!(text, "{} = ", output.name);
        if let Some(dimensions) = &output.dimensions {
            let _ = write!(text, "array{}d(", dimensions.len());
            for (min, max) in dimensions {
                let _ = write!(text, "{min}..{max}, ");
            }
            text.push('[');
        }
        match floats.and_then(|(floats, doubles)| Some((floats.output(position)?, doubles))) {
            Some((vars, doubles)) => write_list(&mut text, vars, |var| float(doubles[var.index()])),
            None if output.is_bool => {
                write_list(&mut text, &output.vars, |var| values[var.index()] == 1)
            }
            None => write_list(&mut text, &output.vars, |var| values[var.index()]),
        }
        text.push_str(if output.dimensions.is_some() {
            "]);\n"
        } else {
            ";\n"
        });
    }
    text + "----------\n"
}

fn write_list<V, T: Display>(text: &mut String, vars: &[V], value: impl Fn(&V) -> T) {
    for (index, var) in vars.iter().enumerate() {
        let separator = if index == 0 { "" } else { ", " };
        let _ = write!(text, "{separator}{}", value(var));
    }
}

/// The shortest text that reads back as the same double. Adding zero drops the sign of `-0.0`.
pub fn float(value: f64) -> String {
    format!("{:?}", value + 0.0)
}

pub fn statistics(entries: &[(&str, String)]) -> String {
    let lines: String = entries
        .iter()
        .map(|(name, value)| format!("%%%mzn-stat: {name}={value}\n"))
        .collect();
    lines + "%%%mzn-stat-end\n"
}
