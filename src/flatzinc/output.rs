//! Solutions and statistics as FlatZinc text.

use std::fmt::Write;

use crate::model::Model;

pub const COMPLETE: &str = "==========\n";
pub const UNSATISFIABLE: &str = "=====UNSATISFIABLE=====\n";
pub const UNBOUNDED: &str = "=====UNBOUNDED=====\n";
pub const UNKNOWN: &str = "=====UNKNOWN=====\n";

/// Arrays are written as `arrayNd(...)`, the one form that old and new MiniZinc both read.
pub fn solution(model: &Model, values: &[i64]) -> String {
    let mut text = String::new();
    for output in &model.outputs {
        let _ = write!(text, "{} = ", output.name);
        if let Some(dimensions) = &output.dimensions {
            let _ = write!(text, "array{}d(", dimensions.len());
            for (min, max) in dimensions {
                let _ = write!(text, "{min}..{max}, ");
            }
            text.push('[');
        }
        for (index, var) in output.vars.iter().enumerate() {
            let (separator, value) = (if index == 0 { "" } else { ", " }, values[var.index()]);
            let _ = if output.is_bool {
                write!(text, "{separator}{}", value == 1)
            } else {
                write!(text, "{separator}{value}")
            };
        }
        text.push_str(if output.dimensions.is_some() {
            "]);\n"
        } else {
            ";\n"
        });
    }
    text + "----------\n"
}

pub fn statistics(entries: &[(&str, String)]) -> String {
    let lines: String = entries
        .iter()
        .map(|(name, value)| format!("%%%mzn-stat: {name}={value}\n"))
        .collect();
    lines + "%%%mzn-stat-end\n"
}
